package verdict

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

type handle = door.Handle

func newSet() *Set {
	s := new(Set)
	s.handle = door.To((*inside)(s))
	return s
}

// An inside is a set as [door.Open] shows it.
type inside Set

func (s *inside) Broken() bool                      { return s.broken }
func (s *inside) Dialect() (*dialect.Dialect, bool) { return s.dialect, s.mixed }

func (s *inside) Statements() (all []door.Statement) {
	for _, p := range s.parts {
		for i := range p.statements {
			all = append(all, p.statements[i].unpack())
		}
	}
	return all
}

// Keys returns the context keys that the set can ask about, in conditions and in
// variables, sorted and spelt as its policies spell them. No other entry of a
// request's [Context] changes a decision, so a service need fetch only these. The
// cost grows with the size of the set: call it once for each set.
func (s *Set) Keys() []string {
	if s.isBroken() {
		return nil
	}
	keys := map[string]bool{}
	addVariables := func(names []rule.Name) {
		for _, name := range names {
			for _, field := range name.Fields {
				for _, v := range field.Vars {
					keys[cmp.Or(v.Written, v.Key.Name)] = true
				}
			}
		}
	}
	for _, statement := range (*inside)(s).Statements() {
		addVariables(statement.Resource.Names)
		for i, c := range statement.Conditions {
			if addVariables(c.Names); c.Key.Source == rule.FromContext {
				keys[statement.Keys[i]] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(keys))
}

func (s *inside) Candidates(question door.Question) (found []door.Candidate) {
	q := newQuery(&Request{question.Principal, question.Action, question.Resource, question.Context}, new(workspace))
	for _, p := range s.parts {
		for i := range p.statements {
			k := known{&p.statements[i], &q}
			if (k.s.policy.names == nil || k.s.policy.counts(&q)) && (q.action == "" || k.MatchesAction(q.action)) {
				found = append(found, door.Candidate{Statement: k.s.unpack(), Known: k})
			}
		}
	}
	return found
}

type known struct {
	s *statement
	q *query
}

func (k known) Reaches(via rule.Via, spareNobody bool) bool {
	k.q.allowVia, k.q.denyVia, k.q.spareNobody = via, via, spareNobody
	return k.s.reaches(k.q)
}

func (k known) MatchesAction(action string) bool {
	return k.s.action.match(k.q, k.s.action.view.Apply(action)) == yes
}

func (k known) MatchesResource(resource string) rule.Truth {
	return rule.Truth(k.s.resource.match(k.q, resource))
}

func (k known) Holds(condition int) rule.Truth {
	return rule.Truth(k.s.conditions[condition].holds(k.q))
}

func (k known) Values(key rule.Key) value.List { return k.q.values(&key) }

func (k known) Variable(v rule.Variable) (string, rule.Truth) {
	var text scratch.Buffer
	result := k.q.appendVariable(&text, &v)
	return string(text.Bytes), rule.Truth(result)
}

func (s *statement) unpack() door.Statement {
	out := door.Statement{
		Rule:   rule.Rule{Deny: s.deny, Action: s.action.unpack(), Resource: s.resource.unpack()},
		Policy: s.policy.name, AttachedTo: s.policy.names, Number: int(s.number), Line: int(s.line), Sid: s.sid,
	}
	for i := range out.Action.Names {
		out.Action.Names[i].View = s.action.view
	}
	if s.principal != &everyone {
		principal := s.principal.unpack()
		for i := range principal.Names {
			principal.Names[i].Via = s.principal.names[i].via
		}
		out.Principal = &principal
	}
	for _, c := range s.conditions {
		out.Keys = append(out.Keys, c.written.Key)
		out.Conditions = append(out.Conditions, rule.Condition{
			Key: c.key, Type: c.typ, Negated: c.negated, Over: c.over, IfMissing: c.ifMissing == yes,
			Names: c.texts.unpack().Names, Order: c.order, Numbers: c.numbers, Dates: c.dates, DateForm: c.dateForm, Blocks: c.blocks,
			True: c.ifTrue == yes, False: c.ifFalse == yes, BlankIsMissing: c.blankIsMissing,
		})
	}
	return out
}

func (e *element) unpack() rule.Element {
	out := rule.Element{Not: e.not, Everyone: e.everyone}
	for _, n := range e.names {
		name := rule.Name{View: n.view}
		for head := n.head; head != ""; {
			var field string
			field, head, _ = strings.Cut(head, ":")
			name.Fields = append(name.Fields, rule.Pattern{Text: field})
		}
		middle := make([]pattern, n.cuts)
		copy(middle, n.middle)
		for _, p := range slices.Concat(middle, []pattern{n.tail}) {
			field := rule.Pattern{Text: p.text}
			switch p.shape {
			case prefixShape:
				field.Text += rule.Star
			case templateShape:
				t := p.slow.template
				field.Text, field.Vars, name.CutLate = strings.Join(t.runs, rule.Slot), t.vars, t.cutLate
			}
			name.Fields = append(name.Fields, field)
		}
		out.Names = append(out.Names, name)
	}
	return out
}
