// Package server is the decision server of "verdict serve": forward auth and
// AuthZEN over policies that are kept fresh, with health checks and metrics.
package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/verdict/verdict/internal/source"
)

// A connection cannot outlast these, so neither can a shutdown.
const (
	headerTimeout   = 5 * time.Second
	readTimeout     = 10 * time.Second
	writeTimeout    = 15 * time.Second
	shutdownTimeout = 25 * time.Second // under the 30 that Kubernetes grants
	newcomerGrace   = time.Second      // of that, for a new connection's first headers

	// Longer than proxies keep an idle connection, so that they never send a
	// check down one that is closing.
	idleTimeout = 150 * time.Second

	maxHeaderBytes = 1 << 20
)

// A Server has loaded all that it needs. It is safe for concurrent use.
type Server struct {
	config   Config
	addr     *net.TCPAddr
	policies policySource
	control  guardrails
	shadow   *shadow // nil without one
	settings atomic.Pointer[settings]
	metrics  *metrics

	// endpoints is by path. Forward auth, which has a prefix, is apart.
	endpoints    map[string]endpoint
	setEndpoints []setEndpoint
	checkLatency prometheus.Observer
}

// New loads the policies and the files, and starts to watch the policies. It
// opens no socket. Call Close when done.
func New(c Config) (*Server, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	// The address that is judged here is the one that is bound later.
	addr, err := net.ResolveTCPAddr("tcp", c.Listen)
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	c.Reader.MaxSize = cmp.Or(c.Reader.MaxSize, source.MaxPolicySize)
	s := &Server{config: c, addr: addr, metrics: newMetrics(c)}
	if !s.servesAuthZEN() && c.Routes == "" {
		return nil, fmt.Errorf("%s is not a loopback address, and %w", c.Listen, errNeedsToken)
	}
	if err := s.open(); err != nil {
		s.Close()
		return nil, err
	}
	s.mount()
	return s, nil
}

func (s *Server) open() (err error) {
	if s.policies, err = s.openPolicies(); err != nil {
		return err
	}
	if err := s.openControl(); err != nil {
		return err
	}
	if err := s.loadSettings(); err != nil {
		return err
	}
	if s.config.Shadow != "" {
		s.shadow = s.openShadow()
	}
	return nil
}

var errNeedsToken = errors.New("AuthZEN is served off loopback only with --token-file or --allow-unauthenticated")

func (s *Server) servesAuthZEN() bool {
	return s.addr.IP.IsLoopback() || s.config.Token != "" || s.config.AllowUnauthenticated
}

// Close stops watching the policies.
func (s *Server) Close() {
	if s.policies != nil {
		s.policies.Close()
	}
	s.control.close()
	s.shadow.close()
}

// Reload reads the policies and the files again. What fails is logged, and its
// last good state stays. Calls must not overlap.
func (s *Server) Reload() {
	c := s.config
	if c.ReopenLog != nil {
		s.reopenLog()
	}
	_ = s.policies.Reload() // reported through reloaded
	s.control.reload()
	if c.Routes != "" || c.Token != "" || c.TLSCert != "" {
		s.reloaded(sourceSettings, s.loadSettings())
	}
	s.shadow.reload()
}

func (s *Server) reopenLog() {
	err := s.config.ReopenLog()
	s.metrics.reloaded(sourceDecisionLog, err)
	if err != nil {
		s.config.Log.Error("the decision log was not reopened; the old file stays in use", "error", err.Error())
	} else {
		s.config.Log.Info("reopened the decision log")
	}
}

// reloaded counts and logs a reload of one of the sources.
func (s *Server) reloaded(source string, err error) {
	s.metrics.reloaded(source, err)
	s.logReload(source, err)
}

func (s *Server) logReload(what string, err error) {
	if err != nil {
		s.config.Log.Error("reload failed; the last good "+what+" stay", "error", err.Error())
	} else {
		s.config.Log.Info("reloaded " + what)
	}
}

// Listen binds the configured address.
func (s *Server) Listen() (net.Listener, error) { return net.ListenTCP("tcp", s.addr) }

// Serve answers on l until ctx ends, and then finishes the requests in flight.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	server := s.httpServer(s)
	var waiting newcomers
	server.ConnState = waiting.track
	s.announce(l.Addr())
	failed := make(chan error, 1)
	go func() {
		if server.TLSConfig != nil {
			failed <- server.ServeTLS(l, "", "")
		} else {
			failed <- server.Serve(l)
		}
	}()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}

	s.config.Log.Info("finishing the requests in flight")
	grace, cancel := context.WithTimeout(context.Background(), shutdownTimeout)
	defer cancel()
	server.SetKeepAlivesEnabled(false)
	_ = l.Close()
	if err := <-failed; !errors.Is(err, net.ErrClosed) {
		s.config.Log.Warn("the listener failed", "error", err)
	}
	waiting.dismiss()
	if err := server.Shutdown(grace); err != nil {
		s.config.Log.Warn("closing the connections that remain", "error", err)
		return server.Close()
	}
	return nil
}

func (s *Server) httpServer(h http.Handler) *http.Server {
	server := &http.Server{
		Handler:           h,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(s.config.Log.Handler(), slog.LevelWarn),

		// Otherwise net/http answers "OPTIONS *" with the 200 that means allow.
		DisableGeneralOptionsHandler: true,
	}
	if s.config.TLSCert != "" {
		server.TLSConfig = &tls.Config{
			MinVersion:     tls.VersionTLS12,
			GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return &s.settings.Load().certificate, nil },
		}
	}
	return server
}

func (s *Server) announce(addr net.Addr) {
	c := s.config
	if c.ReportOnly {
		c.Log.Warn("REPORT ONLY: the policies are not enforced, and every request is allowed; remove --report-only to enforce them")
	}
	switch {
	case !s.servesAuthZEN():
		c.Log.Warn("serving forward auth only: " + errNeedsToken.Error())
	case s.addr.IP.IsLoopback():
	case c.Token == "":
		c.Log.Warn("AuthZEN is open to everyone who can reach this address")
	case c.TLSCert == "":
		c.Log.Warn("the token crosses the network in the clear; see --tls-cert")
	}
	c.Log.Info("listening", "url", s.scheme()+"://"+addr.String())
}

func (s *Server) scheme() string {
	if s.config.TLSCert != "" {
		return "https"
	}
	return "http"
}
