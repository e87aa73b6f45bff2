// Package input reads the files that a call of the command names: policies, folders of
// them, standard input, and the policies inside Terraform, templates and exports.
package input

import (
	"errors"
	"io"
	"iter"
	"log/slog"
	"maps"
	"os"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
	"github.com/verdict/verdict/policydir"
)

// stdinName is what messages call the argument "-".
const stdinName = "<stdin>"

// Streams are the standard input and error of a call.
type Streams interface {
	InOrStdin() io.Reader
	ErrOrStderr() io.Writer
}

// A Reader reads the files of one call. Set its fields before its first use. An
// error that has a place is a [verdict.Problems] to [errors.As].
type Reader struct {
	Streams

	Encoding   string // of files without a byte-order mark
	Dialect    string // the only one that is accepted, if any
	MaxSize    int
	ActionSets string   // a file's name
	Shared     []string // the policies that accounts attach as shared/NAME
	Embedded   iac.Reader

	// KeepWarnings collects the warnings about folders, and those about doubtful
	// attachments too, for a report. Without it each is printed as it arises.
	KeepWarnings bool
	Warnings     verdict.Problems

	compileOptions  []verdict.Option
	stdinUsed       bool
	contents        map[string][]byte // of the files read, to show the lines of problems
	peeked          map[string]peeked // by argument; a pipe cannot be opened twice
	loaded          map[string]*iac.File
	found           map[string]*iac.Found
	refused         map[string]bool // the files in which policies could not be looked for
	metAnotherCloud bool            // some resource with a policy is not of AWS
}

// NewReader returns a Reader with the default settings.
func NewReader(streams Streams) *Reader {
	return &Reader{
		Streams:  streams,
		Encoding: "utf-8",
		MaxSize:  source.MaxPolicySize,
		Embedded: iac.Reader{Vars: map[string]string{}, Getenv: os.LookupEnv},
		contents: map[string][]byte{},
		peeked:   map[string]peeked{},
		loaded:   map[string]*iac.File{},
		found:    map[string]*iac.Found{},
		refused:  map[string]bool{},
	}
}

// Source returns the size limit and the decoder that the settings ask for.
func (in *Reader) Source() source.Reader {
	r := source.Reader{MaxSize: in.MaxSize}
	if in.Encoding == "gb18030" || in.Encoding == "gbk" {
		r.Decode = decodeGB18030
	}
	return r
}

// ParseOptions returns what the settings ask of parsing.
func (in *Reader) ParseOptions() []verdict.ParseOption {
	opts := []verdict.ParseOption{verdict.WithEnvelopes(), verdict.WithMaxSize(in.MaxSize)}
	if in.Dialect != "" {
		opts = append(opts, verdict.WithDialect(verdict.Dialect(in.Dialect)))
	}
	return opts
}

// CompileOptions returns what the settings ask of compiling, or nil if that is nothing.
func (in *Reader) CompileOptions() ([]verdict.Option, error) {
	if in.ActionSets != "" && in.compileOptions == nil {
		sets, err := suite.ParseActionSets(in.Read(in.ActionSets))
		if err != nil {
			return nil, in.Wrap(err)
		}
		in.compileOptions = []verdict.Option{verdict.WithActionSets(sets)}
	}
	return in.compileOptions, nil
}

// WatchOptions returns what the settings ask of [policydir.Watch].
func (in *Reader) WatchOptions() ([]policydir.Option, error) {
	compile, err := in.CompileOptions()
	log := slog.New(slog.NewTextHandler(in.ErrOrStderr(), nil))
	return []policydir.Option{
		policydir.OnWarning(func(p verdict.Problem) { log.Warn("a file is passed over", "problem", p.Error()) }),
		policydir.WithDecoder(in.Source().Decode),
		policydir.WithParseOptions(in.ParseOptions()...),
		policydir.WithCompileOptions(compile...),
	}, err
}

// Open opens a file, or standard input for "-", and says what to call it.
func (in *Reader) Open(arg string) (name string, r io.ReadCloser, err error) {
	if p, ok := in.peeked[arg]; ok {
		delete(in.peeked, arg)
		return p.name, p, nil
	}
	switch {
	case arg == "":
		return `""`, nil, errors.New("the name is empty")
	case arg != "-":
		r, err = os.Open(arg)
		return arg, r, err
	case in.stdinUsed:
		return stdinName, nil, errors.New(`"-" is given twice`)
	}
	in.stdinUsed = true
	return stdinName, io.NopCloser(in.InOrStdin()), nil
}

// Read reads a file, or standard input for "-".
func (in *Reader) Read(arg string) source.File {
	name, r, err := in.Open(arg)
	if err != nil {
		return source.Unreadable(name, err)
	}
	defer r.Close()
	f := in.Source().Read(name, r)
	in.contents[name] = f.Data
	return f
}

// Names returns the names of the files that Read and ReadFolder have read.
func (in *Reader) Names() iter.Seq[string] { return maps.Keys(in.contents) }

// Contents returns what was read under a name. A file that another package read is
// read again.
func (in *Reader) Contents(name string) []byte {
	if data, ok := in.contents[name]; ok || !isRegular(name) {
		return data
	}
	f, err := os.Open(name)
	if err != nil {
		return nil
	}
	defer f.Close()
	r := in.Source()
	r.MaxSize = max(r.MaxSize, 16<<20)
	return r.Read(name, f).Data
}

// Lines decodes a file and splits it as positions count its lines.
func Lines(data []byte) []string {
	doc, _ := jsontree.Read(data, 0)
	return strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(doc.Text), "\n")
}

// IsFolder reports whether an argument names a folder.
func IsFolder(arg string) bool {
	info, err := os.Stat(arg)
	return arg != "-" && err == nil && info.IsDir()
}

func isRegular(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular()
}
