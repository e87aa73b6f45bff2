package dialect

import (
	"regexp"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// aws is AWS IAM; see docs/aws.md.
var aws = Dialect{
	Name: "aws", Title: "AWS", Versions: []string{"2012-10-17", "2008-10-17"}, ImpliedVersion: "2008-10-17",

	PolicyMembers:    []Member{Version, ID, Statements},
	StatementMembers: []Member{Sid, Effect, Principal, NotPrincipal, Action, NotAction, Resource, NotResource, Conditions},
	EmptyConditions:  true,
	FoldKeys:         true,

	PrincipalKeys: []string{"AWS", "Service", "Federated", "CanonicalUser"},
	BareList:      true,

	action: anyCaseAction, resource: awsResource, principal: awsPrincipal, spared: awsSpared,

	operators: operatorGrammar{
		severalAreUnknown: true, anyValueIgnoresIf: true, presenceIsQualified: true,
		extra: []Base{
			{Camel: "BinaryEquals", Type: rule.Binary},
			{Camel: "ArnEquals", Type: rule.ARN, Like: true},
			{Camel: "ArnLike", Type: rule.ARN, Like: true},
			{Camel: "ArnNotEquals", Type: rule.ARN, Like: true, Negated: true},
			{Camel: "ArnNotLike", Type: rule.ARN, Like: true, Negated: true},
		},
	}.table(),
	likeWildcards: starAndOne,
	dates:         value.DateForm{Epoch: true, Month: true},
	variables:     map[string]variableReader{"2012-10-17": awsVariable},

	Layers: Layers{order: awsOrder, BoundarySparesNobody: true},
}

func awsResource(entry string, read patternReader) ([]rule.Name, error) {
	p, err := read(entry, starAndOne)
	if strings.HasPrefix(entry, "arn:") && strings.Count(p.Text, ":") < 5 && !strings.HasSuffix(p.Text, rule.Star) {
		p.Text += ":" + rule.Star
	}
	return whole(p), err
}

var (
	awsEscape = regexp.MustCompile(`^ *([*?$]) *}`)
	awsKeyed  = regexp.MustCompile(`^ *([^{}$,' ][^{}$,']*?) *(, *'([^']*)' *)?}`)
)

func awsVariable(text string) (rule.Pattern, string, error) {
	if m := awsEscape.FindStringSubmatch(text); m != nil {
		return rule.Pattern{Text: m[1]}, text[len(m[0]):], nil
	}
	m := awsKeyed.FindStringSubmatch(text)
	if m == nil {
		return rule.Pattern{}, "", refuse(CodeBadVariable, "has a malformed variable; want ${key}, ${key, 'default'}, ${*}, ${?} or ${$}")
	}
	v := rule.Variable{Key: rule.Key{Name: value.Lower(m[1]), Fold: true}, Written: m[1], IfMissing: rule.MatchNothing}
	if m[2] != "" {
		v.IfMissing, v.Default = rule.UseDefault, m[3]
	}
	return rule.Pattern{Text: rule.Slot, Vars: []rule.Variable{v}}, text[len(m[0]):], nil
}

func isAWSAccount(text string) bool { return len(text) == 12 && value.IsDigits(text) }

// splitIAMName reads arn:PARTITION:iam::ACCOUNT:NAME. A bare account is its root.
func splitIAMName(entry string) (partition, account, name string) {
	if isAWSAccount(entry) {
		return "", entry, "root"
	}
	f := strings.SplitN(entry, ":", 6)
	if len(f) < 6 || f[0] != "arn" || f[2] != "iam" || f[3] != "" || !isAWSAccount(f[4]) {
		return "", "", ""
	}
	return f[1], f[4], f[5]
}

func inAnyPartition(service, account, name string, via rule.Via) rule.Name {
	arn := rule.Pattern{Text: "arn:" + rule.Star + ":" + service + "::" + account + ":" + name}
	return rule.Name{Fields: cutFields(arn, "", 5), Via: via}
}

func awsPrincipal(key, entry string, into *rule.Element) error {
	underAWS := key == "" || key == "AWS"
	partition, account, name := splitIAMName(entry)
	switch {
	case underAWS && entry == "*":
		into.Everyone |= rule.Direct
	case strings.Contains(entry, "*"):
		return errPrincipalWildcard
	case underAWS && name == "root":
		reach(into, rule.Account, account)
		into.Names = append(into.Names,
			inAnyPartition("iam", account, rule.Star, rule.Account), inAnyPartition("sts", account, rule.Star, rule.Account))
	case underAWS && strings.HasPrefix(name, "role/"):
		role := name[strings.LastIndexByte(name, '/')+1:] // a session's name omits the path
		reach(into, rule.Role, entry, "arn:"+partition+":sts::"+account+":assumed-role/"+role+"/"+rule.Star)
	default:
		reach(into, rule.Direct, entry)
	}
	return nil
}

// awsSpared wants an equal name: an account does not spare its users, nor a role
// its sessions.
func awsSpared(key, entry string, into *rule.Element) error {
	switch _, account, name := splitIAMName(entry); {
	case strings.Contains(entry, "*"):
		return awsPrincipal(key, entry, into)
	case entry == account:
		into.Names = append(into.Names, inAnyPartition("iam", account, "root", rule.Direct))
	case name == "root":
		reach(into, rule.Direct, account)
	}
	reach(into, rule.Direct, entry)
	return nil
}

func awsLayers(f *Facts) Ruling {
	// 1. A deny in any layer.
	if ruling, ok := f.denied(); ok {
		return ruling
	}
	// 2. Every level of control must allow.
	if ruling, ok := f.stoppedBy(ControlLayer); ok {
		return ruling
	}
	var ruling Ruling
	switch {
	case f.CrossAccount: // 3. A grant of any reach, and the identity layer.
		ruling = f.byBoth(acrossAccounts)
	case f.Of[ResourceLayer] != NotGiven && f.Grant == 0 && awsNeedsConsent(&f.Call): // 4.
		return f.byResource(anyGrant, "a role's trust policy or a key's policy must itself allow, whatever the identity layer says")
	case f.Grant&rule.Direct != 0: // 5.
		return f.byResource(rule.Direct, "in one account, a grant that names the caller is enough, whatever the boundary and the session say")
	default: // 6. The identity layer, or a grant to the role.
		ruling = f.byEither(rule.Role)
	}
	// Steps 3 and 6 also need the ceilings to pass. 7. Nothing else allows.
	if ceiling, ok := f.stoppedBy(BoundaryLayer, SessionLayer); ok && ruling.Result == Allows {
		return ceiling
	}
	return ruling
}

// awsNeedsConsent reports whether a role's trust policy or a key's policy governs c.
func awsNeedsConsent(c *Call) bool {
	if hasPrefixFold(c.Action, "kms:") {
		return strings.HasPrefix(c.Resource, "arn:") && strings.Contains(c.Resource, ":key/")
	}
	return hasPrefixFold(c.Action, "sts:AssumeRole") || value.EqualFold(c.Action, "sts:TagSession") ||
		value.EqualFold(c.Action, "sts:SetSourceIdentity") || value.EqualFold(c.Action, "sts:SetContext")
}
