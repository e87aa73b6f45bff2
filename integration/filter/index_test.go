package filter_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
)

// Each set has enough denies for its index to split them on what a column decides.
func TestTheIndexHidesNoDenyFromAFilter(t *testing.T) {
	rows := []row{{"name": "a", "owner": "7"}, {"name": "7/b", "owner": "b"}, {"name": "c", "owner": "c"}}
	for name, denyOf := range map[string]func(number string) verdict.Statement{
		"a resource":            func(n string) verdict.Statement { return deny("d/" + n + "/*") },
		"a key":                 func(n string) verdict.Statement { return when(deny("*"), "StringEquals", "owner", n) },
		"a key in another case": func(n string) verdict.Statement { return when(deny("*"), "StringEquals", "Label", n) },
		"a variable":            func(n string) verdict.Statement { return when(deny("*"), "StringEquals", "user", n+"-${owner}") },
	} {
		statements := []verdict.Statement{allow("*")}
		for i := range 50 {
			statements = append(statements, denyOf(strconv.Itoa(i)))
		}
		set, q := compile(t, aws, statements...), query("d/")
		q.Context = verdict.Context{"user": "7-b"}
		q.Columns["LABEL"] = q.Columns["owner"]
		delete(q.Columns, "label")
		want := allowed(set, q, rows)
		assert.Len(t, want, 2, name)
		assert.Equal(t, want, passing(newFilter(t, set, q).Tree(), rows), name)
	}
}
