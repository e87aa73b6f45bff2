package server

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"

	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/cmd/verdict/internal/forwardauth"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/policydb"
	"github.com/verdict/verdict/policydir"
)

// A Config is the flags of "verdict serve". It needs Listen, Log, and one of
// Policies, Database and LoadAccount.
type Config struct {
	Policies      string
	PolicyOptions []policydir.Option // for every folder
	Listen        string
	PublicURL     string

	// Database has the policies in place of a folder. With Set or Account, that one
	// decides every request; without, each request chooses one.
	Database        *policydb.Store
	DatabaseOptions []policydb.WatchOption
	Set, Account    string

	// LoadAccount reads an account that decides every request. Reload calls it again.
	LoadAccount func() (*account.Directory, error)

	// Control has a folder of guardrails for each level, root first.
	Control []string

	// Shadow is a folder that is tried in place of the policies, and decides nothing.
	Shadow string

	// ReportOnly allows every request, and logs those that would be denied.
	ReportOnly bool

	// TypedIDs names the subjects and resources of AuthZEN calls TYPE/ID.
	TypedIDs bool

	// Catalog has the actions that AuthZEN's action search tries.
	Catalog *catalog.Catalog

	// Files, which Reload reads again.
	Routes, Token, TLSCert, TLSKey string

	// Reader reads the routes. Without a size limit, it has that of a policy.
	Reader source.Reader

	// AllowUnauthenticated serves AuthZEN off loopback without a token.
	AllowUnauthenticated bool

	Log *slog.Logger

	// DecisionLog gets every decision. Without it, Log gets those that a shadow or
	// ReportOnly is there to find.
	DecisionLog slog.Handler

	// ReopenLog, if set, is called by Reload to open the decision log's file again.
	ReopenLog func() error
}

func (c Config) check() error {
	if (c.TLSCert == "") != (c.TLSKey == "") {
		return errors.New("--tls-cert and --tls-key go together")
	}
	if c.Shadow != "" && c.choosesSets() {
		return errors.New("--shadow is one folder, so it can be compared with only one set; add --set")
	}
	if err := cmp.Or(c.checkAccount(), c.checkFolders()); err != nil {
		return err
	}
	if c.PublicURL == "" {
		return nil
	}
	u, err := url.Parse(c.PublicURL)
	if err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Host == "" || u.User != nil || strings.ContainsAny(c.PublicURL, "?#") {
		return fmt.Errorf("--public-url %q: want a URL such as https://verdict.example.com, without a user, query or fragment", c.PublicURL)
	}
	if isCheck(u.Path) {
		return fmt.Errorf("--public-url %q: the path %s belongs to forward auth", c.PublicURL, forwardauth.Path)
	}
	return nil
}

func (c Config) choosesSets() bool { return c.Database != nil && c.Set == "" && c.Account == "" }

// publicPath is the path of a checked PublicURL, without a final slash.
func (c Config) publicPath() string {
	u, _ := url.Parse(c.PublicURL)
	return strings.TrimSuffix(u.Path, "/")
}
