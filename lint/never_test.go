package lint_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/lint"
)

func neverMatches(t *testing.T, text []byte) bool {
	problems := lint.Check(text)
	require.False(t, slices.ContainsFunc(problems, func(p verdict.Problem) bool { return p.Severity == verdict.SeverityError }), "%v", problems)
	return slices.Contains(codesOf(problems), "never-matches")
}

func TestContradictions(t *testing.T) {
	for _, c := range []struct {
		version, conditions string
		never               bool
	}{
		{aws, `'StringEquals': {'k': 'a'}, 'StringNotEquals': {'K': 'a'}`, true},
		{alibaba, `'StringEquals': {'k': 'a'}, 'StringNotEquals': {'K': 'a'}`, false},
		{alibaba, `'StringEquals': {'k': ['a', 'b']}, 'StringNotEquals': {'k': 'a'}`, false},
		{alibaba, `'StringEquals': {'k': 'ab'}, 'StringNotLike': {'k': 'a*'}`, true},
		{alibaba, `'StringLike': {'k': 'a*'}, 'StringNotLike': {'k': 'a*'}`, true},
		{aws, `'StringEquals': {'k': 'a'}, 'StringLike': {'k': 'b*'}`, true},
		{tencent, `'string_equal': {'k': 'a'}, 'string_like': {'k': 'b*'}`, false}, // a list of tags has both
		{aws, `'StringEquals': {'k': '${j}'}, 'StringLike': {'k': 'b*'}`, false},
		{aws, `'StringEqualsIfExists': {'k': 'a'}, 'StringNotEquals': {'k': 'a'}`, false},
		{aws, `'StringEquals': {'k': []}`, true},
		{aws, `'Null': {'k': true}, 'StringEquals': {'k': 'a'}`, true},
		{aws, `'Null': {'k': true}, 'StringNotEquals': {'k': 'a'}`, false},
		{tencent, `'null_equal': {'k': true}, 'string_equal': {'k': ''}`, false},
		{tencent, `'null_equal': {'k': true}, 'string_equal': {'k': 'a'}`, true},
		{jdcloud, `'NumericLessThan': {'k': 5}, 'NumericGreaterThanEquals': {'k': '5.0'}`, true},
		{jdcloud, `'NumericLessThanEquals': {'k': 5}, 'NumericGreaterThanEquals': {'k': 5}`, false},
		{jdcloud, `'NumericLessThan': {'k': 5}, 'NumericGreaterThan': {'k': 4.999999999999999999999}`, false},
		{jdcloud, `'ForAnyValue:NumericLessThan': {'k': 1}, 'ForAnyValue:NumericGreaterThan': {'k': 9}`, false},
		{aws, `'IpAddress': {'k': '10.1.0.0/16'}, 'NotIpAddress': {'k': '10.0.0.0/8'}`, true},
		{aws, `'IpAddress': {'k': '10.0.0.0/8'}, 'NotIpAddress': {'k': '10.0.0.0/9'}`, false},
		{aws, `'IpAddress': {'k': '10.0.0.0/8'}, 'NotIpAddress': {'k': ['10.0.0.0/9', '10.128.0.0/9']}`, true},
		{aws, `'Bool': {'k': true}, 'BoolIfExists': {'k': false}`, true},
	} {
		text := policyOf(c.version, `'Condition': {`+c.conditions+`}`)
		assert.Equal(t, c.never, neverMatches(t, text), "%s", text)
	}
}

// domains has, for a type, values for policies and then more for requests.
var domains = map[rule.Type][2][]string{
	rule.Text:     {{"a", "A", "ab", "a*", "*", ""}, {"b", "abc"}},
	rule.Number:   {{"1", "2", "3"}, {"0", "1.5", "2.5", "4"}},
	rule.Bool:     {{"true", "false"}},
	rule.Presence: {{"true", "false"}},
	rule.Address:  {{"10.0.0.0/8", "10.0.0.0/9", "10.128.0.0/9", "0.0.0.0/0", "::/0"}, {"10.0.0.1", "10.200.0.1", "11.0.0.1", "::1"}},
}

func TestNoRequestMatchesWhatNeverMatches(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	found := 0
	for range 3000 {
		d := dialect.All()[random.IntN(len(dialect.All()))]
		typ := []rule.Type{rule.Text, rule.Number, rule.Bool, rule.Address}[random.IntN(4)]
		operators := slices.DeleteFunc(d.Operators(), func(op dialect.Operator) bool { return op.Type != typ && op.Type != rule.Presence })
		var conditions []string
		for _, i := range random.Perm(len(operators))[:2+random.IntN(2)] {
			values := domains[operators[i].Type][0]
			conditions = append(conditions, fmt.Sprintf(`'%s': {'k': ['%s', '%s']}`,
				operators[i].Name, values[random.IntN(len(values))], values[random.IntN(len(values))]))
		}
		text := policyOf(d.Versions[0], `'Condition': {`+strings.Join(conditions, ", ")+`}`)
		if !neverMatches(t, text) {
			continue
		}
		found++
		policy, err := verdict.Parse(text)
		require.NoError(t, err)
		set, err := verdict.Compile([]*verdict.Policy{policy})
		require.NoError(t, err)
		for _, values := range requestValues(typ) {
			decision := set.Evaluate(verdict.Request{Action: "a:b", Resource: "r", Context: verdict.Context{"k": values}})
			require.False(t, decision.Allowed(), "%s\nmatches %q", text, values)
		}
	}
	assert.Greater(t, found, 100, "too few contradictions to show anything")
}

// requestValues has pairs only of text: the rule takes other keys to have one value.
func requestValues(typ rule.Type) [][]string {
	lists := [][]string{nil}
	values := slices.Concat(domains[typ][0], domains[typ][1])
	for _, a := range values {
		lists = append(lists, []string{a})
		for i := 0; typ == rule.Text && i < len(values); i++ {
			lists = append(lists, []string{a, values[i]})
		}
	}
	return lists
}
