package tests

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
)

// allowTo is a statement that allows everything to a principal, given as JSON.
func allowTo(principal string) string {
	return `{"Effect": "Allow", "Action": "*", "Resource": "*", "Principal": ` + principal + `}`
}

func askAs(names ...string) verdict.Request {
	return verdict.Request{Principal: names, Action: "docs:Read", Resource: "docs/1"}
}

func TestAPrincipalEntryReachesNoFurtherThanItsForm(t *testing.T) {
	const (
		awsUser    = "arn:aws:iam::111111111111:user/al"
		awsRole    = "arn:aws:iam::111111111111:role/ops"
		awsSession = "arn:aws:sts::111111111111:assumed-role/ops/al"
	)
	for name, tt := range map[string]struct{ version, key, entry, reached, stranger string }{
		"a star stands for its own kind":    {alibabaVersion, "Service", "*", "ecs.aliyuncs.com", "acs:ram::1:user/al"},
		"an account counts only under AWS":  {awsVersion, "Service", "111111111111", "111111111111", awsUser},
		"a role counts only under AWS":      {awsVersion, "Federated", awsRole, awsRole, awsSession},
		"a role's name is whole":            {awsVersion, "AWS", awsRole, awsSession, "arn:aws:sts::111111111111:assumed-role/ops2/al"},
		"only iam has a root":               {awsVersion, "AWS", "arn:aws:s3::111111111111:root", "arn:aws:s3::111111111111:root", awsUser},
		"a root has no region":              {awsVersion, "AWS", "arn:aws:iam:eu:111111111111:root", "arn:aws:iam:eu:111111111111:root", awsUser},
		"a user is not its account's root":  {tencentVersion, "qcs", "qcs::cam::uin/1:uin/12", "qcs::cam::uin/1:uin/12", "qcs::cam::uin/1:root"},
		"a root needs the account's prefix": {tencentVersion, "qcs", "1:root", "1:root", "qcs::cam::uin/1:root"},
	} {
		set := setOf(t, tt.version, allowTo(`{"`+tt.key+`": "`+tt.entry+`"}`))
		assert.True(t, set.Evaluate(askAs(tt.reached)).Allowed(), name)
		assert.False(t, set.Evaluate(askAs(tt.stranger)).Allowed(), name)
	}
}

func TestAStarUnderServiceIsNotEveryone(t *testing.T) {
	for _, version := range []string{awsVersion, jdVersion} {
		_, err := verdict.Parse([]byte(document(version, allowTo(`{"Service": "*"}`))))
		assert.ErrorContains(t, err, "has a wildcard", version)
	}
}

func TestAJDAccountIsNeverAService(t *testing.T) {
	assert.False(t, setOf(t, jdVersion, allowTo(`{"Service": "123"}`)).Evaluate(askAs("123")).Allowed())
}

func TestNotPrincipalSparesAnAccountsRootButNotItsUsers(t *testing.T) {
	set := setOf(t, awsVersion, allowAll+`, {"NotPrincipal": {"AWS": "111111111111"}, `+denyAll[1:])
	assert.True(t, set.Evaluate(askAs("arn:aws:iam::111111111111:root")).Allowed())
	assert.Equal(t, verdict.ExplicitDeny, set.Evaluate(askAs("arn:aws:iam::111111111111:user/al")).Outcome)
}

func TestAGrantAloneAllowsOnlyWhereItsCloudSaysSo(t *testing.T) {
	const provider, ramUser, camUser = "acs:ram::1:saml-provider/idp", "acs:ram::1:user/al", "qcs::cam::uin/1:uin/2"
	const same, across = true, false
	for name, tt := range map[string]struct {
		version, principal, action string
		caller                     []string
		sameAccount, want          bool
	}{
		"a provider assumes a role":     {alibabaVersion, `"*"`, "sts:AssumeRole", []string{provider}, same, true},
		"an anonymous caller does not":  {alibabaVersion, `"*"`, "sts:AssumeRole", nil, same, false},
		"nor one who is also a user":    {alibabaVersion, `"*"`, "sts:AssumeRole", []string{provider, ramUser}, same, false},
		"nor a user in another case":    {alibabaVersion, `"*"`, "STS:assumerole", []string{ramUser}, same, false},
		"nor one named like a service":  {alibabaVersion, `"*"`, "sts:AssumeRole", []string{ramUser + ".aliyuncs.com"}, same, false},
		"oss across accounts":           {alibabaVersion, `"*"`, "oss:Get", []string{ramUser}, across, true},
		"a service that starts as oss":  {alibabaVersion, `"*"`, "ossx:Get", []string{ramUser}, across, false},
		"a JD service assumes a role":   {jdVersion, `{"Service": "s"}`, "sts:assumeRole", []string{"s"}, across, true},
		"but does nothing else":         {jdVersion, `{"Service": "s"}`, "oss:get", []string{"s"}, across, false},
		"a Tencent user in its account": {tencentVersion, `"*"`, "name/cos:Get", []string{camUser}, same, true},
		"but not a labelled AssumeRole": {tencentVersion, `{"qcs": "` + camUser + `"}`, "name/sts:AssumeRole", []string{camUser}, same, false},
		"nor through its root":          {tencentVersion, `{"qcs": "qcs::cam::uin/1:root"}`, "cos:Get", []string{camUser}, same, false},
		"an AWS user through its root":  {awsVersion, `{"AWS": "111111111111"}`, "s3:Get", []string{"arn:aws:iam::111111111111:user/al"}, same, false},
	} {
		layers := verdict.Layers{Resource: setOf(t, tt.version, allowTo(tt.principal)), SameAccount: tt.sameAccount}
		d := layers.Evaluate(verdict.Request{Principal: tt.caller, Action: tt.action, Resource: "r"})
		assert.Equal(t, tt.want, d.Allowed(), name)
	}
}

func TestATencentAccountPassesAGrantOnToItsOwnUsersAlone(t *testing.T) {
	layers := verdict.Layers{
		Identity: setOf(t, tencentVersion, allowAll),
		Resource: setOf(t, tencentVersion, allowTo(`{"qcs": "qcs::cam::uin/1:root"}`)),
	}
	assert.True(t, layers.Evaluate(askAs("qcs::cam::uin/1:uin/2")).Allowed())
	assert.False(t, layers.Evaluate(askAs("qcs::cam::uin/12:uin/2")).Allowed())
}
