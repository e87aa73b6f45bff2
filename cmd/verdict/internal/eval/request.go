package eval

import (
	"fmt"
	"io"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/words"
)

// ParseContext reads values of --context. A key that is repeated makes a list.
func ParseContext(pairs []string) (verdict.Context, error) {
	context := verdict.Context{}
	for _, pair := range pairs {
		key, value, ok := strings.Cut(pair, "=")
		if !ok || key == "" {
			return nil, input.UsageError("--context " + words.Quote(pair) + " is not KEY=VALUE")
		}
		switch earlier := context[key].(type) {
		case string:
			context[key] = []string{earlier, value}
		case []string:
			context[key] = append(earlier, value)
		default:
			context[key] = value
		}
	}
	return context, nil
}

// RAMWithStar is how RAM's errors start its own names. RAM has no regions, and that
// spelling would escape a deny on acs:ram::….
const RAMWithStar = "acs:ram:*:"

// Name returns a caller's or a resource's name as policies have it, and says so if
// that is not how it was given.
func Name(stderr io.Writer, given string) string {
	rest, ok := strings.CutPrefix(given, RAMWithStar)
	if !ok {
		return given
	}
	name := "acs:ram::" + rest
	fmt.Fprintln(stderr, words.Printable("verdict: RAM has no regions, so "+given+" is read as "+name))
	return name
}

// Names is [Name] for each of a caller's names.
func Names(stderr io.Writer, given []string) (names []string) {
	for _, name := range given {
		names = append(names, Name(stderr, name))
	}
	return names
}
