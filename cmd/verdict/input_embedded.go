package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// embedded is the part of an input that reads the policies inside other files.
type embedded struct {
	reader iac.Reader
	peeked map[string]peeked // by argument; a pipe cannot be opened twice
	files  map[string]*iac.File
	found  map[string]*iac.Found
	used   bool // some such file has been read
	failed bool // some file could not be read, and may have a use for any --var
}

// A peeked is a file that is open, and whose first bytes have been put back.
type peeked struct {
	name string
	io.Reader
	io.Closer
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

func (in *input) addEmbeddedFlags() {
	cmd, e := in.cmd, &in.embedded
	e.peeked, e.files, e.found = map[string]peeked{}, map[string]*iac.File{}, map[string]*iac.Found{}
	e.reader = iac.Reader{Vars: map[string]string{}, Getenv: os.LookupEnv}
	if name := cmd.Name(); name == "fmt" || name == "serve" || name == "import" {
		return // they take only files that are policies
	}
	cmd.Flags().Var(varsFlag(e.reader.Vars), "var", "give a Terraform variable, a template's parameter or an unknown reference; repeat it")
	cmd.Flags().StringArrayVar(&e.reader.VarFiles, "var-file", nil, "read Terraform variables from `FILE`; repeat it")
	addSingleFlag(cmd, &e.reader.Root, "root", "the `DIR` that Terraform's file() and modules stay in (default: the file's own)")

	// Only at its end has a call surely read all of its files.
	run := cmd.RunE
	if run == nil {
		return // the command calls checkVars itself, before it changes anything
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		err := run(cmd, args)
		if err == nil || errors.Is(err, errNo) && !e.failed {
			return cmp.Or(in.checkVars(), err)
		}
		return err
	}
}

// checkVars refuses a --var that no file has had a use for. After such a typo a
// default has counted, so the answer must not stand.
func (in *input) checkVars() error {
	if unused := in.embedded.reader.UnusedVars(); len(unused) > 0 {
		return usageErrorf(in.cmd, "--var: the files do not declare or refer to %s", words.SomePlain(unused))
	}
	return nil
}

// hasFixedLimit reports whether p is about a limit that --max-size does not change.
func (e *embedded) hasFixedLimit(p verdict.Problem) bool {
	return e.used && !strings.HasPrefix(p.Message, "the document ")
}

func splitAddress(arg string) (file, address string, ok bool) {
	return iac.SplitName(arg, func(file string) bool {
		info, err := os.Stat(file)
		return file == "-" || err == nil && (file == arg || !info.IsDir())
	})
}

// isEmbedded reports whether arg is FILE#ADDRESS, or a file in which policies are to be found.
func (in *input) isEmbedded(arg string) bool {
	if _, _, ok := splitAddress(arg); ok {
		return true
	}
	if in.embedded.files[arg] != nil {
		return true
	}
	if isFolder(arg) || isAttachments(arg) {
		return false
	}
	name, r, err := in.open(arg)
	if err != nil {
		return false // whoever opens it next reports this
	}
	var head bytes.Buffer
	// After an error the file stays open, and the next read meets it again.
	if n, err := head.ReadFrom(io.LimitReader(r, iac.SniffSize)); err == nil && n < iac.SniffSize {
		r.Close() // a call may name thousands of files
		r = io.NopCloser(strings.NewReader(""))
	}
	in.embedded.peeked[arg] = peeked{name, io.MultiReader(bytes.NewReader(head.Bytes()), r), r}
	return iac.Sniff(name, head.Bytes()) != iac.OtherFormat || iac.IsArchive(head.Bytes())
}

// load reads a file once.
func (in *input) load(arg string) (*iac.File, error) {
	e := &in.embedded
	if f := e.files[arg]; f != nil {
		return f, nil
	}
	e.used, e.reader.Decode = true, in.reader().Decode
	name, r, err := in.open(arg)
	if err != nil {
		return nil, publicProblems(source.Problems{*source.Unreadable(name, err).Err})
	}
	defer r.Close()
	f, err := iac.Load(name, r, e.reader.Decode)
	if e.files[arg] = f; err == nil && arg == "-" && len(f.Text) <= iac.MaxSourceSize {
		in.contents[name] = []byte(f.Text)
	}
	return f, err
}

// find returns the policies in a file, or the one that FILE#ADDRESS names.
func (in *input) find(arg string) (*iac.Found, error) {
	e := &in.embedded
	file, address, hasAddress := splitAddress(arg)
	f, err := in.load(file)
	if err != nil {
		return nil, err
	}
	var one *iac.Policy
	if iac.IsPointer(address) {
		one, err = e.reader.Point(f, address)
		return &iac.Found{File: f.Name, Policies: []*iac.Policy{one}}, err
	}
	if e.found[file] == nil {
		if e.found[file], err = e.reader.Read(f); err != nil {
			return nil, err
		}
	}
	if !hasAddress {
		return e.found[file], nil
	}
	one, err = e.found[file].One(address)
	return &iac.Found{File: f.Name, Policies: []*iac.Policy{one}}, err
}

// search returns the policies in a tree. The error does not make them useless.
func (in *input) search(dir string) ([]*iac.Found, error) {
	in.embedded.used, in.embedded.reader.Decode = true, in.reader().Decode
	shown := newProgress(in.cmd.ErrOrStderr(), "files")
	defer shown.clear()
	return in.embedded.reader.Search(dir, shown.update)
}

// parseEmbedded parses the one policy that arg names.
func (in *input) parseEmbedded(arg string, opts ...verdict.ParseOption) (*verdict.Policy, error) {
	found, err := in.find(arg)
	if err != nil {
		return nil, err
	}
	one := found.Policies
	if _, _, hasAddress := splitAddress(arg); !hasAddress {
		p, err := found.One("")
		if err != nil {
			return nil, err
		}
		one = []*iac.Policy{p}
	}
	return one[0].Parse(opts...)
}

// readPolicy is read for a command that keeps a policy's text. It writes an embedded
// policy out, with the version that its resource's type may have implied.
func (in *input) readPolicy(arg string) (source.File, error) {
	if !in.isEmbedded(arg) {
		return in.read(arg), in.checkVars()
	}
	policy, err := in.parseEmbedded(arg, in.parseOptions()...)
	if err != nil {
		return source.File{}, in.fail(problemsOf(err))
	}
	data, err := json.MarshalIndent(policy, "", "  ")
	return source.File{Name: policy.Name, Data: data}, cmp.Or(err, in.checkVars())
}

// embeddedInSuite is the Embedded of a suite.Config.
func (in *input) embeddedInSuite(dir, path string) any {
	// Only the file's part is a path: an address may have slashes and dots.
	beside := func(file string) string {
		if filepath.IsAbs(file) {
			return file
		}
		if file = filepath.Join(dir, filepath.FromSlash(file)); file == "-" {
			return "./-"
		}
		return file
	}
	file, address, hasAddress := iac.SplitName(path, func(file string) bool {
		info, err := os.Stat(beside(file))
		return err == nil && (file == path || !info.IsDir())
	})
	arg := beside(file)
	if hasAddress {
		arg = fmt.Sprintf("%s#%s", arg, address)
	} else if info, err := os.Stat(arg); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	if in.isEmbedded(arg) {
		return func(opts ...verdict.ParseOption) (*verdict.Policy, error) { return in.parseEmbedded(arg, opts...) }
	}
	if _, r, err := in.open(arg); err == nil {
		r.Close() // the suite's loader opens it again
	}
	return nil
}
