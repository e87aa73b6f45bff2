package lint

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/wildcard"
)

// A policy's own denies can take back what one of its allows grants. Where that is not
// plain from the text, the functions here say no, so that the finding stays.

// isTakenBack reports whether each action of an allow, on all of its resources, is
// covered by some deny that binds.
func (p *policy) isTakenBack(allow *statement, binds func(deny *statement) bool) bool {
	resources := textsOf(allow.Resource)
	var denies []*statement
	for _, deny := range p.denies {
		if !p.afford(1 + len(deny.Conditions)) {
			return false
		}
		isLeft := func(resource string) bool { return !p.deniesResource(deny, resource) }
		if binds(deny) && !slices.ContainsFunc(resources, isLeft) {
			denies = append(denies, deny)
		}
	}
	for _, action := range textsOf(allow.Action) {
		if !slices.ContainsFunc(denies, func(deny *statement) bool { return p.deniesAction(deny, action) }) {
			return false
		}
	}
	return true
}

// isCutToAList reports whether a deny with NotAction leaves only some actions of any allow.
func (p *policy) isCutToAList() bool {
	return p.afford(len(p.denies)) && slices.ContainsFunc(p.denies, func(deny *statement) bool {
		return deny.Action.Not && alwaysBinds(deny) && p.deniesResource(deny, "*") &&
			p.afford(len(deny.Action.Entries)) && !deny.Action.Has(p.isEveryAction)
	})
}

// textsOf returns patterns that cover all that an element matches.
func textsOf(e inspect.Element) (texts []string) {
	if e.Not || e.Node == nil {
		return []string{"*"}
	}
	for _, entry := range e.Entries {
		texts = append(texts, entry.Text)
	}
	return texts
}

// deniesAction reports whether a deny covers all that an entry matches.
func (p *policy) deniesAction(deny *statement, action string) bool {
	action = p.bareAction(action)
	meetsListed := deny.Action.Has(func(entry string) bool {
		entry = p.bareAction(entry)
		switch {
		case !p.afford(8 + len(entry)*len(action)/64):
			return deny.Action.Not
		case p.isEveryAction(entry):
			return true
		case deny.Action.Not:
			return vocab.Glob(entry).Meets(vocab.Glob(action))
		}
		return covers(entry, action)
	})
	return meetsListed != deny.Action.Not
}

func (p *policy) deniesResource(deny *statement, resource string) bool {
	if deny.Resource.Not || !p.afford(1+len(deny.Resource.Entries)*(2+len(resource)/32)) {
		return false
	}
	return deny.Resource.Node == nil || deny.Resource.Has(func(entry string) bool {
		return p.isEveryResource(entry) || covers(entry, resource)
	})
}

// covers reports whether one pattern matches all that another does. It takes a ? for a
// plain character, which can only turn a yes into a no.
func covers(pattern, other string) bool {
	return wildcard.Match(strings.ReplaceAll(pattern, "*", rule.Star), other)
}

// bindsEveryCaller holds for a deny of an identity policy, or one that names everyone.
func bindsEveryCaller(deny *statement) bool {
	callers := deny.Rule.Principal
	return callers == nil || !callers.Not && callers.Everyone&rule.Direct != 0
}

func alwaysBinds(deny *statement) bool { return len(deny.Conditions) == 0 && bindsEveryCaller(deny) }

// bindsStrangers holds for a deny that spares only some known callers or networks.
func bindsStrangers(deny *statement) bool {
	if deny.Rule.Principal == nil || !bindsEveryCaller(deny) && !deny.Principal.Not {
		return false
	}
	sparesFew := len(deny.Conditions) == 0
	for i := range deny.Conditions {
		c := &deny.Conditions[i]
		switch {
		case c.Op.Negated && !fitsAnyone(c):
			sparesFew = true
		case c.Op.Type == rule.Bool && c.Rule.False && serviceKey().MatchString(c.Key.Name):
			// It spares the cloud's own services.
		default:
			return false
		}
	}
	return sparesFew
}

var serviceKey = lazily(`(?i)^aws:(ViaAWSService|PrincipalIsAWSService)$`)
