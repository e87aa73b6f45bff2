package text

import (
	"encoding/binary"
	"slices"
	"strings"
	"unicode"

	"github.com/verdict/verdict/internal/compare/logic"
)

// A Demand is that a pattern match a text, or with Not that it fail to.
type Demand struct {
	Pattern Pattern
	Not     bool
}

// Find returns a shortest text that meets all demands. If it finds none and the
// budget is not spent, there is none. It walks the product of the patterns'
// automata breadth first, so its cost may be exponential in their number.
func Find(demands []Demand, budget *logic.Budget) (string, bool) {
	start := &state{at: make([]places, len(demands))}
	for i, d := range demands {
		start.at[i] = d.Pattern.enter(nil, 0)
	}
	seen := map[string]bool{}
	for queue := []*state{start}; len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		if s.meets(demands) {
			return s.text(), true
		}
		work := 0
		for _, at := range s.at {
			work += len(at)
		}
		for letter := range letters(s.alphabet(demands)) {
			next, id := s.advance(demands, letter)
			if !budget.Spend(2*logic.BuildCost + 4*len(demands) + 2*len(id) + work) {
				return "", false
			}
			if next != nil && !seen[id] {
				seen[id] = true
				queue = append(queue, next)
			}
		}
		s.at = nil
	}
	return "", false
}

// A state is where each pattern is after a text.
type state struct {
	at     []places
	before *state
	letter string
}

func (s *state) text() string {
	var backward []string
	for ; s != nil; s = s.before {
		backward = append(backward, s.letter)
	}
	slices.Reverse(backward)
	return strings.Join(backward, "")
}

func (s *state) meets(demands []Demand) bool {
	for i, d := range demands {
		if d.Pattern.accepts(s.at[i]) == d.Not {
			return false
		}
	}
	return true
}

// alphabet returns one letter of each kind that is worth reading next.
func (s *state) alphabet(demands []Demand) string {
	var all []byte
	for i, d := range demands {
		from, open := len(all), false
		for _, place := range s.at[i] {
			if int(place) < len(d.Pattern) {
				all = append(all, d.Pattern[place].listed...)
				open = open || d.Pattern[place].except
			}
		}
		if !d.Not && !open {
			return distinct(string(all[from:]))
		}
	}
	listed := distinct(string(all))
	return unlisted(listed) + listed
}

func distinct(text string) string {
	var once strings.Builder
	for letter := range letters(text) {
		if !strings.Contains(once.String(), letter) {
			once.WriteString(letter)
		}
	}
	return once.String()
}

// unlisted returns a letter that is not listed, and so stands for all such.
func unlisted(listed string) string {
	const pleasant = "xyzabcdefghijklmnopqrstuvw0123456789"
	for letter := range letters(pleasant) {
		if !strings.Contains(listed, letter) {
			return letter
		}
	}
	for r := rune(0); r <= unicode.MaxRune; r++ {
		if letter := string((r + '!') % (unicode.MaxRune + 1)); !strings.Contains(listed, letter) {
			return letter
		}
	}
	return stray
}

// advance returns the state after letter and its identity, or nil if no text
// can meet the demands from there.
func (s *state) advance(demands []Demand, letter string) (*state, string) {
	next := &state{at: make([]places, len(demands)), before: s, letter: letter}
	id := make([]byte, 0, 64)
	for i, d := range demands {
		at := d.Pattern.advance(nil, s.at[i], letter)
		if d.Not && d.Pattern.matchesAll(at) || !d.Not && len(at) == 0 {
			return nil, ""
		}
		next.at[i] = at
		for _, place := range at {
			id = binary.AppendUvarint(id, uint64(place)+1)
		}
		id = append(id, 0)
	}
	return next, string(id)
}
