package compare

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// WellFormed leaves out the requests that no cloud can make. A service of one's own may
// name things as it likes, so WellFormed must first learn the rules at hand: it spares
// the names that they give a sign of. It is for one goroutine.
type WellFormed struct {
	// Actions returns the known actions that match a pattern. It may be nil.
	Actions func(d verdict.Dialect, pattern string) []string

	// PlainIdentities also leaves out a colon in the path of a user or a role, which
	// AWS permits, unless a name that was learnt has one.
	PlainIdentities bool

	// Caller, if it is a cloud's name, says that the requests are made in that cloud, and
	// in the partition of that name. A resource is then "*" or a name from there, and
	// only a role is assumed, unless names of one's own were learnt.
	Caller string

	services        []service // in the order in which they were learnt
	kinds           map[service]serviceKind
	ownResources    bool
	colonInIdentity bool

	check *requestCheck // made when it is needed, from what has been learnt
}

// A requestCheck holds the tests of single requests, which take long to build.
type requestCheck struct {
	*builder
	resources                     logic.Formula
	ownResources, colonInIdentity bool // as they were then
}

// A service is what an action's pattern has before its first colon.
type service struct {
	dialect   *dialect.Dialect
	view      rule.View
	pattern   string // with marks
	twoColons bool   // the action's pattern has another colon
}

type serviceKind uint8

const (
	notLookedUp serviceKind = iota
	oneColon                // its actions are known to have one colon
	anyActions
)

// Learn takes in a rule of a policy of dialect d.
func (w *WellFormed) Learn(d *dialect.Dialect, r *rule.Rule) {
	actions := slices.Clip(r.Action.Names)
	for _, c := range r.Conditions {
		if c.Key.Source == rule.FromAction {
			actions = append(actions, c.Names...)
		}
	}
	for _, name := range actions {
		prefix, call, hasService := strings.Cut(name.Fields[0].Text, ":")
		if hasService || rule.IndexMark(prefix) >= 0 {
			w.add(service{d, name.View, prefix, strings.Contains(call, ":")})
		}
	}
	for _, name := range r.Resource.Names {
		fields := make([]string, len(name.Fields))
		for i, field := range name.Fields {
			fields[i] = field.Text
		}
		w.LearnResource(strings.Join(fields, ":"))
	}
}

// Forget drops what has been learnt, and keeps the tests that took long to build.
func (w *WellFormed) Forget() {
	*w = WellFormed{Actions: w.Actions, PlainIdentities: w.PlainIdentities, Caller: w.Caller, check: w.check}
}

// LearnResource takes in the name of a resource, or a pattern with marks.
func (w *WellFormed) LearnResource(name string) {
	d := dialect.ByScheme(name)
	if d == nil {
		w.ownResources = w.ownResources || rule.IndexMark(name) != 0
		return
	}
	if service, _ := d.Resources.Field(name, dialect.ServiceField); service == d.Identities.Service {
		parts := d.Resources.Split(name)
		w.colonInIdentity = w.colonInIdentity || strings.Contains(parts[len(parts)-1], ":")
	}
}

func (w *WellFormed) add(s service) {
	if _, known := w.kinds[s]; known {
		return
	}
	if w.kinds == nil {
		w.kinds = map[service]serviceKind{}
	}
	w.services, w.kinds[s] = append(w.services, s), notLookedUp
}

// kindOf looks a service up once. For a pattern with a wildcard, it learns the known
// actions that have two colons.
func (w *WellFormed) kindOf(s service) serviceKind {
	if w.kinds[s] != notLookedUp {
		return w.kinds[s]
	}
	known := func(pattern string) []string {
		if w.Actions == nil {
			return nil
		}
		return w.Actions(verdict.Dialect(s.dialect.Name), pattern)
	}
	kind := anyActions
	switch {
	case s.twoColons:
	case rule.IndexMark(s.pattern) >= 0:
		kind = oneColon
		for _, action := range known(rule.Pattern{Text: s.pattern}.String() + "*:*:*") {
			prefix, _, _ := strings.Cut(action, ":")
			w.add(service{s.dialect, rule.LowerCase, value.Lower(prefix), true})
		}
	case len(known(s.pattern+":*:*")) > 0:
	case slices.Contains(s.dialect.Services, s.pattern) || len(known(s.pattern+":*")) > 0:
		kind = oneColon
	}
	w.kinds[s] = kind
	return kind
}

// impossibleActions tests for a second colon, as in "kms:List:Delete", which a star lets
// into both "kms:List*" and "*:Delete*". A service that is named but not known may have
// one. With any sign of names of one's own, so may a service that is not named at all.
func (b *builder) impossibleActions(w *WellFormed) logic.Formula {
	var known, spared []logic.Formula
	ownNames := w.ownResources
	for i := 0; i < len(w.services); i++ { // kindOf may add to them
		s := w.services[i]
		test := b.plainName(rule.Name{View: s.view, Fields: []rule.Pattern{{Text: s.pattern}, rule.Anything()}})
		switch {
		case w.kindOf(s) == anyActions:
			spared, ownNames = append(spared, test), ownNames || s.twoColons
		case rule.IndexMark(s.pattern) < 0:
			known = append(known, test)
		}
	}
	return b.And(b.fieldsMatch("*", "*", "*"), b.Or(spared...).Not(), b.Or(logic.Constant(!ownNames), b.Or(known...)))
}

// impossibleResources tests for a name that starts like a cloud's, but is not one that
// the cloud can have.
func (b *builder) impossibleResources(w *WellFormed, d *dialect.Dialect) logic.Formula {
	r := &d.Resources
	with := func(fields []string, field int, pattern string) logic.Formula {
		return b.fieldsMatch(slices.Replace(slices.Clone(fields), field, field+1, pattern)...)
	}
	whole := namesOf(d, "*", "*")
	faults := []logic.Formula{b.And(b.fieldsMatch(r.Scheme, "*"), b.fieldsMatch(whole...).Not())}
	for i, field := range r.Fields {
		if !field.Slash {
			faults = append(faults, with(whole, i+1, "*/*"))
		}
	}
	for _, path := range r.Impossible {
		for _, service := range path.Services {
			faults = append(faults, b.hasImpossiblePath(d, service, path))
		}
	}
	for _, service := range r.Global {
		faults = append(faults, with(namesOf(d, service, "*"), r.Index(dialect.RegionField), rule.One+"*"))
	}
	if w.PlainIdentities && !w.colonInIdentity {
		faults = append(faults, b.fieldsMatch(namesOf(d, d.Identities.Service, "*:*")...))
	}
	return b.Or(faults...)
}

// isIdentity tests for a name of one form, in any account and partition.
func (b *builder) isIdentity(d *dialect.Dialect, form dialect.CallerForm, name string) logic.Formula {
	parts := d.Resources.Split(form.Name("*", name))
	if len(parts) < len(d.Resources.Fields)+2 {
		return logic.False
	}
	return b.fieldsMatch(namesOf(d, d.Identities.Service, parts[len(parts)-1])...)
}

// wellFormed says that w does not leave a request out.
func (b *builder) wellFormed(w *WellFormed) logic.Formula {
	return b.And(b.possibleResource(w), b.possibleAction(w))
}

func (b *builder) possibleAction(w *WellFormed) logic.Formula {
	return b.some(actionField, b.impossibleActions(w).Not())
}

func (b *builder) possibleResource(w *WellFormed) logic.Formula {
	var faults []logic.Formula
	for _, d := range dialect.All() {
		faults = append(faults, b.impossibleResources(w, d))
	}
	return b.And(b.some(resourceField, b.Or(faults...).Not()), b.ofTheCloud(w))
}

func (b *builder) ofTheCloud(w *WellFormed) logic.Formula {
	d := dialect.ByScheme(w.Caller)
	if d == nil || w.ownResources {
		return logic.True
	}
	r, home := &d.Resources, d.Resources.Split(w.Caller)
	local := namesOf(d, "*", "*")
	copy(local[:r.Index(dialect.ServiceField)], home)
	named := b.Or(b.fieldsMatch(local...), b.plainName(rule.Whole(rule.Pattern{Text: "*"})))

	local[r.Index(dialect.AccountField)] = rule.One + "*"
	isRole := b.And(b.isIdentity(d, d.Identities.Role, "*"), b.fieldsMatch(local...))
	assumes := b.anyPattern(dialect.NewPatterns(rule.LowerCase, d.Identities.AssumeRole+"*"), false)
	return b.And(b.some(resourceField, named), b.Or(b.some(actionField, assumes).Not(), b.some(resourceField, isRole)))
}

// leavesOut reports whether w may leave out a request.
func (w *WellFormed) leavesOut(r verdict.Request) bool {
	const work = 10_000_000
	c := w.check
	if c == nil || c.ownResources != w.ownResources || c.colonInIdentity != w.colonInIdentity {
		b := newBuilder(fields{}, &logic.Budget{Left: work})
		c = &requestCheck{b, b.possibleResource(w), w.ownResources, w.colonInIdentity}
		w.check = c
	}
	c.budget.Left = work
	fit := c.resources
	if strings.Count(r.Action, ":") > 1 { // the tests of actions may have to read the catalogue
		fit = c.And(fit, c.possibleAction(w))
	}
	values := [...]*sample{actionField: {text: r.Action}, resourceField: {text: r.Resource}}
	return !c.Follows(fit, func(fact logic.Formula) bool {
		a := c.Meaning(fact)
		return a != nil && c.passes(values[a.field], a.body.NotIf(fact.Negated()))
	})
}
