package plandiff

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/diff"
)

func (r resource) isOneOf(patterns []string) bool { return matchesAny(patterns, r.Type) }

func matchesAny(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		matches, _ := path.Match(pattern, name) // the patterns are this package's
		return matches
	})
}

// fallsBack reports whether the target of a deleted policy stays, and has another.
func (r resource) fallsBack() bool {
	return r.isOneOf(hasDefault) && (r.after != nil || strings.HasSuffix(r.Type, "_policy"))
}

// noteUnmodelled reports a change that may bear on access in a way that no policy
// in the plan shows.
func (c *comparer) noteUnmodelled(r resource) {
	change := Change{Address: r.Address, Kind: r.kind()}
	_, isAttachment := attachments[r.Type]
	switch {
	case r.isOneOf(grants) && r.after == nil:
		change.Note, change.Result.Relation = "it only grants, so its end can only take away", diff.Narrower
	case r.isOneOf(grants) && r.changesMoreThanLabels():
		change.Note = "it grants access, and has no policy document to compare"
	case r.isOneOf(aboutAccess) && !isAttachment && !r.isOneOf(understood) && r.changesMoreThanLabels():
		change.Note = "this type of resource may change who has which policies, and is not judged"
		if strings.Contains(r.Type, "member") || strings.Contains(r.Type, "group_") {
			change.Note = "a group's members get its allows and its denies, and a plan need not show them all"
		}
	case r.isOneOf(dropMembers) && slices.Contains(r.Actions, "delete"):
		change.Note = "its members lose its denies, and a plan need not show them all"
	case r.hidesPolicy():
		change.Note = "it may have a policy that is known only after apply"
	default:
		return
	}
	c.add(change)
}

func (r resource) changesMoreThanLabels() bool {
	return r.kind() != Changed || len(r.changed()) > 0
}

// changed returns the attributes that may change in a resource that stays, labels aside.
func (r resource) changed() []string {
	return slices.DeleteFunc(slices.Concat(r.before.Attributes(), r.after.Attributes()), func(name string) bool {
		return name == "description" || name == "tags" || name == "tags_all" || !r.changes(name)
	})
}

// hidesPolicy reports an unknown that the reader does not take for a policy: in a type
// that it does not list, or in a block that a plan's configuration omits if it is
// dynamic. A new role needs no such care, since its trust policy is a gain already.
func (r resource) hidesPolicy() bool {
	const block = "inline_policy"
	if r.kind() == Changed && r.Unset(block) && r.after.Attribute(block).Kind == located.Unknown {
		return true
	}
	return r.after != nil && len(r.after.Policies) == 0 && slices.ContainsFunc(r.after.Attributes(), func(name string) bool {
		if !iac.MayHoldPolicy(r.Type, name) {
			return false
		}
		_, after := r.attribute(name)
		return hasUnknownDocument(name, after)
	})
}

func hasUnknownDocument(name string, v located.Value) bool {
	return v.Kind == located.Unknown && matchesAny(documents, name) || slices.ContainsFunc(v.Items, func(item located.Value) bool {
		return hasUnknownDocument(cmp.Or(item.Name, name), item)
	})
}
