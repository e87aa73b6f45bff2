package plandiff

import (
	"cmp"
	"maps"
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

// judgeAccess reports what may bear on access in a way that no comparison of policies has covered.
func (c *comparer) judgeAccess(r resource) {
	why := c.typeSign(r)
	if why != "" && r.kind() == Changed && len(r.changed()) == 0 && !r.deletesLast() {
		return
	}
	opened, closed := c.changedMarks(r)
	change := Change{Address: r.Address, Kind: r.kind()}
	switch {
	case r.isOneOf(grants) && r.after == nil:
		change.Note, change.Result.Relation = "it only grants, so its end can only take away", diff.Narrower
	case r.isOneOf(dropMembers) && slices.Contains(r.Actions, "delete"):
		change.Note = "its members lose its denies, and they need not all be shown"
	case r.kind() == Changed && slices.ContainsFunc(r.changed(), r.namesCaller):
		change.Note = "it renames a caller, and the policies that name it need not all be shown"
	case why != "" && (opened != nil || !r.onlySwitches(closed)):
		change.Note = why + r.policyNames(opened)
	case opened != nil:
		change.Note = r.describe(opened) + r.policyNames(opened)
	case closed != nil && (why != "" || r.before != nil):
		change.Note, change.Result.Relation = r.describe(closed)+", and only closes it", diff.Narrower
	default:
		return
	}
	c.add(change)
}

func (r resource) namesCaller(attribute string) bool {
	return matchesAny(callerNames, r.Type+"."+attribute)
}

// typeSign says why all of r bears on access, or returns "" if its attributes are to be
// taken one by one.
func (c *comparer) typeSign(r resource) string {
	if r.isOneOf(organizationPolicies) && (mayControl(r.before) || mayControl(r.after)) {
		return "it is an organisation's policy of a kind that is not read"
	}
	_, isAttachment := attachments[r.Type]
	if isAttachment || r.isPolicy() || r.isOneOf(understood) || r.isOneOf(ordinaryTypes) {
		return ""
	}
	words := typeWords(r.Type).without(harmless)
	for _, sign := range typeSigns {
		if words.has(sign.words) {
			return sign.why
		}
	}
	for _, name := range cmp.Or(r.after, r.before).Attributes() {
		if !c.words.of(name).has(grantees) {
			continue
		}
		if before, after := r.attribute(name); !isEmpty(before) || !isEmpty(after) {
			return "it may grant access (" + name + ")"
		}
	}
	return ""
}

// mayControl reports whether an organisation's policy without statements may limit
// access all the same, as one that blocks public access does.
func mayControl(in *iac.Instance) bool {
	if in == nil || len(in.Policies) > 0 {
		return false
	}
	return !isOneOf(in.Attribute("type"), ordinaryControls)
}

// onlySwitches reports whether r does no more than close some switches on a target that stays the same.
func (r resource) onlySwitches(closed []mark) bool {
	if closed == nil || !r.isOneOf(switches) || slices.Contains(r.Actions, "delete") {
		return false
	}
	if r.before == nil {
		// Of AWS's four blocks, a source leaves off those that it does not name.
		return len(closed) == 4 || !r.isOneOf([]string{"aws_*_public_access_block"})
	}
	return !slices.ContainsFunc(r.changed(), func(name string) bool {
		return !slices.ContainsFunc(closed, func(m mark) bool { return m.attribute == name })
	})
}

// A mark is a place in a resource that has a sign, with all that stands there.
type mark struct {
	sign      *attributeSign
	attribute string // of the resource. Deeper names may be the user's keys, and are not for printing.
	name      string // the last step to it
	values    []located.Value
	blocks    []located.Value // around the values, since they say what a grant is on
}

// changedMarks returns the marks that differ: those that may let someone in, and those that cannot.
func (c *comparer) changedMarks(r resource) (opened, closed []mark) {
	before, after := c.marks(r, r.before), c.marks(r, r.after)
	places := maps.Clone(before)
	maps.Copy(places, after)
	// A replacement may grant the same on something else.
	moves := r.kind() == Changed && slices.Contains(r.Actions, "delete") && len(places) > 0 && len(r.changed()) > 0
	for _, place := range slices.Sorted(maps.Keys(places)) {
		m, was, will := places[place], before[place], after[place]
		anew := r.before == nil || moves && m.isGrant() && r.after.Attribute(m.attribute).Kind != located.Unknown
		switch {
		case r.after == nil && m.sign != policySign: // it ends with the resource, and had no deny
		case !anew && was.equal(will):
		case will.only(m.sign.closed):
			if r.before == nil || !was.equal(will) {
				closed = append(closed, m)
			}
		case will.hasAny(m.sign.open):
			opened = append(opened, m)
		case was.only(unset) && will.only(unset) && m.sign != guardSign, was.values == nil && will.values == nil:
		case m.sign == signInSign && r.before == nil && !will.isUnknown(): // a new check loosens no old one
		default:
			opened = append(opened, m)
		}
	}
	return opened, closed
}

// unset are the values that providers fill in for what is not used.
var unset = []string{"", "false", "0", "off", "disable", "disabled", "none", "{}", "[]"}

func (m mark) isGrant() bool { return m.sign == grantSign || m.sign == aclSign || m.sign == policySign }

func (m mark) isUnknown() bool {
	return slices.ContainsFunc(m.values, func(v located.Value) bool { return v.Kind == located.Unknown })
}

func (m mark) equal(other mark) bool {
	return slices.EqualFunc(m.values, other.values, equal) && slices.EqualFunc(m.blocks, other.blocks, equal)
}

// only reports whether every scalar of m is one of texts. A mark without any is "".
func (m mark) only(texts []string) bool {
	found := scalars(m.values)
	if found == nil {
		return slices.Contains(texts, "")
	}
	return !slices.ContainsFunc(found, func(v located.Value) bool { return !isOneOf(v, texts) })
}

func (m mark) hasAny(texts []string) bool {
	return slices.ContainsFunc(scalars(m.values), func(v located.Value) bool { return isOneOf(v, texts) })
}

func isOneOf(v located.Value, texts []string) bool {
	return v.Known() && slices.Contains(texts, strings.ToLower(v.Text))
}

// scalars returns the leaves of some values that are not empty.
func scalars(values []located.Value) (found []located.Value) {
	for _, v := range values {
		if len(v.Items) > 0 {
			found = append(found, scalars(v.Items)...)
		} else if !isEmpty(v) {
			found = append(found, v)
		}
	}
	return found
}

// describe names the attributes, and none of their values.
func (r resource) describe(marks []mark) string {
	var parts []string
	for _, sign := range attributeSigns {
		var names []string
		for _, m := range marks {
			if m.sign == sign && !slices.Contains(names, m.attribute) {
				names = append(names, m.attribute)
			}
		}
		if names != nil {
			parts = append(parts, sign.what+" ("+strings.Join(names, ", ")+")")
		}
	}
	verb := map[Kind]string{Added: "it sets ", Changed: "it changes ", Deleted: "it removes "}[r.kind()]
	return verb + strings.Join(parts, " and ")
}

var namesAPolicy = phrasesOf(`policy_name$ policy_arn$ policy_id$ boundary_arn$`)

// policyNames returns the end of a note, with the policies that marks name.
func (r resource) policyNames(marks []mark) string {
	var names []string
	for _, m := range marks {
		for _, v := range scalars(m.values) {
			isName := m.sign == policySign && nameWords(cmp.Or(v.Name, m.name)).has(namesAPolicy)
			if isName && v.Known() && !r.Sensitive(m.attribute) && !slices.Contains(names, v.Text) {
				names = append(names, v.Text)
			}
		}
	}
	if names == nil {
		return ""
	}
	return "; it names " + strings.Join(names, ", ")
}
