// Package server is the decision server of "verdict serve": forward auth and
// AuthZEN over one folder of policies, with health checks and metrics.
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
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/policydir"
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

// A Config is the flags of "verdict serve". Policies, Listen and Log are required.
type Config struct {
	Policies      string
	PolicyOptions []policydir.Option
	Listen        string
	PublicURL     string

	// TypedIDs names the subjects and resources of AuthZEN calls TYPE/ID.
	TypedIDs bool

	// Files, which Reload reads again.
	Routes, Token, TLSCert, TLSKey string

	// Reader reads the routes. Without a size limit, it has that of a policy.
	Reader source.Reader

	// AllowUnauthenticated serves AuthZEN off loopback without a token.
	AllowUnauthenticated bool

	Log         *slog.Logger
	DecisionLog slog.Handler
}

// A Server has loaded all that it needs. It is safe for concurrent use.
type Server struct {
	config   Config
	addr     *net.TCPAddr
	policies *policydir.Watcher
	settings atomic.Pointer[settings]
	metrics  *metrics

	// endpoints is by path. Forward auth, which has a prefix, is apart.
	endpoints    map[string]endpoint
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
	s := &Server{config: c, addr: addr, metrics: newMetrics()}
	if !s.servesAuthZEN() && c.Routes == "" {
		return nil, fmt.Errorf("%s is not a loopback address, and %w", c.Listen, errNeedsToken)
	}
	report := policydir.OnReload(func(err error) { s.reloaded(sourcePolicies, err) })
	if s.policies, err = policydir.Watch(c.Policies, append([]policydir.Option{report}, c.PolicyOptions...)...); err != nil {
		return nil, err
	}
	if err := s.loadSettings(); err != nil {
		s.Close()
		return nil, err
	}
	s.mount()
	return s, nil
}

var errNeedsToken = errors.New("AuthZEN is served off loopback only with --token-file or --allow-unauthenticated")

func (s *Server) servesAuthZEN() bool {
	return s.addr.IP.IsLoopback() || s.config.Token != "" || s.config.AllowUnauthenticated
}

func (c Config) check() error {
	if (c.TLSCert == "") != (c.TLSKey == "") {
		return errors.New("--tls-cert and --tls-key go together")
	}
	if c.PublicURL == "" {
		return nil
	}
	u, err := url.Parse(c.PublicURL)
	if err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Host == "" || u.User != nil || strings.ContainsAny(c.PublicURL, "?#") {
		return fmt.Errorf("--public-url %q: want a URL such as https://verdict.example.com, without a user, query or fragment", c.PublicURL)
	}
	return nil
}

// Close stops watching the policies.
func (s *Server) Close() { s.policies.Close() }

// Reload reads the policies and the files again. What fails is logged, and its
// last good state stays. Calls must not overlap.
func (s *Server) Reload() {
	_ = s.policies.Reload() // reported through OnReload
	if c := s.config; c.Routes != "" || c.Token != "" || c.TLSCert != "" {
		s.reloaded(sourceSettings, s.loadSettings())
	}
}

func (s *Server) reloaded(what string, err error) {
	s.metrics.reloaded(what, err)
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
