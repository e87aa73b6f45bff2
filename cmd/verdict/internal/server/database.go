package server

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/verdict/verdict/cmd/verdict/internal/forwardauth"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/policydb"
)

// A database has one set or account for all requests, or lets each request choose.
type database struct {
	server  *Server
	watcher atomic.Pointer[policydb.Watcher] // nil during the first load
}

func (s *Server) openDatabase() (policySource, error) {
	c, d := s.config, &database{server: s}
	opts := append([]policydb.WatchOption{policydb.OnReload(d.report)}, c.DatabaseOptions...)
	if !c.choosesSets() {
		opts = append(opts, policydb.WithMaxSets(1))
	}
	watcher, err := c.Database.Watch(context.Background(), opts...)
	if err != nil {
		return nil, err
	}
	d.watcher.Store(watcher)
	if !c.choosesSets() {
		if err := d.loadOnly(); err != nil {
			d.Close()
			return nil, err
		}
	}
	d.addMetrics()
	c.Log.Info("following the database", "revision", watcher.Status().Revision)
	return d, nil
}

// loadOnly keeps a server from starting on a set or an account that it cannot use, as it
// does not on a folder. One that does not exist may yet be made.
func (d *database) loadOnly() error {
	c, ctx := d.server.config, context.Background()
	kind, name, scope := "set", c.Set, policydb.Set(c.Set)
	var revision policydb.Revision
	var err error
	if c.Account != "" {
		kind, name, scope = "account", c.Account, policydb.Account(c.Account)
		_, revision, err = c.Database.ReadAccount(ctx, name)
	} else {
		_, revision, err = c.Database.Read(ctx, name)
	}
	if err == nil {
		_, err = d.watcher.Load().View(ctx, scope)
	}
	if err != nil {
		return fmt.Errorf("--%s: %w", kind, err)
	}
	if revision == 0 {
		c.Log.Warn("the "+kind+" has no policies, so every request is denied until it has", kind, name)
	}
	return nil
}

func (d *database) ViewFor(r *http.Request) (policydb.View, error) {
	c := &d.server.config
	var scope policydb.Scope
	if d.server.isForAccount(r) {
		scope = policydb.Account(cmp.Or(c.Account, r.PathValue(accountKey)))
	} else {
		scope = policydb.Set(cmp.Or(c.Set, r.PathValue(forwardauth.SetKey)))
	}
	view, err := d.watcher.Load().View(r.Context(), scope)
	if err != nil {
		return view, fmt.Errorf("%w: %w", gateway.ErrUnavailable, err)
	}
	return view, nil
}

func (d *database) Reload() error { return d.watcher.Load().Reload(context.Background()) }

func (d *database) Close() { d.watcher.Load().Close() }

func (d *database) status() policydb.Status { return d.watcher.Load().Status() }

func (d *database) report(err error) {
	s, status := d.server, d.status()
	s.metrics.countReload(sourcePolicies, err)
	s.metrics.setStale(sourcePolicies, status.Err != nil || status.Unusable > 0)
	switch {
	case err == nil:
		s.config.Log.Info("reloaded policies", "revision", status.Revision)
	case status.Err != nil && d.watcher.Load() != nil:
		s.logReload(sourcePolicies, err)
	default:
		s.config.Log.Error("the database of policies needs attention", "error", err.Error())
	}
}

func (d *database) addMetrics() {
	gauge := func(name, help string, value func(policydb.Status) float64) {
		promauto.With(d.server.metrics.registry).NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return value(d.status()) })
	}
	gauge("verdict_db_revision", "The revision of the database that is in force.",
		func(s policydb.Status) float64 { return float64(s.Revision) })
	gauge("verdict_db_revision_age_seconds", "Time since that revision was last confirmed to be the latest.",
		func(s policydb.Status) float64 { return time.Since(s.Confirmed).Seconds() })
	gauge("verdict_db_sets", "Sets and accounts in memory.",
		func(s policydb.Status) float64 { return float64(s.Sets) })
	gauge("verdict_db_unusable_sets", "Sets that deny everything, because they are damaged or do not compile.",
		func(s policydb.Status) float64 { return float64(s.Unusable) })
}

// ready is 200 whenever the server decides by its policies. The socket is open
// only once they have loaded, and a failed reload must not take every copy out
// of service. But a copy past its limit on staleness denies everything.
func (s *Server) ready(w http.ResponseWriter, r *http.Request) {
	if d, ok := s.policies.(*database); ok && d.status().Stale {
		refuse(w, r, http.StatusServiceUnavailable, "the policies are older than --max-staleness")
		return
	}
	sayOK(w, r)
}
