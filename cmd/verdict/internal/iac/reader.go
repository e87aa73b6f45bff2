package iac

import (
	"maps"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/terraform"
	"github.com/verdict/verdict/internal/envelope"
	"github.com/verdict/verdict/internal/jsontree"
)

// A Reader finds the policies in files of any format. Set its fields before its
// first use.
type Reader struct {
	// Vars has Terraform's variables, a template's parameters, and any other
	// reference that the files leave unknown, such as "aws_s3_bucket.b.arn".
	Vars     map[string]string
	VarFiles []string                    // Terraform's
	Getenv   func(string) (string, bool) // for Terraform's TF_VAR_name; it may be nil
	Root     string                      // the tree that Terraform's file() and modules stay in
	Decode   func([]byte) ([]byte, error)
	Exclude  func(path string) bool // the files and folders that a search leaves out; it may be nil

	trees map[string]*tree // by root
	used  map[string]bool  // of Vars, by templates
}

// Found is what a file holds.
type Found struct {
	File     string
	Policies []*Policy
	Before   []*Policy        // of a plan: as they are before it is applied
	Skipped  verdict.Problems // a warning or a note for each part that is not searched

	stray  located.Place  // the first statement of a file that is not read
	review func() *review // for [Found.ToCheck]; it may be nil
}

func (f *Found) skip(gap *located.Gap) { f.Skipped = append(f.Skipped, gapProblem(gap)) }

// gapProblem reports a part that is in no policy.
func gapProblem(gap *located.Gap) verdict.Problem {
	if gap.Unread {
		return gap.At.Problem(verdict.SeverityWarning, CodeUnread, gap.String())
	}
	return gap.At.Problem(verdict.SeverityNote, CodeUnknown, gap.String())
}

// Read finds the policies in a file. The error is [verdict.Problems].
func (r *Reader) Read(f *File) (*Found, error) {
	found := &Found{File: f.Name}
	switch f.Format {
	case TerraformFormat:
		return r.tree(r.Root).read(f.Name)
	case PlanFormat:
		plan, err := ReadPlan(f)
		if err != nil {
			return nil, err
		}
		found.Policies, found.Before = plan.Policies(false), plan.Policies(true)
		found.review = func() *review { return reviewChanges(found, plan.Changes) }
		if plan.Incomplete != "" {
			found.skip(located.Unread(located.Whole(f.Name), "the plan", "may lack some policies: "+plan.Incomplete, ""))
		}
	case StateFormat:
		state, err := readState(f)
		if err != nil {
			return nil, err
		}
		found.Policies = state.Policies(false)
		found.review = func() *review { return reviewChanges(found, state.Changes) }
	case AccountFormat:
		account, err := ReadAccount(f)
		if err != nil {
			return nil, err
		}
		found.Policies = account.Policies
		found.review = func() *review { return &review{isBoundary: func(p *Policy) bool { return account.boundaries[p] }} }
	case TemplateFormat, YAMLFormat:
		root, err := f.root()
		if err != nil {
			return nil, err
		}
		return r.readTree(f.Name, root)
	default:
		return readPlain(f)
	}
	return found, nil
}

// readPlain reads a file that is one policy in JSON, or a cloud's response with one.
func readPlain(f *File) (*Found, error) {
	if len(f.Text) > terraform.MaxFileSize {
		return nil, fileError(f.Name, located.CodeTooLarge,
			"the file is too large for a policy: the limit is %d MiB", terraform.MaxFileSize>>20)
	}
	whole, faults := jsontree.ReadString(f.Text, jsontree.PolicyDepth)
	doc, faults := envelope.Open(whole, faults)
	var problems verdict.Problems
	for _, fault := range faults {
		problems = append(problems, f.At(fault.Offset).Problem(verdict.SeverityError, fault.Code, fault.Message))
	}
	document := f.Contents()
	switch {
	case problems != nil:
		return nil, problems
	case doc != whole:
		document = located.NewString(f.At(doc.Root.Offset), doc.Compact())
	}
	return alone(f.Name, document)
}

// alone returns a document as the one policy of its file. Anything else is
// refused, and so is not shown.
func alone(file string, document located.Value) (*Found, error) {
	if !hasStatements(document) {
		return nil, fileError(file, "no-policy", `this is not a policy, which has a "Statement", nor a file of a known format`)
	}
	return &Found{File: file, Policies: []*Policy{standalone(file, "", document)}}, nil
}

func (r *Reader) use(name string) {
	if r.used == nil {
		r.used = map[string]bool{}
	}
	r.used[name] = true
}

// UnusedVars returns the names in Vars that mean nothing to any file read so far.
// After a typo, a default would count in silence.
func (r *Reader) UnusedVars() []string {
	unused := slices.DeleteFunc(slices.Sorted(maps.Keys(r.Vars)), func(name string) bool { return r.used[name] })
	for _, t := range r.trees {
		unused = slices.DeleteFunc(unused, t.Used)
	}
	return unused
}
