package source

import (
	"bytes"
	"errors"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/verdict/verdict"
)

// A Policy is a file that should hold a policy.
type Policy struct {
	File
	Path       string   // in its folder, slash-separated
	AttachedTo []string // nil: to everyone
	ListedIn   string   // the folder whose attachments file lists it, if any
}

// Parse parses p under its name, and attaches it. The error is [verdict.Problems].
func (p Policy) Parse(opts ...verdict.ParseOption) (*verdict.Policy, error) {
	if p.Err != nil {
		return nil, p.Problems()
	}
	policy, err := verdict.Parse(p.Data, append(slices.Clip(opts), verdict.WithEnvelopes(), verdict.WithName(p.Name))...)
	if err != nil {
		return nil, err
	}
	policy.AttachedTo = p.AttachedTo
	return policy, nil
}

// ParseAll parses the files that it can, and returns the problems of the rest.
func ParseAll(files []Policy, opts ...verdict.ParseOption) (policies []*verdict.Policy, problems verdict.Problems) {
	for _, f := range files {
		policy, err := f.Parse(opts...)
		if err != nil {
			problems = append(problems, ProblemsOf(err)...)
			continue
		}
		policies = append(policies, policy)
	}
	return policies, problems
}

// A Snapshot is what one pass over a folder of policies found.
type Snapshot struct {
	tree     Tree
	entries  []Entry
	files    []File // of the entries
	problems verdict.Problems

	misnamed   []string // files that are not read, and may be meant as attachments
	passedOver verdict.Problems
}

// Scan reads the *.json files of a tree once. They may be changing meanwhile.
func (r Reader) Scan(tree Tree) *Snapshot {
	s := &Snapshot{tree: tree.pinned()}
	var entries []Entry
	entries, s.problems = s.tree.List()
	for _, e := range entries {
		switch isJSON := HasExtension(e.Path, ".json"); {
		case isJSON && !e.Hidden:
			s.entries = append(s.entries, e)
			s.files = append(s.files, r.ReadEntry(s.tree, e))
			continue
		case isJSON:
			s.checkHidden(Reader{MaxSize: r.MaxSize}.ReadEntry(s.tree, e))
		default:
			if kind, warning := Recognise(s.tree, e, entries, LikeSuite, LikePolicy); kind == LikePolicy {
				s.passedOver = append(s.passedOver, warning)
				continue
			}
		}
		if namedLikeAttachments(e.Path) {
			s.misnamed = append(s.misnamed, e.Path)
		}
	}
	return s
}

// PassedOver returns a warning for each file that looks like a policy, and is not
// read because of its name.
func (s *Snapshot) PassedOver() verdict.Problems { return s.passedOver }

// checkHidden refuses to pass over a file that may hold a deny. Hidden files
// are never loaded, since most are the leavings of editors and file servers.
func (s *Snapshot) checkHidden(f File) {
	switch {
	case f.Err != nil:
		s.problems = append(s.problems, *f.Err)
	case bytes.Contains(searchable(f.Data), []byte("deny")):
		s.problems = append(s.problems, FileError(f.Name, "hidden-deny",
			"a file whose name starts with a dot is never loaded, and this one may hold a deny; rename or remove it"))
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
	return &Snapshot{tree: tree, problems: Unreadable(tree.Name("."), errors.New("the folder keeps changing")).Problems()}
}

// Equal reports whether s and other found the same, whatever they passed over.
func (s *Snapshot) Equal(other *Snapshot) bool {
	return slices.Equal(s.entries, other.entries) && slices.Equal(s.problems, other.problems) &&
		slices.Equal(s.misnamed, other.misnamed) && reflect.DeepEqual(s.files, other.files)
}

// Without returns the snapshot as if the files for which drop is true were not
// in the folder.
func (s *Snapshot) Without(drop func(File) bool) *Snapshot {
	kept := &Snapshot{tree: s.tree, problems: s.problems, misnamed: s.misnamed, passedOver: s.passedOver}
	for i, f := range s.files {
		if !drop(f) {
			kept.entries, kept.files = append(kept.entries, s.entries[i]), append(kept.files, f)
		}
	}
	return kept
}

// Policies returns the policy files in order, and what is wrong with the folder
// and its attachments. What is wrong with one policy file is in its Err.
func (s *Snapshot) Policies() ([]Policy, verdict.Problems) {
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
	problems = append(problems, s.misnamedAttachments(lists, policies)...)
	problems = append(problems, lists.attach(policies)...)
	if len(policies) == 0 && len(s.problems) == 0 {
		problems = append(problems, FileError(s.tree.Name("."), CodeNoPolicy,
			"the folder holds no policy; want at least one *.json file"))
	}
	return policies, problems
}

// misnamedAttachments reports each file that would govern some policies if its
// name were right. To pass over it could attach them to everyone.
func (s *Snapshot) misnamedAttachments(lists attachmentLists, policies []Policy) (problems verdict.Problems) {
	suspects := slices.Clone(s.misnamed)
	for _, p := range policies {
		// A policy may be about attachments, and named so.
		if namedLikeAttachments(p.Path) && p.Err == nil && !bytes.Contains(searchable(p.Data), []byte("statement")) {
			suspects = append(suspects, p.Path)
		}
	}
	for _, file := range suspects {
		dir := path.Dir(file)
		isBelow := func(p Policy) bool { return dir == "." || strings.HasPrefix(p.Path, dir+"/") }
		if lists[dir] == nil && slices.ContainsFunc(policies, isBelow) {
			problems = append(problems, FileError(s.tree.Name(file), "attachments",
				`only a file named "attachments.json" attaches policies, and without one they count for everyone; rename this file, or move it`))
		}
	}
	return problems
}

// DoubtfulAttachments returns [DoubtfulNames] for each attachments file.
func (s *Snapshot) DoubtfulAttachments() (warnings verdict.Problems) {
	for i, e := range s.entries {
		if IsAttachments(e.Path) {
			warnings = append(warnings, DoubtfulNames(s.files[i])...)
		}
	}
	return warnings
}

// IsAttachments reports whether a slash-separated path names an attachments file.
func IsAttachments(file string) bool {
	return strings.EqualFold(path.Base(file), "attachments.json")
}

// Files returns every file that was read, attachments files too.
func (s *Snapshot) Files() []File { return s.files }
