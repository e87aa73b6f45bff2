package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/server"
)

type serveCall struct {
	in          *input.Reader
	config      server.Config
	decisionLog string
	catalog     *catalogFlag
	database    serveDatabase
}

func newServeCommand() *cobra.Command {
	c := serveCall{config: server.Config{Listen: "127.0.0.1:8181"}}
	cmd := &cobra.Command{
		Use:   "serve (--policies DIR | --db URL [--set SET] | --account FILE) [--routes FILE] [--listen ADDR] [--typed-ids] [--shadow DIR]",
		Short: "Decide requests for gateways and services over HTTP",
		Long: `Serve decisions by a folder of policies, which is reloaded when it changes, or
by the policies that 'verdict db' keeps in a database.

  /access/v1/evaluation, /access/v1/evaluations    OpenID AuthZEN 1.0
  /access/v1/search/action                         its action search
  /access/v1/search/subject                        with an account, its subject search
  /check                                           forward auth, with --routes
  /healthz, /readyz, /metrics

With --db and without --set or --account, each set has its own AuthZEN under
/sets/SET/, and each account under /accounts/ID/. The routes file chooses the set
of a check; see docs/database.md.

Off loopback, AuthZEN is served only with --token-file or --allow-unauthenticated.

To try policies on live traffic, start with --report-only, and later put each
change under --shadow first; docs/rollout.md walks through it.

SIGHUP reloads the policies, the routes, the token and the certificate, and
reopens the decision log. SIGTERM finishes the requests in flight, and the exit
status is then 0.`,
		Example: `  $ verdict serve --typed-ids --policies examples/deploy/policies --routes examples/deploy/nginx/routes.json &
  $ curl -H 'Content-Type: application/json' http://127.0.0.1:8181/access/v1/evaluation -d '{
      "subject": {"type": "user", "id": "bob"}, "action": {"name": "docs:Read"},
      "resource": {"type": "docs", "id": "42"}}'
  {"decision":true}`,
		RunE: c.run,
	}
	cmd.Flags().SortFlags = false
	addSingleFlag(cmd, &c.config.Policies, "policies", "the `DIR` that holds the policies")
	c.database.addFlags(cmd, &c.config)
	cmd.Flags().StringArrayVar(&c.config.Control, "control", nil, "a `DIR` of guardrails that must allow too; repeat it for each level, root first")
	addSingleFlag(cmd, &c.config.Shadow, "shadow", "also judge by the policies in `DIR`, and log where they disagree; they decide nothing")
	cmd.Flags().BoolVar(&c.config.ReportOnly, "report-only", false, "allow every request, and log those that would be denied")
	addSingleFlag(cmd, &c.config.Routes, "routes", "answer a proxy's checks as this JSON `FILE` says")
	addSingleFlag(cmd, &c.config.Listen, "listen", "the `ADDR` to listen on; port 0 picks a free one")
	cmd.Flags().BoolVar(&c.config.TypedIDs, "typed-ids", false, "name AuthZEN subjects and resources TYPE/ID, since an id is unique only within its type")
	addSingleFlag(cmd, &c.config.Token, "token-file", "AuthZEN callers must send the bearer token in `FILE`")
	cmd.Flags().BoolVar(&c.config.AllowUnauthenticated, "allow-unauthenticated", false, "serve AuthZEN off loopback without a token")
	addSingleFlag(cmd, &c.config.TLSCert, "tls-cert", "serve HTTPS with the PEM certificate chain in `FILE`")
	addSingleFlag(cmd, &c.config.TLSKey, "tls-key", "the PEM `FILE` with the certificate's key")
	addSingleFlag(cmd, &c.config.PublicURL, "public-url", "the base `URL` in the AuthZEN well-known document (default: as requested)")
	addSingleFlag(cmd, &c.decisionLog, "decision-log", "append a JSON line for each decision to `FILE`, or to standard output for -")
	c.catalog = addCatalogFlag(cmd)
	c.in = addInputFlags(cmd, actionSetsFlag, sharedFlag)
	return cmd
}

func (c *serveCall) run(cmd *cobra.Command, args []string) (err error) {
	if len(args) > 0 || c.config.Policies == "" && c.config.Account == "" && !c.database.url.named() {
		return usageErrorf(cmd, "name the folder of policies with --policies DIR, or a database with --db URL, and give no other argument")
	}
	closeDB, err := c.database.open(c.in, &c.config)
	if err != nil {
		return err
	}
	defer closeDB()
	// Signals are caught first, so that one sent during a long load is not fatal.
	ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGTERM, os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop) // a second one ends the process at once
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE) // or the server would die with the reader of its log

	if c.config.PolicyOptions, err = c.in.WatchOptions(); err != nil {
		return err
	}
	if c.config.Catalog, err = c.catalog.load(); err != nil {
		return err
	}
	c.config.Reader = c.in.Source()
	c.config.Log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	if c.decisionLog == "-" {
		c.config.DecisionLog = slog.NewJSONHandler(cmd.OutOrStdout(), nil)
	} else if c.decisionLog != "" {
		file, err := server.OpenLogFile(c.decisionLog)
		if err != nil {
			return fmt.Errorf("--decision-log: %w", err)
		}
		defer file.Close()
		c.config.DecisionLog, c.config.ReopenLog = slog.NewJSONHandler(file, nil), file.Reopen
	}

	s, err := server.New(c.config)
	if err != nil {
		return err
	}
	defer s.Close()
	listener, err := s.Listen()
	if err != nil {
		return err
	}
	go func() {
		for range hangups {
			s.Reload()
		}
	}()
	return s.Serve(ctx, listener)
}
