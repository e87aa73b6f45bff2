package audit

import (
	"cmp"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

// A document is the text of a policy, compiled once however many callers have it.
type document struct {
	*verdict.Policy
	number int
	set    *verdict.Set
	inside inspect.Set
	keys   []rule.Key // of its conditions and variables

	allows, denies bool
	allowsAll      bool // it has no deny, and a statement that plainly allows everything
	isBroad        bool // it allows actions of any service

	byAction map[string]*stance
}

// A stance is what a document says of one action.
type stance struct {
	resources     []rule.Element // of the statements that may allow it
	deniesAll     bool           // on every resource, and without a condition
	hasConditions bool           // some statement about it reads a key
}

func (m *model) compile(name string, source *verdict.Policy) *document {
	named := *source
	named.Name = cmp.Or(source.Name, name)
	set, statements, err := inspect.Compile([]*verdict.Policy{&named}, m.Options...)
	m.err = cmp.Or(m.err, err)
	m.documents++
	d := &document{Policy: &named, number: m.documents, set: set, byAction: map[string]*stance{}}
	d.inside, _ = inspect.Open(set)
	for _, s := range statements {
		d.keys = slices.AppendSeq(d.keys, compare.Keys(s.Rule))
		if s.Deny {
			d.denies = true
			continue
		}
		d.allows = true
		d.allowsAll = d.allowsAll || isAnything(s.Action) && isAnything(s.Resource) && len(s.Conditions) == 0
		d.isBroad = d.isBroad || s.Action.Not || slices.ContainsFunc(s.Action.Names, startsWithMark)
	}
	d.allowsAll = d.allowsAll && !d.denies
	return d
}

func isAnything(e rule.Element) bool {
	isStar := func(n rule.Name) bool { return len(n.Fields) == 1 && n.Fields[0].Text == rule.Star }
	return !e.Not && slices.ContainsFunc(e.Names, isStar)
}

func startsWithMark(n rule.Name) bool { return rule.IndexMark(n.Fields[0].Text) == 0 }

func (d *document) on(action string) *stance {
	s := d.byAction[action]
	if s != nil {
		return s
	}
	s = new(stance)
	for _, c := range d.inside.Candidates(inspect.Question{Action: action, OpenContext: true, Brief: true}) {
		for range compare.Keys(c.Rule) {
			s.hasConditions = true
		}
		if c.Deny {
			s.deniesAll = s.deniesAll || isAnything(c.Resource) && len(c.Conditions) == 0
		} else {
			s.resources = append(s.resources, c.Resource)
		}
	}
	d.byAction[action] = s
	return s
}

// conditions returns those of the first statement that allows a request, if there is one.
func (d *document) conditions(r verdict.Request) ([]verdict.Condition, bool) {
	q := inspect.Question{Principal: r.Principal, Action: r.Action, Resource: r.Resource, Context: r.Context}
	for _, c := range d.inside.Candidates(q) {
		applies := !c.Deny && c.Reaches(inspect.AnyVia, false) && c.MatchesResource(r.Resource) == rule.Yes
		for i := range c.Conditions {
			applies = applies && c.Holds(i) == rule.Yes
		}
		if applies {
			return d.Statements[c.Number-1].Conditions, true
		}
	}
	return nil, false
}
