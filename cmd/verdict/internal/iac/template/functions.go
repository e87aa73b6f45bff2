package template

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// call returns the result of a function.
func (t *Template) call(v located.Value) located.Value {
	name, arg := v.Items[0].Name, v.Items[0]
	if len(v.Items) > 1 {
		return unread(v.At, "this object", "has a function among other members")
	}
	var result located.Value
	ok := false
	switch name {
	case "Ref", "Fn::GetAtt":
		result, ok = t.refer(t.Resolve(arg), v.At)
	case "Fn::If":
		result, ok = t.choose(arg.Items)
	case "Fn::And", "Fn::Or", "Fn::Not":
		result, ok = t.logic(name, arg)
	case "Fn::Sub":
		result, ok = t.substitute(arg)
	case "Fn::Join":
		result, ok = t.join(t.Resolve(arg))
	case "Fn::ToJsonString":
		result, ok = located.Encode(t.Resolve(arg)), true
	case "Fn::ImportValue":
		return t.imported(t.Resolve(arg), v.At)
	default:
		f := onKnown[name]
		if f == nil {
			return unread(v.At, name, "is a function that verdict does not evaluate")
		}
		args := t.Resolve(arg)
		if gap := located.FirstGap(args); gap != nil {
			return gap.Opaque()
		}
		result, ok = f(t, args.Items)
	}
	if !ok {
		return unread(v.At, name, "cannot be evaluated with these arguments")
	}
	return result
}

func (t *Template) refer(arg located.Value, at located.Place) (located.Value, bool) {
	if gap := located.FirstGap(arg); gap != nil {
		return gap.Opaque(), true
	}
	name := arg.Text
	for _, part := range arg.Items {
		name += "." + part.Text
	}
	return t.reference(strings.TrimPrefix(name, "."), at), name != ""
}

func (t *Template) imported(name located.Value, at located.Place) located.Value {
	if gap := located.FirstGap(name); gap != nil {
		return gap.Opaque()
	}
	return t.reference("import:"+name.Text, at)
}

func (t *Template) choose(args []located.Value) (located.Value, bool) {
	if len(args) != 3 {
		return located.Value{}, false
	}
	switch holds := t.condition(args[0]); holds.Text {
	case "true":
		return t.Resolve(args[1]), true
	case "false":
		return t.Resolve(args[2]), true
	default:
		if t.surveying {
			return holds.Gap.OneOf(t.Resolve(args[1]), t.Resolve(args[2])), true
		}
		return holds, true
	}
}

func (t *Template) logic(name string, arg located.Value) (located.Value, bool) {
	operands := arg.Items
	if arg.Kind != located.List {
		operands = []located.Value{arg}
	}
	// Fn::Not of one condition is "none of them".
	settling := name != "Fn::And"
	var doubt *located.Gap
	for _, operand := range operands {
		if v := t.condition(operand); !v.Known() {
			doubt = v.Gap
		} else if (v.Text == "true") == settling {
			return located.NewBool(arg.At, name == "Fn::Or"), true
		}
	}
	if doubt != nil {
		return doubt.Opaque(), true
	}
	return located.NewBool(arg.At, name != "Fn::Or"), len(operands) > 0
}

func (t *Template) substitute(arg located.Value) (located.Value, bool) {
	text, own := arg, map[string]located.Value{}
	if arg.Kind == located.List && len(arg.Items) > 0 {
		text = arg.Items[0]
		for _, member := range t.Resolve(arg.Items[len(arg.Items)-1]).Items {
			own[member.Name] = member
		}
	}
	if text.Kind != located.String || !t.spend(text.At, strings.Count(text.Text, "${")+len(text.Text)/16, 0) {
		return text, false
	}
	var parts []located.Value
	cut, from := text.Slicer(), 0
	for _, match := range placeholder.FindAllStringIndex(text.Text, -1) {
		start, end := match[0], match[1]
		name := text.Text[start+2 : end-1]
		if strings.HasPrefix(name, "!") { // ${!x} is the text ${x}
			parts, from = append(parts, cut(from, start+2)), start+3
			continue
		}
		v, ok := own[strings.TrimSpace(name)]
		if !ok {
			v = t.reference(strings.TrimSpace(name), cut(start, end).Locator()(0))
		}
		parts, from = append(parts, cut(from, start), v), end
	}
	return t.concatenate(text.At, append(parts, cut(from, len(text.Text))))
}

var placeholder = regexp.MustCompile(`\$\{[^}]*\}`)

func (t *Template) join(args located.Value) (located.Value, bool) {
	if gap := args.Open(); gap != nil {
		return gap.Opaque(), true
	}
	if len(args.Items) != 2 {
		return args, false
	}
	list := args.Items[1]
	if gap := list.Open(); gap != nil {
		return gap.Opaque(), true
	}
	var parts []located.Value
	for i, item := range list.Items {
		if i > 0 {
			parts = append(parts, args.Items[0])
		}
		parts = append(parts, item)
	}
	v, ok := t.concatenate(args.At, parts)
	return v, ok && list.Kind == located.List
}

func (t *Template) concatenate(at located.Place, parts []located.Value) (located.Value, bool) {
	var b located.Builder
	for _, part := range parts {
		if part.Kind == located.List || part.Kind == located.Object || !t.spend(at, 1, b.Weight()+part.Weight()) {
			return part, false
		}
		b.Add(part)
	}
	return t.scalar(b.Value(at)), true
}

// onKnown has the functions that need all of their arguments known.
var onKnown = map[string]func(*Template, []located.Value) (located.Value, bool){
	"Fn::Equals": func(_ *Template, args []located.Value) (located.Value, bool) {
		if len(args) != 2 || len(args[0].Items) > 0 || len(args[1].Items) > 0 {
			return located.Value{}, false
		}
		return located.NewBool(args[0].At, args[0].Text == args[1].Text), true
	},
	"Fn::Split": func(t *Template, args []located.Value) (located.Value, bool) {
		if len(args) != 2 || args[0].Text == "" || args[1].Kind != located.String {
			return located.Value{}, false
		}
		if !t.spend(args[1].At, strings.Count(args[1].Text, args[0].Text), 0) {
			return located.Value{}, false
		}
		return located.NewList(args[1].At, args[1].Split(args[0].Text)...), true
	},
	"Fn::Select": func(_ *Template, args []located.Value) (located.Value, bool) {
		if len(args) < 2 {
			return located.Value{}, false
		}
		i, err := strconv.Atoi(args[0].Text)
		if err == nil && args[1].Kind == located.List && i >= 0 && i < len(args[1].Items) {
			return args[1].Items[i], true
		}
		v := args[1].Get(args[0].Text)
		return v, v.Kind != located.Absent
	},
	"Fn::FindInMap": func(t *Template, args []located.Value) (located.Value, bool) {
		if len(args) < 3 {
			return located.Value{}, false
		}
		v := t.sections["Mappings"][args[0].Text]
		for _, key := range args[1:3] {
			if !t.spend(key.At, len(v.Items)/64, 0) {
				return located.Value{}, false
			}
			v = v.Get(key.Text)
		}
		if v.Kind == located.Absent {
			v = args[len(args)-1].Get("DefaultValue")
		}
		return t.within(v), v.Kind != located.Absent
	},
}
