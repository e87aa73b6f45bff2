package server

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/verdict/verdict/cmd/verdict/internal/authzen"
	"github.com/verdict/verdict/cmd/verdict/internal/forwardauth"
)

// requestIDHeader is X-Request-ID as net/http keys it.
const requestIDHeader = "X-Request-Id"

type endpoint struct {
	methods []string
	serve   http.HandlerFunc
}

func (s *Server) mount() {
	get, post := []string{http.MethodGet, http.MethodHead}, []string{http.MethodPost}
	api := authzen.API{
		Policies: func(r *http.Request) authzen.Policies {
			policies := s.live(r)
			policies.Shadow = s.candidate()
			return policies
		},
		Capacity: authzen.NewCapacity(chosenPath),
		Catalog:  s.config.Catalog, TypedIDs: s.config.TypedIDs, ReportOnly: s.config.ReportOnly, Record: s.recorder(apiAuthZEN),
	}
	s.checkLatency = s.metrics.latency.WithLabelValues(apiForwardAuth)
	s.endpoints = map[string]endpoint{
		"/healthz": {get, sayOK},
		"/readyz":  {get, s.ready},
		"/metrics": {get, s.metrics.handler().ServeHTTP},
	}
	// A proxy in front may strip the public URL's path, or pass it on.
	for _, base := range []string{"", s.config.publicPath()} {
		s.add(base, authzen.EvaluationPath, endpoint{post, s.forServices(api.Evaluation)})
		s.add(base, authzen.EvaluationsPath, endpoint{post, s.forServices(api.Evaluations)})
		s.add(base, authzen.SearchActionPath, endpoint{post, s.forServices(api.SearchAction)})
		s.add(base, authzen.SearchSubjectPath, endpoint{post, s.forServices(s.forAccounts(api.SearchSubject))})
		s.add(authzen.ConfigurationPath+base, "", endpoint{get, s.configuration})
		if s.config.choosesSets() { // for clients that append the well-known path
			s.add(base, authzen.ConfigurationPath, endpoint{get, s.configuration})
		}
	}
}

// ServeHTTP does without a ServeMux, which would redirect the unclean paths that
// Envoy's checks can have.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if id, ok := r.Header[requestIDHeader]; ok {
		w.Header()[requestIDHeader] = id
	}
	if isCheck(r.URL.Path) {
		s.check(w, r)
		return
	}
	switch e, ok := s.find(r); {
	case !ok:
		refuse(w, r, http.StatusNotFound, s.noSuchEndpoint())
	case !slices.Contains(e.methods, r.Method):
		w.Header().Set("Allow", strings.Join(e.methods, ", "))
		refuse(w, r, http.StatusMethodNotAllowed, "use "+e.methods[0])
	default:
		e.serve(w, r)
	}
}

func isCheck(path string) bool {
	rest, ok := strings.CutPrefix(path, forwardauth.Path)
	return ok && (rest == "" || rest[0] == '/')
}

func (s *Server) check(w http.ResponseWriter, r *http.Request) {
	check := s.settings.Load().check
	if check == nil {
		refuse(w, r, http.StatusNotFound, "forward auth needs --routes")
		return
	}
	start := time.Now()
	check.ServeHTTP(w, r)
	s.checkLatency.Observe(time.Since(start).Seconds())
}

// forServices guards a call whose caller is believed about everything.
func (s *Server) forServices(serve http.HandlerFunc) http.HandlerFunc {
	latency := s.metrics.latency.WithLabelValues(apiAuthZEN)
	return func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !s.servesAuthZEN():
			refuse(w, r, http.StatusForbidden, errNeedsToken.Error())
		case !s.settings.Load().admits(r):
			w.Header().Set("WWW-Authenticate", `Bearer realm="verdict"`)
			refuse(w, r, http.StatusUnauthorized, "the bearer token is missing or wrong")
		default:
			start := time.Now()
			serve(w, r)
			latency.Observe(time.Since(start).Seconds())
		}
	}
}

func (s *Server) configuration(w http.ResponseWriter, r *http.Request) {
	if !s.servesAuthZEN() {
		refuse(w, r, http.StatusForbidden, errNeedsToken.Error())
		return
	}
	authzen.Configuration(w, s.baseOf(r), s.isForAccount(r))
}

func sayOK(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") }

// refuse answers at once: net/http would first wait for an unread body, unless
// the connection is to be closed.
func refuse(w http.ResponseWriter, r *http.Request, status int, message string) {
	if r.ContentLength != 0 {
		w.Header().Set("Connection", "close")
	}
	http.Error(w, message, status)
}
