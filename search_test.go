package verdict

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/index"
	"github.com/verdict/verdict/internal/query"
)

// A family is statements that differ in one respect. In each text, # stands for
// the number of a statement (% in hexadecimal), and the request is the one that it allows.
type family struct {
	name, version, members, attachedTo string
	principal, action, resource, value string
}

var families = []family{
	{name: "attachment", version: "1", attachedTo: "user/#", principal: "user/#"},
	{name: "principal", version: "1", members: `"Principal": "user/#"`, principal: "user/#"},
	{name: "account in any case", version: "1", members: `"Principal": {"RAM": "acs:ram::#:root"}`, principal: "acs:ram::#:user/Bob"},
	{name: "AWS account", version: "2012-10-17", members: `"Principal": {"AWS": "0000000#"}`, principal: "arn:aws:iam::0000000#:user/bob"},
	{name: "action", version: "1", members: `"Action": "svc:Do#"`, action: "SVC:do#"},
	{name: "action prefix", version: "2.0", members: `"Action": "name/svc#:Get*"`, action: "name/svc#:GetObject"},
	{name: "action suffix", version: "3", members: `"Action": "*:Get#"`, action: "svc:Get#"},
	{name: "Alibaba resource", version: "1", members: `"Resource": "acs:oss:*:*:b#/*"`, resource: "acs:oss:cn:1:b#/k"},
	{name: "Alibaba account", version: "1", members: `"Resource": "acs:oss:*:#:*"`, resource: "acs:oss:cn:#:b/k"},
	{name: "mixed resources", version: "1", members: `"Resource": ["docs/#", "acs:oss:*:*:b#/*"]`, resource: "docs/#"},
	{name: "Tencent resource", version: "2.0", members: `"Resource": "qcs::cos:::b#-125/*"`, resource: "qcs::cos:gz::prefix//125/b#/k"},
	{name: "both COS spellings", version: "2.0", members: `"Resource": ["qcs::cos::*:b#-1/*", "qcs::cos::*:prefix//1/c#/*"]`, resource: "qcs::cos:gz:uid/1:c#-1/k"},
	{name: "AWS bucket", version: "2012-10-17", members: `"Resource": "arn:aws:s3:::b#/*"`, resource: "arn:aws:s3:::b#/k"},
	{name: "AWS table", version: "2012-10-17", members: `"Resource": "arn:aws:dynamodb:*:*:table/t#"`, resource: "arn:aws:dynamodb:eu:1:table/t#"},
	{name: "equal value", version: "1", members: `"Condition": {"StringEquals": {"k": "v#"}}`, value: "v#"},
	{name: "value in any case", version: "3", members: `"Condition": {"StringEqualsIgnoreCase": {"K": "v#"}}`, value: "V#"},
	{name: "value if it exists", version: "1", members: `"Condition": {"StringEqualsIfExists": {"k": "v#"}}`, value: "v#"},
	{name: "all values", version: "2012-10-17", members: `"Condition": {"ForAllValues:StringEquals": {"k": "v#"}}`, value: "v#"},
	{name: "before a variable", version: "2012-10-17", members: `"Resource": "arn:aws:s3:::b#/${k}/*"`, resource: "arn:aws:s3:::b#/v/k"},
	{name: "after a variable", version: "2012-10-17", members: `"Resource": "${K}/b#"`, resource: "v/b#"},
	{name: "number", version: "1", members: `"Condition": {"NumericEquals": {"k": "#"}}`, value: "#.0"},
	{name: "window", version: "2012-10-17", members: `"Condition": {"DateGreaterThan": {"k": "#0"}, "DateLessThan": {"k": "#9"}}`, value: "#5"},
	{name: "block", version: "2.0", members: `"Condition": {"ip_equal": {"k": "%::/16"}}`, value: "%::7"},
	{name: "like value", version: "2012-10-17", members: `"Condition": {"ArnLike": {"k": "arn:*:s:*:#:*"}}`, value: "arn:aws:s:eu:#:x"},
}

func numbered(text string, i int) string {
	return strings.NewReplacer("#", fmt.Sprintf("%05d", i), "%", fmt.Sprintf("%x", i)).Replace(text)
}

func (f family) set(tb testing.TB, size int) *Set {
	statement := `{"Effect": "Allow"`
	for _, member := range []string{`"Action"`, `"Resource"`} {
		if !strings.HasPrefix(f.members, member) {
			statement += "," + member + `: "*"`
		}
	}
	statement = strings.TrimSuffix(statement+","+f.members, ",") + "}"
	policies := make([]*Policy, size)
	for i := range policies {
		p, err := Parse([]byte(`{"Version": "` + f.version + `", "Statement": ` + numbered(statement, i) + `}`))
		require.NoError(tb, err)
		if policies[i], p.Name = p, fmt.Sprint(i); f.attachedTo != "" {
			p.AttachedTo = []string{numbered(f.attachedTo, i)}
		}
	}
	set, err := Compile(policies)
	require.NoError(tb, err)
	return set
}

func (f family) request(i int) Request {
	or := func(text, otherwise string) string {
		if text == "" {
			return otherwise
		}
		return numbered(text, i)
	}
	return Request{
		Principal: []string{or(f.principal, "bob")}, Action: or(f.action, "svc:Get"), Resource: or(f.resource, "r"),
		Context: Context{"k": or(f.value, "v")},
	}
}

// candidates counts the statements that a search may check.
func candidates(set *Set, r Request) (count int) {
	t := newTrial(&r, new(query.Space))
	set.programs[0].Index.Search(&t.Query, index.All, func(ids []uint32) uint32 {
		count += len(ids)
		return index.All
	})
	return count
}

func TestTheIndexTellsStatementsApartByWhateverDiffers(t *testing.T) {
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			set := f.set(t, 300)
			for i := range 300 {
				r := f.request(i)
				require.Equal(t, fmt.Sprint(i), set.Evaluate(r).Policy)
				require.LessOrEqual(t, candidates(set, r), 2)
			}
			assert.False(t, set.Evaluate(f.request(300)).Allowed())
		})
	}
}

// Each text is a deny for one tenant. The request fits none of them, but lacks what
// would rule them out.
func TestTheIndexHidesNoDenyThatCannotBeRuledOut(t *testing.T) {
	for _, tt := range []struct {
		version, members string
		context          Context
	}{
		{"1", `"Resource": "*", "Condition": {"StringEqualsIfExists": {"k": "v#"}}`, nil},
		{"1", `"Resource": "*", "Condition": {"ForAllValues:StringLike": {"k": "v#*"}}`, Context{"k": []string{}}},
		{"2012-10-17", `"Resource": "b#/${a}/${b, 'c'}"`, Context{"a": "x", "B": "y", "b": "z"}},
		{"2012-10-17", `"Resource": ["c#", "b#/${a}"]`, Context{"a": nil}},
		{"1", `"Resource": "*", "Condition": {"NumericEqualsIfExists": {"k": "#"}}`, nil},
		{"1", `"Resource": "*", "Condition": {"IpAddress": {"k": "%::/16"}}`, Context{"k": []string{"10.0.0.1", "10.0.0.1/32"}}},
		{"2012-10-17", `"Resource": "*", "Condition": {"DateEquals": {"k": "#"}}`, Context{"k": []int{900, 901}}},
		{"2.0", `"Resource": "b#/${uin}"`, Context{"qcs:uin": ""}},
		{"3", `"Resource": "*", "Condition": {"StringEquals": {"k": "v#${name}"}}`, Context{"k": "other"}},
	} {
		var policies []*Policy
		for i := range 50 {
			p, err := Parse([]byte(`{"Version": "` + tt.version + `", "Statement": {"Effect": "Deny", "Action": "*", ` + numbered(tt.members, i) + `}}`))
			require.NoError(t, err)
			policies, p.Name = append(policies, p), fmt.Sprint(i)
		}
		set, err := Compile(policies)
		require.NoError(t, err)
		require.Empty(t, set.programs[0].Index.Unsplit(), "not indexed: %s", tt.members)
		d := set.Evaluate(Request{Action: "a", Resource: "other", Context: tt.context})
		assert.Equal(t, []any{ExplicitDeny, "0"}, []any{d.Outcome, d.Policy}, tt.members)
	}
}

func TestAnUnreadableValueMeetsALongListOnce(t *testing.T) {
	const size = 200
	policy, all := &Policy{Version: "1"}, make([]string, size)
	add := func(effect Effect, values ...string) {
		policy.Statements = append(policy.Statements, Statement{
			Effect: effect, Action: []string{"*"}, Resource: []string{"*"}, Conditions: []Condition{{"StringEquals", "k", values}},
		})
	}
	for i := range all {
		all[i] = numbered("v#", i)
		add(Allow, all[i])
	}
	add(Deny, all...)
	set, err := Compile([]*Policy{policy})
	require.NoError(t, err)

	r := Request{Action: "a", Resource: "r", Context: Context{"k": nil}}
	assert.Equal(t, size+1, candidates(set, r))
	assert.Equal(t, ExplicitDeny, set.Evaluate(r).Outcome)
}

// Each list of variables costs a split, and a pass over the keys to build it.
func TestTheIndexKeepsFewListsOfVariables(t *testing.T) {
	const size = 1000
	f := family{version: "2012-10-17", members: `"Resource": "b#/${k#}"`}
	set := f.set(t, size)
	assert.Greater(t, len(set.programs[0].Index.Unsplit()), size/2)
	for _, i := range []int{0, size - 1} {
		d := set.Evaluate(Request{Action: "a", Resource: numbered("b#/v", i), Context: Context{numbered("k#", i): "v"}})
		assert.Equal(t, fmt.Sprint(i), d.Policy)
	}
}

func TestAFewTenantsAreToldApartByTheCaller(t *testing.T) {
	var policies []*Policy
	for _, tenant := range []string{"a", "b"} {
		p := &Policy{Version: "1", AttachedTo: []string{tenant}}
		for i := range 4 {
			p.Statements = append(p.Statements, Statement{Effect: Allow, Action: []string{"*"}, Resource: []string{numbered(tenant+"/#/*", i)}})
		}
		policies = append(policies, p)
	}
	set, err := Compile(policies)
	require.NoError(t, err)
	assert.Zero(t, candidates(set, Request{Principal: []string{"stranger"}, Action: "a", Resource: numbered("a/#/k", 1)}))
}

func TestManyValuesMeetEachOfTheirStatementsOnce(t *testing.T) {
	const size = 300
	set := family{version: "1", members: `"Condition": {"StringEquals": {"k": "v#"}}`}.set(t, size)
	var values []string
	for i := range 5 * size {
		values = append(values, numbered("v#", size-1-i%(size-7)))
	}
	r := Request{Action: "a", Resource: "r", Context: Context{"k": values}}
	assert.Equal(t, size-7, candidates(set, r))
	assert.Equal(t, "7", set.Evaluate(r).Policy)
}

// BenchmarkEvaluate shows how little a decision grows from 100 statements to 10,000.
func BenchmarkEvaluate(b *testing.B) {
	for _, f := range families {
		for _, size := range []int{100, 10_000} {
			b.Run(fmt.Sprintf("%s/%d", f.name, size), func(b *testing.B) {
				set, random := f.set(b, size), rand.New(rand.NewPCG(1, 1))
				requests := make([]Request, 1024)
				for i := range requests {
					requests[i] = f.request(random.IntN(size))
				}
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					if !set.Evaluate(requests[i%len(requests)]).Allowed() {
						b.Fatal("denied")
					}
				}
			})
		}
	}
}

func TestAStatementUnderManyOfTheRequestsKeysIsMetOnce(t *testing.T) {
	const size = 100
	policy, prefixes := &Policy{Version: "1"}, make([]string, size)
	add := func(actions ...string) {
		policy.Statements = append(policy.Statements, Statement{Effect: Allow, Action: actions, Resource: []string{"*"}})
	}
	for i := range prefixes {
		prefixes[i] = strings.Repeat("a", i+1) + "*"
		add(prefixes[i])
		add(numbered("b#", i))
	}
	add(prefixes...)
	set, err := Compile([]*Policy{policy})
	require.NoError(t, err)
	for _, length := range []int{1, 2, 11, 12, 13, size} {
		assert.Equal(t, length+1, candidates(set, Request{Action: strings.Repeat("a", length), Resource: "r"}), length)
	}
}

// In each case the search is too dear to finish, and the deny is the last that it would find.
func TestASearchThatGivesUpHidesNoDeny(t *testing.T) {
	const size = 200
	run := strings.Repeat("a", size)
	for name, resource := range map[string]func(i int) string{
		"a split for each statement": func(i int) string { return numbered("*${k#}b#", i) },
		"keys that part late":        func(i int) string { return numbered("*"+run[:i+1]+"b#", i) },
	} {
		policy := &Policy{Version: "2012-10-17"}
		for i := range size {
			policy.Statements = append(policy.Statements, Statement{Effect: Deny, Action: []string{"*"}, Resource: []string{resource(i)}})
		}
		set, err := Compile([]*Policy{policy})
		require.NoError(t, err)
		r := Request{Action: "a", Resource: numbered(run+run+"b#", size-1), Context: Context{numbered("k#", size-1): "a"}}
		assert.Equal(t, size, candidates(set, r), name)
		assert.Equal(t, size, set.Evaluate(r).Statement, name)
	}
}

func TestAnOrdinarySearchNeverGivesUp(t *testing.T) {
	for _, f := range families {
		for _, size := range []int{30, 1000} {
			r := f.request(7)
			r.Principal = append(r.Principal, slices.Repeat([]string{"group/staff"}, 100)...)
			if strings.HasSuffix(r.Resource, "/k") {
				r.Resource += strings.Repeat("/folder", 130)
			}
			assert.LessOrEqual(t, candidates(f.set(t, size), r), 4, "%s, of %d", f.name, size)
		}
	}
}
