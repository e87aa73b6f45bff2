package terraform

import (
	"errors"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"github.com/zclconf/go-cty/cty/function"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// sealed is the type of a value that a function moves but does not look at. It
// comes back as it went in, with its places and gaps.
var sealed = cty.Capsule("value", reflect.TypeFor[located.Value]())

func seal(v located.Value) cty.Value { return cty.CapsuleVal(sealed, &v) }

// toCty converts a value that is known.
func toCty(v located.Value) cty.Value { return toCtyWith(v, toCty) }

// toCtyWith converts the top of a value, and leaves its items to inner.
func toCtyWith(v located.Value, inner func(located.Value) cty.Value) cty.Value {
	switch v.Kind {
	case located.Bool:
		return cty.BoolVal(v.Text == "true")
	case located.Number:
		if n, err := cty.ParseNumberVal(v.Text); err == nil && isModest(v.Text) {
			return n
		}
		return cty.StringVal(v.Text)
	case located.String:
		return cty.StringVal(v.Text)
	case located.List:
		items := make([]cty.Value, len(v.Items))
		for i, item := range v.Items {
			items[i] = inner(item)
		}
		return cty.TupleVal(items)
	case located.Object:
		members := make(map[string]cty.Value, len(v.Items))
		for _, member := range v.Items {
			members[member.Name] = inner(member)
		}
		return cty.ObjectVal(members)
	}
	return cty.NullVal(cty.DynamicPseudoType)
}

// fromCty charges for its work. Whoever spends next learns if that was too much.
func (r *run) fromCty(at located.Place, v cty.Value) located.Value {
	switch ty := v.Type(); {
	case !v.IsKnown() || r.stopped != nil:
		return unread(at, "this value", "cannot be computed", usePlan)
	case v.IsNull():
		return located.Value{Kind: located.Null, At: at}
	case ty == cty.String:
		r.charge(at, len(v.AsString())/64)
		return located.NewString(at, v.AsString())
	case ty == cty.Bool:
		return located.NewBool(at, v.True())
	case ty == cty.Number:
		return r.numberFromCty(at, v)
	case ty.IsCapsuleType():
		inner, _ := v.EncapsulatedValue().(*located.Value)
		return inner.Bare()
	}
	r.charge(at, v.LengthInt())
	var items []located.Value
	isObject := v.Type().IsObjectType() || v.Type().IsMapType()
	for key, element := range v.Elements() {
		item := r.fromCty(at, element)
		if isObject {
			item = item.Named(key.AsString(), at)
		}
		items = append(items, item)
	}
	if isObject {
		return located.NewObject(at, items...)
	}
	list := located.NewList(at, items...)
	list.Set = v.Type().IsSetType()
	return list
}

func (r *run) numberFromCty(at located.Place, v cty.Value) located.Value {
	n := v.AsBigFloat()
	if small, accuracy := n.Int64(); accuracy == 0 {
		return located.Value{Kind: located.Number, At: at, Text: strconv.FormatInt(small, 10)}
	}
	if exponent := n.MantExp(nil); n.IsInf() || max(exponent, -exponent) > 2*maxDigits {
		return unread(at, "this number", "is too large or too small", "")
	}
	r.charge(at, numberSteps)
	return located.Value{Kind: located.Number, At: at, Text: n.Text('f', -1)}
}

// maxLibraryItems bounds a collection that cty converts. It takes time in step
// with the square of the length to find one type for the items.
const maxLibraryItems = 2000

// library calls a function of cty's that needs to know all of its arguments.
func (c call) library(f function.Function) (located.Value, error) {
	if gap := located.FirstGap(c.args...); gap != nil {
		return gap.Opaque(), nil
	}
	converted := make([]cty.Value, len(c.args))
	for i, arg := range c.args {
		if err := c.spend(c.at, arg.Weight()/16); err != nil {
			return arg, err
		}
		if arg.Kind == located.String && isHugeNumber(arg.Text) || breadth(arg) > maxLibraryItems {
			return unread(c.at, c.name, "is given a value that is too large", usePlan), nil
		}
		if err := c.spend(c.at, typingSteps(arg)); err != nil {
			return arg, err
		}
		converted[i] = toCty(arg)
	}
	v, err := c.apply(f, converted)
	return v.MadeFrom(c.args), err
}

// breadth returns the length of the longest list or object in v.
func breadth(v located.Value) int {
	n := len(v.Items)
	for _, item := range v.Items {
		n = max(n, breadth(item))
	}
	return n
}

// typingSteps is what cty takes to find one type for the items of each collection in v.
func typingSteps(v located.Value) int {
	steps := len(v.Items) * len(v.Items) / 64
	for i := range v.Items {
		steps += typingSteps(v.Items[i])
	}
	return steps
}

// isHugeNumber reports whether text would take long to read as a number, or to write out.
func isHugeNumber(text string) bool {
	digits := len(text) - len(strings.TrimLeft(text, "+-.0123456789"))
	return digits > maxDigits || digits > 0 && hasHugeExponent(text[digits:])
}

var hasHugeExponent = regexp.MustCompile(`^[eEpP][+-]?0*[1-9][0-9]{2,}$`).MatchString

func (c call) apply(f function.Function, converted []cty.Value) (located.Value, error) {
	params, variadic := f.Params(), f.VarParam()
	var err error
	for i := 0; i < len(converted) && err == nil; i++ {
		if i < len(params) {
			converted[i], err = convert.Convert(converted[i], params[i].Type)
		} else if variadic != nil {
			converted[i], err = convert.Convert(converted[i], variadic.Type)
		}
	}
	var result cty.Value
	if err == nil {
		result, err = f.Call(converted)
	}
	if err == nil {
		return c.fromCty(c.at, result), c.spend(c.at, 4)
	}
	if panicked := (function.PanicError{}); errors.As(err, &panicked) {
		return unread(c.at, c.name, "cannot be computed", usePlan), nil
	}
	// Collections have no exact types here, so Terraform might take what cty has just
	// refused. try() must not go on to its next argument for that.
	if slices.ContainsFunc(c.args, func(arg located.Value) bool { return len(arg.Items) > 0 }) {
		return unread(c.at, c.name, "fails: "+err.Error(), ""), nil
	}
	return located.Value{}, mistake(c.at, "%s fails: %v", c.name, err)
}
