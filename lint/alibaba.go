package lint

import (
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

const (
	alibabaSourceIP  = "acs:SourceIp"
	alibabaSourceVPC = "acs:SourceVpc"
)

var alibabaCloud = cloud{
	scheme: "acs:", shape: "acs:service:region:account:relative-id",
	storage: storage{"oss", regexp.MustCompile(`^oss:listobject(s|sv2|versions)$`), ossObjectActions},
	keys: []knownKey{
		{"acs:CurrentTime", rule.Date}, {alibabaSourceIP, rule.Address},
		{"acs:SecureTransport", rule.Bool}, {"acs:MFAPresent", rule.Bool},
		{alibabaSourceVPC, rule.Text}, {"acs:UserAgent", rule.Text}, {"acs:AccessId", rule.Text},
		{"acs:PrincipalARN", rule.Text}, {"acs:Service", rule.Text}, {"ram:ServiceName", rule.Text},
		{"acs:RequestTag/", rule.Text}, {"acs:ResourceTag/", rule.Text}, {"ecs:tag/", rule.Text}, {"rds:ResourceTag/", rule.Text},
		{"oss:Prefix", rule.Text}, {"oss:Delimiter", rule.Text},
		{"saml:recipient", rule.Text}, {"oidc:iss", rule.Text}, {"oidc:aud", rule.Text}, {"oidc:sub", rule.Text},
		{"Action", rule.Text}, {"Resource", rule.Text},
	},
}

var alibabaRules = []row{
	{"resource-not-acs", warning, on(alibaba), eachResource(resourceNotACS),
		"A resource is not * and does not start with acs:."},
	{"several-booleans", warning, on(alibaba), eachKey(severalBooleans),
		"A key has several values under Bool."},
	{"negated-in-allow", warning, on(alibaba), eachKey(negatedInAllow),
		"A negated operator in an allow holds when the request lacks the key."},
	{"single-address-block", warning, on(alibaba), eachValue(singleAddressBlock),
		"A value of acs:SourceIp ends in /32."},
	{"source-ip-without-vpc", warning, on(alibaba), eachStatement(sourceIPWithoutVPC),
		"A bucket policy tests acs:SourceIp without acs:SourceVpc."},
	{"unquoted-value", warning, on(alibaba), eachValue(unquotedValue),
		"A number or a Boolean has no quotes."},
}

func resourceNotACS(p *policy, resource string) string {
	return when(resource != "*" && !strings.HasPrefix(resource, p.scheme),
		`is not a name of Alibaba Cloud, which would refuse it; write "*" or `+p.shape)
}

func severalBooleans(_ *policy, _ *statement, c *condition) string {
	return when(c.op.Type == rule.Bool && len(c.values) > 1, "has several values under Bool, which the cloud refuses; keep one")
}

func negatedInAllow(_ *policy, s *statement, c *condition) string {
	return when(s.allows() && c.op.Negated && c.op.Qualifier != dialect.ForAllValues && !c.keyIsNeeded,
		"may be left out of a request, and "+c.op.Name+" then holds, so the allow applies"+needTheKey)
}

func singleAddressBlock(_ *policy, c *condition, v *jsontree.Node) string {
	address, isSingle := strings.CutSuffix(v.Text, "/32")
	if !isSingle || c.op.Type != rule.Address || c.key.Name != alibabaSourceIP || strings.Contains(address, ":") {
		return ""
	}
	return "is one address, which the cloud wants without a prefix length; write " + words.Quote(address)
}

func sourceIPWithoutVPC(p *policy, s *statement, r *report) {
	indexOf := func(key string) int {
		return slices.IndexFunc(s.conditions, func(c condition) bool { return c.key.Name == key })
	}
	if i := indexOf(alibabaSourceIP); i >= 0 && indexOf(alibabaSourceVPC) < 0 && isBucketStatement(p, s) {
		r.atName(s.conditions[i].key, about(alibabaSourceIP,
			`alone does not say which network the address is in, and OSS refuses new bucket policies like this; also test "`+alibabaSourceVPC+`"`))
	}
}

// isBucketStatement goes by the bare principal, which only bucket policies have, or
// by a principal beside an action of OSS.
func isBucketStatement(p *policy, s *statement) bool {
	isOSS := func(action string) bool { return strings.HasPrefix(p.bareAction(action), "oss:") }
	return s.principal.node != nil && (s.principal.node.Kind != jsontree.Object || s.action.find(isOSS) != nil)
}

func unquotedValue(_ *policy, _ *condition, v *jsontree.Node) string {
	return when(v.Kind != jsontree.String, "is written without quotes, and the cloud asks for them; put it in quotes")
}
