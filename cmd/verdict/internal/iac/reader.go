package iac

import (
	"cmp"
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

	trees map[string]*terraform.Reader // by root
	used  map[string]bool              // of Vars, by templates
}

// Found is what a file holds.
type Found struct {
	File     string
	Policies []*Policy
	Before   []*Policy        // of a plan: as they are before it is applied
	Skipped  verdict.Problems // a warning or a note for each part that is not searched
}

func (f *Found) skip(gap *located.Gap) {
	problem := new(Policy).gapProblem(gap, gap.String())
	f.Skipped = append(f.Skipped, problem)
}

// Read finds the policies in a file. The error is [verdict.Problems].
func (r *Reader) Read(f *File) (*Found, error) {
	found := &Found{File: f.Name}
	switch f.Format {
	case TerraformFormat:
		return r.readTerraform(r.terraform(r.Root), f.Name)
	case PlanFormat:
		plan, err := ReadPlan(f)
		if err != nil {
			return nil, err
		}
		found.Policies, found.Before = plan.Policies(false), plan.Policies(true)
		if plan.Incomplete != "" {
			found.skip(&located.Gap{At: located.Whole(f.Name), What: "the plan", Why: "may lack some policies: " + plan.Incomplete, Unread: true})
		}
	case StateFormat:
		var err error
		if found.Policies, err = readState(f); err != nil {
			return nil, err
		}
	case AccountFormat:
		account, err := ReadAccount(f)
		if err != nil {
			return nil, err
		}
		found.Policies = account.Policies
	case TemplateFormat, YAMLFormat:
		root, err := f.tree()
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
		return nil, fileError(f.Name, "too-large", "the file is too large for a policy: the limit is %d MiB", terraform.MaxFileSize>>20)
	}
	whole, faults := jsontree.ReadString(f.Text, jsontree.PolicyDepth)
	doc, faults := envelope.Open(whole, faults)
	var problems verdict.Problems
	for _, fault := range faults {
		problems = append(problems, refusal(&located.Fault{At: f.At(fault.Offset), Code: fault.Code, Message: fault.Message})...)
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

func (r *Reader) terraform(root string) *terraform.Reader {
	if r.trees == nil {
		r.trees = map[string]*terraform.Reader{}
	}
	if r.trees[root] == nil {
		r.trees[root] = &terraform.Reader{Root: root, Vars: r.Vars, VarFiles: r.VarFiles, Getenv: r.Getenv, Decode: r.Decode}
	}
	return r.trees[root]
}

func (r *Reader) readTerraform(reader *terraform.Reader, file string) (*Found, error) {
	contents, fault := reader.Read(file)
	if fault != nil {
		fault.At = cmp.Or(fault.At, located.Whole(file))
		return nil, refusal(fault)
	}
	found := &Found{File: file}
	ownerOf := func(r *terraform.Resource, resourceType string) *owner {
		return &owner{file: file, address: r.Address, resourceType: resourceType, entry: r.Entry, names: r.Attributes(), get: r.Attribute}
	}
	for _, resource := range contents.Resources {
		found.Policies = append(found.Policies, ownerOf(resource, resource.Type).policies(terraformTypes)...)
	}
	for _, call := range contents.Skipped {
		found.skip(call.Why)
		for _, p := range ownerOf(call.Resource, "").unlisted() {
			// Only its version can tell its dialect. Without one it may be a mere part.
			if hasMember(p.document, "version") {
				found.Policies = append(found.Policies, p)
			}
		}
	}
	for _, d := range contents.Documents {
		if hasStatements(d.Value) {
			found.Policies = append(found.Policies, &Policy{
				Address: d.Address, Dialect: DialectOf(d.Type),
				file: file, entry: cmp.Or(d.Entry, d.At), at: d.At, document: d.Value, fragment: true,
			})
		}
	}
	weight := 0
	for _, p := range found.Policies {
		// Many instances may share one document, which costs little until each is parsed.
		if weight += p.document.Weight(); weight > maxTotalWeight {
			return nil, fileError(file, "too-large", "the policies are too large in all: the limit is %d MiB", maxTotalWeight>>20)
		}
	}
	if fault := contents.Err(); fault != nil {
		fault.At = cmp.Or(fault.At, located.Whole(file))
		return nil, refusal(fault)
	}
	return found, nil
}

const maxTotalWeight = 32 << 20

func (r *Reader) use(name string) {
	if r.used == nil {
		r.used = map[string]bool{}
	}
	r.used[name] = true
}

// UnusedVars returns the names in Vars that mean nothing to any file read so far.
// After a typo, a default would count in silence.
func (r *Reader) UnusedVars() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(r.Vars)), func(name string) bool {
		return r.used[name] || slices.ContainsFunc(slices.Collect(maps.Values(r.trees)), func(t *terraform.Reader) bool { return t.Used(name) })
	})
}
