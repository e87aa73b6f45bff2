package main

import (
	"encoding/json"
	"errors"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/verdict/verdict"
)

// documents returns workloads that are only loaded.
func (policies family) documents(f form) builder {
	return func(g *generator, n int) (*workload, error) { return newWorkload(f, policies(g, n), nil), nil }
}

// corpus returns workloads of the valid policies in a file beside that of -corpus.
func corpus(name string) builder {
	return func(g *generator, n int) (*workload, error) {
		texts, err := readTexts(filepath.Join(filepath.Dir(g.corpus), name))
		w := &workload{compile: oneSet}
		for _, text := range texts {
			if p, err := verdict.Parse(text); err == nil && len(w.documents) < n {
				w.documents, w.size = append(w.documents, document{text: text}), w.size+len(p.Statements)
			}
		}
		return w, err
	}
}

// A job is work to time, with the phase that a profile shows it under.
type job struct {
	phase string
	work  func() error
}

func (w *workload) unmarshal() job {
	return job{"unmarshal", func() (err error) {
		values := make([]any, len(w.documents)) // kept to the end, as a load keeps its policies
		for i := 0; i < len(values) && err == nil; i++ {
			err = json.Unmarshal(w.documents[i].text, &values[i])
		}
		return err
	}}
}

// load compiles the documents in sets of a size.
func (w *workload) load(setSize int) job {
	return job{"load", func() error {
		sets := make([]verdict.Evaluator, 0, len(w.documents)/setSize)
		for documents := range slices.Chunk(w.documents, setSize) {
			policies, parseErr := parseAll(documents)
			set, err := w.compile(policies)
			if err = errors.Join(parseErr, err); err != nil {
				return err
			}
			sets = append(sets, set)
		}
		runtime.KeepAlive(sets)
		return nil
	}}
}

// time repeats j for a round, and returns how long it took each time.
func (j job) time(round time.Duration) (each time.Duration, err error) {
	runtime.GC()
	count := 0
	took := timed(j.phase, func() {
		for start := time.Now(); err == nil && (count == 0 || time.Since(start) < round); count++ {
			err = j.work()
		}
	})
	return max(took/time.Duration(count), 1), err
}

// timeJobs has the jobs take turns, and returns their medians. A round is long enough for
// each job to pay for its own garbage.
func (c *config) timeJobs(jobs ...job) ([]time.Duration, error) {
	const rounds, longer = 5, 6
	times := make([][]time.Duration, len(jobs))
	for range min(c.rounds, rounds) {
		for i, j := range jobs {
			took, err := j.time(longer * c.round)
			if err != nil {
				return nil, err
			}
			times[i] = append(times[i], took)
		}
	}
	return repeat(len(jobs), func(i int) time.Duration { return median(times[i]) }), nil
}

func ratio(a, b time.Duration) string { return figure(float64(a) / float64(b)) }

func (c *config) jsonRow(s shape) ([]string, error) {
	w, err := c.build(s, s.sizes[0])
	if err != nil {
		return nil, err
	}
	t, err := c.timeJobs(w.unmarshal(), w.load(len(w.documents)), w.load(1))
	if err != nil {
		return nil, err
	}
	return list(s.about, whole(len(w.documents)), duration(t[0]), duration(t[1]), ratio(t[1], t[0]), duration(t[2]), ratio(t[2], t[0]), ""), nil
}

func (c *config) loadRow(s shape) ([]string, error) {
	ws, ens, err := c.enterBoth(s)
	if err != nil {
		return nil, err
	}
	bytes := fromTo(whole(ens[0].bytes/float64(ws[0].size)), whole(ens[1].bytes/float64(ws[1].size)))
	t, err := c.timeJobs(ws[0].load(len(ws[0].documents)), ws[1].load(len(ws[1].documents)), ws[0].unmarshal(), ws[1].unmarshal())
	if err != nil {
		return nil, err
	}
	return list(fromTo(whole(ws[0].size), whole(ws[1].size)), fromTo(duration(t[0]), duration(t[1])), ratio(t[1], t[0]), ratio(t[3], t[2]), bytes), nil
}
