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

	// namesake says that no action is real and some resource is not the cloud's, as
	// when a user's service happens to have the name of one of the cloud's.
	namesake bool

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
	anyOwn, anyCloud := false, false
	for i := range p.statements {
		s := &p.statements[i]
		proven := false
		s.actions = make([]knownAction, len(s.action.entries))
		for j, entry := range s.action.entries {
			a := p.knownAction(entry.Text)
			s.actions[j] = a
			service, _, _ := strings.Cut(p.actionText(entry.Text), ":")
			isSet := strings.HasPrefix(service, "permid/")
			proven = proven || isSet || p.provesCloud(entry.Text, a)
			s.own = s.own || a.service != nil && a.service.Own || a.service == nil && !isSet && !strings.Contains(service, "*")
		}
		if !s.action.not {
			s.ownForms = ownForms(s.actions)
		}
		s.namesake = !proven && s.resource.find(p.looksOwn) != nil
		s.own = s.own || s.namesake
		anyOwn, anyCloud = anyOwn || s.own, anyCloud || proven
		if !s.own && !proven && s.resource.find(func(text string) bool { return !isStars(text) }) == nil {
			neutral = append(neutral, s)
		}
	}
	for _, s := range neutral {
		s.own = anyOwn && !anyCloud
	}
}

// provesCloud reports whether an entry is surely the cloud's. "health:*" may as well
// be a user's, so a pattern counts only in a service that everybody knows.
func (p *policy) provesCloud(entry string, a knownAction) bool {
	if a.matches == nil || a.service.Own {
		return false
	}
	return !strings.Contains(entry, "*") || slices.Contains(p.famous, a.service.Name) ||
		a.service.Coverage != vocab.Sparse && p.isWellDescribed(a.service)
}

var cloudScheme = lazily(`^\s*(?i:(arn|acs|qcs|jrn)[:：]|(s3[an]?|oss|cosn?)://)`)

// looksOwn reports whether a resource is not even an attempt at a name of a cloud.
func (p *policy) looksOwn(resource string) bool {
	return !isStars(resource) && !cloudScheme().MatchString(resource)
}

// actionText returns an action without what its dialect ignores, in its own letter case.
func (p *policy) actionText(entry string) string { return vocab.ActionGlob(p.dialect.Name, entry).Text }

func (p *policy) knownAction(entry string) (a knownAction) {
	glob := vocab.ActionGlob(p.dialect.Name, entry)
	service, _, hasColon := strings.Cut(glob.Text, ":")
	if hasColon {
		a.service = p.catalog.Service(p.dialect.Name, service)
	}
	if a.service != nil && strings.ContainsAny(glob.Text, "*?") && !p.afford(len(a.service.Actions)*(2+len(entry)/32)) {
		return knownAction{}
	}
	if a.service != nil {
		a.matches = a.service.Matching(glob)
	}
	return a
}
