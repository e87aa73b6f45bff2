package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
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
}

func newDBWriter(cmd *cobra.Command) *dbWriter {
	w := &dbWriter{cmd: cmd, db: addDBFlag(cmd)}
	addSingleFlag(cmd, &w.ifRevision, "if-revision", "fail unless the set is still at revision `N`, as 'list SET --json' gave it; 0 for a new set")
	return w
}

func (w *dbWriter) readingFiles(flags ...inputFlags) *dbWriter {
	w.in = addInputFlags(w.cmd, append(flags, actionSetsFlag)...)
	return w
}

// write makes a change to a set, and prints its revision.
func (w *dbWriter) write(set string, change policydb.Change) error {
	changes := []policydb.Change{change}
	if w.ifRevision != "" {
		n, err := strconv.ParseUint(w.ifRevision, 10, 63)
		if err != nil {
			return usageErrorf(w.cmd, "--if-revision %q: want a whole number", w.ifRevision)
		}
		changes = append(changes, policydb.IfRevision(set, policydb.Revision(n)))
	}
	return w.db.withStore(w.in, func(store *policydb.Store) error {
		revision, err := store.Write(w.cmd.Context(), changes...)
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
FILE may be - for standard input. A policy with an error changes nothing.`,
		Example: "  verdict db put acme office examples/policies/office.json --attach user/ann --attach group/staff",
	}
	w := newDBWriter(cmd).readingFiles(embeddedFlags)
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
		if err := wantArgs("SET", "NAME", "FILE")(cmd, args); err != nil {
			return err
		}
		if policy.Everyone == (policy.AttachedTo != nil) {
			return usageErrorf(cmd, "say whom the policy counts for, with either --attach NAME or --everyone")
		}
		file, err := w.in.ReadPolicy(args[2])
		if err != nil {
			return err
		}
		if err := w.check([]source.Policy{{File: file}}, nil); err != nil {
			return err
		}
		policy.Name, policy.Text = args[1], file.Data
		if err := w.write(args[0], policydb.Put(args[0], policy)); err != nil {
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
		Use:     "delete SET (NAME | --all)",
		Short:   "Remove a policy from a set",
		Long:    "Remove a policy from a set, and print the revision. It is an error if there is none of that name.",
		Example: "  verdict db delete acme office",
	}
	w := newDBWriter(cmd)
	all := cmd.Flags().Bool("all", false, "remove every policy of the set")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) == 2 && !*all:
			return w.write(args[0], policydb.Delete(args[0], args[1]))
		case len(args) != 1 || !*all:
			return usageErrorf(cmd, "give SET NAME, or SET --all")
		}
		err := w.db.withStore(nil, func(store *policydb.Store) error {
			_, err := readExisting(cmd, store, args[0])
			return err
		})
		if err != nil && !errors.Is(err, policydb.ErrDamaged) {
			return err
		}
		return w.write(args[0], policydb.Replace(args[0]))
	}
	return cmd
}

func newDBImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import SET DIR",
		Short: "Replace a set with a folder of policies",
		Long: `Replace a set with a folder of policies, in one transaction, and print the
revision. Each policy is named by its path in the folder, and attached as the
folder's attachments.json says. If anything in the folder is wrong, nothing changes.`,
		Example: "  verdict db import acme examples/deploy/policies",
		Args:    wantArgs("SET", "DIR"),
	}
	w := newDBWriter(cmd).readingFiles()
	everyone := cmd.Flags().Bool("everyone", false, "policies that no attachments.json governs count for every caller")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !input.IsFolder(args[1]) {
			return usageErrorf(cmd, "%s is not a folder; 'verdict db put' takes a file", words.Quote(args[1]))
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
		return w.write(args[0], policydb.Replace(args[0], policies...))
	}
	return cmd
}
