package lint

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/vocab"
)

// An origin says whose names a statement has. A user's service may borrow a cloud's
// grammar, and the cloud's demands on names do not hold for it.
type origin struct {
	// own says that some action is not the cloud's.
	own bool

	// sharesName says that no action is real and some resource is not the cloud's, as
	// when a user's service happens to have the name of one of the cloud's.
	sharesName bool

	// actions holds what the catalogue has for each entry of the action element.
	actions []knownAction

	ownForms []string // see [ownForms]
}

// A knownAction is an entry that names one service, which a catalogue has.
type knownAction struct {
	service *vocab.Service  // nil for any other entry
	matches []*vocab.Action // what the entry matches there
}

func (p *policy) findOrigins() {
	var neutral []*statement // such as "*" on "*"
	anyOwn, anyProven := false, false
	for i := range p.statements {
		s := &p.statements[i]
		proven := false
		s.actions = make([]knownAction, len(s.Action.Entries))
		for j, entry := range s.Action.Entries {
			a := p.knownAction(entry.Text)
			s.actions[j] = a
			service, _, _ := strings.Cut(p.Dialect.Actions.Bare(entry.Text), ":")
			isSet := strings.HasPrefix(service, "permid/")
			proven = proven || isSet || p.provesCloud(entry.Text, a)
			isUnlisted := a.service == nil && !isSet && !strings.Contains(service, "*")
			s.own = s.own || isUnlisted || a.service != nil && a.service.Own
		}
		if !s.Action.Not {
			s.ownForms = ownForms(s.actions)
		}
		s.sharesName = !proven && s.Resource.Has(p.looksOwn)
		s.own = s.own || s.sharesName
		anyOwn, anyProven = anyOwn || s.own, anyProven || proven
		if !s.own && !proven && s.Resource.Find(func(text string) bool { return !isStars(text) }) == nil {
			neutral = append(neutral, s)
		}
	}
	for _, s := range neutral {
		s.own = anyOwn && !anyProven
	}
}

// provesCloud reports whether an entry is surely the cloud's. "health:*" may as well
// be a user's, so a pattern counts only in a service that everybody knows.
func (p *policy) provesCloud(entry string, a knownAction) bool {
	if a.matches == nil || a.service.Own {
		return false
	}
	return !strings.Contains(entry, "*") || slices.Contains(p.Dialect.FamousServices, a.service.Name) ||
		a.service.Coverage != vocab.Sparse && p.isWellDescribed(a.service)
}

var cloudScheme = lazily(`^\s*(?i:` + anyScheme + `[:：]|` + storageScheme + `)`)

// looksOwn reports whether a resource is not even an attempt at a name of a cloud.
func (p *policy) looksOwn(resource string) bool {
	return !isStars(resource) && !cloudScheme().MatchString(resource)
}

func (p *policy) knownAction(entry string) (a knownAction) {
	glob := vocab.ActionGlob(p.Dialect.Name, entry)
	service, _, hasColon := strings.Cut(glob.Text, ":")
	if hasColon {
		a.service = p.catalog.Service(p.Dialect.Name, service)
	}
	if a.service != nil && strings.ContainsAny(glob.Text, "*?") && !p.afford(len(a.service.Actions)*(2+len(entry)/32)) {
		return knownAction{}
	}
	if a.service != nil {
		a.matches = a.service.Matching(glob)
	}
	return a
}
