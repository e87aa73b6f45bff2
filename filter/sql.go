package filter

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/verdict/verdict/internal/packing"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// An Engine is a kind of database.
type Engine string

// The engines.
const (
	Postgres Engine = "postgres"
	MySQL    Engine = "mysql" // and MariaDB
	SQLite   Engine = "sqlite"

	// PostgresUnnumbered is Postgres with "?" for each placeholder, for GORM and
	// the other libraries that number them.
	PostgresUnnumbered Engine = "postgres-unnumbered"
)

var syntaxes = map[Engine]syntax{Postgres: postgres{}, PostgresUnnumbered: postgres{}, MySQL: mysql{}, SQLite: sqlite{}}

// A syntax writes tests in one database's SQL. A test may be NULL in place of false.
// Its columns are ready to be operands.
type syntax interface {
	// characters returns a column as text that is fit for patterns.
	characters(column string) string
	// exact returns a column as text that equals only the same characters.
	exact(column string) string
	// canHold reports whether a column, and so an argument, can have this text.
	canHold(text string) bool
	prefix(column, start string) phrase
	match(w *writer, n *Node) phrase
	equalFold(w *writer, column string, values []string) phrase

	// These return a test that an index can serve, and that passes all the rows
	// that the exact one does; or nothing.
	equalHint(column string, values []string) phrase
	prefixHint(column, start string) phrase

	// The comparisons need be right only for valid values.
	validNumber(column string) phrase
	compareNumber(column string, order rule.Order, bound number) phrase
	// testTime returns the test that a column is valid, and that its instant passes.
	testTime(column string, passes func(instant string) phrase) phrase
	compareTime(instant string, order rule.Order, bound time.Time) phrase

	// table returns a SELECT of these columns from one argument, a JSON list of lists.
	table(columns []string) string
	// lookupKey returns exact text in a form that can be looked up in such a table.
	lookupKey(text string) string
	// anyRow returns the test that a row of such a table passes.
	anyRow(table, passes string) string
}

// A WHERE clause of up to maxInlineArgs gives each value a placeholder, which suits
// the planner best. A larger one packs its lists into tables. SQLite has the lowest
// limit on arguments, 32,766, and the caller needs some too.
const maxInlineArgs, maxArgs = 2_000, 30_000

// A packSwitch is how tests get packed SQL from a small filter.
type packSwitch = packing.Switch

// Where returns f as an SQL condition, and the arguments for its placeholders. It is
// valid for all rows and for none too, and it comes in parentheses, ready for an AND.
// The arguments are strings, int64s and float64s; no text of a policy is ever in
// the SQL itself.
//
// The placeholders of [Postgres] are numbered from first, which is at least 1. The
// other engines' are "?". With an error, the condition passes no row.
func (f Filter) Where(engine Engine, first int) (where string, args []any, err error) {
	s, ok := syntaxes[engine]
	if !ok {
		var names []string
		for _, name := range slices.Sorted(maps.Keys(syntaxes)) {
			names = append(names, string(name))
		}
		return noRow, []any{}, fmt.Errorf("unknown engine %s; %s", words.Quote(string(engine)), words.Advise(string(engine), names))
	}
	if first < 1 {
		return noRow, []any{}, fmt.Errorf("the first placeholder is %d; want 1 or more", first)
	}
	p := f.write(&writer{syntax: s})
	if len(p.args) > maxInlineArgs || packing.Forced(f.packSwitch) {
		p = f.write(&writer{syntax: s, packs: true})
	}
	if len(p.args) > maxArgs {
		return noRow, []any{}, fmt.Errorf("the filter needs %d arguments even with its lists packed; the limit is %d", len(p.args), maxArgs)
	}
	if engine == PostgresUnnumbered && strings.Contains(p.text, "?") {
		return noRow, []any{}, errQuestionMark
	}
	return p.sql(engine, first), append([]any{}, p.args...), nil
}

var errQuestionMark = errors.New(`a column's SQL has a "?", which would be taken for a placeholder; ` +
	`want a function in its place, such as jsonb_exists or chr(63)`)

func (f Filter) write(w *writer) phrase {
	root := f.condition()
	if root == never {
		return phrase{text: noRow}
	}
	var parts []phrase
	if root.withoutValue(Column{f.nameColumn, Text}, true) != rule.No {
		parts = append(parts, phrase{text: operand(f.nameColumn) + " IS NOT NULL"})
	}
	if root != always {
		parts = append(parts, w.node(root))
	}
	for _, column := range w.withoutNUL {
		parts = append(parts, phrase{text: "coalesce(instr(" + column + ", char(0)), 0) = 0"})
	}
	return all(parts...).enclosed()
}

const noRow = "(1 = 0)"

// A writer writes one filter.
type writer struct {
	syntax
	packs      bool
	negated    bool     // an index cannot help here
	withoutNUL []string // columns whose test would stop reading at a NUL
}

func (w *writer) node(n *Node) phrase {
	column := operand(n.Column)
	switch n.Op {
	case OpAnd:
		parts := make([]phrase, len(n.Of))
		for i, part := range n.Of {
			parts[i] = w.node(part)
		}
		return all(parts...)
	case OpOr:
		return w.anyOf(n.Of)
	case OpNot:
		return w.not(n.Of[0])
	case OpNull:
		return phrase{text: column + " IS NULL"}
	}
	switch n.Type {
	case Number:
		return w.number(n, column)
	case Time:
		return w.time(n, column)
	case Bool:
		if n.Op == OpValid || len(n.Values) > 1 {
			return phrase{text: column + " IN (TRUE, FALSE)"}
		}
		return phrase{text: column + map[string]string{"true": " = TRUE", "false": " = FALSE"}[n.Values[0]]}
	}
	return w.text(n, column)
}

func (w *writer) not(n *Node) phrase {
	if n.Op == OpNull {
		return phrase{text: operand(n.Column) + " IS NOT NULL"}
	}
	w.negated = !w.negated
	p := w.node(n).enclosed()
	w.negated = !w.negated
	return p.within("", " IS NOT TRUE") // NOT would leave NULL as it is
}

func (w *writer) text(n *Node, column string) phrase {
	var exact, hint phrase
	values := slices.DeleteFunc(slices.Clone(n.Values), func(v string) bool { return !w.canHold(v) })
	switch {
	case n.Op == OpMatch && slices.ContainsFunc(n.Pattern, func(p Piece) bool { return !w.canHold(p.Text) }),
		n.Op != OpMatch && len(values) == 0:
		return nothing
	case n.Op == OpEqualFold:
		return w.equalFold(w, column, values)
	case n.Op == OpEqual:
		exact = w.in(phrase{text: w.exact(column)}, values)
	case n.Op == OpPrefix:
		exact = w.prefix(column, values[0])
	default:
		exact = w.match(w, n)
	}
	switch {
	case w.negated || w.packs:
	case n.Op == OpEqual:
		hint = w.equalHint(column, values)
	case n.lead() != "":
		hint = w.prefixHint(column, n.lead())
	}
	return all(hint, exact)
}

func (w *writer) number(n *Node, column string) phrase {
	if n.Op == OpValid {
		return w.validNumber(column)
	}
	parts := make([]phrase, len(n.Values))
	for i, text := range n.Values {
		bound, _ := readNumber(text)
		parts[i] = w.compareNumber(column, orderOfTest(n), bound)
	}
	return all(w.validNumber(column), w.either(parts))
}

func (w *writer) time(n *Node, column string) phrase {
	return w.testTime(column, func(instant string) phrase {
		parts := make([]phrase, len(n.Values))
		for i, text := range n.Values {
			bound, _ := time.Parse(time.RFC3339Nano, text)
			parts[i] = w.compareTime(instant, orderOfTest(n), bound)
		}
		if n.Op == OpValid {
			return phrase{}
		}
		return w.either(parts)
	})
}

func orderOfTest(n *Node) rule.Order {
	for order, op := range comparisons {
		if op == n.Op {
			return order
		}
	}
	return 0
}

var plainColumn = regexp.MustCompile(`^[\w.]*$`)

// operand puts a column in parentheses, unless it is a plain name.
func operand(column string) string {
	if plainColumn.MatchString(column) {
		return column
	}
	return "(" + column + ")"
}
