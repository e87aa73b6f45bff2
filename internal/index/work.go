package index

import (
	"strings"

	"github.com/verdict/verdict/internal/query"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// Hostile entries can make a search dearer than checking them all. So a search counts its
// work, in the steps of package cost, and once its allowance is spent it visits every entry
// that is left. An ordinary search spends a small part of it.
const baseAllowance, allowancePerEntry = 2000, 10

// The work is counted as if no request were larger than this. With a larger one, checking
// every entry is dearer too.
const maxTexts, maxBytes = 256, 1024

// A price is the most steps that it takes to follow a split.
type price struct{ fixed, perEightBytes uint16 }

func priceOf(s *split) price {
	const perSplit, perKey, perVariable, most = 15, 35, 150, 1 << 15
	lookUp := func(key rule.Key) int { return perKey * (1 + 2*strings.Count(key.Name, ".")) }
	fixed, perEightBytes := perSplit, 0
	if s.prefixes != nil {
		fixed += min(len(s.prefixes.keys), maxBytes)
	}
	if s.probe.Key.Source == rule.FromContext {
		fixed += lookUp(s.probe.Key)
	}
	if s.probe.Type.IsOrdered() {
		fixed += perVariable // to read a long number
	}
	if s.probe.Variables != nil {
		for _, v := range *s.probe.Variables {
			fixed += perVariable + lookUp(v.Key)
		}
	}
	switch view := s.probe.View; {
	case view == rule.FoldCase:
		perEightBytes = 24
	case s.infixes != nil:
		perEightBytes = min(2+len(s.infixes.keys)/16, 64)
	case view == rule.BucketFirst, view == rule.OwnerFirst:
		perEightBytes = 1
	}
	return price{uint16(min(fixed, most)), uint16(perEightBytes)}
}

// priceOfLength is for the splits that read all of their text.
func (s *split) priceOfLength(bytes int) int {
	return int(s.price.perEightBytes) * min(bytes, maxBytes) / 8
}

// lengthOf counts the bytes of a request's action, resource or names.
func lengthOf(q *query.Query, source rule.Source) (bytes int) {
	if source != rule.FromPrincipal {
		return len(q.Text(source))
	}
	for _, caller := range q.Principal {
		bytes += len(caller)
	}
	return bytes
}

func lengthOfValues(values value.List) (bytes int) {
	for i := range values.Len() {
		bytes += len(values.At(i).Text)
	}
	return bytes
}

func priceOfList(texts int) int { return 8 * min(texts, maxTexts) }
