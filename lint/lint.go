// Package lint finds what parses but is probably wrong in a policy: an allow that
// is wider than it looks, a deny that a request can slip past, text that can never
// match, names that the cloud does not have, and forms that the cloud itself refuses.
//
// Each rule has a stable code. docs/problems.md lists them, with examples. Later
// versions may add rules, and may narrow one or change its severity.
package lint

import (
	"cmp"
	"errors"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
)

// Check returns the problems of one policy document, in the order of the text, or
// nil if there are none. If [verdict.Parse] refuses data with these options, they
// are its errors. Otherwise they are warnings and notes, each of which gives a
// reason and a remedy. Tencent's permid/N needs no action sets here.
//
// After 100 problems with one code, a last one with that code says that there are
// more. So a caller that drops some codes loses nothing of the others.
//
// Time and memory grow in step with the size of data, beside at most a second or so
// of looking names up. Check is safe for concurrent use.
func Check(data []byte, opts ...verdict.ParseOption) verdict.Problems {
	return Checker{}.Check(data, opts...)
}

// A Checker is [Check] with settings. The zero Checker knows the clouds' services,
// and says nothing about the names of any other.
type Checker struct {
	// Catalog adds your own services.
	Catalog *catalog.Catalog
}

// Check is like the function [Check].
func (c Checker) Check(data []byte, opts ...verdict.ParseOption) verdict.Problems {
	p, err := c.readPolicy(data, opts)
	if err != nil {
		var problems verdict.Problems
		if !errors.As(err, &problems) {
			return verdict.Problems{{Severity: verdict.SeverityError, Code: "unreadable", Message: err.Error()}}
		}
		return problems
	}
	r := report{policy: p}
	r.examine()
	return r.problems()
}

// A Rule describes one kind of warning or note.
type Rule struct {
	Code     string
	Severity verdict.Severity
	Summary  string            // one sentence
	Dialects []verdict.Dialect // those that it looks at
}

// Rules returns every rule, sorted by code.
func Rules() (rules []Rule) {
	for _, g := range groups {
		for _, d := range g.rules {
			rules = append(rules, Rule{d.code, d.severity(), d.summary, g.dialectsOf(&d)})
		}
	}
	slices.SortFunc(rules, func(a, b Rule) int { return cmp.Compare(a.Code, b.Code) })
	return rules
}
