package account

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// Terms are what a caller asks for when it assumes a role.
type Terms struct {
	Expires time.Time       // required
	Policy  *verdict.Policy // if not nil, it must allow each of the session's requests too
	Name    string          // for the session, in the clouds' names and keys; optional
	Context verdict.Context // of the request to assume the role
}

// A Session is the right to act as a role until it expires. It is plain data, which a
// service can put into a token as JSON. Whoever can write one can be that role, so the
// service must sign it, or keep it.
type Session struct {
	Account string          `json:"account"`
	Role    string          `json:"role"`
	RoleID  string          `json:"roleId,omitempty"`
	Name    string          `json:"name,omitempty"`
	By      string          `json:"by"` // who assumed it, for logs
	Expires time.Time       `json:"expires"`
	Policy  *verdict.Policy `json:"policy,omitempty"`
}

// A DeniedError says that a caller may not assume a role.
type DeniedError struct{ Decision verdict.Decision }

// Error describes the decision.
func (e *DeniedError) Error() string { return "the role cannot be assumed: " + e.Decision.String() }

// Unwrap returns the decision's error, if it has one.
func (e *DeniedError) Unwrap() error { return e.Decision.Err }

// resumed is a session that has been checked against its account.
type resumed struct {
	identity identity
	policy   *verdict.Set // nil if there is none
	expires  time.Time
	failure  *verdict.DecisionError
}

// Assume gives a session of the role of d that has this name, if by may assume it. The
// caller may be of any account of the same dialect. The role's trust policy must allow
// sts:AssumeRole, and the order of layers says whether the caller's own policies must too.
// A session that is got through another ends no later than that one.
//
// A refusal is a [*DeniedError]. Any other error is about the terms.
func (d *Directory) Assume(by Caller, role string, terms Terms) (Session, error) {
	if terms.Expires.IsZero() {
		return Session{}, errors.New("the session has no time at which it expires")
	}
	target := d.Caller(roleKind + "/" + role)
	if target.member == nil {
		return Session{}, &DeniedError{verdict.Decision{Err: target.failure()}}
	}
	s := Session{
		Account: d.account.id, Role: role, RoleID: target.member.role.ID,
		Name: terms.Name, Expires: terms.Expires, Policy: terms.Policy,
	}
	decision := d.account.admits(by, target.member.role, terms)
	if !decision.Allowed() {
		return Session{}, &DeniedError{decision}
	}
	if _, err := d.account.open(&s, target.member); err != nil {
		return Session{}, err
	}
	s.By = by.identity().names[0]
	if by.session != nil && by.session.expires.Before(s.Expires) {
		s.Expires = by.session.expires
	}
	return s, nil
}

// admits decides whether by may assume a role of a. The usual name of the role must be
// allowed, and none of its others denied.
func (a *compiled) admits(by Caller, role *role, terms Terms) verdict.Decision {
	if !by.isUsable() {
		return verdict.Decision{Err: by.failure()}
	}
	home := by.directory.account
	if home.cloud != a.cloud {
		const message = "the caller's account and the role's are not of one dialect"
		return verdict.Decision{Err: &verdict.DecisionError{Cause: verdict.MixedDialects, Message: message}}
	}
	// The caller may come from an earlier version of a, whose trust policy no longer counts.
	layers := by.layers("", "")
	layers.Resource, layers.SameAccount = role.trust, home.id == a.id

	forms := &a.cloud.Identities
	r := verdict.Request{Action: forms.AssumeRole, Context: withKey(terms.Context, forms.SessionKey, terms.Name)}
	var usual verdict.Decision
	for i, name := range role.names {
		r.Resource = name
		decision := by.evaluateBy(&layers, &r)
		if decision.Outcome == verdict.ExplicitDeny {
			return decision
		}
		if i == 0 {
			usual = decision
		}
	}
	return usual
}

// withKey returns context with only this value for a key, or none if it is empty.
func withKey(context verdict.Context, key, text string) verdict.Context {
	if key == "" {
		return context
	}
	result := verdict.Context{}
	maps.Copy(result, context)
	maps.DeleteFunc(result, func(name string, _ any) bool { return value.EqualFold(name, key) })
	if text != "" {
		result[key] = text
	}
	return result
}

// Resume returns the caller of a session, with the role's policies as they are in d. Call
// it for each request, so that a change to the role holds at once.
//
// The caller denies everything if the session has expired by now, or if the role is gone
// or has another ID. As in the clouds, the trust policy is not asked again.
func (d *Directory) Resume(s Session, now time.Time) Caller {
	c := d.Caller(roleKind + "/" + s.Role)
	fail := func(cause verdict.Cause, message string) Caller {
		return Caller{name: c.name, session: &resumed{failure: &verdict.DecisionError{Cause: cause, Message: message}}}
	}
	switch {
	case c.member == nil:
		return c
	case s.Account != d.account.id:
		return fail(UnknownCaller, "the session is of another account, "+words.Quote(s.Account))
	case s.RoleID != c.member.role.ID:
		return fail(UnknownCaller, "the session is of an earlier role named "+words.Quote(s.Role))
	case now.IsZero() || !now.Before(s.Expires):
		return fail(ExpiredSession, "the session expired at "+s.Expires.Format(time.RFC3339))
	}
	session, err := d.account.open(&s, c.member)
	if err != nil {
		return fail(UnknownCaller, "the session cannot be used: "+err.Error())
	}
	c.session = session
	return c
}

// open names a session of a role, and compiles its policy.
func (a *compiled) open(s *Session, m *member) (*resumed, error) {
	session := &resumed{identity: m.identity, expires: s.Expires}
	if s.Name != "" {
		if why := cmp.Or(nameFault(s.Name), serviceFault(a.cloud, s.Name)); why != "" {
			return nil, fmt.Errorf("the session's name %s %s", words.Quote(s.Name), why)
		}
		session.identity = a.identify(&m.role.entity, nil, s.Name)
	}
	if s.Policy == nil {
		return session, nil
	}
	documents := documentCompiler{opts: a.compileOpts}
	session.policy = documents.compile("session", s.Policy, verdict.IdentityPolicy)
	if documents.problems != nil {
		return nil, documents.problems
	}
	return session, nil
}
