package document

import (
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/value"
)

// Member finds a member of a policy or a statement in any letter case, or returns nil.
func Member(object *jsontree.Node, member dialect.Member) *jsontree.Node {
	return memberOf(object, string(member), value.EqualFold)
}

// memberOf finds the first member of that name, which is the one that is parsed.
func memberOf(object *jsontree.Node, name string, same func(a, b string) bool) *jsontree.Node {
	for i := range object.Items {
		if same(object.Items[i].Name, name) {
			return &object.Items[i]
		}
	}
	return nil
}

// Items returns the items of a list or the members of an object. n may be nil.
func Items(n *jsontree.Node) (items []*jsontree.Node) {
	for i := 0; n != nil && i < len(n.Items); i++ {
		items = append(items, &n.Items[i])
	}
	return items
}

// Leaves is like [Items], but reads a single value as a list of one.
func Leaves(n *jsontree.Node) []*jsontree.Node {
	if n != nil && n.Kind != jsontree.Array {
		return []*jsontree.Node{n}
	}
	return Items(n)
}
