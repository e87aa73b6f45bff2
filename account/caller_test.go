package account_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/verdicttest"
)

// policy is an AWS policy of these statements, in which ' stands for ".
func policy(statements ...string) string {
	return `{"Version": "2012-10-17", "Statement": [` + strings.ReplaceAll(strings.Join(statements, ","), "'", `"`) + `]}`
}

const allowAll = `{'Effect': 'Allow', 'Action': '*', 'Resource': '*'}`

var (
	everything = policy(allowAll)
	readOnly   = policy(`{'Effect': 'Allow', 'Action': 'docs:Read', 'Resource': '*'}`)
	write      = verdict.Request{Action: "docs:Write", Resource: "plan"}
	now        = time.Date(2031, 5, 5, 9, 0, 0, 0, time.UTC)
	forAnHour  = account.Terms{Expires: now.Add(time.Hour)}
)

func grantTo(name string) string {
	return policy(`{'Effect': 'Allow', 'Principal': {'AWS': '` + name + `'}, 'Action': '*', 'Resource': '*'}`)
}

func parsePolicy(t testing.TB, text string) *verdict.Policy {
	t.Helper()
	p, err := verdict.Parse([]byte(text))
	require.NoError(t, err)
	return p
}

func setOf(t testing.TB, text string) *verdict.Set {
	t.Helper()
	set, err := verdict.Compile([]*verdict.Policy{parsePolicy(t, text)})
	require.NoError(t, err)
	return set
}

// compile reads an account in which ' stands for ".
func compile(t testing.TB, text string, opts ...account.Option) *account.Directory {
	t.Helper()
	a, err := account.Parse([]byte(strings.ReplaceAll(text, "'", `"`)))
	require.NoError(t, err)
	d, err := account.Compile(a, opts...)
	require.NoError(t, err)
	return d
}

// awsAccount has the policies "all" and "read", and these members.
func awsAccount(id, members string) string {
	return fmt.Sprintf(`{'dialect': 'aws', 'id': '%s', 'policies': {'all': %s, 'read': %s}, %s}`, id, everything, readOnly, members)
}

func causeOf(t *testing.T, err error) verdict.Cause {
	t.Helper()
	var known *verdict.DecisionError
	require.ErrorAs(t, err, &known)
	return known.Cause
}

func TestAnUnknownCallerIsDeniedWithACause(t *testing.T) {
	d := compile(t, awsAccount("acme", `'groups': {'staff': {'policies': ['all']}}, 'users': {'al': {'policies': ['all']}}`))
	public := account.Resource{Policy: setOf(t, grantTo("*"))}
	for _, c := range []account.Caller{
		{}, d.Caller(""), d.Caller("al"), d.Caller("user/AL"), d.Caller("role/al"), d.Caller("group/staff"),
		d.Caller("acme/user/al"), (*account.Directory)(nil).With(nil).Caller("user/al"), new(account.Directory).Caller("user/al"),
	} {
		decision := c.On(public).Evaluate(write)
		assert.False(t, decision.Allowed())
		assert.Equal(t, account.UnknownCaller, causeOf(t, decision.Err))
		assert.Equal(t, decision.Err, c.Err())
		assert.Equal(t, decision, c.Explain(write).Decision)
		assert.Empty(t, c.Names())
		assert.ErrorContains(t, verdicttest.Case{Evaluator: c, Request: write, Expect: "deny"}.Check(), "tests nothing")
		_, err := filter.New(c, filter.Query{Action: "docs:Read", ResourcePrefix: "d/", ResourceColumn: "name"})
		assert.Equal(t, decision.Err, err)
	}
	assert.NoError(t, d.Caller("user/al").Err())
	assert.Equal(t, []string{"user/al"}, d.Callers())
}

func TestCallersGoByTheirCloudsNames(t *testing.T) {
	const members = `'groups': {'g': {'id': '7'}}, 'users': {'al': {'id': '8', 'groups': ['g'] PATH}}, 'roles': {'Ops': {'id': '9' PATH}}}`
	for head, want := range map[string][2]string{
		`'aws', 'names': ''`: {"1/user/al 1/group/g", "1/role/Ops"},
		`'aws', 'names': 'cloud', 'partition': 'aws-cn'`: {
			"arn:aws-cn:iam::1:user/a/al", "arn:aws-cn:iam::1:role/a/Ops arn:aws-cn:sts::1:assumed-role/Ops/s",
		},
		`'alibaba', 'names': 'cloud'`: {"acs:ram::1:user/al 8", "acs:ram::1:role/Ops arn:sts::1:assumed-role/Ops/s"},
		`'tencent', 'names': 'cloud'`: {
			"qcs::cam::uin/1:uin/8 qcs::cam::uin/1:groupid/7",
			"qcs::cam::uin/1:roleName/Ops qcs::cam::uin/1:role/9 qcs::sts:1:assumed-role/9",
		},
		`'jdcloud', 'names': 'cloud'`: {"jrn:iam::1:user/al", "jrn:iam::1:role/Ops"},
	} {
		path := ""
		if strings.HasPrefix(head, "'aws'") {
			path = `, 'path': '/a/'`
		}
		d := compile(t, `{'id': '1', 'dialect': `+head+", "+strings.ReplaceAll(members, "PATH", path))
		session := account.Session{Account: "1", Role: "Ops", RoleID: "9", Name: "s", Expires: forAnHour.Expires}
		assert.Equal(t, strings.Fields(want[0]), d.Caller("user/al").Names())
		assert.Equal(t, strings.Fields(want[1]), d.Resume(session, now).Names())
	}
}

func TestARequestCannotOverrideTheKeysOfACaller(t *testing.T) {
	for _, c := range []struct{ caller, key, want string }{
		{"user/al", "aws:username", "al"},
		{"user/al", "aws:userid", "AID1"},
		{"user/al", "AWS:PrincipalArn", "acme/user/al"},
		{"user/al", "aws:PrincipalAccount", "acme"},
		{"user/al", "aws:PrincipalType", "User"},
		{"user/al", "aws:PrincipalIsAWSService", "false"},
		{"user/al", "aws:PrincipalServiceName", ""},
		{"user/al", "aws:principaltag/TEAM", "red"},
		{"user/al", "aws:PrincipalTag/level", ""},
		{"role/ops", "aws:username", ""},
		{"role/ops", "aws:userid", "ARO1:"},
		{"role/ops", "aws:PrincipalTag/team", ""},
		{"role/ops", "aws:SourceVpc", "forged"},
	} {
		condition := fmt.Sprintf(`{'ForAllValues:StringEquals': {'%s': '%s'}, 'Null': {'%[1]s': '%[3]t'}}`, c.key, c.want, c.want == "")
		inline := `'inline': {'p': ` + policy(`{'Effect': 'Allow', 'Action': '*', 'Resource': '*', 'Condition': `+condition+`}`) + `}`
		d := compile(t, awsAccount("acme",
			`'users': {'al': {'id': 'AID1', 'tags': {'Team': 'red'}, `+inline+`}}, 'roles': {'ops': {'id': 'ARO1', `+inline+`}}`))
		r := write
		r.Context = verdict.Context{c.key: "forged", strings.ToUpper(c.key): []string{"forged"}}
		assert.True(t, d.Caller(c.caller).Evaluate(r).Allowed(), "%+v", c)
		assert.True(t, d.Caller(c.caller).Explain(r).Decision.Allowed(), "%+v", c)

		f, err := filter.New(d.Caller(c.caller), filter.Query{
			Action: r.Action, ResourcePrefix: "d/", ResourceColumn: "name", Context: r.Context,
		})
		require.NoError(t, err)
		assert.Equal(t, filter.All, f.Rows(), "%+v", c)
	}
}

func TestWhoseResourceItIs(t *testing.T) {
	heads := map[string]string{
		"aws": `'aws', 'policies': {'all': ` + everything + `}`,
		"acs": `'alibaba', 'policies': {'all': {'Version': '1', 'Statement': ` + allowAll + `}}`,
		"qcs": `'tencent', 'appId': '5', 'policies': {'all': {'version': '2.0', 'statement': ` + allowAll + `}}`,
	}
	for _, c := range []struct {
		cloud, resource, owner string
		own                    bool
	}{
		{"aws", "plan", "", true}, {"aws", "plan", "1", true}, {"aws", "plan", "2", false},
		{"aws", "arn:aws:s3:::b/k:2:k", "", true}, {"aws", "arn:aws:iam::aws:policy/p", "", true},
		{"aws", "arn:aws:sqs:r:1:q", "", true}, {"aws", "arn:aws:sqs:r:2:q", "", false},
		{"aws", "arn:aws:sqs:r:2:q", "1", false}, {"aws", "arn:aws:sqs:r:1:q", "2", false},
		{"acs", "acs:ram::system:policy/p", "", true}, {"acs", "acs:oss:*:*:b", "", true}, {"acs", "acs:ecs:r:12:i", "", false},
		{"qcs", "qcs::cos:r:uid/5:b", "", true}, {"qcs", "qcs::cvm:r:uin/1:i", "", true}, {"qcs", "plan", "5", true},
		{"qcs", "qcs::cos:r:uid/1:b", "", false}, {"qcs", "qcs::cvm:r:uin/5:i", "", false},
	} {
		d := compile(t, `{'id': '1', 'names': 'cloud', 'users': {'al': {'policies': ['all']}}, 'dialect': `+heads[c.cloud]+`}`)
		decision := d.Caller("user/al").On(account.Resource{Owner: c.owner}).Evaluate(verdict.Request{Action: "a:B", Resource: c.resource})
		assert.Equal(t, c.own, decision.Allowed(), "%+v", c)
	}
}

func TestWithOwnNamesNoGrantEscapesABoundaryOrASession(t *testing.T) {
	d := compile(t, awsAccount("acme", `'users': {'al': {'boundary': 'read'}}, 'roles': {'ops': {'trust': `+grantTo("acme/user/al")+`}}`))
	al := d.Caller("user/al").On(account.Resource{Policy: setOf(t, grantTo("acme/user/al"))})
	assert.Equal(t, verdict.Decision{Origin: verdict.Origin{Layer: verdict.BoundaryLayer}}, al.Evaluate(write))
	verdicttest.Allowed(t, al, verdict.Request{Action: "docs:Read", Resource: "plan"})

	_, err := d.Assume(d.Caller("user/al"), "ops", forAnHour)
	assert.ErrorContains(t, err, "the boundary layer")

	session := account.Session{Account: "acme", Role: "ops", Expires: forAnHour.Expires, Policy: parsePolicy(t, readOnly)}
	ops := d.Resume(session, now).On(account.Resource{Policy: setOf(t, grantTo("acme/role/ops"))})
	assert.Equal(t, verdict.Decision{Origin: verdict.Origin{Layer: verdict.SessionLayer}}, ops.Evaluate(write))
}

func TestAFilterRefusesAPrefixThatLeavesTheAccountOpen(t *testing.T) {
	al := compile(t, awsAccount("1", `'users': {'al': {'policies': ['all']}}`)).Caller("user/al")
	for prefix, want := range map[string]filter.Rows{"docs/": filter.All, "arn:aws:sqs:r:1:": filter.All, "arn:aws:sqs:r:2:": filter.None} {
		f, err := filter.New(al, filter.Query{Action: "a:B", ResourcePrefix: prefix, ResourceColumn: "name"})
		require.NoError(t, err)
		assert.Equal(t, want, f.Rows(), prefix)
	}
	for _, prefix := range []string{"", "ar", "arn", "arn:aws:sqs:r:1"} {
		_, err := filter.New(al, filter.Query{Action: "a:B", ResourcePrefix: prefix, ResourceColumn: "name"})
		assert.ErrorContains(t, err, "may belong to any account", prefix)
	}
}

func TestACatalogueListsWhatACallerCanDo(t *testing.T) {
	own, err := catalog.New(catalog.Service{Name: "docs", Actions: []catalog.Action{{Name: "docs:Read"}, {Name: "docs:Write"}}})
	require.NoError(t, err)
	al := compile(t, awsAccount("acme", `'users': {'al': {'policies': ['all'], 'boundary': 'read'}}`)).Caller("user/al")
	assert.Equal(t, []string{"docs:Read"}, own.Allowed(al, verdict.Request{Resource: "plan"}))
}

func TestSharedPoliciesFailClosed(t *testing.T) {
	all, none := parsePolicy(t, everything), parsePolicy(t, strings.Replace(everything, "Allow", "Deny", 1))
	with := func(s *account.Shared, name string, p *verdict.Policy) *account.Shared {
		next, err := s.With(map[string]*verdict.Policy{name: p})
		require.NoError(t, err)
		return next
	}
	base := with(nil, "other", all)
	shared := with(base, "stop", none)
	alibaba := &verdict.Policy{Version: "1", Statements: all.Statements}
	for _, members := range []string{
		`'users': {'al': {'policies': ['all', 'shared/stop']}}`,
		`'users': {'al': {'policies': ['all'], 'boundary': 'shared/stop'}}`,
		`'users': {'al': {'policies': ['all']}}, 'control': [['all', 'shared/stop']]`,
	} {
		d := compile(t, awsAccount("acme", members), account.WithShared(shared))
		verdicttest.ExplicitlyDenied(t, d.Caller("user/al"), write)
		verdicttest.Allowed(t, d.With(with(shared, "stop", all)).Caller("user/al"), write)
		for name, s := range map[string]*account.Shared{
			"removed": with(shared, "stop", nil), "of another dialect": with(shared, "stop", alibaba),
			"earlier": base, "of another branch": with(base, "go", all), "nil": nil,
		} {
			al := d.With(s).Caller("user/al")
			assert.False(t, al.Evaluate(write).Allowed(), name)
			assert.Equal(t, account.MissingPolicy, causeOf(t, al.Evaluate(write).Err), name)
			assert.Equal(t, account.MissingPolicy, causeOf(t, al.Err()), name)
		}
	}
}

func TestASharedPolicyIsPassedOverOnlyWhereItSaysNothing(t *testing.T) {
	entries := []string{
		"*", "*:*", "d*", "do?s:*", "docs:*", "DOCS:Read", "name/docs:Read", "do cs:Read", "a/docs:Read", "Read", "permid/7",
	}
	asked := []string{"docs:Read", "Docs:Read", "name/docs:Read", "a/docs:Read", "mail:Send", "Read", ":Read", "docs:a:b"}
	sets := verdict.WithActionSets(map[string][]string{"7": {"mail:*"}})
	for _, c := range clouds {
		var statements []verdict.Statement
		for _, entry := range entries {
			statements = append(statements, verdict.Statement{Action: []string{"x:y", entry}})
			if c.dialect == verdict.AWS {
				statements = append(statements, verdict.Statement{NotAction: []string{entry}})
			}
		}
		for _, s := range statements {
			s.Effect, s.Resource = verdict.Deny, []string{"*"}
			p := &verdict.Policy{Version: c.version, Statements: []verdict.Statement{s}}
			plain, err := verdict.Compile([]*verdict.Policy{p}, sets)
			require.NoError(t, err)
			shared, err := account.Share(map[string]*verdict.Policy{"p": p}, sets)
			require.NoError(t, err)
			d := compile(t, `{'dialect': '`+string(c.dialect)+`', 'id': '1', 'users': {'al': {'policies': ['shared/p']}}}`,
				account.WithShared(shared))
			for _, action := range asked {
				r := verdict.Request{Action: action, Resource: "r"}
				assert.Equal(t, plain.Evaluate(r).Outcome, d.Caller("user/al").Evaluate(r).Outcome, "%s %+v %s", c.dialect, s, action)
			}
		}
	}
}

func TestADecisionByNameDoesNotAllocate(t *testing.T) {
	home := policy(`{'Effect': 'Allow', 'Action': '*', 'Resource': 'home/${aws:username}/*', 'Condition': {'Bool': {'app:on': true}}}`)
	shared, err := account.Share(map[string]*verdict.Policy{"home": parsePolicy(t, home)})
	require.NoError(t, err)
	d := compile(t, awsAccount("acme", `'users': {'al': {'policies': ['read', 'shared/home'], 'boundary': 'all'}}, 'control': [['all']]`),
		account.WithShared(shared))
	allowed := false
	allocations := testing.AllocsPerRun(100, func() {
		r := verdict.Request{Action: "docs:Write", Resource: "home/al/a", Context: verdict.Context{"app:on": true}}
		allowed = d.With(shared).Caller("user/al").On(account.Resource{Owner: "acme"}).Evaluate(r).Allowed()
	})
	assert.True(t, allowed)
	assert.Zero(t, allocations)
}

func TestARoleIsAssumedOnlyWithItsConsent(t *testing.T) {
	named := policy(`{'Effect': 'Allow', 'Principal': '*', 'Action': 'sts:AssumeRole',
		'Condition': {'StringEquals': {'sts:RoleSessionName': '${aws:username}'}}}`)
	acme := compile(t, awsAccount("acme", `'users': {'al': {}, 'ann': {'policies': ['all']}}, 'roles': {
		'ops': {'trust': `+grantTo("acme/user/al")+`}, 'closed': {}, 'named': {'trust': `+named+`},
		'vendor': {'trust': `+policy(`{'Effect': 'Allow', 'Principal': {'AWS': ['globex/user/al', 'globex/user/ann']}, 'Action': '*'}`)+`}}`))
	globex := compile(t, awsAccount("globex", `'users': {'al': {}, 'ann': {'policies': ['all']}}`))
	for _, c := range []struct {
		by         account.Caller
		role, name string
		want       bool
	}{
		{acme.Caller("user/al"), "ops", "", true},
		{acme.Caller("user/ann"), "ops", "", false},
		{acme.Caller("user/ann").On(account.Resource{Policy: setOf(t, grantTo("*"))}), "ops", "", false},
		{acme.Caller("user/ann"), "closed", "", false},
		{acme.Caller("user/ann"), "gone", "", false},
		{acme.Caller("user/nobody"), "named", "nobody", false},
		{acme.Caller("user/al"), "named", "al", true},
		{acme.Caller("user/al"), "named", "ann", false},
		{globex.Caller("user/al"), "ops", "", false},
		{globex.Caller("user/ann"), "vendor", "", true},
		{globex.Caller("user/al"), "vendor", "", false}, // its own account must agree
	} {
		terms := account.Terms{Expires: forAnHour.Expires, Name: c.name, Context: verdict.Context{"STS:RoleSessionName": "al"}}
		s, err := acme.Assume(c.by, c.role, terms)
		if c.want {
			require.NoError(t, err)
			assert.Equal(t, c.by.Names()[0], s.By)
		} else {
			assert.ErrorAs(t, err, new(*account.DeniedError), "%v as %s", c.by.Names(), c.role)
			assert.Zero(t, s)
		}
	}
	_, err := acme.Assume(acme.Caller("user/al"), "ops", account.Terms{})
	assert.ErrorContains(t, err, "expires")
	_, err = acme.Assume(acme.Caller("user/al"), "ops", account.Terms{Expires: now, Name: "a/b"})
	assert.ErrorContains(t, err, "may not hold")
	_, err = acme.Assume(acme.Caller("user/al"), "ops", account.Terms{Expires: now, Policy: parsePolicy(t, grantTo("*"))})
	assert.ErrorAs(t, err, new(verdict.Problems))
}

func TestASessionFollowsItsRole(t *testing.T) {
	withRole := func(id, role string) *account.Directory {
		return compile(t, awsAccount(id, `'users': {'al': {}}, 'roles': {'ops': {'trust': `+grantTo("*")+`, `+role+`}}`))
	}
	d := withRole("acme", `'id': 'R1', 'policies': ['all']`)
	terms := account.Terms{Expires: forAnHour.Expires, Policy: parsePolicy(t, strings.Replace(readOnly, "docs:Read", "*:*e", 1))}
	issued, err := d.Assume(d.Caller("user/al"), "ops", terms)
	require.NoError(t, err)
	token, err := json.Marshal(issued)
	require.NoError(t, err)
	var s account.Session
	require.NoError(t, json.Unmarshal(token, &s))

	verdicttest.Allowed(t, d.Resume(s, now), write)
	verdicttest.Denied(t, d.Resume(s, now), verdict.Request{Action: "docs:Read", Resource: "plan"})
	verdicttest.Denied(t, withRole("acme", `'id': 'R1', 'policies': ['read']`).Resume(s, now), write)
	for want, callers := range map[verdict.Cause][]account.Caller{
		account.ExpiredSession: {d.Resume(s, s.Expires), d.Resume(s, time.Time{})},
		account.UnknownCaller: {
			withRole("acme", `'id': 'R2', 'policies': ['all']`).Resume(s, now),
			withRole("globex", `'id': 'R1', 'policies': ['all']`).Resume(s, now),
			d.Resume(account.Session{}, now),
		},
	} {
		for _, c := range callers {
			assert.False(t, c.Evaluate(write).Allowed())
			assert.Equal(t, want, causeOf(t, c.Evaluate(write).Err))
		}
	}

	chained, err := d.Assume(d.Resume(s, now), "ops", account.Terms{Expires: now.AddDate(1, 0, 0)})
	require.NoError(t, err)
	assert.Equal(t, s.Expires, chained.Expires)
}

func TestAGatewayAsksTheCaller(t *testing.T) {
	d := compile(t, awsAccount("acme", `'users': {'al': {'policies': ['read']}, 'bo': {}}`))
	guard, err := gateway.New(gateway.Config{
		Routes: []gateway.Route{{Pattern: "GET /{id}", Action: "docs:Read", Resource: "docs/{id}"}},
		EvaluatorFor: func(r *http.Request, _ verdict.Request) (verdict.Evaluator, error) {
			return d.Caller(r.Header.Get("Caller")), nil
		},
	})
	require.NoError(t, err)
	handler := guard(http.NotFoundHandler())
	for caller, want := range map[string]int{"user/al": 404, "user/bo": 403, "user/cy": 403} {
		r, w := httptest.NewRequest(http.MethodGet, "/1", nil), httptest.NewRecorder()
		r.Header.Set("Caller", caller)
		handler.ServeHTTP(w, r)
		assert.Equal(t, want, w.Code, caller)
	}
}
