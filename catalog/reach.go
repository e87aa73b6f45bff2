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
	possible bool
	limits
}

// limits are the parts of a request that a statement looks at, beside its action.
type limits struct{ caller, resource, condition bool }

func limitsOf(s inspect.Statement) limits {
	return limits{
		caller:    s.AttachedTo != nil || !namesEveryone(s.Principal),
		resource:  s.Resource.Not || !slices.ContainsFunc(s.Resource.Names, isAnything),
		condition: len(s.Conditions) > 0,
	}
}

func (l *limits) add(more limits) {
	*l = limits{l.caller || more.caller, l.resource || more.resource, l.condition || more.condition}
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

func extentOf(allows, denies []inspect.Statement) (e extent) {
	unlimited := false
	for _, allow := range allows {
		if !overruled(allow, denies) {
			l := limitsOf(allow)
			e.possible, unlimited = true, unlimited || l == limits{}
			e.add(l)
		}
	}
	if unlimited {
		e.limits = limits{}
	}
	for _, deny := range denies {
		e.add(limitsOf(deny))
	}
	return e
}

// overruled reports whether a deny applies wherever allow does. It sees only the
// plain cases, and reports false for the rest.
func overruled(allow inspect.Statement, denies []inspect.Statement) bool {
	var denied []rule.Name
	for _, deny := range denies {
		switch {
		case !coversCallers(deny, allow) || !coversConditions(deny, allow):
		case !limitsOf(deny).resource || reflect.DeepEqual(deny.Resource, allow.Resource):
			return true
		case !deny.Resource.Not:
			denied = append(denied, deny.Resource.Names...)
		}
	}
	return !allow.Resource.Not && all(allow.Resource.Names, func(name rule.Name) bool {
		return slices.ContainsFunc(denied, func(wide rule.Name) bool { return nameCovers(wide, name) })
	})
}

func all[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}

func namesEveryone(principal *rule.Element) bool {
	return principal == nil || !principal.Not && principal.Everyone&rule.Plain != 0
}

func coversCallers(deny, allow inspect.Statement) bool {
	isDenied := func(name string) bool { return slices.Contains(deny.AttachedTo, name) }
	return (deny.AttachedTo == nil || allow.AttachedTo != nil && all(allow.AttachedTo, isDenied)) &&
		(namesEveryone(deny.Principal) || reflect.DeepEqual(deny.Principal, allow.Principal))
}

func coversConditions(deny, allow inspect.Statement) bool {
	return all(deny.Conditions, func(c rule.Condition) bool {
		return slices.ContainsFunc(allow.Conditions, func(other rule.Condition) bool { return reflect.DeepEqual(c, other) })
	})
}

func isAnything(n rule.Name) bool { return len(n.Fields) == 1 && isStars(n.Fields[0].Text) }

func isStars(marked string) bool {
	return marked != "" && strings.Count(marked, rule.Star) == len(marked)
}

// nameCovers reports whether wide matches every text that narrow does.
func nameCovers(wide, narrow rule.Name) bool {
	last := len(wide.Fields) - 1
	// The views of a resource change only its last field.
	if len(wide.Fields) != len(narrow.Fields) || wide.View != narrow.View && !isStars(wide.Fields[last].Text) {
		return false
	}
	for i, field := range wide.Fields {
		same := wide.CutLate == narrow.CutLate && reflect.DeepEqual(field, narrow.Fields[i])
		if !same && (len(field.Vars) > 0 || !fieldCovers(field, narrow.Fields[i])) {
			return false
		}
	}
	return true
}

// fieldCovers matches a pattern without variables against another, in which a wildcard
// or a variable is matched only by one that is as wide.
func fieldCovers(wide, narrow rule.Pattern) bool {
	if !strings.Contains(wide.Text, rule.One) {
		return wildcard.MatchStars(wide.Text, narrow.Text)
	}
	const work = 1 << 20 // past this the answer is no, which only lists an action more
	return text.Covers(rule.Whole(wide), rule.Whole(narrow), &logic.Budget{Left: work})
}
