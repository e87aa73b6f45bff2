package lint

import (
	"regexp"
	"sync"
)

// A pattern is compiled when it is first used. One check needs few of the many here,
// and compiling them all would slow the start of every program that links this package.
type pattern func() *regexp.Regexp

func lazily(expression string) pattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
