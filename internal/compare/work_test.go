package compare

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
)

// manyActions is a catalogue of that many actions.
type manyActions int

func (n manyActions) Actions(string) []string { return numbered(int(n), "docs:Get#") }
func (manyActions) Forms(string) []string     { return nil }

func numbered(count int, format string) []string {
	texts := make([]string, count)
	for i := range texts {
		texts[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i))
	}
	return texts
}

// Each step that is tried counts in Used, also after the budget has run out.
func TestADirectionStopsAtItsBudgets(t *testing.T) {
	allow := func(actions, resources []string) verdict.Statement {
		return verdict.Statement{Effect: verdict.Allow, Action: actions, Resource: resources}
	}
	everything := []string{"*"}
	var many []verdict.Statement
	for i := range 2000 {
		many = append(many, allow([]string{fmt.Sprintf("*:*%d*x", i)}, []string{fmt.Sprint("t/", i)}))
	}
	for name, written := range map[string][]verdict.Statement{
		"wide entries": {allow(numbered(2000, "*:*x*?#*"), everything)},
		"statements":   many,
		"variables":    {allow(everything, numbered(500, "t/${k#}"))},
	} {
		_, lowered, err := inspect.Compile([]*verdict.Policy{{Version: "2012-10-17", Statements: written}})
		require.NoError(t, err)
		var statements []Statement
		for _, s := range lowered {
			statements = append(statements, Statement{Rule: s.Rule, Catalog: manyActions(5000)})
		}
		const work = 1_000_000
		confirm := func(Direction, verdict.Request) bool { return true }
		c, tooLarge := newComparison(statements, Options{Lifelike: true, Work: work, Examples: 1, Confirm: confirm})
		require.Nil(t, tooLarge, name)

		found := c.find(Gained, c.questions(c.newVersion(0, 0), c.newVersion(0, len(statements))))
		assert.True(t, found.Examples != nil || found.Doubts != nil, name)
		assert.Less(t, c.budget.Used, 5*work/2, name)
	}
}
