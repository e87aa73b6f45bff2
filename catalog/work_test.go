package catalog

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare/logic"
)

func numbered(count int, format string) []string {
	texts := make([]string, count)
	for i := range texts {
		texts[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i))
	}
	return texts
}

// each returns count statements, in which # stands for the statement's number.
func each(count int, effect verdict.Effect, action, resource string) []verdict.Statement {
	actions, resources := numbered(count, action), numbered(count, resource)
	statements := make([]verdict.Statement, count)
	for i := range statements {
		statements[i] = verdict.Statement{Effect: effect, Action: actions[i : i+1], Resource: resources[i : i+1]}
	}
	return statements
}

func setOf(t *testing.T, statements ...[]verdict.Statement) *verdict.Set {
	t.Helper()
	set, err := verdict.Compile([]*verdict.Policy{{Version: "2012-10-17", Statements: slices.Concat(statements...)}})
	require.NoError(t, err)
	return set
}

func TestThousandsOfAllowsAndDeniesOfEveryActionAreAnswered(t *testing.T) {
	set := setOf(t, each(9000, verdict.Allow, "*", "t/a#/*"), each(9000, verdict.Deny, "*", "t/*b#"))
	budget := &logic.Budget{Left: grantsWork}
	grants := new(Catalog).grants(set, nil, budget)

	assert.Less(t, budget.Used, 500_000)
	assert.Len(t, grants, len(new(Catalog).Actions(verdict.AWS, "*")))
	assert.False(t, slices.ContainsFunc(grants, func(g Grant) bool {
		return !slices.Equal(g.DependsOn, []Dependency{OnResource})
	}))
}

func TestGrantsStopAtTheirBudget(t *testing.T) {
	everything := []string{"*"}
	notActions := each(2000, verdict.Allow, "s3:#*", "t/#")
	for i := range notActions {
		notActions[i].Action, notActions[i].NotAction = nil, notActions[i].Action
	}
	var conditions []verdict.Condition
	for _, key := range numbered(2000, "k#") {
		conditions = append(conditions, verdict.Condition{Operator: "StringEquals", Key: key, Values: []string{"v"}})
	}
	for name, statements := range map[string][]verdict.Statement{
		"wide entries": {{Effect: verdict.Allow, Action: numbered(2000, "*:*e*?#*"), Resource: everything}},
		"a long entry": each(1, verdict.Allow, "*:"+strings.Repeat("*a", 10_000), "*"),
		"wide denies":  slices.Concat(each(1, verdict.Allow, "*", "*"), each(2000, verdict.Deny, "*:*#*", "t/#")),
		"NotAction":    notActions,
		"allows that are all overruled": slices.Concat(
			each(2000, verdict.Allow, "*", "t/#/x"), each(2000, verdict.Deny, "*", "t/#/*")),
		"long lists of resources": {
			{Effect: verdict.Allow, Action: everything, Resource: numbered(2000, "t/#/x")},
			{Effect: verdict.Deny, Action: everything, Resource: numbered(2000, "t/#/?")},
		},
		"long lists of conditions": {
			{Effect: verdict.Allow, Action: everything, Resource: everything, Conditions: conditions},
			{Effect: verdict.Deny, Action: everything, Resource: everything, Conditions: conditions},
		},
	} {
		const work = 1_000_000
		budget := &logic.Budget{Left: work}
		grants := new(Catalog).grants(setOf(t, statements), nil, budget)
		assert.Less(t, budget.Used, work+work/10, name)
		require.NotEmpty(t, grants, name)
		assert.True(t, grants[0].Unknown, name)
	}
}

func TestRunningOutOfWorkHidesNoAction(t *testing.T) {
	set := setOf(t,
		each(1, verdict.Allow, "sqs:*", "*"), each(1, verdict.Allow, "sns:Get*", "t/a"), each(1, verdict.Allow, "sns:List*", "t/b"),
		each(1, verdict.Deny, "sqs:Delete*", "*"), each(1, verdict.Deny, "sns:*", "t/a*"), each(1, verdict.Deny, "sqs:Get*", "t/?"))
	whole := &logic.Budget{Left: grantsWork}
	want := new(Catalog).grants(set, nil, whole)

	for work := range whole.Used {
		got := new(Catalog).grants(set, nil, &logic.Budget{Left: work})
		for _, g := range want {
			require.True(t, slices.ContainsFunc(got, func(h Grant) bool { return h.Action == g.Action }), "%s with %d", g.Action, work)
		}
		for _, g := range got {
			if g.Unknown {
				require.Equal(t, []Dependency{OnCaller, OnResource, OnCondition}, g.DependsOn)
			} else {
				require.Contains(t, want, g, "with %d units of work", work)
			}
		}
	}
}
