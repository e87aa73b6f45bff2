package lint

import (
	"slices"
	"strings"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// neverMatches finds an element that excepts everything, and conditions on one key
// that contradict each other. Where it cannot tell, it says nothing.
func neverMatches(p *policy, s *statement, r *report) {
	const exceptsAll = "excepts everything, so the statement never matches; remove the entry or the statement"
	if entry := s.Action.Find(p.isEveryAction); s.Action.Not && entry != nil {
		r.atValue(entry, about(entry.Text, exceptsAll))
	}
	for _, e := range []inspect.Element{s.Resource, s.Principal} {
		if entry := e.Find(isStars); e.Not && entry != nil {
			r.atValue(entry, about(entry.Text, exceptsAll))
		}
	}

	byKey := map[rule.Key][]*condition{}
	for i := range s.Conditions {
		c := &s.Conditions[i]
		byKey[c.Rule.Key] = append(byKey[c.Rule.Key], c)
	}
	for i := range s.Conditions {
		c := &s.Conditions[i]
		group := byKey[c.Rule.Key]
		if c == group[len(group)-1] && c.KeyIsNeeded && !p.canBePresent(group) {
			r.atName(c.Key, about(c.Key.Name,
				"has no value that meets all of its conditions, so the statement never matches; "+
					"conditions are ANDed, so give each alternative a statement"))
		}
	}
}

func isStars(text string) bool { return strings.Trim(text, "*") == "" }

// The search for a value is quadratic, so a key with more than this is passed over.
const (
	maxConditions = 8
	maxValues     = 256
	maxValueBytes = 16 << 10
)

func isTooBig(group []*condition) bool {
	values, bytes := 0, 0
	for _, c := range group {
		values += len(c.Values)
		for _, v := range c.Values {
			bytes += len(v.Text)
		}
	}
	return len(group) > maxConditions || values > maxValues || bytes > maxValueBytes
}

// canBePresent reports whether a request that has the key may meet its conditions.
// Leaving a condition out of account can only turn a no into a yes.
func (p *policy) canBePresent(group []*condition) bool {
	if isTooBig(group) {
		return true
	}
	var ofEvery, ofSome []*condition // what all the key's values must pass, and what one must
	mustBeBlank := false
	for _, c := range group {
		switch {
		case c.Op.Type == rule.Presence && !c.Rule.False && !c.Rule.BlankIsMissing:
			return false
		case c.Op.Type == rule.Presence:
			mustBeBlank = mustBeBlank || !c.Rule.False
		case anyField(c.Rule.Names, isBeyondSearch):
		case bindsEveryValue(c):
			ofEvery = append(ofEvery, c)
		default:
			ofSome = append(ofSome, c)
		}
	}
	if mustBeBlank {
		return p.passesAny(slices.Concat(ofEvery, ofSome), []string{""})
	}
	return p.canPass(ofEvery) && !slices.ContainsFunc(ofSome, func(c *condition) bool {
		return !p.canPass(append(slices.Clip(ofEvery), c))
	})
}

// isBeyondSearch holds for a pattern that depends on the request, or that has a ?,
// which can take its length times the text's to match.
func isBeyondSearch(p rule.Pattern) bool { return p.Vars != nil || strings.Contains(p.Text, rule.One) }

// bindsEveryValue takes a number, a date, an address or a Boolean to be the key's
// only value, unless a qualifier says that there are several.
func bindsEveryValue(c *condition) bool {
	return c.Rule.Over != rule.Some || c.Op.Qualifier == dialect.Unqualified && c.Op.Type != rule.Text
}

// canPass reports whether one value may pass all of group. It tries the conditions
// of each type apart.
func (p *policy) canPass(group []*condition) bool {
	byType := map[rule.Type][]*condition{}
	for _, c := range group {
		if len(c.Values) == 0 && !c.Op.Negated {
			return false
		}
		byType[c.Op.Type] = append(byType[c.Op.Type], c)
	}
	texts, addresses, booleans := byType[rule.Text], byType[rule.Address], byType[rule.Bool]
	exact := slices.IndexFunc(texts, func(c *condition) bool { return !c.Op.Negated && !c.Op.Like && !c.Op.IgnoreCase })
	numbers := func(c *rule.Condition) []value.Decimal { return c.Numbers }
	dates := func(c *rule.Condition) []time.Time { return c.Dates }
	return canOrder(byType[rule.Number], numbers, value.Decimal.Compare) &&
		canOrder(byType[rule.Date], dates, time.Time.Compare) &&
		(len(texts) < 2 || exact < 0 || p.passesAny(texts, literals(texts[exact]))) &&
		(len(addresses) < 2 || p.passesAny(addresses, edges(addresses))) &&
		(len(booleans) < 2 || p.passesAny(booleans, []string{"true", "false"})) &&
		!excludesItself(group)
}

func literals(c *condition) (texts []string) {
	for _, name := range c.Rule.Names {
		texts = append(texts, name.Fields[0].Text)
	}
	return texts
}

// excludesItself finds an operator all of whose values its own negation lists too.
func excludesItself(group []*condition) bool {
	for _, c := range group {
		for _, not := range group {
			isNegation := !c.Op.Negated && not.Op.Negated && c.Op.Type == not.Op.Type &&
				c.Op.Like == not.Op.Like && c.Op.IgnoreCase == not.Op.IgnoreCase && c.Op.Order == not.Op.Order
			isLeft := func(v string) bool { return !slices.Contains(not.Written.Values, v) }
			if isNegation && !slices.ContainsFunc(c.Written.Values, isLeft) {
				return true
			}
		}
	}
	return false
}

// canOrder tries each bound, and the points just below and just above it. No
// condition changes its result between those.
func canOrder[T any](group []*condition, boundsOf func(*rule.Condition) []T, compare func(T, T) int) bool {
	fails := func(c *condition, point T, side int) bool {
		return c.Op.Negated == slices.ContainsFunc(boundsOf(c.Rule), func(bound T) bool {
			if order := compare(point, bound); order != 0 {
				return c.Op.Order.Accepts(order)
			}
			return c.Op.Order.Accepts(side)
		})
	}
	hasBounds := false
	for _, c := range group {
		for _, point := range boundsOf(c.Rule) {
			hasBounds = true
			for side := -1; side <= 1; side++ {
				if !slices.ContainsFunc(group, func(c *condition) bool { return fails(c, point, side) }) {
					return true
				}
			}
		}
	}
	return !hasBounds
}

// edges returns the first address of each stretch that no block starts or ends in.
func edges(group []*condition) []string {
	addresses := []string{"0.0.0.0", "::"}
	for _, c := range group {
		for _, block := range c.Rule.Blocks {
			addresses = append(addresses, block.Addr().String())
			if after := value.After(block); after.IsValid() {
				addresses = append(addresses, after.String())
			}
		}
	}
	return addresses
}

// probeKey stands in for a condition's key when it is tried on its own.
const probeKey = "key"

// passesAny asks the evaluator whether one of candidates passes all of group.
func (p *policy) passesAny(group []*condition, candidates []string) bool {
	s := verdict.Statement{Effect: verdict.Allow, Action: []string{"*"}, Resource: []string{"*"}}
	for _, c := range group {
		s.Conditions = append(s.Conditions,
			verdict.Condition{Operator: c.Op.Name, Key: probeKey, Values: c.Written.Values})
	}
	set, err := verdict.Compile([]*verdict.Policy{{Version: p.Written.Version, Statements: []verdict.Statement{s}}})
	return err != nil || slices.ContainsFunc(candidates, func(candidate string) bool {
		r := verdict.Request{Action: "any", Resource: "any", Context: verdict.Context{probeKey: candidate}}
		return set.Evaluate(r).Allowed()
	})
}
