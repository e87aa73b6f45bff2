package verdict

import (
	"time"

	"github.com/verdict/verdict/internal/program"
	"github.com/verdict/verdict/internal/query"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

// A truth is a three-valued result.
type truth = rule.Truth

const (
	no      = rule.No
	unknown = rule.Unknown
	yes     = rule.Yes
)

// holds tests the request's values for the key of c.
func (t *trial) holds(c *program.Condition) truth {
	if c.Key.Source != rule.FromContext {
		return t.holdsOfText(c, t.Text(c.Key.Source))
	}
	values := t.Values(&c.Key)
	if text, ok := values.OnlyText(); ok {
		return t.holdsOfText(c, text)
	}
	if addr, ok := values.OnlyIPv4(); ok && c.Type == rule.Address {
		return rule.TruthOf(value.Blocks(c.Blocks).Contains(addr) != c.Negated)
	}
	switch {
	case values.Len() == 0:
		return rule.TruthOf(c.IfMissing)
	case c.Type == rule.Presence:
		return t.holdsOfPresence(c, values)
	case values.Len() > 1 && c.Over == rule.Single:
		return t.Unknown(writtenKey(c), query.Several, "has several values, which needs ForAnyValue or ForAllValues")
	}
	// Every value passes exactly when not some value fails.
	every := c.Over == rule.Every
	some := no
	for i := 0; i < values.Len() && some != yes; i++ {
		v := values.At(i)
		some = some.Or(t.hits(c, &v).NotIf(c.Negated != every))
	}
	return some.NotIf(every)
}

func (t *trial) holdsOfText(c *program.Condition, text string) truth {
	switch {
	case c.Type != rule.Presence:
		return t.textHits(c, text).NotIf(c.Negated)
	case text == "" && c.BlankIsMissing:
		return rule.TruthOf(c.IfMissing)
	}
	return rule.TruthOf(c.False)
}

// holdsOfPresence does not take an unreadable value, such as nil, as proof either
// that the key is there or that it is not.
func (t *trial) holdsOfPresence(c *program.Condition, values value.List) truth {
	result := rule.TruthOf(c.IfMissing)
	for i := range values.Len() {
		switch v := values.At(i); {
		case v.IsUnreadable():
			result = t.unreadable(c)
		case v.Kind != value.Text || v.Text != "" || !c.BlankIsMissing:
			return rule.TruthOf(c.False)
		}
	}
	return result
}

// hits reports whether v satisfies any of the policy's values.
func (t *trial) hits(c *program.Condition, v *value.Value) truth {
	switch {
	case v.Kind == value.Text:
		return t.textHits(c, v.Text)
	case v.Kind == value.Addr && c.Type == rule.Address:
		return rule.TruthOf(value.Blocks(c.Blocks).Contains(v.Addr))
	case v.Kind == value.Time && c.Type == rule.Date:
		return dateHits(c, v.Time)
	}
	var space [value.UsualTextLength]byte
	if text, ok := v.AppendText(space[:0]); ok {
		return t.textHits(c, scratch.String(text))
	}
	return t.unreadable(c)
}

func (t *trial) textHits(c *program.Condition, text string) truth {
	switch c.Type {
	case rule.Text:
		return t.matchText(c.Texts, text)
	case rule.ARN:
		if value.IsARN(text) {
			return t.matchText(c.Texts, text)
		}
	case rule.Binary:
		return t.base64Hits(c, text)
	case rule.Number:
		if number, ok := value.ParseDecimal(text); ok {
			return numberHits(c, number)
		}
	case rule.Date:
		if date, ok := c.DateForm.Parse(text); ok {
			return dateHits(c, date)
		}
	case rule.Bool:
		if b, ok := value.ParseBool(text); ok {
			return rule.TruthOf(b && c.True || !b && c.False)
		}
	case rule.Address:
		if addr, ok := value.ParseAddr(text); ok {
			return rule.TruthOf(value.Blocks(c.Blocks).Contains(addr))
		}
	}
	return t.unreadable(c)
}

func numberHits(c *program.Condition, number value.Decimal) truth {
	for _, bound := range c.Numbers {
		if c.Order.Accepts(number.Compare(bound)) {
			return yes
		}
	}
	return no
}

func dateHits(c *program.Condition, date time.Time) truth {
	for _, bound := range c.Dates {
		if c.Order.Accepts(date.Compare(bound)) {
			return yes
		}
	}
	return no
}

func (t *trial) base64Hits(c *program.Condition, text string) truth {
	canonical := scratch.Get()
	defer canonical.Release()
	var ok bool
	if canonical.Bytes, ok = value.AppendBase64(canonical.Bytes, text); !ok {
		return t.unreadable(c)
	}
	return t.matchText(c.Texts, canonical.String())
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

func (t *trial) unreadable(c *program.Condition) truth {
	return t.Unknown(writtenKey(c), query.Unreadable, cannotRead[c.Type])
}

func writtenKey(c *program.Condition) string {
	_, key, _ := c.Spelling()
	return key
}
