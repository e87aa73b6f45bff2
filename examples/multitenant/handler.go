package main

import (
	"database/sql"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/policydb"
)

const maxBodySize, maxPathSize = 1 << 20, 1 << 10

type service struct {
	access    *access
	documents documents
}

// A call is an authenticated request.
type call struct {
	*http.Request
	person person
	caller account.Caller // the person or its role, on the documents of the tenant in the path
	body   []byte
}

type callHandler func(http.ResponseWriter, call)

func (s *service) handler() http.Handler {
	mux := http.NewServeMux()
	for pattern, handle := range map[string]callHandler{
		"GET /{tenant}/docs":                     s.list,
		"GET /{tenant}/docs/{path...}":           s.ifAllowed("docs:Read", s.read),
		"PUT /{tenant}/docs/{path...}":           s.ifAllowed("docs:Write", s.write),
		"DELETE /{tenant}/docs/{path...}":        s.ifAllowed("docs:Delete", s.delete),
		"PUT /{tenant}/policies/{name}":          s.ifAdmin(uploadPolicy),
		"DELETE /{tenant}/policies/{name}":       s.ifAdmin(removePolicy),
		"PUT /{tenant}/groups/{group}/{user}":    s.ifAdmin(changeMember),
		"DELETE /{tenant}/groups/{group}/{user}": s.ifAdmin(changeMember),
	} {
		mux.Handle(pattern, s.authenticated(handle))
	}
	return mux
}

func (s *service) authenticated(next callHandler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		who, known := people[strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")]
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
		caller, err := s.access.caller(r.Context(), who, r.URL.Query().Get("role"), r.PathValue("tenant"))
		if err != nil {
			answer(w, err)
			return
		}
		next(w, call{r, who, caller, body})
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
		if decision := c.caller.Evaluate(doc.request(action)); !decision.Allowed() {
			// The cause names policies, so it goes to the log and not to the caller.
			slog.Info("denied", "caller", c.caller.Names(), "action", action, "path", c.URL.Path, "decision", decision.String())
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
func (s *service) ifAdmin(changes func(call, policydb.Scope) []policydb.Change) callHandler {
	return func(w http.ResponseWriter, c call) {
		if c.PathValue("tenant") != c.person.tenant || !c.person.admin {
			http.Error(w, "forbidden", http.StatusForbidden)
			return
		}
		answer(w, s.access.change(c.Context(), c.person, changes(c, policydb.Account(c.person.tenant))))
	}
}

func uploadPolicy(c call, own policydb.Scope) (changes []policydb.Change) {
	for _, to := range c.URL.Query()["attach"] {
		changes = append(changes, own.Attach(c.PathValue("name"), to))
	}
	return append(changes, own.PutPolicy(c.PathValue("name"), c.body))
}

func removePolicy(c call, own policydb.Scope) (changes []policydb.Change) {
	for _, from := range c.URL.Query()["detach"] {
		changes = append(changes, own.Detach(c.PathValue("name"), from))
	}
	return append(changes, own.Delete("policy/"+c.PathValue("name")))
}

func changeMember(c call, own policydb.Scope) []policydb.Change {
	if c.Method == http.MethodDelete {
		return []policydb.Change{own.Leave(c.PathValue("user"), c.PathValue("group"))}
	}
	return []policydb.Change{own.Join(c.PathValue("user"), c.PathValue("group"))}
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
	case errors.Is(err, policydb.ErrQuota), errors.Is(err, policydb.ErrInvalid), errors.Is(err, policydb.ErrInUse):
		http.Error(w, err.Error(), http.StatusBadRequest)
	case errors.As(err, new(*account.DeniedError)):
		http.Error(w, "forbidden", http.StatusForbidden)
	case errors.Is(err, sql.ErrNoRows), errors.Is(err, policydb.ErrNotFound):
		http.Error(w, "not found", http.StatusNotFound)
	default:
		slog.Error("a call failed", "error", err)
		http.Error(w, "try again later", http.StatusServiceUnavailable)
	}
}
