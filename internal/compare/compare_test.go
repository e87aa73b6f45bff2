package compare_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

const work = 10_000_000

var aws = dialect.ByName("aws")

func lower(t *testing.T, p *verdict.Policy) (*verdict.Set, []compare.Statement) {
	set, lowered, err := inspect.Compile([]*verdict.Policy{p})
	require.NoError(t, err)
	var statements []compare.Statement
	for _, s := range lowered {
		statements = append(statements, compare.Statement{Rule: s.Rule, Layer: dialect.IdentityLayer})
	}
	return set, statements
}

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func draw(random *rand.Rand) *verdict.Policy {
	p := &verdict.Policy{Version: "2012-10-17"}
	for range 1 + random.IntN(3) {
		p.Statements = append(p.Statements, verdict.Statement{
			Effect:   pick(random, verdict.Allow, verdict.Allow, verdict.Deny),
			Action:   []string{pick(random, "*", "a*", "ab")},
			Resource: []string{pick(random, "*", "r/*", "*/1")},
			Conditions: pick(random, nil, []verdict.Condition{
				{Operator: pick(random, "StringEquals", "StringNotEquals"), Key: "k", Values: []string{"v"}},
			}),
		})
	}
	return p
}

// universe has a request for each way in which the parts that draw picks can match.
func universe() (requests []verdict.Request) {
	for _, action := range []string{"ab", "ax", "x"} {
		for _, resource := range []string{"r/1", "r/2", "s/1", "s"} {
			for _, context := range []verdict.Context{nil, {"k": "v"}, {"k": "w"}, {"k": nil}} {
				requests = append(requests, verdict.Request{Action: action, Resource: resource, Context: context})
			}
		}
	}
	return requests
}

func TestCompareAgreesWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const rounds = 200
	gains := 0
	for round := range rounds {
		older, before := lower(t, draw(random))
		newer, after := lower(t, draw(random))
		moves := func(direction compare.Direction, r verdict.Request) bool {
			rise := compare.Rank(newer.Evaluate(r).Outcome) - compare.Rank(older.Evaluate(r).Outcome)
			return rise != 0 && rise > 0 == (direction == compare.Gained)
		}
		found := compare.Compare(before, after, compare.Options{Work: work, Examples: 1, Confirm: moves})
		for _, direction := range []compare.Direction{compare.Gained, compare.Lost} {
			exists := slices.ContainsFunc(universe(), func(r verdict.Request) bool { return moves(direction, r) })
			proved := found[direction].Examples == nil && found[direction].Doubts == nil
			require.Equal(t, exists, !proved, "round %d, direction %d: %+v", round, direction, found[direction])
		}
		gains += len(found[compare.Gained].Examples)
	}
	assert.True(t, rounds/10 < gains && gains < rounds*9/10, "%d of %d gain, which makes a poor test", gains, rounds)
}

func TestWhatIsNotConfirmedOrNotSearchedIsADoubt(t *testing.T) {
	_, all := lower(t, inspect.Allow(aws, "a*", "*"))
	refuse := func(compare.Direction, verdict.Request) bool { return false }
	for _, work := range []int{1, work} {
		gained := compare.Compare(nil, all, compare.Options{Work: work, Examples: 1, Confirm: refuse})[compare.Gained]
		assert.Empty(t, gained.Examples)
		require.Len(t, gained.Doubts, 1)
		assert.Equal(t, work == 1, gained.Doubts[0].Cause == compare.OutOfWork)
	}
}

func TestFindKeepsToWhatIsKnownOfTheCaller(t *testing.T) {
	home := inspect.Allow(aws, "*", "home/${user}/*")
	home.Version = "2012-10-17"
	set, statements := lower(t, home)
	_, asked := lower(t, inspect.Allow(aws, "*", "home/al/*"))
	for user, can := range map[string]bool{"al": true, "bo": false} {
		found := compare.Find(asked, statements, compare.Options{
			Work: work, Examples: 1,
			Caller:  &compare.Caller{Known: map[rule.Key][]string{{Name: "user", Fold: true}: {user}}},
			Confirm: func(_ compare.Direction, r verdict.Request) bool { return set.Evaluate(r).Allowed() },
		})
		assert.Empty(t, found.Doubts, user)
		assert.Equal(t, can, found.Examples != nil, user)
	}
}

// A special call that the solver sorted otherwise than the evaluator would be judged by
// the wrong table.
func TestTheSolverSortsCallsAsTheEvaluatorDoes(t *testing.T) {
	allows := inspect.Table{Outcomes: []verdict.Outcome{verdict.Allowed}}
	for _, d := range dialect.All() {
		user := d.Identities.User.Name("1", "7")
		callers := [][]string{nil, {user}, {"ecs.aliyuncs.com"}, {"ECS.aliyuncs.com", user}, {"a:ecs.aliyuncs.com"}, {"a:SAML-provider/p"}}
		actions := []string{"sts:AssumeRole", "STS:assumerole", "name/sts:AssumeRole", "sts:AssumeRoles", "kms:", "OSS:Get", "oss\x1aGet", "kms"}
		for _, action := range actions {
			for _, resource := range []string{"arn:key/", "arn:aws:kms:r:1:key/k", "ARN:a:key/k", "r"} {
				// Only Alibaba Cloud can name an action exactly, through its key Action.
				exactly := inspect.Allow(dialect.ByName("alibaba"), "*", resource)
				exactly.Statements[0].Conditions = []verdict.Condition{{Operator: "StringEquals", Key: "Action", Values: []string{action}}}
				_, asked := lower(t, exactly)
				for _, names := range callers {
					kind := d.Layers.KindOf(names, action, resource)
					var cases []compare.Case
					for _, call := range append(slices.Clone(d.Layers.Special), dialect.SpecialCall{}) {
						cases = append(cases, compare.Case{SpecialCall: call})
						if call.Kind == kind {
							cases[len(cases)-1].Tables = []inspect.Table{allows}
						}
					}
					found := compare.Find(asked, nil, compare.Options{
						Layers: cases, Caller: &compare.Caller{Names: names}, Work: work, Examples: 1,
						Confirm: func(compare.Direction, verdict.Request) bool { return true },
					})
					require.NotEmpty(t, found.Examples, "%s: %q on %s by %s is of kind %d", d.Name, action, resource, strings.Join(names, ", "), kind)
				}
			}
		}
	}
}
