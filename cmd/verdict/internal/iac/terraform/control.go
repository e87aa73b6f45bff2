package terraform

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

func (s *scope) template(e *hclsyntax.TemplateExpr, at located.Place) (located.Value, error) {
	style := located.Plain
	if at.Source != nil && isQuoted(at) {
		style = located.Escaped
	}
	if err := s.spend(at, len(e.Parts)/4); err != nil {
		return located.Value{}, err
	}
	parts := make([]located.Value, len(e.Parts))
	for i, part := range e.Parts {
		literal, ok := part.(*hclsyntax.LiteralValueExpr)
		if ok && literal.Val.Type() == cty.String && at.Source != nil {
			from := s.place(literal.SrcRange)
			parts[i] = located.Written(from, from, literal.Val.AsString(), style)
			continue
		}
		v, err := s.eval(part)
		if err != nil {
			return v, err
		}
		parts[i] = v
	}
	return s.join(at, parts)
}

func isQuoted(at located.Place) bool {
	return strings.HasPrefix(at.Source.Text[at.Offset:], `"`) || strings.HasSuffix(at.Source.Name, ".tf.json")
}

func (s *scope) templateLoop(e *hclsyntax.TemplateJoinExpr, at located.Place) (located.Value, error) {
	parts, err := s.eval(e.Tuple)
	if err != nil {
		return parts, err
	}
	if gap := openness(parts); gap != nil {
		return gap.Opaque(), nil
	}
	return s.join(at, parts.Items)
}

// join makes one string of parts, with a gap for each that is unknown.
func (s *scope) join(at located.Place, parts []located.Value) (located.Value, error) {
	if i := slices.IndexFunc(parts, func(part located.Value) bool { return !isText(part) }); i >= 0 {
		return parts[i], mistake(at, "a string cannot include %s", parts[i].Kind)
	}
	var b located.Builder
	for _, part := range parts {
		if err := s.fits(at, b.Weight()+part.Weight()); err != nil {
			return part, err
		}
		b.Add(part)
	}
	return b.Value(at), s.spend(at, b.Weight()/64)
}

// truth evaluates a condition. The gap is set if it is not known.
func (s *scope) truth(expr hclsyntax.Expression) (holds bool, gap *located.Gap, err error) {
	if expr == nil {
		return true, nil, nil
	}
	v, err := s.eval(expr)
	if err != nil {
		return false, nil, err
	}
	if s.surveying && v.Known() {
		return false, located.Undecided(s.place(expr.Range()), "this condition"), nil
	}
	return truthOf(v)
}

// truthOf converts to a Boolean as Terraform does.
func truthOf(v located.Value) (holds bool, gap *located.Gap, err error) {
	switch {
	case !v.Known():
		return false, located.FirstGap(v), nil
	case v.Kind == located.Number || !slices.Contains([]string{"true", "1", "false", "0"}, v.Text):
		return false, nil, mistake(v.At, "a condition must be true or false")
	}
	return v.Text == "true" || v.Text == "1", nil, nil
}

func (s *scope) conditional(e *hclsyntax.ConditionalExpr, at located.Place) (located.Value, error) {
	holds, gap, err := s.truth(e.Condition)
	switch {
	case err != nil:
		return located.Value{}, err
	case holds:
		return s.branch(e.TrueResult, e.FalseResult)
	case gap == nil:
		return s.branch(e.FalseResult, e.TrueResult)
	}
	// Either list may be taken, so the statements of both are worth checking.
	yes, no := s.settle(e.TrueResult), s.settle(e.FalseResult)
	bothLists := yes.Kind == located.List && no.Kind == located.List
	oneList := yes.Kind == located.List || no.Kind == located.List
	if !bothLists && (!s.surveying || !oneList) {
		return s.oneOf(gap, yes, no), nil
	}
	items := slices.Concat(yes.Items, no.Items)
	for i := range items {
		items[i].Maybe = !items[i].Many
	}
	either := located.NewList(at, append(items, gap.Many())...)
	either.Set = yes.Set || no.Set
	return either, s.spend(at, len(items))
}

// branch evaluates the result that is taken. Terraform gives both results one type,
// so the other may make it a string or a set.
func (s *scope) branch(taken, other hclsyntax.Expression) (located.Value, error) {
	v, err := s.eval(taken)
	switch {
	case err != nil:
	case (v.Kind == located.Number || v.Kind == located.Bool) && s.settle(other).Kind == located.String:
		return asString(v), nil
	case v.Kind == located.List && !v.Set && s.settle(other).Set:
		return s.toSet(v), nil
	}
	return v, err
}

func (s *scope) splat(e *hclsyntax.SplatExpr, at located.Place) (located.Value, error) {
	v, err := s.eval(e.Source)
	switch gap := openness(v); {
	case err != nil:
		return v, err
	case gap != nil:
		return gap.Opaque(), nil
	case v.Kind == located.Null:
		return located.NewList(at), nil
	case v.Kind != located.List:
		v = located.NewList(at, v)
	}
	var items []located.Value
	for _, item := range v.Items {
		picked, err := s.with(splatItem, item).eval(e.Each)
		if err != nil {
			return v, err
		}
		items = append(items, picked)
	}
	return located.NewList(at, items...), nil
}

// loop evaluates a for expression. Over a collection that is not known it takes
// one turn, so that a statement in its body is still checked.
func (s *scope) loop(e *hclsyntax.ForExpr, at located.Place) (located.Value, error) {
	collection, err := s.eval(e.CollExpr)
	if err != nil {
		return collection, err
	}
	if !isIterable(collection) {
		return collection, mistake(at, "for cannot go through %s", collection.Kind)
	}
	if collection.Kind == located.Object {
		s.charge(at, len(collection.Items)) // for sorting them
	}
	collection = s.unlessEmpty(collection)
	open := openness(collection)
	var items []located.Value
	for key, value := range entries(collection) {
		item, gap, err := s.with(e.KeyVar, key).with(e.ValVar, value).turn(e)
		if gap != nil {
			open = gap
		}
		item.Maybe = value.Maybe || gap != nil
		switch {
		case s.stopped != nil || err != nil && !item.Maybe:
			return item, cmp.Or(s.spend(at, 0), err)
		case err == nil && item.Kind != located.Absent:
			items = append(items, item)
		}
	}
	switch {
	case open != nil && e.KeyExpr != nil:
		var members memberList // that may be there
		for _, item := range items {
			if item.NameGap == nil {
				members.put(item)
			}
		}
		return s.oneOf(open, located.NewObject(at, members.items...)), nil
	case open != nil:
		return located.NewList(at, append(items, open.Many())...), nil
	case e.KeyExpr == nil:
		return located.NewList(at, items...), nil
	}
	return gather(at, items, e.Group)
}

// turn returns an item or a member, or an Absent if the loop's condition is false.
// The gap is set if that condition is not known.
func (s *scope) turn(e *hclsyntax.ForExpr) (located.Value, *located.Gap, error) {
	holds, gap, err := s.truth(e.CondExpr)
	if err != nil || !holds && gap == nil {
		return located.Value{}, nil, err
	}
	item, err := s.eval(e.ValExpr)
	if err != nil || e.KeyExpr == nil {
		return item, gap, err
	}
	key, err := s.eval(e.KeyExpr)
	if err == nil && !isText(key) {
		err = mistake(key.At, "a key must be a string, not %s", key.Kind)
	}
	return keyed(key, item), cmp.Or(gap, located.FirstGap(key)), err
}

// gather makes an object of a loop's members. With group, each is the list of
// those that have its name.
func gather(at located.Place, members []located.Value, group bool) (located.Value, error) {
	var gathered []located.Value
	slices.SortStableFunc(members, byName)
	for len(members) > 0 {
		n := 1
		for n < len(members) && members[n].Name == members[0].Name {
			n++
		}
		member := members[0]
		if group {
			same := mapItems(located.NewList(at, members[:n]...), func(_ int, v located.Value) located.Value { return v })
			member = same.Named(member.Name, member.NameAt)
		} else if n > 1 {
			return member, mistake(member.NameAt, "two items have the same key")
		}
		gathered, members = append(gathered, member), members[n:]
	}
	return located.NewObject(at, gathered...), nil
}

// decisive is the operand that settles a logical operation by itself.
var decisive = map[*hclsyntax.Operation]string{hclsyntax.OpLogicalAnd: "false", hclsyntax.OpLogicalOr: "true"}

func (s *scope) operation(op *hclsyntax.Operation, at located.Place, exprs ...hclsyntax.Expression) (located.Value, error) {
	var operands []located.Value
	for _, expr := range exprs {
		v, err := s.eval(expr)
		if err != nil || v.Kind == located.Bool && v.Text == decisive[op] {
			return v, err
		}
		operands = append(operands, v)
	}
	if op != hclsyntax.OpEqual && op != hclsyntax.OpNotEqual {
		return call{s, "the operation", at, operands}.library(op.Impl)
	}
	if err := s.spend(at, (operands[0].Weight()+operands[1].Weight())/16); err != nil {
		return located.Value{}, err
	}
	same, gap := equal(operands[0], operands[1], at)
	if gap != nil {
		return gap.Opaque(), nil
	}
	return located.NewBool(at, same == (op == hclsyntax.OpEqual)), nil
}

// equal compares two values as == does. The gap is set if the answer is not known.
func equal(a, b located.Value, at located.Place) (same bool, gap *located.Gap) {
	switch {
	case a.Kind == located.Unknown || b.Kind == located.Unknown:
		return false, cmp.Or(a.Gap, b.Gap)
	case a.Kind != b.Kind:
		return false, nil
	case a.Kind == located.String && (a.Text == "" && !b.MayBeEmpty() || b.Text == "" && !a.MayBeEmpty()):
		return false, nil
	case !a.Known() || !b.Known():
		return false, located.FirstGap(a, b)
	case !toCty(a).RawEquals(toCty(b)):
		return false, nil
	case a.Kind == located.List || a.Kind == located.Object:
		// For Terraform a list is never equal to a tuple, and values here have no such types.
		return false, located.Unread(at, "this comparison", "depends on the exact types of two collections",
			"compare their lengths, or "+usePlan)
	}
	return true, nil
}
