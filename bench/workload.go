package main

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/verdict/verdict"
)

// A statement belongs to no engine: each one writes it in its own language.
// An empty field matches everything. Text is a literal, or a prefix and a "*".
type statement struct {
	deny       bool
	principals []string
	actions    []string
	paths      []string // the part of a resource after its account
	teams      []string
	blocks     []netip.Prefix
	levels     []int
	from       time.Time
	before     time.Time

	// A tagged statement is about paths in the caller's own folder. It needs a secure
	// connection, and an object of the caller's team.
	tagged bool
}

// A policy is self-contained: a request made for it matches no statement of
// another policy. So its answer is known without a scan of them all.
type policy []statement

// A request belongs to no engine either. Its context is the second group of
// fields.
type request struct {
	principal, action, path string

	address netip.Addr
	time    time.Time
	team    string
	secure  bool

	// Only the shapes that test these put them in the context.
	level            int
	owner, ownerTeam string // of the object

	want answer
}

func (r *request) String() string {
	return fmt.Sprintf("%.80q does %.80q to %.80q from %s at %s in team %.80q",
		r.principal, r.action, r.path, r.address, r.time.Format(time.RFC3339), r.team)
}

// An answer is what a request should get, or what an engine gave.
type answer string

const (
	allowed    answer = "allowed"
	overridden answer = "denied by a statement"
	missed     answer = "not allowed by any statement"
	denied     answer = "denied" // from an engine that does not say why
)

func (a answer) agreesWith(want answer) bool {
	return a == want || a == denied && want != allowed
}

func allowedIf(ok bool) answer {
	if ok {
		return allowed
	}
	return denied
}

// A workload is policies, and requests with their right answers.
type workload struct {
	policies []policy
	requests []request
	size     int // the number of statements

	// The rest is for verdict alone.
	form      form
	documents []document
	compile   func([]*verdict.Policy) (verdict.Evaluator, error)
}

// newWorkload writes the policies in the given form, to be compiled as one set.
func newWorkload(f form, policies []policy, requests []request) *workload {
	w := &workload{policies: policies, requests: requests, form: f, compile: oneSet}
	for _, p := range policies {
		w.size += len(p)
		w.documents = append(w.documents, f.write(p))
	}
	return w
}

func (w *workload) statements() []statement { return slices.Concat(w.policies...) }

// hasTenants reports whether every statement names one principal.
func (w *workload) hasTenants() bool {
	return !slices.ContainsFunc(w.statements(), func(s statement) bool { return len(s.principals) != 1 })
}

func (w *workload) hasConditions() bool {
	return slices.ContainsFunc(w.statements(), func(s statement) bool {
		return s.teams != nil || s.blocks != nil || !s.before.IsZero()
	})
}

func (w *workload) hasTags() bool { return w.form.tags }

// judge returns the answer to r, and whether an allow matched.
func (p policy) judge(r *request) (result answer, anyAllow bool) {
	anyDeny := false
	for _, s := range p {
		if s.matches(r) {
			anyDeny, anyAllow = anyDeny || s.deny, anyAllow || !s.deny
		}
	}
	switch {
	case anyDeny:
		return overridden, anyAllow
	case anyAllow:
		return allowed, true
	}
	return missed, false
}

func (s *statement) matches(r *request) bool {
	return matchesAny(s.principals, r.principal) &&
		matchesAny(s.actions, r.action) &&
		matchesAny(s.paths, r.path) &&
		matchesAny(s.teams, r.team) &&
		inAny(s.blocks, r.address) &&
		(s.levels == nil || slices.Contains(s.levels, r.level)) &&
		!r.time.Before(s.from) && (s.before.IsZero() || r.time.Before(s.before)) &&
		(!s.tagged || r.fitsTags())
}

func (r *request) fitsTags() bool { return r.owner == r.principal && r.secure && r.ownerTeam == r.team }

func matchesAny(patterns []string, text string) bool {
	return patterns == nil || slices.ContainsFunc(patterns, func(pattern string) bool {
		if prefix, ok := strings.CutSuffix(pattern, "*"); ok {
			return strings.HasPrefix(text, prefix)
		}
		return text == pattern
	})
}

func inAny(blocks []netip.Prefix, address netip.Addr) bool {
	return blocks == nil || slices.ContainsFunc(blocks, func(b netip.Prefix) bool { return b.Contains(address) })
}

func isPrefix(pattern string) bool { return strings.HasSuffix(pattern, "*") }
