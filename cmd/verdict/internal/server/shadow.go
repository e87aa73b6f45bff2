package server

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydir"
)

// shadowRetry is how often a shadow that has never loaded is tried again.
const shadowRetry = time.Second

// A shadow is a folder of candidate policies. Unlike the live ones it may be
// missing or broken at the start, and is then picked up when it loads. A nil
// shadow has no policies.
type shadow struct {
	server  *Server
	watcher atomic.Pointer[policydir.Watcher] // nil until the first good load
	stop    func()

	mu    sync.Mutex // held for a try at the first load
	fault string     // of the last try, so that each is logged once
}

func (s *Server) openShadow() *shadow {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	sh := &shadow{server: s, stop: func() { cancel(); <-done }}
	loaded := sh.tryFirstLoad()
	go func() {
		defer close(done)
		for !loaded {
			select {
			case <-ctx.Done():
				return
			case <-time.After(shadowRetry):
				loaded = sh.tryFirstLoad()
			}
		}
	}()
	return sh
}

// tryFirstLoad reports whether the shadow has loaded, now or before.
func (sh *shadow) tryFirstLoad() bool {
	sh.mu.Lock()
	defer sh.mu.Unlock()
	if sh.watcher.Load() != nil {
		return true
	}
	s := sh.server
	watcher, err := s.watch(s.config.Shadow, func(err error) {
		s.metrics.reloaded(sourceShadow, err)
		s.logReload("shadow policies", err)
	})
	s.metrics.setStale(sourceShadow, err != nil)
	switch {
	case err == nil:
		sh.watcher.Store(watcher)
		s.config.Log.Info("comparing with the shadow policies", "shadow", s.config.Shadow)
	case err.Error() != sh.fault:
		sh.fault = err.Error()
		s.config.Log.Error("the shadow policies do not load; nothing is compared until they do", "error", sh.fault)
	}
	return err == nil
}

// set returns the last good policies, or nil if there have been none.
func (sh *shadow) set() *verdict.Set {
	if sh == nil || sh.watcher.Load() == nil {
		return nil
	}
	return sh.watcher.Load().Set()
}

func (sh *shadow) reload() {
	if sh.set() != nil {
		_ = sh.watcher.Load().Reload() // reported through OnReload
	} else if sh != nil {
		sh.tryFirstLoad()
	}
}

func (sh *shadow) close() {
	if sh != nil {
		sh.stop()
		sh.watcher.Load().Close()
	}
}
