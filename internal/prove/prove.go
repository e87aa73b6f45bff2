package prove

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/value"
)

// DefaultWork is about a second.
const DefaultWork = 25_000_000

// A Prover remembers each rule that it has read, by its address. It is for one goroutine.
type Prover struct {
	Catalog Catalog          // may be nil
	Compile []verdict.Option // for their action sets
	Work    int              // for one search; 0 is [DefaultWork]

	readings map[readingKey]*reading
	cached   *cachedCatalog
	names    compare.WellFormed
}

func (p *Prover) work() int { return cmp.Or(p.Work, DefaultWork) }

// compileOptions leaves out the limits on a tenant's policies, which are not meant for rules.
func (p *Prover) compileOptions() []verdict.Option {
	return []verdict.Option{verdict.WithActionSets(option.ForCompile(p.Compile).ActionSets)}
}

// Prove returns nil and nil only if the rule holds of e, which is anything that
// [snapshot.Of] can open. The error says that e or the rule cannot be used.
//
// A never is proved in one account and across accounts, whatever SameAccount says. Layers
// with a resource's policy and no identity stand for callers from other accounts whose own
// policies allow everything. An account's caller keeps its names and keys, and aliases are
// more names for the rule's exceptions.
func (p *Prover) Prove(r *Rule, e verdict.Evaluator, aliases ...string) (*Failure, error) {
	s, readings, err := p.open(r, e)
	if err != nil {
		return nil, err
	}
	s.aliases = append(s.aliases, aliases...)
	var doubt *Failure
	for _, read := range readings {
		failure := p.prove(read, s)
		if failure != nil && failure.Request != nil {
			return failure, nil
		}
		doubt = cmp.Or(doubt, failure)
	}
	return doubt, nil
}

// Usable returns the error that Prove would.
func (p *Prover) Usable(r *Rule, e verdict.Evaluator) error {
	_, _, err := p.open(r, e)
	return err
}

func (p *Prover) open(r *Rule, e verdict.Evaluator) (*subject, []*reading, error) {
	snap, err := snapshot.Of(e)
	if err != nil {
		return nil, nil, err
	}
	if snap.Principal != nil && r.Principal != nil {
		return nil, nil, errors.New("it names a caller, but an account's caller has its own names")
	}
	s, err := openSubject(snap)
	if err != nil {
		return nil, nil, err
	}
	readings, err := p.readAmong(r, s.dialects)
	return s, readings, err
}

func (p *Prover) prove(r *reading, s *subject) (doubt *Failure) {
	except := exceptions(r, s)
	if s.Principal != nil && except.spares(slices.Concat(s.Principal, s.aliases)) {
		return nil
	}
	for _, part := range p.parts(r, s) {
		t := trial{reading: r, subject: s, part: part, except: except}
		failure := p.try(&t)
		if failure != nil && failure.Request != nil {
			return failure
		}
		doubt = cmp.Or(doubt, failure)
	}
	return doubt
}

// A trial is one search: a rule, and the requests that the same policies judge.
type trial struct {
	*reading
	part
	subject *subject
	except  callers
}

func (p *Prover) try(t *trial) *Failure {
	statements := t.relevant()
	if !t.Always && !slices.ContainsFunc(statements, func(s compare.Statement) bool { return !s.Rule.Deny }) {
		return nil
	}
	if p.Catalog != nil && !canLookUp(t.statements, p.work()) {
		return &Failure{Rule: t.Rule, Doubt: compare.OutOfWork.String()}
	}
	claim := compare.Claim{About: t.region, Within: t.within, Allowed: t.Always, Levels: t.levels()}
	if t.except != nil && t.subject.Principal == nil {
		claim.Within = append(slices.Clip(claim.Within), outside(t.except.region()))
	}
	if t.Always {
		claim.Single = t.singleKeys()
	}
	if p.Catalog != nil {
		claim.Catalog = &shortList{realActions: t.examples, statements: statements}
	}
	found := compare.Refute(claim, statements, compare.Options{
		Layers: t.cases(statements), Caller: t.caller(statements), WellFormed: p.wellFormed(t.reading, t.statements),
		Lifelike: true, Work: p.work(), Examples: 1,
		Confirm: func(_ compare.Direction, r verdict.Request) bool { return t.replay(r) != nil },
	})
	if found.Examples == nil && found.Doubts == nil {
		return nil
	}
	if found.Examples == nil {
		return &Failure{Rule: t.Rule, Doubt: found.Doubts[0].Cause.String()}
	}
	example := found.Examples[0]
	changed := &Failure{Rule: t.Rule, Doubt: "the evaluator has changed its decision"}
	return cmp.Or(t.replay(found.Respell(example, t.spelling())), t.replay(example), changed)
}

// relevant leaves out the actions that cannot be among the rule's, by the text that they start with.
func (t *trial) relevant() (statements []compare.Statement) {
	isOther := func(name rule.Name) bool {
		mayMeet := func(asked rule.Name) bool {
			a, b := startOf(asked), startOf(name)
			return asked.View != name.View || strings.HasPrefix(a, b) || strings.HasPrefix(b, a)
		}
		return !slices.ContainsFunc(t.region.Rule.Action.Names, mayMeet)
	}
	for _, s := range t.statements {
		r := s.Rule
		r.Action.Names = slices.DeleteFunc(slices.Clone(r.Action.Names), isOther)
		if len(r.Action.Names) > 0 || r.Action.Not {
			statements = append(statements, compare.Statement{Rule: r, AttachedTo: s.AttachedTo, Layer: s.layer, Level: s.level})
		}
	}
	return statements
}

// startOf returns the text that starts all that an action's pattern matches, as its view sees them.
func startOf(name rule.Name) string {
	text := name.Fields[0].Text
	if i := rule.IndexMark(text); i >= 0 {
		return text[:i]
	}
	return text
}

// wellFormed learns all the statements, since any may show that a service has names of its own.
func (p *Prover) wellFormed(r *reading, statements []statement) *compare.WellFormed {
	if r.isOdd {
		return nil
	}
	w := &p.names
	w.Forget()
	w.PlainIdentities = true
	if p.Catalog != nil {
		w.Actions = p.catalog().Actions
	}
	for i := range r.written {
		w.Learn(r.dialect, &r.written[i].Rule)
	}
	for i := range statements {
		w.Learn(statements[i].Dialect, &statements[i].Rule)
	}
	return w
}

// names returns the caller's, and reports whether the trial is about one caller.
func (t *trial) names() (names []string, isFixed bool) {
	if t.subject.Principal != nil {
		return t.subject.Principal, true
	}
	return t.Principal, t.Always
}

func (t *trial) caller(statements []compare.Statement) *compare.Caller {
	names, isFixed := t.names()
	if !isFixed {
		return nil
	}
	caller := &compare.Caller{Names: names, Known: map[rule.Key][]string{}}
	learn := func(r rule.Rule) {
		for key := range compare.Keys(r) {
			if values, known := t.subject.valuesOf(key); known {
				caller.Known[key] = values
			}
		}
	}
	for _, s := range t.written {
		learn(s.Rule)
	}
	for _, s := range statements {
		learn(s.Rule)
	}
	return caller
}

// replay returns the failure that a request shows, or nil if the evaluator does not bear it out.
func (t *trial) replay(r verdict.Request) *Failure {
	if names, isFixed := t.names(); isFixed {
		r.Principal = names
	}
	r.Context = maps.Clone(r.Context)
	maps.DeleteFunc(r.Context, func(key string, _ any) bool { return t.subject.Fixes(key) })
	if !t.covers(t.subject.Request(r)) || t.except.spares(r.Principal) {
		return nil
	}
	var denied *Failure
	for _, w := range t.worlds {
		decision := w.evaluator.Evaluate(r)
		failure := &Failure{Rule: t.Rule, Request: &r, Decision: decision, world: w}
		switch {
		case !decision.Allowed():
			denied = cmp.Or(denied, failure)
		case t.Always:
			return nil
		default:
			return failure
		}
	}
	if t.Always {
		return denied
	}
	return nil
}

func (t *trial) spelling() *compare.Spelling {
	const enough = 64 // bounds the work that goes into making an example pleasant
	spelling := new(compare.Spelling)
	learn := func(s *inspect.Statement) { spelling.Learn(s.Rule, s.Actions[:min(len(s.Actions), enough)], s.Keys) }
	for i := range t.written {
		learn(&t.written[i])
	}
	for i := range t.statements {
		learn(&t.statements[i].Statement)
	}
	return spelling
}

// valuesOf returns what a key holds in every request, if the subject fixes it to one text or none.
func (s *subject) valuesOf(key rule.Key) (values []string, known bool) {
	if key.Source != rule.FromContext || !s.Fixes(key.Name) {
		return nil, false
	}
	for name, fixed := range s.Context {
		if name != key.Name && (!key.Fold || !value.EqualFold(name, key.Name)) {
			continue
		}
		switch fixed := fixed.(type) {
		case string:
			values = append(values, fixed)
		case []string:
			values = append(values, fixed...)
		default:
			return nil, false
		}
	}
	return values, len(values) <= 1
}
