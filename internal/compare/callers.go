package compare

import (
	"slices"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

// reaches says that s is about the caller. It spends none of the budget.
func (b *builder) reaches(s Statement, how inspect.Reading) logic.Formula {
	if how != inspect.Plain && how.Layer != s.Layer {
		return logic.False
	}
	attached := logic.Constant(s.AttachedTo == nil)
	if len(s.AttachedTo) > 0 && !how.Anonymous {
		attached = b.attached(s.AttachedTo)
	}
	return b.And(attached, b.principal(s.Rule.Principal, how))
}

// principal and attached remember their last result, since all the statements of
// a policy may share one long list.
func (b *builder) principal(e *rule.Element, how inspect.Reading) logic.Formula {
	switch {
	case e == nil:
		return logic.Constant(how.Via&rule.Unnamed != 0)
	case e.Not && how.NoExceptions:
		return logic.True
	case e.Everyone&how.Via != 0:
		return logic.True.NotIf(e.Not)
	case how.Anonymous:
		return logic.False.NotIf(e.Not)
	case e == b.last.principal && how == b.last.reading:
		return b.last.reaches
	}
	// The names of callers have no variables, so the result is never unknown.
	names := slices.DeleteFunc(slices.Clone(e.Names), func(n rule.Name) bool { return n.Via&how.Via == 0 })
	b.last.principal, b.last.reading = e, how
	b.last.reaches = b.some(principalField, b.anyName(names, surely)).NotIf(e.Not)
	return b.last.reaches
}

func (b *builder) attached(names []string) logic.Formula {
	if len(names) == len(b.last.attachedTo) && &names[0] == &b.last.attachedTo[0] {
		return b.last.counts
	}
	tests := make([]logic.Formula, len(names))
	for i, name := range names {
		if utf8.ValidString(name) {
			tests[i] = b.matches(text.Literal(name))
		} else {
			// Patterns do not tell stray bytes apart, so this test stays open.
			tests[i] = b.Atom(atomKey{kind: open, field: principalField, id: name}, atom{kind: open}, testTag|openTag)
		}
	}
	b.last.attachedTo, b.last.counts = names, b.some(principalField, b.Or(tests...))
	return b.last.counts
}
