package located

import (
	"encoding/json"
	"errors"
	"iter"
	"strings"

	"github.com/verdict/verdict/internal/jsontree"
)

// A Cursor is a JSON value that has not been read. It lets a reader walk a plan
// of hundreds of megabytes and build values for the few parts that it needs. The
// zero Cursor is an absent value.
type Cursor struct {
	source     *Source
	start, end int
}

// OpenJSON checks the syntax of a source, and returns its value. The fault quotes
// none of the text, which may hold secrets.
func OpenJSON(s *Source) (Cursor, *Fault) {
	data := []byte(s.Text)
	if json.Valid(data) {
		return Peek(s), nil
	}
	var syntax *json.SyntaxError
	if err := json.Unmarshal(data, new(struct{})); !errors.As(err, &syntax) || int(syntax.Offset) >= len(data) {
		return Cursor{}, &Fault{s.At(len(data)), jsontree.CodeCutOff, "the file is cut off: it is not a whole JSON value"}
	}
	at := s.At(int(syntax.Offset) - 1)
	if strings.Contains(syntax.Error(), "max depth") {
		return Cursor{}, &Fault{at, jsontree.CodeTooDeep, "the file is nested too deeply"}
	}
	return Cursor{}, &Fault{at, jsontree.CodeSyntax, "the file is not valid JSON here"}
}

// Peek is [OpenJSON] without the check. The cursor's items end at the first fault.
func Peek(s *Source) Cursor { return Cursor{s, skipSpace(s.Text, 0), len(s.Text)} }

// At returns the place of the value.
func (c Cursor) At() Place { return Place{c.source, c.start} }

// Raw returns the value as it is written, or "" if it is absent.
func (c Cursor) Raw() string {
	if c.source == nil {
		return ""
	}
	return c.source.Text[c.start:c.end]
}

// Kind returns the kind of the value.
func (c Cursor) Kind() Kind {
	if c.Raw() == "" {
		return Absent
	}
	if i := strings.IndexByte(`{["tfn`, c.Raw()[0]); i >= 0 {
		return [...]Kind{Object, List, String, Bool, Bool, Null}[i]
	}
	return Number
}

// Text returns the contents of a string, or "".
func (c Cursor) Text() string {
	raw := c.Raw()
	if c.Kind() != String || len(raw) < 2 {
		return ""
	}
	if contents := raw[1 : len(raw)-1]; !strings.Contains(contents, `\`) {
		return contents
	}
	return unescape(raw[1 : len(raw)-1])
}

// Items yields the members of an object, or the items of a list with empty names.
func (c Cursor) Items() iter.Seq2[string, Cursor] {
	return func(yield func(string, Cursor) bool) {
		if c.Kind() != Object && c.Kind() != List {
			return
		}
		text := c.source.Text[:c.end]
		next := func(at int) (item Cursor, after int) {
			item = Cursor{c.source, at, skipValue(text, at)}
			return item, skipSpace(text, item.end)
		}
		for at := c.start; at == c.start || strings.HasPrefix(text[at:], ","); {
			var name, item Cursor
			item, at = next(skipSpace(text, at+1))
			if c.Kind() == Object && strings.HasPrefix(text[at:], ":") {
				name = item
				item, at = next(skipSpace(text, at+1))
			} else if c.Kind() == Object || item.Kind() == Absent {
				return
			}
			if !yield(name.Text(), item) {
				return
			}
		}
	}
}

// Members returns the members of an object. The fault is for a repeated name,
// since two programs could read such an object differently.
func (c Cursor) Members() (map[string]Cursor, *Fault) {
	members := map[string]Cursor{}
	if c.Kind() != Object {
		return members, nil
	}
	for name, member := range c.Items() {
		if _, repeated := members[name]; repeated {
			return nil, &Fault{member.At(), jsontree.CodeRepeatedMember, "this member is repeated; write it once"}
		}
		members[name] = member
	}
	return members, nil
}

// maxValues bounds the memory of one value, which can be a hundred times its text.
const maxValues = 1 << 20

// Value reads the value. The fault quotes none of the text.
func (c Cursor) Value() (Value, *Fault) {
	if c.Kind() == Absent {
		return Value{}, nil
	}
	raw := c.Raw()
	if c.Kind() != String && strings.Count(raw, ",")+strings.Count(raw, "[") > maxValues {
		return Value{}, &Fault{c.At(), "too-many-values", "this holds over a million values"}
	}
	d := decoder{locate: func(offset int) Place { return c.source.At(c.start + offset) }, style: Escaped}
	doc, wrong := jsontree.ReadString(raw, MaxDepth)
	if len(wrong) > 0 {
		return Value{}, &Fault{d.locate(wrong[0].Offset), wrong[0].Code, "the JSON cannot be read here: " + wrong[0].Code}
	}
	return d.value(&doc.Root), nil
}

// Document returns the value as a string of JSON, which it already is if it is a
// string. Nothing inside it is read, so its faults are left to a policy's parser.
func (c Cursor) Document() Value {
	if c.Kind() == String {
		return Written(c.At(), c.source.At(c.start+1), c.Text(), Escaped)
	}
	return Written(c.At(), c.At(), c.Raw(), verbatim)
}

func skipSpace(text string, at int) int {
	for at < len(text) && isSpace(rune(text[at])) {
		at++
	}
	return at
}

// skipValue returns the end of the value that starts at an offset.
func skipValue(text string, at int) int {
	for depth := 0; at < len(text); at++ {
		switch text[at] {
		case '"':
			for at++; at < len(text) && text[at] != '"'; at++ {
				if text[at] == '\\' {
					at++
				}
			}
			if depth == 0 {
				return min(at+1, len(text))
			}
		case '{', '[':
			depth++
		case '}', ']':
			if depth--; depth <= 0 {
				return at + 1 + depth
			}
		case ',', ':', ' ', '\t', '\r', '\n':
			if depth == 0 {
				return at
			}
		}
	}
	return len(text)
}
