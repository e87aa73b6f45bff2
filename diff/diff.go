// Package diff compares two versions of a set of policies by what they decide.
//
// Outcomes are ordered explicit_deny < implicit_deny < allow. A request is
// gained when its outcome rises from the old version to the new, and lost when
// it falls. So removing a deny is a gain even where nothing allows, since
// another policy may.
//
// [Compare] does not sample. When it says that no request is gained, or that
// none is lost, it has proved that for every request, those with missing keys,
// several values and unreadable values included. When it gives an example, both
// versions have evaluated it. What it can neither prove nor show is [Unknown].
package diff

import (
	"fmt"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/rule"
)

// An Option changes what [Compare] does.
type Option func(*settings)

type settings struct {
	allowsOnly bool
	inLayer    bool
	wellFormed *compare.WellFormed // each version teaches it its names
	catalog    Catalog
	compile    []verdict.Option
	work       int
}

// AllowsOnly compares only whether a request is allowed, so that a change from
// one kind of denial to the other is none.
func AllowsOnly() Option {
	return func(s *settings) { s.allowsOnly = true }
}

// InResourceLayer compares the versions as the Resource of [verdict.Layers],
// where it matters how a statement reaches the caller. A request is then gained
// if its outcome rises in one account or across accounts, whatever the other
// layers have to say for that, and each example tells what it assumes of them.
//
// A version without policies is an empty set, not a nil one. All the policies
// must be of one dialect.
func InResourceLayer() Option {
	return func(s *settings) { s.inLayer = true }
}

// WellFormed leaves out the requests that a cloud cannot make: those for a resource
// such as an ARN with a slash in its account, or for a cloud's action with a second
// colon. It knows more of the clouds' services [WithCatalog]. Do not use it where
// callers can make up such names.
func WellFormed() Option {
	return func(s *settings) { s.wellFormed = new(compare.WellFormed) }
}

// WithCompileOptions compiles both versions with opts.
func WithCompileOptions(opts ...verdict.Option) Option {
	return func(s *settings) { s.compile = append(s.compile, opts...) }
}

const (
	work        = 50_000_000 // for each direction; about two seconds
	maxExamples = 5
)

// Compare says how the policies after a change relate to those before it. Each
// version is judged as one [verdict.Set], with its attachments, and may mix
// dialects or be empty. If a version does not compile, the error wraps the
// [verdict.Problems].
//
// Beyond reading the policies, it does a bounded amount of work: milliseconds for
// most changes, and seconds for the hardest. It reads no clock, so the same
// policies give the same result on every run. It is safe for concurrent use.
func Compare(before, after []*verdict.Policy, opts ...Option) (Result, error) {
	s := settings{work: work}
	for _, opt := range opts {
		if opt != nil {
			opt(&s)
		}
	}
	if s.wellFormed != nil && s.catalog != nil {
		s.wellFormed.Actions = s.catalog.Actions
	}
	older, err := s.version(before)
	if err != nil {
		return Result{}, fmt.Errorf("the old policies: %w", err)
	}
	newer, err := s.version(after)
	if err != nil {
		return Result{}, fmt.Errorf("the new policies: %w", err)
	}

	j := judge{older: older, newer: newer, allowsOnly: s.allowsOnly}
	if s.inLayer {
		if j.layer, err = newResourceLayer(older, newer); err != nil {
			return Result{}, err
		}
		return s.compare(j), nil
	}
	result := s.compare(j)
	result.ReachChanges = s.reachChanges(j, result)
	return result, nil
}

func (s *settings) compare(j judge) (result Result) {
	o := compare.Options{
		AllowsOnly: s.allowsOnly, WellFormed: s.wellFormed, Lifelike: s.catalog != nil,
		Work: s.work, Examples: maxExamples, Confirm: j.confirm,
	}
	if j.layer != nil {
		o.Layers = j.layer.cases()
	}
	found := compare.Compare(j.older.statements, j.newer.statements, o)
	gained, lost := found[compare.Gained], found[compare.Lost]
	result.Gained, result.Lost = j.examples(compare.Gained, gained), j.examples(compare.Lost, lost)
	if s.catalog != nil {
		undecided := slices.Concat(gained.Undecided, lost.Undecided)
		slices.Sort(undecided)
		result.Actions = &Actions{
			Gained:    append([]string{}, gained.Actions...),
			Lost:      append([]string{}, lost.Actions...),
			Undecided: slices.Compact(undecided),
		}
	}
	origins := slices.Concat(j.older.origins, j.newer.origins)
	for direction, findings := range found {
		for _, d := range findings.Doubts {
			result.Doubts = append(result.Doubts, Doubt{
				Gain: compare.Direction(direction) == compare.Gained, InNew: d.Statement >= len(j.older.origins),
				Origin: origins[d.Statement], Reason: d.Cause.String(),
			})
		}
	}
	result.Relation = result.relation()
	return result
}

// reachChanges reports whether the versions reach callers in different ways, or
// the resource layer does not rule out a gain, or shows a loss, where the plain
// comparison says otherwise.
func (s *settings) reachChanges(j judge, plain Result) bool {
	var all rule.Via
	differ := false
	for _, deny := range []bool{false, true} {
		older, newer := compare.Vias(j.older.statements, deny), compare.Vias(j.newer.statements, deny)
		all, differ = all|older|newer, differ || older != 0 && newer != 0 && older != newer
	}
	if all&^rule.Unnamed == 0 {
		return false // these are identity policies
	}
	var err error
	if j.layer, err = newResourceLayer(j.older, j.newer); err != nil {
		return false
	}
	if differ {
		return true
	}
	work := s.work / 2 // this is only for a note
	if !plain.Relation.Within() {
		work = s.work / 10 // and now only to find a loss, not to prove anything
	}
	layered := (&settings{allowsOnly: s.allowsOnly, wellFormed: s.wellFormed, work: work}).compare(j)
	return plain.Relation.Within() && !layered.Relation.Within() || layered.Lost != nil && plain.Lost == nil
}
