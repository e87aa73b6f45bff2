package terraform

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/ext/typeexpr"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// newRoot reads the files of variables in Terraform's order, in which later ones win.
func (r *Reader) newRoot(c *config) (*module, *located.Fault) {
	m := (&run{Reader: r, dir: c.dir, parsed: map[*config]bool{c: true}, tokens: c.tokens}).newModule(c)
	m.given = map[string]located.Value{}
	names, _ := namesIn(c.dir) // c.fatal has the error
	var files, automatic []string
	for _, name := range names {
		if plain := strings.TrimSuffix(name, ".json"); plain == "terraform.tfvars" {
			files = append(files, filepath.Join(c.dir, name))
		} else if strings.HasSuffix(plain, ".auto.tfvars") {
			automatic = append(automatic, filepath.Join(c.dir, name))
		}
	}
	var variables config // only its size counts
	for _, file := range slices.Concat(files, automatic, r.VarFiles) {
		body, fault := r.parseFile(&variables, file, false)
		if fault != nil {
			if fault.Code == "syntax" {
				fault.Message = "the file of variables cannot be parsed here" // HCL's message may quote a secret
			}
			return nil, fault
		}
		for name := range body.Attributes {
			m.given[name] = (&scope{module: m, closed: true}).attribute(body, name).Bare()
		}
	}
	for name := range r.Vars {
		r.used[name] = r.used[name] || c.byName["var."+name] != nil
	}
	return m, nil
}

func (m *module) variable(d *declaration) located.Value {
	name, constants := strings.TrimPrefix(d.name, "var."), &scope{module: m, closed: true}
	ty, defaults, ok := m.typeOf(d)
	if !ok {
		return unread(d.at, m.prefix+d.name, "has a type that cannot be read", "")
	}
	var v located.Value
	if m.call != nil {
		v = m.call.Attribute(name)
	} else {
		v = m.supplied(name, d.body.Attributes["type"] != nil && !ty.IsPrimitiveType())
	}
	if v.Kind == located.Absent || v.Kind == located.Null && constants.attribute(d.body, "nullable").Text == "false" {
		v = constants.attribute(d.body, "default")
	}
	switch {
	case v.Kind != located.Absent:
		return m.conform(v.Bare(), ty, defaults)
	case m.call != nil:
		return unread(m.call.At, m.prefix+d.name, "is not set by the module's caller", "")
	}
	return m.rootVariable(name, "has no value")
}

// rootVariable returns a variable that has no declaration or no default.
func (m *module) rootVariable(name, why string) located.Value {
	text := strings.TrimSpace(m.Vars[name])
	if v := m.supplied(name, strings.HasPrefix(text, "[")); v.Kind != located.Absent {
		return v
	}
	gap := located.Gap{What: "var." + name, Why: why, Remedy: "give it with --var " + name + "=VALUE or --var-file"}
	return gap.Value()
}

// supplied returns what the user gave for a variable of the root module. As in
// Terraform, a flag's text is an expression only if the type is not a simple one.
func (m *module) supplied(name string, isExpression bool) located.Value {
	text, ok := m.Vars[name]
	if ok {
		m.used[name] = true
	} else if v, inFile := m.given[name]; inFile {
		return v
	} else if m.Getenv != nil {
		text, ok = m.Getenv("TF_VAR_" + name)
	}
	switch {
	case !ok:
		return located.Value{}
	case isExpression:
		return m.flagValue(name, text)
	}
	return located.NewString(located.Place{}, text)
}

func (r *run) flagValue(name, text string) located.Value {
	expr, fault := r.parseExpression(text)
	if fault != nil {
		return unread(located.Place{}, "the value given for "+name, "cannot be parsed",
			`write it as in a .tfvars file, such as ["a", "b"]`)
	}
	return (&scope{module: r.newModule(nil), closed: true}).settle(expr)
}

// typeOf reads the type of a variable, for each instance of its module.
func (m *module) typeOf(d *declaration) (cty.Type, *typeexpr.Defaults, bool) {
	a := d.body.Attributes["type"]
	if a == nil {
		return cty.DynamicPseudoType, nil, true
	}
	expr := a.Expr
	// A type is a string in JSON, and was one before Terraform 0.12.
	if text, ok := (&scope{module: m, closed: true}).settle(expr).Literal(); ok {
		var fault *located.Fault
		if m.spend(d.at, len(text)) != nil {
			return cty.NilType, nil, false
		}
		expr, fault = m.parseExpression(text)
		if fault != nil {
			return cty.NilType, nil, false
		}
	}
	if keyword := hcl.ExprAsKeyword(expr); keyword == "list" || keyword == "map" {
		return cty.DynamicPseudoType, nil, true
	}
	steps, isBounded := typeSteps(expr)
	if !isBounded || m.spend(d.at, steps) != nil {
		return cty.NilType, nil, false
	}
	ty, defaults, diagnostics := typeexpr.TypeConstraintWithDefaults(expr)
	return ty, defaults, !diagnostics.HasErrors()
}

// typeSteps prices a type. typeexpr evaluates and converts the defaults of its optional
// attributes, and has no bound of its own.
func typeSteps(expr hclsyntax.Expression) (steps int, isBounded bool) {
	nodes, longest, numbers := 0, 0, 0
	isBounded, hasSet := true, false
	_ = hclsyntax.VisitAll(expr, func(node hclsyntax.Node) hcl.Diagnostics { // there are none
		nodes++
		switch e := node.(type) {
		case *hclsyntax.ForExpr:
			isBounded = false
		case *hclsyntax.FunctionCallExpr:
			hasSet = hasSet || e.Name == "set"
		case *hclsyntax.TupleConsExpr:
			longest = max(longest, len(e.Exprs))
			steps += product(len(e.Exprs), len(e.Exprs)) / 64
		case *hclsyntax.ObjectConsExpr:
			steps += product(len(e.Items), len(e.Items)) / 64
		case *hclsyntax.BinaryOpExpr:
			numbers++
		case *hclsyntax.LiteralValueExpr:
			if e.Val.Type() == cty.String && isHugeNumber(e.Val.AsString()) {
				isBounded = false
			} else if number, err := convert.Convert(e.Val, cty.Number); err == nil && !number.IsNull() {
				if n, accuracy := number.AsBigFloat().Int64(); accuracy != 0 || n > 1e10 {
					numbers++
				}
			}
		}
		return nil
	})
	if hasSet {
		steps += product(longest, product(numbers, numberSteps))
	}
	return steps + nodes/4, isBounded
}

// conform converts v to a variable's type, and fills in the optional attributes.
// It does what cty's conversion does, but keeps places and gaps.
func (r *run) conform(v located.Value, ty cty.Type, defaults *typeexpr.Defaults) located.Value {
	child := func(key string) *typeexpr.Defaults {
		if defaults == nil {
			return nil
		}
		return defaults.Children[key]
	}
	switch {
	case ty == cty.DynamicPseudoType || v.Kind == located.Null || v.Kind == located.Unknown:
		return v
	case r.spend(v.At, 1) != nil:
		return v
	case ty.IsPrimitiveType():
		return r.conformScalar(v, ty)
	case ty.IsObjectType() && v.Kind == located.Object:
		var members []located.Value
		if r.spend(v.At, product(len(ty.AttributeTypes()), 64+len(v.Items))/64) != nil {
			return v
		}
		for _, name := range slices.Sorted(maps.Keys(ty.AttributeTypes())) {
			member := v.Get(name)
			at := cmp.Or(member.NameAt, v.At)
			if member.Missing() {
				member = located.Value{Kind: located.Null, At: v.At}
				if defaults != nil && defaults.DefaultValues[name] != cty.NilVal {
					member = r.fromCty(v.At, defaults.DefaultValues[name])
				}
			}
			members = append(members, r.conform(member, ty.AttributeType(name), child(name)).Named(name, at))
		}
		return located.NewObject(v.At, members...)
	case ty.IsTupleType() && v.Kind == located.List && len(v.Items) == ty.Length() && v.Open() == nil:
		return mapItems(v, func(i int, item located.Value) located.Value {
			return r.conform(item, ty.TupleElementType(i), child(strconv.Itoa(i)))
		})
	case ty.IsMapType() && v.Kind == located.Object, (ty.IsListType() || ty.IsSetType()) && v.Kind == located.List:
		v = mapItems(v, func(_ int, item located.Value) located.Value {
			return r.conform(item, ty.ElementType(), child(""))
		})
		if ty.IsSetType() {
			return r.toSet(v)
		}
		return v
	}
	return mismatch(v, ty)
}

func (r *run) conformScalar(v located.Value, ty cty.Type) located.Value {
	switch {
	case v.Kind == located.String && ty == cty.String:
		return v
	case !v.Known():
		return located.FirstGap(v).Opaque()
	case !isText(v) || r.spend(v.At, v.Weight()/16) != nil || isHugeNumber(v.Text):
		return mismatch(v, ty)
	}
	converted, err := convert.Convert(toCty(v), ty)
	if err != nil {
		return mismatch(v, ty)
	}
	return r.fromCty(v.At, converted)
}

func mismatch(v located.Value, ty cty.Type) located.Value {
	return unread(v.At, "this value", "is not of its variable's type, "+ty.FriendlyName(), "")
}
