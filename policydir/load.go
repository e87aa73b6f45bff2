// Package policydir loads a folder of policies, and keeps it fresh.
//
// [Load] reads a folder once. [Watch] returns a [verdict.Evaluator] that follows
// the folder as it changes. Both take all of the folder or none of it, because
// a file that is left out may hold a deny.
//
// # What is read
//
// The policies are the files named *.json, in any letter case, in the folder
// and its sub-folders, in order of name. Links are followed. Each is parsed as
// [verdict.ParseFile] does. A folder without a policy is an error. Another file
// that looks like a policy, such as deny.yaml, is reported; see [OnWarning].
//
// Files and folders whose names start with a dot are not loaded, but such a
// *.json file is an error if it has the word "deny" in it. Of a Kubernetes
// ConfigMap or Secret, the version that "..data" points to is read, once.
//
// # Attachments
//
// A file named attachments.json sets the policies' AttachedTo:
//
//	{"alice.json": ["user/alice", "group/ops"], "shared/guardrail.json": "*"}
//
// "*" attaches a policy to everyone, and [] to nobody. The file governs its own
// folder and those below that have none of their own. It must list each policy
// there, and nothing else. A policy that no such file governs counts for everyone,
// so a near miss of the name, such as attachments.json.txt, is an error in a
// folder that lacks the real one.
package policydir

import (
	"errors"
	"io/fs"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/source"
)

// Load parses the policies in a folder. Each is named by its path, starting
// with dir. What is wrong with the folder is reported as [verdict.Problems].
func Load(dir string, opts ...Option) ([]*verdict.Policy, error) {
	return load(source.Dir(dir), opts)
}

// LoadFS is [Load] for a whole file system. For a part of one, use [fs.Sub].
func LoadFS(fsys fs.FS, opts ...Option) ([]*verdict.Policy, error) {
	return load(source.FS(fsys), opts)
}

func load(tree source.Tree, opts []Option) ([]*verdict.Policy, error) {
	c := newConfig(opts)
	s := c.reader.Snapshot(tree)
	c.warn(s.PassedOver())
	return c.parseAll(s.Policies())
}

func (c *config) warn(warnings source.Problems) {
	for _, w := range warnings {
		c.onWarning(verdict.Problem(source.As(verdict.SeverityWarning, w)))
	}
}

// parseAll parses files, and fails if any has a problem or their folder has.
func (c *config) parseAll(files []source.Policy, ofFolder source.Problems) ([]*verdict.Policy, error) {
	var problems verdict.Problems
	for _, p := range ofFolder {
		problems = append(problems, verdict.Problem(source.As(verdict.SeverityError, p)))
	}
	var policies []*verdict.Policy
	for _, f := range files {
		if f.Err != nil {
			problems = append(problems, verdict.Problem(source.As(verdict.SeverityError, *f.Err)))
			continue
		}
		opts := append(slices.Clip(c.parse), verdict.WithEnvelopes(), verdict.WithName(f.Name))
		policy, err := verdict.Parse(f.Data, opts...)
		var ofFile verdict.Problems
		switch {
		case errors.As(err, &ofFile):
			problems = append(problems, ofFile...)
		case err != nil:
			return nil, err
		default:
			policy.AttachedTo = f.AttachedTo
			policies = append(policies, policy)
		}
	}
	if problems != nil {
		return nil, problems
	}
	return policies, nil
}
