package lint

import (
	"slices"
	"strings"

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
		text: "The caller can attach any policy to any user or role, or pass any role to a service with no " +
			"condition. It passes if the statement names the users or roles, or tests a key of the identity " +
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

var everyIdentity = lazily(`^((user|role|uin|roleName)/?)?\*+$`)

func identityControl(p *policy, s *statement, r *report) {
	isEveryIdentity := func(resource string) bool {
		name, _ := p.split(resource)
		return p.isEveryResource(resource) || name.service == p.Dialect.Identities.Service && everyIdentity().MatchString(name.path)
	}
	limitsIdentities := func(c condition) bool {
		return strings.HasPrefix(value.Lower(c.Key.Name), p.Dialect.Identities.Service+":")
	}
	if !s.allows() || s.Action.Not || s.Resource.Not || !s.Resource.Has(isEveryIdentity) || p.isNarrowed(s) || slices.ContainsFunc(s.Conditions, limitsIdentities) {
		return
	}
	for i, entry := range s.Action.Entries {
		if service := s.actions[i].service; service == nil || service.Own || service.Name != p.Dialect.Identities.Service {
			continue
		}
		glob := vocab.ActionGlob(p.Dialect.Name, entry.Text)
		opens := func(kind dialect.WayKind) bool {
			return slices.ContainsFunc(p.Dialect.Identities.Ways, func(w dialect.Way) bool {
				return w.Kind == kind && w.Target != dialect.GroupEntity && slices.ContainsFunc(w.Actions, glob.Match)
			})
		}
		if opens(dialect.AttachPolicy) {
			r.atValue(entry, about(entry.Text,
				"lets the caller give any policy to any identity, and so become an administrator; list the actions, and the users or roles that they are for"))
		} else if opens(dialect.PassRole) && len(s.Conditions) == 0 {
			r.atValue(entry, about(entry.Text, "lets the caller hand any role to a service, and so use that role's rights; name the roles"))
		}
	}
}

var (
	// anySubject matches a pattern that stops before the owner of a repository or a workload.
	anySubject = lazily(`^(repo:|project_path:|organization:|system:serviceaccount:)?\*[*/:]*$|^repo:\*`)

	// sharedIssuer matches providers that sign tokens for anyone, with any audience.
	sharedIssuer = lazily(`^(token\.actions\.githubusercontent\.com|gitlab\.com|app\.terraform\.io|agent\.buildkite\.com)$`)

	// publicIssuers are trusted by their name alone, and the audience names the application.
	publicIssuers = []string{"cognito-identity.amazonaws.com", "accounts.google.com", "graph.facebook.com", "www.amazon.com"}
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
		if c := tested[value.Lower(issuer)]; !c.subject && (!c.audience || sharedIssuer().MatchString(issuer)) {
			r.atValue(entry, about(entry.Text,
				"is trusted with no test of the token's subject, so anyone it signs for can take the role; add a condition on "+words.Quote(issuer+claim)))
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
			t.audience = t.audience || !slices.ContainsFunc(c.Written.Values, func(v string) bool { return strings.HasPrefix(v, "sts.") })
		case "iss", "amr":
		default:
			t.subject = true
		}
		tested[key[:colon]] = t
	}
	return tested
}
