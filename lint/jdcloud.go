package lint

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/words"
)

var jdCloud = cloud{
	scheme: "jrn:", shape: "jrn:service:region:account:resource",
	keyPrefix:  "jdcloud",
	storage:    storage{"oss", "jrn:oss:*:*:"},
	identity:   identity{service: "iam", attach: []string{"iam:attachSubUserPolicy", "iam:attachRolePolicy"}},
	famous:     []string{"oss", "iam", "vm", "vpc", "rds"},
	fieldFault: jdFieldFault, principalFault: jdPrincipalFault,
}

var jdcloudRules = []row{
	{"undocumented-operator", warning, on(jdcloud), eachOperator(undocumentedOperator),
		"An operator is not one of the three that the cloud documents."},
	{"undocumented-key", warning, on(jdcloud), eachKeyName(undocumentedKey),
		"A JDCloud: key is not one that the cloud documents."},
	{"date-without-zone", warning, on(jdcloud), eachValue(dateWithoutZone),
		"A date has no zone, and is read as Beijing time."},
	{"bucket-policy-syntax", warning, on(jdcloud), all(eachAction(s3Action), eachResource(arnResource)),
		"An s3: action or an arn: resource belongs in a bucket policy."},
	{"region-on-global-service", warning, on(jdcloud), eachShapedResource(regionOnGlobalService),
		"A resource names a region for a service that has none."},
	{"bucket-prefix", warning, on(jdcloud), eachShapedResource(bucketPrefix),
		"A bucket's name is followed by *, which also covers other buckets."},
	{"principal-outside-trust-policy", warning, on(jdcloud), eachStatement(principalOutsideTrustPolicy),
		"A principal stands in what looks like an identity or a session policy."},
}

var (
	jdOperators      = []string{"StringEquals", "IpAddress", "DateGreaterThan"}
	jdGlobalServices = []string{"iam", "cdn", "ssl", "kms", "domainservice"}
)

func undocumentedOperator(c *condition) string {
	if slices.Contains(jdOperators, c.op.Name) {
		return ""
	}
	return "is not documented by JD Cloud, which may refuse it; try it there, or use " + words.Or(jdOperators)
}

func undocumentedKey(p *policy, key string) string {
	if p.knownKey(key).Key != nil || !strings.HasPrefix(value.Lower(key), "jdcloud:") {
		return ""
	}
	var names []string
	for _, known := range vocab.Global(p.dialect.Name).Keys {
		names = append(names, showForm(known.Name))
	}
	return "is not a key that JD Cloud documents, so its requests may never have it; use " + words.Or(names)
}

func jdFieldFault(name resourceName) string {
	return when(strings.Trim(name.account, "0123456789*") != "", "has "+words.Quote(name.account)+` for its account; write the account's number, or "*"`)
}

var jdPrincipal = lazily(`^([0-9]+|jrn:iam::[0-9]+:.+|[\w.-]+\.jdcloud\.com)$`)

func jdPrincipalFault(_ *statement, _, entry string) string {
	return when(!jdPrincipal().MatchString(entry), `names no caller of the cloud; write "jrn:iam::ACCOUNT:root", or a service such as "vm.jdcloud.com"`)
}

func dateWithoutZone(_ *policy, c *condition, v *jsontree.Node) string {
	_, hasZone := value.DateForm{NeedsZone: true}.Parse(v.Text)
	return when(c.op.Type == rule.Date && !hasZone, `has no zone, and is read as Beijing time; give a time that ends in "+08:00" or "Z"`)
}

func s3Action(p *policy, action string) string {
	return when(strings.HasPrefix(p.bareAction(action), "s3:"), `is an action of bucket policies, and matches nothing here; write "oss:"`)
}

func arnResource(p *policy, resource string) string {
	return when(strings.HasPrefix(resource, "arn:"), "is a name of bucket policies, and matches nothing here; write "+p.shape)
}

func regionOnGlobalService(name resourceName) string {
	return when(slices.Contains(jdGlobalServices, name.service) && !isStars(name.region),
		"names a region, and the requests of this global service have none; leave it blank")
}

func bucketPrefix(name resourceName) string {
	return when(name.service == "oss" && strings.HasSuffix(name.path, "*") && !isStars(name.path) && !strings.Contains(name.path, "/"),
		`also covers every bucket whose name starts like that; write "BUCKET" and "BUCKET/*"`)
}

// principalOutsideTrustPolicy guesses the kind of a policy from its actions. Where
// the caller has given the kind, the parser has held the policy to it.
func principalOutsideTrustPolicy(p *policy, s *statement, r *report) {
	isTrust := s.action.find(func(action string) bool { return strings.HasPrefix(p.bareAction(action), "sts:") }) != nil
	if principal := p.principalOf(s); principal.node != nil && !isTrust && p.kind != verdict.ResourcePolicy {
		r.atName(principal.node, "the cloud refuses a principal in an identity or a session policy, and this is no trust policy; "+
			"remove it and attach the policy, or check it as a resource policy")
	}
}
