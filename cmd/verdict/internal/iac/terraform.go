package iac

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/terraform"
)

// A tree reads the Terraform sources under one root.
type tree struct {
	*terraform.Reader
	reviews     map[string]*review // by file
	policyFiles map[string]bool    // the other files that a search has found policies in
}

func (r *Reader) tree(root string) *tree {
	if r.trees == nil {
		r.trees = map[string]*tree{}
	}
	if r.trees[root] == nil {
		reader := &terraform.Reader{Root: root, Vars: r.Vars, VarFiles: r.VarFiles, Getenv: r.Getenv, Decode: r.Decode}
		r.trees[root] = &tree{reader, map[string]*review{}, map[string]bool{}}
	}
	return r.trees[root]
}

func (t *tree) read(file string) (*Found, error) {
	contents, fault := t.Read(file)
	if fault != nil && fault.At.Source != nil && fault.At.Source.Name == filepath.Clean(file) && isHarmless(fault) {
		return &Found{File: file}, nil
	}
	found := &Found{File: file, review: func() *review { return t.review(file) }}
	if fault == nil {
		eachOwner(file, contents, func(o owner, find func(*owner) []*Policy) {
			found.Policies = append(found.Policies, find(&o)...)
		})
		for _, call := range contents.Skipped {
			found.skip(call.Why)
		}
		fault = cmp.Or(checkWeight(found.Policies), contents.Err())
	}
	if fault != nil {
		fault.At = cmp.Or(fault.At, located.Whole(file))
		return nil, fault.Problems()
	}
	return found, nil
}

func ownerOf(file string, r *terraform.Resource) *owner {
	return &owner{
		file: file, address: r.Address, resourceType: r.Type, entry: r.Entry,
		names: r.Attributes(), get: r.Attribute,
	}
}

// eachOwner calls visit with each block that may have policies, and the way to find them.
func eachOwner(file string, contents *terraform.Contents, visit func(o owner, find func(*owner) []*Policy)) {
	for _, resource := range contents.Resources {
		visit(*ownerOf(file, resource), func(o *owner) []*Policy { return o.policies(terraformTypes) })
	}
	for _, call := range contents.Skipped {
		o := ownerOf(file, call.Resource)
		o.resourceType = ""
		visit(*o, moduleArguments)
	}
	for _, d := range contents.Documents {
		if !hasStatements(d.Value) {
			continue
		}
		visit(owner{get: func(string) located.Value { return d.Value }}, func(o *owner) []*Policy {
			return []*Policy{{
				Address: d.Address, Dialect: DialectOf(d.Type),
				file: file, entry: cmp.Or(d.Entry, d.At), at: d.At, document: o.get("json"), fragment: true,
			}}
		})
	}
}

// moduleArguments returns the policies that are given to a module that is not read.
func moduleArguments(call *owner) (found []*Policy) {
	for _, p := range call.unlisted() {
		// Only its version can tell its dialect. Without one it may be a mere part.
		if hasMember(p.document, "version") {
			found = append(found, p)
		}
	}
	return found
}

const maxTotalWeight = 32 << 20

// checkWeight is needed because many instances may share one document, which costs
// little until each is parsed.
func checkWeight(policies []*Policy) *located.Fault {
	weight := 0
	for _, p := range policies {
		weight += p.document.Weight()
		if weight > maxTotalWeight {
			return located.Faultf(located.Place{}, located.CodeTooLarge,
				"the policies are too large in all: the limit is %d MiB", maxTotalWeight>>20)
		}
	}
	return nil
}

// review looks at a file's whole folder, since one file may hold another's statements.
func (t *tree) review(file string) *review {
	file = filepath.Clean(file)
	if t.reviews[file] == nil {
		var folder []*review
		for _, sibling := range t.Siblings(file) {
			t.reviews[sibling] = t.survey(sibling)
			folder = append(folder, t.reviews[sibling])
		}
		settle(folder...)
	}
	return t.reviews[file]
}

func (t *tree) survey(file string) *review {
	r := new(review)
	asIs, fault := t.Read(file)
	if fault != nil {
		return r // whoever checks that file is told
	}
	eachOwner(file, asIs, r.take)
	contents, fault := t.Survey(file)
	if fault == nil {
		eachOwner(file, contents, r.survey)
		for _, s := range contents.Statements() {
			if !t.policyFiles[s.Source.Name] {
				r.statements = append(r.statements, &statement{Range: s.Range, in: s.In})
			}
		}
		for address, sought := range contents.PolicyLookups() {
			if SystemName("", strings.Trim(sought.Fill("aws"), "^$")) == AdministratorAccess {
				r.lookups = append(r.lookups, address)
			}
		}
		fault = cmp.Or(checkWeight(r.read), asIs.Err(), checkWeight(r.surveyed), contents.Err())
	}
	r.stop(file, fault)
	return r
}
