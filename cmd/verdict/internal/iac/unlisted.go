package iac

import (
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// unlisted searches a resource of a type that the tables lack, or the call of a
// module that is not read. It takes only what both its name and its contents show to
// be a policy, and so never the body of an object or a secret.
func (o *owner) unlisted() (found []*Policy) {
	for _, name := range o.names {
		if mayHoldPolicy(o.resourceType, name) {
			found = append(found, o.within(name, o.get(name))...)
		}
	}
	return found
}

// within returns v if it is a policy, and otherwise those in its blocks.
func (o *owner) within(path string, v located.Value) (found []*Policy) {
	if hasStatements(v) {
		return []*Policy{o.policy(slot{path: path}, "."+path, "", v)}
	}
	for i, item := range v.Items {
		if v.Kind == located.List {
			found = append(found, o.within(path+"["+strconv.Itoa(i)+"]", item)...)
		} else if mayHoldPolicy(path, item.Name) {
			found = append(found, o.within(path+"."+item.Name, item)...)
		}
	}
	return found
}

// mayHoldPolicy goes by the name of an attribute, and that of its type or block.
func mayHoldPolicy(parent, attribute string) bool {
	name := strings.ToLower(attribute)
	if name == "document" || name == "content" {
		name = strings.ToLower(parent)
	}
	return strings.Contains(name, "polic") && !strings.Contains(name, "stack")
}

func hasStatements(v located.Value) bool { return hasMember(v, "statement") }

// hasMember looks in an object, or roughly in a string of JSON, which may be broken.
// The name is in lower case.
func hasMember(v located.Value, name string) bool {
	if v.Kind == located.String {
		return strings.Contains(strings.ToLower(v.Text), `"`+name+`"`)
	}
	return slices.ContainsFunc(v.Items, func(m located.Value) bool { return strings.EqualFold(m.Name, name) })
}
