package lint

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

var tencentRules = []definition{
	{
		code: "negated-in-deny", find: eachKey(negatedInDeny),
		summary: "A deny with a negated operator misses a request that lacks the key.",
		example: example{tencent, `"effect": "deny", "condition": {"ip_not_equal": {"qcs:ip": "192.0.2.0/24"}}`,
			"equal", "equal_if_exist"},
	},
	{
		code: "if-exist-in-allow", find: eachKey(ifExistInAllow),
		summary: "An allow with _if_exist admits a request that lacks the key.",
		example: example{tencent, `"condition": {"ip_equal_if_exist": {"qcs:ip": "192.0.2.0/24"}}`, "_if_exist", ""},
	},
	{
		code: "deny-public", find: denyPublic,
		summary: "A deny names a public entry, which the cloud does not apply to signed callers.",
		text:    "The public entries are `anyone` and `anonymous`.",
		example: example{tencent, `"effect": "deny", "principal": {"qcs": "qcs::cam::anyone:anyone"}, "resource": "*"`,
			`{"qcs": "qcs::cam::anyone:anyone"}`, `"*"`},
	},
	{
		code: "upper-case-service", find: eachAction(upperCaseService),
		summary: "The service of an action has an upper-case letter.",
		text:    "Actions are case-sensitive, and services are in lower case.",
		example: example{tencent, `"action": "COS:GetObject"`, "COS", "cos"},
	},
	{
		code: "project-segment", find: eachShapedResource(projectSegment),
		summary: "A resource has a project, which is a legacy field.",
		text:    "Requests carry `id/0` or nothing there.",
		example: example{tencent, `"action": "cvm:StopInstances", "resource": "qcs:id/7:cvm:::instance/*"`,
			"id/7", ""},
	},
	{
		code: "short-region", find: eachShapedResource(shortRegion),
		summary: "A resource has the short name of a region.",
		text:    "The cloud accepts it, but verdict compares regions as text. VOD's `auto` passes.",
		example: example{tencent, `"action": "cvm:StopInstances", "resource": "qcs::cvm:gz::instance/*"`,
			"gz", "ap-guangzhou"},
	},
	{
		code: "account-form", find: eachShapedResource(accountForm),
		summary: "The account of a resource is not empty, *, uin/... or uid/....",
		example: example{tencent, `"resource": "qcs::cos::1250000000:photos-1250000000/*"`, "::125", "::uid/125"},
	},
	{
		code: "cos-uin", find: eachCOSResource(cosUIN),
		summary: "A COS resource names its account with uin/.",
		text:    "COS goes by the APPID, which is another number.",
		example: example{tencent, `"resource": "qcs::cos::uin/100000000001:photos-1250000000/*"`,
			"uin/100000000001", "uid/1250000000"},
	},
	{
		code: "cos-bucket-name", find: eachCOSResource(cosBucketName),
		summary: "A COS bucket lacks its -APPID, or is written as a domain name.",
		example: example{tencent, `"resource": "qcs::cos::uid/1250000000:photos/*"`, "photos", "photos-1250000000"},
	},
	{
		code: "cos-directory", find: eachCOSResource(cosDirectory),
		summary: "A COS directory ends in / with no *, so it covers none of its objects.",
		text:    "`BUCKET-APPID/` is the bucket itself, and passes.",
		example: example{tencent, `"resource": "qcs::cos::uid/1250000000:photos-1250000000/2031/"`,
			"2031/", "2031/*"},
	},
	{
		code: "cos-variable", find: eachCOSResource(cosVariable),
		summary: "A COS path has a variable, which the cloud does not fill in.",
		text:    "verdict does.",
		example: example{tencent, `"resource": "qcs::cos::uid/1250000000:photos-1250000000/${uin}/*"`,
			"${uin}", "100000000002"},
	},
	{
		code: "cos-unencoded-value", find: eachValue(cosUnencodedValue),
		summary: "A value that COS compares URL-encoded is not encoded.",
		text:    "The keys are `cos:prefix` and `cos:response-content-type`.",
		example: example{tencent, `"action": "cos:GetBucket", "condition": {"string_like": {"cos:prefix": "sales/*"}}`,
			"/", "%2F"},
	},
}

func negatedInDeny(p *policy, s *statement, c *condition) string {
	if s.allows() || !c.Op.Negated || c.Op.IfExists {
		return ""
	}
	return fmt.Sprintf("may be left out of a request, and %s then fails, so the request escapes the deny; use %s",
		c.Op.Name, p.Dialect.OperatorName(c.Op.Camel, c.Op.Qualifier, true))
}

func ifExistInAllow(p *policy, s *statement, c *condition) string {
	if !s.allows() || !c.Op.IfExists || c.KeyIsNeeded {
		return ""
	}
	return fmt.Sprintf("may be left out of a request, and %s then holds, so the allow applies; use %s",
		c.Op.Name, p.Dialect.OperatorName(c.Op.Camel, c.Op.Qualifier, false))
}

func denyPublic(p *policy, r *report) {
	for i := range p.statements {
		s := &p.statements[i]
		if s.Rule.Deny && s.Rule.Principal != nil && s.Rule.Principal.Everyone == rule.Public {
			r.atName(p.principalOf(s).Node,
				`the cloud does not apply a deny on a public entry to signed callers; write "*", or name the callers`)
		}
	}
}

func upperCaseService(p *policy, action string) string {
	service, _, ok := strings.Cut(p.bareAction(action), ":")
	if lower := value.Lower(service); ok && lower != service {
		return "matches no action of the cloud, whose services are in lower case; write " + words.Quote(lower+":")
	}
	return ""
}

func projectSegment(name resourceName) string {
	return when(!isStars(name.project),
		`has a project, which most requests do not carry; leave it empty, as in "qcs::cvm:..."`)
}

// shortRegion passes over "auto", which is how VOD names its own storage.
func shortRegion(name resourceName) string {
	return when(name.region != "" && name.region != "auto" && !strings.ContainsAny(name.region, "-*$"),
		`has the short name of a region, which does not match the full one; write a name such as "ap-guangzhou"`)
}

var tencentAccount = lazily(`^(\*?$|ui[nd]/.)`)

func accountForm(name resourceName) string {
	_, number, _ := strings.Cut(name.account, "/")
	if strings.Trim(number, "0123456789*") != "" && !strings.Contains(number, "${") {
		return "has the account " + words.Quote(name.account) +
			`, which is not a number; write "uin/N" for an account's ID, or "uid/N" for its APPID`
	}
	return when(!tencentAccount().MatchString(name.account),
		`has an account that no request carries; write "uin/N", "uid/N", "*" or nothing`)
}

func eachCOSResource(test func(resourceName) string) finder {
	return eachShapedResource(func(name resourceName) string {
		if name.service != "cos" {
			return ""
		}
		return test(name)
	})
}

func cosUIN(name resourceName) string {
	return when(strings.HasPrefix(name.account, "uin/"),
		`names its account with "uin/", but COS goes by the APPID; write "uid/APPID"`)
}

// endsInAppID also takes a wildcard or a variable for one.
var endsInAppID = lazily(`(-[0-9]+|\*[0-9]*|\})$`)

func cosBucketName(name resourceName) string {
	switch bucket, _, _ := strings.Cut(name.path, "/"); {
	case strings.HasPrefix(name.path, rule.OwnerFirstPrefix):
		return ""
	case strings.Contains(bucket, "."):
		return `has a domain name for its bucket, which no request carries; write "BUCKET-APPID"`
	default:
		return when(!endsInAppID().MatchString(bucket),
			`has a bucket without its APPID, which no request carries; write "BUCKET-APPID"`)
	}
}

// cosDirectory passes over "BUCKET-APPID/", which is the bucket itself.
func cosDirectory(name resourceName) string {
	slashesOfBucket := 1
	if strings.HasPrefix(name.path, rule.OwnerFirstPrefix) {
		slashesOfBucket = strings.Count(rule.OwnerFirstPrefix+"APPID/BUCKET/", "/")
	}
	return when(strings.HasSuffix(name.path, "/") && strings.Count(name.path, "/") > slashesOfBucket,
		`ends in "/", which matches that one key and nothing under it; add "*"`)
}

func cosVariable(name resourceName) string {
	return when(variables().MatchString(name.path),
		"has a variable in a COS path, which verdict fills in but the cloud does not; write the value out")
}

// cosParameters are the keys whose values come from a request's query.
var cosParameters = []string{"cos:prefix", "cos:response-content-type"}

var unencoded = lazily(`/|[^\x21-\x7e]+`)

func cosUnencodedValue(_ *policy, c *condition, v *jsontree.Node) string {
	if c.Op.Type != rule.Text || !slices.Contains(cosParameters, c.Key.Name) || !unencoded().MatchString(v.Text) {
		return ""
	}
	return "is compared with a URL-encoded value, so it never matches; write " +
		words.Quote(unencoded().ReplaceAllStringFunc(v.Text, url.PathEscape))
}

// tencentFieldFault finds a COS path whose APPID is not that of its account.
func tencentFieldFault(name resourceName) string {
	appID, _ := strings.CutPrefix(name.account, "uid/")
	path, ownerFirst := strings.CutPrefix(name.path, rule.OwnerFirstPrefix)
	owner, _, _ := strings.Cut(path, "/")
	if !ownerFirst {
		owner = owner[strings.LastIndexByte(owner, '-')+1:]
	}
	const leastDigits = 6 // fewer are part of a name that lacks its APPID
	return when(name.service == "cos" && value.IsDigits(appID) && value.IsDigits(owner) && len(owner) >= leastDigits &&
		owner != appID,
		"has one APPID in its account and another in its bucket, which no request does; write the same one in both")
}

var tencentPrincipal = lazily(`^(qcs::cam::(anyone:anyone|anonymous:anonymous|uin/[0-9]+:(root|(uin|groupid)/[0-9]+|` +
	`(roleName|role|[a-z]+-provider)/.+))|[\w-]+(\.[\w-]+){2,})$`)

func tencentPrincipalFault(_ *statement, _, entry string) string {
	return when(!tencentPrincipal().MatchString(entry),
		`names no caller of the cloud; `+
			`write "qcs::cam::uin/OWNER:uin/USER" with their numbers, or a service such as "scf.qcloud.com"`)
}
