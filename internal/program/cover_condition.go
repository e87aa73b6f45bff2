package program

import (
	"github.com/verdict/verdict/internal/index"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

// maxCovers bounds the work on a statement, which is done again for every key of its
// longest list. Real statements have far fewer.
const maxCovers = 32

func (x *indexer) coverConditions(conditions []*Condition) {
	for i := 0; i < len(conditions) && len(x.covers) < maxCovers; i++ {
		c := conditions[i]
		d, probe := index.Dimension{Key: c.Key, OptionalKey: c.IfMissing}, index.Probe{Key: c.Key}
		inContext := c.Key.Source == rule.FromContext
		if inContext {
			probe.Type, probe.NeedsValue, probe.NeedsSingle = c.Type, c.IfMissing, c.Over == rule.Single
		}
		switch {
		case c.Negated: // only a condition that needs a hit is false for every other value
		case c.Type == rule.Text || c.Type == rule.ARN:
			if len(c.Texts.Names) > 0 {
				x.coverNames(d, probe, c.Texts.Names)
			}
		case c.Type.IsOrdered() && inContext:
			d.Type, probe.Dates = c.Type, c.DateForm
			x.coverRanges(d, probe, c, conditions[i+1:])
		}
	}
}

// coverRanges covers a condition on an address, a date or a number. If it is a bound, the
// later bounds on its key narrow it: two dates are one window.
func (x *indexer) coverRanges(d index.Dimension, probe index.Probe, c *Condition, later []*Condition) {
	first := len(x.keys)
	add := func(s value.Span) {
		text := index.AppendRange(make([]byte, 0, 32), s)
		x.keys = append(x.keys, index.Key{Probe: probe, Kind: index.Range, Text: x.ranges.Copy(scratch.String(text))})
	}
	if within, isBound := c.bound(); isBound {
		for _, other := range later {
			if s, ok := other.bound(); ok && other.Key == c.Key && other.Type == c.Type && other.IfMissing == c.IfMissing {
				within, probe.NeedsSingle = within.Narrow(s), probe.NeedsSingle || other.Over == rule.Single
			}
		}
		add(within)
	} else {
		c.eachValue(add)
	}
	if len(x.keys) > first {
		x.covers = append(x.covers, index.Cover{Dimension: d, Keys: x.keys[first:]})
	}
}

// bound returns the span outside which a condition such as "less than" is false.
func (c *Condition) bound() (s value.Span, ok bool) {
	if c.Negated || c.Order&^rule.Equal == 0 {
		return s, false
	}
	s = value.Nowhere()
	c.eachValue(func(v value.Span) { s, ok = s.Widen(v), true })
	if c.Order&rule.Less != 0 {
		s.First = value.Everywhere().First
	}
	if c.Order&rule.Greater != 0 {
		s.Last = value.Everywhere().Last
	}
	return s, ok
}

func (c *Condition) eachValue(visit func(value.Span)) {
	for _, block := range c.Blocks {
		visit(value.BlockSpan(block))
	}
	for _, date := range c.Dates {
		visit(value.TimePoint(date).Span())
	}
	for _, number := range c.Numbers {
		visit(number.Point().Span())
	}
}
