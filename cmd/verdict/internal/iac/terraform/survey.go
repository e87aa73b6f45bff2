package terraform

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// Survey is [Reader.Read] with every switch undecided, so that it also meets what is
// switched off: each block has an instance, and each condition keeps both results.
// Variables are unknown, since their values may suit only the switches as they stand.
func (r *Reader) Survey(file string) (*Contents, *located.Fault) {
	return r.read(file, true)
}

// Siblings returns the files of the root module that a file is a part of.
func (r *Reader) Siblings(file string) []string {
	contents, fault := r.Read(file)
	if fault != nil {
		return []string{file}
	}
	return slices.Sorted(maps.Keys(r.configs[contents.run.dir].files))
}

// repeats evaluates a count or a for_each. A survey takes a collection with
// statements if there is a choice, and makes an empty one unknown.
func (s *scope) repeats(body *hclsyntax.Body, name string) located.Value {
	v := s.attribute(body, name)
	if v.Kind == located.Unknown {
		v, _ = v.Choose(0)
	}
	return s.unlessEmpty(v)
}

func (r *run) unlessEmpty(v located.Value) located.Value {
	isEmpty := v.Text == "0" || v.Kind != located.Unknown && isIterable(v) && len(v.Items) == 0
	if r.surveying && isEmpty {
		return located.Undecided(v.At, "this value").Value()
	}
	return v
}

// oneOf returns the unknown result of a choice among values.
func (r *run) oneOf(gap *located.Gap, values ...located.Value) located.Value {
	if !r.surveying || r.spend(gap.At, located.NewList(gap.At, values...).Weight()/64) != nil {
		return gap.Opaque()
	}
	return gap.OneOf(values...)
}

// surveyed returns what a survey makes of a variable, given its value.
func (m *module) surveyed(d *declaration, v located.Value) located.Value {
	preset := (&scope{module: m, closed: true}).attribute(d.body, "default")
	gap := located.Undecided(located.Place{}, m.prefix+d.name)
	switch {
	case preset.At != v.At && preset.HoldsStatement():
		return m.oneOf(gap, v, preset)
	case m.spend(d.at, v.Weight()/64) == nil && v.HoldsStatement():
		return v
	}
	return gap.Value()
}

// PolicyLookups yields the address of each data source that searches the cloud for a
// policy, and the name or the ARN that it searches for.
func (c *Contents) PolicyLookups() iter.Seq2[string, located.Value] {
	return func(yield func(string, located.Value) bool) {
		for _, d := range c.declarations {
			if d.kind != "data" || !strings.Contains(d.resourceType, "polic") {
				continue
			}
			s := &scope{module: c.modules[d]}
			for _, name := range []string{"name", "name_regex", "arn"} {
				if !yield(s.prefix+d.name, s.attribute(d.body, name)) {
					return
				}
			}
		}
	}
}

// A Statement is text with the shape of a policy's statement.
type Statement struct {
	located.Range
	In string // the declaration that has it, such as "local.x"
}

// Statements searches the text of the declarations, and of the files that they read.
func (c *Contents) Statements() (found []Statement) {
	for _, d := range c.declarations {
		s := statementSearch{scope: &scope{module: c.modules[d]}}
		s.skipsFiles = strings.HasSuffix(d.resourceType, "_object") // they are only uploaded to a bucket
		s.body(d.body)
		for _, where := range s.found {
			found = append(found, Statement{where, d.name})
		}
	}
	return found
}

type statementSearch struct {
	*scope
	skipsFiles bool
	found      []located.Range
}

func (s *statementSearch) add(first, last hcl.Range) {
	s.found = append(s.found, located.Range{Place: s.place(first), End: max(last.End.Byte, last.Start.Byte+1)})
}

func (s *statementSearch) body(body *hclsyntax.Body) {
	for name, attribute := range body.Attributes {
		if name != "type" && !located.IsProse(name) {
			s.expression(attribute.Expr)
		}
	}
	for _, block := range body.Blocks {
		if located.IsStatement(attributeNames(block.Body)) {
			s.add(block.TypeRange, block.CloseBraceRange)
		}
		if block.Type != "validation" {
			s.body(block.Body)
		}
	}
}

func (s *statementSearch) expression(expr hclsyntax.Expression) {
	_ = hclsyntax.VisitAll(expr, func(node hclsyntax.Node) hcl.Diagnostics { // there are none
		switch e := node.(type) {
		case *constant:
			s.found = append(s.found, e.value.Statements()...)
		case *hclsyntax.ObjectConsExpr:
			if located.IsStatement(keysOf(e)) {
				s.add(e.Range(), e.Items[len(e.Items)-1].ValueExpr.Range())
			}
		case *hclsyntax.TemplateExpr:
			if located.MentionsStatement(literalText(e)) {
				s.add(e.Range(), e.Range())
			}
		case *hclsyntax.FunctionCallExpr:
			s.file(e)
		}
		return nil
	})
}

// file searches the file that a call reads, if it is known which.
func (s *statementSearch) file(e *hclsyntax.FunctionCallExpr) {
	name := strings.TrimPrefix(e.Name, "core::")
	if name != "file" && name != "templatefile" || len(e.Args) == 0 || s.skipsFiles {
		return
	}
	text, err := file(call{s.scope, name, s.place(e.Range()), []located.Value{s.settle(e.Args[0])}})
	if err != nil || text.Kind != located.String || s.spend(text.At, len(text.Text)/64) != nil {
		return
	}
	s.found = append(s.found, text.Statements()...)
	if name == "file" || s.spend(text.At, len(text.Text)/4) != nil {
		return
	}
	if expr, fault := s.parseTemplate(text.Text, text.At.Source.Name, 0); fault == nil {
		inner := statementSearch{scope: &scope{module: s.module, closed: true}, skipsFiles: true}
		inner.expression(expr)
		s.found = append(s.found, inner.found...)
	}
}

func keysOf(object *hclsyntax.ObjectConsExpr) (keys []string) {
	for _, item := range object.Items {
		key := item.KeyExpr
		if wrapper, ok := key.(*hclsyntax.ObjectConsKeyExpr); ok {
			key = wrapper.Wrapped
		}
		switch key := key.(type) {
		case *constant:
			keys = append(keys, key.value.Text)
		case *hclsyntax.TemplateExpr:
			keys = append(keys, literalText(key))
		default:
			keys = append(keys, hcl.ExprAsKeyword(key))
		}
	}
	return keys
}

// literalText returns a template without its interpolations and directives.
func literalText(e *hclsyntax.TemplateExpr) string {
	var text strings.Builder
	for _, part := range e.Parts {
		if literal, ok := part.(*hclsyntax.LiteralValueExpr); ok && literal.Val.Type() == cty.String {
			text.WriteString(literal.Val.AsString())
		}
	}
	return text.String()
}
