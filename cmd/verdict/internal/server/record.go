package server

import (
	"log/slog"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/verdict/verdict"
)

// recorder returns the function that counts and logs the decisions of an API.
func (s *Server) recorder(api string) func(*http.Request, verdict.Request, verdict.Decision) {
	byOutcome := map[verdict.Outcome]prometheus.Counter{}
	for _, outcome := range []verdict.Outcome{verdict.ImplicitDeny, verdict.ExplicitDeny, verdict.Allowed} {
		byOutcome[outcome] = s.metrics.decisions.WithLabelValues(api, outcome.String())
	}
	failed := s.metrics.decisionErrors.WithLabelValues(api)
	return func(r *http.Request, q verdict.Request, d verdict.Decision) {
		byOutcome[d.Outcome].Inc()
		if d.Err != nil {
			failed.Inc()
		}
		if log := s.config.DecisionLog; log != nil && log.Handle(r.Context(), logRecord(api, r, q, d)) != nil {
			s.metrics.logFailures.Inc()
		}
	}
}

// logRecord leaves out the query and the context, where secrets travel, and what
// is empty. It cuts long text, which a batch would repeat for every item.
func logRecord(api string, r *http.Request, q verdict.Request, d verdict.Decision) slog.Record {
	const maxText = 2048
	record := slog.NewRecord(time.Now(), slog.LevelInfo, "decision", 0)
	add := func(key, text string) {
		if len(text) > maxText {
			text = text[:maxText] + "…"
		}
		if text != "" {
			record.AddAttrs(slog.String(key, text))
		}
	}
	add("api", api)
	add("request_id", r.Header.Get(requestIDHeader))
	if api == apiForwardAuth {
		source, _ := q.Context["aws:SourceIp"].(string)
		add("source", source)
		add("method", r.Method)
		add("path", r.URL.Path)
	}
	if len(q.Principal) > 0 {
		record.AddAttrs(slog.Any("principal", q.Principal))
	}
	add("action", q.Action)
	add("resource", q.Resource)
	add("outcome", d.Outcome.String())
	add("policy", d.Policy)
	if d.Statement > 0 {
		record.AddAttrs(slog.Int("statement", d.Statement))
	}
	add("sid", d.Sid)
	if d.Err != nil {
		add("error", d.Err.Error())
	}
	return record
}
