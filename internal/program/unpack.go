package program

import (
	"cmp"

	"github.com/verdict/verdict/internal/rule"
)

// An Unpacker turns statements back into rules, which share memory with the program and
// with each other.
type Unpacker struct {
	Brief bool // leave out the action and the principal

	// A policy's principal is unpacked once for all its statements.
	principal *Element
	unpacked  *rule.Element
}

// Rule returns the rule that s was packed from.
func (u *Unpacker) Rule(s *Statement) rule.Rule {
	r := rule.Rule{Deny: s.Deny, Resource: s.Resource.unpack()}
	if !u.Brief {
		r.Action, r.Principal = s.Action.unpack(), u.callers(s.Principal)
	}
	for _, c := range s.Conditions {
		unpacked := c.Condition
		if unpacked.Key.Flat = false; c.Texts != nil {
			unpacked.Names = c.Texts.unpack().Names
		}
		r.Conditions = append(r.Conditions, unpacked)
	}
	return r
}

func (u *Unpacker) callers(e *Element) *rule.Element {
	if e == nil {
		return nil
	}
	if e != u.principal {
		callers := e.unpack()
		for i := range callers.Names {
			callers.Names[i].Via = e.Names[i].Via
		}
		u.principal, u.unpacked = e, &callers
	}
	return u.unpacked
}

func (e *Element) unpack() rule.Element {
	out := rule.Element{Not: e.Not, Everyone: e.Everyone}
	if len(e.Names) > 0 {
		out.Names = make([]rule.Name, len(e.Names))
	}
	for i := range e.Names {
		if out.Names[i] = e.Names[i].unpack(); e.View != rule.AsGiven {
			out.Names[i].View = e.View
		}
	}
	for _, set := range e.Sets() {
		out.Names = append(out.Names, set.unpack().Names...)
	}
	return out
}

func (n *Name) unpack() rule.Name {
	out := rule.Name{View: n.View, Fields: make([]rule.Pattern, n.Cuts+1)}
	for i := range out.Fields {
		p := n.field(uint8(i))
		if out.Fields[i].Text = p.Text; p.Shape == Prefix {
			out.Fields[i].Text += rule.Star
		}
		for _, v := range p.Vars() {
			v.Key.Flat = false
			out.Fields[i].Vars = append(out.Fields[i].Vars, v)
		}
	}
	if n.Tail.Shape == Template {
		out.CutLate = n.Tail.Rare.CutLate
	}
	return out
}

// EachKey calls visit with each context key that the program can ask about, as it is
// written. A key may come more than once.
func (p *Program) EachKey(visit func(string)) {
	inVariables := func(e *Element) {
		for i := 0; e != nil && i < len(e.Names); i++ {
			for field := range e.Names[i].Cuts + 1 {
				pattern := e.Names[i].field(field)
				for _, v := range pattern.Vars() {
					visit(cmp.Or(v.Written, v.Key.Name))
				}
			}
		}
	}
	for s := range p.All {
		inVariables(s.Resource)
		for _, c := range s.Conditions {
			if inVariables(c.Texts); c.Key.Source == rule.FromContext {
				_, key, _ := c.Spelling()
				visit(key)
			}
		}
	}
}
