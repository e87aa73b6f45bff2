package account_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
)

func TestNoNameOrIDPassesForAnother(t *testing.T) {
	const alibaba = `'dialect': 'alibaba', 'id': '1', `
	for members, want := range map[string]string{
		// A trust policy's Service would match these.
		alibaba + `'names': 'cloud', 'users': {'al': {'id': 'ecs.aliyuncs.com'}}`: "pass for a service",
		alibaba + `'users': {'a:b.aliyuncs.com': {}}`:                             "pass for a service",

		// Its aws:userid would be that of a session of ops.
		`'dialect': 'aws', 'id': '1', 'users': {'R1:al': {}}, 'roles': {'ops': {'id': 'R1'}}`: "pass for a session",

		// Every account takes the resources of these for its own.
		`'dialect': 'aws', 'id': 'aws'`:        "belong to no account",
		`'dialect': 'alibaba', 'id': 'system'`: "belong to no account",

		`'dialect': 'aws', 'id': '1', 'users': {'al': {'path': '/` + strings.Repeat("a", 300) + `*/'}}`: "between slashes",
	} {
		_, err := account.Parse([]byte("{" + strings.ReplaceAll(members, "'", `"`) + "}"))
		assert.ErrorContains(t, err, want, members)
	}
	compile(t, awsAccount("1", `'users': {'idp:al': {'path': '/a`+strings.Repeat("é", 200)+`/'}}, 'roles': {'idp': {}}`))

	trust := `{'Version': '1', 'Statement': {'Effect': 'Allow', 'Principal': '*', 'Action': '*'}}`
	d := compile(t, `{`+alibaba+`'names': 'cloud', 'roles': {'ops': {'trust': `+trust+`}}}`)
	s := account.Session{Account: "1", Role: "ops", Name: "ecs.aliyuncs.com", Expires: forAnHour.Expires}
	assert.ErrorContains(t, d.Resume(s, now).Err(), "pass for a service")
}

func TestOnlyTheAssumedRolesOwnTrustPolicyCounts(t *testing.T) {
	trusting := func(name string) *account.Directory {
		return compile(t, awsAccount("acme", `'users': {'al': {}}, 'roles': {'ops': {'trust': `+grantTo(name)+`}}`))
	}
	before, after := trusting("acme/user/al"), trusting("acme/user/ann")
	_, err := after.Assume(before.Caller("user/al"), "ops", forAnHour)
	assert.ErrorAs(t, err, new(*account.DeniedError), "the caller was found before the role stopped trusting it")
	_, err = before.Assume(after.Caller("user/al"), "ops", forAnHour)
	assert.NoError(t, err)

	tencent := compile(t, `{'dialect': 'tencent', 'id': 'acme', 'users': {'al': {'inline': {'all':
		{'version': '2.0', 'statement': {'effect': 'allow', 'action': '*', 'resource': '*'}}}}}}`)
	closed := compile(t, `{'dialect': 'jdcloud', 'id': 'acme', 'roles': {'ops': {}}}`)
	_, err = closed.Assume(tencent.Caller("user/al"), "ops", forAnHour)
	assert.Equal(t, verdict.MixedDialects, causeOf(t, err))
}

func TestADenyOnAnyNameOfARoleStopsItsAssumption(t *testing.T) {
	for _, c := range []struct{ dialect, version, denied string }{
		{"alibaba", "1", "acs:ram::1:role/Ops"},
		{"alibaba", "1", "acs:ram::1:role/ops"},
		{"tencent", "2.0", "qcs::cam::uin/1:roleName/Ops"},
		{"tencent", "2.0", "qcs::cam::uin/1:role/9"},
	} {
		document := func(statements string) string {
			return `{'Version': '` + c.version + `', 'Statement': [` + statements + `]}`
		}
		own := document(allowAll + `, {'Effect': 'Deny', 'Action': '*', 'Resource': '` + c.denied + `'}`)
		trust := document(`{'Effect': 'Allow', 'Principal': '*', 'Action': '*'}`)
		d := compile(t, `{'dialect': '`+c.dialect+`', 'id': '1', 'names': 'cloud', 'users': {'al': {'inline': {'p': `+own+`}}},
			'roles': {'Ops': {'id': '9', 'trust': `+trust+`}, 'Dev': {'id': '8', 'trust': `+trust+`}}}`)
		_, err := d.Assume(d.Caller("user/al"), "Ops", forAnHour)
		assert.ErrorAs(t, err, new(*account.DeniedError), c.denied)
		_, err = d.Assume(d.Caller("user/al"), "Dev", forAnHour)
		assert.NoError(t, err, c.denied)
	}
}

func TestACallersErrorIsOnlyOneThatDeniesEveryRequest(t *testing.T) {
	d := compile(t, `{'dialect': 'tencent', 'id': '1', 'users': {'al': {'inline': {'home':
		{'version': '2.0', 'statement': {'effect': 'allow', 'action': '*', 'resource': '*${uin}/*'}}}}}}`)
	al := d.Caller("user/al")
	require.True(t, al.Evaluate(verdict.Request{Action: "a:B", Resource: "al/notes"}).Allowed())
	assert.NoError(t, al.Err())
	assert.Equal(t, verdict.MixedDialects, causeOf(t, al.On(account.Resource{Policy: setOf(t, grantTo("*"))}).Err()))
}
