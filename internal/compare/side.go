package compare

import (
	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/inspect"
)

// A change is a statement, or the part of it that the other side lacks.
type change struct {
	statement int
	deny      bool
	scope     logic.Formula
	actions   []logic.Formula
}

// A grant is the least part of a statement that is compared by its form. Order
// and the grouping of actions into statements make no difference to grants.
type grant struct {
	deny          bool
	scope, action logic.Formula
}

// A version is one of the two sets of statements.
type version struct {
	*comparison
	first, end int // its statements
	sides      map[inspect.Reading]*side
}

func (c *comparison) newVersion(first, end int) *version {
	return &version{comparison: c, first: first, end: end, sides: map[inspect.Reading]*side{}}
}

func (v *version) side(how inspect.Reading) *side {
	if v.sides[how] == nil {
		var changes []change
		for _, c := range v.changes[v.first:v.end] {
			c.scope = v.And(c.scope, v.reaches(v.statements[c.statement], how))
			if c.scope != logic.False {
				changes = append(changes, c)
			}
		}
		v.sides[how] = v.newSide(changes)
	}
	return v.sides[how]
}

// A side is a version, with its principal elements read in one way.
type side struct {
	statements     []change
	grants         map[grant]bool
	allows, denies logic.Formula // that some statement of the effect applies
}

func (b *builder) newSide(statements []change) *side {
	s := &side{statements: statements, grants: map[grant]bool{}}
	for _, c := range statements {
		for _, action := range c.actions {
			s.grants[grant{c.deny, c.scope, action}] = true
		}
	}
	s.allows, s.denies = b.anyApplies(statements, false), b.anyApplies(statements, true)
	return s
}

func (b *builder) anyApplies(statements []change, deny bool) logic.Formula {
	var scopes []logic.Formula
	actions := map[logic.Formula][]logic.Formula{}
	for _, c := range statements {
		if c.deny != deny || len(c.actions) == 0 {
			continue
		}
		if actions[c.scope] == nil {
			scopes = append(scopes, c.scope)
		}
		actions[c.scope] = append(actions[c.scope], c.actions...)
	}
	for i, scope := range scopes {
		scopes[i] = b.And(b.some(actionField, b.Or(actions[scope]...)), scope)
	}
	return b.Or(scopes...)
}

// beyond returns the parts of s with one effect that other does not have.
func (s *side) beyond(other *side, deny bool) []change {
	var changes []change
	seen := map[grant]bool{}
	for _, c := range s.statements {
		actions := c.actions
		c.actions = nil
		for _, action := range actions {
			if g := (grant{c.deny, c.scope, action}); c.deny == deny && !other.grants[g] && !seen[g] {
				seen[g], c.actions = true, append(c.actions, action)
			}
		}
		if c.actions != nil {
			changes = append(changes, c)
		}
	}
	return changes
}
