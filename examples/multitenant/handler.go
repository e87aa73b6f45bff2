package main

import (
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/verdict/verdict"
)

const maxBodySize = 1 << 20

var attachment = regexp.MustCompile(`^(user|group)/[^/]+$`)

type service struct {
	access    *access
	callers   map[string]caller
	documents sync.Map // from document to []byte
}

// A call is an authenticated request.
type call struct {
	*http.Request
	caller caller
	body   []byte
}

type callHandler func(http.ResponseWriter, call)

func newHandler(a *access, callers map[string]caller) http.Handler {
	s := &service{access: a, callers: callers}
	mux := http.NewServeMux()
	for pattern, handle := range map[string]callHandler{
		"GET /{tenant}/docs/{path...}":     s.ifAllowed("docs:Read", s.read),
		"PUT /{tenant}/docs/{path...}":     s.ifAllowed("docs:Write", s.write),
		"DELETE /{tenant}/docs/{path...}":  s.ifAllowed("docs:Delete", s.delete),
		"PUT /{tenant}/policies/{name}":    s.ifAdmin(uploadPolicy),
		"DELETE /{tenant}/policies/{name}": s.ifAdmin(removePolicy),
	} {
		mux.Handle(pattern, s.authenticated(handle))
	}
	return mux
}

func (s *service) authenticated(next callHandler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		who, known := s.callers[strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")]
		if !known {
			w.Header().Set("WWW-Authenticate", "Bearer")
			http.Error(w, "unknown token", http.StatusUnauthorized)
			return
		}
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodySize))
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		next(w, call{r, who, body})
	}
}

// ifAllowed hands next the very document that was judged, so that no later
// cleaning of its path can turn it into another.
func (s *service) ifAllowed(action string, next func(http.ResponseWriter, call, document)) callHandler {
	return func(w http.ResponseWriter, c call) {
		doc := document{c.PathValue("tenant"), c.PathValue("path")}
		if decision := s.access.decide(c.caller, action, doc); !decision.Allowed() {
			// The cause names policies, so it goes to the log and not to the caller.
			slog.Info("denied", "caller", c.caller.names(), "action", action, "path", c.URL.Path, "decision", decision.String())
			http.Error(w, "forbidden", http.StatusForbidden)
			return
		}
		next(w, c, doc)
	}
}

func (s *service) read(w http.ResponseWriter, c call, doc document) {
	content, found := s.documents.Load(doc)
	if !found {
		http.NotFound(w, c.Request)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	_, _ = w.Write(content.([]byte))
}

func (s *service) write(w http.ResponseWriter, c call, doc document) {
	s.documents.Store(doc, c.body)
	w.WriteHeader(http.StatusNoContent)
}

func (s *service) delete(w http.ResponseWriter, _ call, doc document) {
	s.documents.Delete(doc)
	w.WriteHeader(http.StatusNoContent)
}

// ifAdmin does not ask the policies, so a tenant cannot lock itself out.
func (s *service) ifAdmin(change func(*tenant, call) error) callHandler {
	return func(w http.ResponseWriter, c call) {
		t := s.access.tenants[c.PathValue("tenant")]
		if t == nil || t.id != c.caller.tenant || !c.caller.admin {
			http.Error(w, "forbidden", http.StatusForbidden)
			return
		}
		var problems verdict.Problems
		switch err := change(t, c); {
		case errors.As(err, &problems):
			w.Header().Set("Content-Type", "application/json")
			w.WriteHeader(http.StatusUnprocessableEntity)
			_ = json.NewEncoder(w).Encode(problems)
		case err != nil:
			http.Error(w, err.Error(), http.StatusBadRequest)
		default:
			w.WriteHeader(http.StatusNoContent)
		}
	}
}

func uploadPolicy(t *tenant, c call) error {
	attachTo := c.URL.Query()["attach"]
	malformed := func(who string) bool { return !attachment.MatchString(who) }
	if len(attachTo) == 0 || slices.ContainsFunc(attachTo, malformed) {
		return errors.New("attach the policy with ?attach=user/NAME or ?attach=group/NAME")
	}
	return t.upload(c.PathValue("name"), c.body, attachTo)
}

func removePolicy(t *tenant, c call) error { return t.remove(c.PathValue("name")) }
