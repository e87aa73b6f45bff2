package tests

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/samples"
)

func TestRealPoliciesPassTheRecommendedCost(t *testing.T) {
	var costs []int
	for _, doc := range samples.Corpus(t) {
		if doc.Valid {
			costs = append(costs, mustParse(t, doc.Text).Cost())
		}
	}
	slices.Sort(costs)
	passed, _ := slices.BinarySearch(costs, verdict.RecommendedMaxCost+1)
	t.Logf("%d of %d pass; the median is %d, and the 99th percentile %d",
		passed, len(costs), costs[len(costs)/2], costs[len(costs)*99/100])
	assert.GreaterOrEqual(t, 100*passed, 99*len(costs))
}

// The docs give these prices. A stored policy must go on passing, so none may rise.
func TestThePricesOfStatements(t *testing.T) {
	cost := func(statements string) int { return mustParse(t, document(awsVersion, statements)).Cost() }
	for statement, want := range map[string]int{
		allowAll:                            22,
		allowOn(`"docs/*/reports/*"`):       99,
		allowOn(`"docs/*/v?/*"`):            828,
		allowOn(`"home/${user}/*"`):         186,
		allowIf(`"StringEquals": {"k": 1}`): 63,

		allowIf(`"ForAnyValue:StringEquals": {"k": "v"}`): 1593,
		allowIf(`"ForAnyValue:IpAddress": {"k": "::/0"}`): 5278,
		allowIf(`"StringEqualsIgnoreCase": {"k": "v"}`):   3269,

		`{"Effect": "Allow", "Action": "*", "Principal": {"AWS": "al"}}`:           278,
		`{"Effect": "Allow", "Action": "*", "Principal": {"AWS": "111122223333"}}`: 3350,
	} {
		assert.Equal(t, want, cost(statement+","+statement)-cost(statement), statement)
	}
}

func TestAPolicyOverTheCostIsRefusedAtItsDearestStatement(t *testing.T) {
	text := document(awsVersion, allowAll+",\n"+allowIf(`"StringLike": {"k": "*${a}?*"}`)+",\n"+denyAll)
	cost := mustParse(t, text).Cost()
	policy := mustParse(t, text, verdict.WithMaxCost(cost))

	_, parseErr := verdict.Parse([]byte(text), verdict.WithMaxCost(cost-1))
	_, compileErr := verdict.Compile([]*verdict.Policy{policy}, verdict.WithParseOptions(verdict.WithMaxCost(0)))
	for _, err := range []error{parseErr, compileErr} {
		problems := problemsOf(t, err)
		require.Len(t, problems, 1)
		assert.Equal(t, []any{"too-costly", "/Statement/1", 2}, []any{problems[0].Code, problems[0].Pointer, problems[0].Line})
		assert.Contains(t, problems[0].Message, fmt.Sprint(cost, " steps"))
	}
}

func TestAPolicyThatIsNotValidPassesNoLimitOnCost(t *testing.T) {
	assert.Equal(t, math.MaxInt32, (*verdict.Policy)(nil).Cost())
	assert.Equal(t, math.MaxInt32, (&verdict.Policy{Version: awsVersion, Statements: make([]verdict.Statement, 1)}).Cost())
	_, err := verdict.Parse([]byte(document(awsVersion, allowIf(`"Nope": {"k": 1}`))), verdict.WithMaxCost(0))
	assert.Equal(t, "unknown-operator", problemsOf(t, err)[0].Code)
}

// An attack is a policy that grows with n, and the request of at most 1 KB that is dearest for it.
type attack struct {
	name, version string
	statements    func(n int) string
	request       verdict.Request
}

// each repeats a statement, and within repeats what stands for @ in one statement.
func each(statement string) func(int) string {
	return func(n int) string { return repeated(n, statement) }
}

func within(statement, item string) func(int) string {
	return func(n int) string { return strings.ReplaceAll(statement, "@", repeated(n, item)) }
}

// nested lists n patterns, with one more a for % in each than in the last.
func nested(n int, pattern string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = `"` + strings.ReplaceAll(pattern, "%", strings.Repeat("a", i+1)) + `"`
	}
	return strings.Join(items, ",")
}

func allowOn(resources string) string {
	return `{"Effect": "Allow", "Action": "*", "Resource": [` + resources + `]}`
}

func attacks() []attack {
	rep := strings.Repeat
	on := func(resource string, context verdict.Context) verdict.Request {
		return verdict.Request{Action: "a", Resource: resource, Context: context}
	}
	key := func(value any) verdict.Request { return on("r", verdict.Context{"k": value}) }
	list := func(value any, size int) []any { return slices.Repeat([]any{value}, 1000/(size+3)) }
	long, callers := rep("a", 1000), verdict.Request{Principal: append(slices.Repeat([]string{"A"}, 249), "z"), Action: "a", Resource: "r"}
	alike := verdict.Context{}
	for i := range 100 {
		alike[fmt.Sprintf("%02dk", i)] = "v"
	}
	const collision = "qdoasrxh" // to the search of package strings, it hashes like mmmmmmmm
	const never = `"Condition": {"Bool": {"never": true}}`
	return []attack{
		{"statements", awsVersion, each(`{"Effect": "Allow", "NotAction": "b#", "NotResource": "*"}`), on(long, nil)},
		{"fields", alibabaVersion, each(`{"Effect": "Allow", "NotAction": "b#", "NotResource": "acs:*a:*a:*a:*a"}`),
			on("acs:"+rep(long[:240]+":", 3)+long[:240], nil)},
		{"inner stars", awsVersion, each(allowOn(`"*aaaaaaaaab*", "?", "#"`)), on(long, nil)},
		{"an inner run of two bytes", awsVersion, each(allowOn(`"*ab*", "?", "#"`)), on(rep("aaaaaaaa.", 110), nil)},
		{"a run of one block", awsVersion, each(allowOn(`"*` + long[:59] + `b*", "?", "#"`)), on(long, nil)},
		{"a run of half a block", awsVersion, each(allowOn(`"*` + long[:17] + `b*", "?", "#"`)), on(long, nil)},
		{"a long run", awsVersion, each(allowOn(`"*` + long[:70] + `b*", "?", "#"`)), on(long, nil)},
		{"a run whose hash collides", awsVersion, each(allowOn(`"*` + rep("m", 56) + collision + `*", "?", "#"`)),
			on(rep("m", 1000), nil)},
		{"a variable whose hash collides", awsVersion, within(allowOn("@"), `"*${a}*"`),
			on(rep("m", 800), verdict.Context{"a": rep("m", 180) + collision})},
		{"repeated patterns", awsVersion, within(allowOn("@"), `"*aaaaaaaaab*c*"`), on("c"+long[:980]+"b", nil)},
		{"many stars", awsVersion, each(allowOn(`"` + rep("*a", 30) + `*b*", "?", "#"`)), on(long, nil)},
		{"inner stars in actions", awsVersion, within(`{"Effect": "Allow", "Resource": "*", "Action": [@]}`, `"*aa#*"`),
			verdict.Request{Action: long, Resource: "r"}},
		{"ones", awsVersion, each(allowOn(`"*?b*", "?", "#"`)), on(rep("é", 500), nil)},
		{"ones in a long run", awsVersion, each(allowOn(`"*` + rep("é?", 43) + `b*", "?", "#"`)), on(rep("é", 500), nil)},
		{"ones and stars", awsVersion, each(allowOn(`"` + rep("*?", 25) + `*?b*", "?", "#"`)), on(rep("é", 500), nil)},
		{"variables", awsVersion, within(allowOn("@"), `"`+rep("${a}", 8)+`#"`),
			on("r", verdict.Context{"a": rep("é界", 195)})},
		{"a variable between stars", awsVersion, within(allowOn("@"), `"*${a}#*"`),
			on(long[:700], verdict.Context{"a": long[:290]})},
		{"a variable and ones", awsVersion, within(allowOn("@"), `"*${a}?#*"`),
			on(rep("é", 260), verdict.Context{"a": rep("é", 235)})},
		{"variables and ones", awsVersion, within(allowOn("@"), `"*${a}?${a}?#*"`),
			on(rep("é", 335), verdict.Context{"a": rep("é", 160)})},
		{"COS names", tencentVersion,
			each(`{"effect": "allow", "action": "*", "resource": ["qcs::cos:::*pppppppppc*", "qcs::cos:::*"], "condition": {"bool_equal": {"#": true}}}`),
			on("qcs::cos:g:uid/1:prefix//1/"+rep("p", 900)+"/k", verdict.Context{"qcs:owner_uin": "1", "qcs:app_id": "1"})},
		{"any case", awsVersion, each(allowIf(`"StringNotEqualsIgnoreCase": {"k": "#"}, "Bool": {"never": true}`)),
			key(rep("ϑ", 500))},
		{"any case in a list", alibabaVersion, within(allowIf(`"StringEqualsIgnoreCase": {"k": [@]}`), `"#"`),
			key(list("ϑϑϑϑϑϑϑϑ", 16))},
		{"keys that look alike", awsVersion, within(allowIf(`"StringNotEquals": {@}`), `"#k": "w"`), on("r", alike)},
		{"two spellings of a list", awsVersion, within(allowIf(`"StringNotEquals": {@}`), `"k.#": "w"`),
			on("r", verdict.Context{"k": list("a", 5), "K": list("a", 5)})},
		{"keys below a list", alibabaVersion, within(allowIf(`"StringNotEquals": {@}`), `"k.#": "w"`),
			key(make([]int, 250))},
		{"keys below a list of numbers", awsVersion, within(allowIf(`"StringNotEquals": {@}`), `"k.#": "w"`),
			key(make([]int, 250))},
		{"a list of texts", alibabaVersion, each(allowIf(`"ForAnyValue:StringNotEquals": {"k": "a"}`)), key(list("a", 1))},
		{"a list and a long list", alibabaVersion, func(n int) string {
			return repeated(n, allowIf(`"ForAllValues:StringNotEquals": {"k": ["#", `+repeated(18, `"b"`)+`]}, "Bool": {"never": true}`))
		}, key(list("a", 1))},
		{"a list of floats", alibabaVersion, each(allowIf(`"ForAnyValue:StringNotEquals": {"k": "0.3"}`)),
			key(list(0.3, 13))},
		{"a list of numbers", alibabaVersion, each(allowIf(`"ForAnyValue:NumericNotEquals": {"k": 1}`)), key(list(1, 1))},
		{"many numbers", alibabaVersion, within(allowIf(`"NumericEquals": {"k": [@]}`), "2"),
			key(list(json.Number("1"), 1))},
		{"a long exponent", awsVersion, within(allowIf(`"NumericEquals": {"k": [@]}`), "2"), key("1e" + rep("0", 990))},
		{"a list of dates", awsVersion, each(allowIf(`"ForAnyValue:DateNotEquals": {"k": "1"}`)), key(list("1", 1))},
		{"a list of addresses", alibabaVersion, each(allowIf(`"ForAnyValue:NotIpAddress": {"k": "::/0"}`)),
			key(list("::", 2))},
		{"a list of bad addresses", alibabaVersion, each(allowIf(`"NotIpAddress": {"k": "::/0"}`)), key(list(":", 1))},
		{"a list of base64", awsVersion, each(allowIf(`"ForAnyValue:BinaryEquals": {"k": "aGk="}`)), key(list("", 0))},
		{"long base64", awsVersion, each(allowIf(`"BinaryEquals": {"k": "aGk="}`)), key(long[:996])},
		{"a list and patterns", alibabaVersion, within(allowIf(`"StringLike": {"k": [@]}`), `"*?b*"`), key(list("aa", 2))},
		{"a list and variables", awsVersion, within(allowIf(`"ForAnyValue:StringLike": {"k": [@]}`), `"*${a}#"`),
			on("r", verdict.Context{"k": list("a", 5), "a": rep("é界", 98)})},
		{"an unknown at the end", alibabaVersion,
			within(allowIf(`"StringLike": {"k": [@, "*"]}, "Bool": {"k": true}`), `"*?b*"`),
			key("b" + rep("é", 495))},
		{"callers", awsVersion, each(`{"Effect": "Allow", "Action": "*", "Principal": {"AWS": ["#", "z"]}, ` + never + `}`),
			callers},
		{"callers in any case", alibabaVersion,
			each(`{"Effect": "Allow", "Action": "*", "Principal": {"RAM": ["*?z*", "z"]}, ` + never + `}`),
			callers},
		{"nested prefixes", awsVersion, func(n int) string {
			return repeated(5, `{"Effect": "Allow", "Action": "*", "Resource": [`+nested(n, "%*")+`], `+never+`}`)
		}, on(long, nil)},
		{"nested inner runs", awsVersion, func(n int) string { return allowOn(nested(n, "*%*b")) }, on(long, nil)},
		{"inner runs that part late", awsVersion, func(n int) string { return allowOn(nested(n, "*%A*")) }, on(long, nil)},
		{"many ends and a deep trie", awsVersion, func(n int) string {
			return allowOn(nested(40, "*%A") + "," + repeated(n, `"*#"`))
		}, on(long, nil)},
		{"many short lists of ends", awsVersion, func(n int) string {
			return repeated(n, allowOn(nested(8, "*%A")+`, "?", "#", "*#", "*#a", "*#b", "*#c", "*#d", "*#e", "*#f", "*#g", "*#h"`))
		}, on(long, nil)},
		{"one statement under many keys", awsVersion, func(n int) string {
			statements := `{"Effect": "Allow", "Action": [` + nested(60, "%*") + `], "Resource": [` + repeated(n, `"*?b*"`) + `]}`
			for i := range 30 {
				statements += `, {"Effect": "Allow", "Action": "` + long[:2*i+1] + `*", "Resource": "*c"}`
			}
			return statements
		}, verdict.Request{Action: long[:60], Resource: "b" + rep("é", 465)}},
		{"splits below splits", awsVersion, func(n int) string {
			statements := make([]string, n)
			for i := range statements {
				var actions []string
				for j := range 12 {
					actions = append(actions, `"`+long[:1+(i+j*j)%24]+`*"`)
				}
				statements[i] = fmt.Sprintf(`{"Effect": "Allow", "Action": [%s], "Resource": "*%sA%d"}`,
					strings.Join(actions, ","), long[:1+i%16], i)
			}
			return strings.Join(statements, ",")
		}, verdict.Request{Action: long[:24], Resource: long[:970]}},
	}
}

// dearest compiles the largest policy of a that passes the recommended cost.
func (a attack) dearest(tb testing.TB) *verdict.Set {
	tb.Helper()
	var passed *verdict.Policy
	passes := func(n int) bool {
		policy, err := verdict.Parse([]byte(document(a.version, a.statements(n))), verdict.WithMaxCost(verdict.RecommendedMaxCost))
		if err != nil {
			require.Equal(tb, "too-costly", problemsOf(tb, err)[0].Code, "%s: %v", a.name, err)
			return false
		}
		passed = policy
		return true
	}
	n := 1
	require.True(tb, passes(n), a.name)
	for passes(2 * n) {
		n *= 2
	}
	for step := n / 2; step > 0; step /= 2 {
		if passes(n + step) {
			n += step
		}
	}
	return mustCompile(tb, passed)
}

func TestEveryAttackIsStoppedByItsCost(t *testing.T) {
	for _, a := range attacks() {
		assert.NotPanics(t, func() { a.dearest(t).Evaluate(a.request) }, a.name)
	}
}

// typical returns 50 statements and short requests of the kind that docs/performance.md
// calls typical: allowed, denied and near misses.
func typical(tb testing.TB) (*verdict.Set, []verdict.Request) {
	const resource = `"Resource": "acs:oss:*:*:bucket-#/`
	set := setOf(tb, alibabaVersion, repeated(10, `
		{"Effect": "Allow", "Action": ["oss:Get*", "oss:List*"], `+resource+`a/*",
			"Condition": {"IpAddress": {"acs:SourceIp": "10.#.0.0/16"}}},
		{"Effect": "Allow", "Action": "oss:PutObject", `+resource+`b/*",
			"Condition": {"StringEquals": {"team": "team-#"}}},
		{"Effect": "Allow", "Action": "oss:*", `+resource+`c/*",
			"Condition": {"DateLessThan": {"acs:CurrentTime": "2040-01-01T00:00:00Z"}}},
		{"Effect": "Allow", "Action": "oss:GetObject", `+resource+`d/*"},
		{"Effect": "Deny", "Action": "oss:*", `+resource+`c/secret/*"}`))
	random, requests := rand.New(rand.NewPCG(1, 1)), make([]verdict.Request, 2000)
	pick := func(texts ...string) string { return texts[random.IntN(len(texts))] }
	for i := range requests {
		n := random.IntN(10)
		requests[i] = verdict.Request{
			Action:   pick("oss:GetObject", "oss:PutObject"),
			Resource: fmt.Sprintf("acs:oss:cn-hangzhou:1234:bucket-%d/%s/%d.pdf", n, pick("a", "b", "c", "c/secret", "d"), i),
			Context: verdict.Context{
				"acs:SourceIp": fmt.Sprintf("10.%d.1.2", n), "acs:CurrentTime": time.Unix(2e9, 0),
				"team": fmt.Sprint("team-", n), "acs:SecureTransport": true,
			},
		}
	}
	return set, requests
}

// BenchmarkTheDearestDecision reports each attack's time as a multiple of a typical decision's.
// The two are timed in turns, and the quickest turn of each counts.
func BenchmarkTheDearestDecision(b *testing.B) {
	timed := func(set *verdict.Set, requests ...verdict.Request) float64 {
		start := time.Now()
		for _, r := range requests {
			set.Evaluate(r)
		}
		return float64(time.Since(start)) / float64(len(requests))
	}
	ordinary, requests := typical(b)
	for _, a := range attacks() {
		b.Run(a.name, func(b *testing.B) {
			set, base, worst := a.dearest(b), math.Inf(1), math.Inf(1)
			for b.Loop() {
				base, worst = min(base, timed(ordinary, requests...)), min(worst, timed(set, a.request, a.request))
			}
			b.ReportMetric(worst, "ns/op")
			b.ReportMetric(worst/base, "x-typical")
		})
	}
}
