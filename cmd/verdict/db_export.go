package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/dbexport"
	"github.com/verdict/verdict/policydb"
)

func newDBExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export (SET DIR | --account ID)",
		Short: "Write a set as a folder of policies, or print an account's file",
		Long: `Write a set as a folder of policies with an attachments.json, which 'import' and
the other commands read. DIR must be new or empty. Each policy keeps its text.
One whose name is not the path of a *.json file gets a file name like it.`,
		Example: "  verdict db export acme acme-policies\n  verdict db export --account acme > acme.json",
	}
	var id string
	addSingleFlag(cmd, &id, "account", "print the account with this `ID`, with every document inline")
	db := addDBFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if id != "" && len(args) == 0 {
			return db.withStore(nil, func(store *policydb.Store) error {
				return dbexport.Account(cmd.Context(), cmd.OutOrStdout(), store, id)
			})
		}
		if id != "" || len(args) != 2 {
			return usageErrorf(cmd, "give SET DIR, or --account ID, and no other argument")
		}
		return db.withStore(nil, func(store *policydb.Store) error {
			policies, err := readExisting(cmd, store, args[0])
			if err != nil {
				return err
			}
			files, err := dbexport.Write(args[1], policies)
			if err != nil {
				return err
			}
			for i, p := range policies {
				if files[i] != p.Name {
					fmt.Fprintf(cmd.ErrOrStderr(), "the policy %q is in the file %q\n", p.Name, files[i])
				}
			}
			return nil
		})
	}
	return cmd
}

func readExisting(cmd *cobra.Command, store *policydb.Store, set string) ([]policydb.Policy, error) {
	policies, _, err := store.Read(cmd.Context(), set)
	if err == nil && len(policies) == 0 {
		return nil, fmt.Errorf("there is no set %q; 'verdict db list' shows them", set)
	}
	return policies, err
}
