package server

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// These and the outcomes are the only values of labels, so that no request can
// add a series.
const (
	apiAuthZEN     = "authzen"
	apiForwardAuth = "forward_auth"

	sourcePolicies    = "policies"
	sourceSettings    = "settings"
	sourceControl     = "control"
	sourceShadow      = "shadow"
	sourceDecisionLog = "decision_log"
)

type metrics struct {
	registry *prometheus.Registry

	decisions, decisionErrors *prometheus.CounterVec
	shadowed, disagreements   *prometheus.CounterVec
	latency                   *prometheus.HistogramVec
	reloads, reloadFailures   *prometheus.CounterVec
	stale                     *prometheus.GaugeVec
	logFailures               prometheus.Counter
}

func newMetrics(c Config) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	m := &metrics{
		registry:       registry,
		decisions:      counter("verdict_decisions_total", "Decisions, each item of a batch counted.", "api", "outcome"),
		decisionErrors: counter("verdict_decision_errors_total", "Denials caused by a request that could not be judged.", "api"),
		shadowed:       counter("verdict_shadow_decisions_total", "Requests that the shadow judged too.", "api"),
		disagreements:  counter("verdict_shadow_disagreements_total", "Requests that the shadow would allow or deny, against the live policies.", "api", "shadow"),
		reloads:        counter("verdict_reloads_total", "Reloads, failed ones included.", "source"),
		reloadFailures: counter("verdict_reload_failures_total", "Reloads that left the last good state in force.", "source"),
		logFailures:    counter("verdict_decision_log_failures_total", "Decisions that could not be written to the log.").WithLabelValues(),
		stale: factory.NewGaugeVec(prometheus.GaugeOpts{
			Name: "verdict_stale", Help: "1 if the latest reload failed, else 0.",
		}, []string{"source"}),
		latency: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: "verdict_request_duration_seconds", Help: "Time taken to read and answer a check or an evaluation call.",
			Buckets: prometheus.ExponentialBuckets(4e-6, 4, 10),
		}, []string{"api"}),
	}
	reportOnly := factory.NewGauge(prometheus.GaugeOpts{Name: "verdict_report_only", Help: "1 if the policies are not enforced, else 0."})
	if c.ReportOnly {
		reportOnly.Set(1)
	}
	// A series that starts at zero lets a rate see its first step.
	for source, inUse := range map[string]bool{
		sourcePolicies: true, sourceSettings: true,
		sourceControl: c.Control != nil, sourceShadow: c.Shadow != "", sourceDecisionLog: c.ReopenLog != nil,
	} {
		if inUse {
			m.reloads.WithLabelValues(source)
			m.reloadFailures.WithLabelValues(source)
			m.stale.WithLabelValues(source)
		}
	}
	return m
}

func (m *metrics) handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8})
}

func (m *metrics) reloaded(source string, err error) {
	m.setStale(source, err != nil)
	m.countReload(source, err)
}

func (m *metrics) countReload(source string, err error) {
	if err != nil {
		m.reloadFailures.WithLabelValues(source).Inc()
	}
	m.reloads.WithLabelValues(source).Inc()
}

func (m *metrics) setStale(source string, stale bool) {
	if stale {
		m.stale.WithLabelValues(source).Set(1)
	} else {
		m.stale.WithLabelValues(source).Set(0)
	}
}
