package compare

import (
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

// A Caller is what the requests of one caller have in common. Its texts are UTF-8.
type Caller struct {
	Names []string

	// Known has the value of some keys, or no value for one that is always missing.
	Known map[rule.Key][]string
}

// Find looks for requests that fit one of asked, and that the statements allow.
// The layer of asked plays no part. Confirm is called with [Gained], and a doubt
// is about one of asked.
func Find(asked, statements []Statement, o Options) Findings {
	return looselyFirst(o, func(o Options) Findings { return find(asked, statements, o) })
}

// looselyFirst searches all requests before it keeps to the well-formed ones. A proof for
// all holds for those too, and most examples are well formed by themselves. So the slower
// search is seldom needed.
func looselyFirst(o Options, search func(Options) Findings) Findings {
	loose := o
	loose.WellFormed = nil
	found := search(loose)
	if o.WellFormed == nil || found.Doubts == nil && !slices.ContainsFunc(found.Examples, o.WellFormed.leavesOut) {
		return found
	}
	return search(o)
}

func find(asked, statements []Statement, o Options) Findings {
	c, tooLarge := newComparison(slices.Concat(asked, statements), o)
	if tooLarge != nil {
		return Findings{Doubts: tooLarge}
	}
	allowed := c.newVersion(len(asked), len(c.changes)).allowed()
	questions := make([]question, len(asked))
	for i := range asked {
		questions[i] = question{c.changes[i], allowed, logic.True}
	}
	return c.find(Gained, questions)
}

// allowed says that the statements allow a request: under some table, if they are in layers.
func (v *version) allowed() logic.Formula {
	if v.Layers == nil {
		plain := v.side(inspect.Plain)
		return v.And(plain.allows, plain.denies.Not())
	}
	var ways []logic.Formula
	for fits, t := range v.tables {
		ways = append(ways, v.And(fits, v.atLeast(verdict.Allowed, t)))
	}
	return v.Or(ways...)
}

func (b *builder) isCaller(c *Caller) logic.Formula {
	parts := []logic.Formula{b.hasExactly(rule.Key{Source: rule.FromPrincipal}, c.Names)}
	byName := func(a, b rule.Key) int { return strings.Compare(a.Name, b.Name) }
	for _, key := range slices.SortedFunc(maps.Keys(c.Known), byName) {
		if b.fields.of(key) != nil { // else no statement looks at it
			parts = append(parts, b.hasExactly(key, c.Known[key]), b.severalValues(key).Not())
		}
	}
	return b.And(parts...)
}

func (b *builder) hasExactly(key rule.Key, values []string) logic.Formula {
	var parts, tests []logic.Formula
	for _, value := range values {
		is := b.matches(text.Literal(value))
		parts, tests = append(parts, b.anyValue(key, is, false)), append(tests, is)
	}
	return b.And(append(parts, b.anyValue(key, b.Or(tests...).Not(), false).Not())...)
}
