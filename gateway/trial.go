package gateway

import (
	"net/http"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/front"
)

func (g *guard) askShadow(r *http.Request, q verdict.Request) *verdict.Decision {
	return front.AskShadow(func() (_ *verdict.Decision, err error) {
		shadow := g.Shadow
		if g.ShadowFor != nil {
			shadow, err = g.ShadowFor(r, q)
		}
		if err != nil || shadow == nil {
			return nil, err
		}
		judged := evaluate(shadow, q)
		return &judged, nil
	})
}

// logTrial stands in for a missing OnDecision.
func (c Config) logTrial(r *http.Request, result Result) {
	front.TrialLog{Package: "gateway", ReportOnly: c.ReportOnly}.Write(r, result.Request, result.Decision, result.Shadow)
}
