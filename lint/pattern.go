package lint

import (
	"regexp"
	"strings"
	"sync"

	"github.com/verdict/verdict/internal/dialect"
)

// A pattern is compiled when it is first used. One check needs few of the many here,
// and compiling them all would slow the start of every program that links this package.
type pattern func() *regexp.Regexp

func lazily(expression string) pattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// anyCloud returns an expression that matches one cell of any cloud's row.
func anyCloud(cell func(*dialect.Dialect) string) string {
	var choices []string
	for _, d := range dialect.All() {
		if cell(d) != "" {
			choices = append(choices, regexp.QuoteMeta(cell(d)))
		}
	}
	return "(?:" + strings.Join(choices, "|") + ")"
}

var (
	anyScheme         = anyCloud(func(d *dialect.Dialect) string { return d.Resources.Scheme })
	anyKeyPrefix      = anyCloud(func(d *dialect.Dialect) string { return d.KeyPrefix })
	anyStorageService = anyCloud(func(d *dialect.Dialect) string { return d.Storage.Service })
)
