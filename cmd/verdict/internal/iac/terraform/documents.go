package terraform

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// A documentType says how a provider's data source turns its blocks into a policy.
type documentType struct {
	outputs map[string]bool // the attributes that hold the result
	version string
	lists   []element // of strings
	callers []element // blocks with a kind and its identifiers
	kind    string    // the attribute of such a block that has the kind
	test    string    // the attribute of a condition that has the operator
	isAWS   bool      // lists are sets, &{ stands for ${, and conditions on one key add up
}

// An element is an attribute of a statement block, and the member that it becomes.
type element struct{ attribute, member string }

var documentTypes = map[string]documentType{
	"aws_iam_policy_document": {
		outputs: map[string]bool{"json": true, "minified_json": true}, version: "2012-10-17",
		lists: []element{
			{"actions", "Action"}, {"not_actions", "NotAction"}, {"resources", "Resource"}, {"not_resources", "NotResource"},
		},
		callers: []element{{"principals", "Principal"}, {"not_principals", "NotPrincipal"}},
		kind:    "type", test: "test", isAWS: true,
	},
	"alicloud_ram_policy_document": {
		outputs: map[string]bool{"document": true}, version: "1",
		lists:   []element{{"action", "Action"}, {"resource", "Resource"}},
		callers: []element{{"principal", "Principal"}},
		kind:    "entity", test: "operator",
	},
}

func (r *Resource) documentText() located.Value {
	return r.once(" text", func() located.Value { return located.Encode(r.document()) })
}

// document returns the policy that a data source builds.
func (r *Resource) document() located.Value {
	return r.once(" document", func() located.Value {
		form := documentTypes[r.Type]
		m := merger{run: r.scope.run, bySid: map[string]int{}}
		m.addDocuments(r.Attribute("source_json"), r.Attribute("source_policy_documents"))
		var own []located.Value
		for _, block := range itemsOf(r.Attribute("statement")) {
			if r.scope.spend(r.At, block.Weight()/16) == nil {
				own = append(own, form.statement(block))
			}
		}
		version := asString(r.Attribute("version"))
		if version.Missing() {
			version = located.NewString(r.At, form.version)
		}
		m.add(version, r.Attribute("policy_id"), own)
		m.overriding = true
		m.addDocuments(r.Attribute("override_json"), r.Attribute("override_policy_documents"))

		members := []located.Value{m.version.Named("Version", r.At)}
		if !m.id.Missing() {
			members = append(members, m.id.Named("Id", r.At))
		}
		if m.statements != nil {
			members = append(members, located.NewList(r.At, m.statements...).Named("Statement", r.At))
		}
		v := located.NewObject(r.At, members...)
		if cmp.Or(r.scope.fits(r.At, v.Weight()), r.scope.spend(r.At, v.Weight()/16)) != nil {
			return located.NewObject(r.At)
		}
		return v
	})
}

// itemsOf reads one value as a list of one, and an Unknown as any number of items.
func itemsOf(v located.Value) []located.Value {
	switch v.Kind {
	case located.Absent, located.Null:
		return nil
	case located.List:
		return v.Items
	case located.Unknown:
		return []located.Value{v.Gap.Many()}
	}
	return []located.Value{v.Bare()}
}

func (t documentType) statement(block located.Value) located.Value {
	if block.Kind != located.Object {
		return block
	}
	var members []located.Value
	add := func(name string, from, v located.Value) {
		if !v.Missing() && !isBlank(v) {
			members = append(members, v.Named(name, cmp.Or(from.NameAt, block.At)))
		}
	}
	add("Sid", block.Get("sid"), asString(block.Get("sid")))
	effect := block.Get("effect")
	if effect.Missing() {
		effect = located.NewString(block.At, "Allow")
	}
	add("Effect", effect, effect)
	for _, e := range t.callers {
		add(e.member, block.Get(e.attribute), t.principal(block.Get(e.attribute)))
	}
	for _, e := range t.lists {
		from := block.Get(e.attribute)
		items := t.texts(from, !strings.HasSuffix(e.member, "Action"))
		if t.isAWS {
			items = distinct(items)
		}
		if len(items) > 0 {
			add(e.member, from, oneOrList(from.At, items))
		}
	}
	add("Condition", block.Get("condition"), t.conditions(block.Get("condition")))
	statement := located.NewObject(block.At, members...)
	statement.Maybe = block.Maybe
	return statement
}

// texts returns the items of a list of strings.
func (t documentType) texts(list located.Value, withVariables bool) []located.Value {
	items := slices.Clone(itemsOf(list))
	for i, item := range items {
		items[i] = asString(item)
		if t.isAWS && withVariables && item.Kind == located.String {
			items[i].Text = strings.ReplaceAll(item.Text, "&{", "${") // of one length, so the places hold
		}
	}
	return items
}

func oneOrList(at located.Place, items []located.Value) located.Value {
	if len(items) == 1 && !items[0].Many {
		return items[0]
	}
	return located.NewList(at, items...)
}

// A grouping gathers lists under names, in the order in which the names come.
type grouping struct {
	names []located.Value
	lists [][]located.Value
	index map[string]int
}

func (g *grouping) add(name located.Value, items ...located.Value) (repeated bool) {
	i, repeated := g.index[name.Text]
	repeated = repeated && name.Known()
	if !repeated {
		if g.index == nil {
			g.index = map[string]int{}
		}
		i, g.index[name.Text] = len(g.names), len(g.names)
		g.names, g.lists = append(g.names, name), append(g.lists, nil)
	}
	g.lists[i] = append(g.lists[i], items...)
	return repeated
}

func (g *grouping) object(at located.Place, value func(located.Place, []located.Value) located.Value) located.Value {
	if g.names == nil {
		return located.Value{}
	}
	members := make([]located.Value, len(g.names))
	for i, name := range g.names {
		members[i] = keyed(name, value(name.At, g.lists[i]))
	}
	return located.NewObject(at, members...)
}

func (t documentType) principal(blocks located.Value) located.Value {
	var kinds grouping
	for _, block := range itemsOf(blocks) {
		if !block.Maybe { // the Many beside it has an unknown kind
			kinds.add(block.Get(t.kind), distinct(t.texts(block.Get("identifiers"), true))...)
		}
	}
	if len(kinds.names) == 1 && kinds.names[0].Text == "*" {
		if all := oneOrList(blocks.At, kinds.lists[0]); all.Text == "*" {
			return all
		} else if !all.Known() {
			return located.FirstGap(all).Opaque()
		}
	}
	return kinds.object(blocks.At, oneOrList)
}

func (t documentType) conditions(blocks located.Value) located.Value {
	var operators grouping
	for _, block := range itemsOf(blocks) {
		if !block.Maybe {
			operators.add(block.Get(t.test), block)
		}
	}
	return operators.object(blocks.At, func(at located.Place, blocks []located.Value) located.Value {
		var keys grouping
		for _, block := range blocks {
			if keys.add(block.Get("variable"), t.texts(block.Get("values"), true)...) && !t.isAWS {
				return unread(block.At, "a second condition with this operator and key",
					"may replace the first, or add to it", "write one with all the values")
			}
		}
		return keys.object(at, oneOrList)
	})
}
