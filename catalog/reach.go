package catalog

import (
	"reflect"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/wildcard"
)

// An extent is what some allows and denies of one action come to.
type extent struct {
	possible, unknown bool
	limits
}

var unknownExtent = extent{possible: true, unknown: true, limits: limits{true, true, true}}

// A statement has its limits worked out.
type statement struct {
	*inspect.Statement
	limits limits
}

// limits are the parts of a request that a statement looks at, beside its action.
type limits struct{ caller, resource, condition bool }

func limitsOf(s *inspect.Statement) limits {
	return limits{
		caller:    s.AttachedTo != nil || !namesEveryone(s.Principal),
		resource:  s.Resource.Not || !slices.ContainsFunc(s.Resource.Names, isAnything),
		condition: len(s.Conditions) > 0,
	}
}

func (l limits) with(more limits) limits {
	return limits{l.caller || more.caller, l.resource || more.resource, l.condition || more.condition}
}

func (l limits) dependencies() (on []Dependency) {
	if l.caller {
		on = append(on, OnCaller)
	}
	if l.resource {
		on = append(on, OnResource)
	}
	if l.condition {
		on = append(on, OnCondition)
	}
	return on
}

// A judge compares statements. Once its budget is spent, its answers are void.
type judge struct{ *logic.Budget }

// compareCost is the work of a small [reflect.DeepEqual].
const compareCost = 20

func (j judge) extentOf(allows, denies []*statement) (e extent) {
	j.Spend(len(allows) + len(denies))
	for _, allow := range allows {
		unlimited := allow.limits == limits{}
		addsNothing := e.possible && !unlimited && e.with(allow.limits) == e.limits
		if addsNothing || j.overruled(allow, denies) {
			continue
		}
		e = extent{possible: true, limits: e.with(allow.limits)}
		if unlimited {
			e.limits = limits{}
			break
		}
	}
	for _, deny := range denies {
		e.limits = e.with(deny.limits)
	}
	if j.Spent() {
		return unknownExtent
	}
	return e
}

// overruled reports whether a deny applies wherever allow does. It sees only the
// plain cases, and reports false for the rest.
func (j judge) overruled(allow *statement, denies []*statement) bool {
	var covering []*statement // but for their resources
	for _, deny := range denies {
		switch {
		case !j.Spend(2):
			return false
		case !j.coversCallers(deny, allow) || !j.coversConditions(deny, allow):
		case !deny.limits.resource, j.sameElements(&deny.Resource, &allow.Resource):
			return true
		case !deny.Resource.Not:
			covering = append(covering, deny)
		}
	}
	return !allow.Resource.Not && all(allow.Resource.Names, func(name rule.Name) bool {
		covers := func(wide rule.Name) bool { return j.nameCovers(wide, name) }
		return !j.Spent() && slices.ContainsFunc(covering, func(deny *statement) bool {
			return slices.ContainsFunc(deny.Resource.Names, covers)
		})
	})
}

func (j judge) sameElements(a, b *rule.Element) bool {
	sameTexts := func(a, b rule.Name) bool {
		return j.Spend(1) && slices.EqualFunc(a.Fields, b.Fields, func(a, b rule.Pattern) bool { return a.Text == b.Text })
	}
	if b == nil || !slices.EqualFunc(a.Names, b.Names, sameTexts) {
		return false
	}
	return j.Spend(compareCost*(1+len(a.Names))) && reflect.DeepEqual(a, b)
}

func all[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}

func namesEveryone(principal *rule.Element) bool {
	return principal == nil || !principal.Not && principal.Everyone&rule.Plain != 0
}

func (j judge) coversCallers(deny, allow *statement) bool {
	isDenied := func(name string) bool { return j.Spend(len(deny.AttachedTo)) && slices.Contains(deny.AttachedTo, name) }
	return (deny.AttachedTo == nil || allow.AttachedTo != nil && all(allow.AttachedTo, isDenied)) &&
		(namesEveryone(deny.Principal) || j.sameElements(deny.Principal, allow.Principal))
}

func (j judge) coversConditions(deny, allow *statement) bool {
	return all(deny.Conditions, func(c rule.Condition) bool {
		return j.Spend(2*len(allow.Conditions)) && slices.ContainsFunc(allow.Conditions, func(other rule.Condition) bool {
			return c.Key == other.Key && j.Spend(2*compareCost) && reflect.DeepEqual(c, other)
		})
	})
}

func isAnything(n rule.Name) bool { return len(n.Fields) == 1 && isStars(n.Fields[0].Text) }

func isStars(marked string) bool {
	return marked != "" && strings.Count(marked, rule.Star) == len(marked)
}

// nameCovers reports whether wide matches every text that narrow does.
func (j judge) nameCovers(wide, narrow rule.Name) bool {
	if !j.Spend(2) {
		return false
	}
	last := len(wide.Fields) - 1
	// The views of a resource change only its last field.
	if len(wide.Fields) != len(narrow.Fields) || wide.View != narrow.View && !isStars(wide.Fields[last].Text) {
		return false
	}
	for i, field := range wide.Fields {
		other := narrow.Fields[i]
		j.Spend(1 + len(other.Text)/8)
		same := wide.CutLate == narrow.CutLate && field.Text == other.Text && slices.Equal(field.Vars, other.Vars)
		if !same && (len(field.Vars) > 0 || !j.fieldCovers(field, other)) {
			return false
		}
	}
	return true
}

// fieldCovers matches a pattern without variables against another, in which a wildcard
// or a variable is matched only by one that is as wide.
func (j judge) fieldCovers(wide, narrow rule.Pattern) bool {
	j.Spend(len(wide.Text) / 8)
	if !strings.Contains(wide.Text, rule.One) {
		return wildcard.MatchStars(wide.Text, narrow.Text)
	}
	const work = 1 << 20 // past this the answer is no, which only lists an action more
	share := logic.Budget{Left: work}
	covers := text.Covers(rule.Whole(wide), rule.Whole(narrow), &share)
	j.Spend(compareCost + 4*(len(wide.Text)+len(narrow.Text)) + share.Used)
	return covers
}
