package server

import (
	"net/http"
	"strconv"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/authzen"
	"github.com/verdict/verdict/policydb"
	"github.com/verdict/verdict/policydir"
)

// A policySource is where the live policies come from. It keeps them fresh, and
// reports each reload to [Server.reloaded].
type policySource interface {
	// ViewFor returns the set or the account in force for an AuthZEN call, or for the
	// client's request behind a check, whose route's wildcards are its path values. An error
	// denies. If it wraps gateway.ErrUnavailable, a check gets 503.
	ViewFor(*http.Request) (policydb.View, error)

	Reload() error
	Close()
}

func (s *Server) openPolicies() (policySource, error) {
	if s.config.Database != nil {
		return s.openDatabase()
	}
	if s.config.LoadAccount != nil {
		return s.openAccountFile()
	}
	watcher, err := s.watch(s.config.Policies, func(err error) { s.reloaded(sourcePolicies, err) })
	if err != nil {
		return nil, err
	}
	return folder{watcher}, nil
}

// A folder has one set for all requests.
type folder struct{ *policydir.Watcher }

func (f folder) ViewFor(*http.Request) (policydb.View, error) {
	return policydb.View{Set: f.Set()}, nil
}

func (s *Server) watch(dir string, report func(error)) (*policydir.Watcher, error) {
	return policydir.Watch(dir, append([]policydir.Option{policydir.OnReload(report)}, s.config.PolicyOptions...)...)
}

// live returns what decides r. Later reloads leave it as it is.
func (s *Server) live(r *http.Request) authzen.Policies {
	view, err := s.policies.ViewFor(r)
	if view.Revision > 0 {
		r.SetPathValue(revisionKey, strconv.FormatInt(int64(view.Revision), 10))
	}
	switch {
	case err != nil:
		return authzen.Policies{Live: failure{err}}
	case s.isForAccount(r):
		return authzen.Policies{Account: view.Directory}
	}
	return authzen.Policies{Live: s.control.over(view.Set)}
}

// liveFor returns what decides a check.
func (s *Server) liveFor(r *http.Request, q verdict.Request) (verdict.Evaluator, error) {
	live := s.live(r)
	if live.Account != nil {
		return callerOf(live.Account, q), nil
	}
	return live.Live, nil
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
