package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/dbexport"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/policydb"
)

func newDBCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "db",
		Short: "Keep policies in a PostgreSQL or MySQL database",
		Long: `Keep policies in a PostgreSQL or MySQL database, by set and name, or in accounts.
Either is usually a tenant. 'verdict serve --db' and the Go package policydb
follow the database; docs/database.md says what they promise.

Name the database with --db URL, or with ` + dbVariable + `, which keeps the password
out of the list of processes.`,
		Example: `  export ` + dbVariable + `=postgres://verdict@127.0.0.1/policies
  verdict db init
  verdict db import acme examples/deploy/policies
  verdict db list acme`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			var names []string
			for _, sub := range cmd.Commands() {
				names = append(names, sub.Name())
			}
			if len(args) == 0 {
				return usageErrorf(cmd, "name a command: %s", words.Or(names))
			}
			return usageErrorf(cmd, "unknown command %q; %s", args[0], words.Advise(args[0], names))
		},
	}
	cmd.AddCommand(newDBInitCommand(), newDBPutCommand(), newDBDeleteCommand(), newDBImportCommand(),
		newDBExportCommand(), newDBListCommand(), newDBHistoryCommand(), newDBRevertCommand())
	return cmd
}

// wantArgs accepts just the arguments that are named.
func wantArgs(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) == len(names):
			return nil
		case names == nil:
			return usageErrorf(cmd, "give no arguments")
		}
		return usageErrorf(cmd, "give %s, and no other argument", strings.Join(names, " "))
	}
}

// withStore runs work on the database that the call names.
func (f *dbFlag) withStore(in *input.Reader, work func(*policydb.Store) error) error {
	store, closeDB, err := f.open(in)
	if err != nil {
		return err
	}
	defer closeDB()
	return work(store)
}

func newDBInitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "init",
		Short:   "Create the tables, unless they are there",
		Example: "  verdict db init --db postgres://verdict@127.0.0.1/policies",
		Args:    wantArgs(),
	}
	db := addDBFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return db.withStore(nil, func(store *policydb.Store) error { return initTables(cmd, store) })
	}
	return cmd
}

// initTables only warns of tables that it may not add, since sets work without them.
func initTables(cmd *cobra.Command, store *policydb.Store) error {
	if err := store.Init(cmd.Context()); err != nil {
		return err
	}
	_, err := store.History(cmd.Context(), policydb.Shared(), 0)
	if errors.Is(err, policydb.ErrFormat) {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning: sets work, but the tables for accounts and history could not be added; "+
			"run this as one who may create tables")
		return nil
	}
	return err
}

func newDBListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list [SET | --accounts | --shared]",
		Short:   "List the sets, or the policies of one with their attachments",
		Example: "  verdict db list\n  verdict db list acme --json",
	}
	db := addDBFlag(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print JSON, which for a set has its revision too")
	accounts := cmd.Flags().Bool("accounts", false, "list the accounts")
	shared := cmd.Flags().Bool("shared", false, "list the policies that all accounts share")
	cmd.MarkFlagsMutuallyExclusive("accounts", "shared")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 1 || len(args) > 0 && (*accounts || *shared) {
			return usageErrorf(cmd, "name at most one set, and none with --accounts or --shared")
		}
		return db.withStore(nil, func(store *policydb.Store) error {
			list := store.Names
			switch {
			case len(args) > 0:
				return listPolicies(cmd, store, args[0], *asJSON)
			case *accounts:
				list = store.Accounts
			case *shared:
				list = func(ctx context.Context) ([]string, error) { return dbexport.SharedNames(ctx, store) }
			}
			return listNames(cmd, list, *asJSON)
		})
	}
	return cmd
}

func listNames(cmd *cobra.Command, list func(context.Context) ([]string, error), asJSON bool) error {
	names, err := list(cmd.Context())
	if err != nil {
		return err
	}
	if asJSON {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(append([]string{}, names...))
	}
	for _, name := range names {
		if _, err := fmt.Fprintln(cmd.OutOrStdout(), words.Printable(name)); err != nil {
			return err
		}
	}
	return nil
}

func listPolicies(cmd *cobra.Command, store *policydb.Store, set string, asJSON bool) error {
	policies, revision, err := store.Read(cmd.Context(), set)
	if err != nil {
		return err
	}
	if len(policies) == 0 && !asJSON {
		fmt.Fprintf(cmd.ErrOrStderr(), "the set %q has no policies\n", set)
	}
	return dbexport.List(cmd.OutOrStdout(), set, revision, policies, asJSON)
}
