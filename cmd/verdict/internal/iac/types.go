package iac

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
)

// A slot is where a type of resource keeps a policy.
type slot struct {
	// path leads through attributes and blocks, with dots between them. Its last
	// step may have several names, with bars between them; the first that is set counts.
	path string
	use  Use

	label   string   // the attribute, beside the document, that names it
	targets []string // the attributes that say what the policy is put on
	derived bool     // the provider reports a value even where none is configured
	anyKind bool     // the cloud takes it with or without principals
	mixed   bool     // the names of managed policies stand among the documents
	legacy  []string // older attributes from which the provider builds the document

	// selector, if set, is an attribute that says whether this is an access policy.
	// It is one if that attribute is unset or holds one of selected.
	selector string
	selected []string
}

func identity(path string, targets ...string) slot {
	return slot{path: path, use: Identity, targets: targets}
}
func resource(path string, targets ...string) slot {
	return slot{path: path, use: Resource, targets: targets}
}
func trust(path string, targets ...string) slot {
	return slot{path: path, use: Trust, targets: targets}
}
func session(path string, targets ...string) slot {
	return slot{path: path, use: Session, targets: targets}
}
func control(path string, targets ...string) slot {
	return slot{path: path, use: Control, targets: targets}
}
func endpoint(path string, targets ...string) slot {
	return slot{path: path, use: Endpoint, targets: targets, derived: true}
}

func (s slot) labelled(label string) slot   { s.label = label; return s }
func (s slot) orDerived() slot              { s.derived = true; return s }
func (s slot) ofAnyKind() slot              { s.anyKind = true; return s }
func (s slot) amongNames() slot             { s.mixed = true; return s }
func (s slot) orFrom(legacy ...string) slot { s.legacy = legacy; return s }
func (s slot) when(selector string, selected ...string) slot {
	s.selector, s.selected = selector, selected
	return s
}

func (s slot) kind() verdict.Kind {
	if s.anyKind {
		return ""
	}
	return s.use.kind()
}

func (u Use) kind() verdict.Kind {
	switch u {
	case Identity, Control, Session:
		return verdict.IdentityPolicy
	case Resource, Trust:
		return verdict.ResourcePolicy
	}
	return ""
}

// DialectOf returns the dialect of a type of resource, or "" for another cloud's.
func DialectOf(resourceType string) verdict.Dialect {
	for _, d := range dialect.All() {
		for _, prefix := range d.TypePrefixes {
			if strings.HasPrefix(resourceType, prefix) {
				return verdict.Dialect(d.Name)
			}
		}
	}
	return ""
}

// Targets returns the attributes of a Terraform resource that say what its
// policies are put on: a bucket, a role, a queue. If one of them changes, the
// policies have moved. It returns nil for a policy that is attached elsewhere.
func Targets(resourceType string) (attributes []string) {
	for _, s := range terraformTypes[resourceType] {
		attributes = append(attributes, s.targets...)
	}
	slices.Sort(attributes)
	return slices.Compact(attributes)
}

// PolicyAttributes returns the attributes of a listed type of resource that hold its policies, and no more.
func PolicyAttributes(resourceType string) (attributes []string) {
	for _, s := range terraformTypes[resourceType] {
		attributes = slices.Concat(attributes, s.spellings(), s.legacy)
	}
	for _, s := range templateTypes[resourceType] {
		// The others hold more than policies.
		if s.label != "" || !s.mixed && !strings.Contains(s.path, ".") && s.path != "Auth" {
			attributes = append(attributes, s.spellings()[0], s.spellings()[0]+unchecked)
		}
	}
	return attributes
}

// spellings returns the names of the first step of the path.
func (s slot) spellings() []string {
	first, _, _ := strings.Cut(s.path, ".")
	return strings.Split(first, "|")
}
