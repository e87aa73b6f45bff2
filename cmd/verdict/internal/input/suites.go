package input

import (
	"bytes"
	"io"
	"os"
	"path/filepath"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
	"github.com/verdict/verdict/verdicttest"
)

// Suites loads the suites that args name, with their policies.
func (in *Reader) Suites(args []string, strict bool, known *catalog.Catalog) ([]verdicttest.Suite, error) {
	compileOptions, err := in.CompileOptions()
	if err != nil {
		return nil, err
	}
	settings := func(config *suite.Config) {
		*config = suite.Config{
			Parse:    in.ParseOptions(),
			Compile:  compileOptions,
			Decode:   in.Source().Decode,
			Open:     in.openSuite,
			Embedded: in.embeddedInSuite,
			Account:  in.wholeAccount,
			Warn:     func(p verdict.Problem) { in.warn(p) },
			Catalog:  known,
			Strict:   strict,
		}
	}
	var suites []verdicttest.Suite
	var problems verdict.Problems
	for _, arg := range args {
		found, err := verdicttest.Load(arg, settings)
		suites = append(suites, found...)
		problems = append(problems, source.ProblemsOf(err)...)
	}
	return suites, in.Fail(problems)
}

// openSuite keeps the bytes of standard input, which cannot be read again to show a
// problem's line.
func (in *Reader) openSuite(arg string) (string, io.ReadCloser, error) {
	name, r, err := in.Open(arg)
	if err != nil || arg != "-" {
		return name, r, err
	}
	data, err := io.ReadAll(io.LimitReader(r, int64(max(suite.MaxSize, in.MaxSize))))
	in.contents[name] = data
	return name, io.NopCloser(io.MultiReader(bytes.NewReader(data), r)), err
}

// embeddedInSuite returns the parser of a policy that a suite names inside another
// file, or nil for an ordinary file.
func (in *Reader) embeddedInSuite(dir, path string) suite.Policy {
	// Only the file's part is a path: an address may have slashes and dots.
	beside := func(file string) string {
		if filepath.IsAbs(file) {
			return file
		}
		file = filepath.Join(dir, filepath.FromSlash(file))
		if file == "-" {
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
		arg += "#" + address
	} else if !isRegular(arg) {
		return nil
	}
	if in.IsEmbedded(arg) {
		return func(opts ...verdict.ParseOption) (*verdict.Policy, error) { return in.parseEmbedded(arg, opts...) }
	}
	if _, r, err := in.Open(arg); err == nil {
		r.Close() // the suite's loader opens it again
	}
	return nil
}
