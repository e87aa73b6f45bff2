// Package canonical writes a policy in its one form: the dialect's own letter case
// and member order, operators and keys sorted, and an indent of two spaces.
//
// It works on the JSON tree, so that a number stays as it was written and a single
// value stays single. No item of a list is moved, added or dropped.
package canonical

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
)

// Format returns the canonical text of policy, which must have parsed as a policy
// of d. It does not change policy.
func Format(policy jsontree.Node, d *dialect.Dialect) []byte {
	return append(appendNode(nil, arrange(policy, d, d.PolicyMembers), 0), '\n')
}

// arrange returns a policy or a statement with its members as d writes them.
func arrange(object jsontree.Node, d *dialect.Dialect, members []dialect.Member) jsontree.Node {
	object = inOrder(object, members)
	for i := range object.Items {
		n := &object.Items[i]
		member := dialect.Member(n.Name)
		n.Name = d.Spell(member)
		switch member {
		case dialect.Statements:
			*n = arrangeStatements(*n, d)
		case dialect.Effect:
			effect, _ := dialect.Find([]dialect.Member{dialect.Allow, dialect.Deny}, n.Text)
			n.Text = d.Spell(effect)
		case dialect.Principal, dialect.NotPrincipal:
			if n.Kind == jsontree.Object {
				*n = inOrder(*n, d.PrincipalKeys)
			}
		case dialect.Conditions:
			*n = arrangeConditions(*n, d)
		}
	}
	return object
}

func arrangeStatements(n jsontree.Node, d *dialect.Dialect) jsontree.Node {
	if n.Kind == jsontree.Object {
		return arrange(n, d, d.StatementMembers)
	}
	n.Items = slices.Clone(n.Items)
	for i, statement := range n.Items {
		n.Items[i] = arrange(statement, d, d.StatementMembers)
	}
	return n
}

func arrangeConditions(block jsontree.Node, d *dialect.Dialect) jsontree.Node {
	block.Items = slices.Clone(block.Items)
	for i := range block.Items {
		operator := &block.Items[i]
		operator.Name = d.Operator(operator.Name).Name
		operator.Items = slices.SortedFunc(slices.Values(operator.Items), byName)
	}
	slices.SortFunc(block.Items, byName)
	return block
}

func byName(a, b jsontree.Node) int { return strings.Compare(a.Name, b.Name) }

// inOrder returns object with its members spelt and ordered as in names.
func inOrder[Name ~string](object jsontree.Node, names []Name) jsontree.Node {
	object.Items = slices.Clone(object.Items)
	for i, member := range object.Items {
		name, _ := dialect.Find(names, member.Name)
		object.Items[i].Name = string(name)
	}
	slices.SortFunc(object.Items, func(a, b jsontree.Node) int {
		return cmp.Compare(slices.Index(names, Name(a.Name)), slices.Index(names, Name(b.Name)))
	})
	return object
}
