package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/verdict/verdict/cmd/verdict/internal/dburl"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/policydb"
)

// dbVariable keeps a password off the command line, where other users can see it.
const dbVariable = "VERDICT_DB"

// A dbFlag is --db. Unlike a single it refuses nothing while flags are parsed,
// because that error would quote the URL.
type dbFlag struct {
	cmd   *cobra.Command
	given []string
	opts  []policydb.Option
}

func addDBFlag(cmd *cobra.Command) *dbFlag {
	f := &dbFlag{cmd: cmd}
	cmd.Flags().Func("db", "the database's postgres:// or mysql:// `URL` (default: $"+dbVariable+")", func(url string) error {
		f.given = append(f.given, url)
		return nil
	})
	cmd.PreRunE = refuseStrayURL
	return f
}

// refuseStrayURL keeps a URL from being taken for a set or a file, whose name
// would be printed or stored with the password in it.
func refuseStrayURL(cmd *cobra.Command, args []string) error {
	values := slices.Clone(args)
	cmd.Flags().Visit(func(f *pflag.Flag) { values = append(values, f.Value.String()) })
	if slices.ContainsFunc(values, dburl.Is) {
		return usageErrorf(cmd, "the URL of a database goes after --db, or in %s", dbVariable)
	}
	return nil
}

// named reports whether the flag or the variable names a database.
func (f *dbFlag) named() bool { return f.given != nil || os.Getenv(dbVariable) != "" }

// open connects to the database. The store checks policies as in's flags say;
// in may be nil.
func (f *dbFlag) open(in *input.Reader) (store *policydb.Store, closeDB func(), err error) {
	switch {
	case !f.named():
		return nil, nil, usageErrorf(f.cmd, "name the database with --db URL or %s", dbVariable)
	case len(f.given) > 1:
		return nil, nil, usageErrorf(f.cmd, "--db is given twice")
	}
	opts := slices.Clip(f.opts)
	if in != nil {
		compile, err := in.CompileOptions()
		if err != nil {
			return nil, nil, err
		}
		opts = append(opts, policydb.WithParseOptions(in.ParseOptions()...), policydb.WithCompileOptions(compile...))
	}
	from, url := dbVariable, os.Getenv(dbVariable)
	if f.given != nil {
		from, url = "--db", f.given[0]
	}
	db, engine, err := dburl.Open(f.cmd.Context(), url)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", from, err)
	}
	store, err = policydb.New(db, engine, opts...)
	return store, func() { db.Close() }, err
}
