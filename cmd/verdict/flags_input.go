package main

import (
	"cmp"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/dialect"
)

// An inputFlags adds flags that only some of the commands that read files have.
type inputFlags func(*cobra.Command, *input.Reader)

// addInputFlags adds the flags that say how files are read, and returns their reader.
func addInputFlags(cmd *cobra.Command, more ...inputFlags) *input.Reader {
	in := input.NewReader(cmd)
	addChoiceFlag(cmd, &in.Encoding, "encoding", "encoding of files without a byte-order mark", "utf-8", "gb18030", "gbk")
	addChoiceFlag(cmd, &in.Dialect, "dialect", "refuse policies of any dialect but this", dialect.Names()...)
	cmd.Flags().Var((*size)(&in.MaxSize), "max-size", "refuse a policy that is larger than this")
	for _, add := range more {
		add(cmd, in)
	}
	return in
}

// actionSetsFlag is for a command that compiles.
func actionSetsFlag(cmd *cobra.Command, in *input.Reader) {
	addSingleFlag(cmd, &in.ActionSets, "action-sets", "JSON `FILE` of Tencent's permid/N sets, as {\"N\": [\"cos:Get*\"]}")
}

// sharedFlag is for a command that reads an account.
func sharedFlag(cmd *cobra.Command, in *input.Reader) {
	cmd.Flags().StringArrayVar(&in.Shared, "shared", nil,
		"a `POLICY` that the account attaches as shared/NAME, named for its file; may be repeated")
}

// embeddedFlags are for a command that takes the policies inside other files.
func embeddedFlags(cmd *cobra.Command, in *input.Reader) {
	cmd.Flags().Var(varsFlag(in.Embedded.Vars), "var",
		"give a Terraform variable, a template's parameter or an unknown reference; repeat it")
	cmd.Flags().StringArrayVar(&in.Embedded.VarFiles, "var-file", nil, "read Terraform variables from `FILE`; repeat it")
	addSingleFlag(cmd, &in.Embedded.Root, "root",
		"the `DIR` that Terraform's file() and modules stay in (default: the file's own)")

	// Only at its end has a call surely read all of its files.
	run := cmd.RunE
	if run == nil {
		return // the command checks the variables itself, before it changes anything
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		err := run(cmd, args)
		if err == nil || errors.Is(err, errNo) {
			return cmp.Or(in.CheckVars(), err)
		}
		return err
	}
}

// A varsFlag is --var, which may be repeated. As in Terraform, the last value counts.
type varsFlag map[string]string

func (varsFlag) String() string { return "" }
func (varsFlag) Type() string   { return "NAME=VALUE" }

func (v varsFlag) Set(text string) error {
	name, value, ok := strings.Cut(text, "=")
	if !ok || name == "" {
		return errors.New("want NAME=VALUE")
	}
	v[strings.TrimPrefix(name, "var.")] = value
	return nil
}

// A catalogFlag is --catalog, which names the files of the user's own services.
type catalogFlag struct{ paths []string }

func addCatalogFlag(cmd *cobra.Command) *catalogFlag {
	f := new(catalogFlag)
	cmd.Flags().StringArrayVar(&f.paths, "catalog", nil,
		"JSON `FILE` of your own services' actions, resources and keys; may be repeated")
	cobra.CheckErr(cmd.MarkFlagFilename("catalog", "json"))
	return f
}

// load returns the clouds' catalogue with the services of the files added.
func (f *catalogFlag) load() (*catalog.Catalog, error) { return catalog.ParseFiles(f.paths...) }
