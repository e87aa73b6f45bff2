package server

import (
	"net/http"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydir"
)

// A policySource is where the live policies come from. It keeps them fresh, and
// reports each reload to [Server.reloaded].
type policySource interface {
	// SetFor returns the policies in force for an AuthZEN call, or for the client's
	// request behind a check, whose route's wildcards are its path values. An error
	// denies. If it wraps gateway.ErrUnavailable, a check gets 503.
	SetFor(*http.Request) (*verdict.Set, error)

	Reload() error
	Close()
}

func (s *Server) openPolicies() (policySource, error) {
	if s.config.Database != nil {
		return s.openDatabase()
	}
	watcher, err := s.watch(s.config.Policies, func(err error) { s.reloaded(sourcePolicies, err) })
	if err != nil {
		return nil, err
	}
	return folder{watcher}, nil
}

// A folder has one set for all requests.
type folder struct{ *policydir.Watcher }

func (f folder) SetFor(*http.Request) (*verdict.Set, error) { return f.Set(), nil }

func (s *Server) watch(dir string, report func(error)) (*policydir.Watcher, error) {
	return policydir.Watch(dir, append([]policydir.Option{policydir.OnReload(report)}, s.config.PolicyOptions...)...)
}

// live returns what decides r. Later reloads leave it as it is.
func (s *Server) live(r *http.Request) verdict.Evaluator {
	set, err := s.policies.SetFor(r)
	if err != nil {
		return failure{err}
	}
	return s.control.over(set)
}

// candidate returns the shadow under the same guardrails, or nil.
func (s *Server) candidate() verdict.Evaluator {
	if set := s.shadow.set(); set != nil {
		return s.control.over(set)
	}
	return nil
}

// A failure denies every request with its error.
type failure struct{ err error }

func (f failure) Evaluate(verdict.Request) verdict.Decision { return verdict.Decision{Err: f.err} }
