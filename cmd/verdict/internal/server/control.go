package server

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydir"
)

// guardrails are the levels of the control layer, root first.
type guardrails []*policydir.Watcher

func (s *Server) openControl() error {
	var mu sync.Mutex
	stale := make([]bool, len(s.config.Control)) // one level's success must not hide another's failure
	for level, dir := range s.config.Control {
		watcher, err := s.watch(dir, func(err error) {
			mu.Lock()
			defer mu.Unlock()
			stale[level] = err != nil
			s.metrics.setStale(sourceControl, slices.Contains(stale, true))
			s.metrics.countReload(sourceControl, err)
			s.logReload("guardrails", err)
		})
		if err != nil {
			return fmt.Errorf("--control: %w", err)
		}
		s.control = append(s.control, watcher)
		if !hasAllow(watcher.Set()) {
			s.config.Log.Warn(`these guardrails allow nothing, so every request is denied; add a policy that allows "*" on "*" beside the denies`, "control", dir)
		}
	}
	if f, ok := s.policies.(folder); ok && mixesDialects(s.control.over(f.Set())) {
		return errors.New("--control: the guardrails and the policies must all be of one dialect")
	}
	return nil
}

var anyRequest = verdict.Request{Action: "*", Resource: "*"}

func hasAllow(set *verdict.Set) bool {
	return slices.ContainsFunc(set.Explain(anyRequest).Statements, func(t verdict.Trace) bool { return t.Effect == verdict.Allow })
}

func mixesDialects(e verdict.Evaluator) bool {
	var cause *verdict.DecisionError
	return errors.As(e.Evaluate(anyRequest).Err, &cause) && cause.Cause == verdict.MixedDialects
}

// over puts the guardrails in force over a set, as "verdict eval --control" does.
func (g guardrails) over(set *verdict.Set) verdict.Evaluator {
	if len(g) == 0 {
		return set
	}
	levels := make([]*verdict.Set, len(g))
	for i, watcher := range g {
		levels[i] = watcher.Set()
	}
	return verdict.Layers{Identity: set, Control: levels, SameAccount: true}
}

func (g guardrails) reload() {
	for _, watcher := range g {
		_ = watcher.Reload() // reported through OnReload
	}
}

func (g guardrails) close() {
	for _, watcher := range g {
		watcher.Close()
	}
}
