package terraform

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// A call is a function's name and its evaluated arguments.
type call struct {
	*scope
	name string // with its brackets, for messages
	at   located.Place
	args []located.Value
}

// A builtin is one of Terraform's functions.
type builtin struct {
	least, most int // arguments
	run         func(call) (located.Value, error)
}

const many = 1 << 30

// builtins is filled by init, since templatefile() leads back to it.
var builtins map[string]builtin

func init() {
	builtins = map[string]builtin{
		"abs":             whole(stdlib.AbsoluteFunc),
		"ceil":            whole(stdlib.CeilFunc),
		"floor":           whole(stdlib.FloorFunc),
		"max":             whole(stdlib.MaxFunc),
		"min":             whole(stdlib.MinFunc),
		"signum":          whole(stdlib.SignumFunc),
		"range":           whole(stdlib.RangeFunc),
		"formatdate":      whole(stdlib.FormatDateFunc),
		"timeadd":         whole(stdlib.TimeAddFunc),
		"lower":           whole(stdlib.LowerFunc),
		"upper":           whole(stdlib.UpperFunc),
		"title":           whole(stdlib.TitleFunc),
		"split":           priced(stdlib.SplitFunc, 2, 2, splitPrice),
		"substr":          whole(stdlib.SubstrFunc),
		"strrev":          whole(stdlib.ReverseFunc),
		"trim":            priced(stdlib.TrimFunc, 2, 2, trimPrice),
		"trimprefix":      whole(stdlib.TrimPrefixFunc),
		"trimsuffix":      whole(stdlib.TrimSuffixFunc),
		"sort":            whole(stdlib.SortFunc),
		"csvdecode":       priced(stdlib.CSVDecodeFunc, 1, 1, csvPrice),
		"setunion":        priced(stdlib.SetUnionFunc, 0, many, setPrice),
		"setintersection": priced(stdlib.SetIntersectionFunc, 0, many, setPrice),
		"setsubtract":     priced(stdlib.SetSubtractFunc, 0, many, setPrice),
		"tonumber":        whole(stdlib.MakeToFunc(cty.Number)),
		"tobool":          whole(stdlib.MakeToFunc(cty.Bool)),
		"regex":           priced(stdlib.RegexFunc, 2, 2, regexPrice),
		"regexall":        priced(stdlib.RegexAllFunc, 2, 2, regexallPrice),
		"setproduct":      {2, many, setproduct},

		"element":      moving(stdlib.ElementFunc),
		"slice":        moving(stdlib.SliceFunc),
		"reverse":      moving(stdlib.ReverseListFunc),
		"keys":         moving(stdlib.KeysFunc),
		"values":       moving(stdlib.ValuesFunc),
		"coalescelist": moving(stdlib.CoalesceListFunc),
		"chunklist":    {2, 2, chunklist},

		"concat":       {1, many, concat},
		"merge":        {0, many, merge},
		"flatten":      {1, 1, flatten},
		"lookup":       {2, 3, lookup},
		"compact":      {1, 1, compact},
		"distinct":     {1, 1, distinctItems},
		"coalesce":     {1, many, coalesce},
		"one":          {1, 1, one},
		"length":       {1, 1, length},
		"contains":     {2, 2, contains},
		"zipmap":       {2, 2, zipmap},
		"alltrue":      {1, 1, quantify(false)},
		"anytrue":      {1, 1, quantify(true)},
		"toset":        {1, 1, toset},
		"tolist":       {1, 1, convertTo(located.List)},
		"tomap":        {1, 1, convertTo(located.Object)},
		"tostring":     {1, 1, tostring},
		"sensitive":    {1, 1, same},
		"nonsensitive": {1, 1, same},

		"format":      {1, many, format},
		"formatlist":  {1, many, formatlist},
		"join":        {2, 2, joinList},
		"replace":     {3, 3, replace},
		"trimspace":   {1, 1, trimming(stdlib.TrimSpaceFunc)},
		"chomp":       {1, 1, trimming(stdlib.ChompFunc)},
		"startswith":  test(strings.HasPrefix),
		"endswith":    test(strings.HasSuffix),
		"strcontains": test(strings.Contains),
		"basename":    rewrite(path.Base),
		"dirname":     rewrite(path.Dir),

		"jsonencode":   {1, 1, jsonencode},
		"jsondecode":   {1, 1, jsondecode},
		"yamldecode":   {1, 1, yamldecode},
		"file":         {1, 1, file},
		"templatefile": {2, 2, templatefile},
		"fileset":      {2, 2, fileset},
	}
}

func (s *scope) invoke(e *hclsyntax.FunctionCallExpr, at located.Place) (located.Value, error) {
	name := strings.TrimPrefix(e.Name, "core::")
	if (name == "try" || name == "can") && !e.ExpandFinal {
		return s.attempt(e.Args, name == "can", at)
	}
	f, ok := builtins[name]
	if !ok {
		return unread(at, name+"()", "is a function that verdict does not evaluate", usePlan), nil
	}
	args, err := s.evalAll(e.Args...)
	if err != nil {
		return located.Value{}, err
	}
	if e.ExpandFinal {
		last := args[len(args)-1]
		if gap := openness(last); gap != nil {
			return gap.Opaque(), nil
		} else if last.Kind != located.List {
			return last, mistake(at, "only a list can be expanded, not %s", last.Kind)
		}
		args = append(args[:len(args)-1], last.Items...)
	}
	for _, arg := range args {
		if err := s.spend(at, 1+len(arg.Items)/4); err != nil {
			return arg, err
		}
	}
	if len(args) < f.least || len(args) > f.most {
		return located.Value{}, mistake(at, "%s() cannot take %d arguments", name, len(args))
	}
	return f.run(call{s, name + "()", at, args})
}

// attempt is try(), or can().
func (s *scope) attempt(exprs []hclsyntax.Expression, onlyAsk bool, at located.Place) (located.Value, error) {
	for i, expr := range exprs {
		outer := s.assumed
		s.assumed = nil
		v, err := s.eval(expr)
		assumed := s.assumed
		s.assumed = outer
		_, isReference := expr.(*hclsyntax.ScopeTraversalExpr)
		switch {
		case s.stopped != nil:
			return v, s.stopped
		case err != nil:
			continue
		case s.surveying && !onlyAsk && (assumed != nil || !v.Known()):
			rest, _ := s.attempt(exprs[i+1:], false, at) // if they all fail, there is no other value
			return s.oneOf(cmp.Or(assumed, located.FirstGap(v)), v, rest), nil
		case assumed != nil:
			return assumed.Opaque(), nil
		case v.Kind == located.Unknown || !v.Known() && !isReference:
			return located.FirstGap(v).Opaque(), nil // it may yet fail
		case onlyAsk:
			return located.NewBool(at, true), nil
		}
		return v, nil
	}
	if onlyAsk {
		return located.NewBool(at, false), nil
	}
	return located.Value{}, mistake(at, "every argument of try() fails")
}

// whole takes a function from cty that needs all of its arguments known.
func whole(f function.Function) builtin {
	return builtin{0, many, func(c call) (located.Value, error) { return c.library(f) }}
}

// moving takes a function from cty that only moves the items of collections.
func moving(f function.Function) builtin {
	return builtin{1, many, func(c call) (located.Value, error) {
		converted := make([]cty.Value, len(c.args))
		for i, arg := range c.args {
			if gap := openness(arg); gap != nil {
				return gap.Opaque(), nil
			}
			if isText(arg) && !arg.Known() {
				return located.FirstGap(arg).Opaque(), nil
			}
			steps := len(arg.Text) / 16
			for j := range arg.Items {
				steps += 1 + len(arg.Items[j].Name)/64
			}
			if err := c.spend(c.at, steps); err != nil {
				return arg, err
			}
			if len(arg.Items) > maxLibraryItems || isHugeNumber(arg.Text) {
				return unread(c.at, c.name, "is given a value that is too large", usePlan), nil
			}
			converted[i] = toCtyWith(arg, seal)
		}
		return c.apply(f, converted)
	}}
}

// chunklist is dearer than the others that move items, since cty finds one type for them.
func chunklist(c call) (located.Value, error) {
	n := min(len(c.args[0].Items), maxLibraryItems)
	if err := c.spend(c.at, n*n/64); err != nil {
		return located.Value{}, err
	}
	return moving(stdlib.ChunklistFunc).run(c)
}

// want checks the kind of an argument. If done, the call's result is v and err.
func (c call) want(i int, kind located.Kind) (v located.Value, done bool, err error) {
	arg := c.args[i]
	if kind == located.String {
		arg = asString(arg)
	}
	switch arg.Kind {
	case kind:
		return arg, false, nil
	case located.Unknown:
		return arg.Gap.Opaque(), true, nil
	default:
		return arg, true, mistake(c.at, "%s wants %s, not %s", c.name, kind, arg.Kind)
	}
}

func setproduct(c call) (located.Value, error) {
	size := 1
	for _, arg := range c.args {
		size = product(size, max(1, len(arg.Items)))
	}
	all := located.NewList(c.at, c.args...)
	isSet := slices.ContainsFunc(c.args, func(arg located.Value) bool { return arg.Set })
	if err := c.spend(c.at, product(size, all.Weight())/16); err != nil {
		return located.Value{}, err
	}
	v, err := c.library(stdlib.SetProductFunc)
	v.Set = v.Kind == located.List && isSet
	return v, err
}
