// Package prove holds policies to rules that speak of all requests: that none of some
// kind is allowed, or that each one is.
//
// A rule holds only if the solver has proved it. It is broken only by a request that
// the evaluator has decided. Anything else is a doubt, and a doubt is a failure.
package prove

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// A Rule is as it was written. It gets its meaning from the dialect of the policies.
type Rule struct {
	Name         string
	Line, Column int // in its file

	Always           bool // else it is a never
	Action, Resource []string

	// The condition is the "when" of an always, and the "unless" of a never. It is Block,
	// the text of a JSON object, with Conditions added.
	Block      string
	Conditions []verdict.Condition

	Principal []string // of an always
	Except    []string // of a never

	Dialect verdict.Dialect // if set, it is only for that cloud's policies
	Kind    verdict.Kind    // if set, [Prover.Alone] holds only policies of that kind to it
	Exempt  []string        // the policies that "verdict check" does not hold to it
}

// Word returns "never" or "always".
func (r *Rule) Word() string {
	if r.Always {
		return "always"
	}
	return "never"
}

// CodeBadRule is the code of the problem with a rule that cannot be used.
const CodeBadRule = "bad-rule"

// Refusal returns the message about a rule that cannot be used for a reason.
func (r *Rule) Refusal(reason error) string {
	return fmt.Sprintf("the rule %s cannot be used: %v", words.Quote(r.Name), reason)
}

// A reading is a rule in one dialect.
type reading struct {
	*Rule
	dialect *dialect.Dialect
	err     error

	// The evaluator's word on whether a request fits, and whether an "unless" spares it.
	fits, spares *verdict.Set

	region   compare.Region
	written  []inspect.Statement
	isOdd    bool // it speaks only of requests that are not well formed, so those count
	examples *realActions
}

type readingKey struct {
	rule    *Rule
	dialect *dialect.Dialect
}

// Readable returns the reason why a rule cannot be used among policies of some clouds, or nil.
// It does not let a slip pass because some other cloud has never heard of its service.
func (p *Prover) Readable(r *Rule, clouds []*dialect.Dialect) (first error) {
	isReadable := false
	for _, d := range clouds {
		err := p.read(r, d).err
		isReadable, first = isReadable || err == nil, cmp.Or(first, err)
	}
	if !isReadable {
		return first
	}
	if first == nil || p.Catalog == nil {
		return nil
	}
	for _, action := range r.Action {
		var slip error
		isKnown := false
		for _, d := range clouds {
			slip = cmp.Or(slip, p.Catalog.CheckSpelling(verdict.Dialect(d.Name), action))
			isKnown = isKnown || len(p.catalog().Actions(verdict.Dialect(d.Name), action)) > 0
		}
		if slip != nil && !isKnown {
			return slip
		}
	}
	return nil
}

func (p *Prover) read(r *Rule, d *dialect.Dialect) *reading {
	key := readingKey{r, d}
	if known := p.readings[key]; known != nil {
		return known
	}
	if p.readings == nil {
		p.readings = map[readingKey]*reading{}
	}
	read := &reading{Rule: r, dialect: d}
	read.err = p.fill(read)
	p.readings[key] = read
	return read
}

func (p *Prover) fill(r *reading) error {
	isNotText := func(name string) bool { return name == "" || !utf8.ValidString(name) }
	switch {
	case len(r.Action) == 0 || len(r.Resource) == 0:
		return errors.New("it needs an action and a resource")
	case slices.ContainsFunc(slices.Concat(r.Principal, r.Except), isNotText):
		return errors.New("a caller's name is empty, or is not UTF-8")
	}
	conditions, err := r.conditions()
	if err != nil {
		return err
	}
	about := verdict.Statement{Action: r.Action, Resource: r.Resource}
	if r.Always {
		about.Conditions = conditions
	}
	r.fits, r.region.Rule, err = p.lower(r, about)
	if err == nil && !r.Always && len(conditions) > 0 {
		unless := verdict.Statement{Action: []string{"*"}, Resource: []string{"*"}, Conditions: conditions}
		r.region.Except = make([]compare.Region, 1)
		r.spares, r.region.Except[0].Rule, err = p.lower(r, unless)
	}
	if err != nil {
		return err
	}
	for i := 0; p.Catalog != nil && i < len(r.Action); i++ {
		if err := p.Catalog.CheckSpelling(verdict.Dialect(r.dialect.Name), r.Action[i]); err != nil {
			return err
		}
	}
	r.examples = &realActions{catalog: p.catalog(), reading: r}
	return p.checkReach(r)
}

// conditions leaves the block to the parser of policies.
func (r *reading) conditions() ([]verdict.Condition, error) {
	if r.Block == "" {
		return r.Conditions, nil
	}
	const frame = `{"Version": %q, "Statement": [{"Effect": "Allow", "Action": "*", "Resource": "*", "Condition": %s}]}`
	policy, err := verdict.Parse(fmt.Appendf(nil, frame, r.dialect.Versions[0], r.Block))
	if err != nil {
		return nil, r.refusal(err)
	}
	return slices.Concat(policy.Statements[0].Conditions, r.Conditions), nil
}

func (p *Prover) lower(r *reading, s verdict.Statement) (*verdict.Set, rule.Rule, error) {
	s.Effect = verdict.Allow
	policy := &verdict.Policy{Version: r.dialect.Versions[0], Statements: []verdict.Statement{s}}
	set, statements, err := inspect.Compile([]*verdict.Policy{policy}, p.compileOptions()...)
	if err != nil {
		return nil, rule.Rule{}, r.refusal(err)
	}
	r.written = append(r.written, statements...)
	return set, statements[0].Rule, nil
}

func (r *reading) refusal(err error) error {
	return fmt.Errorf("it cannot be read as in a policy of %s: %s", r.dialect.Title, source.ProblemsOf(err)[0].Message)
}

// checkReach makes sure that a rule speaks of some request, since it would else hold of any policies.
func (p *Prover) checkReach(r *reading) error {
	claim := compare.Claim{About: r.region, Allowed: true}
	if p.mayHaveRequests(claim, p.wellFormed(r, nil)) {
		return nil
	}
	r.isOdd = true
	if p.mayHaveRequests(claim, nil) {
		return nil
	}
	return errors.New("no request fits it, so it cannot fail")
}

// mayHaveRequests is given a claim that requests are allowed. No statements allow none.
func (p *Prover) mayHaveRequests(claim compare.Claim, w *compare.WellFormed) bool {
	accept := func(compare.Direction, verdict.Request) bool { return true }
	found := compare.Refute(claim, nil, compare.Options{WellFormed: w, Work: p.work(), Examples: 1, Confirm: accept})
	return found.Examples != nil || found.Doubts != nil
}

// covers reports whether the rule speaks of a request, whoever makes it.
func (r *reading) covers(request verdict.Request) bool {
	return r.fits.Evaluate(request).Allowed() && (r.spares == nil || !r.spares.Evaluate(request).Allowed())
}

// singleKeys returns the keys for which a request to the cloud has one value. Without
// this, an always from one network would be broken by a request from two at once.
func (r *reading) singleKeys() (keys []rule.Key) {
	meanings := []dialect.Meaning{
		dialect.SourceAddress, dialect.SourceNetwork, dialect.CurrentTime, dialect.SecureTransport, dialect.MFAPresent,
	}
	for _, c := range r.region.Rule.Conditions {
		isKey := func(m dialect.Meaning) bool {
			_, found := dialect.Find([]string{r.dialect.Keys[m], r.dialect.LikelyKeys[m]}, c.Key.Name)
			return found
		}
		if slices.ContainsFunc(meanings, isKey) {
			keys = append(keys, c.Key)
		}
	}
	return keys
}

// readAmong returns the ways to read a rule for policies of some dialects. It must hold in each.
func (p *Prover) readAmong(r *Rule, dialects []*dialect.Dialect) ([]*reading, error) {
	hasPolicies := dialects != nil
	if !hasPolicies {
		dialects = dialect.All()
	}
	if r.Dialect != "" {
		pinned := dialect.ByName(string(r.Dialect))
		if !slices.Contains(dialects, pinned) {
			return nil, fmt.Errorf("it is for %s, and no policy is", words.Quote(string(r.Dialect)))
		}
		dialects = []*dialect.Dialect{pinned}
	}
	if named := r.cloud(); slices.Contains(dialects, named) {
		dialects = []*dialect.Dialect{named}
	}
	if err := p.Readable(r, dialects); err != nil {
		return nil, err
	}
	var readings []*reading
	for _, d := range dialects {
		if read := p.read(r, d); read.err == nil {
			readings = append(readings, read)
		}
	}
	if !hasPolicies {
		return readings[:1], nil
	}
	return readings, nil
}

// cloud returns the one that all the rule's resources are named in, or nil.
func (r *Rule) cloud() (d *dialect.Dialect) {
	for i, name := range r.Resource {
		if i > 0 && dialect.ByScheme(name) != d {
			return nil
		}
		d = dialect.ByScheme(name)
	}
	return d
}
