package reformat

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/canonical"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/samples"
	"github.com/verdict/verdict/internal/source"
)

func formatText(data []byte, fix bool) (canonical.Rewritten, error) {
	return rewrite(input.NewReader(nil), source.Policy{File: source.File{Data: data}}, fix)
}

// meaningOf parses data, and evens out the differences that the dialects ignore.
func meaningOf(t *testing.T, data []byte) *verdict.Policy {
	policy, err := verdict.Parse(data, verdict.WithEnvelopes())
	require.NoError(t, err, "%s", data)
	principals := []*verdict.Principal{policy.Principal}
	for i := range policy.Statements {
		s := &policy.Statements[i]
		s.Line, s.Column = 0, 0
		principals = append(principals, s.Principal, s.NotPrincipal)
		for j := range s.Conditions {
			s.Conditions[j].Operator = strings.ToLower(s.Conditions[j].Operator)
		}
		slices.SortFunc(s.Conditions, func(a, b verdict.Condition) int {
			return cmp.Or(cmp.Compare(a.Operator, b.Operator), cmp.Compare(a.Key, b.Key))
		})
	}
	for _, p := range principals {
		if p != nil && p.Keyed != nil {
			keyed := map[string][]string{}
			for key, names := range p.Keyed {
				keyed[strings.ToLower(key)] = names
			}
			p.Keyed = keyed
		}
	}
	return policy
}

// requestsNear returns, for each statement, requests made of its own words: one with
// all its condition keys, one with none, and one with each key left out.
func requestsNear(policy *verdict.Policy) (requests []verdict.Request) {
	first := func(lists ...[]string) string { return append(slices.Concat(lists...), "*")[0] }
	for _, s := range policy.Statements {
		r := verdict.Request{Action: first(s.Action, s.NotAction), Resource: first(s.Resource, s.NotResource)}
		if p := cmp.Or(s.Principal, policy.Principal); p != nil {
			r.Principal = slices.Clone(p.Names)
			for _, names := range p.Keyed {
				r.Principal = append(r.Principal, names...)
			}
		}
		requests = append(requests, r)
		for leftOut := -1; leftOut < len(s.Conditions); leftOut++ {
			r.Context = verdict.Context{}
			for i, c := range s.Conditions {
				if i != leftOut {
					r.Context[c.Key] = first(c.Values)
				}
			}
			requests = append(requests, r)
		}
	}
	return requests
}

// checkFormat checks that formatting text is idempotent and changes neither the
// policy nor a decision. It adds the outcomes that it compared to seen.
func checkFormat(t *testing.T, text string, seen map[verdict.Outcome]int) {
	once, err := formatText([]byte(text), false)
	require.NoError(t, err)
	twice, err := formatText(once.Text, false)
	require.NoError(t, err)
	require.Equal(t, string(once.Text), string(twice.Text))
	require.Equal(t, meaningOf(t, []byte(text)), meaningOf(t, once.Text))
	if strings.Contains(text, "permid/") {
		return // it does not compile without its action sets
	}
	var sets []*verdict.Set
	for _, data := range [][]byte{[]byte(text), once.Text} {
		policy, err := verdict.Parse(data)
		require.NoError(t, err)
		set, err := verdict.Compile([]*verdict.Policy{policy})
		require.NoError(t, err)
		sets = append(sets, set)
	}
	for _, r := range requestsNear(meaningOf(t, once.Text)) {
		before, after := sets[0].Evaluate(r).Outcome, sets[1].Evaluate(r).Outcome
		require.Equal(t, before, after, "%+v\n%s", r, text)
		seen[before]++
	}
}

func TestFmtIsIdempotentAndChangesNoDecision(t *testing.T) {
	t.Run("conformance", func(t *testing.T) {
		seen := map[verdict.Outcome]int{}
		for _, text := range samples.Policies(t) {
			checkFormat(t, text, seen)
		}
		assert.Len(t, seen, 3)
	})
	t.Run("corpus", func(t *testing.T) {
		seen, count := map[verdict.Outcome]int{}, 0
		for _, doc := range samples.Corpus(t) {
			if doc.Valid {
				checkFormat(t, doc.Text, seen)
				count++
			}
		}
		assert.Len(t, seen, 3)
		t.Logf("%d policies; decisions compared: %v", count, seen)
	})
}

// FuzzFix checks that the listed mends are all that --fix does: made in the text
// by hand, they give a policy that means the same as the output.
func FuzzFix(f *testing.F) {
	samples.Seed(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		fixed, err := formatText(data, true)
		plain, plainErr := formatText(data, false)
		if plainErr == nil {
			require.Equal(t, plain.Text, fixed.Text)
			require.Empty(t, fixed.Changes)
		}
		if err != nil {
			return
		}
		original, mends, _ := jsontree.ReadMending(data, jsontree.PolicyDepth)
		require.Len(t, fixed.Changes, len(mends))
		var mended bytes.Buffer
		text, done := original.Text, 0
		for _, m := range mends {
			require.True(t, strings.HasPrefix(text[m.Offset:], m.Old))
			isQuote := strings.HasSuffix(m.New, `"`)
			require.True(t, isQuote || !isInString(original.Root, m.Offset))
			mended.WriteString(text[done:m.Offset] + m.New)
			done = m.Offset + len(m.Old)
		}
		mended.WriteString(text[done:])
		require.Equal(t, meaningOf(t, mended.Bytes()), meaningOf(t, fixed.Text))

		again, err := formatText(fixed.Text, false)
		require.NoError(t, err)
		require.Equal(t, string(fixed.Text), string(again.Text))
	})
}

func isInString(n jsontree.Node, offset int) bool {
	return n.Kind == jsontree.String && n.Offset <= offset && offset < n.End ||
		slices.ContainsFunc(n.Items, func(item jsontree.Node) bool { return isInString(item, offset) })
}
