package filter

import (
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

func (s statement) condition(i int, ifUnknown bool) *Node {
	c := &s.Conditions[i]
	column, count := s.query.columnOf(c.Key)
	switch {
	case count > 0 && s.clashes(c.Key, count):
		return s.clash(s.Keys[i])
	case count > 0:
		holds := s.holdsOf(i, subject{Column: column}, ifUnknown)
		if holds.withoutValue(column, true) == rule.TruthOf(c.IfMissing) {
			return holds
		}
		return unless(test(OpNull, column), c.IfMissing, holds)
	case c.Key.Source == rule.FromResource:
		return s.holdsOf(i, s.query.resource(), ifUnknown)
	case s.query.hasColumnVariable(c.Names):
		return s.holdsOfKnown(i, ifUnknown)
	}
	return ifKnown(s.Holds(i), ifUnknown)
}

// unless is n, but gives result for the rows that are exceptions.
func unless(exception *Node, result bool, n *Node) *Node {
	if result {
		return or(exception, n)
	}
	return and(not(exception), n)
}

// holdsOfKnown tests a key that is the same for every row against patterns that
// are not.
func (s statement) holdsOfKnown(i int, ifUnknown bool) *Node {
	c := &s.Conditions[i]
	values := value.ListOf(s.query.Action)
	if c.Key.Source == rule.FromContext {
		values = s.Values(c.Key)
	}
	if values.Len() == 0 || values.Len() > 1 && c.Over == rule.Single {
		return ifKnown(s.Holds(i), ifUnknown) // no pattern is looked at
	}
	parts := make([]*Node, values.Len())
	for j := range parts {
		v := values.At(j)
		switch text, ok := v.AppendText(nil); {
		case !ok:
			parts[j] = constant(ifUnknown)
		case !utf8.Valid(text):
			parts[j] = s.inexact("it compares a column with the value of %s, which is not UTF-8", words.Quote(s.Keys[i]))
		default:
			parts[j] = s.holdsOf(i, subject{known: string(text)}, ifUnknown)
		}
	}
	if c.Over == rule.Every {
		return and(parts...)
	}
	return or(parts...)
}

// holdsOf tests a key that has one value. The result may be anything for NULL.
func (s statement) holdsOf(i int, v subject, ifUnknown bool) *Node {
	c := &s.Conditions[i]
	readable, passes := s.read(c, v, ifUnknown)
	switch {
	case readable == nil:
		return s.inexact("it reads %s as %s, which SQL cannot do exactly for a column of type %s",
			words.Quote(s.Keys[i]), typeNames[c.Type], v.Type)
	case readable.Op == OpValid && passes.withoutValue(v.Column, false) == rule.TruthOf(ifUnknown):
		return passes
	}
	return unless(not(readable), ifUnknown, passes)
}

var typeNames = map[rule.Type]string{
	rule.Binary: "base64", rule.Number: "a number", rule.Date: "a date", rule.Address: "an address",
}

// read returns the rows whose value the operator can read, and which of those pass.
// Both are nil where the database would have to parse text as the evaluator does.
func (s statement) read(c *rule.Condition, v subject, ifUnknown bool) (readable, passes *Node) {
	valid := always
	if v.SQL != "" && v.Type != Text {
		valid = test(OpValid, v.Column)
	}
	switch {
	case c.Type == rule.Presence && c.BlankIsMissing && v.Type == Text:
		return valid, unless(matchPlain(v, ""), c.IfMissing, constant(c.False))
	case c.Type == rule.Presence:
		return valid, constant(c.False)
	case v.SQL == "" || v.Type == Text:
		return s.readText(c, v, ifUnknown)
	case v.Type == Number && c.Type == rule.Number:
		return valid, notIf(c.Negated, s.compareNumbers(v.Column, c.Order, c.Numbers))
	case v.Type == Time && c.Type == rule.Date:
		return valid, notIf(c.Negated, compareTimes(v.Column, c.Order, c.Dates))
	case v.Type == Bool && c.Type == rule.Bool:
		passes := func(b bool) *Node { return constant((b && c.True || !b && c.False) != c.Negated) }
		return valid, eitherBool(v.Column, ifUnknown, passes)
	case v.Type == Bool && c.Type == rule.Text:
		return valid, eitherBool(v.Column, ifUnknown, func(b bool) *Node {
			return s.anyName(c.Names, c.Negated, subject{known: strconv.FormatBool(b)}, ifUnknown)
		})
	case v.Type == Number && c.Type == rule.Text:
		return valid, s.anyName(c.Names, c.Negated, v, ifUnknown)
	case v.Type != Time && c.Type == rule.Binary, v.Type == Number && c.Type == rule.Date && c.DateForm.Epoch:
		return nil, nil // 1234 and true are base64, and 1234 can be a date
	}
	return never, never
}

func (s statement) readText(c *rule.Condition, v subject, ifUnknown bool) (readable, passes *Node) {
	const field = rule.Star + ":"
	switch c.Type {
	case rule.Text:
		return always, s.anyName(c.Names, c.Negated, v, ifUnknown)
	case rule.ARN:
		return matchPlain(v, "arn:"+field+field+field+field+rule.Star), s.anyName(c.Names, c.Negated, v, ifUnknown)
	case rule.Bool:
		// Only ASCII letters fold here, and Unicode takes the long s for an s.
		isTrue := s.matchFolded(v, pattern{text: "TRUE"})
		isFalse := and(s.matchFolded(v, pattern{text: "FALSE"}), not(matchPlain(v, rule.Star+"ſ"+rule.Star)))
		return or(isTrue, isFalse), notIf(c.Negated, or(and(isTrue, constant(c.True)), and(isFalse, constant(c.False))))
	}
	return nil, nil
}

// eitherBool tries both values, and gives otherwise for a row that has neither.
func eitherBool(c Column, otherwise bool, passes func(bool) *Node) *Node {
	differs := func(b bool) *Node { return and(equal(c, strconv.FormatBool(b)), notIf(otherwise, passes(b))) }
	return notIf(otherwise, or(differs(true), differs(false)))
}

func (s statement) compareNumbers(c Column, order rule.Order, bounds []value.Decimal) *Node {
	var parts []*Node
	for _, bound := range loosest(order, bounds, value.Decimal.Compare) {
		parts = append(parts, s.compareNumber(c, order, bound.String()))
	}
	return or(parts...)
}

func (s statement) compareNumber(c Column, order rule.Order, bound string) *Node {
	if _, ok := readNumber(bound); !ok {
		return s.inexact("the number %s has more than %d decimal places", words.Quote(bound), maxPlaces)
	}
	return compare(comparisons[order], c, bound)
}

// A valid time lies between these. The evaluator cannot read the first.
var zeroTime, endOfTime = time.Time{}, time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)

func compareTimes(c Column, order rule.Order, bounds []time.Time) *Node {
	var parts []*Node
	for _, bound := range loosest(order, bounds, time.Time.Compare) {
		switch {
		case !bound.After(zeroTime):
			parts = append(parts, and(constant(order&rule.Greater != 0), test(OpValid, c)))
		case !bound.Before(endOfTime):
			parts = append(parts, and(constant(order&rule.Less != 0), test(OpValid, c)))
		default:
			parts = append(parts, compare(comparisons[order], c, bound.UTC().Format(time.RFC3339Nano)))
		}
	}
	return or(parts...)
}

// loosest returns the bounds that matter, given that one need hold.
func loosest[T any](order rule.Order, bounds []T, compare func(T, T) int) []T {
	switch {
	case len(bounds) == 0 || order == rule.Equal:
		return bounds
	case order&rule.Less != 0:
		return []T{slices.MaxFunc(bounds, compare)}
	}
	return []T{slices.MinFunc(bounds, compare)}
}
