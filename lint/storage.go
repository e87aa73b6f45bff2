package lint

import (
	"regexp"
	"slices"
	"strings"
)

// storageRules are about object storage, where a bucket and its objects are
// different resources.
var storageRules = []row{
	{"list-without-bucket", warning, on(alibaba, jdcloud), listWithoutBucket,
		"Listing is an action on a bucket, and the statement names only objects."},
	{"object-action-on-bucket", warning, on(alibaba, jdcloud), objectActionOnBucket,
		"An action is on objects, and the statement names only buckets."},
}

// A storage describes a cloud's object storage. Its patterns are for actions in
// lower case.
type storage struct {
	service          string
	listing, objects *regexp.Regexp
}

var ossObjectActions = regexp.MustCompile(`^oss:((get|put|delete|restore)object.*|abortmultipartupload|listparts)$`)

func listWithoutBucket(p *policy, r *report) {
	p.findMisplaced(r, p.storage.listing, func(path string) bool { return !strings.Contains(path, "/") },
		`acts on a bucket, and every resource here is an object; add the bucket, without "/"`)
}

func objectActionOnBucket(p *policy, r *report) {
	p.findMisplaced(r, p.storage.objects, func(path string) bool { return strings.ContainsAny(path, "/*") },
		`acts on objects, and every resource here is a bucket; add "BUCKET/*"`)
}

// findMisplaced reports actions in a statement none of whose paths suits them.
// Consoles write a pair of statements, one for a bucket and one for its objects,
// and repeat some actions in both, so one that suits excuses the other.
func (p *policy) findMisplaced(r *report, actions *regexp.Regexp, suits func(path string) bool, message string) {
	type target struct {
		deny   bool
		bucket string
	}
	targetOf := func(s *statement, path string) target {
		bucket, _, _ := strings.Cut(path, "/")
		return target{s.rule.Deny, bucket}
	}
	isAction := func(action string) bool { return actions.MatchString(p.bareAction(action)) }

	served := map[target]bool{}
	var suspects []*statement
	for i := range p.statements {
		s := &p.statements[i]
		if s.action.not || s.action.find(isAction) == nil {
			continue
		}
		paths := p.storagePaths(s)
		for _, path := range paths {
			served[targetOf(s, path)] = served[targetOf(s, path)] || suits(path)
		}
		if !slices.ContainsFunc(paths, suits) {
			suspects = append(suspects, s)
		}
	}
	for _, s := range suspects {
		if slices.ContainsFunc(p.storagePaths(s), func(path string) bool { return !served[targetOf(s, path)] }) {
			r.atEntries(p, s.action, func(_ *policy, action string) string { return when(isAction(action), message) })
		}
	}
}

// storagePaths returns the paths of the resources of s that are in object storage,
// or none if it has one that could be anywhere.
func (p *policy) storagePaths(s *statement) (paths []string) {
	for _, entry := range s.resource.entries {
		switch name, shaped := p.split(entry.Text); {
		case s.resource.not, !shaped, strings.ContainsAny(name.service, "*?"):
			return nil
		case name.service == p.storage.service:
			paths = append(paths, name.path)
		}
	}
	return paths
}
