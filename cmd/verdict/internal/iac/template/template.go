// Package template resolves the functions of ROS and CloudFormation templates as
// far as the file allows. The two languages share those that policies use.
package template

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// A Template is a document with its parameters, mappings and conditions.
type Template struct {
	sections map[string]map[string]located.Value
	vars     map[string]string
	use      func(name string)

	isTemplate bool // and not a policy by itself, which no cloud reads as YAML
	surveying  bool
	comparing  bool // the operands of a condition are being resolved

	conditions    map[string]located.Value
	steps, nested int
	stopped       *located.Fault
}

// The limits on one template.
const (
	maxSteps  = 1_000_000 // one for each value, and for each 64 bytes that are joined
	maxWeight = 8 << 20   // of one value
)

// New returns a template. vars gives parameters, and anything else that a function
// refers to, such as "AWS::AccountId" or "Bucket.Arn". use is told of each that is taken.
func New(root located.Value, vars map[string]string, use func(name string)) *Template {
	t := &Template{sections: map[string]map[string]located.Value{}, conditions: map[string]located.Value{}}
	t.vars, t.use, t.isTemplate = vars, use, Is(root)
	for _, section := range []string{"Parameters", "Mappings", "Conditions"} {
		t.sections[section] = map[string]located.Value{}
		for _, member := range root.Get(section).Items {
			t.sections[section][member.Name] = member
		}
	}
	for name := range t.sections["Parameters"] {
		use(name)
	}
	return t
}

// Is reports whether a document has the members of a template.
func Is(root located.Value) bool {
	return root.Get("Resources").Kind == located.Object ||
		root.Get("AWSTemplateFormatVersion").Kind != located.Absent ||
		root.Get("ROSTemplateFormatVersion").Kind != located.Absent
}

// Survey returns the template with every condition undecided, so that it also meets
// what is switched off. Parameters are unknown, since their values may suit only
// the conditions as they stand.
func (t *Template) Survey() *Template {
	return &Template{sections: t.sections, vars: t.vars, use: t.use, isTemplate: t.isTemplate, surveying: true}
}

// IsOff reports whether the condition of a resource is known to be false.
func (t *Template) IsOff(resource located.Value) bool {
	condition := resource.Get("Condition")
	return !condition.Missing() && t.condition(condition).Text == "false"
}

// Err returns the limit that has been met, if any.
func (t *Template) Err() *located.Fault { return t.stopped }

// spend counts work, and reports whether it may go on.
func (t *Template) spend(at located.Place, steps, weight int) bool {
	t.steps += steps
	switch {
	case t.stopped != nil:
	case t.nested > 2*located.MaxDepth:
		t.stopped = located.Faultf(at, located.CodeTooDeep, "conditions refer to one another too deeply")
	case t.steps > maxSteps:
		t.stopped = located.Faultf(at, located.CodeTooLarge,
			"the template takes too much work to resolve: the limit is %d steps", maxSteps)
	case weight > maxWeight:
		t.stopped = located.Faultf(at, located.CodeTooLarge,
			"this value is too large: the limit is %d MiB", maxWeight>>20)
	}
	return t.stopped == nil
}

// IsFunction reports whether v is a call, such as {"Ref": "Bucket"}.
func IsFunction(v located.Value) bool {
	return v.Kind == located.Object && (len(v.Items) == 1 && v.Items[0].Name == "Ref" ||
		slices.ContainsFunc(v.Items, func(m located.Value) bool { return strings.HasPrefix(m.Name, "Fn::") }))
}

// Resolve replaces each call in v by its result, which may have gaps. For NoValue
// it returns an Absent.
func (t *Template) Resolve(v located.Value) located.Value {
	t.nested++
	defer func() { t.nested-- }()
	switch {
	case !t.spend(v.At, 1+len(v.Text)/64, 0):
		return located.Value{}
	case IsFunction(v):
		result := t.call(v).Bare()
		if !t.spend(v.At, result.Weight()/64, result.Weight()) {
			return located.Value{}
		}
		return result
	case v.Kind != located.List && v.Kind != located.Object:
		return t.scalar(v.Bare())
	}
	var items []located.Value
	for _, item := range v.Items {
		if v.Kind == located.List {
			items = append(items, t.items(item)...)
		} else if member := t.Resolve(item); member.Kind != located.Absent {
			items = append(items, member.Named(item.Name, item.NameAt))
		}
	}
	if v.Kind == located.List {
		return located.NewList(v.At, items...)
	}
	return located.NewObject(v.At, items...)
}

// items resolves an item of a list. Under a condition that is not known, both
// branches may be there, so the statements of both are worth checking.
func (t *Template) items(item located.Value) (items []located.Value) {
	if args := item.Get("Fn::If").Items; len(args) == 3 && len(item.Items) == 1 {
		if gap := located.FirstGap(t.condition(args[0])); gap != nil {
			for _, branch := range slices.Concat(t.items(args[1]), t.items(args[2])) {
				branch.Maybe = !branch.Many
				items = append(items, branch)
			}
			return append(items, gap.Many())
		}
	}
	if v := t.Resolve(item); v.Kind != located.Absent {
		return []located.Value{v}
	}
	return nil
}

// scalar makes a value unknown if the deployment does not take it as it is written.
func (t *Template) scalar(v located.Value) located.Value {
	gap := located.Gap{At: v.At}
	switch {
	case strings.Contains(v.Text, "{{resolve:"):
		gap.What, gap.Why = "{{resolve:…}}", "is known only to the deployment"
		gap.Remedy = "use a parameter, which --var can give"
	case v.Misread && t.isTemplate && t.comparing && oldBooleans[strings.ToLower(v.Text)] != "":
		return located.NewString(v.At, oldBooleans[strings.ToLower(v.Text)])
	case v.Misread && t.isTemplate:
		gap.What, gap.Why = v.Text, "means something else in YAML 1.1, which the cloud reads"
		gap.Remedy, gap.Unread = "put it in quotes", true
	default:
		return v
	}
	return gap.Value()
}

// oldBooleans has what YAML 1.1 makes of some words. A condition may well compare two.
var oldBooleans = map[string]string{"yes": "true", "on": "true", "no": "false", "off": "false"}

// within is scalar for each part of a value that has no functions.
func (t *Template) within(v located.Value) located.Value {
	if len(v.Items) == 0 || !t.spend(v.At, len(v.Items), 0) {
		return t.scalar(v)
	}
	return v.MapItems(t.within)
}

func unread(at located.Place, what, why string) located.Value {
	return located.Unread(at, what, why, "").Value()
}

// reference returns what Ref, Fn::GetAtt or a name in Fn::Sub stands for.
func (t *Template) reference(name string, at located.Place) located.Value {
	if name == "AWS::NoValue" || name == "ALIYUN::NoValue" {
		return located.Value{}
	}
	parameter, isParameter := t.sections["Parameters"][name]
	kind, v := parameter.Get("Type").Text, parameter.Get("Default").Bare()
	if t.surveying && isParameter && t.spend(at, v.Weight()/64, 0) && !v.HoldsStatement() {
		return located.Undecided(at, name).Value()
	}
	isLookedUp := strings.HasPrefix(kind, "AWS::SSM::Parameter::Value") || strings.HasPrefix(kind, "ALIYUN::OOS::")
	if text, ok := t.vars[name]; ok {
		t.use(name)
		v = located.NewString(at, text)
	} else if isLookedUp || v.Missing() || !isParameter {
		why := "is known only to the deployment"
		if isParameter && v.Missing() {
			why = "has no value"
		}
		return (&located.Gap{At: at, What: name, Why: why, Remedy: "give it with --var " + name + "=VALUE"}).Value()
	}
	v = t.within(v)
	switch text, isScalar := v.Literal(); {
	case !isScalar:
		return v
	case kind == "CommaDelimitedList" || strings.Contains(kind, "List<"):
		var items []located.Value
		for item := range strings.SplitSeq(text, ",") {
			items = append(items, located.NewString(v.At, strings.TrimSpace(item)))
		}
		return located.NewList(v.At, items...)
	case kind == "Boolean":
		return located.NewString(v.At, strings.ToLower(text))
	case kind == "Json":
		if decoded, faults := located.Decode(v); faults == nil {
			return decoded
		}
		return unread(v.At, name, "is not JSON")
	}
	v.Kind = located.String
	return v
}

// condition returns the value of a condition, given its name or its definition.
func (t *Template) condition(v located.Value) located.Value {
	if t.surveying {
		return located.Undecided(v.At, "this condition").Value()
	}
	if named := v.Get("Condition"); named.Kind == located.String {
		v = named
	}
	if v.Kind != located.String {
		defer func(outer bool) { t.comparing = outer }(t.comparing)
		t.comparing = true
		return truthOf(t.Resolve(v), v.At)
	}
	if _, ok := t.conditions[v.Text]; !ok {
		t.conditions[v.Text] = unread(v.At, "the condition "+v.Text, "is not defined, or refers to itself")
		if definition, ok := t.sections["Conditions"][v.Text]; ok {
			t.nested++
			if t.spend(v.At, 1, 0) {
				t.conditions[v.Text] = t.condition(definition)
			}
			t.nested--
		}
	}
	return t.conditions[v.Text]
}

func truthOf(v located.Value, at located.Place) located.Value {
	if gap := located.FirstGap(v); gap != nil {
		return gap.Opaque()
	}
	if v.Text != "true" && v.Text != "false" {
		return unread(at, "this condition", "is neither true nor false")
	}
	return located.NewBool(at, v.Text == "true")
}
