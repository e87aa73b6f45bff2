package verdicttest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/verdicttest"
)

const officePolicy = `{"Version": "1", "Statement": [` +
	`{"Effect": "Allow", "Action": "docs:Read", "Resource": "*", "Condition": {"IpAddress": {"ip": "42.120.66.0/24"}}},` +
	`{"Effect": "Deny", "Action": "docs:Write", "Resource": "*", "Condition": {"NotIpAddress": {"ip": "42.120.66.0/24"}}},` +
	`{"Effect": "Allow", "Action": "docs:Write", "Resource": "*"},` +
	`{"Effect": "Deny", "Action": "*", "Resource": "payroll"}]}`

const typoSuite = `{"policies": [` + officePolicy + `], "cases": [
	{"request": {"action": "docs:Read", "resource": "a", "context": {"ip": "42.120.66.7/32"}}, "expect": "deny"}]}`

func TestAWarningNamesADenialThatRestsOnUnreadableInput(t *testing.T) {
	const typo = "42.120.66.7/32"
	set := verdicttest.Compile(t, officePolicy)
	for name, test := range map[string]struct {
		action, resource, ip, expect string
		warns                        bool
	}{
		"an allow cannot read it":          {"docs:Read", "a", typo, "deny", true},
		"a deny cannot read it":            {"docs:Write", "a", typo, "explicit_deny", true},
		"it can be read":                   {"docs:Read", "a", "10.0.0.1", "deny", false},
		"no statement asks about it":       {"docs:List", "a", typo, "deny", false},
		"a later deny applies in any case": {"docs:Write", "payroll", typo, "explicit_deny", false},
		"the case fails":                   {"docs:Read", "a", typo, "allow", false},
	} {
		for _, e := range []verdict.Evaluator{set, verdict.Layers{Identity: set, SameAccount: true}} {
			c := verdicttest.Case{Evaluator: e, Expect: test.expect, Request: verdict.Request{
				Action: test.action, Resource: test.resource, Context: verdict.Context{"ip": test.ip},
			}}
			assert.Equal(t, test.warns, c.Warning() != nil, "%s, with a %T", name, e)
			assert.Equal(t, test.expect != "allow", c.Check() == nil, "%s, with a %T", name, e)
		}
	}
	assert.NoError(t, verdicttest.Case{}.Warning())
}

func TestAMissingKeyIsNoCauseForAWarning(t *testing.T) {
	set := verdicttest.Compile(t, `{"version": "2.0", "statement": {"effect": "allow", "action": "*", "resource": "home/${uin}/*"}}`)
	c := verdicttest.Case{Evaluator: set, Expect: "deny", Request: verdict.Request{Action: "a:B", Resource: "home/1/a"}}
	require.Error(t, set.Evaluate(c.Request).Err)
	assert.NoError(t, c.Warning())
}

func TestAnAssertionLogsItsWarning(t *testing.T) {
	r := &recorder{TB: t}
	request := verdict.Request{Action: "docs:Read", Resource: "a", Context: verdict.Context{"ip": "42.120.66"}}
	assert.True(t, verdicttest.Denied(r, opaque{verdicttest.Compile(t, officePolicy)}, request))
	assert.Contains(t, r.log, "warning: denied only for unreadable input: ip ")
}
