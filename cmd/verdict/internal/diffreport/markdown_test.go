package diffreport

import (
	"html"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/plandiff"
	"github.com/verdict/verdict/diff"
)

func TestMarkdownKeepsTextAsText(t *testing.T) {
	const text = "</code></pre><img src=x> &amp; `a` | *b* _c_ ~d~ [e](f) \\ $g$ @h https://i www.j 名_字"
	escaped := strings.Replace(EscapeMarkdown(text), "&#64;<wbr>", "&#64;", 1)
	assert.NotRegexp(t, "[<>`|*_~\\[\\]\\\\$@]|://|www\\.", escaped)
	assert.Equal(t, text, html.UnescapeString(escaped))
	assert.Equal(t, "aws_iam_policy.a", EscapeMarkdown("aws_iam_policy.a"))
}

func TestALongCommentIsCutAndKeepsWhatFailsTheGate(t *testing.T) {
	report := plandiff.Report{Relation: diff.Different}
	for range 2000 {
		report.Changes = append(report.Changes, plandiff.Change{Address: "a.harmless", Note: "note", Result: diff.Result{Relation: diff.Narrower}})
	}
	report.Changes = append(report.Changes, plandiff.Change{Address: "a.last", Note: "the gain", Result: diff.Result{Relation: diff.Wider}})
	var out strings.Builder
	require.NoError(t, printMarkdown(&out, report))
	assert.Less(t, out.Len(), 65_536)
	assert.Contains(t, out.String(), "| <code>a.last</code> |")
	assert.Contains(t, out.String(), "the gain")
	assert.Contains(t, out.String(), "For lack of room")
}
