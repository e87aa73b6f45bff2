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

// A Condition is one key under one operator, as strings.
type Condition struct {
	Operator, Key string
	Values        []string
}

func (l *lowering) conditions(at place, written []Condition) []rule.Condition {
	if len(written) == 0 {
		return nil
	}
	type pair struct {
		op  *Operator
		key string
	}
	seen := map[pair]bool{}
	lowered := make([]rule.Condition, len(written))
	for i, c := range written {
		at := at.under(c.Operator)
		op := l.Operator(c.Operator)
		if op == nil {
			if len(l.faults) < maxFaults { // advice takes a search
				l.fault(at.name(), CodeUnknownOperator, "%s", l.UnknownOperator(c.Operator))
			}
			continue
		}
		at = at.under(c.Key)
		lowered[i] = l.condition(at, op, c)
		if key := (pair{op, lowered[i].Key.Name}); seen[key] {
			l.fault(at.name(), CodeRepeatedMember, "the key %s is repeated under %s; want one list of values", words.Quote(c.Key), op.Name)
		} else if i < len(written)-1 {
			seen[key] = true
		}
	}
	return lowered
}

func (l *lowering) condition(at place, op *Operator, c Condition) rule.Condition {
	if c.Key == "" {
		l.fault(at.name(), CodeEmpty, "%s has an empty key; want the name of a condition key", op.Name)
	}
	l.isUTF8(at.name(), c.Key)
	if len(c.Values) == 0 && !l.EmptyConditions {
		l.emptyList(at, c.Key)
	}
	out := rule.Condition{
		Key: l.key(c.Key), Type: op.Type, Negated: op.Negated, Over: op.Over, IfMissing: op.IfMissing,
		Order: op.Order, DateForm: l.dates,
	}
	for i, text := range c.Values {
		if l.isUTF8(at.item(i), text) {
			l.report(at.item(i), CodeBadValue, text, l.addValue(&out, op, text))
		}
	}
	if op.Type == rule.Presence {
		out.BlankIsMissing = l.blankIsNull
		if op.Qualifier == Unqualified {
			out.IfMissing = out.True
		}
	}
	return out
}

func (d *Dialect) key(name string) rule.Key {
	if d.FoldKeys {
		return rule.Key{Name: value.Lower(name), Fold: true}
	}
	return rule.Key{Name: name, Source: d.requestKeys[name]}
}

// addValue reads one of the policy's values as the operator's type.
func (l *lowering) addValue(c *rule.Condition, op *Operator, text string) error {
	switch op.Type {
	case rule.Number:
		number, ok := value.ParseDecimal(text)
		c.Numbers = append(c.Numbers, number)
		return unless(ok, "is not a number; want one such as 10, -0.5 or 1e6")
	case rule.Date:
		date, ok := l.dates.Parse(text)
		c.Dates = append(c.Dates, date)
		return unless(ok, `is not a date; want a real one such as "2031-05-04T09:30:00Z" or "2031-05-04T17:30:00+08:00"`)
	case rule.Bool, rule.Presence:
		b, ok := value.ParseBool(text)
		c.True, c.False = c.True || b, c.False || !b
		return unless(ok, `is not a Boolean; want "true" or "false"`)
	case rule.Address:
		blocks, ok := l.blocks(text)
		c.Blocks = append(c.Blocks, blocks...)
		return unless(ok, `is not an address or a CIDR block; want one such as "192.0.2.7", "192.0.2.0/24" or "2001:db8::/32"`)
	case rule.Binary:
		canonical, ok := value.AppendBase64(nil, text)
		c.Names = append(c.Names, rule.Whole(rule.Pattern{Text: string(canonical)}))
		return unless(ok, `is not base64; want the standard alphabet with padding, such as "aGk="`)
	}
	name, err := l.textValue(op, text)
	c.Names = append(c.Names, name)
	return err
}

func unless(ok bool, message string) error {
	if ok {
		return nil
	}
	return errors.New(message)
}

func (l *lowering) textValue(op *Operator, text string) (rule.Name, error) {
	const arnCuts = 5
	w := noWildcards
	if op.Like {
		w = l.likeWildcards
	}
	p, err := l.variable.read(text, w)
	switch {
	case op.IgnoreCase:
		runs := p.Runs()
		for i, run := range runs {
			runs[i] = rule.FoldCase.Apply(run)
		}
		p.Text = strings.Join(runs, rule.Slot)
		return viewed(rule.FoldCase, p), err
	case op.Type == rule.ARN && p.Vars != nil:
		return rule.Name{Fields: []rule.Pattern{p}, CutLate: arnCuts}, err
	case op.Type == rule.ARN:
		return rule.Name{Fields: cutFields(p, "", arnCuts)}, err
	}
	return rule.Whole(p), err
}

func (d *Dialect) blocks(text string) ([]netip.Prefix, bool) {
	if d.starBlocks && text == "*" {
		return []netip.Prefix{netip.PrefixFrom(netip.IPv4Unspecified(), 0), netip.PrefixFrom(netip.IPv6Unspecified(), 0)}, true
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
	return []netip.Prefix{block}, ok
}
