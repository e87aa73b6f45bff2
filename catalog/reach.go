package catalog

import (
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

// A reach is what some allows and denies of one action come to.
type reach struct {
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

func reachOf(allows, denies []inspect.Statement) (r reach) {
	unlimited := false
	for _, allow := range allows {
		if !overruled(allow, denies) {
			l := limitsOf(allow)
			r.possible, unlimited = true, unlimited || l == limits{}
			r.add(l)
		}
	}
	if unlimited {
		r.limits = limits{}
	}
	for _, deny := range denies {
		r.add(limitsOf(deny))
	}
	return r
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

func isStars(text string) bool { return text != "" && strings.Count(text, rule.Star) == len(text) }

// nameCovers reports whether wide matches every text that narrow does.
func nameCovers(wide, narrow rule.Name) bool {
	last := len(wide.Fields) - 1
	// The views of a resource change only its last field.
	if len(wide.Fields) != len(narrow.Fields) || wide.View != narrow.View && !isStars(wide.Fields[last].Text) {
		return false
	}
	for i, field := range wide.Fields {
		same := wide.CutLate == narrow.CutLate && reflect.DeepEqual(field, narrow.Fields[i])
		if !same && (len(field.Vars) > 0 || !textCovers(field.Text, narrow.Fields[i].Text)) {
			return false
		}
	}
	return true
}

// textCovers matches a pattern without variables against the text of another, in
// which a wildcard or a variable is matched only by one that is as wide.
func textCovers(wide, narrow string) bool {
	w, n := 0, 0
	afterStar, retryAt := -1, 0
	for n < len(narrow) {
		char := firstChar(narrow[n:])
		switch {
		case strings.HasPrefix(wide[w:], rule.Star):
			w++
			afterStar, retryAt = w, n
		case strings.HasPrefix(wide[w:], rule.One) && char != rule.Star && char != rule.Slot:
			w, n = w+1, n+len(char)
		case strings.HasPrefix(wide[w:], char):
			w, n = w+len(char), n+len(char)
		case afterStar < 0:
			return false
		default:
			retryAt += len(firstChar(narrow[retryAt:]))
			w, n = afterStar, retryAt
		}
	}
	return w == len(wide) || isStars(wide[w:])
}

// firstChar returns the first code point or mark of text.
func firstChar(text string) string {
	_, size := utf8.DecodeRuneInString(text)
	return text[:size]
}
