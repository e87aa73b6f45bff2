package located

import (
	"fmt"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
)

// A Source is the text of a file, in UTF-8 and without a byte-order mark.
type Source struct {
	Name, Text string

	marks []mark // made on first use
}

// A mark is an offset with its line and column. Marks stand at even distances,
// because a plan is often one line of many megabytes.
type mark struct{ offset, line, column int }

const markDistance = 512

// A Place is an offset in a source. The zero Place is nowhere.
type Place struct {
	Source *Source
	Offset int
}

// At returns the place of an offset.
func (s *Source) At(offset int) Place { return Place{s, offset} }

// Whole returns the place of a file as a whole, which has no line.
func Whole(file string) Place { return Place{&Source{Name: file}, -1} }

// Contents returns the text as a string.
func (s *Source) Contents() Value { return Written(s.At(0), s.At(0), s.Text, verbatim) }

// Position returns the file, line and column of p. They count from 1, and a
// column is one character.
func (p Place) Position() (file string, line, column int) {
	if p.Source == nil {
		return "", 0, 0
	}
	if p.Offset < 0 {
		return p.Source.Name, 0, 0
	}
	m := p.Source.seek(func(m mark) bool { return m.offset >= p.Offset })
	return p.Source.Name, m.line, m.column
}

// Find returns the place of a line and a column.
func (s *Source) Find(line, column int) Place {
	return s.At(s.seek(func(m mark) bool { return m.line > line || m.line == line && m.column >= column }).offset)
}

// seek returns the first character at which reached is true, or the end.
func (s *Source) seek(reached func(mark) bool) mark {
	if s.marks == nil {
		s.marks = []mark{{0, 1, 1}}
		for m, last := s.marks[0], 0; m.offset < len(s.Text); m = s.next(m) {
			if m.offset-last >= markDistance {
				s.marks, last = append(s.marks, m), m.offset
			}
		}
	}
	m := s.marks[max(0, sort.Search(len(s.marks), func(i int) bool { return reached(s.marks[i]) })-1)]
	for m.offset < len(s.Text) && !reached(m) {
		m = s.next(m)
	}
	return m
}

func (s *Source) next(m mark) mark {
	r, size := utf8.DecodeRuneInString(s.Text[m.offset:])
	if r == '\n' || r == '\r' && !strings.HasPrefix(s.Text[m.offset+1:], "\n") {
		return mark{m.offset + 1, m.line + 1, 1}
	}
	return mark{m.offset + size, m.line, m.column + 1}
}

// maxTokens bounds what is given to the parsers of HCL and YAML, which take hundreds
// of bytes for each token.
const maxTokens = 500_000

// Tokens returns about the number of words, signs and lines in text.
func Tokens(text string) int {
	tokens, inWord := 0, false
	for _, c := range text {
		isLetter := unicode.IsLetter(c) || unicode.IsDigit(c) || c == '_'
		if c != ' ' && (!inWord || !isLetter) {
			tokens++
		}
		inWord = isLetter
	}
	return tokens
}

// CheckDensity refuses text with too many tokens.
func CheckDensity(at Place, text string) *Fault {
	if Tokens(text) > maxTokens {
		return &Fault{at, CodeTooLarge, "the text has over half a million words, signs and lines; split it"}
	}
	return nil
}

// A Fault is an error whose line and column are not yet counted.
type Fault struct {
	At            Place
	Code, Message string
}

// The codes of the faults that every reader has.
const (
	CodeTooLarge  = "too-large"
	CodeWrongType = "wrong-type"
	CodeTooDeep   = jsontree.CodeTooDeep
)

// Faultf returns a fault with a formatted message.
func Faultf(at Place, code, format string, args ...any) *Fault {
	return &Fault{at, code, fmt.Sprintf(format, args...)}
}

func (f *Fault) Error() string { return f.Message }

// Problems returns the fault as users see it.
func (f *Fault) Problems() verdict.Problems {
	return verdict.Problems{f.At.Problem(verdict.SeverityError, f.Code, f.Message)}
}

// Problem returns a problem at p.
func (p Place) Problem(severity verdict.Severity, code, message string) verdict.Problem {
	file, line, column := p.Position()
	return verdict.Problem{File: file, Line: line, Column: column, Severity: severity, Code: code, Message: message}
}

// NewSource decodes UTF-8, with or without a byte-order mark, or UTF-16. With a
// fault, the source has as much as could be decoded.
func NewSource(name string, data []byte) (*Source, *Fault) {
	text, wrong := jsontree.DecodeText(data)
	s := &Source{Name: name, Text: text}
	if wrong != nil {
		return s, &Fault{s.At(wrong.Offset), wrong.Code, wrong.Message}
	}
	return s, nil
}
