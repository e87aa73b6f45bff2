package terraform

import (
	"cmp"
	"errors"
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/internal/words"
)

// A scope is a module and the names that loops and templates have bound in it.
type scope struct {
	*module
	closed bool // the module's own names are out of reach, as in a template file

	name   string
	value  located.Value
	parent *scope

	given map[string]located.Value // to a template file; only the outermost scope has them
}

func (s *scope) with(name string, v located.Value) *scope {
	return &scope{module: s.module, closed: s.closed, name: name, value: v.Bare(), parent: s}
}

func (s *scope) bound(name string) (located.Value, bool) {
	for ; s.parent != nil; s = s.parent {
		if s.name == name {
			return s.value, true
		}
	}
	v, ok := s.given[name]
	return v, ok
}

// splatItem is the name of the item that a splat is at. No user can write it.
const splatItem = "*"

// settle is eval, with an unknown value in place of an error.
func (s *scope) settle(expr hclsyntax.Expression) located.Value {
	v, err := s.eval(expr)
	if fault := (*located.Fault)(nil); errors.As(err, &fault) {
		return unread(fault.At, "this expression", "cannot be evaluated: "+fault.Message, "")
	}
	return v
}

// eval returns the value of an expression. The error is a *located.Fault.
func (s *scope) eval(expr hclsyntax.Expression) (located.Value, error) {
	at := s.place(expr.Range())
	s.nested++
	defer func() { s.nested-- }()
	if s.nested > maxNested {
		s.stop(at, located.CodeTooDeep, "expressions and references are nested more than %d deep", maxNested)
	}
	if err := s.spend(at, 1); err != nil {
		return located.Value{}, err
	}
	v, err := s.evalAt(expr, at)
	if err != nil {
		return v, err
	}
	if v.Depth() > located.MaxDepth {
		s.stop(at, located.CodeTooDeep, "this value is nested more than %d deep", located.MaxDepth)
	}
	if v.Kind == located.Unknown && v.Gap.At.Source == nil {
		gap := *v.Gap
		gap.At = at
		v = gap.Value()
	}
	if v.At.Source == nil {
		v.At = at
	}
	// Whoever takes the value may hash or compare all of its text.
	return v.Bare(), cmp.Or(s.fits(at, v.Weight()), s.spend(at, v.Weight()>>14))
}

func (s *scope) evalAt(expr hclsyntax.Expression, at located.Place) (located.Value, error) {
	switch e := expr.(type) {
	case *constant:
		return e.value, nil
	case *hclsyntax.LiteralValueExpr:
		return s.fromCty(at, e.Val), nil
	case *hclsyntax.ParenthesesExpr:
		return s.eval(e.Expression)
	case *hclsyntax.TemplateWrapExpr:
		return s.eval(e.Wrapped)
	case *hclsyntax.TemplateExpr:
		return s.template(e, at)
	case *hclsyntax.TemplateJoinExpr:
		return s.templateLoop(e, at)
	case *hclsyntax.TupleConsExpr:
		items, err := s.evalAll(e.Exprs...)
		return located.NewList(at, items...), err
	case *hclsyntax.ObjectConsExpr:
		return s.objectOf(e, at)
	case *hclsyntax.ObjectConsKeyExpr:
		if name := hcl.ExprAsKeyword(e.Wrapped); name != "" && !e.ForceNonLiteral {
			return located.NewString(at, name), nil
		}
		return s.eval(e.Wrapped)
	case *hclsyntax.ScopeTraversalExpr:
		return s.reference(e.Traversal, at)
	case *hclsyntax.RelativeTraversalExpr:
		v, err := s.eval(e.Source)
		if err != nil {
			return v, err
		}
		return s.traverse(v, e.Traversal)
	case *hclsyntax.IndexExpr:
		both, err := s.evalAll(e.Collection, e.Key)
		if err != nil {
			return located.Value{}, err
		}
		return s.index(both[0], both[1], at)
	case *hclsyntax.AnonSymbolExpr:
		v, _ := s.bound(splatItem)
		return v, nil
	case *hclsyntax.SplatExpr:
		return s.splat(e, at)
	case *hclsyntax.ForExpr:
		return s.loop(e, at)
	case *hclsyntax.ConditionalExpr:
		return s.conditional(e, at)
	case *hclsyntax.UnaryOpExpr:
		return s.operation(e.Op, at, e.Val)
	case *hclsyntax.BinaryOpExpr:
		return s.operation(e.Op, at, e.LHS, e.RHS)
	case *hclsyntax.FunctionCallExpr:
		return s.invoke(e, at)
	}
	return unread(at, "this expression", "is of a kind that verdict does not evaluate", usePlan), nil
}

func (s *scope) evalAll(exprs ...hclsyntax.Expression) ([]located.Value, error) {
	values := make([]located.Value, 0, min(len(exprs), 8)) // the first of many may fail
	for _, expr := range exprs {
		v, err := s.eval(expr)
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	return values, nil
}

func (s *scope) objectOf(e *hclsyntax.ObjectConsExpr, at located.Place) (located.Value, error) {
	var members memberList
	for _, item := range e.Items {
		both, err := s.evalAll(item.KeyExpr, item.ValueExpr)
		if err != nil {
			return located.Value{}, err
		}
		if !isText(both[0]) {
			return located.Value{}, mistake(both[0].At, "a key must be a string, not %s", both[0].Kind)
		}
		members.put(keyed(both[0], both[1]))
	}
	return located.NewObject(at, members.items...), nil
}

// nameLengths is the number of steps that name a declaration, where that is not two.
var nameLengths = map[string]int{"data": 3, "ephemeral": 3}

func (s *scope) reference(steps hcl.Traversal, at located.Place) (located.Value, error) {
	root := steps.RootName()
	if v, ok := s.bound(root); ok {
		return s.traverse(v, steps[1:])
	}
	names, want := []string{root}, max(2, nameLengths[root])
	for _, step := range steps[1:min(want, len(steps))] {
		names = append(names, s.keyOfStep(step, at).Text)
	}
	switch name := strings.Join(names, "."); {
	case s.closed || len(names) < want:
		// Not a mistake, lest try() hide that a name was not understood.
		return unread(at, words.Quote(root), "is not defined here", ""), nil
	case name == "path.module":
		return located.NewString(at, s.path), nil
	case name == "path.root":
		return located.NewString(at, "."), nil
	case root == "path" || root == "terraform" || root == "tofu":
		return s.traverse(s.external(name, afterApply), steps[want:])
	default:
		return s.traverse(s.lookup(name, at), steps[want:])
	}
}

func (s *scope) keyOfStep(step hcl.Traverser, at located.Place) located.Value {
	switch step := step.(type) {
	case hcl.TraverseAttr:
		return located.NewString(at, step.Name)
	case hcl.TraverseIndex:
		return s.fromCty(at, step.Key)
	}
	return located.Value{}
}

func (s *scope) traverse(v located.Value, steps hcl.Traversal) (_ located.Value, err error) {
	s.charge(v.At, len(steps)/4)
	for i := 0; i < len(steps) && err == nil; i++ {
		at := s.place(steps[i].SourceRange())
		v, err = s.index(v, s.keyOfStep(steps[i], at), at)
	}
	return v, err
}

func (s *scope) index(v, key located.Value, at located.Place) (located.Value, error) {
	if err := s.spend(at, len(v.Items)/64+len(key.Text)/64); err != nil {
		return v, err
	}
	switch gap := openness(v); {
	case !key.Known():
		return s.oneOf(located.FirstGap(key), v.Items...), nil
	case !isText(key):
		return v, mistake(at, "a key cannot be %s", key.Kind)
	case v.Kind == located.Unknown && gap.Member != nil:
		return gap.Member(key), s.spend(at, len(key.Text)/8+len(gap.What)/64) // for its address
	case gap != nil:
		return gap.Opaque(), nil
	}
	if member := v.Get(key.Text); member.Kind != located.Absent {
		return member, nil
	}
	if i, err := strconv.Atoi(key.Text); err == nil && v.Kind == located.List && !v.Set && i >= 0 && i < len(v.Items) {
		return v.Items[i], nil
	}
	return v, mistake(at, "there is no %s in %s", words.Quote(key.Text), v.Kind)
}
