package filter

import (
	"fmt"
	"strings"
	"time"

	"github.com/verdict/verdict/internal/rule"
)

// postgres compares text under the collation "C", since a column's own may ignore
// case. The planner still finds an index for the start of a LIKE pattern.
type postgres struct{}

var postgresNumbers = numberSyntax{
	integer: "CAST(" + hole + " AS bigint)", decimal: "CAST(" + hole + " AS numeric)", double: "CAST(" + hole + " AS double precision)",
}

func (postgres) characters(column string) string { return "CAST(" + column + " AS text)" }
func (db postgres) exact(column string) string   { return db.characters(column) + ` COLLATE "C"` }
func (postgres) canHold(text string) bool        { return !strings.Contains(text, nul) }

func (db postgres) prefix(column, start string) phrase {
	return say(db.exact(column)+" LIKE "+hole+likeEscape, like.prefix(start))
}

func (db postgres) match(_ *writer, n *Node) phrase {
	text, pattern := like.operands(n, textSyntax{argument: "CAST(" + hole + " AS text)", column: db.exact, concat: concatWithBars})
	return joinPhrases(" LIKE ", text, pattern).within("", likeEscape)
}

// equalFold folds only the letters that the values have, which are folded already.
func (db postgres) equalFold(w *writer, column string, values []string) phrase {
	var from, to []rune
	seen := map[rune]bool{}
	for _, r := range strings.Join(values, "") {
		if !seen[r] {
			seen[r] = true
			for _, variant := range caseVariants(r)[1:] {
				from, to = append(from, variant), append(to, r)
			}
		}
	}
	return w.in(say("translate("+db.exact(column)+", "+hole+", "+hole+")", string(from), string(to)), values)
}

func (db postgres) equalHint(column string, values []string) phrase {
	return inList(say(db.characters(column)), values)
}

func (postgres) prefixHint(_, _ string) phrase { return phrase{} }

// validNumber is false for NaN, which PostgreSQL sorts above every number.
func (postgres) validNumber(column string) phrase { return say(column + " - " + column + " = 0") }

func (postgres) compareNumber(column string, order rule.Order, bound number) phrase {
	return postgresNumbers.compare(column, order, bound)
}

// testTime goes by seconds, which do not depend on the session's time zone even for
// a column without one.
func (postgres) testTime(column string, passes func(string) phrase) phrase {
	instant := "extract(epoch FROM " + column + ")"
	return all(say(fmt.Sprintf("%[1]s > %d AND %[1]s < %[3]d", instant, zeroTime.Unix(), endOfTime.Unix())).enclosed(), passes(instant))
}

func (postgres) compareTime(instant string, order rule.Order, bound time.Time) phrase {
	return say(instant+operators[order]+postgresNumbers.decimal, sinceEpoch(bound, time.Second))
}

func (postgres) table(columns []string) string {
	return numberedColumns(columns) + " FROM jsonb_array_elements(CAST(CAST(" + hole + " AS text) AS jsonb))"
}

func (postgres) lookupKey(text string) string { return text }

func (postgres) anyRow(table, passes string) string { return materializedAnyRow(table, passes) }
