package verdict

import (
	"math"
	"slices"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/index"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// A Set is compiled policies, judged together. It is immutable, and any number
// of goroutines may use it at once. The zero Set is empty and allows nothing; a
// nil *Set denies with an error.
type Set struct {
	handle // by which the module's other packages look inside

	parts   []*part          // one for each call of Compile
	dialect *dialect.Dialect // of the first policy; nil if there is none
	mixed   bool             // another policy has another dialect
	broken  bool             // a Union that was given a nil set
}

// A part is the statements of some policies, in input order, and their index.
type part struct {
	statements []statement
	index      index.Index
}

// A statement is a compiled [rule.Rule] and its origin.
type statement struct {
	action, resource element
	principal        *element
	conditions       []*condition
	policy           *attachedPolicy
	deny             bool
	number, line     int32
	sid              string
}

func errNilSet() error { return &DecisionError{Cause: NilSet, Message: "a set of policies is nil"} }

// Union returns a set that decides as one [Compile] of all the policies of sets
// would. It compiles nothing: its cost, and the added cost of each decision,
// follow the number of compiled sets that it joins and not their size.
//
// If any of sets is nil, the union denies every request with an error, since the
// missing set may have held a deny.
func Union(sets ...*Set) *Set {
	count := 0
	for _, s := range sets {
		if s.isBroken() {
			broken := newSet()
			broken.broken = true
			return broken
		}
		count += len(s.parts)
	}
	union := newSet()
	union.parts = make([]*part, 0, count)
	for _, s := range sets {
		union.parts = append(union.parts, s.parts...)
		union.addDialect(s.dialect, s.mixed)
	}
	return union
}

func (s *Set) isBroken() bool { return s == nil || s.broken }

func (s *Set) addDialect(d *dialect.Dialect, mixed bool) {
	if s.dialect == nil {
		s.dialect = d
	}
	s.mixed = s.mixed || mixed || d != nil && d != s.dialect
}

// Evaluate decides r. A deny that applies wins; else an allow that applies
// allows; else the request is implicitly denied. Where a value cannot be read, a
// deny that depends on it applies, an allow does not, and Err names its key.
//
// An index picks the statements to check, so the cost hardly grows with the size
// of the set. Evaluate keeps nothing of r, and on an ordinary request it does
// not allocate.
func (s *Set) Evaluate(r Request) (d Decision) {
	if s.isBroken() {
		return Decision{Err: errNilSet()}
	}
	if err := r.check(); err != nil {
		return Decision{Err: err}
	}
	var space workspace
	q := newQuery(&r, &space)
	found := s.judge(&q)
	found.decide(&q, &d)
	return d
}

// findings are what a set says about a request.
type findings struct {
	decider *statement // the first deny that applies, or else the first allow
	doubted *statement // the decider if it ended unknown, or else the first allow that did
	grant   rule.Via   // how the allows reach the caller, if the query asks
}

// decide fills in d, which is large enough for a copy to show in a profile.
func (f *findings) decide(q *query, d *Decision) {
	if s := f.decider; s != nil {
		s.setOrigin(&d.Origin)
		if d.Outcome = Allowed; s.deny {
			d.Outcome = ExplicitDeny
		}
	}
	if f.doubted != nil && (f.decider == nil || f.decider == f.doubted) {
		d.Err = f.doubted.doubt(q)
	}
}

func (s *Set) judge(q *query) (found findings) {
	for _, p := range s.parts {
		best := leaders{applied: none, doubted: none}
		if found.decider != nil {
			best.applied = index.Allow // only a deny can overrule an earlier part's allow
		}
		p.search(q, p.index.Root, &best)
		found.grant |= best.grant
		if best.applied < index.Allow {
			found.decider = p.statement(best.applied)
			if best.doubted == best.applied {
				found.doubted = found.decider
			}
			break
		}
		if found.decider == nil && best.applied != none {
			found.decider = p.statement(best.applied)
		}
		if found.doubted == nil && best.doubted != none {
			found.doubted = p.statement(best.doubted)
		}
	}
	return found
}

// leaders are the least ids so far of the statements of one part that applied,
// and that ended unknown. Denies have lower ids than allows; see [index.Allow].
type leaders struct {
	applied, doubted uint32
	grant            rule.Via
}

const none = math.MaxUint32

func (p *part) statement(id uint32) *statement { return &p.statements[id&^index.Allow] }

// check tries those of the statements with ids that could still take the lead.
func (p *part) check(q *query, ids []uint32, best *leaders) {
	for _, id := range ids {
		if id >= best.applied && (!q.wantGrant || best.applied < index.Allow) {
			return
		}
		s := p.statement(id)
		result := s.match(q)
		if result == unknown {
			best.doubted = min(best.doubted, id)
		}
		if s.appliesWith(result) {
			best.applied = min(best.applied, id)
			if q.wantGrant && !s.deny {
				best.grant |= s.grant(q)
			}
		}
	}
}

// appliesWith is the rule that bad input never opens a door.
func (s *statement) appliesWith(result truth) bool {
	return result == yes || result == unknown && s.deny
}

// match is the AND of the statement's elements.
func (s *statement) match(q *query) truth {
	if s.action.match(q, q.actionIn(s.action.view)) == no {
		return no
	}
	result := s.resource.matchResource(q)
	if result == no || !s.reaches(q) || s.policy.names != nil && !s.policy.counts(q) {
		return no
	}
	for _, c := range s.conditions {
		if result = result.and(c.holds(q)); result == no {
			return no
		}
	}
	return result
}

func (s *statement) reaches(q *query) bool {
	via := q.allowVia
	if s.deny {
		via = q.denyVia
	}
	if s.principal == &everyone {
		return via&rule.Unnamed != 0
	}
	return s.principal.reaches(q, via)
}

// grant returns every way in which an allow reaches the caller.
func (s *statement) grant(q *query) (grant rule.Via) {
	for rest := s.principal.vias & q.allowVia; rest != 0; rest &= rest - 1 {
		if via := rest & -rest; s.principal.reaches(q, via) {
			grant |= via
		}
	}
	return grant
}

func (s *statement) setOrigin(o *Origin) {
	o.Policy, o.Statement, o.Sid, o.Line = s.policy.name, int(s.number), s.sid, int(s.line)
}

// doubt says why s ended unknown. It matches again, so that a decision that has
// no use for the cause need not keep it.
func (s *statement) doubt(q *query) error {
	tested := ""
	if s.resource.matchResource(q) != unknown {
		i := slices.IndexFunc(s.conditions, func(c *condition) bool { return c.holds(q) == unknown })
		if i >= 0 && s.conditions[i].written.Key != q.doubtKey {
			tested = ", to test " + words.Printable(s.conditions[i].written.Key)
		}
	}
	return &DecisionError{Key: q.doubtKey, Cause: q.doubtCause, Message: q.doubtText() + tested}
}

func (q *query) doubtText() string { return words.Printable(q.doubtKey) + " " + q.doubtReason }

// An attachedPolicy is what the statements of one policy share.
type attachedPolicy struct {
	name  string
	names []string // sorted; nil if the policy counts for every caller
}

// counts reports whether the caller has one of the names.
func (p *attachedPolicy) counts(q *query) bool {
	for _, caller := range q.principal {
		if len(p.names) <= shortList {
			if slices.Contains(p.names, caller) {
				return true
			}
		} else if _, found := slices.BinarySearch(p.names, caller); found {
			return true
		}
	}
	return false
}
