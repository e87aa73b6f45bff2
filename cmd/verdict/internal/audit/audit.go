// Package audit answers an auditor's first questions about an account: who is an
// administrator, who can become one, and who outside is trusted.
//
// The ways to gain rights are rows in each cloud's dialect. For each caller a search makes
// the moves that those rows describe, on a model of the account. A move is made only if the
// evaluator allows its requests, and the solver supplies a context where one is needed.
// A move that leads to something unknown is not made, and leaves the caller unknown.
package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/words"
)

// Options configure an audit.
type Options struct {
	Trusted  []string              // the accounts that are not outside
	Progress func(done, total int) // it may be nil
}

func (o *Options) progress(done, total int) {
	if o.Progress != nil {
		o.Progress(done, total)
	}
}

// Run audits an account that has been compiled.
func Run(account *export.Account, o Options) (*Report, error) {
	o.progress(0, len(account.Users)+len(account.Roles))
	a, err := newAuditor(account, nil)
	if err != nil {
		return nil, err
	}
	outcomes := a.searchAll(o.progress)
	r := newReport(a)
	for _, e := range a.callers {
		found := outcomes[e]
		leadsTo := Nothing
		switch {
		case e.rank == isGoal:
			r.Admins, leadsTo = append(r.Admins, Admin{e.name, sourcesOf(e)}), IsAdmin
		case found.chain != nil:
			r.CanBecomeAdmin, leadsTo = append(r.CanBecomeAdmin, found.chain.report(e)), BecomesAdmin
		case found.doubt != "":
			leadsTo = NotKnown
		}
		if leadsTo == NotKnown || e.unknownTrust != "" {
			r.Unknown = append(r.Unknown, Unknown{e.name, cmp.Or(e.unknown, e.unknownTrust, found.doubt)})
		}
		if outsiders := a.outsidersOf(e, o.Trusted); outsiders != nil {
			r.OutsideTrust = append(r.OutsideTrust, Trust{e.name, outsiders, leadsTo, policiesOf(e)})
		}
		if scoped := a.ScopedPolicies(e.name); scoped != nil {
			r.Notes = append(r.Notes, e.name+" has "+words.SomePlain(scoped)+" only in a resource group, which is not counted")
		}
	}
	r.Unknown = append(r.Unknown, unlisted(account)...)
	r.Requests = a.asked
	return r, a.err
}

func newReport(a *auditor) *Report {
	r := &Report{
		Account: a.ID, Cloud: a.cloud.Title, Callers: len(a.callers), Notes: append([]string{}, a.Notes...),
		Admins: []Admin{}, CanBecomeAdmin: []Chain{}, OutsideTrust: []Trust{}, Unknown: []Unknown{},
	}
	for _, action := range a.actions {
		i := slices.IndexFunc(r.Ways, func(w Way) bool { return w.Way == action.Kind })
		if i < 0 {
			i, r.Ways = len(r.Ways), append(r.Ways, Way{Way: action.Kind})
		}
		if !slices.Contains(r.Ways[i].Actions, action.name) {
			r.Ways[i].Actions = append(r.Ways[i].Actions, action.name)
		}
	}
	return r
}

// unlisted stands for the callers and the grants that an account may have without naming them.
func unlisted(a *export.Account) (unknown []Unknown) {
	for _, u := range []Unknown{
		{export.AnyRole, a.Missing(export.AnyRole, export.Listing)},
		{export.AnyUser, a.Missing(export.AnyUser, export.Listing)},
		{export.Anybody, a.Missing(export.Anybody, export.Scopes)},
	} {
		if u.Reason != "" {
			unknown = append(unknown, u)
		}
	}
	return unknown
}

// sourcesOf names the policies that give an administrator the most, and their groups.
func sourcesOf(admin *entity) []string {
	return namePolicies(admin, func(p *entity) bool { return p.text.isBroad })
}

func policiesOf(role *entity) []string {
	return namePolicies(role, func(p *entity) bool { return p.text.allows })
}

func namePolicies(caller *entity, isWanted func(*entity) bool) []string {
	names := []string{}
	for _, holder := range append([]*entity{caller}, caller.groups...) {
		for _, p := range holder.policies {
			name := strings.TrimPrefix(p.name, "policy/")
			if holder != caller {
				name += " from " + holder.name
			}
			if isWanted(p) {
				names = append(names, name)
			}
		}
	}
	return names
}

func (a *auditor) outsidersOf(role *entity, trusted []string) (outsiders []Outsider) {
	if role.trust == nil {
		return nil
	}
	for _, e := range entriesOf(role.trust.Policy) {
		o := a.outsider(e)
		if o.Kind != "" && (o.Account == "" || !slices.Contains(trusted, o.Account)) {
			outsiders = append(outsiders, o)
		}
	}
	return outsiders
}

// A Goal is something less than every right: some action on some resource, both patterns.
type Goal struct {
	Action, Resource string
	Callers          map[string]bool // those who can already, as in "user/al"
}

// Reach returns the callers who cannot reach a goal today but can make it so, and those
// of whom that is not known.
func Reach(account *export.Account, goal Goal, o Options) (chains []Chain, unknown []Unknown, err error) {
	a, err := newAuditor(account, &goal)
	if err != nil {
		return nil, nil, err
	}
	outcomes := a.searchAll(o.progress)
	for _, e := range a.callers {
		if found := outcomes[e]; found.chain != nil {
			chains = append(chains, found.chain.report(e))
		} else if found.doubt != "" {
			unknown = append(unknown, Unknown{e.name, found.doubt})
		}
	}
	return chains, unknown, a.err
}

func (c *chain) report(caller *entity) Chain {
	chain := Chain{Caller: caller.name, EndsAs: c.winner.name, Shortest: c.isShortest}
	for _, m := range c.moves {
		for _, s := range m.steps {
			chain.Steps = append(chain.Steps, s.report(m))
		}
	}
	return chain
}

func (s *step) report(m *move) Step {
	step := Step{Way: s.kind, By: s.by.name, Target: m.target.name, Conditions: []Condition{}}
	if m.object != nil {
		step.Object = m.object.name
	}
	if s.kind == dialect.CreateIdentity && m.kind == dialect.AttachPolicy {
		step.Target, step.Object = step.Object, ""
	}
	if s.kind == dialect.SwitchVersion {
		step.Object = m.text.Name
	}
	for _, r := range s.requests {
		step.Requests = append(step.Requests, r.asTold(s.by))
		for _, c := range r.conditions() {
			if !slices.ContainsFunc(step.Conditions, c.equal) {
				step.Conditions = append(step.Conditions, c)
			}
		}
	}
	return step
}
