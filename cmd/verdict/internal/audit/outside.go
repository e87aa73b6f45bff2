package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/value"
)

// An entry is one of the principals that a trust policy allows.
type entry struct {
	name                  string
	isService, isProvider bool
	conditions            []verdict.Condition
}

// entriesOf returns the principals of a policy's allows, in order, but for those that a deny plainly shuts out.
func entriesOf(p *verdict.Policy) (entries []entry) {
	for _, s := range p.Statements {
		if s.Effect != verdict.Allow {
			continue
		}
		for _, e := range entriesIn(p, &s) {
			if !isShutOut(p, e, s.Action) {
				entries = append(entries, e)
			}
		}
	}
	return entries
}

func entriesIn(p *verdict.Policy, s *verdict.Statement) (entries []entry) {
	principal := cmp.Or(s.Principal, p.Principal)
	if principal == nil {
		return nil
	}
	if principal.EmptyList {
		entries = append(entries, entry{name: "*", conditions: s.Conditions})
	}
	for _, name := range principal.Names {
		entries = append(entries, entry{name: name, conditions: s.Conditions})
	}
	for _, key := range sortedKeys(principal.Keyed) {
		for _, name := range principal.Keyed[key] {
			isService, isProvider := strings.EqualFold(key, "service"), strings.EqualFold(key, "federated")
			entries = append(entries, entry{name, isService, isProvider, s.Conditions})
		}
	}
	return entries
}

// isShutOut reports whether a deny without a condition takes all of some actions from an entry.
// It goes by spelling, so an entry that it is not sure of stays.
func isShutOut(p *verdict.Policy, e entry, actions []string) bool {
	isSame := func(denied entry) bool {
		return (denied.name == e.name || denied.name == "*") && denied.isService == e.isService && denied.isProvider == e.isProvider
	}
	var denied []string
	for _, s := range p.Statements {
		isPlain := len(s.Conditions)+len(s.NotResource) == 0 && (len(s.Resource) == 0 || slices.Contains(s.Resource, "*"))
		if s.Effect == verdict.Deny && isPlain && s.NotPrincipal == nil && slices.ContainsFunc(entriesIn(p, &s), isSame) {
			denied = append(denied, s.Action...)
		}
	}
	isLeft := func(action string) bool {
		return !slices.ContainsFunc(denied, func(pattern string) bool {
			start, isPrefix := strings.CutSuffix(pattern, "*")
			return pattern == action || isPrefix && strings.HasPrefix(action, start)
		})
	}
	return len(actions) > 0 && !slices.ContainsFunc(actions, isLeft)
}

// outsider says who an entry is. Its Kind is "" for the account itself, its callers, and a
// service that acts for it.
func (a *auditor) outsider(e entry) Outsider {
	o := Outsider{Principal: e.name, Conditions: conditionsOf(e.conditions)}
	owner := a.ownerOf(e)
	switch {
	case e.name == "*" || slices.Contains(a.cloud.Identities.Anyone, e.name) || strings.ContainsAny(owner, "*?"):
		o.Kind = Everyone
	case e.isProvider || strings.Contains(e.name, "-provider/"):
		o.Kind = Provider
	case a.known[value.Lower(e.name)] || owner == a.ID || owner == a.AppID && owner != "":
	case owner != "":
		o.Kind, o.Account = OtherAccount, owner
	case !e.isService:
		o.Kind = OtherAccount // of which nothing is known, not even that it is this one
	}
	return o
}

// ownerOf returns the account in an entry, or "".
func (m *model) ownerOf(e entry) string {
	if owner, _, isForAccount := strings.Cut(e.name, "@"); e.isService && isForAccount {
		return owner
	}
	if owner, _ := m.cloud.Resources.Account(e.name); owner != "" {
		return tailOf(owner)
	}
	if !e.isService && m.Names == account.OwnNames && !strings.Contains(e.name, ":") {
		owner, _, _ := strings.Cut(e.name, "/")
		return owner
	}
	for part := range strings.FieldsFuncSeq(e.name, func(r rune) bool { return r == ':' || r == '/' }) {
		if value.IsDigits(part) || part == "*" {
			return part
		}
	}
	return ""
}

// isRoot reports whether an entry of the account's own stands for all of it.
func (m *model) isRoot(name string) bool { return name == m.ID || strings.HasSuffix(name, ":root") }
