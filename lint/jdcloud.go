package lint

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/words"
)

var jdcloudRules = []definition{
	{
		code: "undocumented-operator", find: eachOperator(undocumentedOperator),
		summary: "An operator is not one of the three that the cloud documents.",
		text:    "Those are `StringEquals`, `IpAddress` and `DateGreaterThan`, without qualifiers or `IfExists`.",
		example: example{jdcloud, `"Condition": {"StringLike": {"JDCloud:ResourceTag/env": "dev"}}`,
			"Like", "Equals"},
	},
	{
		code: "undocumented-key", find: eachKeyName(undocumentedKey),
		summary: "A JDCloud: key is not one that the cloud documents.",
		text:    "Those are `SourceIp`, `CurrentTime`, `ResourceTag/TAG` and `RequestTag/TAG`.",
		example: example{jdcloud, `"Condition": {"IpAddress": {"JDCloud:ClientIp": "192.0.2.0/24"}}`,
			"Client", "Source"},
	},
	{
		code: "date-without-zone", find: eachValue(dateWithoutZone),
		summary: "A date has no zone, and is read as Beijing time.",
		example: example{jdcloud, `"Condition": {"DateGreaterThan": {"JDCloud:CurrentTime": "2031-05-04 09:30:00"}}`,
			" 09:30:00", "T09:30:00+08:00"},
	},
	{
		code: "bucket-policy-syntax", find: all(eachAction(s3Action), eachResource(arnResource)),
		summary: "An s3: action or an arn: resource belongs in a bucket policy.",
		text:    "Those have AWS's syntax and version.",
		example: example{jdcloud, `"Action": "s3:GetObject"`, "s3", "oss"},
	},
	{
		code: "region-on-global-service", find: eachResource(regionOnGlobalService),
		summary: "A resource names a region for a service that has none.",
		text:    "Those are `iam`, `cdn`, `ssl`, `kms` and `domainservice`.",
		example: example{jdcloud, `"Action": "iam:describeSubUser", "Resource": "jrn:iam:cn-north-1:1234:subuser/*"`,
			"cn-north-1", ""},
	},
	{
		code: "bucket-prefix", find: eachShapedResource(bucketPrefix),
		summary: "A bucket's name is followed by *, which also covers other buckets.",
		example: example{jdcloud, `"Resource": ["jrn:oss:*:*:photos*"]`, "photos*", `photos", "jrn:oss:*:*:photos/*`},
	},
	{
		code: "principal-outside-trust-policy", find: eachStatement(principalOutsideTrustPolicy),
		summary: "A principal stands in what looks like an identity or a session policy.",
		text: "The cloud refuses it there. A statement without an `sts:` action is taken to be in one. `--kind " +
			"resource` silences this, and `--kind identity` makes any principal the error `wrong-kind`.",
		example: example{jdcloud, `"Principal": "jrn:iam::1234:user/alice", "Resource": "*"`,
			`"Principal": "jrn:iam::1234:user/alice", `, ""},
	},
}

var jdOperators = []string{"StringEquals", "IpAddress", "DateGreaterThan"}

func undocumentedOperator(c *condition) string {
	if slices.Contains(jdOperators, c.Op.Name) {
		return ""
	}
	return "is not documented by JD Cloud, which may refuse it; try it there, or use " + words.Or(jdOperators)
}

func undocumentedKey(p *policy, key string) string {
	if p.knownKey(key).Key != nil || !p.isGlobalKey(key) {
		return ""
	}
	var names []string
	for _, known := range vocab.Global(p.Dialect.Name).Keys {
		names = append(names, showForm(known.Name))
	}
	return "is not a key that JD Cloud documents, so its requests may never have it; use " + words.Or(names)
}

func jdFieldFault(name resourceName) string {
	return when(strings.Trim(name.account, "0123456789*") != "",
		"has "+words.Quote(name.account)+` for its account; write the account's number, or "*"`)
}

var jdPrincipal = lazily(`^([0-9]+|jrn:iam::[0-9]+:.+|[\w.-]+\.jdcloud\.com)$`)

func jdPrincipalFault(_ *statement, _, entry string) string {
	return when(!jdPrincipal().MatchString(entry),
		`names no caller of the cloud; write "jrn:iam::ACCOUNT:root", or a service such as "vm.jdcloud.com"`)
}

func dateWithoutZone(_ *policy, c *condition, v *jsontree.Node) string {
	_, hasZone := value.DateForm{NeedsZone: true}.Parse(v.Text)
	return when(c.Op.Type == rule.Date && !hasZone,
		`has no zone, and is read as Beijing time; give a time that ends in "+08:00" or "Z"`)
}

func s3Action(p *policy, action string) string {
	return when(p.inService("s3")(action),
		`is an action of bucket policies, and matches nothing here; write "oss:"`)
}

func arnResource(p *policy, resource string) string {
	return when(strings.HasPrefix(resource, "arn:"),
		"is a name of bucket policies, and matches nothing here; write "+p.shape())
}

func regionOnGlobalService(p *policy, resource string) string {
	name, _ := p.split(resource)
	return when(slices.Contains(p.Dialect.Resources.Global, name.service) && !isStars(name.region),
		"names a region, and the requests of this global service have none; leave it blank")
}

func bucketPrefix(name resourceName) string {
	return when(name.service == "oss" && strings.HasSuffix(name.path, "*") && !isStars(name.path) &&
		!strings.Contains(name.path, "/"),
		`also covers every bucket whose name starts like that; write "BUCKET" and "BUCKET/*"`)
}

// principalOutsideTrustPolicy guesses the kind of a policy from its actions. Where
// the caller has given the kind, the parser has held the policy to it.
func principalOutsideTrustPolicy(p *policy, s *statement, r *report) {
	principal := p.principalOf(s).Node
	if principal != nil && p.asked.Kind == nil && !s.Action.Has(p.inService("sts")) {
		r.atName(principal, "the cloud refuses a principal in an identity or a session policy, and this is no trust "+
			"policy; remove it and attach the policy, or check it as a resource policy")
	}
}
