package words

import "strings"

// Advise says what to write in place of an unknown word: the known one that it
// resembles, or else all of them.
func Advise(word string, known []string) string {
	if closest, ok := Closest(word, known); ok {
		return "did you mean " + Quote(closest) + "?"
	}
	return "want " + Or(QuoteAll(known))
}

// Closest returns the known word that word is most likely a slip for.
func Closest(word string, known []string) (closest string, ok bool) {
	word = strings.ToLower(strings.TrimSpace(word))
	best := min(3, (len(word)+2)/3) + 1
	for _, candidate := range known {
		if gap := len(word) - len(candidate); gap >= best || -gap >= best {
			continue
		}
		if distance := editDistance(word, strings.ToLower(candidate)); distance < best {
			closest, best = candidate, distance
		}
	}
	return closest, closest != ""
}

// editDistance counts the insertions, deletions and changes between a and b.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			change := diagonal
			if a[i] != b[j] {
				change++
			}
			diagonal, row[j+1] = row[j+1], min(change, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
