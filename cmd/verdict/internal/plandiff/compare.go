package plandiff

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/diff"
)

// Options configure [Compare].
type Options struct {
	Parse []verdict.ParseOption
	Diff  []diff.Option

	// System has the text of the clouds' own policies, by name, ARN or number.
	System map[string]*iac.Policy

	// Progress, if it is set, is called before each resource is judged.
	Progress func(done, total int)
}

// Compare judges every change. What it cannot read is an unknown change, so that
// the rest is still reported.
func Compare(plan *iac.Plan, o Options) Report {
	c := comparer{
		Options: o, names: newNames(plan),
		results: map[[2]*iac.Policy]Change{}, system: map[name]*iac.Policy{}, words: wordings{},
	}
	c.Relation, c.Changes = diff.Same, []Change{}
	if plan.Incomplete != "" {
		c.add(Change{Address: "the plan", Kind: Incomplete, Note: "it may lack changes: " + plan.Incomplete})
	}
	for i, change := range plan.Changes {
		if o.Progress != nil {
			o.Progress(i, len(plan.Changes))
		}
		first := len(c.Changes)
		c.judge(newResource(change))
		for j := first; j < len(c.Changes); j++ {
			c.Changes[j].resource = change.Address
		}
	}
	return c.Report
}

type comparer struct {
	Options
	Report
	names   names
	results map[[2]*iac.Policy]Change // of attaching and detaching
	system  map[name]*iac.Policy
	words   wordings
}

func (c *comparer) judge(r resource) {
	switch {
	case r.Before == nil && (slices.Contains(r.Actions, "update") || slices.Contains(r.Actions, "delete")):
		c.add(Change{Address: r.Address, Kind: Incomplete, Note: "the plan does not show what this resource was before"})
	case r.stays():
		if r.after != nil {
			c.Unchanged += len(r.after.Policies)
		}
	case r.Unread != "":
		c.add(Change{Address: r.Address, Kind: r.kind(), Note: r.Unread})
	default:
		reported := len(c.Changes)
		c.comparePolicies(r)
		c.compareAttachments(r)
		c.compareBoundary(r)
		c.judgeAccess(r)
		if len(c.Changes) == reported {
			c.NotJudged++
		}
	}
}

func (c *comparer) add(change Change) {
	c.Relation, c.Changes = combine(c.Relation, change.Result.Relation), append(c.Changes, change)
}

// A resource is a change as the cloud will see it.
type resource struct {
	*iac.Change
	before, after *iac.Instance
}

func newResource(change *iac.Change) resource {
	r := resource{change, change.Before, change.After}
	if slices.Contains(change.Actions, "forget") {
		r.before = nil // it only leaves the state
	}
	return r
}

func (r resource) stays() bool {
	return r.before == nil && r.after == nil || slices.Equal(r.Actions, []string{"no-op"})
}

// deletesLast reports a replacement in which the old object is deleted after the new one
// is made. Where the two are one thing to the cloud, none is left.
func (r resource) deletesLast() bool { return slices.Equal(r.Actions, []string{"create", "delete"}) }

func (r resource) kind() Kind { return kindOf(r.before != nil, r.after != nil) }

func kindOf(before, after bool) Kind {
	switch {
	case !before:
		return Added
	case !after:
		return Deleted
	}
	return Changed
}

// attribute returns a value before and after. Where the configuration leaves it to
// the provider, and that does not know it yet, it is taken to stay as it was.
func (r resource) attribute(name string) (before, after located.Value) {
	if r.before != nil {
		before = r.before.Attribute(name)
	}
	if r.after != nil {
		after = r.after.Configured(name)
	}
	if after.Kind == located.Unknown && r.Unset(name) {
		after = before
	}
	return before, after
}

// changes reports whether an attribute may change.
func (r resource) changes(name string) bool { return !equal(r.attribute(name)) }

// changed returns the attributes that may change in a resource that stays, labels aside.
func (r resource) changed() []string {
	return slices.DeleteFunc(slices.Concat(r.before.Attributes(), r.after.Attributes()), func(name string) bool {
		return slices.Contains(labels, strings.ToLower(name)) || !r.changes(name) && !r.mayBeDynamic(name)
	})
}

func equal(a, b located.Value) bool {
	if isEmpty(a) || isEmpty(b) {
		return isEmpty(a) && isEmpty(b)
	}
	return a.Known() && b.Known() && located.Encode(a).Text == located.Encode(b).Text
}

func isEmpty(v located.Value) bool {
	return v.Known() && (v.Missing() || v.Text == "" && len(v.Items) == 0)
}
