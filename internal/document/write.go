package document

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/verdict/verdict/internal/dialect"
)

// The functions here write the parts of a policy as JSON, and return nil for one that
// is absent.

// Members writes an object of the members that have a value, in the dialect's spelling.
func Members(d *dialect.Dialect, order []dialect.Member, values map[dialect.Member][]byte) []byte {
	var members [][]byte
	for _, member := range order {
		if values[member] != nil {
			members = append(members, memberJSON(d.Spell(member), values[member]))
		}
	}
	return enclose('{', members, '}')
}

// Principal writes a principal element.
func Principal(p *dialect.Callers) []byte {
	switch {
	case p == nil:
		return nil
	case p.EmptyList:
		return []byte("[]")
	case p.Keyed == nil:
		return Texts(p.Names)
	}
	var members [][]byte
	for _, key := range p.AppendKeys(nil) {
		members = append(members, memberJSON(key, Texts(p.Keyed[key])))
	}
	return enclose('{', members, '}')
}

// Conditions gathers the keys of each operator, since an operator may stand only once.
// The zero Conditions has none.
type Conditions struct {
	operators []string
	keys      map[string][][]byte
}

// Add adds a key under an operator in its canonical spelling.
func (c *Conditions) Add(operator, key string, values []string) {
	if c.keys == nil {
		c.keys = map[string][][]byte{}
	}
	if c.keys[operator] == nil {
		c.operators = append(c.operators, operator)
	}
	c.keys[operator] = append(c.keys[operator], memberJSON(key, Texts(append([]string{}, values...))))
}

// JSON writes the conditions.
func (c *Conditions) JSON() []byte {
	if c.operators == nil {
		return nil
	}
	members := make([][]byte, len(c.operators))
	for i, operator := range c.operators {
		members[i] = memberJSON(operator, enclose('{', c.keys[operator], '}'))
	}
	return enclose('{', members, '}')
}

// Texts writes a list of strings, and a list of one as its value.
func Texts(texts []string) []byte {
	switch {
	case texts == nil:
		return nil
	case len(texts) == 1:
		return stringJSON(texts[0])
	}
	items := make([][]byte, len(texts))
	for i, text := range texts {
		items[i] = stringJSON(text)
	}
	return List(items)
}

// Text writes a string, which is absent if it is empty.
func Text(text string) []byte {
	if text == "" {
		return nil
	}
	return stringJSON(text)
}

// List writes a list of what is written already.
func List(items [][]byte) []byte { return enclose('[', items, ']') }

func memberJSON(name string, value []byte) []byte {
	return slices.Concat(stringJSON(name), []byte(":"), value)
}

func stringJSON(text string) []byte {
	quoted, _ := json.Marshal(text) // a string always marshals
	return quoted
}

func enclose(open byte, items [][]byte, end byte) []byte {
	return slices.Concat([]byte{open}, bytes.Join(items, []byte(",")), []byte{end})
}
