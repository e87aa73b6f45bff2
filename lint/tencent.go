package lint

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

var tencentCloud = cloud{
	scheme: "qcs:", shape: "qcs:project:service:region:account:resource", exactActions: true,
	keys: []knownKey{
		{"qcs:ip", rule.Address}, {"qcs:current_time", rule.Date}, {"cos:secure-transport", rule.Bool},
		{"qcs:resource_tag", rule.Text}, {"qcs:request_tag", rule.Text}, {"cos:prefix", rule.Text},
	},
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

var tencentAccount = regexp.MustCompile(`^(\*?$|ui[nd]/.)`)

func accountForm(name resourceName) string {
	return when(!tencentAccount.MatchString(name.account), `has an account that no request carries; write "uin/N", "uid/N", "*" or nothing`)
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
var endsInAppID = regexp.MustCompile(`(-[0-9]+|\*[0-9]*|\})$`)

func cosBucketName(name resourceName) string {
	switch bucket, _, _ := strings.Cut(name.path, "/"); {
	case strings.HasPrefix(name.path, rule.OwnerFirstPrefix):
		return ""
	case strings.Contains(bucket, "."):
		return `has a domain name for its bucket, which no request carries; write "BUCKET-APPID"`
	default:
		return when(!endsInAppID.MatchString(bucket), `has a bucket without its APPID, which no request carries; write "BUCKET-APPID"`)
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
	return when(variables.MatchString(name.path), "has a variable in a COS path, which verdict fills in but the cloud does not; write the value out")
}
