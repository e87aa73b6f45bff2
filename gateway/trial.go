package gateway

import (
	"fmt"
	"log/slog"
	"net/http"

	"github.com/verdict/verdict"
)

// askShadow turns every failure into the shadow's own denial, so that none can
// reach the answer.
func (g *guard) askShadow(r *http.Request, q verdict.Request) (decision *verdict.Decision) {
	defer func() {
		if fault := recover(); fault != nil {
			decision = &verdict.Decision{Err: fmt.Errorf("the shadow panicked: %v", fault)}
		}
	}()
	shadow := g.Shadow
	if g.ShadowFor != nil {
		var err error
		if shadow, err = g.ShadowFor(r, q); err != nil {
			return &verdict.Decision{Err: err}
		}
	}
	if shadow == nil {
		return nil
	}
	judged := evaluate(shadow, q)
	return &judged
}

// logTrial stands in for a missing OnDecision. It leaves out the query and the
// context, where secrets travel.
func (c Config) logTrial(r *http.Request, result Result) {
	warn := func(message string, more ...slog.Attr) {
		q := result.Request
		slog.LogAttrs(r.Context(), slog.LevelWarn, message, append([]slog.Attr{
			slog.String("method", r.Method), slog.String("path", r.URL.Path), slog.Any("principal", q.Principal),
			slog.String("action", q.Action), slog.String("resource", q.Resource), slog.Any("decision", result.Decision),
		}, more...)...)
	}
	if c.ReportOnly && !result.Decision.Allowed() {
		warn("gateway: report only; this request would be refused")
	}
	if result.Disagrees() {
		warn("gateway: the shadow disagrees", slog.Any("shadow", *result.Shadow))
	}
}
