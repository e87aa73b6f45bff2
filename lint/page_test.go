package lint

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/codes"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/words"
)

var update = flag.Bool("update", false, "rewrite docs/problems.md and testdata/examples.jsonl")

func (e example) right() string { return strings.Replace(e.wrong, e.old, e.new, 1) }

// policy makes a whole policy of the wrong or the right members, on one line.
func (e example) policy(t *testing.T, members string) string {
	cloud := dialect.ByName(string(e.cloud))
	var written []json.RawMessage
	require.NoError(t, json.Unmarshal([]byte("[{"+members+"}]"), &written), members)
	var statements []string
	for _, s := range written {
		text := strings.TrimSuffix(string(s), "}")
		lacks := func(member string) bool { return !strings.Contains(strings.ToLower(text), member+`":`) }
		if lacks("effect") {
			text += `, "Effect": "Allow"`
		}
		if lacks("action") {
			text += `, "Action": "` + cloud.Storage.Service + `:GetObject"`
		}
		if lacks("resource") && lacks("principal") {
			text += `, "Resource": "*"`
		}
		statements = append(statements, text+"}")
	}
	var line bytes.Buffer
	policy := fmt.Sprintf(`{"Version": %q, "Statement": [%s]}`, cloud.Versions[0], strings.Join(statements, ","))
	require.NoError(t, json.Compact(&line, []byte(policy)))
	return line.String()
}

func TestEveryRuleHasAWrongAndARightExample(t *testing.T) {
	var names []string
	for i := range 20_000 {
		names = append(names, "service"+strconv.Itoa(i)+":Read")
	}
	bulk := strings.NewReplacer(
		"<6144 letters>", strings.Repeat("x", 6144),
		"<20000 unknown names>", strings.Join(names, `", "`))
	for _, g := range groups {
		for _, d := range g.rules {
			t.Run(d.code, func(t *testing.T) {
				e := d.example
				problems := Check([]byte(bulk.Replace(e.policy(t, e.wrong))))
				assert.NotEmpty(t, problems)
				for _, p := range problems {
					assert.Equal(t, d.code, p.Code, p)
					assert.Equal(t, d.severity(), p.Severity)
					assert.Positive(t, p.Line)
					assert.Regexp(t, `\S; \S`, p.Message, "want a reason and a remedy")
				}
				assert.Empty(t, Check([]byte(e.policy(t, e.right()))))
			})
		}
	}
}

// The whole policies are for the tests of other packages.
func TestPageAndExamplesAreCurrent(t *testing.T) {
	var examples strings.Builder
	for _, g := range groups {
		for _, d := range g.rules {
			fmt.Fprintln(&examples, d.example.policy(t, d.example.wrong))
			fmt.Fprintln(&examples, d.example.policy(t, d.example.right()))
		}
	}
	for path, want := range map[string]string{"../docs/problems.md": page(), "testdata/examples.jsonl": examples.String()} {
		if *update {
			require.NoError(t, os.WriteFile(path, []byte(want), 0o644))
		}
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, want, string(got), "%s is stale; run: go test ./lint -run Page -update", path)
	}
}

const pageHead = `<!-- Made from internal/codes and lint's rules by: go test ./lint -run Page -update -->

# Problems

Every problem has a stable code. An **error** means that the policy cannot be used. A **warning** means that it ` +
	`probably does not do what was meant. A **note** is worth a second look, and never fails a check.

` + "[`verdict check`](check.md) and the `lint` package report all three. `Parse` and `Compile` report only errors.\n\n" +
	"A code that is not among the errors is a warning for every cloud, unless its text or its heading says otherwise. " +
	"An example shows only the members of a statement that matter: `-` is wrong and `+` is right.\n\n"

const grantsIntro = "These pass over a policy that Terraform or a template shows to be only a limit: a control, " +
	"endpoint or session policy, or a boundary. The `allow-` rules and `identity-control` also pass over what a " +
	"known deny of the same policy plainly takes back."

func page() string {
	var b strings.Builder
	b.WriteString(pageHead)
	titles := []string{"Errors", codes.Warnings.Title}
	for _, g := range groups {
		titles = append(titles, g.heading())
	}
	for _, title := range titles {
		fmt.Fprintf(&b, "- [%s](#%s)\n", title, strings.ReplaceAll(strings.ToLower(title), " ", "-"))
	}
	b.WriteString("\n## Errors\n")
	for _, g := range codes.Errors {
		writeTable(&b, "###", g)
	}
	writeTable(&b, "##", codes.Warnings)
	for _, g := range groups {
		fmt.Fprintf(&b, "\n## %s\n", g.heading())
		b.WriteString(when(g.grantsOnly, "\n"+grantsIntro+"\n"))
		for _, d := range g.rules {
			prose := describe(d.isNote, markdown.Replace(d.summary), d.text)
			fmt.Fprintf(&b, "\n### %s\n\n%s%s\n\n```diff\n%s```\n", d.code, prose, g.scopeOf(&d), d.example.diff())
		}
	}
	return b.String()
}

// markdown keeps the plain text of a summary from being read as emphasis.
var markdown = strings.NewReplacer("*", `\*`, " _", ` \_`)

func describe(isNote bool, summary, text string) string {
	return strings.TrimSpace(when(isNote, "A note. ") + summary + " " + text)
}

func writeTable(b *strings.Builder, level string, g codes.Group) {
	fmt.Fprintf(b, "\n%s %s\n\n%s", level, g.Title, when(g.Intro != "", g.Intro+"\n\n"))
	b.WriteString("| Code | Cause |\n| --- | --- |\n")
	for _, code := range g.Codes {
		fmt.Fprintf(b, "| `%s` | %s |\n", code.Name, describe(code.IsNote, code.Summary, code.Text))
	}
}

func (g *group) heading() string {
	if g.cloud == "" {
		return g.title
	}
	return dialect.ByName(string(g.cloud)).Title
}

// scopeOf names the clouds of a rule that is not for all of its group's.
func (g *group) scopeOf(d *definition) string {
	var titles []string
	for _, name := range g.dialectsOf(d) {
		titles = append(titles, dialect.ByName(string(name)).Title)
	}
	return when(d.clouds != nil, " For "+strings.Replace(words.Or(titles), " or ", " and ", 1)+".")
}

// diff shows the edit, with the lines that it leaves alone only once.
func (e example) diff() string {
	lines := func(members string) []string {
		return strings.Split(strings.ReplaceAll("{"+members+"}", "\t", ""), "\n")
	}
	wrong, right := lines(e.wrong), lines(e.right())
	var b strings.Builder
	for len(wrong) > 1 && len(right) > 1 && wrong[0] == right[0] {
		b.WriteString(" " + wrong[0] + "\n")
		wrong, right = wrong[1:], right[1:]
	}
	var after []string
	for len(wrong) > 1 && len(right) > 1 && wrong[len(wrong)-1] == right[len(right)-1] {
		after = slices.Insert(after, 0, " "+wrong[len(wrong)-1]+"\n")
		wrong, right = wrong[:len(wrong)-1], right[:len(right)-1]
	}
	b.WriteString("-" + strings.Join(wrong, "\n-") + "\n+" + strings.Join(right, "\n+") + "\n")
	return b.String() + strings.Join(after, "")
}
