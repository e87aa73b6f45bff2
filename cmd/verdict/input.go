package main

import (
	"errors"
	"io"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
	"github.com/verdict/verdict/policydir"
)

// stdinName is what messages call the argument "-".
const stdinName = "<stdin>"

// An input reads the files that a call names, in the way that its flags say.
// An error from its methods that has a place is a [verdict.Problems] to
// [errors.As], and is printed with its lines when a command returns it.
type input struct {
	cmd *cobra.Command

	encoding       string
	dialect        string
	maxSize        size
	actionSetsFile string

	actionSets map[string][]string
	stdinUsed  bool
	embedded   embedded
	contents   map[string][]byte // of the files read, to show the lines of problems

	// An input prints each warning about a folder as it arises, unless it is to
	// keep them for a report. It then looks for doubtful attachments too.
	keepWarnings bool
	warnings     verdict.Problems
}

// newInput adds --encoding, --dialect and --max-size to cmd.
func newInput(cmd *cobra.Command) *input {
	in := &input{cmd: cmd, encoding: "utf-8", maxSize: source.MaxPolicySize, contents: map[string][]byte{}}
	addChoiceFlag(cmd, &in.encoding, "encoding", "encoding of files without a byte-order mark", "utf-8", "gb18030", "gbk")
	addChoiceFlag(cmd, &in.dialect, "dialect", "refuse policies of any dialect but this",
		string(verdict.Alibaba), string(verdict.Tencent), string(verdict.JDCloud), string(verdict.AWS))
	cmd.Flags().Var(&in.maxSize, "max-size", "refuse a policy that is larger than this")
	in.addEmbeddedFlags()
	return in
}

// withActionSets adds --action-sets, for a command that compiles.
func (in *input) withActionSets() *input {
	addSingleFlag(in.cmd, &in.actionSetsFile, "action-sets", "JSON `FILE` of Tencent's permid/N sets, as {\"N\": [\"cos:Get*\"]}")
	return in
}

func (in *input) reader() source.Reader {
	r := source.Reader{MaxSize: int(in.maxSize)}
	if in.encoding == "gb18030" || in.encoding == "gbk" {
		r.Decode = decodeGB18030
	}
	return r
}

// open opens a file, or standard input for "-", and says what to call it.
func (in *input) open(arg string) (name string, r io.ReadCloser, err error) {
	if arg == "" {
		return `""`, nil, errors.New("the name is empty")
	}
	if p, ok := in.embedded.peeked[arg]; ok {
		delete(in.embedded.peeked, arg)
		return p.name, p, nil
	}
	if arg != "-" {
		r, err = os.Open(arg)
		return arg, r, err
	}
	if in.stdinUsed {
		return stdinName, nil, errors.New(`"-" is given twice`)
	}
	in.stdinUsed = true
	return stdinName, io.NopCloser(in.cmd.InOrStdin()), nil
}

// read reads a file, or standard input for "-".
func (in *input) read(arg string) source.File {
	name, r, err := in.open(arg)
	if err != nil {
		return source.Unreadable(name, err)
	}
	defer r.Close()
	f := in.reader().Read(name, r)
	in.contents[name] = f.Data
	return f
}

// files reads the policy files that args name, without parsing them. Each Name
// is a path that opens the file, or stdinName. Data is the file's bytes, but
// for --encoding. A file that cannot be read is returned too, with its Err,
// which parse reports. Attachments files and suites are passed over, since a
// shell's "policies/*.json" names them too.
//
// The error is about folders and their attachments, or says that there were
// only suites. The files are returned in spite of it, for commands that report
// all that they can.
func (in *input) files(args []string) ([]source.Policy, error) {
	files, suites, problems := in.readAll(args)
	if len(files) == 0 {
		problems = append(problems, suites...)
	}
	return files, in.fail(publicProblems(problems))
}

// readAll reads what args name. It returns a problem for each suite that is named
// outright apart from the others, since not every command minds those.
func (in *input) readAll(args []string) (files []source.Policy, suites, problems source.Problems) {
	for _, arg := range args {
		switch {
		case isFolder(arg):
			found, wrong := in.readFolder(arg)
			files, problems = append(files, found...), append(problems, wrong...)
		case isAttachments(arg):
			f := in.read(arg)
			problems = append(problems, source.CheckAttachments(f)...)
			if in.keepWarnings {
				in.warn(source.DoubtfulNames(f)...)
			}
		default:
			if f := in.read(arg); suite.Is(f) {
				suites = append(suites, source.Problem{File: f.Name, Code: "no-policy",
					Message: "this is a test suite, not a policy; 'verdict test' runs it"})
			} else {
				files = append(files, source.Policy{File: f})
			}
		}
	}
	return files, suites, problems
}

func (in *input) readFolder(dir string) ([]source.Policy, source.Problems) {
	snapshot := in.reader().Snapshot(source.Dir(dir))
	for _, f := range snapshot.Files() {
		in.contents[f.Name] = f.Data
	}
	in.warn(snapshot.PassedOver()...)
	if in.keepWarnings {
		in.warn(snapshot.DoubtfulAttachments()...)
	}
	return snapshot.Without(suite.Is).Policies()
}

func isFolder(arg string) bool {
	info, err := os.Stat(arg)
	return arg != "-" && err == nil && info.IsDir()
}

func isAttachments(arg string) bool { return source.IsAttachments(filepath.ToSlash(arg)) }

// parseOptions returns what the flags ask of parsing.
func (in *input) parseOptions() []verdict.ParseOption {
	opts := []verdict.ParseOption{verdict.WithEnvelopes(), verdict.WithMaxSize(int(in.maxSize))}
	if in.dialect != "" {
		opts = append(opts, verdict.WithDialect(verdict.Dialect(in.dialect)))
	}
	return opts
}

// parse parses one of the files, by the flags.
func (in *input) parse(f source.Policy) (*verdict.Policy, error) {
	if f.Err != nil {
		return nil, in.fail(publicProblems(source.Problems{*f.Err}))
	}
	policy, err := verdict.Parse(f.Data, append(in.parseOptions(), verdict.WithName(f.Name))...)
	if err != nil {
		return nil, in.fail(problemsOf(err))
	}
	policy.AttachedTo = f.AttachedTo
	return policy, nil
}

// policies parses the policies that args name: all of them, or none.
func (in *input) policies(args []string) ([]*verdict.Policy, error) {
	for _, arg := range args {
		if isAttachments(arg) && !isFolder(arg) {
			return nil, usageErrorf(in.cmd, "%s is not a policy; name its folder, so that it takes effect", arg)
		}
	}
	var policies []*verdict.Policy
	var problems verdict.Problems
	for _, arg := range args {
		if in.isEmbedded(arg) {
			policy, err := in.parseEmbedded(arg, in.parseOptions()...)
			policies, problems = append(policies, policy), append(problems, problemsOf(err)...)
			continue
		}
		// Whoever names a suite may expect its policies to count.
		files, suites, wrong := in.readAll([]string{arg})
		problems = append(problems, publicProblems(append(wrong, suites...))...)
		for _, f := range files {
			policy, err := in.parse(f)
			policies, problems = append(policies, policy), append(problems, problemsOf(err)...)
		}
	}
	if problems != nil {
		return nil, &inputError{in, problems}
	}
	return policies, nil
}

// compileOptions returns what the flags ask of compiling.
func (in *input) compileOptions() ([]verdict.Option, error) {
	if in.actionSetsFile == "" {
		return nil, nil
	}
	if in.actionSets == nil {
		doc := source.ReadDoc(in.read(in.actionSetsFile), 1)
		var sets map[string][]string
		if doc.OK() {
			sets = suite.ReadActionSets(doc, doc.Root)
		}
		if !doc.OK() {
			return nil, in.fail(publicProblems(doc.TakeProblems()))
		}
		in.actionSets = sets
	}
	return []verdict.Option{verdict.WithActionSets(in.actionSets)}, nil
}

// compile compiles the policies that args name.
func (in *input) compile(args []string) (*verdict.Set, error) {
	opts, err := in.compileOptions()
	if err != nil {
		return nil, err
	}
	policies, err := in.policies(args)
	if err != nil {
		return nil, err
	}
	set, err := verdict.Compile(policies, opts...)
	return set, in.fail(problemsOf(err))
}

// watchOptions returns what the flags ask of [policydir.Watch].
func (in *input) watchOptions() ([]policydir.Option, error) {
	compile, err := in.compileOptions()
	return []policydir.Option{
		policydir.OnWarning(func(p verdict.Problem) {
			slog.New(slog.NewTextHandler(in.cmd.ErrOrStderr(), nil)).Warn("a file is passed over", "problem", p.Error())
		}),
		policydir.WithDecoder(in.reader().Decode),
		policydir.WithParseOptions(in.parseOptions()...),
		policydir.WithCompileOptions(compile...),
	}, err
}
