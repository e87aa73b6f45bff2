package lint

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/document"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// awsFormRules are about what verdict reads and AWS refuses. They leave alone the
// policies of a user's own service, which AWS never sees.
var awsFormRules = []definition{
	{
		code: "letter-case", find: letterCase,
		summary: "A member, an effect or an operator is not in the letter case that the cloud demands.",
		text:    "verdict reads any, and `verdict fmt` writes the cloud's.",
		example: example{aws, `"Effect": "allow"`, "allow", "Allow"},
	},
	{
		code: "sid-characters", find: sidCharacters,
		summary: "A Sid in a policy of IAM has more than letters and digits.",
		text: "That holds for identity and trust policies, and the letters must be ASCII. Those of buckets and " +
			"other resources may have more.",
		example: example{aws, `"Sid": "read-photos"`, "read-photos", "ReadPhotos"},
	},
	{
		code: "misplaced-resource", find: eachStatement(misplacedResource),
		summary: "A trust policy has a resource, or a bucket policy has none.",
		example: example{aws, `"Principal": {"Service": "ec2.amazonaws.com"}, "Action": "sts:AssumeRole", ` +
			`"Resource": "*"`,
			`, "Resource": "*"`, ""},
	},
}

func (p *policy) isAllOwn() bool {
	return !slices.ContainsFunc(p.statements, func(s statement) bool { return !s.own })
}

func letterCase(p *policy, r *report) {
	if p.isAllOwn() {
		return
	}
	fault := func(written, want string) string {
		if written == want {
			return ""
		}
		return about(written, "is in a letter case that AWS refuses; write "+words.Quote(want)+", as verdict fmt does")
	}
	members := func(object *jsontree.Node, spell func(string) string) {
		for _, n := range document.Items(object) {
			r.atName(n, fault(n.Name, spell(n.Name)))
		}
	}
	members(&p.Tree.Root, spelling(p.Dialect.PolicyMembers))
	for _, s := range p.statements {
		members(s.Node, spelling(p.Dialect.StatementMembers))
		effect := document.Member(s.Node, dialect.Effect)
		r.atValue(effect, fault(effect.Text, spelling([]string{dialect.Allow, dialect.Deny})(effect.Text)))
		if n := s.Principal.Node; n != nil && n.Kind == jsontree.Object {
			members(n, spelling(p.Dialect.PrincipalKeys))
		}
		spellOperator := func(name string) string { return p.Dialect.Operator(name).Name }
		members(document.Member(s.Node, dialect.Conditions), spellOperator)
	}
}

func spelling[Word ~string](known []Word) func(string) string {
	return func(name string) string {
		word, _ := dialect.Find(known, name)
		return string(word)
	}
}

var sidWord = lazily(`[A-Za-z0-9]+`)

// sidCharacters passes over the policies of resources, since S3, KMS and others take
// any Sid.
func sidCharacters(p *policy, r *report) {
	isIAMs := func(s statement) bool {
		return s.Principal.Node == nil || p.isTrust(&s)
	}
	if p.isAllOwn() || slices.ContainsFunc(p.statements, func(s statement) bool { return !isIAMs(s) }) {
		return
	}
	taken := map[string]bool{}
	for _, s := range p.statements {
		taken[s.Written.Sid] = true
	}
	for _, s := range p.statements {
		sid := s.Written.Sid
		if sidWord().FindString(sid) == sid {
			continue
		}
		var joined strings.Builder
		for _, word := range sidWord().FindAllString(sid, -1) {
			joined.WriteString(strings.ToUpper(word[:1]) + word[1:])
		}
		const reason = "has more than ASCII letters and digits, which IAM refuses in a Sid; "
		node, remedy := document.Member(s.Node, dialect.Sid), joined.String()
		if remedy == "" || taken[remedy] || strings.ContainsFunc(sid, func(r rune) bool { return r >= 0x80 }) {
			r.atValue(node, about(sid, reason+"rename it"))
		} else {
			r.mendable(node, about(sid, reason+"write "+words.Quote(remedy)), remedy)
			taken[remedy] = true
		}
	}
}

// isTrust reports whether s says who may take a role. The policy of an endpoint for
// STS looks the same, but names every caller.
func (p *policy) isTrust(s *statement) bool {
	isOther := func(action string) bool { return !strings.HasPrefix(p.bareAction(action), "sts:") }
	namesCallers := s.Rule.Principal != nil && s.Rule.Principal.Everyone == 0
	return namesCallers && !p.asked.IsCeiling && !s.Action.Not && !s.Action.Has(isOther)
}

func misplacedResource(p *policy, s *statement, r *report) {
	if s.Resource.Node != nil && p.isTrust(s) {
		r.atName(s.Resource.Node, "a trust policy is about its own role, and IAM refuses a resource in it; remove it")
	} else if entry := s.Action.Find(p.inService("s3")); s.Resource.Node == nil && !s.own && entry != nil {
		r.atValue(entry, about(entry.Text, `stands in a statement without a resource, which S3 refuses; add "Resource"`))
	}
}

var (
	awsPartition = lazily(`^aws(-cn|-us-gov|-iso(-[a-z])?|-eusc)?$`)
	awsRegion    = lazily(`^([a-z]{2,4}(-[a-z]+)+-[0-9]+|global|unspecified)$`)
	s3Bucket     = lazily(`^[\w.*?-]+$`) // the oldest buckets may have capitals

	// s3Regional starts the paths of S3 that have a region or an account.
	s3Regional = lazily(`^(accesspoint|job|storage-lens|async-request|access-grants|[*?])`)

	// awsRegional are services all of whose names have both.
	awsRegional = strings.Fields("dynamodb sqs sns lambda kms secretsmanager logs ecr ecs kinesis states")
)

func awsFieldFault(name resourceName) string {
	isLiteral := func(field string) bool { return field != "" && !strings.ContainsAny(field, "*?") }
	isBucket := name.service == "s3" && !s3Regional().MatchString(name.path)
	switch {
	case !strings.ContainsAny(name.project, "*?") && !awsPartition().MatchString(name.project):
		return "has the partition " + words.Quote(name.project) +
			`, which does not exist; write "aws", "aws-cn" or "aws-us-gov"`
	case name.service != value.Lower(name.service):
		return "has capitals in its service, and no ARN does; write " + words.Quote(value.Lower(name.service))
	case isBucket && (isLiteral(name.region) || isLiteral(name.account)):
		return "has a region or an account, and the ARN of a bucket has neither; write " +
			words.Quote("arn:"+name.project+":s3:::"+name.path)
	case isBucket:
		return bucketFault(name.path, s3Bucket)
	case name.service == "iam" && isLiteral(name.region):
		return "names a region, and IAM has none; leave that field empty"
	case isLiteral(name.region) && !awsRegion().MatchString(name.region):
		return "has " + words.Quote(name.region) + ` for its region; write one such as "eu-west-1", or "*"`
	case isLiteral(name.account) && !awsAccount().MatchString(name.account):
		return "has " + words.Quote(name.account) + ` for its account; write the account's 12 digits, or "*"`
	case (name.region == "" || name.account == "") && slices.Contains(awsRegional, name.service):
		return "has an empty region or account, which no ARN of " + name.service + ` has; write "*" for any`
	}
	return ""
}

// awsAccount also takes the words that stand for AWS itself, such as "aws".
var awsAccount = lazily(`^([0-9]{12}|aws[\w-]*|amazon|lambda|cloudfront|partner|verified-access)$`)

var awsPrincipals = principalForms{
	"AWS": {
		lazily(`^([0-9]{12}|A[A-Z0-9]{15,}|arn:aws[a-z-]*:(iam::([0-9]{12}|cloudfront):(root|(user|role)/.+)|` +
			`sts::[0-9]{12}:(self|federated-user/.+|assumed-role/.+/.+)))$`),
		"an account's 12 digits, or the ARN of its root, a user, a role or a session (a group cannot be a principal)",
	},
	"Service": {
		lazily(`^[\w.-]+\.(amazonaws\.com(\.cn)?|amazon\.com|aws\.internal|ic\.gov|sgov\.gov|amazonaws\.eu|aws)$`),
		`a name such as "ec2.amazonaws.com"`,
	},
	"Federated": {lazily(`^(arn:aws[a-z-]*:iam::[0-9]{12}:(saml|oidc)-provider/.+|[\w-]+(\.[\w-]+)+)$`),
		"the ARN of a SAML or an OIDC provider"},
	"CanonicalUser": {lazily(`^[0-9a-f]{64,}$`), "an ID of 64 hexadecimal digits"},
}

func awsPrincipalFault(_ *statement, key, entry string) string {
	return awsPrincipals.fault(key, entry)
}
