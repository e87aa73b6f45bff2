package audit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
)

// The bounds on the search for one caller, in moves that are tried.
const (
	maxShortest = 3000  // in all, to find a chain that is shortest
	maxAny      = 30000 // to find any chain
)

// A search looks for one caller's way to the goal.
type search struct {
	*auditor
	caller *entity
	left   int    // moves that it may still try
	doubt  string // why there may be a chain that it cannot see
}

// A chain is moves that leave its winner at the goal.
type chain struct {
	moves      []*move
	winner     *entity
	isShortest bool
}

func (c *chain) steps() (n int) {
	for _, m := range c.moves {
		n += len(m.steps)
	}
	return n
}

// after reports whether the last move of s has reached the goal.
func (x *search) after(s *state) *chain {
	callers := s.held
	if last := s.moves[len(s.moves)-1]; last.gains() {
		callers = []*entity{last.target}
	}
	for _, e := range callers {
		a := x.reaches(s.rightsOf(e))
		if a.yes {
			return &chain{moves: slices.Clone(s.moves), winner: e}
		}
		x.doubt = cmp.Or(x.doubt, a.doubt)
	}
	return nil
}

// shortest tries every chain of each length in turn. If it runs out of moves, it returns nil.
func (x *search) shortest(from, to int) *chain {
	for length := from; length <= to && x.left > 0; length++ {
		if found := x.within(x.start(x.caller), length, map[string]bool{}); found != nil {
			found.isShortest = true
			return found
		}
	}
	return nil
}

func (x *search) within(s *state, steps int, seen map[string]bool) (found *chain) {
	x.eachMove(s, steps, func(m *move) bool {
		next := s.clone()
		next.apply(m)
		if !firstVisit(seen, next) {
			return true
		}
		x.left--
		found = x.after(next)
		if found == nil && steps > len(m.steps) {
			found = x.within(next, steps-len(m.steps), seen)
		}
		return found == nil && x.left > 0
	})
	return found
}

// firstVisit reports whether no other order of the same moves has led to s.
func firstVisit(seen map[string]bool, s *state) bool {
	parts := make([]string, len(s.moves))
	for i, m := range s.moves {
		kind, order := m.kind, 0
		if m.gains() {
			kind = ""
		} else if m.target.kind == dialect.PolicyEntity {
			order = i // the last text counts
		}
		parts[i] = fmt.Sprintf("%s %p %p %p %d %d", kind, m.target, m.object, m.text, len(m.steps), order)
	}
	slices.Sort(parts)
	key := strings.Join(parts, ",")
	isFirst := !seen[key]
	seen[key] = true
	return isFirst
}

// anyChain makes every move that can only help, and then tries each of the others in turn. So it
// settles a caller that has many moves, all useless, without trying every set of them.
func (x *search) anyChain(s *state, seen map[string]bool) (found *chain) {
	var risky []*move
	for made := -1; made < len(s.moves); {
		made, risky = len(s.moves), nil
		x.eachMove(s, math.MaxInt, func(m *move) bool {
			x.left--
			if m.mayHurt {
				risky = append(risky, m)
				return x.left > 0
			}
			s.apply(m)
			found = x.after(s)
			return found == nil && x.left > 0
		})
		if found != nil || x.left <= 0 {
			return found
		}
	}
	for _, m := range risky {
		next := s.clone()
		next.apply(m)
		if x.left <= 0 || !firstVisit(seen, next) {
			continue
		}
		found = x.after(next)
		if found == nil {
			found = x.anyChain(next, seen)
		}
		if found != nil {
			return found
		}
	}
	return nil
}

// run returns a chain of two steps or more. If there is none, the search may have a doubt.
func (x *search) run() *chain {
	const usual = 3 // few chains are longer
	x.left = maxShortest / 10
	if found := x.shortest(2, usual); found != nil {
		return found
	}
	from := usual + 1
	if x.left <= 0 {
		from = 2
	}

	x.left = maxAny
	s := x.start(x.caller)
	found := x.anyChain(s, map[string]bool{})
	if found == nil {
		x.giveUp(s)
		return nil
	}
	found = x.trim(found)
	x.left = maxShortest
	if shorter := x.shortest(from, found.steps()-1); shorter != nil {
		return shorter
	}
	found.isShortest = x.left > 0
	return found
}

// giveUp notes the callers that have been seen to lead nowhere, so that no other search gains them.
func (x *search) giveUp(s *state) {
	if x.left <= 0 {
		x.doubt = fmt.Sprintf("the search for a chain stopped after %d moves", maxAny)
	}
	if x.doubt == "" && !x.mayChange(s) {
		for _, e := range s.held {
			x.spent[e] = true
		}
	}
}

// trim drops the moves that a chain does not need.
func (x *search) trim(c *chain) *chain {
	needed := map[*entity]bool{c.winner: true}
	var moves []*move
	for _, m := range slices.Backward(c.moves) {
		isOfCaller := m.target.kind == dialect.UserEntity || m.target.kind == dialect.RoleEntity
		if needed[m.target] || !isOfCaller {
			moves = append(moves, m)
			for _, s := range m.steps {
				needed[s.by] = true
			}
		}
	}
	slices.Reverse(moves)
	c = cmp.Or(x.replay(moves), c)
	for i := len(c.moves) - 1; i >= 0; i-- {
		if shorter := x.replay(slices.Delete(slices.Clone(c.moves), i, i+1)); shorter != nil {
			c, i = shorter, min(i, len(shorter.moves))
		}
	}
	return c
}

// replay makes some moves afresh, and returns nil unless they are allowed and reach the goal.
func (x *search) replay(moves []*move) *chain {
	s := x.start(x.caller)
	for _, old := range moves {
		m := *old
		m.steps = slices.Clone(old.steps)
		for i := range m.steps {
			if !s.holds[m.steps[i].by] || !x.allow(s, &m.steps[i]).yes {
				return nil
			}
		}
		s.apply(&m)
		if found := x.after(s); found != nil {
			return found
		}
	}
	return nil
}
