package who

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// trusts are the roles that the question may be about assuming.
type trusts struct {
	roles   []role
	isRole  map[string]bool   // by each name
	byEntry map[string][]role // by each principal that their trust policies allow, in lower case
}

type role struct {
	names []string // as a resource
	trust *policy
}

// readTrusts returns a caller for each trust policy that is not known.
func (a *account) readTrusts() []Caller {
	unknown := []Caller{}
	if !a.mayAskAbout("sts:") {
		return unknown
	}
	a.isRole, a.byEntry = map[string]bool{}, map[string][]role{}
	for _, caller := range a.callers {
		name, isRole := strings.CutPrefix(caller, "role/")
		if !isRole || !slices.ContainsFunc(a.roleNames(caller), a.mayAskToAssume) {
			continue
		}
		if why := a.source.Missing(caller, export.Trust); why != "" {
			unknown = append(unknown, Caller{Name: "whoever " + a.title(caller) + " trusts", Unknown: why})
			continue
		}
		r := role{names: a.roleNames(caller)}
		r.trust = a.trustOf(caller, a.source.Roles[name].Trust, r.names)
		a.roles = append(a.roles, r)
		for _, name := range r.names {
			a.isRole[name] = true
		}
		for _, s := range r.trust.Statements {
			if s.Effect != verdict.Allow {
				continue
			}
			for _, entry := range entriesOf(cmp.Or(s.Principal, r.trust.Principal)) {
				a.byEntry[value.Lower(entry)] = append(a.byEntry[value.Lower(entry)], r)
			}
		}
	}
	return unknown
}

func (a *account) roleNames(role string) []string {
	names := a.namesOf(role)
	if a.cloud.Identities.LowerRoles {
		names = slices.Compact(append(names, strings.ToLower(names[0])))
	}
	return names
}

// trustOf compiles a trust policy, which may be nil, as one that is about its role alone.
func (a *account) trustOf(role string, source *verdict.Policy, names []string) *policy {
	if source == nil {
		return &policy{Policy: new(verdict.Policy), set: verdict.Union()}
	}
	narrowed := *source
	narrowed.Statements = slices.Clone(source.Statements)
	for i := range narrowed.Statements {
		narrowed.Statements[i].Resource, narrowed.Statements[i].NotResource = names, nil
	}
	return a.load(role+"/trust", &narrowed)
}

func (a *account) mayAskToAssume(arn string) bool {
	inside, _ := inspect.Open(a.asked[0].set)
	return slices.ContainsFunc(inside.Candidates(inspect.Question{Resource: arn}), func(c inspect.Candidate) bool {
		return c.MatchesResource(arn) != rule.No
	})
}

// tryWithTrusts first judges the caller's own side, which settles most questions.
func (a *account) tryWithTrusts(t trial) (*Example, string) {
	var ordinary dialect.SpecialCall // without a resource layer, no call is special
	own := a.inLayers(t, ordinary)
	own.shared = true
	example, doubt := a.try(own)
	if example != nil && !a.needsTrust(example.Request) {
		return example, ""
	}

	// A trust policy that names the caller is enough. One that names the account
	// needs the caller's own policies too.
	var candidates []role
	for _, name := range append(slices.Clip(t.names), "*") {
		candidates = append(candidates, a.byEntry[value.Lower(name)]...)
	}
	var reachable []string
	for i := 0; example != nil && i < len(a.roles); i++ {
		if r := a.roles[i]; slices.ContainsFunc(r.names, t.mayAllow) {
			candidates, reachable = append(candidates, r), append(reachable, r.names...)
		}
	}
	for _, r := range candidates {
		trusted := t
		trusted.policies[dialect.ResourceLayer] = []*policy{r.trust}
		found, unsure := a.try(a.inLayers(trusted, a.assuming(r.names...)))
		if found != nil {
			return found, ""
		}
		doubt = cmp.Or(doubt, unsure)
	}
	if example == nil {
		return nil, doubt
	}
	found, unsure := a.try(a.inLayers(t, a.assuming(reachable...), ordinary))
	if found != nil {
		return found, ""
	}
	return nil, cmp.Or(doubt, unsure)
}

// ownSide decides by a caller's own layers, also where a cloud would want a trust policy too.
type ownSide struct {
	verdict.Layers
	order *dialect.Layers
}

func (o ownSide) Evaluate(r verdict.Request) verdict.Decision {
	decision := o.Layers.Evaluate(r)
	if decision.Outcome != verdict.ImplicitDeny || !o.order.AssumesRole(r.Action) {
		return decision
	}
	for _, ceiling := range append([]*verdict.Set{o.Boundary}, o.Control...) {
		if ceiling != nil && !ceiling.Evaluate(r).Allowed() {
			return decision
		}
	}
	decision = o.Identity.Evaluate(r)
	decision.Layer = verdict.IdentityLayer
	return decision
}

// assuming returns the calls that the trust policies of some roles govern.
func (a *account) assuming(roles ...string) dialect.SpecialCall {
	call := *a.order.Call(dialect.AssumesRole)
	call.Resource = dialect.Literals(roles...)
	return call
}

func (a *account) needsTrust(r verdict.Request) bool {
	return a.isRole[r.Resource] && a.order.KindOf(r.Principal, r.Action, r.Resource) == dialect.AssumesRole
}

// mayAllow reports whether an identity policy may allow something on a resource.
func (t *trial) mayAllow(resource string) bool {
	mayMatch := func(n rule.Name) bool {
		if len(n.Fields) > 1 || n.View != rule.AsGiven {
			return true
		}
		text := n.Fields[0].Text
		if i := rule.IndexMark(text); i >= 0 {
			return strings.HasPrefix(resource, text[:i])
		}
		return resource == text
	}
	for _, p := range t.policies[dialect.IdentityLayer] {
		for _, r := range p.rules {
			if !r.Deny && (r.Resource.Not || slices.ContainsFunc(r.Resource.Names, mayMatch)) {
				return true
			}
		}
	}
	return false
}
