package compare

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// split cuts a name into its fields, if it has a cloud's scheme.
func split(name string) []string {
	if d := dialect.ByScheme(name); d != nil {
		return d.Resources.Split(name)
	}
	return []string{name}
}

// fieldsMatch tests a text against patterns for its fields, with * for any run.
func (b *builder) fieldsMatch(fields ...string) logic.Formula {
	name := rule.Name{Fields: make([]rule.Pattern, len(fields))}
	for i, field := range fields {
		name.Fields[i].Text = strings.ReplaceAll(field, "*", rule.Star)
	}
	return b.plainName(name)
}

// namesOf returns the patterns for the fields of a service's names that have this path.
func namesOf(d *dialect.Dialect, service, path string) []string {
	r := &d.Resources
	fields := slices.Concat([]string{r.Scheme}, slices.Repeat([]string{"*"}, len(r.Fields)), []string{path})
	fields[r.Index(dialect.ServiceField)] = service
	return fields
}

// hasImpossiblePath says that a name of the service has one of the row's impossible paths.
func (b *builder) hasImpossiblePath(d *dialect.Dialect, service string, path dialect.ImpossiblePath) logic.Formula {
	test := b.fieldsMatch(namesOf(d, service, path.Pattern)...)
	if path.Except != "" {
		test = b.And(test, b.fieldsMatch(namesOf(d, service, path.Except)...).Not())
	}
	return test
}
