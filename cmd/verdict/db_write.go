package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/dbexport"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/policydb"
)

// A dbWriter is what the commands that write share.
type dbWriter struct {
	cmd        *cobra.Command
	db         *dbFlag
	in         *input.Reader // nil for a command that reads no file
	ifRevision string
	author     string
	keep       uint16
}

func newDBWriter(cmd *cobra.Command) *dbWriter {
	w := &dbWriter{cmd: cmd, db: addDBFlag(cmd)}
	addSingleFlag(cmd, &w.ifRevision, "if-revision", "fail unless it was last changed at revision `N`; 0 if it is new")
	addSingleFlag(cmd, &w.author, "author", "the `NAME` to put in the history (default: $USER)")
	cmd.Flags().Uint16Var(&w.keep, "keep-history", 100, "erase all but the last `N` revisions of what is changed")
	return w
}

func (w *dbWriter) readingFiles(flags ...inputFlags) *dbWriter {
	w.in = addInputFlags(w.cmd, append(flags, actionSetsFlag)...)
	return w
}

func (w *dbWriter) write(scope policydb.Scope, change policydb.Change) error {
	return w.commit(scope, func(store *policydb.Store, with []policydb.Change) (policydb.Revision, error) {
		return store.Write(w.cmd.Context(), append(with, change)...)
	})
}

// A writeFunc makes a write that has the changes which the flags ask for.
type writeFunc func(store *policydb.Store, with []policydb.Change) (policydb.Revision, error)

// commit makes a write, and prints its revision.
func (w *dbWriter) commit(scope policydb.Scope, write writeFunc) error {
	var changes []policydb.Change
	if author := cmp.Or(w.author, os.Getenv("USER")); author != "" {
		changes = append(changes, policydb.By(author))
	}
	if w.ifRevision != "" {
		n, err := strconv.ParseUint(w.ifRevision, 10, 63)
		if err != nil {
			return usageErrorf(w.cmd, "--if-revision %q: want a whole number", w.ifRevision)
		}
		changes = append(changes, scope.IfRevision(policydb.Revision(n)))
	}
	w.db.opts = []policydb.Option{policydb.WithHistory(int(w.keep))}
	return w.db.withStore(w.in, func(store *policydb.Store) error {
		revision, err := write(store, changes)
		if err == nil {
			_, err = fmt.Fprintln(w.cmd.OutOrStdout(), "revision", revision)
		}
		return err
	})
}

// check finds the problems that the store would, but under the names of the files.
func (w *dbWriter) check(files []source.Policy, ofFolder verdict.Problems) error {
	opts, err := w.in.CompileOptions()
	if err != nil {
		return err
	}
	policies, ofFiles := source.ParseAll(files, w.in.ParseOptions()...)
	if err := w.in.Fail(slices.Concat(ofFolder, ofFiles)); err != nil {
		return err
	}
	_, err = verdict.Compile(policies, opts...)
	return w.in.Wrap(err)
}

func newDBPutCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "put SET NAME FILE (--attach NAME... | --everyone)",
		Short: "Add a policy to a set, or replace the one of that name",
		Long: `Add a policy to a set, or replace the one of that name, and print the revision.
FILE may be - for standard input. A policy with an error changes nothing.
With --account or --shared, give only NAME FILE.`,
		Example: "  verdict db put acme office examples/policies/office.json --attach user/ann --attach group/staff",
	}
	w, to := newDBWriter(cmd).readingFiles(embeddedFlags), addDBScope(cmd)
	var policy policydb.Policy
	argsBeforeAttach := 0
	cmd.Flags().Func("attach", "the policy counts for callers who go by `NAME`; repeat it, or give several names", func(name string) error {
		if policy.AttachedTo == nil {
			argsBeforeAttach = cmd.Flags().NArg()
		}
		policy.AttachedTo = append(policy.AttachedTo, name)
		return nil
	})
	cmd.Flags().BoolVar(&policy.Everyone, "everyone", false, "the policy counts for every caller")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		// Further words are names only if they follow --attach, and not if a
		// shell has made several files of FILE.
		if argsBeforeAttach == 3 {
			args, policy.AttachedTo = args[:3], append(policy.AttachedTo, args[3:]...)
		}
		scope, rest, err := to.take(args, "NAME", "FILE")
		switch {
		case err != nil:
			return err
		case to.isSet() && policy.Everyone == (policy.AttachedTo != nil):
			return usageErrorf(cmd, "say whom the policy counts for, with either --attach NAME or --everyone")
		case !to.isSet() && (policy.Everyone || policy.AttachedTo != nil):
			return usageErrorf(cmd, "--attach and --everyone are for a set; an account's file says who has a policy")
		}
		file, err := w.in.ReadPolicy(rest[1])
		if err != nil {
			return err
		}
		if err := w.check([]source.Policy{{File: file}}, nil); err != nil {
			return err
		}
		policy.Name, policy.Text = rest[0], file.Data
		if !to.isSet() {
			return w.write(scope, scope.PutPolicy(policy.Name, policy.Text))
		}
		if err := w.write(scope, policydb.Put(args[0], policy)); err != nil {
			return err
		}
		for _, name := range policy.AttachedTo {
			if doubt := source.DoubtAboutName(name); doubt != "" {
				fmt.Fprintf(cmd.ErrOrStderr(), "warning: --attach: names are compared exactly, and %s %s\n", words.Quote(name), doubt)
			}
		}
		return nil
	}
	return cmd
}

func newDBDeleteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delete SET (NAME | --all)",
		Short: "Remove a policy from a set",
		Long: `Remove a policy from a set, and print the revision. It is an error if there is
none of that name. With --account or --shared, NAME is policy/NAME, user/NAME,
group/NAME or role/NAME, and nothing may still use it.`,
		Example: "  verdict db delete acme office",
	}
	w, from := newDBWriter(cmd), addDBScope(cmd)
	all := cmd.Flags().Bool("all", false, "remove every policy of the set")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if scope, rest, err := from.take(args, "NAME"); err == nil && !*all {
			return w.write(scope, scope.Delete(rest[0]))
		}
		scope, _, err := from.take(args)
		if err != nil || !*all {
			return usageErrorf(cmd, "give SET NAME, or SET --all")
		}
		err = w.db.withStore(nil, func(store *policydb.Store) (err error) {
			if from.isSet() {
				_, err = readExisting(cmd, store, args[0])
			} else if !from.shared {
				err = dbexport.NeedAccount(cmd.Context(), store, from.account)
			}
			return err
		})
		if err != nil && !errors.Is(err, policydb.ErrDamaged) {
			return err
		}
		return w.write(scope, scope.Clear())
	}
	return cmd
}

func newDBImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import (SET DIR | ACCOUNT)",
		Short: "Replace a set with a folder of policies, or an account with its file",
		Long: `Replace a set with a folder of policies, in one transaction, and print the
revision. Each policy is named by its path in the folder, and attached as the
folder's attachments.json says. If anything in the folder is wrong, nothing changes.

An account's file replaces the account that has its id. The shared policies that
it attaches must be there: see 'verdict db put --shared'.`,
		Example: "  verdict db import acme examples/deploy/policies\n  verdict db import examples/account/acme.json",
	}
	w := newDBWriter(cmd).readingFiles()
	everyone := cmd.Flags().Bool("everyone", false, "policies that no attachments.json governs count for every caller")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 1 && !input.IsFolder(args[0]) && !*everyone {
			a, err := w.in.ReadAccount(args[0])
			if err != nil {
				return err
			}
			return w.write(policydb.Account(a.ID), policydb.PutAccount(a))
		}
		if err := wantArgs("SET", "DIR")(cmd, args); err != nil {
			return err
		}
		if !input.IsFolder(args[1]) {
			return usageErrorf(cmd, "%s is not a folder; 'verdict db put' takes a policy's file, "+
				"and an account's is imported without SET", words.Quote(args[1]))
		}
		files, problems := w.in.ReadFolder(args[1])
		if err := w.check(files, problems); err != nil {
			return err
		}
		var policies []policydb.Policy
		for _, f := range files {
			if f.ListedIn == "" && !*everyone {
				return fmt.Errorf("%s: no attachments.json says whom this policy counts for; add one, or give --everyone", f.Name)
			}
			policies = append(policies, policydb.Policy{Name: f.Path, Text: f.Data, AttachedTo: f.AttachedTo, Everyone: f.AttachedTo == nil})
		}
		return w.write(policydb.Set(args[0]), policydb.Replace(args[0], policies...))
	}
	return cmd
}
