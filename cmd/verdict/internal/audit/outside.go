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

// entriesOf returns the principals of a policy's allows, in order.
func entriesOf(p *verdict.Policy) (entries []entry) {
	for _, s := range p.Statements {
		principal := cmp.Or(s.Principal, p.Principal)
		if s.Effect != verdict.Allow || principal == nil {
			continue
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
	}
	return entries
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
