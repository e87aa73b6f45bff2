package main

import (
	"database/sql"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/policydb"
)

const (
	maxBodySize = 1 << 20
	maxPathSize = 1 << 10
)

var (
	attachment    = regexp.MustCompile(`^(user|group)/[^/]+$`)
	errAttachment = errors.New("attach the policy with ?attach=user/NAME or ?attach=group/NAME")
)

type service struct {
	access    *access
	callers   map[string]caller
	documents documents
}

// A call is an authenticated request.
type call struct {
	*http.Request
	caller caller
	body   []byte
}

type callHandler func(http.ResponseWriter, call)

func (s *service) handler() http.Handler {
	mux := http.NewServeMux()
	for pattern, handle := range map[string]callHandler{
		"GET /{tenant}/docs":               s.list,
		"GET /{tenant}/docs/{path...}":     s.ifAllowed("docs:Read", s.read),
		"PUT /{tenant}/docs/{path...}":     s.ifAllowed("docs:Write", s.write),
		"DELETE /{tenant}/docs/{path...}":  s.ifAllowed("docs:Delete", s.delete),
		"PUT /{tenant}/policies/{name}":    s.ifAdmin(s.uploadPolicy),
		"DELETE /{tenant}/policies/{name}": s.ifAdmin(s.removePolicy),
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
		if !isPath(doc.path) {
			http.Error(w, "a path is at most 1,024 bytes of UTF-8 text", http.StatusBadRequest)
			return
		}
		if decision := s.access.decide(c.caller, action, doc); !decision.Allowed() {
			// The cause names policies, so it goes to the log and not to the caller.
			slog.Info("denied", "caller", c.caller.names(), "action", action, "path", c.URL.Path, "decision", decision.String())
			status := gateway.Result{Decision: decision}.Status() // 503 in an outage
			http.Error(w, strings.ToLower(http.StatusText(status)), status)
			return
		}
		next(w, c, doc)
	}
}

func isPath(text string) bool {
	return len(text) <= maxPathSize && utf8.ValidString(text) && !strings.Contains(text, "\x00")
}

func (s *service) read(w http.ResponseWriter, c call, doc document) {
	content, err := s.documents.read(c.Context(), doc)
	if err != nil {
		answer(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	_, _ = w.Write(content)
}

func (s *service) write(w http.ResponseWriter, c call, doc document) {
	answer(w, s.documents.write(c.Context(), doc, c.body))
}

func (s *service) delete(w http.ResponseWriter, c call, doc document) {
	answer(w, s.documents.delete(c.Context(), doc))
}

// ifAdmin does not ask the policies, so a tenant cannot lock itself out.
func (s *service) ifAdmin(change func(call) error) callHandler {
	return func(w http.ResponseWriter, c call) {
		if c.PathValue("tenant") != c.caller.tenant || !c.caller.admin {
			http.Error(w, "forbidden", http.StatusForbidden)
			return
		}
		answer(w, change(c))
	}
}

func (s *service) uploadPolicy(c call) error {
	attachTo := c.URL.Query()["attach"]
	malformed := func(who string) bool { return !attachment.MatchString(who) }
	if len(attachTo) == 0 || slices.ContainsFunc(attachTo, malformed) {
		return errAttachment
	}
	return s.access.upload(c.Context(), c.caller.tenant, c.PathValue("name"), c.body, attachTo)
}

func (s *service) removePolicy(c call) error {
	return s.access.remove(c.Context(), c.caller.tenant, c.PathValue("name"))
}

// answer tells callers of their own mistakes, and only the log of the service's.
func answer(w http.ResponseWriter, err error) {
	var problems verdict.Problems
	switch {
	case err == nil:
		w.WriteHeader(http.StatusNoContent)
	case errors.As(err, &problems):
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(http.StatusUnprocessableEntity)
		_ = json.NewEncoder(w).Encode(problems)
	case errors.Is(err, errAttachment), errors.Is(err, policydb.ErrQuota), errors.Is(err, policydb.ErrInvalid):
		http.Error(w, err.Error(), http.StatusBadRequest)
	case errors.Is(err, sql.ErrNoRows), errors.Is(err, policydb.ErrNotFound):
		http.Error(w, "not found", http.StatusNotFound)
	default:
		slog.Error("a call failed", "error", err)
		http.Error(w, "try again later", http.StatusServiceUnavailable)
	}
}
