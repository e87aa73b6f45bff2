package main

import (
	"strconv"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/dbexport"
	"github.com/verdict/verdict/policydb"
)

// A dbScope is --account and --shared, either of which takes the place of the argument SET.
type dbScope struct {
	cmd     *cobra.Command
	account string
	shared  bool
}

func addDBScope(cmd *cobra.Command) *dbScope {
	s := &dbScope{cmd: cmd}
	addSingleFlag(cmd, &s.account, "account", "in place of SET, the account with this `ID`")
	cmd.Flags().BoolVar(&s.shared, "shared", false, "in place of SET, the policies that all accounts share")
	cmd.MarkFlagsMutuallyExclusive("account", "shared")
	return s
}

func (s *dbScope) isSet() bool { return s.account == "" && !s.shared }

// take returns the scope, and the other arguments, which must be those that are named.
func (s *dbScope) take(args []string, names ...string) (policydb.Scope, []string, error) {
	switch {
	case s.shared:
		return policydb.Shared(), args, wantArgs(names...)(s.cmd, args)
	case s.account != "":
		return policydb.Account(s.account), args, wantArgs(names...)(s.cmd, args)
	}
	if err := wantArgs(append([]string{"SET"}, names...)...)(s.cmd, args); err != nil {
		return policydb.Scope{}, nil, err
	}
	return policydb.Set(args[0]), args[1:], nil
}

func newDBHistoryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "history (SET | --account ID | --shared)",
		Short:   "Show who changed what and when, the latest first",
		Example: "  verdict db history acme\n  verdict db history --account acme --json",
	}
	db, of := addDBFlag(cmd), addDBScope(cmd)
	limit := cmd.Flags().Uint16("limit", 20, "show at most `N` revisions")
	asJSON := cmd.Flags().Bool("json", false, "print JSON, which has the old texts too")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		scope, _, err := of.take(args)
		if err != nil {
			return err
		}
		return db.withStore(nil, func(store *policydb.Store) error {
			history, err := store.History(cmd.Context(), scope, int(*limit))
			if err != nil {
				return err
			}
			return dbexport.History(cmd.OutOrStdout(), history, *asJSON)
		})
	}
	return cmd
}

func newDBRevertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "revert (SET | --account ID | --shared) REVISION",
		Short:   "Go back to an earlier revision, in a new write",
		Example: "  verdict db revert acme 41",
	}
	w, of := newDBWriter(cmd).readingFiles(), addDBScope(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		scope, args, err := of.take(args, "REVISION")
		if err != nil {
			return err
		}
		to, err := strconv.ParseUint(args[0], 10, 63)
		if err != nil {
			return usageErrorf(cmd, "REVISION %q: want a whole number", args[0])
		}
		return w.commit(scope, func(store *policydb.Store, with []policydb.Change) (policydb.Revision, error) {
			return store.Revert(cmd.Context(), scope, policydb.Revision(to), with...)
		})
	}
	return cmd
}
