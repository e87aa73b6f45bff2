package dialect

import (
	"errors"
	"net/netip"
	"strconv"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// Condition checks one key under one operator.
func (c *Checker) Condition(operator, key string, values []string) {
	at := c.at.of(Conditions).under(operator)
	op := c.d.Operator(operator)
	if op == nil {
		if len(c.Faults) < maxFaults { // advice takes a search
			c.fault(at.name(), CodeUnknownOperator, "%s", c.d.UnknownOperator(operator))
		}
		return
	}
	if at = at.under(key); key == "" {
		c.fault(at.name(), CodeEmpty, "%s has an empty key; want the name of a condition key", op.Name)
	}
	c.isUTF8(at.name(), key)
	if len(values) == 0 && !c.d.EmptyConditions {
		c.emptyList(at)
	}
	for i, text := range values {
		if c.isUTF8(at.item(i), text) {
			c.report(at.item(i), CodeBadValue, text, c.value(op.Type, text))
		}
	}
	if c.keys.repeats(op, key, c.d.FoldKeys) {
		c.fault(at.name(), CodeRepeatedMember, "the key %s is repeated under %s; want one list of values", words.Quote(key), op.Name)
	}
}

var unreadable = map[rule.Type]string{
	rule.Number:   "is not a number; want one such as 10, -0.5 or 1e6",
	rule.Date:     `is not a date; want a real one such as "2031-05-04T09:30:00Z" or "2031-05-04T17:30:00+08:00"`,
	rule.Bool:     `is not a Boolean; want "true" or "false"`,
	rule.Presence: `is not a Boolean; want "true" or "false"`,
	rule.Address:  `is not an address or a CIDR block; want one such as "192.0.2.7", "192.0.2.0/24" or "2001:db8::/32"`,
	rule.Binary:   `is not base64; want the standard alphabet with padding, such as "aGk="`,
}

// value refuses a value that is not of its operator's type.
func (c *Checker) value(typ rule.Type, text string) error {
	var ok bool
	switch typ {
	case rule.Number:
		_, ok = value.ParseDecimal(text)
	case rule.Date:
		_, ok = c.d.dates.Parse(text)
	case rule.Bool, rule.Presence:
		_, ok = value.ParseBool(text)
	case rule.Address:
		_, ok = c.d.AppendBlocks(make([]netip.Prefix, 0, 2), text)
	case rule.Binary:
		_, ok = value.AppendBase64(nil, text)
	default:
		return checkVariables(text, c.variables)
	}
	if !ok {
		return errors.New(unreadable[typ])
	}
	return nil
}

// seenKeys are the conditions of a statement so far. Most have too few for a map.
type seenKeys struct {
	count int
	first [8]operatorKey
	many  map[operatorKey]bool
}

type operatorKey struct {
	op  *Operator
	key string
}

// repeats adds a key, and reports whether it was there.
func (s *seenKeys) repeats(op *Operator, key string, fold bool) bool {
	for _, seen := range s.first[:s.count] {
		if seen.op == op && (seen.key == key || fold && value.EqualFold(seen.key, key)) {
			return true
		}
	}
	if s.count < len(s.first) {
		s.first[s.count] = operatorKey{op, key}
		s.count++
		return false
	}
	if s.many == nil {
		s.many = map[operatorKey]bool{}
	}
	if fold {
		key = value.Lower(key)
	}
	before := len(s.many)
	s.many[operatorKey{op, key}] = true
	return len(s.many) == before
}

// Condition lowers one key under one operator.
func (l *Lowerer) Condition(operator, key string, values []string) *rule.Condition {
	l.reset()
	op, c := l.d.Operator(operator), &l.condition
	*c = rule.Condition{
		Key:  rule.Key{Name: key, Source: l.d.requestKeys[key]},
		Type: op.Type, Negated: op.Negated, Over: op.Over, IfMissing: op.IfMissing, Order: op.Order, DateForm: l.d.dates,
		Blocks: c.Blocks[:0], Dates: c.Dates[:0], Numbers: c.Numbers[:0],
	}
	if l.d.FoldKeys {
		c.Key = rule.Key{Name: l.lower(key), Fold: true}
	}
	for _, text := range values {
		l.value(op, text)
	}
	if c.Names = l.element.Names; op.Type == rule.Presence {
		c.BlankIsMissing = l.d.blankIsNull
		if op.Qualifier == Unqualified {
			c.IfMissing = c.True
		}
	}
	return c
}

// value reads one of the policy's values as the operator's type.
func (l *Lowerer) value(op *Operator, text string) {
	switch c := &l.condition; op.Type {
	case rule.Number:
		number, _ := value.ParseDecimal(text)
		c.Numbers = append(c.Numbers, number)
	case rule.Date:
		date, _ := l.d.dates.Parse(text)
		c.Dates = append(c.Dates, date)
	case rule.Bool, rule.Presence:
		b, _ := value.ParseBool(text)
		c.True, c.False = c.True || b, c.False || !b
	case rule.Address:
		c.Blocks, _ = l.d.AppendBlocks(c.Blocks, text)
	case rule.Binary:
		canonical, _ := value.AppendBase64(nil, text)
		l.add(rule.Whole(rule.Pattern{Text: string(canonical)}))
	default:
		l.add(l.textValue(op, text))
	}
}

func (l *Lowerer) textValue(op *Operator, text string) rule.Name {
	const arnCuts = 5
	w := noWildcards
	if op.Like {
		w = l.d.likeWildcards
	}
	switch p := l.template(text, w); {
	case op.IgnoreCase:
		runs := p.Runs()
		for i, run := range runs {
			runs[i] = rule.FoldCase.Apply(run)
		}
		p.Text = strings.Join(runs, rule.Slot)
		return rule.Name{View: rule.FoldCase, Fields: l.whole(p)}
	case op.Type == rule.ARN && p.Vars != nil:
		return rule.Name{Fields: l.whole(p), CutLate: arnCuts}
	case op.Type == rule.ARN:
		return rule.Name{Fields: l.cut(p, "", arnCuts)}
	default:
		return rule.Name{Fields: l.whole(p)}
	}
}

// AppendBlocks appends the blocks that a value of an address operator stands for.
func (d *Dialect) AppendBlocks(blocks []netip.Prefix, text string) ([]netip.Prefix, bool) {
	if d.starBlocks && text == "*" {
		return append(blocks, netip.PrefixFrom(netip.IPv4Unspecified(), 0), netip.PrefixFrom(netip.IPv6Unspecified(), 0)), true
	}
	if d.starBlocks && strings.HasSuffix(text, ".*") && !strings.Contains(text, ":") {
		octets := strings.Split(text, ".")
		fixed := len(octets)
		for ; fixed > 0 && octets[fixed-1] == "*"; fixed-- {
			octets[fixed-1] = "0"
		}
		text = strings.Join(octets, ".") + "/" + strconv.Itoa(8*fixed)
	}
	block, ok := value.ParseBlock(text)
	return append(blocks, block), ok
}
