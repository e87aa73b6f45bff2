package tests

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
)

var everyVersion = []string{alibabaVersion, tencentVersion, jdVersion, awsVersion}

var signed = verdict.Request{Principal: []string{"alice"}, Action: "docs:Read", Resource: "docs/1"}

func TestLayersFailClosed(t *testing.T) {
	assert.Equal(t, verdict.ImplicitDeny, verdict.Layers{}.Evaluate(signed).Outcome)
	for i, version := range everyVersion {
		open, empty := setOf(t, version, allowAll), verdict.Union()
		foreign := setOf(t, everyVersion[(i+1)%len(everyVersion)], allowAll)
		for name, tt := range map[string]struct {
			spoil func(*verdict.Layers)
			layer verdict.Layer
			err   string
		}{
			"nil level":                          {func(l *verdict.Layers) { l.Control = []*verdict.Set{open, nil} }, "", "nil"},
			"union with nil":                     {func(l *verdict.Layers) { l.Session = verdict.Union(open, nil) }, "", "nil"},
			"mixed layers":                       {func(l *verdict.Layers) { l.Boundary = foreign }, "", "more than one dialect"},
			"mixed level":                        {func(l *verdict.Layers) { l.Control = []*verdict.Set{foreign} }, "", "more than one dialect"},
			"mixed set":                          {func(l *verdict.Layers) { l.Identity = verdict.Union(open, foreign) }, "", "more than one dialect"},
			"empty identity":                     {func(l *verdict.Layers) { l.Identity = empty }, verdict.IdentityLayer, ""},
			"empty boundary":                     {func(l *verdict.Layers) { l.Boundary = empty }, verdict.BoundaryLayer, ""},
			"empty session":                      {func(l *verdict.Layers) { l.Session = empty }, verdict.SessionLayer, ""},
			"empty level":                        {func(l *verdict.Layers) { l.Control = []*verdict.Set{empty} }, verdict.ControlLayer, ""},
			"account not stated":                 {func(l *verdict.Layers) { l.SameAccount = false }, verdict.ResourceLayer, ""},
			"resource allow without a principal": {func(l *verdict.Layers) { l.Identity, l.Resource = nil, open }, verdict.ResourceLayer, ""},
		} {
			t.Run(version+"/"+name, func(t *testing.T) {
				layers := verdict.Layers{Identity: open, SameAccount: true}
				assert.True(t, layers.Evaluate(signed).Allowed())
				tt.spoil(&layers)
				d := layers.Evaluate(signed)
				assert.Equal(t, verdict.ImplicitDeny, d.Outcome)
				assert.Equal(t, tt.layer, d.Layer)
				assert.Equal(t, d, layers.Explain(signed).Decision)
				if tt.err == "" {
					assert.NoError(t, d.Err)
				} else {
					assert.ErrorContains(t, d.Err, tt.err)
				}
			})
		}
	}
}

func TestAResourceDenyNeedsNoPrincipal(t *testing.T) {
	for _, version := range everyVersion {
		layers := verdict.Layers{Identity: setOf(t, version, allowAll), Resource: setOf(t, version, denyAll), SameAccount: true}
		assert.Equal(t, "explicit_deny by statement 1 (line 1) in the resource layer", layers.Evaluate(signed).String(), version)
	}
}

func TestTheDecisionNamesTheLevelOfControl(t *testing.T) {
	for version, want := range map[string]string{
		alibabaVersion: "implicit_deny because level 3 of the control layer allows nothing here",
		awsVersion:     "explicit_deny by statement 1 (line 1) in level 2 of the control layer",
	} {
		open := setOf(t, version, allowAll)
		layers := verdict.Layers{Identity: open, SameAccount: true, Control: []*verdict.Set{{}, setOf(t, version, denyAll), {}, open}}
		assert.Equal(t, want, layers.Evaluate(signed).String())
	}
}

func TestTheGrantThatCountedDecides(t *testing.T) {
	const user = "arn:aws:iam::111111111111:user/alice"
	grant := func(to string) string {
		return `{"Effect": "Allow", "Action": "*", "Principal": {"AWS": "` + to + `"}}`
	}
	layers := verdict.Layers{Resource: setOf(t, awsVersion, grant("111111111111")+","+grant(user)), SameAccount: true}
	d := layers.Evaluate(verdict.Request{Principal: []string{user}, Action: "a", Resource: "r"})
	assert.Equal(t, "allow by statement 2 (line 1) in the resource layer", d.String())
}

func TestAnUnknownInEitherGrantingLayerIsReported(t *testing.T) {
	unsure := setOf(t, awsVersion, `{"Principal": "*", `+allowIf(`"Bool": {"k": true}`)[1:])
	for _, layers := range []verdict.Layers{{Identity: unsure}, {Resource: unsure}, {Identity: &verdict.Set{}, Resource: unsure}} {
		layers.SameAccount = true
		assertDeniedWithError(t, layers.Evaluate(askWith(verdict.Context{"k": "maybe"})), verdict.ImplicitDeny, "k cannot be read")
	}
}

func TestExplainFollowsTencentsAnonymousResult(t *testing.T) {
	layers := verdict.Layers{Resource: setOf(t, tencentVersion, `{"effect": "allow", "action": "*", "principal": {"qcs": "qcs::cam::anyone:anyone"}}`)}
	for _, r := range []verdict.Request{signed, askWith(nil)} {
		e := layers.Explain(r)
		assert.True(t, e.Decision.Allowed())
		assert.True(t, e.Statements[0].Applied)
	}
}

func TestLayersNameAnUnknownFromAnotherLayer(t *testing.T) {
	r := signed
	r.Context = verdict.Context{"size": "big"}
	for name, layers := range map[string]verdict.Layers{
		"a direct grant would have passed the boundary": {
			Identity: setOf(t, awsVersion, allowAll), Boundary: verdict.Union(), SameAccount: true,
			Resource: setOf(t, awsVersion, `{"Effect": "Allow", "Principal": "*", "Action": "*", "Condition": {"NumericEquals": {"size": 1}}}`),
		},
		"an allowed caller would not have been tried as anonymous": {
			Identity: setOf(t, tencentVersion, allowIf(`"numeric_equal": {"size": 1}`)), SameAccount: true,
			Resource: setOf(t, tencentVersion, `{"effect": "deny", "principal": {"qcs": "qcs::cam::anyone:anyone"}, "action": "*"}`),
		},
	} {
		d := layers.Evaluate(r)
		assert.False(t, d.Allowed(), name)
		assert.ErrorContains(t, d.Err, "size", name)
	}
}

func TestExplainDoesNotBlameAPublicEntry(t *testing.T) {
	layers := verdict.Layers{Resource: setOf(t, tencentVersion, `{"effect": "allow", "action": "*",
		"principal": {"qcs": "qcs::cam::anyone:anyone"}, "condition": {"bool_equal": {"k": true}}}`)}
	for _, caller := range [][]string{nil, {"qcs::cam::uin/1:uin/2"}} {
		e := layers.Explain(verdict.Request{Principal: caller, Action: "a", Resource: "r"})
		assert.Contains(t, e.String(), "the action and resource match, but k is not in the request")
	}
}

func TestAGoodSetHidesNoFaultInAnother(t *testing.T) {
	open, foreign := setOf(t, awsVersion, allowAll), setOf(t, jdVersion, allowAll)
	for mentions, all := range map[string][]verdict.Layers{
		"nil": {
			{Identity: open, Resource: verdict.Union(nil), Session: open},
			{Identity: open, Control: []*verdict.Set{verdict.Union(nil), open}},
		},
		"more than one dialect": {
			{Identity: open, Boundary: foreign, Session: open},
			{Identity: verdict.Union(open, foreign, open)},
		},
	} {
		for _, layers := range all {
			layers.SameAccount = true
			assertDeniedWithError(t, layers.Evaluate(signed), verdict.ImplicitDeny, mentions)
		}
	}
}

func TestTheFirstOfTheGrantsThatCountedDecides(t *testing.T) {
	const user = "jrn:iam::1:user/al"
	direct := allowTo(`"` + user + `"`)
	for statements, want := range map[string]int{
		direct + "," + direct:                          1,
		allowAll + "," + allowTo(`"1"`) + "," + direct: 3,
	} {
		d := verdict.Layers{Resource: setOf(t, jdVersion, statements), SameAccount: true}.Evaluate(askAs(user))
		assert.True(t, d.Allowed(), statements)
		assert.Equal(t, want, d.Statement, statements)
	}
}

func TestAGrantThatDoesNotCountNeverReachesTheCeilings(t *testing.T) {
	layers := verdict.Layers{Resource: setOf(t, awsVersion, allowTo(`{"AWS": "111111111111"}`)), Boundary: verdict.Union(), SameAccount: true}
	d := layers.Evaluate(askAs("arn:aws:iam::111111111111:user/al"))
	assert.Equal(t, "implicit_deny because the resource layer allows nothing here", d.String())
}

func TestATrustOrKeyPolicyMustItselfAllow(t *testing.T) {
	const role, key = "arn:aws:iam::111111111111:role/ops", "arn:aws:kms:us-east-1:111111111111:key/k"
	admin, others := setOf(t, awsVersion, allowAll), setOf(t, awsVersion, allowTo(`{"AWS": "arn:aws:iam::111111111111:user/bo"}`))
	for _, tt := range []struct {
		action, resource string
		needsConsent     bool
	}{
		{"sts:AssumeRole", role, true}, {"STS:assumerolewithsaml", role, true}, {"sts:TagSession", role, true},
		{"sts:SetSourceIdentity", role, true}, {"sts:SetContext", role, true}, {"KMS:Decrypt", key, true},
		{"sts:GetCallerIdentity", role, false}, {"iam:GetRole", role, false}, {"kms:ListKeys", "*", false},
		{"kms:CreateAlias", "arn:aws:kms:us-east-1:111111111111:alias/key/k", false}, {"s3:GetObject", "arn:aws:s3:::key/k", false},
	} {
		r := verdict.Request{Principal: []string{"arn:aws:iam::111111111111:user/al"}, Action: tt.action, Resource: tt.resource}
		for _, resource := range []*verdict.Set{others, verdict.Union()} {
			d := verdict.Layers{Identity: admin, Resource: resource, SameAccount: true}.Evaluate(r)
			assert.Equal(t, !tt.needsConsent, d.Allowed(), "%s on %s: %s", tt.action, tt.resource, d)
		}
		assert.True(t, verdict.Layers{Identity: admin, SameAccount: true}.Evaluate(r).Allowed(), "only the caller's side is given")
	}
}

func TestResourceControlAndEndpointPoliciesAreLevelsOfControl(t *testing.T) {
	open := setOf(t, awsVersion, allowAll)
	resourceControl := setOf(t, awsVersion, allowTo(`"*"`)+`, {"Effect": "Deny", "Principal": "*", "Action": "*", "Resource": "*",
		"Condition": {"StringNotEquals": {"aws:PrincipalOrgID": "o-1"}}}`)
	endpoint := setOf(t, awsVersion, allowTo(`{"AWS": "111111111111"}`))
	layers := verdict.Layers{Identity: open, Resource: setOf(t, awsVersion, allowTo(`"*"`)), Control: []*verdict.Set{open, resourceControl, endpoint}}
	for _, tt := range []struct{ account, organisation, want string }{
		{"111111111111", "o-1", "allow by statement 1 (line 1) in the identity layer"},
		{"111111111111", "o-2", "explicit_deny by statement 2 (line 1) in level 2 of the control layer"},
		{"222222222222", "o-1", "implicit_deny because level 3 of the control layer allows nothing here"},
	} {
		r := askAs("arn:aws:iam::" + tt.account + ":user/al")
		r.Context = verdict.Context{"aws:PrincipalOrgID": tt.organisation}
		assert.Equal(t, tt.want, layers.Evaluate(r).String())
	}
}

func TestExplainStatesTheStepThatDecided(t *testing.T) {
	r, open := askAs("arn:aws:iam::111111111111:user/al"), setOf(t, awsVersion, allowAll)
	assert.Equal(t, `implicit_deny
  the resource layer grants to the account, so the identity layer must allow too
  allow statement 1 (line 1) in the resource layer applies`,
		verdict.Layers{Resource: setOf(t, awsVersion, allowTo(`{"AWS": "111111111111"}`)), SameAccount: true}.Explain(r).String())
	assert.Contains(t, verdict.Layers{Identity: open, Boundary: verdict.Union(), SameAccount: true}.Explain(r).Step, "boundary layer is a ceiling")
	for _, version := range everyVersion {
		assert.Contains(t, verdict.Layers{Identity: setOf(t, version, allowAll)}.Explain(r).String(), "SameAccount", version)
	}
	public := setOf(t, tencentVersion, allowTo(`{"qcs": "qcs::cam::anyone:anyone"}`))
	assert.Contains(t, verdict.Layers{Resource: public}.Explain(r).Step, "gives to anyone")
}

func TestARequestThroughLayersStaysOnTheCallersStack(t *testing.T) {
	skipIfPoolsLeak(t)
	set := setOf(t, alibabaVersion, allowIf(`"IpAddress": {"acs:SourceIp": "10.0.0.0/8"}`))
	allowed := false
	allocations := testing.AllocsPerRun(20, func() {
		allowed = verdict.Layers{Identity: set, Control: []*verdict.Set{set}, SameAccount: true}.Evaluate(verdict.Request{
			Principal: []string{"alice", "ops"}, Action: "docs:Read", Resource: "docs/1",
			Context: verdict.Context{"acs:SourceIp": "10.1.2.3", "acs:MFAPresent": true},
		}).Allowed()
	})
	assert.True(t, allowed)
	assert.Zero(t, allocations)
}
