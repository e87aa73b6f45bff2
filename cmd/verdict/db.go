package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"text/tabwriter"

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
		Long: `Keep policies in a PostgreSQL or MySQL database, by set and name. A set is
usually a tenant. 'verdict serve --db' and the Go package policydb follow the
database; docs/database.md says what they promise.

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
	cmd.AddCommand(newDBInitCommand(), newDBPutCommand(), newDBDeleteCommand(), newDBImportCommand(), newDBExportCommand(), newDBListCommand())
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
		return db.withStore(nil, func(store *policydb.Store) error { return store.Init(cmd.Context()) })
	}
	return cmd
}

func newDBListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list [SET]",
		Short:   "List the sets, or the policies of one with their attachments",
		Example: "  verdict db list\n  verdict db list acme --json",
	}
	db := addDBFlag(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print JSON, which for a set has its revision too")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 1 {
			return usageErrorf(cmd, "name at most one set")
		}
		return db.withStore(nil, func(store *policydb.Store) error {
			if len(args) == 0 {
				return listSets(cmd, store, *asJSON)
			}
			return listPolicies(cmd, store, args[0], *asJSON)
		})
	}
	return cmd
}

func listSets(cmd *cobra.Command, store *policydb.Store, asJSON bool) error {
	names, err := store.Names(cmd.Context())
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

type listedSet struct {
	Set      string            `json:"set"`
	Revision policydb.Revision `json:"revision"`
	Policies []listedSetPolicy `json:"policies"`
}

type listedSetPolicy struct {
	Name       string          `json:"name"`
	AttachedTo json.RawMessage `json:"attachedTo"`
}

func listPolicies(cmd *cobra.Command, store *policydb.Store, set string, asJSON bool) error {
	policies, revision, err := store.Read(cmd.Context(), set)
	if err != nil {
		return err
	}
	listed := listedSet{set, revision, []listedSetPolicy{}}
	for _, p := range policies {
		listed.Policies = append(listed.Policies, listedSetPolicy{p.Name, dbexport.Attachment(p)})
	}
	if asJSON {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(listed)
	}
	if len(policies) == 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "the set %q has no policies\n", set)
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, p := range listed.Policies {
		fmt.Fprintf(table, "%s\t%s\n", words.Printable(p.Name), words.Printable(string(p.AttachedTo)))
	}
	return table.Flush()
}
