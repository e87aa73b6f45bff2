package dialect

import (
	"net/netip"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

// A Lowerer gives the meaning of strings in which a [Checker] found no fault. It
// reuses its memory: a result is good until the next call.
type Lowerer struct {
	d         *Dialect
	variables variableReader

	element   rule.Element
	condition rule.Condition
	sets      []string
	fields    []rule.Pattern
	text      []byte

	// Room for an ordinary statement, so that lowering one allocates nothing more.
	first struct {
		names  [2]rule.Name
		fields [6]rule.Pattern
		blocks [2]netip.Prefix
		text   [128]byte
	}
}

// Lowerer returns a lowerer for one of d's versions.
func (d *Dialect) Lowerer(version string) *Lowerer {
	l := &Lowerer{d: d, variables: d.variables[version]}
	l.element.Names, l.fields = l.first.names[:], l.first.fields[:]
	l.condition.Blocks, l.text = l.first.blocks[:], l.first.text[:]
	return l
}

func (l *Lowerer) reset() {
	l.element, l.sets, l.fields, l.text = rule.Element{Names: l.element.Names[:0]}, l.sets[:0], l.fields[:0], l.text[:0]
}

// Actions lowers a list of actions, and returns apart the action sets that it names.
func (l *Lowerer) Actions(entries []string) (e rule.Element, sets []string) {
	l.reset()
	for _, entry := range entries {
		l.d.action(l, entry)
	}
	return l.element, l.sets
}

// Resources lowers a list of resources. No list at all is every resource.
func (l *Lowerer) Resources(entries []string) rule.Element {
	l.reset()
	if entries == nil {
		l.add(rule.Name{Fields: l.whole(rule.Anything())})
	}
	for _, entry := range entries {
		l.d.resource(l, entry)
	}
	return l.element
}

func (l *Lowerer) add(name rule.Name) { l.element.Names = append(l.element.Names, name) }

// since returns the text that has been written from start on.
func (l *Lowerer) since(start int) string { return scratch.String(l.text[start:]) }

// lower returns text with its ASCII letters in lower case.
func (l *Lowerer) lower(text string) string {
	start := len(l.text)
	l.text = value.AppendLower(l.text, text)
	return l.since(start)
}

// whole returns the fields of a name that p matches as a whole.
func (l *Lowerer) whole(p rule.Pattern) []rule.Pattern { return l.cut(p, "", 0) }

// cut cuts a pattern at its first colons, if it starts with scheme and has that many.
// Otherwise the result is the one whole pattern. Any variables are in the last field.
func (l *Lowerer) cut(p rule.Pattern, scheme string, cuts int) []rule.Pattern {
	start := len(l.fields)
	if cuts > 0 && isCut(p.Text, scheme, cuts) {
		for range cuts {
			colon := strings.IndexByte(p.Text, ':')
			l.fields, p.Text = append(l.fields, rule.Pattern{Text: p.Text[:colon]}), p.Text[colon+1:]
		}
	}
	l.fields = append(l.fields, p)
	return l.fields[start:len(l.fields):len(l.fields)]
}

func isCut(text, scheme string, cuts int) bool {
	return strings.HasPrefix(text, scheme) && rule.FieldStart(text, cuts) >= 0
}
