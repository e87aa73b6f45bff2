package server

import (
	"log/slog"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/forwardauth"
	"github.com/verdict/verdict/gateway"
)

// recorder returns the function that counts and logs the decisions of an API.
func (s *Server) recorder(api string) func(*http.Request, gateway.Result) {
	count := s.counter(api)
	return func(r *http.Request, result gateway.Result) {
		count(result)
		waived := s.config.ReportOnly && !result.Decision.Allowed()
		log := s.config.DecisionLog
		if log == nil && (waived || result.Disagrees()) {
			log = s.config.Log.Handler()
		}
		if log != nil && log.Handle(r.Context(), logRecord(api, r, result, waived)) != nil {
			s.metrics.logFailures.Inc()
		}
	}
}

func (s *Server) counter(api string) func(gateway.Result) {
	m := s.metrics
	byOutcome := map[verdict.Outcome]prometheus.Counter{}
	for _, outcome := range []verdict.Outcome{verdict.ImplicitDeny, verdict.ExplicitDeny, verdict.Allowed} {
		byOutcome[outcome] = m.decisions.WithLabelValues(api, outcome.String())
	}
	failed := m.decisionErrors.WithLabelValues(api)
	var shadowed, wouldAllow, wouldDeny prometheus.Counter
	if s.config.Shadow != "" {
		shadowed = m.shadowed.WithLabelValues(api)
		wouldAllow, wouldDeny = m.disagreements.WithLabelValues(api, "allow"), m.disagreements.WithLabelValues(api, "deny")
	}
	return func(result gateway.Result) {
		byOutcome[result.Decision.Outcome].Inc()
		if result.Decision.Err != nil {
			failed.Inc()
		}
		if result.Shadow != nil {
			shadowed.Inc()
		}
		switch {
		case !result.Disagrees():
		case result.Shadow.Allowed():
			wouldAllow.Inc()
		default:
			wouldDeny.Inc()
		}
	}
}

// logRecord leaves out the query and the context, where secrets travel.
func logRecord(api string, r *http.Request, result gateway.Result, waived bool) slog.Record {
	q, line := result.Request, make(fields, 0, 16)
	line.text("api", api)
	line.text("request_id", r.Header.Get(requestIDHeader))
	if api == apiForwardAuth {
		source, _ := q.Context["aws:SourceIp"].(string)
		line.text("source", source)
		line.text("method", r.Method)
		line.text("path", r.URL.Path)
	}
	line.text("set", r.PathValue(forwardauth.SetKey))
	line.text("account", r.PathValue(accountKey))
	if revision, err := strconv.ParseInt(r.PathValue(revisionKey), 10, 64); err == nil {
		line = append(line, slog.Int64("revision", revision))
	}
	if len(q.Principal) > 0 {
		line = append(line, slog.Any("principal", q.Principal))
	}
	line.text("action", q.Action)
	line.text("resource", q.Resource)
	line.decision(result.Decision)
	line.flag("public", result.Public)
	line.flag("report_only", waived)
	if result.Disagrees() {
		var shadow fields
		shadow.decision(*result.Shadow)
		line = append(line, slog.Attr{Key: "shadow", Value: slog.GroupValue(shadow...)})
	}
	record := slog.NewRecord(time.Now(), slog.LevelInfo, "decision", 0)
	record.AddAttrs(line...)
	return record
}

// fields are the members of a log line. What is empty is left out.
type fields []slog.Attr

// text cuts long text, which a batch would repeat for every item.
func (f *fields) text(key, text string) {
	const maxText = 2048
	if len(text) > maxText {
		text = text[:maxText] + "…"
	}
	if text != "" {
		*f = append(*f, slog.String(key, text))
	}
}

func (f *fields) number(key string, n int) {
	if n > 0 {
		*f = append(*f, slog.Int(key, n))
	}
}

func (f *fields) flag(key string, set bool) {
	if set {
		*f = append(*f, slog.Bool(key, true))
	}
}

func (f *fields) decision(d verdict.Decision) {
	f.text("outcome", d.Outcome.String())
	f.text("layer", string(d.Layer))
	f.number("control_level", d.Level) // "level" is the log's own
	f.text("policy", d.Policy)
	f.number("statement", d.Statement)
	f.text("sid", d.Sid)
	if d.Err != nil {
		f.text("error", d.Err.Error())
	}
}
