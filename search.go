package verdict

import (
	"github.com/verdict/verdict/internal/index"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

// usualChildren is how many children of one split fit on the stack.
const usualChildren = 8

// search checks the statements at and below node that could match the request.
func (p *part) search(q *query, node index.Node, best *leaders) {
	if ids := p.index.IDs(node); len(ids) > 0 {
		p.check(q, ids, best)
	}
	if splits := p.index.Splits(node); len(splits) > 0 {
		p.follow(q, splits, best)
	}
}

func (p *part) follow(q *query, splits []index.Split, best *leaders) {
	var space [usualChildren]index.Node
	for i := range splits {
		split := &splits[i]
		if split.Probe.Key.Source != rule.FromPrincipal {
			p.searchAll(q, q.children(split, space[:0]), best)
			continue
		}
		// A caller's names often lead to one child, which is then searched once. They
		// go in batches, so that a caller in many groups needs no more space.
		found := index.Found(space[:0])
		for _, caller := range q.principal {
			if found = split.Find(found, caller); len(found) > usualChildren/2 {
				p.searchAll(q, found, best)
				found = found[:0]
			}
		}
		p.searchAll(q, found, best)
	}
}

func (p *part) searchAll(q *query, nodes []index.Node, best *leaders) {
	for _, node := range nodes {
		p.search(q, node, best)
	}
}

// children returns the children of split that the request leads to.
func (q *query) children(split *index.Split, found index.Found) []index.Node {
	switch probe := &split.Probe; {
	case probe.Variables != nil && q.anyUnknown(*probe.Variables):
		return split.Children()
	case probe.InContext():
		return q.childrenByKey(split, found)
	case probe.Key.Source == rule.FromAction && probe.View == rule.LowerCase:
		return split.FindField(found, q.lowerAction())
	case probe.Key.Source == rule.FromResource && probe.View == rule.AsGiven && probe.Field == probe.Cuts:
		last, _ := q.resourceAfter(probe.Cuts)
		return split.FindField(found, last)
	default:
		return split.Find(found, q.text(probe.Key.Source))
	}
}

// childrenByKey gives every child for a value that makes conditions unknown, or
// an unreadable value would slip past the denies.
func (q *query) childrenByKey(split *index.Split, found index.Found) []index.Node {
	probe := &split.Probe
	values := q.values(&probe.Key)
	if text, ok := values.OnlyText(); ok && !probe.NeedsARN {
		return split.Find(found, text)
	}
	if probe.NeedsSingle && values.Len() > 1 || probe.NeedsValue && values.Len() == 0 {
		return split.Children()
	}
	var space [usualNumberLength]byte
	for i := range values.Len() {
		v := values.At(i)
		text := v.Text
		if v.Kind != value.Text {
			number, ok := v.AppendText(space[:0])
			if !ok {
				return split.Children()
			}
			text = scratch.String(number)
		}
		if probe.NeedsARN && !value.IsARN(text) {
			return split.Children()
		}
		found = split.Find(found, text)
	}
	return found
}
