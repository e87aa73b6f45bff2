package program

import (
	"iter"

	"github.com/verdict/verdict/internal/rule"
)

// A census counts the literal runs of patterns that have several, so that such a
// pattern can be filed under its rarest one: arn:aws:sqs:*:*:jobs under ":jobs".
type census struct {
	patterns []string       // marked texts
	counts   map[string]int // made when it is first needed
}

// rarest returns the longest of the rarest runs of a marked text, or "" if it has none.
func (c *census) rarest(marked string) (best string) {
	if c.counts == nil {
		c.counts = map[string]int{}
		for _, p := range c.patterns {
			for run := range runsOf(p) {
				c.counts[run]++
			}
		}
	}
	fewest := 0
	for run := range runsOf(marked) {
		if count := c.counts[run]; best == "" || count < fewest || count == fewest && len(run) > len(best) {
			best, fewest = run, count
		}
	}
	return best
}

// runsOf yields the runs of literal text that are not empty.
func runsOf(marked string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for marked != "" {
			end := rule.IndexMark(marked)
			if end < 0 {
				end = len(marked)
			}
			if end > 0 && !yield(marked[:end]) {
				return
			}
			marked = marked[min(end+1, len(marked)):]
		}
	}
}
