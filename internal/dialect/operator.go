package dialect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// A Base is an operator without its qualifier or suffix.
type Base struct {
	Camel, Snake string // its names in the two styles
	Type         rule.Type
	Negated      bool
	Like         bool // its values are patterns
	IgnoreCase   bool
	Order        rule.Order
}

// commonBases are in every dialect. To add an operator, add a row.
var commonBases = []Base{
	{Camel: "StringEquals", Snake: "string_equal"},
	{Camel: "StringNotEquals", Snake: "string_not_equal", Negated: true},
	{Camel: "StringEqualsIgnoreCase", Snake: "string_equal_ignore_case", IgnoreCase: true},
	{Camel: "StringNotEqualsIgnoreCase", Snake: "string_not_equal_ignore_case", IgnoreCase: true, Negated: true},
	{Camel: "StringLike", Snake: "string_like", Like: true},
	{Camel: "StringNotLike", Snake: "string_not_like", Like: true, Negated: true},

	{Camel: "NumericEquals", Snake: "numeric_equal", Type: rule.Number, Order: rule.Equal},
	{Camel: "NumericNotEquals", Snake: "numeric_not_equal", Type: rule.Number, Order: rule.Equal, Negated: true},
	{Camel: "NumericLessThan", Snake: "numeric_less_than", Type: rule.Number, Order: rule.Less},
	{Camel: "NumericLessThanEquals", Snake: "numeric_less_than_equal", Type: rule.Number, Order: rule.Less | rule.Equal},
	{Camel: "NumericGreaterThan", Snake: "numeric_greater_than", Type: rule.Number, Order: rule.Greater},
	{Camel: "NumericGreaterThanEquals", Snake: "numeric_greater_than_equal", Type: rule.Number, Order: rule.Greater | rule.Equal},

	{Camel: "DateEquals", Snake: "date_equal", Type: rule.Date, Order: rule.Equal},
	{Camel: "DateNotEquals", Snake: "date_not_equal", Type: rule.Date, Order: rule.Equal, Negated: true},
	{Camel: "DateLessThan", Snake: "date_less_than", Type: rule.Date, Order: rule.Less},
	{Camel: "DateLessThanEquals", Snake: "date_less_than_equal", Type: rule.Date, Order: rule.Less | rule.Equal},
	{Camel: "DateGreaterThan", Snake: "date_greater_than", Type: rule.Date, Order: rule.Greater},
	{Camel: "DateGreaterThanEquals", Snake: "date_greater_than_equal", Type: rule.Date, Order: rule.Greater | rule.Equal},

	{Camel: "Bool", Snake: "bool_equal", Type: rule.Bool},
	{Camel: "IpAddress", Snake: "ip_equal", Type: rule.Address},
	{Camel: "NotIpAddress", Snake: "ip_not_equal", Type: rule.Address, Negated: true},
	{Camel: "Null", Snake: "null_equal", Type: rule.Presence},
}

// A Qualifier says how an operator treats a key's several values.
type Qualifier uint8

// The qualifiers.
const (
	Unqualified Qualifier = iota
	ForAnyValue
	ForAllValues
)

// An Operator is a whole operator name and its meaning.
type Operator struct {
	Name string // in canonical spelling
	Base
	Qualifier Qualifier
	IfExists  bool
	Over      rule.Quantifier
	IfMissing bool // the result for a missing key; unqualified Presence ignores it
}

// An operatorGrammar is how a dialect's operators differ from the common ones.
type operatorGrammar struct {
	snakeCase           bool
	extra               []Base
	missingIsFalse      bool // for every operator without the suffix
	severalAreUnknown   bool // to an operator without a qualifier
	anyValueIgnoresIf   bool // ForAnyValue is false for a missing key, even with the suffix
	presenceIsQualified bool // Null may have a qualifier
}

// An operatorTable holds every name that a grammar yields.
type operatorTable struct {
	list       []Operator
	byName     map[string]*Operator // in canonical spelling and in lower case
	qualifiers [3]string
	suffix     string
}

func (g operatorGrammar) table() operatorTable {
	t := operatorTable{qualifiers: [...]string{"", "ForAnyValue:", "ForAllValues:"}, suffix: "IfExists"}
	if g.snakeCase {
		t = operatorTable{qualifiers: [...]string{"", "for_any_value:", "for_all_value:"}, suffix: "_if_exist"}
	}
	for q, prefix := range t.qualifiers {
		for _, base := range slices.Concat(commonBases, g.extra) {
			name := prefix + base.Camel
			if g.snakeCase {
				name = prefix + base.Snake
			}
			if base.Type != rule.Presence || prefix == "" || g.presenceIsQualified {
				t.list = append(t.list, g.operator(name, base, Qualifier(q), false))
			}
			if base.Type != rule.Presence {
				t.list = append(t.list, g.operator(name+t.suffix, base, Qualifier(q), true))
			}
		}
	}
	t.byName = make(map[string]*Operator, 2*len(t.list))
	for i, op := range t.list {
		t.byName[op.Name], t.byName[value.Lower(op.Name)] = &t.list[i], &t.list[i]
	}
	return t
}

func (g operatorGrammar) operator(name string, base Base, q Qualifier, ifExists bool) Operator {
	op := Operator{Name: name, Base: base, Qualifier: q, IfExists: ifExists}
	if q == ForAllValues || q == Unqualified && base.Negated {
		op.Over, op.IfMissing = rule.Every, !g.missingIsFalse
	}
	if q == Unqualified && g.severalAreUnknown {
		op.Over = rule.Single
	}
	if ifExists {
		op.IfMissing = q != ForAnyValue || !g.anyValueIgnoresIf
	}
	return op
}

// Operators returns every operator of the dialect.
func (d *Dialect) Operators() []Operator { return slices.Clone(d.operators.list) }

// Operator returns the operator that name spells, in any letter case, or nil.
func (d *Dialect) Operator(name string) *Operator {
	if op := d.operators.byName[name]; op != nil {
		return op
	}
	return d.operators.byName[value.Lower(name)]
}

// UnknownOperator says that name is not an operator, and what would be.
func (d *Dialect) UnknownOperator(name string) string {
	if advice := d.adviseOnKnownParts(name); advice != "" {
		return fmt.Sprintf("unknown operator %s; %s", words.Quote(name), advice)
	}
	if closest, ok := d.closestOperator(name); ok {
		return fmt.Sprintf("unknown operator %s; did you mean %q?", words.Quote(name), closest)
	}
	if d.looksLikeKey(name) {
		return d.keyForOperator(name)
	}
	var bases []string
	for _, op := range d.operators.list {
		if op.Qualifier == Unqualified && !op.IfExists {
			bases = append(bases, op.Name)
		}
	}
	t := &d.operators
	return fmt.Sprintf("unknown operator %s; want [%s|%s]BASE[%s], where BASE is %s",
		words.Quote(name), t.qualifiers[ForAnyValue], t.qualifiers[ForAllValues], t.suffix, words.Or(bases))
}

// looksLikeKey reports whether name is like acs:SourceIp, and not like a qualifier
// and an operator.
func (d *Dialect) looksLikeKey(name string) bool {
	before, after, hasColon := strings.Cut(value.Lower(name), ":")
	return hasColon && !strings.HasPrefix(before, "for") && d.Operator(after) == nil
}

// keyForOperator says that a condition key stands where its operator should.
func (d *Dialect) keyForOperator(key string) string {
	quoted := words.Quote(key)
	return fmt.Sprintf("unknown operator %s: that looks like a condition key; put it under an operator, as in {%q: {%s: ...}}",
		quoted, d.operators.list[0].Name, quoted)
}

// closestOperator keeps a "not", wherever it stands: advice that turned
// NotStringEquals into StringEquals would reverse the policy.
func (d *Dialect) closestOperator(name string) (string, bool) {
	withoutNot := func(name string) string { return strings.Replace(value.Lower(name), "not", "", 1) }
	negated := len(withoutNot(name)) < len(name)
	var known []string
	spelling := map[string]string{}
	for _, op := range d.operators.list {
		short := value.Lower(op.Name)
		if negated {
			short = withoutNot(op.Name)
		}
		if op.Negated || !negated {
			known, spelling[short] = append(known, short), op.Name
		}
	}
	closest, ok := words.Closest(withoutNot(name), known)
	return spelling[closest], ok
}

// adviseOnKnownParts explains a name that is another cloud's, or whose parts do
// not go together.
func (d *Dialect) adviseOnKnownParts(name string) string {
	base := value.Lower(name[strings.LastIndexByte(name, ':')+1:])
	if op := d.Operator(strings.TrimSuffix(base, value.Lower(d.operators.suffix))); op != nil && op.Type == rule.Presence {
		return fmt.Sprintf("%q asks whether the key exists, so write it alone", op.Name)
	}
	for _, other := range All() {
		foreign := other.Operator(name)
		if foreign == nil {
			continue
		}
		for _, op := range d.operators.list {
			if op.Camel == foreign.Camel && op.Qualifier == foreign.Qualifier && op.IfExists == foreign.IfExists {
				return fmt.Sprintf("that is another cloud's name, and %s calls it %q", d.Title, op.Name)
			}
		}
	}
	return ""
}

// OperatorName returns the dialect's name for a form of the base that is called camel, or "".
func (d *Dialect) OperatorName(camel string, q Qualifier, ifExists bool) string {
	for _, op := range d.Operators() {
		if op.Camel == camel && op.Qualifier == q && op.IfExists == ifExists {
			return op.Name
		}
	}
	return ""
}
