package terraform

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// A constant is an expression whose value was read from JSON.
type constant struct {
	hclsyntax.LiteralValueExpr
	value located.Value
}

// A translator turns Terraform's JSON syntax into the native one. Without the
// provider's schema a nested block looks like an attribute, and may as well be one.
type translator struct {
	*Reader
	fault *located.Fault
}

func (r *Reader) parseJSON(s *located.Source, isConfig bool) (*hclsyntax.Body, *located.Fault) {
	cursor, fault := located.OpenJSON(s)
	if fault != nil {
		return nil, fault
	}
	root, fault := cursor.Value()
	if fault != nil {
		return nil, fault
	}
	if root.Kind != located.Object {
		return nil, located.Faultf(root.At, located.CodeWrongType, "the file must hold an object, not %s", root.Kind)
	}
	t := translator{Reader: r}
	if !isConfig {
		return t.body(root, true), nil
	}
	body := &hclsyntax.Body{}
	for _, member := range root.Items {
		if form, ok := prefixes[member.Name]; ok || member.Name == "locals" {
			body.Blocks = append(body.Blocks, t.blocks(member.Name, member, member.NameAt, nil, form.labels)...)
		}
	}
	return body, t.fault
}

// blocks reads a level of labels. A list may stand at any level.
func (t *translator) blocks(kind string, v located.Value, at located.Place, labels []string, want int) hclsyntax.Blocks {
	if v.Kind == located.Object && len(labels) == want {
		return hclsyntax.Blocks{{Type: kind, Labels: labels, TypeRange: rangeAt(at), Body: t.body(v, kind == "variable")}}
	}
	var blocks hclsyntax.Blocks
	for _, item := range v.Items {
		if v.Kind == located.List {
			blocks = append(blocks, t.blocks(kind, item, item.At, labels, want)...)
		} else {
			blocks = append(blocks, t.blocks(kind, item, item.NameAt, append(slices.Clip(labels), item.Name), want)...)
		}
	}
	return blocks
}

// body reads the members of an object. If literal, its strings are not templates.
func (t *translator) body(v located.Value, literal bool) *hclsyntax.Body {
	body := &hclsyntax.Body{Attributes: hclsyntax.Attributes{}}
	for _, member := range v.Items {
		switch {
		case member.Name == "//":
		case !literal && member.Name == "dynamic":
			for _, dynamic := range t.blocks("dynamic", member, member.NameAt, nil, 1) {
				body.Attributes[dynamic.Labels[0]] = &hclsyntax.Attribute{Expr: t.dynamic(member)}
			}
		default:
			expr := hclsyntax.Expression(constantOf(member))
			if !literal {
				expr = t.expression(member)
			}
			body.Attributes[member.Name] = &hclsyntax.Attribute{Expr: expr, NameRange: rangeAt(member.NameAt)}
		}
	}
	return body
}

func (t *translator) dynamic(v located.Value) hclsyntax.Expression {
	return constantOf(unread(v.At, "a dynamic block", "is not read in JSON syntax", usePlan))
}

func (t *translator) expression(v located.Value) hclsyntax.Expression {
	switch {
	case v.Kind == located.List:
		list := &hclsyntax.TupleConsExpr{SrcRange: rangeAt(v.At)}
		for _, item := range v.Items {
			list.Exprs = append(list.Exprs, t.expression(item))
		}
		return list
	case v.Get("dynamic").Kind == located.Object:
		return t.dynamic(v)
	case v.Kind == located.Object:
		object := &hclsyntax.ObjectConsExpr{SrcRange: rangeAt(v.At)}
		for _, m := range v.Items {
			key := t.expression(located.NewString(m.NameAt, m.Name))
			object.Items = append(object.Items, hclsyntax.ObjectConsItem{KeyExpr: key, ValueExpr: t.expression(m)})
		}
		return object
	case strings.Contains(v.Text, "${") || strings.Contains(v.Text, "%{"):
		expr, fault := t.parseTemplate(v.Text, v.At.Source.Name, v.At.Offset+1)
		t.fault = cmp.Or(t.fault, fault)
		return expr
	}
	return constantOf(v)
}

func constantOf(v located.Value) *constant {
	return &constant{hclsyntax.LiteralValueExpr{SrcRange: rangeAt(v.At)}, v.Bare()}
}

func rangeAt(at located.Place) hcl.Range {
	return hcl.Range{Filename: at.Source.Name, Start: hcl.Pos{Byte: at.Offset}, End: hcl.Pos{Byte: at.Offset}}
}
