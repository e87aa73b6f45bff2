package tests

import (
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
)

// repeated joins n copies of item with commas, each with its number for #.
func repeated(n int, item string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = strings.ReplaceAll(item, "#", strconv.Itoa(i))
	}
	return strings.Join(items, ",")
}

// requireLinear fails unless four times the size allocates well under the sixteen
// times as much that a product of two lists would. Only the returned work counts.
func requireLinear(t *testing.T, size int, prepare func(size int) (work func())) {
	t.Helper()
	allocated := func(work func()) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		work()
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	require.Less(t, allocated(prepare(4*size)), 8*allocated(prepare(size)))
}

func TestAHugeKeyIsNotRepeatedInEveryProblem(t *testing.T) {
	key := strings.Repeat("k", 5000)
	_, parseErr := verdict.Parse([]byte(document(alibabaVersion, allowIf(`"Bool": {"`+key+`": [`+repeated(200, "#")+`]}`))))
	policy := mustParse(t, document(alibabaVersion, allowAll))
	policy.Statements[0].Conditions = []verdict.Condition{{Operator: "Bool", Key: key, Values: make([]string, 200)}}
	_, compileErr := verdict.Compile([]*verdict.Policy{policy})
	for _, err := range []error{parseErr, compileErr} {
		problems := problemsOf(t, err)
		require.Len(t, problems, 101)
		assert.Equal(t, "/Statement/0/Condition/Bool", problems[0].Pointer)
	}
}

func TestMembersAfterManyFaultsAreNotReportedMissing(t *testing.T) {
	unknown := repeated(300, `"x#": 1`)
	for _, text := range []string{
		document(alibabaVersion, `{`+unknown+`, "Effect": "Allow", "Action": "*", "Resource": "*"}`),
		`{` + unknown + `, "Version": "1", "Statement": ` + allowAll + `}`,
	} {
		_, err := verdict.Parse([]byte(text))
		for _, problem := range problemsOf(t, err)[:100] {
			require.Equal(t, "unknown-member", problem.Code, problem.Message)
		}
	}
}

func TestAFaultStaysInTheSpellingOfAMemberThatHasIt(t *testing.T) {
	_, err := verdict.Parse([]byte(document(alibabaVersion, `{"Effect": "Allow", "action": "", "Action": "a", "Resource": "*"}`)))
	problems := problemsOf(t, err)
	require.Len(t, problems, 2)
	assert.Equal(t, []string{"empty-value", "/Statement/0/action"}, []string{problems[0].Code, problems[0].Pointer})
}

func TestExplainDoesNotMultiplySharedListsByStatements(t *testing.T) {
	requireLinear(t, 300, func(size int) func() {
		names := repeated(size, `"user/#"`)
		policy := mustParse(t, `{"version": "2.0", "principal": {"qcs": [`+names+`]},
			"statement": [`+repeated(size, `{"effect": "allow", "action": "a#"}`)+`]}`)
		policy.AttachedTo = policy.Principal.Keyed["qcs"]
		set, r := mustCompile(t, policy), verdict.Request{Principal: strings.Split(names, ","), Action: "a", Resource: "r"}
		return func() {
			check := set.Explain(r).Statements[0].Checks[1]
			assert.Len(t, check.Want, 100)
			assert.Contains(t, check.Reason, "user/3 and "+strconv.Itoa(size-4)+" more")
		}
	})
}

func TestRepeatingAnActionSetDoesNotMultiplyIt(t *testing.T) {
	requireLinear(t, 100, func(size int) func() {
		statement := `{"effect": "allow", "resource": "r#", "action": ["permid/ 1", ` + repeated(size, `"permid/1"`) + `]}`
		policies := []*verdict.Policy{mustParse(t, document(tencentVersion, repeated(2, statement)))}
		sets := verdict.WithActionSets(map[string][]string{"1": strings.Split(repeated(size, "a#"), ",")})
		return func() {
			set, err := verdict.Compile(policies, sets)
			require.NoError(t, err)
			assert.True(t, set.Evaluate(verdict.Request{Action: "a7", Resource: "r1"}).Allowed())
		}
	})
}

func TestTheIndexDoesNotMultiplyActionsByConditions(t *testing.T) {
	requireLinear(t, 100, func(size int) func() {
		statements := repeated(size, `{"Effect": "Allow", "Resource": "*", "Action": "a#"}`)
		for i := range 5 {
			statements += `, {"Effect": "Allow", "Resource": "*", "Action": [` + repeated(size, `"a#"`) + `],
				"Condition": {"StringEquals": {` + repeated(size, `"k#": `+strconv.Itoa(i)) + `}}}`
		}
		policy := mustParse(t, document(alibabaVersion, statements))
		return func() { mustCompile(t, policy) }
	})
}

func TestAnActionSetIsExpandedOnceForAllStatements(t *testing.T) {
	requireLinear(t, 100, func(size int) func() {
		statements := repeated(size, `{"effect": "allow", "resource": "r#", "action": ["permid/1", "own#"]}`)
		policies := []*verdict.Policy{mustParse(t, document(tencentVersion, statements))}
		sets := verdict.WithActionSets(map[string][]string{"1": strings.Split(repeated(size, "a#"), ",")})
		return func() {
			set, err := verdict.Compile(policies, sets)
			require.NoError(t, err)
			for action, want := range map[string]bool{"a7": true, "name/a7": true, "own9": true, "own8": false} {
				assert.Equal(t, want, set.Evaluate(verdict.Request{Action: action, Resource: "r9"}).Allowed(), action)
			}
		}
	})
}

func TestOverlappingRangesAreNotMultiplied(t *testing.T) {
	requireLinear(t, 500, func(size int) func() {
		policy := mustParse(t, document(alibabaVersion, repeated(size, allowIf(`"NumericGreaterThan": {"k": "-#"}, "NumericLessThan": {"k": "#"}`))))
		return func() {
			assert.Equal(t, 9, mustCompile(t, policy).Evaluate(askWith(verdict.Context{"k": 7})).Statement)
		}
	})
}

func TestTheDoorDoesNotMultiplyAPolicysPrincipal(t *testing.T) {
	requireLinear(t, 300, func(size int) func() {
		inside, _ := inspect.Open(mustCompile(t, mustParse(t, `{"version": "2.0", "principal": {"qcs": [`+repeated(size, `"user/#"`)+`]},
			"statement": [`+repeated(size, `{"effect": "allow", "action": "a#"}`)+`]}`)))
		return func() { assert.Len(t, inside.Statements()[size-1].Principal.Names, size) }
	})
}
