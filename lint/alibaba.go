package lint

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

const (
	alibabaSourceIP  = "acs:SourceIp"
	alibabaSourceVPC = "acs:SourceVpc"
)

var alibabaRules = []definition{
	{
		code: "resource-not-acs", find: eachResourceIn(resourceNotACS),
		summary: "A resource of the cloud's actions is not * and does not start with acs:.",
		text:    "The cloud refuses it. [Your own services](catalog.md#your-own-services) may have any resource.",
		example: example{alibaba, `"Action": "oss:GetObject", "Resource": "photos/*"`,
			"photos", "acs:oss:*:*:photos"},
	},
	{
		code: "several-booleans", find: eachKey(severalBooleans),
		summary: "A key has several values under Bool.",
		text:    "The cloud's own check refuses that.",
		example: example{alibaba, `"Condition": {"Bool": {"acs:SecureTransport": ["true", "false"]}}`,
			`["true", "false"]`, `"true"`},
	},
	{
		code: "negated-in-allow", find: eachKey(negatedInAllow),
		summary: "A negated operator in an allow holds when the request lacks the key.",
		text:    "It passes if another condition demands the key.",
		example: example{alibaba, `"Condition": {"StringNotEquals": {"acs:ResourceTag/env": "prod"}}`,
			"}}", `},
				  "StringLike": {"acs:ResourceTag/env": "*"}}`},
	},
	{
		code: "single-address-block", find: eachMendableValue(singleAddressBlock),
		summary: "A value of acs:SourceIp ends in /32.",
		text:    "The cloud wants one address without it.",
		example: example{alibaba, `"Condition": {"IpAddress": {"acs:SourceIp": "192.0.2.7/32"}}`, "/32", ""},
	},
	{
		code: "source-ip-without-vpc", find: eachStatement(sourceIPWithoutVPC),
		summary: "A bucket policy tests acs:SourceIp without acs:SourceVpc.",
		text: "OSS refuses new ones like that. A statement is taken for a bucket's if it has a bare principal, " +
			"or a principal and an `oss:` action.",
		example: example{alibaba, `"Principal": "1234", "Resource": "*",
				"Condition": {"IpAddress": {"acs:SourceIp": "10.0.0.0/8"}}`,
			"}}", `},
				  "StringEquals": {"acs:SourceVpc": "vpc-a1"}}`},
	},
	{
		code: "control-policy-operator", find: controlPolicyOperators,
		summary: "IfExists or Null stands in a policy that is not a control policy.",
		text: "The cloud is [reported](alibaba.md#known-differences-from-the-cloud) to lack them there. Where " +
			"no resource's type tells, a control policy is one with a deny that tests `acs:PrincipalARN`.",
		example: example{alibaba, `"Effect": "Deny", "Condition": {"BoolIfExists": {"acs:MFAPresent": "false"}}`,
			"IfExists", ""},
	},
	{
		code: "unquoted-value", find: eachMendableValue(unquotedValue),
		summary: "A number or a Boolean has no quotes.",
		text:    "The cloud asks for them.",
		example: example{alibaba, `"Condition": {"Bool": {"acs:SecureTransport": true}}`, "true", `"true"`},
	},
}

func resourceNotACS(p *policy, s *statement, resource string) string {
	return when(p.isForeignResource(s, resource),
		`is not a name of Alibaba Cloud, which would refuse it; write "*" or `+p.shape())
}

func severalBooleans(_ *policy, _ *statement, c *condition) string {
	return when(c.Op.Type == rule.Bool && len(c.Values) > 1,
		"has several values under Bool, which the cloud refuses; keep one")
}

func negatedInAllow(p *policy, s *statement, c *condition) string {
	// OSS prescribes this pair for a public address, whose requests have no VPC.
	if c.Key.Name == alibabaSourceVPC && slices.ContainsFunc(s.Conditions, func(other condition) bool {
		return other.Key.Name == alibabaSourceIP && other.KeyIsNeeded
	}) {
		return ""
	}
	return when(s.allows() && c.Op.Negated && c.Op.Qualifier != dialect.ForAllValues && !c.KeyIsNeeded,
		"may be left out of a request, and "+c.Op.Name+" then holds, so the allow applies"+p.demandKey(c))
}

func controlPolicyOperators(p *policy, r *report) {
	if p.asked.Use == option.Control || p.asked.Use == "" && looksLikeControl(p) {
		return
	}
	eachCondition(func(_ *policy, s *statement, c *condition, r *report) {
		if !s.own && (c.Op.IfExists || c.Op.Type == rule.Presence) {
			r.atName(c.Operator, about(c.Operator.Name,
				"is reported not to work outside control policies, so the cloud may decide otherwise; "+
					"test the key without IfExists and Null"))
		}
	})(p, r)
}

// looksLikeControl goes by the key with which a control policy spares some callers.
func looksLikeControl(p *policy) bool {
	sparesCallers := func(c condition) bool { return value.EqualFold(c.Key.Name, "acs:PrincipalARN") }
	return slices.ContainsFunc(p.statements, func(s statement) bool {
		return s.Rule.Deny && s.Principal.Node == nil && slices.ContainsFunc(s.Conditions, sparesCallers)
	})
}

func singleAddressBlock(c *condition, v *jsontree.Node) (message, remedy string) {
	address, isSingle := strings.CutSuffix(v.Text, "/32")
	if !isSingle || c.Op.Type != rule.Address || c.Key.Name != alibabaSourceIP || strings.Contains(address, ":") {
		return "", ""
	}
	return "is one address, which the cloud wants without a prefix length; write " + words.Quote(address), address
}

func sourceIPWithoutVPC(p *policy, s *statement, r *report) {
	indexOf := func(key string) int {
		return slices.IndexFunc(s.Conditions, func(c condition) bool { return c.Key.Name == key })
	}
	i := indexOf(alibabaSourceIP)
	if i >= 0 && indexOf(alibabaSourceVPC) < 0 && isBucketStatement(p, s) {
		r.atName(s.Conditions[i].Key, about(alibabaSourceIP,
			`alone does not say which network the address is in, and OSS refuses new bucket policies like this; `+
				`also test "`+alibabaSourceVPC+`"`))
	}
}

// isBucketStatement goes by the bare principal, which only bucket policies have, or
// by a principal beside an action of OSS.
func isBucketStatement(p *policy, s *statement) bool {
	return s.Principal.Node != nil && (s.Principal.Node.Kind != jsontree.Object || s.Action.Has(p.inService("oss")))
}

func unquotedValue(_ *condition, v *jsontree.Node) (message, remedy string) {
	return when(v.Kind != jsontree.String,
		"is written without quotes, and the cloud asks for them; put it in quotes"), v.Text
}

var alibabaAccount = lazily(`^([0-9*?]*|system)$`)

func alibabaFieldFault(name resourceName) string {
	isBucket := name.service == "oss" && !strings.HasPrefix(name.path, "accesspoint") &&
		!strings.HasPrefix(name.path, "resourcepool")
	switch {
	case name.service == "oss" && (name.region == "" || name.account == ""):
		return `has an empty region or account, which matches no request of OSS; start it with "acs:oss:*:*:"`
	case isBucket && !isStars(name.region):
		return `names a region, which OSS does not support in the name of a bucket; write "*" for the region`
	case name.service == "ram" && !isStars(name.region):
		return `names a region, and RAM has none; write "*" for the region`
	case !alibabaAccount().MatchString(name.account):
		return "has " + words.Quote(name.account) + ` for its account; write the account's number, or "*"`
	case isBucket:
		return bucketFault(name.path, ossBucket)
	}
	return ""
}

var (
	ossBucket = lazily(`^[a-z0-9*?-]+$`)

	alibabaBareName   = lazily(`^([0-9*?]+|arn:sts::[0-9*?]+:.+)$`)
	alibabaRole       = lazily(`^acs:ram:[^:]*:([^:]*):role/(.+)`)
	alibabaPrincipals = principalForms{
		"RAM": {lazily(`(?i)^acs:ram::[0-9*?]+:(root|\*|(user|role)/.+)$`),
			`"acs:ram::ACCOUNT:root", or end it in ":user/NAME" or ":role/NAME"`},
		"Service": {lazily(`(?i)^([0-9*]+@)?[\w.*-]+\.(aliyuncs|aliyun|alibabacloud)\.com$`),
			`a name such as "ecs.aliyuncs.com"`},
		"Federated": {lazily(`(?i)^acs:ram::[0-9*?]+:(saml|oidc)-provider/.`),
			`"acs:ram::ACCOUNT:saml-provider/NAME" or "acs:ram::ACCOUNT:oidc-provider/NAME"`},
	}
)

func alibabaPrincipalFault(s *statement, key, entry string) string {
	isOSS := func(action string) bool { return strings.HasPrefix(value.Lower(action), "oss:") }
	if key != "" || !s.Action.Has(isOSS) || alibabaBareName().MatchString(entry) {
		return alibabaPrincipals.fault(key, entry)
	}
	const reason = "is not how a bucket policy names a caller; write "
	if role := alibabaRole().FindStringSubmatch(entry); role != nil {
		return reason + words.Quote("arn:sts::"+role[1]+":assumed-role/"+role[2]+"/*")
	}
	return reason + `the number of the account or the user, or "arn:sts::ACCOUNT:assumed-role/ROLE/*"`
}
