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
)

// An Option changes what [Compare] does.
type Option func(*settings)

type settings struct {
	allowsOnly bool
	compile    []verdict.Option
	work       int
}

// AllowsOnly compares only whether a request is allowed, so that a change from
// one kind of denial to the other is none.
func AllowsOnly() Option {
	return func(s *settings) { s.allowsOnly = true }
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
// dialects or be empty. It fails only if a version does not compile, with an
// error that wraps the [verdict.Problems].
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
	older, err := compile(before, s.compile)
	if err != nil {
		return Result{}, fmt.Errorf("the old policies: %w", err)
	}
	newer, err := compile(after, s.compile)
	if err != nil {
		return Result{}, fmt.Errorf("the new policies: %w", err)
	}

	judge := judge{older: older, newer: newer, allowsOnly: s.allowsOnly}
	doubts := compare.Compare(older.statements, newer.statements, compare.Options{
		AllowsOnly: s.allowsOnly, Work: s.work, Examples: maxExamples, Confirm: judge.confirm,
	})
	result := Result{Gained: judge.examples[compare.Gained], Lost: judge.examples[compare.Lost]}
	origins := slices.Concat(older.origins, newer.origins)
	for _, d := range doubts {
		result.Doubts = append(result.Doubts, Doubt{
			Gain: d.Direction == compare.Gained, InNew: d.Statement >= len(older.origins),
			Origin: origins[d.Statement], Reason: reasons[d.Cause],
		})
	}
	result.Relation = result.relation()
	return result, nil
}

var reasons = [...]string{
	compare.OutOfWork: "the comparison ran past its budget of work",
	compare.Variables: "the answer may depend on the value of a variable",
	compare.Values:    "the answer may depend on a value that a JSON request cannot hold, such as nil, or on a rare spelling of a value",
}
