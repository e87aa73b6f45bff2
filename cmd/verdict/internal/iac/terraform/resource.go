package terraform

import (
	"strconv"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// A Resource is one instance of a resource, a data source or a module call. Where
// count or for_each is not known, one instance without a key stands for them all.
type Resource struct {
	Address, Type string
	At            located.Place
	Entry         located.Place // inside a module: where the file that was read calls it

	declaration *declaration
	scope       *scope
	values      map[string]located.Value

	child   *module // of a module call
	skipped *located.Gap
}

// An expansion is the instances of a block, and the value of a reference to it.
type expansion struct {
	instances []*Resource
	value     located.Value
}

func (m *module) expand(d *declaration) *expansion {
	if e := m.instances[d]; e != nil {
		return e
	}
	e, top := &expansion{}, &scope{module: m}
	add := func(key string, s *scope) located.Value {
		r := &Resource{Address: m.prefix + d.name + key, Type: d.resourceType, At: d.at, declaration: d, scope: s}
		r.values = map[string]located.Value{}
		e.instances = append(e.instances, r)
		return r.reference()
	}
	count, each := top.repeats(d.body, "count"), top.repeats(d.body, "for_each")
	n, err := strconv.Atoi(count.Text)
	cost := instanceCost + (len(d.body.Attributes)+len(d.body.Blocks))/4 + (len(m.prefix)+len(d.name))/64
	var items []located.Value
	switch {
	case count.Kind == located.Absent && each.Kind == located.Absent:
		e.value = add("", top)
	case err == nil && count.Known():
		for i := 0; i < n && m.spend(d.at, cost) == nil; i++ {
			index := located.NewInt(count.At, i)
			inner := top.with("count", located.NewObject(count.At, index.Named("index", count.At)))
			items = append(items, add(stepTo(index), inner))
		}
		e.value = located.NewList(d.at, items...)
	case hasKnownKeys(each):
		for key, value := range entries(each) {
			if m.spend(d.at, cost+len(key.Text)/16) == nil {
				instance := add("["+strconv.Quote(key.Text)+"]", top.with("each", pair(key, value)))
				items = append(items, instance.Named(key.Text, d.at))
			}
		}
		e.value = located.NewObject(d.at, items...)
	default:
		mistyped := unread(d.at, "the count or for_each of "+d.name, "is not of a type that Terraform takes", "")
		gap := located.FirstGap(count, each, mistyped)
		one, all := add("", top.with("count", gap.Opaque()).with("each", gap.Opaque())), *gap
		all.Member = func(located.Value) located.Value {
			m.assumed = gap
			return one
		}
		e.value = all.Value()
	}
	m.instances[d] = e
	return e
}

// instanceCost is in steps. An instance stays in memory, unlike most values.
const instanceCost = 20

func pair(key, value located.Value) located.Value {
	return located.NewObject(key.At, key.Named("key", key.At), value.Named("value", key.At))
}

// reference returns the instance as a value. It is unknown as a whole, but an
// argument that is set, a document and a module's output are known.
func (r *Resource) reference() located.Value {
	m := r.scope.module
	return (&located.Gap{What: r.Address, Why: afterApply, Remedy: usePlan, Member: func(key located.Value) located.Value {
		address := r.Address + stepTo(key)
		if _, supplied := m.Vars[address]; supplied {
			return m.external(address, afterApply)
		}
		if r.declaration.kind == "module" {
			if child, _ := r.callee(); child != nil {
				return child.lookup("output "+key.Text, located.Place{})
			}
			return m.external(address, "comes from a module that is not read")
		}
		if form, ok := documentTypes[r.Type]; ok && r.declaration.kind == "data" && form.outputs[key.Text] {
			return r.documentText()
		}
		// The provider adds to blocks and maps, and a data source's arguments are
		// only what it searches for. So only a resource's plain arguments are sure.
		if _, isSet := r.declaration.body.Attributes[key.Text]; isSet && r.declaration.kind == "resource" {
			if v := r.Attribute(key.Text); !v.Missing() && v.Kind != located.Object && v.Kind != located.List {
				return v.Bare()
			}
		}
		return m.external(address, afterApply)
	}}).Value()
}

// stepTo returns ".name", "[0]" or the like.
func stepTo(key located.Value) string {
	switch {
	case key.Kind == located.Number:
		return "[" + key.Text + "]"
	case hclsyntax.ValidIdentifier(key.Text):
		return "." + key.Text
	}
	return "[" + strconv.Quote(key.Text) + "]"
}

// Attributes returns the names of the arguments and nested blocks, sorted.
func (r *Resource) Attributes() []string { return attributeNames(r.declaration.body) }

// Attribute evaluates an argument, or the nested blocks of one type as a list.
func (r *Resource) Attribute(name string) located.Value {
	return r.once(name, func() located.Value { return r.scope.attribute(r.declaration.body, name) })
}

func (r *Resource) once(name string, compute func() located.Value) located.Value {
	if _, ok := r.values[name]; !ok {
		r.values[name] = unread(r.At, r.Address, "refers to itself", "")
		r.values[name] = compute()
	}
	return r.values[name]
}

// attribute evaluates a member of a body. A mistake there makes it unknown.
func (s *scope) attribute(body *hclsyntax.Body, name string) located.Value {
	if a := body.Attributes[name]; a != nil {
		return s.settle(a.Expr).Named(name, s.place(a.NameRange))
	}
	var items []located.Value
	var at located.Place
	if s.spend(s.place(body.SrcRange), len(body.Blocks)/64) != nil {
		return located.Value{}
	}
	for _, b := range body.Blocks {
		if blockName(b) != name {
			continue
		}
		at = s.place(b.TypeRange)
		if b.Type == "dynamic" {
			items = append(items, s.dynamic(b)...)
		} else {
			items = append(items, s.object(b.Body, at))
		}
	}
	if at.Source == nil {
		return located.Value{}
	}
	return located.NewList(at, items...).Named(name, at)
}

func (s *scope) object(body *hclsyntax.Body, at located.Place) located.Value {
	var members []located.Value
	for _, name := range attributeNames(body) {
		if s.spend(at, 1) == nil {
			members = append(members, s.attribute(body, name))
		}
	}
	v := located.NewObject(at, members...)
	if s.fits(at, v.Weight()) != nil {
		return located.NewObject(at)
	}
	return v
}

func (s *scope) dynamic(b *hclsyntax.Block) (items []located.Value) {
	at, iterator := s.place(b.TypeRange), blockName(b)
	if a := b.Body.Attributes["iterator"]; a != nil {
		iterator = hcl.ExprAsKeyword(a.Expr)
	}
	collection := s.repeats(b.Body, "for_each")
	if len(b.Body.Blocks) != 1 || !isIterable(collection) {
		return itemsOf(unread(at, "this dynamic block", "has no content, or nothing to repeat it for", ""))
	}
	for key, value := range entries(collection) {
		if s.spend(at, 2) != nil {
			return nil
		}
		item := s.with(iterator, pair(key, value)).object(b.Body.Blocks[0].Body, at)
		item.Maybe = value.Maybe
		items = append(items, item)
	}
	if gap := openness(collection); gap != nil {
		items = append(items, gap.Many())
	}
	return items
}
