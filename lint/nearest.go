package lint

import "github.com/verdict/verdict/internal/words"

// longestName bounds the cost of [distance]. No real name comes near it.
const longestName = 127

// distance counts the insertions, deletions, changes and swaps of neighbours between
// two names, in any letter case. Any count over limit comes out as limit+1.
func distance(a, b string, limit int) int {
	if len(a)-len(b) > limit || len(b)-len(a) > limit || len(b) > longestName {
		return limit + 1
	}
	var rows [3][longestName + 1]uint8
	older, old, row := &rows[0], &rows[1], &rows[2]
	for j := range len(b) + 1 {
		row[j] = uint8(j)
	}
	for i := range len(a) {
		older, old, row = old, row, older
		row[0] = uint8(i + 1)
		least := row[0]
		for j := range len(b) {
			d := min(old[j], old[j+1], row[j]) + 1
			if sameLetter(a[i], b[j]) {
				d = old[j]
			} else if i > 0 && j > 0 && sameLetter(a[i], b[j-1]) && sameLetter(a[i-1], b[j]) {
				d = min(d, older[j-1]+1)
			}
			row[j+1], least = d, min(least, d)
		}
		if int(least) > limit {
			return limit + 1
		}
	}
	return min(int(row[len(b)]), limit+1)
}

func sameLetter(a, b byte) bool { return a == b || a^b == 'a'^'A' && 'a' <= a|b && a|b <= 'z' }

// didYouMean returns "" for "".
func didYouMean(name string) string {
	return when(name != "", "did you mean "+words.Quote(name)+"?")
}
