package source

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/words"
)

// attachmentLists holds the attachments file of each folder that has one.
type attachmentLists map[string]*attachmentList

type attachmentList struct {
	dir      string
	doc      *Doc // nil if the file is not an object
	attached map[string][]string
}

// CheckAttachments returns what is wrong with an attachments file, whatever
// folder it is in.
func CheckAttachments(f File) verdict.Problems { return attachmentLists{}.add(".", f) }

// DoubtfulNames returns a warning for each name in an attachments file that is
// unlikely to reach any caller.
func DoubtfulNames(f File) verdict.Problems {
	doc := ReadDoc(f, 1)
	if !doc.OK() {
		return nil
	}
	for _, member := range doc.Root.Items {
		for _, name := range append([]jsontree.Node{member}, member.Items...) {
			if doubt := DoubtAboutName(name.Text); doubt != "" && name.Text != "*" {
				doc.Fail(name.Offset, CodeAttachedNobody, "names are compared exactly, and %s %s", words.Quote(name.Text), doubt)
			}
		}
	}
	warnings := doc.TakeProblems()
	for i := range warnings {
		warnings[i].Severity = verdict.SeverityWarning
		warnings[i].Code = CodeAttachedNobody // the last may say that there are more
	}
	return warnings
}

func (lists attachmentLists) add(dir string, f File) verdict.Problems {
	if lists[dir] != nil {
		return verdict.Problems{FileError(f.Name, "attachments", "the folder has a second attachments file; keep one")}
	}
	list := &attachmentList{dir: dir, attached: map[string][]string{}}
	lists[dir] = list

	doc := ReadDoc(f, 1)
	if doc.OK() && doc.Is(doc.Root, jsontree.Object, "the attachments") {
		list.doc = doc
		for _, member := range doc.Root.Items {
			list.attached[member.Name] = readAttached(doc, member)
		}
	}
	return doc.TakeProblems()
}

func readAttached(doc *Doc, member jsontree.Node) []string {
	if member.Kind == jsontree.String && member.Text == "*" {
		return nil
	}
	names := doc.Strings(member, "the names that "+words.Quote(member.Name)+" is attached to")
	if slices.Contains(names, "*") {
		doc.Fail(member.Offset, "attachments", `names are compared exactly, so "*" in a list is nobody; write "*" without the list for everyone`)
	}
	if slices.Contains(names, "") {
		doc.Fail(member.Offset, "attachments", "a name is empty; write [] to attach the policy to nobody")
	}
	return names
}

// attach fills in each policy from the nearest attachments file at or above it.
func (lists attachmentLists) attach(policies []Policy) verdict.Problems {
	var problems verdict.Problems
	unlisted := map[*attachmentList][]string{}
	for i := range policies {
		p := &policies[i]
		list, key := lists.nearest(p.Path)
		if list == nil || list.doc == nil {
			continue
		}
		if names, listed := list.attached[key]; listed {
			p.AttachedTo, p.ListedIn = names, list.dir
			delete(list.attached, key)
		} else {
			unlisted[list] = append(unlisted[list], key)
		}
	}
	for _, dir := range slices.Sorted(maps.Keys(lists)) {
		if list := lists[dir]; list.doc != nil {
			problems = append(problems, list.mismatches(unlisted[list])...)
		}
	}
	return problems
}

// nearest returns the list that governs a file, and the file's name in it.
func (lists attachmentLists) nearest(file string) (*attachmentList, string) {
	for dir := path.Dir(file); dir != "."; dir = path.Dir(dir) {
		if list := lists[dir]; list != nil {
			return list, strings.TrimPrefix(file, dir+"/")
		}
	}
	return lists["."], file
}

// mismatches reports the policies that the list leaves out, and the entries
// that no policy has claimed.
func (list *attachmentList) mismatches(unlisted []string) verdict.Problems {
	doc := list.doc
	for _, file := range unlisted {
		doc.Fail(doc.Root.Offset, "attachments", `the policy %s is not listed; attach it to a list of names, or to "*" for everyone`, words.Quote(file))
	}
	for _, member := range doc.Root.Items {
		if _, unclaimed := list.attached[member.Name]; !unclaimed {
			continue
		}
		advice := "remove the entry or add the file"
		if closest, ok := words.Closest(member.Name, unlisted[:min(len(unlisted), maxProblems)]); ok {
			advice = "did you mean " + words.Quote(closest) + "?"
		}
		doc.Fail(member.NameOffset, "attachments", "%s is listed, but is not among the policies that this file attaches; %s", words.Quote(member.Name), advice)
	}
	return doc.TakeProblems()
}
