package vocab

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/value"
)

// NearestAction returns the action that name, which has no prefix, is probably a slip for,
// or "". The more a service may lack, the closer the two must be.
func (s *Service) NearestAction(d *dialect.Dialect, name string) (nearest string) {
	limit := min(2, len(name)/3)
	switch {
	case s.Coverage == Sparse:
		limit = min(limit, 1)
	case s.Coverage == Complete && len(name) > 12:
		limit = 3
	}
	for _, a := range s.Actions {
		listed := a.Name[len(s.Name)+1:]
		distance := Distance(name, listed, limit)
		if distance <= limit && !s.mayHaveBoth(d, name, listed) {
			nearest, limit = a.Name, distance-1
		}
	}
	return nearest
}

var (
	// These are compiled when they are first needed.
	siblingParts = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?i:get|put|set)|[vV]?[0-9]+`) })
	word         = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`.[a-z]*`) })
)

// mayHaveBoth reports whether name differs from a listed action only as real ones often do.
func (s *Service) mayHaveBoth(d *dialect.Dialect, name, listed string) bool {
	stem := func(name string) string { return siblingParts().ReplaceAllString(name, "") }
	switch {
	case s.Coverage == Complete:
		return false
	case value.EqualFold(name, listed):
		return s.Name == olderSpelling && name[0] >= 'a' && name[1:] == listed[1:]
	case value.EqualFold(stem(name), stem(listed)): // Get against Put, or another version
		return true
	case s.Coverage != Sparse:
		return false
	case name == listed+"s" || listed == name+"s":
		verb := word().FindString(listed)
		isFamous := slices.Contains(d.FamousServices, s.Name)
		return slices.Contains(oneOrMany, verb) || !isFamous && (verb == "Create" || verb == "Update")
	}
	return differInAbbreviation(name, listed)
}

// olderSpelling is the service whose first API has actions such as cls:createTopic, which
// still count beside cls:CreateTopic.
const olderSpelling = "cls"

// oneOrMany are the verbs under which services often have both a singular and a plural.
var oneOrMany = []string{"Get", "List", "Describe", "Query", "Grant"}

// differInAbbreviation reports whether two names differ by one letter of a word such as Vpc,
// of which a cloud has many that are alike. One that is plain English, such as Key, has a
// vowel after its first letter.
func differInAbbreviation(name, listed string) bool {
	isAbbreviation := func(word string) bool {
		return len(strings.TrimSuffix(word, "s")) == 3 && !strings.ContainsAny(word[1:], "aeiouy")
	}
	return slices.EqualFunc(word().FindAllString(name, -1), word().FindAllString(listed, -1), func(a, b string) bool {
		return a == b || len(a) == len(b) && isAbbreviation(a) && isAbbreviation(b)
	})
}

// NearestPattern mends the longest literal run of a pattern, which has no prefix, by one edit,
// to a run of whole words in some action that the pattern then matches. It may return "".
func (s *Service) NearestPattern(d *dialect.Dialect, pattern string) string {
	run := slices.MaxFunc(strings.Split(pattern, "*"), func(a, b string) int { return len(a) - len(b) })
	limit := min(1, len(run)/4)
	for _, a := range s.Actions {
		listed := a.Name[len(s.Name)+1:]
		for start := range len(listed) {
			last := min(start+len(run)+1, len(listed))
			for end := max(start+len(run)-1, start+1); isWordEdge(listed, start) && end <= last; end++ {
				part := listed[start:end]
				if !isWordEdge(listed, end) || Distance(strings.TrimSuffix(run, "."), part, limit) > limit {
					continue
				}
				mended := s.Name + ":" + strings.Replace(pattern, run, part, 1)
				if ActionGlob(d.Name, mended).Match(a.Name) {
					return mended
				}
			}
		}
	}
	return ""
}

func isWordEdge(name string, i int) bool {
	return i == 0 || i == len(name) || name[i] < 'a' || name[i] > 'z'
}

// longestName bounds the cost of [Distance]. No real name comes near it.
const longestName = 127

// Distance counts the insertions, deletions, changes and swaps of neighbours between
// two names, in any letter case. Any count over limit comes out as limit+1.
func Distance(a, b string, limit int) int {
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
