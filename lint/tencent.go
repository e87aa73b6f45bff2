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

var tencentCloud = cloud{
	scheme: "qcs:", shape: "qcs:project:service:region:account:resource", exactActions: true,
	keyPrefix:  "qcs",
	storage:    storage{"cos", "qcs::cos:REGION:uid/APPID:"},
	identity:   identity{"cam", []string{"cam:AttachUserPolicy", "cam:AttachRolePolicy"}, "cam:PassRole"},
	famous:     []string{"cvm", "vpc", "cdb", "scf", "tke", "cls"},
	products:   map[string]string{"billing": "finance", "cbs": "cvm", "mysql": "cdb", "eip": "cvm"},
	fieldFault: tencentFieldFault, principalFault: tencentPrincipalFault,
}

var tencentRules = []row{
	{"negated-in-deny", warning, on(tencent), eachKey(negatedInDeny),
		"A deny with a negated operator misses a request that lacks the key."},
	{"if-exist-in-allow", warning, on(tencent), eachKey(ifExistInAllow),
		"An allow with _if_exist admits a request that lacks the key."},
	{"deny-public", warning, on(tencent), denyPublic,
		"A deny names a public entry, which the cloud does not apply to signed callers."},
	{"upper-case-service", warning, on(tencent), eachAction(upperCaseService),
		"The service of an action has an upper-case letter."},
	{"project-segment", warning, on(tencent), eachShapedResource(projectSegment),
		"A resource has a project, which is a legacy field."},
	{"short-region", warning, on(tencent), eachShapedResource(shortRegion),
		"A resource has the short name of a region."},
	{"account-form", warning, on(tencent), eachShapedResource(accountForm),
		"The account of a resource is not empty, *, uin/... or uid/...."},
	{"cos-uin", warning, on(tencent), eachCOSResource(cosUIN),
		"A COS resource names its account with uin/."},
	{"cos-bucket-name", warning, on(tencent), eachCOSResource(cosBucketName),
		"A COS bucket lacks its -APPID, or is written as a domain name."},
	{"cos-directory", warning, on(tencent), eachCOSResource(cosDirectory),
		"A COS directory ends in / with no *, so it covers none of its objects."},
	{"cos-variable", warning, on(tencent), eachCOSResource(cosVariable),
		"A COS path has a variable, which the cloud does not fill in."},
	{"cos-unencoded-value", warning, on(tencent), eachValue(cosUnencodedValue),
		"A value that COS compares URL-encoded is not encoded."},
}

func negatedInDeny(p *policy, s *statement, c *condition) string {
	if s.allows() || !c.op.Negated || c.op.IfExists {
		return ""
	}
	return fmt.Sprintf("may be left out of a request, and %s then fails, so the request escapes the deny; use %s",
		c.op.Name, p.operator(c.op.Camel, c.op.Qualifier, true))
}

func ifExistInAllow(p *policy, s *statement, c *condition) string {
	if !s.allows() || !c.op.IfExists || c.keyIsNeeded {
		return ""
	}
	return fmt.Sprintf("may be left out of a request, and %s then holds, so the allow applies; use %s",
		c.op.Name, p.operator(c.op.Camel, c.op.Qualifier, false))
}

func denyPublic(p *policy, r *report) {
	for i := range p.statements {
		if s := &p.statements[i]; s.rule.Deny && s.rule.Principal != nil && s.rule.Principal.Everyone == rule.Public {
			r.atName(p.principalOf(s).node, `the cloud does not apply a deny on a public entry to signed callers; write "*", or name the callers`)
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
	return when(!isStars(name.project), `has a project, which most requests do not carry; leave it empty, as in "qcs::cvm:..."`)
}

// shortRegion passes over "auto", which is how VOD names its own storage.
func shortRegion(name resourceName) string {
	return when(name.region != "" && name.region != "auto" && !strings.ContainsAny(name.region, "-*$"),
		`has the short name of a region, which does not match the full one; write a name such as "ap-guangzhou"`)
}

var tencentAccount = lazily(`^(\*?$|ui[nd]/.)`)

func accountForm(name resourceName) string {
	if _, number, ok := strings.Cut(name.account, "/"); ok && strings.Trim(number, "0123456789*") != "" && !strings.Contains(number, "${") {
		return "has the account " + words.Quote(name.account) + `, which is not a number; write "uin/N" for an account's ID, or "uid/N" for its APPID`
	}
	return when(!tencentAccount().MatchString(name.account), `has an account that no request carries; write "uin/N", "uid/N", "*" or nothing`)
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
	return when(strings.HasPrefix(name.account, "uin/"), `names its account with "uin/", but COS goes by the APPID; write "uid/APPID"`)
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
		return when(!endsInAppID().MatchString(bucket), `has a bucket without its APPID, which no request carries; write "BUCKET-APPID"`)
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
	return when(variables().MatchString(name.path), "has a variable in a COS path, which verdict fills in but the cloud does not; write the value out")
}

// cosParameters are the keys whose values come from a request's query.
var cosParameters = []string{"cos:prefix", "cos:response-content-type"}

var unencoded = lazily(`/|[^\x21-\x7e]+`)

func cosUnencodedValue(_ *policy, c *condition, v *jsontree.Node) string {
	if c.op.Type != rule.Text || !slices.Contains(cosParameters, c.key.Name) || !unencoded().MatchString(v.Text) {
		return ""
	}
	return "is compared with a URL-encoded value, so it never matches; write " + words.Quote(unencoded().ReplaceAllStringFunc(v.Text, url.PathEscape))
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
	return when(name.service == "cos" && value.IsDigits(appID) && value.IsDigits(owner) && len(owner) >= leastDigits && owner != appID,
		"has one APPID in its account and another in its bucket, which no request does; write the same one in both")
}

var tencentPrincipal = lazily(`^(qcs::cam::(anyone:anyone|anonymous:anonymous|uin/[0-9]+:(root|(uin|groupid)/[0-9]+|(roleName|role|[a-z]+-provider)/.+))|[\w-]+(\.[\w-]+){2,})$`)

func tencentPrincipalFault(_ *statement, _, entry string) string {
	return when(!tencentPrincipal().MatchString(entry),
		`names no caller of the cloud; write "qcs::cam::uin/OWNER:uin/USER" with their numbers, or a service such as "scf.qcloud.com"`)
}
