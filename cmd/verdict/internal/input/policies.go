package input

import (
	"cmp"
	"encoding/json"
	"path/filepath"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
)

// Files reads the policy files that args name, without parsing them. A file that
// cannot be read is returned too, with its Err. Attachments files and suites are
// passed over, since a shell's "policies/*.json" names them too.
//
// The problems are about folders and their attachments, or say that there were only
// suites. The files are returned in spite of them.
func (in *Reader) Files(args []string) ([]source.Policy, verdict.Problems) {
	files, suites, problems := in.readAll(args...)
	if len(files) == 0 {
		problems = append(problems, suites...)
	}
	return files, problems
}

// readAll reads what args name. It returns a problem for each suite that is named
// outright apart from the others, since not every command minds those.
func (in *Reader) readAll(args ...string) (files []source.Policy, suites, problems verdict.Problems) {
	for _, arg := range args {
		if IsFolder(arg) {
			found, wrong := in.ReadFolder(arg)
			files = append(files, found...)
			problems = append(problems, wrong...)
			continue
		}
		switch f := in.Read(arg); {
		case isAttachments(arg):
			problems = append(problems, source.CheckAttachments(f)...)
			if in.KeepWarnings {
				in.warn(source.DoubtfulNames(f)...)
			}
		case suite.Is(f):
			const message = "this is a test suite, not a policy; 'verdict test' runs it"
			suites = append(suites, source.FileError(f.Name, source.CodeNoPolicy, message))
		default:
			files = append(files, source.Policy{File: f})
		}
	}
	return files, suites, problems
}

func isAttachments(arg string) bool { return source.IsAttachments(filepath.ToSlash(arg)) }

// ReadFolder is [Reader.Files] for one folder.
func (in *Reader) ReadFolder(dir string) ([]source.Policy, verdict.Problems) {
	snapshot := in.Source().Snapshot(source.Dir(dir))
	for _, f := range snapshot.Files() {
		in.contents[f.Name] = f.Data
	}
	in.warn(snapshot.PassedOver()...)
	if in.KeepWarnings {
		in.warn(snapshot.DoubtfulAttachments()...)
	}
	return snapshot.Without(suite.Is).Policies()
}

// warn reports what is doubtful in a folder, once.
func (in *Reader) warn(warnings ...verdict.Problem) {
	for _, p := range warnings {
		if slices.Contains(in.Warnings, p) {
			continue
		}
		in.Warnings = append(in.Warnings, p)
		if !in.KeepWarnings {
			terminal.PrintProblem(in.ErrOrStderr(), p, nil)
		}
	}
}

// Parse parses one file.
func (in *Reader) Parse(f source.Policy) (*verdict.Policy, error) {
	policy, err := f.Parse(in.ParseOptions()...)
	return policy, in.Wrap(err)
}

// Policies parses the policies that args name: all of them, or none.
func (in *Reader) Policies(args []string) ([]*verdict.Policy, error) {
	var policies []*verdict.Policy
	var problems verdict.Problems
	for _, arg := range args {
		if err := in.refuseAccount(arg); err != nil {
			return nil, err
		}
		switch {
		case isAttachments(arg) && !IsFolder(arg):
			return nil, UsageError(arg + " is not a policy; name its folder, so that it takes effect")
		case in.IsEmbedded(arg):
			policy, err := in.parseEmbedded(arg, in.ParseOptions()...)
			policies = append(policies, policy)
			problems = append(problems, source.ProblemsOf(err)...)
		default:
			// Whoever names a suite may expect its policies to count.
			files, suites, ofFolder := in.readAll(arg)
			parsed, ofFiles := source.ParseAll(files, in.ParseOptions()...)
			policies = append(policies, parsed...)
			problems = append(problems, slices.Concat(ofFolder, suites, ofFiles)...)
		}
	}
	if problems != nil {
		return nil, in.Fail(problems)
	}
	return policies, nil
}

// Compile compiles the policies that args name.
func (in *Reader) Compile(args []string) (*verdict.Set, []*verdict.Policy, error) {
	opts, err := in.CompileOptions()
	if err != nil {
		return nil, nil, err
	}
	policies, err := in.Policies(args)
	if err != nil {
		return nil, nil, err
	}
	set, err := verdict.Compile(policies, opts...)
	return set, policies, in.Wrap(err)
}

// ReadPolicy is Read for a command that keeps a policy's text. It writes an embedded
// policy out, with the version that its resource's type may have implied.
func (in *Reader) ReadPolicy(arg string) (source.File, error) {
	if !in.IsEmbedded(arg) {
		return in.Read(arg), in.CheckVars()
	}
	policy, err := in.parseEmbedded(arg, in.ParseOptions()...)
	if err != nil {
		return source.File{}, in.Wrap(err)
	}
	data, err := json.MarshalIndent(policy, "", "  ")
	return source.File{Name: policy.Name, Data: data}, cmp.Or(err, in.CheckVars())
}
