// Package program is the form in which a compiled set keeps its rules: packed so that a
// decision touches little memory, shared where they are written alike, and indexed. Each
// type means what its namesake in package rule means, and unpacks to it.
//
// Like a program of regexp/syntax, it is data. The root package runs it.
package program

import (
	"net/netip"
	"strings"

	"github.com/verdict/verdict/internal/index"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/wildcard"
)

// A Program is the statements of some policies, in input order, and their index. It is
// immutable.
type Program struct {
	Statements []Statement
	Index      index.Index

	// Hidden names the policies that no longer count.
	Hidden map[string]bool

	// A program with pieces has no statements of its own. Its input order is that of
	// its policies' names, which holds within each piece too.
	Pieces []*Program
}

// Allow is set in the id of a statement that allows; the other bits are its position.
// So of the statements that apply to a request, the one with the least id decides it.
const Allow = 1 << 31

// Statement returns the statement with an id.
func (p *Program) Statement(id uint32) *Statement { return &p.Statements[id&^Allow] }

// A Statement is a rule and its origin.
//
// In a large set, each pointer that a decision follows to another page costs more than all
// the matching. So a list that usually has one item holds it in place, in a field named only.
type Statement struct {
	Action, Resource *Element
	Principal        *Element // nil if it has none
	Conditions       []*Condition
	only             [1]*Condition
	Policy           *Policy
	Deny             bool
	Attached         bool // Policy.AttachedTo is not nil
	Number, Line     int32
	Sid, PolicyName  string
}

// A Policy is what the statements of one policy share.
type Policy struct {
	Dialect    string   // its name; no decision reads it
	AttachedTo []string // sorted; nil if the policy counts for every caller

	statements      int32
	sharesPrincipal bool
}

// An Element is the OR of some names: a [rule.Element], or the texts of a condition.
type Element struct {
	Written Written
	Long    *Long // nil for a short list without action sets

	Not      bool
	Indexed  bool      // Long.Index finds the names
	View     rule.View // of an action: it is applied once, and not by each name
	Everyone rule.Via
	Vias     rule.Via // every way in which the element can reach a caller

	// Plain is set for a short list of literals and prefixes that share this frame, if it
	// changes nothing of the text and compares only its head.
	Plain *Frame

	Names []Name
	only  [1]Name
}

// ShortList names are cheaper to try in turn than to look up, and so are twice as many
// plain ones.
const ShortList = 8

// Long is what only a long list needs.
type Long struct {
	Index index.Index // its ids are positions in Names
	Sets  []*Element  // action sets, which count as part of the list

	uses int // of an action set: how many statements name it
}

// A Name is a test of one text: acs:oss:*:*:logs/* is a frame with the head "acs:oss:"
// and two fields to pass over, and the tail logs/*.
type Name struct {
	*Frame
	Tail Pattern
}

// A Frame is all of a name but its last field. Most names share a few.
type Frame struct {
	Head   string    // the leading fields that are literal, with their colons
	Middle []Pattern // nil if every field between head and tail accepts anything
	Passed uint8     // the number of those fields
	Cuts   uint8     // the number of all the fields before the tail
	View   rule.View
	Via    rule.Via
}

// A Pattern matches a whole text. The zero Pattern matches everything.
type Pattern struct {
	Text  string
	Shape Shape
	Rare  *Rare
}

// A Shape picks the cheapest way to match a pattern.
type Shape uint8

// The shapes.
const (
	Prefix   Shape = iota // the text is what stands before the one, final star
	Literal               // the text is all of it
	Stars                 // the text has stars and no other mark
	General               // the text has any marks but variables
	Template              // the text has variables
)

// Rare is what the last two shapes need beside their text.
type Rare struct {
	General wildcard.Compiled

	// Of a template.
	Vars     []rule.Variable
	FoldCase bool
	CutLate  int
	Before   string   // the marked text before the first variable
	After    *Pattern // set if it is the only one, Before is literal, and this rest is plain
}

// A Condition is a [rule.Condition], whose names are packed in Texts and whose blocks
// are a [value.Blocks].
type Condition struct {
	only  [1]netip.Prefix
	Texts *Element
	rule.Condition
	Written Written // the operator, the key and the values
}

// Written is a list of texts as a policy has them, for explanations.
type Written string

// end ends each text of a list. It is not UTF-8, so no text holds it.
const end = "\xff"

// AppendWritten appends texts to a list.
func AppendWritten(list []byte, texts ...string) []byte {
	for _, text := range texts {
		list = append(append(list, text...), end...)
	}
	return list
}

// Cut takes the first text off w.
func (w Written) Cut() (first string, rest Written) {
	first, after, _ := strings.Cut(string(w), end)
	return first, Written(after)
}

// Texts returns the texts of w.
func (w Written) Texts() []string {
	texts := strings.Split(string(w), end)
	return texts[:len(texts)-1]
}

// Spelling returns the condition's operator and key as they are written.
func (c *Condition) Spelling() (operator, key string, values Written) {
	operator, values = c.Written.Cut()
	key, values = values.Cut()
	return operator, key, values
}
