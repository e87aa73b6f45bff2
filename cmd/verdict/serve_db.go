package main

import (
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/server"
	"github.com/verdict/verdict/policydb"
)

// A serveDatabase is the flags of serve that are about a database.
type serveDatabase struct {
	url          *dbFlag
	maxStaleness time.Duration
	maxSets      int
	maxMemory    int
}

func (d *serveDatabase) addFlags(cmd *cobra.Command, config *server.Config) {
	d.url = addDBFlag(cmd)
	addSingleFlag(cmd, &config.Set, "set", "with --db, serve only this `SET`")
	addSingleFlag(cmd, &config.Account, "account", "decide by the account in `FILE`.json, or with --db by the one of this id")
	cmd.Flags().DurationVar(&d.maxStaleness, "max-staleness", 0, "with --db, deny everything once the database has not been read for this `TIME`, such as 5m")
	cmd.Flags().IntVar(&d.maxSets, "max-sets", 0, "with --db, load each set at its first use, and hold at most `N`")
	cmd.Flags().Var((*size)(&d.maxMemory), "max-memory", "with --db, load each set at its first use, and hold at most this much of them")
}

// open gives config its database, unless it has a folder or an account's file. Those go before
// the variable, which may be set for the sake of 'verdict db'.
func (d *serveDatabase) open(in *input.Reader, config *server.Config) (closeDB func(), err error) {
	own := "--policies"
	if d.url.given == nil && config.Account != "" && (strings.HasSuffix(config.Account, ".json") || !d.url.named()) {
		own, config.LoadAccount, config.Account = "an account's file", in.AccountLoader(config.Account), ""
	}
	switch cmd := d.url.cmd; {
	case in.Shared != nil && config.LoadAccount == nil:
		return nil, usageErrorf(cmd, "--shared is for an account's file")
	case config.Policies != "" || config.LoadAccount != nil:
		for _, flag := range []string{"db", "set", "max-staleness", "max-sets", "max-memory"} {
			if cmd.Flags().Changed(flag) {
				return nil, usageErrorf(cmd, "--%s is for a database, and does not go with %s", flag, own)
			}
		}
		return func() {}, nil
	case d.maxStaleness != 0 && d.maxStaleness < time.Second:
		return nil, usageErrorf(cmd, "--max-staleness must be at least 1s, since the database is read twice a second")
	case d.maxSets < 0:
		return nil, usageErrorf(cmd, "--max-sets must not be negative")
	case d.maxSets > 0 && (config.Set != "" || config.Account != ""):
		return nil, usageErrorf(cmd, "--max-sets does not go with --set or --account, which hold one")
	}
	config.DatabaseOptions = []policydb.WatchOption{
		policydb.WithMaxStaleness(d.maxStaleness), policydb.WithMaxSets(d.maxSets), policydb.WithMaxMemory(d.maxMemory),
	}
	config.Database, closeDB, err = d.url.open(in)
	return closeDB, err
}
