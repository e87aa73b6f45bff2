package terminal

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict"
)

// WriteCallerAndContext writes the lines of an example request that follow its action and resource.
func WriteCallerAndContext(out *strings.Builder, r verdict.Request) {
	for _, name := range r.Principal {
		fmt.Fprintf(out, "  as    %s\n", QuoteIfOdd(name))
	}
	for _, key := range slices.Sorted(maps.Keys(r.Context)) {
		for _, value := range contextTexts(r.Context, key) {
			fmt.Fprintf(out, "  with  %s=%s\n", QuoteIfOdd(key), QuoteIfOdd(value))
		}
	}
}

func contextTexts(context verdict.Context, key string) []string {
	if list, ok := context[key].([]string); ok {
		return list
	}
	return []string{fmt.Sprint(context[key])}
}

// QuoteIfOdd quotes a text whose ends or letters could not be told otherwise.
func QuoteIfOdd(text string) string {
	quoted := strconv.Quote(text)
	if text == "" || len(quoted) != len(text)+2 || strings.Contains(text, " ") {
		return quoted
	}
	return text
}
