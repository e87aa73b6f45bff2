package prove

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/value"
)

// A subject is the evaluator that a rule is about, opened.
type subject struct {
	snapshot.Snapshot
	policies
	dialects []*dialect.Dialect // nil if there is no policy
	aliases  []string
}

// policies are the inside of a set, or of layers.
type policies struct {
	statements []statement
	layers     *inspect.Layers // nil for a plain set, and for layers without a policy
}

type statement struct {
	inspect.Statement
	layer dialect.Layer
	level int
}

func openSubject(snap snapshot.Snapshot) (*subject, error) {
	s := &subject{Snapshot: snap}
	var err error
	if snap.Layers != nil {
		s.policies, err = openLayers(snap.Layers)
	} else {
		s.policies, err = openSet(snap.Set)
	}
	if err != nil {
		return nil, err
	}
	if s.layers != nil {
		s.dialects = []*dialect.Dialect{s.layers.Dialect}
	}
	for _, statement := range s.statements {
		if !slices.Contains(s.dialects, statement.Dialect) {
			s.dialects = append(s.dialects, statement.Dialect)
		}
	}
	for i := 0; s.layers != nil && s.layers.OwnNames && i < len(s.Principal); i++ {
		_, withoutAccount, _ := strings.Cut(s.Principal[i], "/")
		s.aliases = append(s.aliases, withoutAccount)
	}
	return s, nil
}

func openSet(set *verdict.Set) (p policies, err error) {
	inside, err := inspect.Open(set)
	for _, s := range inside.Statements() {
		p.statements = append(p.statements, statement{Statement: s})
	}
	return p, err
}

func openLayers(l *verdict.Layers) (p policies, err error) {
	inside, err := inspect.OpenLayers(l)
	if err != nil || inside.Dialect == nil {
		return p, err
	}
	p.layers = &inside
	for _, set := range inside.Sets {
		for _, s := range set.Statements() {
			p.statements = append(p.statements, statement{s, set.Layer, set.Level})
		}
	}
	return p, nil
}

func (p *policies) levels() (levels int) {
	for i := 0; p.layers != nil && i < len(p.layers.Sets); i++ {
		levels = max(levels, p.layers.Sets[i].Level)
	}
	return levels
}

// A part is some requests, and the policies that judge them. A request counts as allowed if
// it is in any of the worlds.
type part struct {
	within []compare.Region
	policies
	worlds []world
}

// A world is one way in which a request may come before the policies.
type world struct {
	evaluator       verdict.Evaluator
	crossAccount    bool
	assumesIdentity bool // the caller's own policies are not given, and allow everything
}

// cases returns how the layers rule in the part's worlds, or nil for a plain set.
func (p *part) cases(statements []compare.Statement) []compare.Case {
	if p.layers == nil {
		return nil
	}
	settings := make([]inspect.Setting, len(p.worlds))
	for i, w := range p.worlds {
		s := p.layers.Setting()
		s.Call.CrossAccount, s.Vias = w.crossAccount, compare.Vias(statements, false)
		if w.assumesIdentity {
			s.Fixed[dialect.IdentityLayer] = dialect.Allows
		}
		settings[i] = s
	}
	return compare.Cases(settings...)
}

// parts divides the requests of a rule by the policies that judge them.
func (p *Prover) parts(r *reading, s *subject) []part {
	switch {
	case s.Calls != nil:
		return p.partsOfCaller(r, s)
	case s.layers == nil || s.Principal != nil:
		asGiven := world{evaluator: s.Snapshot, crossAccount: s.layers != nil && s.layers.CrossAccount}
		return []part{{policies: s.policies, worlds: []world{asGiven}}}
	}
	return []part{{policies: s.policies, worlds: worldsOfLayers(r, *s.Layers)}}
}

func worldsOfLayers(r *reading, given verdict.Layers) []world {
	home, away := given, given
	home.SameAccount, away.SameAccount = true, false
	lacksIdentity := given.Identity == nil && given.Resource != nil
	if lacksIdentity {
		everything := inspect.Allow(r.dialect, "*", "*")
		everything.Name = assumedPolicy
		away.Identity, _ = verdict.Compile([]*verdict.Policy{everything}) // this policy is valid
	}
	inOne, across := world{evaluator: home}, world{away, true, lacksIdentity}
	if !r.Always {
		return []world{inOne, across}
	}
	isForeign, isKnown := r.callerIsForeign()
	switch {
	case !given.SameAccount:
		return []world{across}
	case !lacksIdentity || r.Principal == nil || isKnown && !isForeign:
		return []world{inOne}
	case isKnown:
		return []world{across}
	}
	return []world{inOne, across}
}

const assumedPolicy = "the caller's own policies, which are taken to allow everything"

// callerIsForeign compares the account in the caller's first name with those in the rule's
// resources. A bucket's name may have none, or the account's other number.
func (r *reading) callerIsForeign() (isForeign, isKnown bool) {
	if r.Principal == nil {
		return false, false
	}
	accountIn := func(name string) (kind, number string) {
		account, _ := r.dialect.Resources.Account(name)
		start := strings.LastIndexByte(account, '/') + 1
		return account[:start], account[start:]
	}
	callersKind, callers := accountIn(r.Principal[0])
	for i, resource := range r.Resource {
		kind, owner := accountIn(resource)
		if kind != callersKind || !value.IsDigits(callers) || !value.IsDigits(owner) || i > 0 && isForeign == (owner == callers) {
			return false, false
		}
		isForeign = owner != callers
	}
	return isForeign, true
}

// partsOfCaller follows the way in which an account's caller picks its layers.
func (p *Prover) partsOfCaller(r *reading, s *subject) (parts []part) {
	calls, d := s.Calls(), s.layers.Dialect
	add := func(action, resource string, within ...compare.Region) {
		layers := calls.Layers(action, resource)
		opened, _ := openLayers(layers) // if they deny everything with an error, so does the empty set that is left
		only := world{evaluator: s.Source, crossAccount: !layers.SameAccount}
		parts = append(parts, part{within, opened, []world{only}})
	}
	foreign, foreignName := foreignResources(d, calls.Owners)
	assuming := compare.Region{Rule: everything()}
	assuming.Rule.Action.Names = d.Layers.Call(dialect.AssumesRole).Action.Names()
	add("", "", outside(assuming), outside(foreign))
	add("", foreignName, outside(assuming), foreign)

	mayAssume := compare.Claim{About: r.region, Within: []compare.Region{assuming}, Allowed: true}
	if !p.mayHaveRequests(mayAssume, nil) {
		return parts
	}
	var roles []rule.Name
	for _, role := range calls.Roles {
		name := rule.Whole(rule.Pattern{Text: role})
		roles = append(roles, name)
		add(d.Identities.AssumeRole, role, assuming, resources(name))
	}
	add(d.Identities.AssumeRole, "", assuming, outside(foreign, resources(roles...)))
	add(d.Identities.AssumeRole, foreignName, assuming, foreign, outside(resources(roles...)))
	return parts
}

// foreignResources returns the names that have another account in them, and one such name.
func foreignResources(d *dialect.Dialect, owners []string) (compare.Region, string) {
	shape := &d.Resources
	of := func(account string) rule.Name {
		fields := slices.Repeat([]rule.Pattern{rule.Anything()}, len(shape.Fields)+2)
		fields[0].Text, fields[shape.Index(dialect.AccountField)].Text = shape.Scheme, account
		return rule.Name{Fields: fields}
	}
	own := []rule.Name{of("")}
	for _, owner := range owners {
		own = append(own, of(owner))
	}
	foreign := resources(of(rule.Star))
	foreign.Except = []compare.Region{resources(own...)}

	name := make([]string, len(shape.Fields)+2)
	name[0], name[shape.Index(dialect.AccountField)] = shape.Scheme, "*other" // no account's id has a star
	return foreign, strings.Join(name, ":")
}

func everything() rule.Rule {
	all := rule.Element{Names: []rule.Name{rule.Whole(rule.Anything())}}
	return rule.Rule{Action: all, Resource: all}
}

func resources(names ...rule.Name) compare.Region {
	r := everything()
	r.Resource.Names = names
	return compare.Region{Rule: r}
}

func outside(regions ...compare.Region) compare.Region {
	return compare.Region{Rule: everything(), Except: regions}
}
