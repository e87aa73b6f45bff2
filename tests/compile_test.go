package tests

import (
	"encoding/json"
	"fmt"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

func TestAPolicyBuiltInGoIsCheckedLikeAParsedOne(t *testing.T) {
	type (
		P = verdict.Policy
		S = verdict.Statement
	)
	condition := func(operator, key string, values ...string) verdict.Condition {
		return verdict.Condition{Operator: operator, Key: key, Values: values}
	}
	for name, tt := range map[string]struct {
		spoil         func(*P, *S)
		code, pointer string
	}{
		"no version":            {func(p *P, _ *S) { p.Version = "" }, "unknown-version", "/Version"},
		"no statements":         {func(p *P, _ *S) { p.Statements = nil }, "missing-member", ""},
		"zero effect":           {func(_ *P, s *S) { s.Effect = "" }, "missing-member", "/Statement/0/Effect"},
		"empty resource list":   {func(_ *P, s *S) { s.Resource, s.Principal = []string{}, &verdict.Principal{EmptyList: true} }, "empty-value", "/Statement/0/Resource"},
		"empty NotAction":       {func(_ *P, s *S) { s.Action, s.NotAction = nil, []string{} }, "empty-value", "/Statement/0/NotAction"},
		"zero principal":        {func(_ *P, s *S) { s.Principal = &verdict.Principal{} }, "empty-value", "/Statement/0/Principal"},
		"empty list of names":   {func(_ *P, s *S) { s.Principal = &verdict.Principal{Names: []string{}} }, "empty-value", "/Statement/0/Principal"},
		"two principal forms":   {func(_ *P, s *S) { s.Principal = &verdict.Principal{Names: []string{"a"}, EmptyList: true} }, "bad-principal", "/Statement/0/Principal"},
		"another cloud's Id":    {func(p *P, _ *S) { p.ID = "x" }, "unknown-member", "/Id"},
		"policy-level callers":  {func(p *P, _ *S) { p.Principal = &verdict.Principal{Names: []string{"a"}} }, "unknown-member", "/Principal"},
		"NotPrincipal":          {func(_ *P, s *S) { s.NotPrincipal = &verdict.Principal{Names: []string{"a"}} }, "unknown-member", "/Statement/0/NotPrincipal"},
		"Sid in JD Cloud":       {func(p *P, s *S) { p.Version, s.Sid = jdVersion, "x" }, "unknown-member", "/Statement/0/Sid"},
		"NotAction in JD Cloud": {func(p *P, s *S) { p.Version, s.NotAction = jdVersion, []string{"x"} }, "unknown-member", "/Statement/0/NotAction"},
		"bytes for a wildcard":  {func(_ *P, s *S) { s.Resource = []string{"\xff"} }, "not-utf8", "/Statement/0/Resource/0"},
		"bytes in a value":      {func(_ *P, s *S) { s.Conditions = []verdict.Condition{condition("StringEquals", "k", "\xff")} }, "not-utf8", "/Statement/0/Condition/StringEquals/k/0"},
		"no values":             {func(_ *P, s *S) { s.Conditions = []verdict.Condition{condition("StringNotEquals", "k")} }, "empty-value", "/Statement/0/Condition/StringNotEquals/k"},
		"unknown operator":      {func(_ *P, s *S) { s.Conditions = []verdict.Condition{condition("", "k", "v")} }, "unknown-operator", "/Statement/0/Condition/"},
		"one operator and key twice": {func(_ *P, s *S) {
			s.Conditions = []verdict.Condition{condition("Bool", "k", "true"), condition("BOOL", "k", "false")}
		}, "repeated-member", "/Statement/0/Condition/BOOL/k"},
	} {
		t.Run(name, func(t *testing.T) {
			p := &P{Name: "built", Version: alibabaVersion, Statements: []S{{Effect: verdict.Allow, Action: []string{"*"}, Resource: []string{"*"}}}}
			tt.spoil(p, &p.Statements[0])
			set, err := verdict.Compile([]*P{p})
			assert.Nil(t, set)
			problems := problemsOf(t, err)
			require.Len(t, problems, 1)
			assert.Equal(t, [3]string{"built", tt.code, tt.pointer}, [3]string{problems[0].File, problems[0].Code, problems[0].Pointer})

			_, err = json.Marshal(p)
			assert.Equal(t, problems, problemsOf(t, err), "what cannot be compiled cannot be stored")
		})
	}
}

func TestANilPolicyIsRefused(t *testing.T) {
	_, err := verdict.Compile([]*verdict.Policy{mustParse(t, document(alibabaVersion, allowAll)), nil})
	assert.EqualError(t, err, "policies[1] is nil")
}

func TestASetSharesNothingWithItsCaller(t *testing.T) {
	policy := mustParse(t, document(tencentVersion, `{"effect": "allow", "action": "permid/1", "resource": "docs/1",
		"principal": {"qcs": "bob"}, "condition": {"string_equal": {"k": "v"}}}`))
	policy.AttachedTo = []string{"bob", "alice"}
	sets := map[string][]string{"1": {"docs:Read"}}
	set, err := verdict.Compile([]*verdict.Policy{policy}, verdict.WithActionSets(sets))
	require.NoError(t, err)
	assert.Equal(t, []string{"bob", "alice"}, policy.AttachedTo, "Compile must not sort the caller's list")
	r := askWith(verdict.Context{"k": "v"})
	r.Principal = []string{"bob"}
	before, _ := json.Marshal(set.Explain(r))

	s := &policy.Statements[0]
	lists := [][]string{policy.AttachedTo, sets["1"], s.Action, s.Resource, s.Principal.Keyed["qcs"], s.Conditions[0].Values}
	for _, check := range set.Explain(r).Statements[0].Checks {
		lists = append(lists, check.Want, check.Got)
	}
	for _, list := range lists {
		clear(list)
	}
	after, _ := json.Marshal(set.Explain(r))
	assert.JSONEq(t, string(before), string(after))
	assert.True(t, set.Evaluate(r).Allowed())
}

func TestActionSets(t *testing.T) {
	policies := []*verdict.Policy{mustParse(t, document(tencentVersion, `{"effect": "allow", "action": "permid/7", "resource": "*"}`))}
	compile := func(entries ...string) (*verdict.Set, error) {
		return verdict.Compile(policies,
			verdict.WithActionSets(map[string][]string{"7": entries}), verdict.WithActionSets(map[string][]string{"8": {"*"}}))
	}
	set, err := compile("name/docs: Re*")
	require.NoError(t, err)
	assert.True(t, set.Evaluate(askWith(nil)).Allowed())

	set, err = compile()
	require.NoError(t, err)
	assert.False(t, set.Evaluate(askWith(nil)).Allowed(), "an empty set matches nothing")

	for _, entry := range []string{"permid/8", " ", "\xff"} {
		_, err = compile(entry)
		assert.Equal(t, "bad-action", problemsOf(t, err)[0].Code, entry)
	}
	_, err = verdict.Compile(policies)
	assert.Equal(t, "missing-action-set", problemsOf(t, err)[0].Code)
}

// What is written alike is compiled once, so what only looks alike must not be.
func TestLookalikesKeepTheirOwnMeaning(t *testing.T) {
	for name, tt := range map[string]struct {
		first, second string
		request       verdict.Request
	}{
		"another dialect": {
			document(tencentVersion, `{"effect": "allow", "action": "docs:read", "resource": "*"}`),
			document(alibabaVersion, `{"Effect": "Allow", "Action": "docs:read", "Resource": "*"}`), askWith(nil)},
		"another version": {
			document("2008-10-17", `{"Effect": "Allow", "Action": "*", "Resource": "docs/${k}"}`),
			document(awsVersion, `{"Effect": "Allow", "Action": "*", "Resource": "docs/${k}"}`), askWith(verdict.Context{"k": 1})},
		"negated": {
			document(awsVersion, `{"Effect": "Allow", "Action": "x", "Resource": "*"}`),
			document(awsVersion, `{"Effect": "Allow", "NotAction": "x", "Resource": "*"}`), askWith(nil)},
		"no values and an empty one": {
			document(awsVersion, allowIf(`"StringEquals": {"k": []}`)),
			document(awsVersion, allowIf(`"StringEquals": {"k": ""}`)), askWith(verdict.Context{"k": ""})},
		"another form of principal": {
			document(alibabaVersion, `{"Effect": "Allow", "Action": "*", "Principal": {"RAM": "*"}}`),
			document(alibabaVersion, `{"Effect": "Allow", "Action": "*", "Principal": "*"}`), askWith(nil)},
	} {
		first, second := mustParse(t, tt.first), mustParse(t, tt.second, verdict.WithName("second"))
		assert.Equal(t, "second", mustCompile(t, first, second).Evaluate(tt.request).Policy, name)
	}
}

func TestAnActionAndAResourceWrittenAlikeKeepTheirOwnRules(t *testing.T) {
	set := setOf(t, alibabaVersion, `{"Effect": "Allow", "Action": "Docs", "Resource": "Docs"}`)
	assert.True(t, set.Evaluate(verdict.Request{Action: "docs", Resource: "Docs"}).Allowed())
	assert.False(t, set.Evaluate(verdict.Request{Action: "docs", Resource: "docs"}).Allowed())
}

func TestPrincipalsWrittenAlikeKeepTheirOwnMeaning(t *testing.T) {
	shared := func(version string) string {
		return `{"Principal": {"Service": "qcs::cam::anyone:anyone"}, ` + document(version, allowAll)[1:]
	}
	for name, tt := range map[string]struct{ first, second, caller string }{
		"negated": {
			document(awsVersion, allowTo(`{"AWS": "al"}`)),
			document(awsVersion, `{"NotPrincipal": {"AWS": "al"}, `+denyAll[1:]), "bob"},
		"an entry under the next key": {
			document(awsVersion, allowTo(`{"AWS": "a", "Service": ["111111111111", "b"]}`)),
			document(awsVersion, allowTo(`{"AWS": ["a", "111111111111"], "Service": "b"}`)), "arn:aws:iam::111111111111:user/al"},
		"another dialect":            {document(alibabaVersion, allowTo(`"1"`)), document(jdVersion, allowTo(`"1"`)), "jrn:iam::1:user/al"},
		"another dialect, on policy": {shared(jdVersion), shared(tencentVersion), "al"},
	} {
		first, second := mustParse(t, tt.first), mustParse(t, tt.second, verdict.WithName("second"))
		assert.Equal(t, "second", mustCompile(t, first, second).Evaluate(askAs(tt.caller)).Policy, name)
	}
}

func TestAPolicysPrincipalIsNotMultipliedByItsStatements(t *testing.T) {
	bytesToCompile := func(size int) uint64 {
		policy := &verdict.Policy{Version: jdVersion, Principal: new(verdict.Principal)}
		for i := range size {
			policy.Principal.Names = append(policy.Principal.Names, fmt.Sprint("user/", i))
			policy.Statements = append(policy.Statements, verdict.Statement{Effect: verdict.Allow, Action: []string{"*"}, Resource: []string{fmt.Sprint(i)}})
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		mustCompile(t, policy)
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	assert.Less(t, bytesToCompile(2400), 8*bytesToCompile(600), "four times the size")
}
