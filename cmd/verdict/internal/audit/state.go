package audit

import (
	"maps"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/snapshot"
)

// A state is the account after some moves of one caller.
type state struct {
	*model
	moves   []*move
	changes []*move   // those that change some rights
	held    []*entity // the users and roles that it can act as, itself first
	holds   map[*entity]bool
	changed map[*entity]*rights
}

func (m *model) start(caller *entity) *state {
	return &state{model: m, held: []*entity{caller}, holds: map[*entity]bool{caller: true}}
}

func (s *state) clone() *state {
	return &state{s.model, slices.Clip(s.moves), slices.Clip(s.changes), slices.Clip(s.held), maps.Clone(s.holds), nil}
}

func (s *state) apply(m *move) {
	s.moves = append(s.moves, m)
	if m.gains() {
		s.held, s.holds[m.target] = append(s.held, m.target), true
	} else {
		s.changes, s.changed = append(s.changes, m), nil
	}
}

func (s *state) has(c change) bool {
	return slices.ContainsFunc(s.changes, func(m *move) bool { return m.change == c })
}

// edited returns a list of a holder's after the changes that add to it and take from it.
func (s *state) edited(holder *entity, list []*entity, add, remove dialect.WayKind) []*entity {
	for _, m := range s.changes {
		switch {
		case m.target != holder:
		case m.kind == add:
			list = append(slices.Clip(list), m.object)
		case m.kind == remove:
			list = slices.DeleteFunc(slices.Clone(list), func(e *entity) bool { return e == m.object })
		}
	}
	return list
}

func (s *state) policiesOf(holder *entity) []*entity {
	return s.edited(holder, holder.policies, dialect.AttachPolicy, dialect.DetachPolicy)
}

func (s *state) groupsOf(user *entity) []*entity {
	return s.edited(user, user.groups, dialect.JoinGroup, dialect.LeaveGroup)
}

func (s *state) boundaryOf(caller *entity) *entity {
	if s.has(change{kind: dialect.ChangeBoundary, target: caller}) {
		return nil
	}
	return caller.boundary
}

// textOf returns nil for a policy that has been deleted.
func (s *state) textOf(policy *entity) *document {
	text := policy.text
	for _, m := range s.changes {
		if m.target == policy {
			text = m.text
		}
	}
	return text
}

// textsOf returns the texts of a holder's own policies.
func (s *state) textsOf(holder *entity) (texts []*document) {
	for _, p := range s.policiesOf(holder) {
		if text := s.textOf(p); text != nil {
			texts = append(texts, text)
		}
	}
	return texts
}

// rights are what a caller has in some state.
type rights struct {
	*entity
	texts   []*document
	ceiling *document // its boundary, or nil
	judge   snapshot.Snapshot

	grants map[string][]rule.Element // see granted
	usable []*action                 // see [auditor.usable]
	goal   *answer                   // see reaches
}

func (s *state) rightsOf(caller *entity) *rights {
	if caller.rights == nil {
		caller.rights = s.model.start(caller).gather(caller)
	}
	if len(s.changes) == 0 {
		return caller.rights
	}
	if s.changed == nil {
		s.changed = map[*entity]*rights{}
	}
	if s.changed[caller] == nil {
		s.changed[caller] = s.gather(caller)
	}
	return s.changed[caller]
}

func (s *state) gather(caller *entity) *rights {
	r := &rights{entity: caller, texts: s.textsOf(caller), judge: caller.self, grants: map[string][]rule.Element{}}
	groups := s.groupsOf(caller)
	for _, group := range groups {
		r.texts = append(r.texts, s.textsOf(group)...)
	}
	if boundary := s.boundaryOf(caller); boundary != nil {
		r.ceiling = s.textOf(boundary)
	}
	was := caller.rights
	if was != nil && slices.Equal(was.texts, r.texts) && was.ceiling == r.ceiling && slices.Equal(groups, caller.groups) {
		return was
	}

	sets := make([]*verdict.Set, len(r.texts))
	for i, text := range r.texts {
		sets[i] = text.set
	}
	ownNames := s.Names == account.OwnNames
	r.judge.Layers = &verdict.Layers{Identity: inspect.Identity(s.cloud, ownNames, sets), Control: s.control, SameAccount: true}
	if r.ceiling != nil {
		r.judge.Layers.Boundary = r.ceiling.set
	}
	if caller.kind == dialect.UserEntity && (ownNames || s.cloud.Identities.ByNumber) {
		r.judge.Principal = slices.Clip(caller.self.Principal[:1])
		for _, group := range groups {
			r.judge.Principal = append(r.judge.Principal, group.resources[0])
		}
	}
	return r
}

// granted returns the resource elements of the statements that may allow an action. It
// returns none if a deny or the boundary plainly rules the action out.
func (r *rights) granted(action string) []rule.Element {
	elements, known := r.grants[action]
	if known {
		return elements
	}
	isRuledOut := r.ceiling != nil && (r.ceiling.on(action).deniesAll || r.ceiling.on(action).resources == nil)
	for _, text := range r.texts {
		elements = append(elements, text.on(action).resources...)
		isRuledOut = isRuledOut || text.on(action).deniesAll
	}
	if isRuledOut {
		elements = nil
	}
	r.grants[action] = elements
	return elements
}

// all returns the texts of r, with its boundary.
func (r *rights) all() []*document {
	if r.ceiling == nil {
		return r.texts
	}
	return append(slices.Clip(r.texts), r.ceiling)
}
