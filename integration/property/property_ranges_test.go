package property

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
)

// A line is 1,000 values of one ordered type, in their order. Each has several spellings,
// and some neighbours are closer than the index can tell.
type line struct {
	name      string
	operators [][2]string // in the two styles
	policy    func(r *rand.Rand, at int) string
	request   func(r *rand.Rand, at int) any
}

func comparisons(camel, snake string) (operators [][2]string) {
	for _, ending := range [][2]string{
		{"Equals", "_equal"}, {"GreaterThan", "_greater_than"}, {"GreaterThanEquals", "_greater_than_equal"},
		{"LessThan", "_less_than"}, {"LessThanEquals", "_less_than_equal"}, {"NotEquals", "_not_equal"},
	} {
		operators = append(operators, [2]string{camel + ending[0], snake + ending[1]})
	}
	return operators
}

func numberAt(r *rand.Rand, at int) string {
	switch {
	case at < 20:
		return fmt.Sprintf("-1e%d", 1<<45+10-int64(at))
	case at >= 980:
		return fmt.Sprintf("0.1e%d", 1<<45+int64(at)-990)
	case at >= 900:
		return fmt.Sprintf("1000.%020d", at)
	}
	return fmt.Sprintf([]string{"%d", "%d.0", "%d0e-1", "%+d"}[r.IntN(4)], at-300)
}

func dateAt(at int) time.Time { return time.Unix(int64(at/4-50)*3600, int64(at%4)).UTC() }

func addressAt(at int) netip.Addr {
	if at < 500 {
		return netip.AddrFrom4([4]byte{10, 0, byte(at >> 8), byte(at)})
	}
	return netip.AddrFrom16([16]byte{0: 0x20, 7: byte(at >> 3), 15: byte(at & 7)})
}

var lines = []line{
	{"number", comparisons("Numeric", "numeric"), numberAt, func(r *rand.Rand, at int) any {
		if at >= 20 && at < 900 && r.IntN(2) == 0 {
			return []any{at - 300, float64(at) - 299.5}[r.IntN(2)]
		}
		return numberAt(r, at)
	}},
	{"date", comparisons("Date", "date"),
		func(_ *rand.Rand, at int) string { return dateAt(at).Format(time.RFC3339Nano) },
		func(r *rand.Rand, at int) any {
			inZone := dateAt(at).In(time.FixedZone("", 8*3600))
			return []any{inZone, inZone.Format(time.RFC3339Nano), inZone.Format(time.DateTime)}[r.IntN(3)]
		}},
	{"address", [][2]string{{"IpAddress", "ip_equal"}, {"NotIpAddress", "ip_not_equal"}},
		func(r *rand.Rand, at int) string {
			addr := addressAt(at)
			return netip.PrefixFrom(addr, max(addr.BitLen()-[]int{0, 0, 0, 1, 1, 2, 3, 4}[r.IntN(8)]-66*(r.IntN(30)/29), 0)).String()
		},
		func(r *rand.Rand, at int) any {
			addr := addressAt(at)
			return []any{addr, addr.String(), netip.AddrFrom16(addr.As16())}[r.IntN(3)]
		}},
}

// conditions draws some values, a window, or now and then a lone bound or a negation.
func (l *line) conditions(r *rand.Rand, version string, at int) []verdict.Condition {
	style, prefixes, suffix := 0, []string{"ForAnyValue:", "ForAllValues:"}, "IfExists"
	if version == tencentVersion {
		style, prefixes, suffix = 1, []string{"for_any_value:", "for_all_value:"}, "_if_exist"
	}
	condition := func(operator int, places ...int) verdict.Condition {
		c := verdict.Condition{Operator: l.operators[operator][style], Key: "k"}
		if r.IntN(4) == 0 {
			c.Operator = prefixes[r.IntN(5)/4] + c.Operator
		}
		if r.IntN(12) == 0 {
			c.Operator += suffix
		}
		for _, at := range places {
			c.Values = append(c.Values, l.policy(r, min(at, 999)))
		}
		return c
	}
	switch n := r.IntN(60); {
	case n == 0:
		return []verdict.Condition{condition(r.IntN(len(l.operators)), at)}
	case n < 30 && len(l.operators) > 2:
		return []verdict.Condition{condition(1+r.IntN(2), at, at+1), condition(3+r.IntN(2), max(at+r.IntN(9)-2, 0))}
	}
	return []verdict.Condition{condition(0, []int{at, at + 2, r.IntN(1000)}[:1+r.IntN(3)]...)}
}

func (l *line) context(r *rand.Rand, at int) verdict.Context {
	near := func() any { return l.request(r, min(max(at+r.IntN(7)-2, 0), 999)) }
	return []verdict.Context{
		nil, {"k": "unreadable"}, {"k": []any{near(), nil}}, {"K": near(), "k": near()}, {"k": []any{near(), near()}},
		{"k": []any{l.request(r, 0), l.request(r, 999)}}, {"k": near()}, {"k": near()}, {"k": near()}, {"k": near()},
	}[r.IntN(10)]
}

// The statements differ in nothing but their ranges, so fewer candidates than statements
// show that the index has split on those.
func TestPropertyIndexedRangesAgreeWithTwin(t *testing.T) {
	asked, narrowed, outcomes := map[string]int{}, map[string]int{}, map[verdict.Outcome]int{}
	rapid.Check(t, func(t *rapid.T) {
		seed := statementSeeds.Draw(t, "scene")
		r := rand.New(rand.NewPCG(seed[0], seed[1]))
		l, versions := &lines[r.IntN(len(lines))], []string{alibabaVersion, tencentVersion, jdVersion, awsVersion}
		if r.IntN(3) > 0 {
			versions = versions[r.IntN(4):][:1]
		}
		policies, places, oneDenyIn := make([]*verdict.Policy, 20+r.IntN(130)), []int{}, 2+r.IntN(60)
		for i := range policies {
			version, at := versions[r.IntN(len(versions))], r.IntN(1000)
			s := verdict.Statement{Effect: verdict.Allow, Action: []string{"*"}, Resource: []string{"*"}, Conditions: l.conditions(r, version, at)}
			if r.IntN(oneDenyIn) == 0 {
				s.Effect = verdict.Deny
			}
			policies[i], places = &verdict.Policy{Name: fmt.Sprint(i), Version: version, Statements: []verdict.Statement{s}}, append(places, at)
		}
		set := compileDrawn(t, policies)
		for _, at := range places[:20] {
			request := verdict.Request{Action: "docs:Read", Resource: "docs/1", Context: l.context(r, at)}
			got := set.Evaluate(request)
			requireAgreement(t, policies, got, request)
			asked[l.name]++
			outcomes[got.Outcome]++
			if found := requireCandidates(t, set, policies, request, inspect.Question{Context: request.Context}); found < len(policies)/4 {
				narrowed[l.name]++
			}
		}
	})
	t.Log(asked, narrowed, outcomes)
	for _, l := range lines {
		assert.Greater(t, narrowed[l.name], asked[l.name]/4, "searches that a split on %s ranges cut to a quarter", l.name)
	}
	assert.Len(t, outcomes, 3)
}

// requireCandidates holds that every statement that applies to r is a candidate for q, which
// r fits. It returns how many there are.
func requireCandidates(t require.TestingT, set *verdict.Set, policies []*verdict.Policy, r verdict.Request, q inspect.Question) int {
	inside, _ := inspect.Open(set)
	found := inside.Candidates(q)
	for place := range twinOf(r).judge(policies).applied {
		if !slices.ContainsFunc(found, func(c inspect.Candidate) bool { return place == twinPlace{c.Policy, c.Number} }) {
			require.Fail(t, "a statement is not a candidate", "%v\n%s%#v\n%#v", place, printedOnly(policies, place.policy), r, q)
		}
	}
	return len(found)
}

func TestPropertyOpenQuestionsLoseNoStatement(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScene(t)
		set, random := compileDrawn(t, s.policies), rand.New(rand.NewPCG(1, uint64(len(s.policies))))
		for _, r := range s.requests[:min(8, len(s.requests))] {
			q := inspect.Question{Principal: r.Principal, Context: verdict.Context{}, OpenContext: random.IntN(8) == 0}
			q.Action, q.Resource = []string{"", r.Action, r.Action}[random.IntN(3)], []string{"", r.Resource}[random.IntN(2)]
			for _, key := range slices.Sorted(maps.Keys(r.Context)) {
				if random.IntN(3) == 0 {
					q.OpenKeys = append(q.OpenKeys, key)
				} else if !q.OpenContext {
					q.Context[key] = r.Context[key]
				}
			}
			requireCandidates(t, set, s.policies, r, q)
		}
	})
}
