package source

import (
	"bytes"
	"path"
	"reflect"
	"slices"
	"strings"
)

// A Policy is a file that should hold a policy.
type Policy struct {
	File
	Path       string   // in its folder, slash-separated
	AttachedTo []string // nil: to everyone
	ListedIn   string   // the folder whose attachments file lists it, if any
}

// A Snapshot is what one pass over a folder of policies found.
type Snapshot struct {
	tree     Tree
	entries  []Entry
	files    []File // of the entries
	problems Problems
}

// Scan reads the *.json files of a tree once. They may be changing meanwhile.
func (r Reader) Scan(tree Tree) *Snapshot {
	s := &Snapshot{tree: tree.pinned()}
	var entries []Entry
	entries, s.problems = s.tree.List()
	for _, e := range entries {
		if !HasExtension(e.Path, ".json") {
			continue
		}
		if e.Hidden {
			s.checkHidden(Reader{MaxSize: r.MaxSize}.ReadEntry(s.tree, e))
			continue
		}
		s.entries = append(s.entries, e)
		s.files = append(s.files, r.ReadEntry(s.tree, e))
	}
	return s
}

// checkHidden refuses to pass over a file that may hold a deny. Hidden files
// are never loaded, since most are the leavings of editors and file servers.
func (s *Snapshot) checkHidden(f File) {
	text := bytes.ReplaceAll(f.Data, []byte{0}, nil) // so that UTF-16 is searched too
	switch {
	case f.Err != nil:
		s.problems = append(s.problems, *f.Err)
	case bytes.Contains(bytes.ToLower(text), []byte("deny")):
		s.problems = append(s.problems, Problem{File: f.Name, Code: "hidden-deny",
			Message: "a file whose name starts with a dot is never loaded, and this one may hold a deny; rename or remove it"})
	}
}

// Snapshot scans a tree until two scans in a row agree, so that the result is a
// state that the folder was in, not part of one and part of the next.
func (r Reader) Snapshot(tree Tree) *Snapshot {
	const attempts = 10
	last := r.Scan(tree)
	for range attempts {
		next := r.Scan(tree)
		if next.Equal(last) {
			return next
		}
		last = next
	}
	return &Snapshot{tree: tree, problems: Problems{{File: tree.Name("."), Code: "unreadable",
		Message: "cannot be read: the folder keeps changing"}}}
}

// Equal reports whether s and other found the same.
func (s *Snapshot) Equal(other *Snapshot) bool {
	return slices.Equal(s.entries, other.entries) && slices.Equal(s.problems, other.problems) &&
		reflect.DeepEqual(s.files, other.files)
}

// Without returns the snapshot as if the files for which drop is true were not
// in the folder.
func (s *Snapshot) Without(drop func(File) bool) *Snapshot {
	kept := &Snapshot{tree: s.tree, problems: s.problems}
	for i, f := range s.files {
		if !drop(f) {
			kept.entries, kept.files = append(kept.entries, s.entries[i]), append(kept.files, f)
		}
	}
	return kept
}

// Policies returns the policy files in order, and what is wrong with the folder
// and its attachments. What is wrong with one policy file is in its Err.
func (s *Snapshot) Policies() ([]Policy, Problems) {
	problems := slices.Clone(s.problems)
	var policies []Policy
	lists := attachmentLists{}
	for i, e := range s.entries {
		if IsAttachments(e.Path) {
			problems = append(problems, lists.add(path.Dir(e.Path), s.files[i])...)
		} else {
			policies = append(policies, Policy{File: s.files[i], Path: e.Path})
		}
	}
	problems = append(problems, lists.attach(policies)...)
	if len(policies) == 0 && len(s.problems) == 0 {
		problems = append(problems, Problem{File: s.tree.Name("."), Code: "no-policy",
			Message: "the folder holds no policy; want at least one *.json file"})
	}
	return policies, problems
}

// IsAttachments reports whether a slash-separated path names an attachments file.
func IsAttachments(file string) bool {
	return strings.EqualFold(path.Base(file), "attachments.json")
}

// Files returns every file that was read, attachments files too.
func (s *Snapshot) Files() []File { return s.files }
