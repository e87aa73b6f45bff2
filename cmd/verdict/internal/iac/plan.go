package iac

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// A Plan is what "terraform show -json" prints for a saved plan.
//
// hashicorp/terraform-json does not serve here: it decodes every value of the plan
// into maps, and keeps no positions.
type Plan struct {
	Changes []*Change // of every managed resource, changed or not

	// Incomplete says why the plan may lack changes, or is "".
	Incomplete string
}

// A Change is what a plan does to one instance of a managed resource.
type Change struct {
	Address, Type string
	Actions       []string  // "no-op", "create", "update", "delete", "forget"; two for a replacement
	Deposed       bool      // this is an old object, which the resource's own change has replaced
	Before, After *Instance // nil if there is none

	// Unread says why nothing is known of what a part of a source tree makes, or is "".
	Unread string

	folder    string // of a source tree
	module    string
	config    map[string]located.Cursor // the expression of each attribute; nil if the plan has none
	sensitive [2]located.Cursor         // true where a value is, before and after
}

// InSources reports whether the change is one between two source trees.
func (c *Change) InSources() bool { return cmp.Or(c.After, c.Before, new(Instance)).declared != nil }

// Sensitive reports whether any part of an attribute is marked as a secret.
func (c *Change) Sensitive(attribute string) bool {
	var w walk
	return slices.ContainsFunc(c.sensitive[:], func(mask located.Cursor) bool {
		return mask.Raw() == "true" || strings.Contains(w.object(mask)[attribute].Raw(), "true")
	})
}

// Unset reports whether the plan shows that the configuration does not set an
// attribute. A plan does not show dynamic blocks.
func (c *Change) Unset(attribute string) bool {
	return c.config != nil && c.config[attribute].Kind() == located.Absent
}

func (c *Change) sets(attribute string) bool { return c.config[attribute].Kind() != located.Absent }

// References returns what the expression of an attribute refers to, as Terraform
// lists it: "aws_iam_policy.p.arn", and then "aws_iam_policy.p". Each starts with the
// address of the resource's module. An expression may do more than pass them on.
func (c *Change) References(attribute string) (addresses []string) {
	if c.After != nil && c.After.declared != nil {
		for gap := range c.After.declared[attribute].Gaps() {
			addresses = append(addresses, gap.What)
		}
		return addresses
	}
	var w walk
	for _, reference := range w.list(w.object(c.config[attribute])["references"]) {
		addresses = append(addresses, joinAddress(c.module, reference.Text()))
	}
	return addresses
}

func joinAddress(module, address string) string {
	if module == "" {
		return address
	}
	return module + "." + address
}

// ReadPlan reads a plan. The error is [verdict.Problems].
func ReadPlan(f *File) (*Plan, error) {
	if f.Format != PlanFormat {
		return nil, fileError(f.Name, "no-policy", "this is not a Terraform plan; want the output of 'terraform show -json PLANFILE'")
	}
	r := planReader{file: f, configs: map[string]map[string]located.Cursor{}}
	root := r.object(f.open(&r.walk))
	if version := root["format_version"]; version.Kind() != located.Absent && !strings.HasPrefix(version.Text(), "0.") && !strings.HasPrefix(version.Text(), "1.") {
		r.fail(version.At(), "unknown-version", "the plan has a format that this version of verdict does not know; want 0.x or 1.x")
	}
	r.readConfig("", r.object(root["configuration"])["root_module"], 0)
	plan := &Plan{Incomplete: r.incomplete(root)}
	for _, c := range r.list(root["resource_changes"]) {
		if change := r.change(c); change != nil {
			plan.Changes = append(plan.Changes, change)
		}
	}
	if root["resource_changes"].Kind() != located.List {
		r.readModule(r.object(root["planned_values"])["root_module"], 0)
		if len(r.unchanged) > 0 {
			plan.Incomplete = cmp.Or(plan.Incomplete, `it has resources, but no "resource_changes"`)
		}
		plan.Changes = r.unchanged
	}
	return plan, r.err()
}

type planReader struct {
	walk
	file      *File
	configs   map[string]map[string]located.Cursor // the expressions of each resource, by address without keys
	unchanged []*Change
}

func (r *planReader) incomplete(root map[string]located.Cursor) string {
	switch {
	case root["errored"].Raw() == "true":
		return "Terraform stopped at an error while making it"
	case len(r.list(root["deferred_changes"])) > 0:
		return "Terraform has deferred some changes"
	case root["complete"].Raw() == "false":
		return "Terraform says that it is not complete, as with -target"
	}
	return ""
}

// maxModuleDepth bounds the passes over the text of nested modules.
const maxModuleDepth = 32

func (r *planReader) tooDeep(module located.Cursor, depth int) bool {
	if depth > maxModuleDepth {
		r.fail(module.At(), "too-deep", "modules are nested more than %d deep", maxModuleDepth)
	}
	return depth > maxModuleDepth
}

func (r *planReader) readConfig(prefix string, module located.Cursor, depth int) {
	members := r.object(module)
	if members == nil || r.tooDeep(module, depth) {
		return
	}
	for _, c := range r.list(members["resources"]) {
		resource := r.object(c)
		expressions, fault := resource["expressions"].Members()
		r.note(fault)
		r.configs[joinAddress(prefix, resource["address"].Text())] = expressions
	}
	for name, call := range members["module_calls"].Items() {
		r.readConfig(joinAddress(prefix, "module."+name), r.object(call)["module"], depth+1)
	}
}

// withoutKeys turns the address of an instance into that of its configuration.
func withoutKeys(address string) string {
	var out []byte
	inKey, inString, escaped := false, false, false
	for _, c := range []byte(address) {
		switch {
		case inString:
			inString, escaped = c != '"' || escaped, c == '\\' && !escaped
		case inKey:
			inKey, inString = c != ']', c == '"'
		case c == '[':
			inKey = true
		default:
			out = append(out, c)
		}
	}
	return string(out)
}

func (r *planReader) change(c located.Cursor) *Change {
	members := r.object(c)
	if members["mode"].Text() == "data" {
		return nil
	}
	change := &Change{
		Address: r.need(c, members, "address"), Type: r.need(c, members, "type"),
		Deposed: members["deposed"].Text() != "", module: members["module_address"].Text(),
	}
	change.config = r.configs[withoutKeys(change.Address)]
	body := r.object(members["change"])
	for _, action := range r.list(body["actions"]) {
		change.Actions = append(change.Actions, action.Text())
	}
	if change.Actions == nil {
		r.fail(c.At(), "missing-member", `this change has no "actions"`)
	}
	change.sensitive = [2]located.Cursor{body["before_sensitive"], body["after_sensitive"]}
	change.Before = r.instance(change, body["before"], located.Cursor{})
	change.After = r.instance(change, body["after"], body["after_unknown"])
	if change.After == nil && (slices.Contains(change.Actions, "create") || slices.Contains(change.Actions, "update")) {
		r.fail(c.At(), "missing-member", `this change has no "after"`)
	}
	return change
}

func (r *planReader) instance(change *Change, values, hidden located.Cursor) *Instance {
	if hidden.Raw() == "false" {
		hidden = located.Cursor{}
	}
	members, mask := r.object(values), r.object(hidden)
	if members == nil && len(mask) == 0 {
		return nil
	}
	in := &Instance{change: change, values: values, hidden: hidden}
	stale := in.staleSpellings()
	o := owner{
		file: r.file.Name, address: change.Address, resourceType: change.Type,
		names: slices.Sorted(maps.Keys(members)), unset: change.Unset,
		get: func(name string) located.Value {
			if slices.Contains(stale, name) {
				return located.Value{}
			}
			return in.attribute(&r.walk, name, members, mask)
		},
	}
	in.Policies = o.policies(terraformTypes)
	return in
}

// Policies returns the policies as they are after the plan is applied, or before.
func (p *Plan) Policies(before bool) (policies []*Policy) {
	for _, c := range p.Changes {
		in := c.After
		if before {
			in = c.Before
		}
		if in != nil && !c.Deposed {
			policies = append(policies, in.Policies...)
		}
	}
	return policies
}
