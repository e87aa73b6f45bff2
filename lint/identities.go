package lint

import (
	"slices"
	"strings"
	"sync"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/words"
)

// identityRules are about allows that let a caller become somebody else.
var identityRules = []definition{
	{
		code: "identity-control", find: eachStatement(identityControl),
		summary: "A statement gives control over every identity, and so over everything.",
		text: "The caller can attach a policy to any identity (or to itself), rewrite or roll back any policy, " +
			"join any group, make any user's key or password, edit any role's trust, or pass any role with no " +
			"condition. It passes if the statement names the targets, or tests a tag or a key of the identity " +
			"service, such as `iam:PermissionsBoundary`.",
		example: example{alibaba, `"Action": "ram:*", "Resource": "*"`, "ram:*", "ram:List*"},
	},
	{
		code: "unchecked-subject", find: eachStatement(uncheckedSubject),
		clouds: only(alibaba, tencent, aws), needs: option.Conditions,
		summary: "A role trusts an OIDC provider without testing the token's subject.",
		text: "Any workload that the provider signs for can take the role; with GitHub, that is every " +
			"repository. It passes if it tests another claim about the caller, or an audience of your own " +
			"that the provider does not hand to anyone who asks.",
		example: example{aws, `"Principal": {"Federated": "arn:aws:iam::111122223333:oidc-provider/gitlab.com"},
				"Action": "sts:AssumeRoleWithWebIdentity",
				"Condition": {"StringLike": {"gitlab.com:sub": "*"}}`,
			`"*"`, `"project_path:acme/site:*"`},
	},
}

// gains has the message for each kind of way that is enough by itself, if it is open for
// every user, group, role or policy.
var gains = map[dialect.WayKind]string{
	dialect.AttachPolicy: "give any policy to any identity, and so become an administrator; " +
		"list the actions, and the users or roles that they are for",
	dialect.RewritePolicy:  "rewrite any policy, its own too, and so become an administrator; name the policies",
	dialect.SwitchVersion:  "bring back any old version of any policy, and so regain its rights; name the policies",
	dialect.JoinGroup:      "join any group, and so become an administrator if one has that right; name the groups",
	dialect.SetCredentials: "make a key or a password for any user, and so act as an administrator; name the users",
	dialect.EditTrust:      "make any role trust it, and so act as an administrator; name the roles",
	dialect.PassRole:       "hand any role to a service, and so use that role's rights; name the roles",
}

func identityControl(p *policy, s *statement, r *report) {
	if !s.allows() || s.Action.Not || s.Resource.Not || p.isNarrowed(s) {
		return
	}
	if slices.ContainsFunc(s.Conditions, p.testsIdentities) {
		return
	}
	ways := sync.OnceValue(func() []dialect.Way { return p.waysOpenedBy(s) })
	everywhere := s.Resource.Has(p.isEveryResource)
	for i, entry := range s.Action.Entries {
		if !p.mayNameIdentityService(entry.Text, s.actions[i]) || everywhere && p.isEveryAction(entry.Text) {
			continue // the last is the case of allow-everything
		}
		glob := vocab.ActionGlob(p.Dialect.Name, entry.Text)
		for _, way := range ways() {
			if slices.ContainsFunc(way.Actions, glob.Match) {
				r.atValue(entry, about(entry.Text, "lets the caller "+gains[way.Kind]))
				break
			}
		}
	}
}

func (p *policy) testsIdentities(c condition) bool {
	return value.HasPrefixFold(c.Key.Name, p.Dialect.Identities.Service+":")
}

// mayNameIdentityService is false for an entry of a user's own service, whatever its name.
func (p *policy) mayNameIdentityService(entry string, known knownAction) bool {
	if known.service != nil {
		return !known.service.Own && known.service.Name == p.Dialect.Identities.Service
	}
	service, _, _ := strings.Cut(entry, ":")
	return strings.Contains(service, "*")
}

// waysOpenedBy returns the ways for which the resources and conditions of an allow are
// wide enough, without the actions that the policy denies.
func (p *policy) waysOpenedBy(s *statement) (ways []dialect.Way) {
	for _, way := range p.undeniedWays() {
		isWide := s.Resource.Has(func(resource string) bool {
			return p.isEveryTarget(resource, &way) || p.isTheCaller(resource, &way)
		})
		if isWide && (way.Kind != dialect.PassRole || len(s.Conditions) == 0) {
			ways = append(ways, way)
		}
	}
	return ways
}

func (p *policy) findUndeniedWays() (ways []dialect.Way) {
	for _, way := range p.Dialect.Identities.Ways {
		if gains[way.Kind] == "" {
			continue
		}
		actions := slices.Clone(way.Actions)
		for _, deny := range p.denies {
			if p.closes(deny, &way) {
				actions = slices.DeleteFunc(actions, func(action string) bool { return p.deniesAction(deny, action) })
			}
		}
		way.Actions = actions
		ways = append(ways, way)
	}
	return ways
}

// closes reports whether a deny, if it has a way's action, leaves at most some named
// targets, policies or boundaries.
func (p *policy) closes(deny *statement, way *dialect.Way) bool {
	isLoose := func(c condition) bool { return !c.Op.Negated || !p.testsIdentities(c) }
	if !bindsEveryCaller(deny) || slices.ContainsFunc(deny.Conditions, isLoose) {
		return false
	}
	listsAll := deny.Resource.Has(func(resource string) bool { return p.isEveryTarget(resource, way) })
	return listsAll != deny.Resource.Not
}

// isEveryTarget reports whether a resource covers every user, group, role or policy that
// a way could be used on.
func (p *policy) isEveryTarget(resource string, way *dialect.Way) bool {
	if p.isEveryResource(resource) {
		return true
	}
	name, _ := p.split(resource)
	start := strings.TrimRight(name.path, "*")
	if way.JudgedOn == nil || name.service != p.Dialect.Identities.Service || start == name.path {
		return false
	}
	return slices.ContainsFunc(p.Dialect.Identities.PathStarts(way.Target), func(path string) bool {
		return start == "" || start == path || start+"/" == path
	})
}

// isTheCaller holds where a user may attach policies to itself.
func (p *policy) isTheCaller(resource string, way *dialect.Way) bool {
	key := p.Dialect.Keys[dialect.UserName]
	return way.Kind == dialect.AttachPolicy && way.Target == dialect.UserEntity && key != "" &&
		strings.HasSuffix(resource, ":user/${"+key+"}")
}

var (
	// anySubject matches a pattern that stops before the owner of a repository or a workload.
	anySubject = lazily(`^(repo:|project_path:|organization:|system:serviceaccount:)?\*[*/:]*$|^repo:\*`)

	// sharedIssuer matches providers that sign tokens for anyone, with any audience.
	sharedIssuer = lazily(
		`^(token\.actions\.githubusercontent\.com|gitlab\.com|app\.terraform\.io|agent\.buildkite\.com)$`)

	// publicIssuers are trusted by their name alone, and the audience names the application.
	publicIssuers = []string{"cognito-identity.amazonaws.com", "accounts.google.com", "graph.facebook.com",
		"www.amazon.com"}
)

func uncheckedSubject(p *policy, s *statement, r *report) {
	if !s.allows() {
		return
	}
	var tested map[string]claims
	for _, entry := range s.Principal.Entries {
		_, issuer, ok := strings.Cut(entry.Text, ":oidc-provider/")
		if !ok && !slices.Contains(publicIssuers, entry.Text) {
			continue
		}
		if tested == nil {
			tested = p.testedClaims(s)
		}
		claim := ":sub"
		if !ok {
			issuer, claim = entry.Text, ":aud"
		} else if p.cloud != aws {
			issuer = "oidc"
		}
		c := tested[value.Lower(issuer)]
		if !c.subject && (!c.audience || sharedIssuer().MatchString(issuer)) {
			r.atValue(entry, about(entry.Text,
				"is trusted with no test of the token's subject, so anyone it signs for can take the role; "+
					"add a condition on "+words.Quote(issuer+claim)))
		}
	}
}

// claims says what a statement demands of one issuer's tokens.
type claims struct {
	subject  bool // or any other claim about the caller
	audience bool // one that is not the cloud's usual
}

// testedClaims goes by issuer, in lower case.
func (p *policy) testedClaims(s *statement) map[string]claims {
	tested := map[string]claims{}
	for _, c := range s.Conditions {
		key := value.Lower(c.Key.Name)
		colon := strings.LastIndexByte(key, ':')
		if colon <= 0 || c.Op.Negated || c.Op.Like && slices.ContainsFunc(c.Written.Values, anySubject().MatchString) {
			continue
		}
		t := tested[key[:colon]]
		switch key[colon+1:] {
		case "aud":
			isUsual := func(audience string) bool { return strings.HasPrefix(audience, "sts.") }
			t.audience = t.audience || !slices.ContainsFunc(c.Written.Values, isUsual)
		case "iss", "amr":
		default:
			t.subject = true
		}
		tested[key[:colon]] = t
	}
	return tested
}
