package front

import (
	"fmt"
	"log/slog"
	"net/http"

	"github.com/verdict/verdict"
)

// ReportOnly is the warning of middleware that starts without enforcing its policies.
var ReportOnly = verdict.Problem{
	Severity: verdict.SeverityWarning, Code: "report-only",
	Message: "REPORT ONLY: the policies are not enforced, and every request is let through",
}

// AskShadow turns every failure of ask into the shadow's own denial, so that none can
// reach the answer. A nil decision means that the request has no shadow.
func AskShadow(ask func() (*verdict.Decision, error)) (decision *verdict.Decision) {
	defer func() {
		if fault := recover(); fault != nil {
			decision = &verdict.Decision{Err: fmt.Errorf("the shadow panicked: %v", fault)}
		}
	}()
	decision, err := ask()
	if err != nil {
		return &verdict.Decision{Err: err}
	}
	return decision
}

// A TrialLog writes what a trial of policies finds to [slog.Default].
type TrialLog struct {
	Package    string // starts each message
	ReportOnly bool
}

// Write leaves out the query and the context, where secrets travel. The shadow may be nil.
func (l TrialLog) Write(r *http.Request, q verdict.Request, live verdict.Decision, shadow *verdict.Decision) {
	warn := func(message string, more ...slog.Attr) {
		slog.LogAttrs(r.Context(), slog.LevelWarn, l.Package+": "+message, append([]slog.Attr{
			slog.String("method", r.Method), slog.String("path", r.URL.Path), slog.Any("principal", q.Principal),
			slog.String("action", q.Action), slog.String("resource", q.Resource), slog.Any("decision", live),
		}, more...)...)
	}
	if l.ReportOnly && !live.Allowed() {
		warn("report only; this request would be refused")
	}
	if shadow != nil && shadow.Allowed() != live.Allowed() {
		warn("the shadow disagrees", slog.Any("shadow", *shadow))
	}
}
