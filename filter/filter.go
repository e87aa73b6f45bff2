// Package filter lists only what a caller may see. It turns policies into a
// condition on the rows of a table, so that the database can page and count.
//
// [New] takes a request whose resource, and perhaps some context keys, come from
// columns. The [Filter] that it returns is exact: a row passes if and only if
// Evaluate allows the request that the row completes. Where that cannot be
// written, New returns an [*InexactError] and never a guess.
//
// See docs/filter.md for the column types that each database needs, and for the
// few things that cannot be written.
package filter

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/words"
)

// A Query is a [verdict.Request] that each row of a table completes.
type Query struct {
	Principal []string
	Action    string
	Context   verdict.Context // the keys that are the same for every row

	// A row's resource is ResourcePrefix, which is plain text, followed by the text
	// in ResourceColumn. A row in which that is NULL never passes.
	ResourcePrefix string
	ResourceColumn string // SQL, as for [Column]

	// Columns holds the context keys that come from the row. NULL is a missing key.
	Columns map[string]Column
}

// A Column is where a row keeps the value of a key.
type Column struct {
	// SQL is an expression without placeholders, such as "d.owner". It goes into
	// the WHERE clause as it is, so it must never come from a user.
	SQL  string
	Type Type // empty is Text
}

// A Type is the kind of value that a column holds.
type Type string

// The types.
const (
	Text   Type = "text"
	Number Type = "number"
	Bool   Type = "bool"
	Time   Type = "time"
)

var types = []string{string(Text), string(Number), string(Bool), string(Time)}

// Rows says how many rows a filter passes.
type Rows uint8

// The answers. A filter of Some may still pass every row of a table, or none.
const (
	None Rows = iota
	Some
	All
)

// String returns "none", "some" or "all".
func (r Rows) String() string {
	if r > All {
		return fmt.Sprintf("Rows(%d)", uint8(r))
	}
	return [...]string{None: "none", Some: "some", All: "all"}[r]
}

// MarshalText writes r as String does.
func (r Rows) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// An InexactError says that a statement bears on the answer, and has a part that
// cannot be written as a test of the columns.
type InexactError struct {
	Origin verdict.Origin
	Reason string // for people
}

// Error names the statement and gives the reason.
func (e *InexactError) Error() string {
	return fmt.Sprintf("%s cannot be made a filter: %s", e.Origin, e.Reason)
}

// A Filter says which rows a caller may reach. It is immutable, and any number of
// goroutines may use it at once. The zero Filter passes no row.
type Filter struct {
	packSwitch
	root       *Node
	nameColumn string
}

// New returns the filter for q under policies, which are a [*verdict.Set],
// [verdict.Layers], or the evaluator of a policydir or policydb watcher as it is now.
// Its cost follows the number of statements that are for this caller and this action,
// and not the size of the sets.
//
// Policies that deny every request with an error, such as a nil set or a stale
// watcher's, give the same [*verdict.DecisionError]. With any error, the filter
// passes no row.
func New(policies verdict.Evaluator, q Query) (Filter, error) {
	if err := q.check(); err != nil {
		return Filter{}, err
	}
	now, err := snapshot.Of(policies)
	if err != nil {
		return Filter{}, err
	}
	if now.Narrow != nil {
		now.Layers, err = now.Narrow(q.Action, q.ResourcePrefix)
		if err != nil {
			return Filter{}, err
		}
	}
	q.fix(now)
	root, err := q.allowedBy(now)
	if err != nil {
		return Filter{}, err
	}
	if q.ResourcePrefix == "" && root.withName(q.ResourceColumn, "") != rule.No { // an empty resource is never allowed
		root = and(root, not(equal(q.nameColumn(), "")))
	}
	if coversNothing(root, q.ResourceColumn) {
		root = never
	}
	if err := root.firstInexact(); err != nil {
		return Filter{}, err
	}
	return Filter{root: root, nameColumn: q.ResourceColumn}, nil
}

// fix puts in the names and keys that the evaluator sets for every request.
func (q *Query) fix(now snapshot.Snapshot) {
	fixed := now.Request(verdict.Request{Principal: q.Principal, Context: q.Context})
	q.Principal, q.Context = fixed.Principal, fixed.Context
	if len(now.Context) > 0 {
		q.Columns = maps.Clone(q.Columns)
		maps.DeleteFunc(q.Columns, func(key string, _ Column) bool { return now.Fixes(key) })
	}
}

func (q *Query) allowedBy(now snapshot.Snapshot) (*Node, error) {
	if now.Layers != nil {
		return q.allowedByLayers(now.Layers)
	}
	return q.allowedBySet(now.Set)
}

func (q *Query) check() error {
	switch {
	case q.Action == "":
		return &verdict.DecisionError{Cause: verdict.NoAction, Message: "the query has no action"}
	case !isExpression(q.ResourceColumn):
		return errors.New(`the query has no resource column; want an SQL expression, such as "name"`)
	case !utf8.ValidString(q.ResourcePrefix):
		return fmt.Errorf("the resource prefix %s is not UTF-8", words.Quote(q.ResourcePrefix))
	}
	var first string // so that the error does not depend on the order of a map
	var firstErr error
	for key, column := range q.Columns {
		if err := q.checkColumn(key, column); err != nil && (firstErr == nil || key < first) {
			first, firstErr = key, err
		}
	}
	return firstErr
}

func (q *Query) checkColumn(key string, column Column) error {
	if _, known := q.Context[key]; known {
		return fmt.Errorf("the key %s is both a column and in the context; want one of them", words.Quote(key))
	}
	if !isExpression(column.SQL) {
		return fmt.Errorf(`the key %s has no column; want an SQL expression, such as "owner"`, words.Quote(key))
	}
	if name := string(cmp.Or(column.Type, Text)); !slices.Contains(types, name) {
		return fmt.Errorf("the key %s has the unknown type %s; %s", words.Quote(key), words.Quote(name), words.Advise(name, types))
	}
	return nil
}

func isExpression(sql string) bool {
	return strings.TrimSpace(sql) != "" && !strings.Contains(sql, hole)
}

func (q *Query) nameColumn() Column { return Column{SQL: q.ResourceColumn, Type: Text} }

func (f Filter) condition() *Node { return cmp.Or(f.root, never) }

// Rows says whether f passes all rows, none or some. After None, a service can
// skip the database.
func (f Filter) Rows() Rows {
	switch f.condition() {
	case always:
		return All
	case never:
		return None
	}
	return Some
}

// Tree returns a new copy of the condition, for a store that does not speak SQL.
func (f Filter) Tree() *Node { return f.condition().clone() }

// Prefixes is for a store that lists by prefix. Every name that can pass starts
// with one of the results, and none of them starts with another. They are sorted,
// and they are prefixes of the resource column, without the query's ResourcePrefix.
//
// A listed name may still be denied, so ask Evaluate about each. The result is
// empty if no name can pass, and is one empty string if any name might.
func (f Filter) Prefixes() []string {
	names := cover(f.condition(), f.nameColumn)
	for i := range names {
		names[i].open = true
	}
	prefixes := []string{}
	for _, s := range unite(names) {
		prefixes = append(prefixes, s.text)
	}
	return prefixes
}
