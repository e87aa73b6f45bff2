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

func (c *config) warn(warnings verdict.Problems) {
	for _, w := range warnings {
		c.onWarning(w)
	}
}

// parseAll parses files, and fails if any has a problem or their folder has.
func (c *config) parseAll(files []source.Policy, ofFolder verdict.Problems) ([]*verdict.Policy, error) {
	policies, ofFiles := source.ParseAll(files, c.parse...)
	if problems := slices.Concat(ofFolder, ofFiles); problems != nil {
		return nil, problems
	}
	return policies, nil
}
