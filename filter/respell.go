package filter

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
)

// matchRespelt matches a resource through [rule.BucketFirst] or [rule.OwnerFirst].
// SQL cannot respell a row's name. But the view changes only the start of an
// object's path, so it is enough that the prefix or the pattern spells that out.
func (s statement) matchRespelt(view rule.View, fields []pattern, text subject) *Node {
	const serviceField, cos = 2, "cos"
	last := len(fields) - 1
	withPath := func(p pattern) *Node { return s.matchFields(append(slices.Clone(fields[:last]), p), text) }

	service, hasService := rule.Field(text.known, last, serviceField)
	path, _ := rule.Field(text.known, last, last)
	if hasService && service != cos || namesItsBucket(path) {
		text.known = view.Apply(text.known)
		return s.matchFields(fields, text)
	}

	head, rest := fields[last].cutHead()
	if !hasService || rest != "" && !namesItsBucket(head) {
		return and(withPath(pattern{text: rule.Star}), s.inexact(
			"an object has two spellings, and neither the resource prefix nor the pattern names its bucket in full; "+
				"give a prefix that ends after the bucket's slash"))
	}
	const fixedFields = "::" + cos + ":::"
	spell := func(v rule.View) string { return v.Apply(fixedFields + head)[len(fixedFields):] }
	if spell(view) != head {
		return never // a variable gave the spelling that the view takes away
	}
	return or(
		withPath(pattern{spell(rule.BucketFirst) + rest, fields[last].columns}),
		withPath(pattern{spell(rule.OwnerFirst) + rest, fields[last].columns}),
	)
}

// namesItsBucket reports whether the views treat all paths with this start alike.
func namesItsBucket(start string) bool {
	if rest, ownerFirst := strings.CutPrefix(start, rule.OwnerFirstPrefix); ownerFirst {
		return strings.Count(rest, "/") >= 2
	}
	return strings.Contains(start, "/") && start+"/" != rule.OwnerFirstPrefix
}
