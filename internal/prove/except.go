package prove

import (
	"slices"
	"strings"
	"unicode"

	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/wildcard"
)

// callers are the patterns of a rule's "except".
type callers []rule.Name

// exceptions reads the patterns. They also take in the other spellings of a caller that the
// policies take for the same one, or no rule could spare an account that a policy names.
func exceptions(r *reading, s *subject) (except callers) {
	view := rule.AsGiven
	if s.ignoresCaseOfCallers() {
		view = rule.LowerCase
	}
	add := func(fields ...string) {
		name := rule.Name{View: view, Via: rule.Direct}
		for _, field := range fields {
			name.Fields = append(name.Fields, rule.Pattern{Text: marked(r.dialect, view.Apply(field))})
		}
		except = append(except, name)
	}
	shape := &r.dialect.Resources
	for _, pattern := range r.Except {
		add(pattern)
		account, _ := shape.Account(pattern)
		if !value.IsDigits(account) {
			continue
		}
		if wildcard.Match(marked(r.dialect, pattern), r.dialect.Identities.Root.Name(account, "")) {
			add(account) // an account's number is its root
		}
		if partition := shape.Index(dialect.PartitionField); partition >= 0 {
			fields := shape.Split(pattern)
			fields[partition] = "*" // as in a principal that names an account
			add(fields...)
		}
	}
	return except
}

func marked(d *dialect.Dialect, pattern string) string {
	if d.Actions.AnyOne {
		pattern = strings.ReplaceAll(pattern, "?", rule.One)
	}
	return strings.ReplaceAll(pattern, "*", rule.Star)
}

// ignoresCaseOfCallers reports whether the policies name callers, and never tell two apart
// by their letter case.
func (s *subject) ignoresCaseOfCallers() (ignores bool) {
	hasLetter := func(p rule.Pattern) bool { return strings.ContainsFunc(p.Text, unicode.IsLetter) }
	for _, statement := range s.statements {
		if statement.AttachedTo != nil || s.Principal != nil {
			return false
		}
		for i := 0; statement.Principal != nil && i < len(statement.Principal.Names); i++ {
			name := statement.Principal.Names[i]
			if name.View == rule.LowerCase {
				ignores = true
			} else if slices.ContainsFunc(name.Fields, hasLetter) {
				return false
			}
		}
	}
	return ignores
}

// spares reports whether one of a caller's names fits.
func (c callers) spares(names []string) bool {
	for _, pattern := range c {
		fits := func(name string) bool {
			fields := strings.SplitN(pattern.View.Apply(name), ":", len(pattern.Fields))
			return slices.EqualFunc(pattern.Fields, fields, func(p rule.Pattern, field string) bool {
				return wildcard.Match(p.Text, field)
			})
		}
		if slices.ContainsFunc(names, fits) {
			return true
		}
	}
	return false
}

func (c callers) region() compare.Region {
	r := everything()
	r.Principal = &rule.Element{Names: c}
	return compare.Region{Rule: r}
}
