package verdict

import (
	"time"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

// A truth is a three-valued result. In this order, AND is the least of its
// parts and OR the greatest.
type truth uint8

const (
	no truth = iota
	unknown
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func (t truth) and(u truth) truth { return min(t, u) }
func (t truth) or(u truth) truth  { return max(t, u) }

// notIf negates t if asked. What is unknown stays so: it never turns into a yes.
func (t truth) notIf(negate bool) truth {
	if negate {
		return yes - t
	}
	return t
}

// A condition is a compiled [rule.Condition].
type condition struct {
	key       rule.Key
	typ       rule.Type
	over      rule.Quantifier
	negated   bool
	ifMissing truth

	order           rule.Order
	dateForm        value.DateForm
	ifTrue, ifFalse truth
	blankIsMissing  bool
	blocks          value.Blocks
	texts           element
	numbers         []value.Decimal
	dates           []time.Time

	written Condition
}

func (a *arena) compileCondition(c *rule.Condition, written Condition) *condition {
	out := &condition{
		key: c.Key, typ: c.Type, over: c.Over, negated: c.Negated, ifMissing: truthOf(c.IfMissing),
		order: c.Order, dateForm: c.DateForm, dates: c.Dates,
		ifTrue: truthOf(c.True), ifFalse: truthOf(c.False), blankIsMissing: c.BlankIsMissing,
		written: Condition{a.cold.copy(written.Operator), a.cold.copy(written.Key), a.list(&a.cold, written.Values)},
	}
	out.key.Name = a.hot.copy(c.Key.Name)
	for _, number := range c.Numbers {
		out.numbers = append(out.numbers, number.Clone())
	}
	if c.Blocks != nil {
		out.blocks = value.NewBlocks(c.Blocks)
	}
	if c.Names != nil {
		out.texts = a.compileElement(rule.Element{Names: c.Names}, nil)
	}
	return out
}

// cannotRead holds a whole reason for each type, so that giving one allocates nothing.
var cannotRead = [...]string{
	rule.Text:     "cannot be read as text",
	rule.ARN:      "cannot be read as an ARN",
	rule.Binary:   "cannot be read as base64",
	rule.Number:   "cannot be read as a number",
	rule.Date:     "cannot be read as a date",
	rule.Bool:     "cannot be read as a Boolean",
	rule.Address:  "cannot be read as an address",
	rule.Presence: "cannot be read as a value",
}

func (c *condition) unreadable(q *query) truth {
	return q.doubt(c.written.Key, UnreadableValue, cannotRead[c.typ])
}

// holds tests the request's values for the key.
func (c *condition) holds(q *query) truth {
	if c.key.Source != rule.FromContext {
		return c.holdsOfText(q, q.text(c.key.Source))
	}
	values := q.values(&c.key)
	if text, ok := values.OnlyText(); ok {
		return c.holdsOfText(q, text)
	}
	if addr, ok := values.OnlyIPv4(); ok && c.typ == rule.Address {
		return truthOf(c.blocks.Contains(addr) != c.negated)
	}
	switch {
	case values.Len() == 0:
		return c.ifMissing
	case c.typ == rule.Presence:
		return c.holdsOfPresence(q, values)
	case values.Len() > 1 && c.over == rule.Single:
		return q.doubt(c.written.Key, SeveralValues, "has several values, which needs ForAnyValue or ForAllValues")
	}
	// Every value passes exactly when not some value fails.
	every := c.over == rule.Every
	some := no
	for i := 0; i < values.Len() && some != yes; i++ {
		v := values.At(i)
		some = some.or(c.hits(q, &v).notIf(c.negated != every))
	}
	return some.notIf(every)
}

func (c *condition) holdsOfText(q *query, text string) truth {
	switch {
	case c.typ != rule.Presence:
		return c.textHits(q, text).notIf(c.negated)
	case text == "" && c.blankIsMissing:
		return c.ifMissing
	}
	return c.ifFalse
}

// holdsOfPresence does not take an unreadable value, such as nil, as proof either
// that the key is there or that it is not.
func (c *condition) holdsOfPresence(q *query, values value.List) truth {
	result := c.ifMissing
	for i := range values.Len() {
		switch v := values.At(i); {
		case v.IsUnreadable():
			result = c.unreadable(q)
		case v.Kind != value.Text || v.Text != "" || !c.blankIsMissing:
			return c.ifFalse
		}
	}
	return result
}

// hits reports whether v satisfies any of the policy's values.
func (c *condition) hits(q *query, v *value.Value) truth {
	switch {
	case v.Kind == value.Text:
		return c.textHits(q, v.Text)
	case v.Kind == value.Addr && c.typ == rule.Address:
		return truthOf(c.blocks.Contains(v.Addr))
	case v.Kind == value.Time && c.typ == rule.Date:
		return c.dateHits(v.Time)
	}
	var space [usualNumberLength]byte
	if text, ok := v.AppendText(space[:0]); ok {
		return c.textHits(q, scratch.String(text))
	}
	return c.unreadable(q)
}

const usualNumberLength = 32

func (c *condition) textHits(q *query, text string) truth {
	switch c.typ {
	case rule.Text:
		return c.texts.match(q, text)
	case rule.ARN:
		if value.IsARN(text) {
			return c.texts.match(q, text)
		}
	case rule.Binary:
		return c.base64Hits(q, text)
	case rule.Number:
		if number, ok := value.ParseDecimal(text); ok {
			return c.numberHits(number)
		}
	case rule.Date:
		if date, ok := c.dateForm.Parse(text); ok {
			return c.dateHits(date)
		}
	case rule.Bool:
		if b, ok := value.ParseBool(text); ok && b {
			return c.ifTrue
		} else if ok {
			return c.ifFalse
		}
	case rule.Address:
		if addr, ok := value.ParseAddr(text); ok {
			return truthOf(c.blocks.Contains(addr))
		}
	}
	return c.unreadable(q)
}

func (c *condition) numberHits(number value.Decimal) truth {
	for _, bound := range c.numbers {
		if c.order.Accepts(number.Compare(bound)) {
			return yes
		}
	}
	return no
}

func (c *condition) dateHits(date time.Time) truth {
	for _, bound := range c.dates {
		if c.order.Accepts(date.Compare(bound)) {
			return yes
		}
	}
	return no
}

func (c *condition) base64Hits(q *query, text string) truth {
	canonical := scratch.Get()
	defer canonical.Release()
	var ok bool
	if canonical.Bytes, ok = value.AppendBase64(canonical.Bytes, text); !ok {
		return c.unreadable(q)
	}
	return c.texts.match(q, canonical.String())
}
