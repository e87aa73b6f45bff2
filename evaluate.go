package verdict

import (
	"maps"
	"slices"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/index"
	"github.com/verdict/verdict/internal/program"
	"github.com/verdict/verdict/internal/query"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// A Set is compiled policies, judged together. It is immutable, and any number
// of goroutines may use it at once. The zero Set is empty and allows nothing; a
// nil *Set denies with an error.
type Set struct {
	linkerKey //nolint:unused // as linker

	programs []*program.Program // one for each call of Compile
	dialect  *dialect.Dialect   // of the first policy; nil if there is none
	mixed    bool               // another policy has another dialect
	ownNames bool               // it is the identity layer of an account with a service's own names

	otherServices uint64 // a [serviceBit] for each service of whose actions it surely says nothing

	handle
}

var nilSet = door.Failure{Cause: string(NilSet), Message: "a set of policies is nil"}

// isBroken reports whether the policies of s are not known, so that it denies every request.
func (s *Set) isBroken() bool { return s == nil || door.FailureOf(&s.handle) != nil }

// failure says why a broken set is so.
func (s *Set) failure() door.Failure {
	if s == nil {
		return nilSet
	}
	return *door.FailureOf(&s.handle)
}

// err is the error of a broken set. Each decision gets its own, since the caller may change it.
func (s *Set) err() error {
	f := s.failure()
	return &DecisionError{Cause: Cause(f.Cause), Message: f.Message}
}

// Union returns a set that decides as one [Compile] of all the policies of sets
// would. It compiles nothing: its cost, and the added cost of each decision,
// follow the number of compiled sets that it joins and not their size.
//
// If any of sets is nil, the union denies every request with an error, since the
// missing set may have held a deny. The same goes for a watcher's set whose
// policies are not known, and the error then says why.
func Union(sets ...*Set) *Set {
	count := 0
	for _, s := range sets {
		if s.isBroken() {
			return door.Failed[Set](s.failure())
		}
		count += len(s.programs)
	}
	union := newSet()
	union.programs = make([]*program.Program, 0, count)
	for _, s := range sets {
		union.programs = append(union.programs, s.programs...)
		union.addDialect(s.dialect, s.mixed)
		union.ownNames = union.ownNames || s.ownNames
	}
	return union
}

func (s *Set) addDialect(d *dialect.Dialect, mixed bool) {
	if s.dialect == nil {
		s.dialect = d
	}
	s.mixed = s.mixed || mixed || d != nil && d != s.dialect
}

// Keys returns the context keys that the set can ask about, in conditions and in
// variables, sorted and spelt as its policies spell them. No other entry of a
// request's [Context] changes a decision, so a service need fetch only these. The
// cost grows with the size of the set: call it once for each set.
func (s *Set) Keys() []string {
	if s.isBroken() {
		return nil
	}
	keys := map[string]bool{}
	for _, p := range s.programs {
		p.EachKey(func(key string) { keys[key] = true })
	}
	return slices.Sorted(maps.Keys(keys))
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
		return Decision{Err: s.err()}
	}
	if err := r.check(); err != nil {
		return Decision{Err: err}
	}
	var space query.Space
	var t trial // as from newTrial, whose copy would show in a profile
	t.Principal, t.Action, t.Resource, t.Context, t.Space = r.Principal, r.Action, r.Resource, r.Context, &space
	t.allowVia, t.denyVia = rule.Plain, rule.Plain
	found := t.judge(s)
	t.decide(&found, &d)
	space.Release()
	return d
}

// A trial holds statements against one request.
type trial struct {
	query.Query

	// Layers narrow the ways in which a principal element may reach the caller.
	allowVia, denyVia rule.Via
	noExceptions      bool
	wantGrant         bool // try every allow, to learn how they reach the caller

	// The latest plain frame, and where the resource's tail starts in it; negative if it does not fit.
	frame     *program.Frame
	tailStart int
}

func newTrial(r *Request, space *query.Space) trial {
	return trial{
		Query:    query.Query{Principal: r.Principal, Action: r.Action, Resource: r.Resource, Context: r.Context, Space: space},
		allowVia: rule.Plain, denyVia: rule.Plain,
	}
}

// findings are what a set says about a request.
type findings struct {
	decider *program.Statement // the first deny that applies, or else the first allow
	doubted *program.Statement // the decider if it ended unknown, or else the first allow that did
	grant   rule.Via           // how the allows reach the caller, if the trial asks
}

// decide fills in d, which is large enough for a copy to show in a profile.
func (t *trial) decide(f *findings, d *Decision) {
	if s := f.decider; s != nil {
		d.pointAt(s)
		if d.Outcome = Allowed; s.Deny {
			d.Outcome = ExplicitDeny
		}
	}
	if f.doubted != nil && (f.decider == nil || f.decider == f.doubted) {
		d.Err = t.doubt(f.doubted)
	}
}

func (t *trial) judge(s *Set) findings { return t.judgeAfter(findings{}, s) }

// judgeAfter goes on from the findings of earlier sets, which hold no deny.
func (t *trial) judgeAfter(found findings, s *Set) findings {
	for _, p := range s.programs {
		if p.Pieces != nil {
			if t.judgePieces(p, &found) {
				break
			}
			continue
		}
		best := leaders{applied: none, doubted: none, bound: none}
		if found.decider != nil {
			t.lead(&best, program.Allow) // only a deny can overrule an earlier program's allow
		}
		if p.Index.HasSplits() {
			p.Index.Search(&t.Query, best.bound, func(ids []uint32) uint32 { return t.check(p, ids, &best) })
		} else {
			t.check(p, p.Index.Unsplit(), &best)
		}
		found.grant |= best.grant
		if best.applied < program.Allow {
			found.decider = p.Statement(best.applied)
			if best.doubted == best.applied {
				found.doubted = found.decider
			}
			break
		}
		if found.decider == nil && best.applied != none {
			found.decider = p.Statement(best.applied)
		}
		if found.doubted == nil && best.doubted != none {
			found.doubted = p.Statement(best.doubted)
		}
	}
	return found
}

// leaders are the least ids so far of the statements of one program that applied,
// and that ended unknown. Denies have lower ids than allows; see [program.Allow].
type leaders struct {
	applied, doubted uint32
	bound            uint32 // only the ids below it can still change the findings
	grant            rule.Via
}

const none = index.All

func (t *trial) lead(best *leaders, id uint32) {
	if best.applied = min(best.applied, id); !t.wantGrant || id < program.Allow {
		best.bound = best.applied
	}
}

// check tries those of the statements with ids that could still take the lead, and returns
// the new bound. Neighbours often share their action element, which is then matched once.
func (t *trial) check(p *program.Program, ids []uint32, best *leaders) uint32 {
	var action *program.Element
	var actionMatches bool
	for _, id := range ids {
		if id >= best.bound {
			break
		}
		s := p.Statement(id)
		if s.Action != action {
			action, actionMatches = s.Action, t.matchAction(s.Action)
		}
		if !actionMatches {
			continue
		}
		result := t.matchRest(s)
		if result == no || p.Hides(s) {
			continue
		}
		if result == unknown {
			best.doubted = min(best.doubted, id)
		}
		if applies(s, result) {
			if t.lead(best, id); t.wantGrant && !s.Deny {
				best.grant |= t.grant(s)
			}
		}
	}
	return best.bound
}

// applies is the rule that bad input never opens a door.
func applies(s *program.Statement, result truth) bool {
	return result == yes || result == unknown && s.Deny
}

// match is the AND of the statement's elements.
func (t *trial) match(s *program.Statement) truth {
	if !t.matchAction(s.Action) {
		return no
	}
	return t.matchRest(s)
}

func (t *trial) matchRest(s *program.Statement) truth {
	result := t.matchResource(s.Resource)
	if result == no || !t.reaches(s) || s.Attached && !t.isAttached(s.Policy) {
		return no
	}
	for _, c := range s.Conditions {
		if result = result.And(t.holds(c)); result == no {
			return no
		}
	}
	return result
}

func (t *trial) reaches(s *program.Statement) bool {
	via := t.allowVia
	if s.Deny {
		via = t.denyVia
	}
	if s.Principal == nil {
		return via&rule.Unnamed != 0
	}
	return t.matchCaller(s.Principal, via)
}

// grant returns every way in which an allow reaches the caller.
func (t *trial) grant(s *program.Statement) (grant rule.Via) {
	if s.Principal == nil {
		return t.allowVia & rule.Unnamed
	}
	for rest := s.Principal.Vias & t.allowVia; rest != 0; rest &= rest - 1 {
		if via := rest & -rest; t.matchCaller(s.Principal, via) {
			grant |= via
		}
	}
	return grant
}

// isAttached reports whether the caller has one of the names that p is attached to.
func (t *trial) isAttached(p *program.Policy) bool {
	for _, caller := range t.Principal {
		if len(p.AttachedTo) <= program.ShortList {
			if slices.Contains(p.AttachedTo, caller) {
				return true
			}
		} else if _, found := slices.BinarySearch(p.AttachedTo, caller); found {
			return true
		}
	}
	return false
}

var causes = [...]Cause{query.Unreadable: UnreadableValue, query.Several: SeveralValues, query.Missing: MissingValue}

// doubt says why s ended unknown. It matches again, so that a decision that has
// no use for the cause need not keep it.
func (t *trial) doubt(s *program.Statement) error {
	tested := ""
	if t.matchResource(s.Resource) != unknown {
		i := slices.IndexFunc(s.Conditions, func(c *program.Condition) bool { return t.holds(c) == unknown })
		if i >= 0 && writtenKey(s.Conditions[i]) != t.Doubt.Key {
			tested = ", to test " + words.Printable(writtenKey(s.Conditions[i]))
		}
	}
	return &DecisionError{Key: t.Doubt.Key, Cause: causes[t.Doubt.Cause], Message: t.Doubt.String() + tested}
}
