package who

import (
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// A memo remembers the results of searches, in a tree. The way to a node lists all
// that its search depended on, so two callers share a proof only if it holds for both.
type memo struct {
	next  map[dependency]*memo
	found *compare.Findings
}

// A dependency is one thing that a search depends on. Only one of its parts is set.
type dependency struct {
	layer  dialect.Layer // from 1: the layer is given, and the policies that follow are in it
	policy *policy
	name   string   // of the caller
	key    rule.Key // it is known, and has the values that follow
	value  string
	isName bool // tells an empty name from an empty value
}

func (m *memo) at(d dependency) *memo {
	if m.next == nil {
		m.next = map[dependency]*memo{}
	}
	if m.next[d] == nil {
		m.next[d] = new(memo)
	}
	return m.next[d]
}

// caller returns what the policies can see of the caller, and the node of root that
// only trials with the same relevant policies and the same view of their caller share.
func (t *trial) caller(root *memo) (*compare.Caller, *memo) {
	caller := &compare.Caller{Names: t.names, Known: map[rule.Key][]string{}}
	node := root
	for layer, policies := range t.policies {
		if len(policies) > 0 {
			node = node.at(dependency{layer: dialect.Layer(layer) + 1})
		}
		for _, p := range policies {
			if len(p.rules) > 0 {
				node = node.at(dependency{policy: p})
			}
			for i := 0; i < len(t.names) && p.namesCallers; i++ {
				node = node.at(dependency{name: t.names[i], isName: true})
			}
			for i := 0; i < len(p.keys) && t.fact != nil; i++ {
				values, known := t.fact(p.keys[i])
				if !known {
					continue
				}
				caller.Known[p.keys[i]] = values
				node = node.at(dependency{key: p.keys[i]})
				for _, value := range values {
					node = node.at(dependency{value: value})
				}
			}
		}
	}
	return caller, node
}
