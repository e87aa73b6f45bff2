// Package cost prices the parts of a rule by the most work that a request of 1 KB can
// make them do. The unit is a step: a twenty-fifth of a typical decision, or less.
//
// A service stores policies that passed under these prices, so none may ever rise.
// BenchmarkTheDearestDecision, in package tests, holds them to the evaluator.
package cost

import (
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/wildcard"
)

// Statement is the price of a statement without its parts. Half is its share of the index.
const Statement = 20

const (
	// listLength is how many values of a key, or names of a caller, fit in the request.
	listLength = 256

	// A list of more names than the first may have an index, and a plain one of more than
	// the second always has.
	shortList, longList = 12, 20

	scan     = 100 // to search the request's text for a run of a pattern
	slowScan = 800 // the same for a long run, or for one block of a run with ?
	fold     = 3200
	lookUp   = 35 // to find a key in the context
)

// A price has two parts, since a request can hold many short texts or one long one.
type price struct {
	each int // paid for every text
	once int // paid for the length of them all
}

func (p price) plus(q price) price { return price{p.each + q.each, p.once + q.once} }

func (p price) of(texts int64) int64 { return texts*int64(p.each) + int64(p.once) }

// Actions prices an action element, and the look-up in each action set that it names.
func Actions(e rule.Element, sets []string) int64 {
	return names(e.Names).of(1) + lookUp*int64(len(sets))
}

// Resources prices a resource element.
func Resources(e rule.Element) int64 { return names(e.Names).of(1) }

// Principal prices a principal element.
func Principal(e rule.Element) int64 {
	p := names(e.Names)
	for _, n := range e.Names {
		if n.View == rule.LowerCase { // unlike an action, a caller's name is rewritten for each entry
			p = p.plus(price{3, 20})
		}
	}
	return p.of(listLength)
}

// reading is the price of reading the request's values as each type.
var reading = [...]price{
	rule.Text:     {5, 0},
	rule.ARN:      {3, 0},
	rule.Binary:   {10, 4 * scan},
	rule.Number:   {10, scan},
	rule.Date:     {6, scan},
	rule.Bool:     {3, 0},
	rule.Address:  {20, scan},
	rule.Presence: {2, 0},
}

// Condition prices a condition.
func Condition(c *rule.Condition) int64 {
	p := reading[c.Type].plus(names(c.Names))
	p.once += len(c.Blocks)
	p.each += len(c.Dates)
	for _, number := range c.Numbers {
		p.each += 3 + len(number.String())/2
	}
	if c.Key.Source != rule.FromContext {
		return p.of(1)
	}
	if p.once += key(c.Key); c.Over == rule.Single && c.Type != rule.Presence {
		return p.of(1)
	}
	return p.of(listLength)
}

// key counts a look-up for each key that this one is below, too.
func key(k rule.Key) int { return (1+2*strings.Count(k.Name, "."))*lookUp + len(k.Name)/4 }

func names(list []rule.Name) (total price) {
	others := 0 // than whole literals and prefixes
	for i := range list {
		n := &list[i]
		total = total.plus(name(n))
		if viewing[n.View] != (price{}) || len(n.Fields) > 1 || !isPlain(&n.Fields[0]) {
			others++
		}
	}
	switch {
	case others > 0 && len(list) > shortList: // the index may look for keys all through the text
		total.once += 2*scan + 12*others
	case others == 0 && total.each > longList:
		total = price{longList, total.once + total.each - longList}
	}
	return total
}

// isPlain reports whether p is a literal or a prefix.
func isPlain(p *rule.Pattern) bool {
	mark := rule.IndexMark(p.Text)
	return mark < 0 || p.Text[mark:] == rule.Star
}

// viewing is the price of rewriting the request's text.
var viewing = [...]price{
	rule.FoldCase:    {6, fold},
	rule.BucketFirst: {6, scan},
	rule.OwnerFirst:  {6, scan},
}

func name(n *rule.Name) price {
	p := viewing[n.View]
	for i := range n.Fields {
		p = p.plus(pattern(&n.Fields[i], n.View))
	}
	return p
}

func pattern(p *rule.Pattern, view rule.View) price {
	if isPlain(p) {
		return price{1, len(p.Text) / 16}
	}
	stars := strings.Count(p.Text, rule.Star)
	total := price{each: 2 + 2*stars + len(p.Text)/8}

	if stars > 1 {
		total.once += search(p)
	}
	for _, v := range p.Vars {
		total.each += 20 + key(v.Key)/8 + len(v.Default)/8
		total.once += scan + key(v.Key)
		if view == rule.FoldCase {
			total.each += fold / 4
		}
	}
	return total
}

// search prices what stands between the first and the last star. Only that has to be looked
// for all through the text.
func search(p *rule.Pattern) int {
	inner := p.Text[strings.Index(p.Text, rule.Star):strings.LastIndex(p.Text, rule.Star)]
	variables := strings.Count(inner, rule.Slot) // each may be half as long as the request
	if strings.Contains(inner, rule.One) {
		return slowScan * (1 + len(inner)/wildcard.Block + 3*variables)
	}
	steps := scan/2 + 2*len(inner)
	for run := range strings.SplitSeq(inner, rule.Star) {
		if len(run) >= wildcard.Block || variables > 0 { // package strings finds it by a hash, which may collide
			return steps + slowScan*(1+variables)
		}
	}
	return steps
}
