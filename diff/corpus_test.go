package diff_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
	"github.com/verdict/verdict/internal/samples"
)

func corpus(t testing.TB) (policies []*verdict.Policy) {
	for _, document := range samples.Corpus(t) {
		if document.Valid {
			p, err := verdict.Parse([]byte(document.Text), verdict.WithName(document.Path))
			require.NoError(t, err)
			policies = append(policies, p)
		}
	}
	return policies
}

// An edit returns what is to stand in the place of s, or false if it does not
// apply to s.
type edit func(d dice, s verdict.Statement) ([]verdict.Statement, bool)

func splitActions(_ dice, s verdict.Statement) (split []verdict.Statement, ok bool) {
	for _, action := range s.Action {
		s.Action = []string{action}
		split = append(split, s)
	}
	return split, split != nil
}

func splitResources(_ dice, s verdict.Statement) (split []verdict.Statement, ok bool) {
	for _, resource := range s.Resource {
		s.Resource = []string{resource}
		split = append(split, s)
	}
	return split, split != nil
}

func dropCondition(d dice, s verdict.Statement) ([]verdict.Statement, bool) {
	if len(s.Conditions) == 0 {
		return nil, false
	}
	i := d.IntN(len(s.Conditions))
	s.Conditions = slices.Delete(slices.Clone(s.Conditions), i, i+1)
	return []verdict.Statement{s}, true
}

func shortenAction(d dice, s verdict.Statement) ([]verdict.Statement, bool) {
	if len(s.Action) == 0 {
		return nil, false
	}
	s.Action = slices.Clone(s.Action)
	action := &s.Action[d.IntN(len(s.Action))]
	rest := strings.TrimPrefix(*action, "name/") // Tencent's label is no part of the action
	*action = strings.ToValidUTF8(rest[:d.IntN(len(rest))], "") + "*"
	return []verdict.Statement{s}, true
}

func remove(dice, verdict.Statement) ([]verdict.Statement, bool) { return nil, true }

// A trial changes real policies in one way.
type trial struct {
	name   string
	edit   edit
	widens int // +1 if the edit makes a statement apply more, -1 if less; 0 for a rewriting
}

var trials = []trial{
	{"reversed", nil, 0},
	{"split-by-action", splitActions, 0},
	{"split-by-resource", splitResources, 0},
	{"condition-dropped", dropCondition, +1},
	{"action-shortened", shortenAction, +1},
	{"statement-removed", remove, -1},
}

// apply returns a version of p, the relations that can be right, and requests
// that a wrong proof is likely to have overlooked.
func (tr trial) apply(t testing.TB, d dice, p *verdict.Policy) (after []*verdict.Policy, right []diff.Relation, probes []verdict.Request) {
	with := func(statements ...verdict.Statement) []*verdict.Policy {
		if len(statements) == 0 {
			return []*verdict.Policy{}
		}
		changed := *p
		changed.Statements = statements
		return []*verdict.Policy{&changed}
	}
	right = []diff.Relation{diff.Same, diff.Unknown}
	statements := slices.Clone(p.Statements)
	if tr.edit == nil {
		slices.Reverse(statements)
		return with(statements...), right, nil
	}
	if tr.widens == 0 {
		for i, s := range slices.Backward(p.Statements) {
			if edited, ok := tr.edit(d, s); ok {
				statements = slices.Replace(statements, i, i+1, edited...)
			}
		}
		return with(statements...), right, nil
	}
	for _, i := range d.Perm(len(statements)) {
		s := statements[i]
		edited, ok := tr.edit(d, s)
		if !ok {
			continue
		}
		alone, err := diff.Compare(with(s), with(edited...))
		require.NoError(t, err)
		for _, example := range slices.Concat(alone.Gained, alone.Lost) {
			probes = append(probes, example.Request)
		}
		relation := diff.Narrower
		if tr.widens > 0 == (s.Effect == verdict.Allow) {
			relation = diff.Wider
		}
		return with(slices.Replace(statements, i, i+1, edited...)...), append(right, relation), probes
	}
	return nil, nil, nil
}

// run fails on a wrong result, and returns the share that was settled and the
// times in rising order.
func (tr trial) run(t testing.TB, policies []*verdict.Policy) (settled float64, times []time.Duration) {
	d := dice{rand.New(rand.NewPCG(*seed, 0))}
	for _, p := range policies {
		after, right, probes := tr.apply(t, d, p)
		if after == nil {
			continue
		}
		before := []*verdict.Policy{p}
		start := time.Now()
		result, err := diff.Compare(before, after)
		times = append(times, time.Since(start))
		require.NoError(t, err, p.Name)
		require.Contains(t, right, result.Relation, p.Name)
		change{before: before, after: after}.verify(t, result, probes)
		if result.Relation == diff.Unknown {
			t.Log(result.Doubts[0])
		} else {
			settled++
		}
	}
	slices.Sort(times)
	return settled / float64(len(times)), times
}

func TestSettlesChangesToRealPolicies(t *testing.T) {
	var sample []*verdict.Policy
	for chunk := range slices.Chunk(corpus(t), 15) {
		sample = append(sample, chunk[0])
	}
	for _, tr := range trials {
		t.Run(tr.name, func(t *testing.T) {
			want := 0.95
			if tr.widens == 0 {
				want = 0.99
			}
			settled, _ := tr.run(t, sample)
			assert.GreaterOrEqual(t, settled, want)
		})
	}
}

// BenchmarkCorpus times each comparison, with the compiling of both versions.
func BenchmarkCorpus(b *testing.B) {
	policies := corpus(b)
	for _, tr := range trials {
		b.Run(tr.name, func(b *testing.B) {
			var settled float64
			var times []time.Duration
			for range b.N {
				settled, times = tr.run(b, policies)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(len(times)), "pairs")
			b.ReportMetric(100*settled, "%settled")
			b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
			b.ReportMetric(times[len(times)-1].Seconds()*1000, "slowest-ms")
		})
	}
}
