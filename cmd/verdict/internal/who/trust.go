package who

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

// trusts are the roles that the question may be about assuming.
type trusts struct {
	roles   []role
	isRole  map[string]bool   // by ARN
	byEntry map[string][]role // by each principal that their trust policies allow
}

type role struct {
	arn   string
	trust *policy
}

// readTrusts returns a caller for each trust policy that cannot be read.
func (a *account) readTrusts(roles []*iac.Entity) []Caller {
	unknown := []Caller{}
	if !a.mayAskAbout("sts:") {
		return unknown
	}
	a.isRole, a.byEntry = map[string]bool{}, map[string][]role{}
	for _, e := range roles {
		if !a.mayAskToAssume(e.ARN) {
			continue
		}
		p := a.load(e.Trust, func(p *verdict.Policy) {
			for i := range p.Statements {
				p.Statements[i].Resource, p.Statements[i].NotResource = []string{e.ARN}, nil
			}
		})
		if p.policy == nil {
			unknown = append(unknown, Caller{Name: "whoever " + e.ARN + " trusts", Unknown: p.unknown})
			continue
		}
		r := role{e.ARN, p.policy}
		a.roles, a.isRole[e.ARN] = append(a.roles, r), true
		for _, s := range p.Statements {
			if s.Effect != verdict.Allow {
				continue
			}
			for _, entry := range entriesOf(s.Principal) {
				a.byEntry[entry] = append(a.byEntry[entry], r)
			}
		}
	}
	return unknown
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
	own := t.inLayers(ordinary)
	own.shared = true
	example, doubt := a.try(own)
	if example != nil && !a.needsTrust(example.Request) {
		return example, ""
	}

	// A trust policy that names the caller is enough. One that names the account
	// needs the caller's own policies too.
	candidates := slices.Concat(a.byEntry[t.names[0]], a.byEntry["*"])
	var reachable []string
	for i := 0; example != nil && i < len(a.roles); i++ {
		if r := a.roles[i]; t.mayAllow(r.arn) {
			candidates, reachable = append(candidates, r), append(reachable, r.arn)
		}
	}
	for _, r := range candidates {
		trusted := t
		trusted.policies[dialect.ResourceLayer] = []*policy{r.trust}
		found, unsure := a.try(trusted.inLayers(assuming(r.arn)))
		if found != nil {
			return found, ""
		}
		doubt = cmp.Or(doubt, unsure)
	}
	if example == nil {
		return nil, doubt
	}
	found, unsure := a.try(t.inLayers(assuming(reachable...), ordinary))
	if found != nil {
		return found, ""
	}
	return nil, cmp.Or(doubt, unsure)
}

// assuming returns the calls that the trust policies of some roles govern.
func assuming(roles ...string) dialect.SpecialCall {
	call := *aws.Layers.Call(dialect.AssumesRole)
	call.Resource = dialect.Literals(roles...)
	return call
}

func (a *account) needsTrust(r verdict.Request) bool {
	return a.isRole[r.Resource] && aws.Layers.KindOf(r.Principal, r.Action, r.Resource) == dialect.AssumesRole
}

// mayAllow reports whether an identity policy may allow something on a resource.
func (t *trial) mayAllow(resource string) bool {
	mayMatch := func(n rule.Name) bool {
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
