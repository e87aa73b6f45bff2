package compare

import (
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
	"github.com/verdict/verdict/internal/dialect"
)

var formPlaceholder = regexp.MustCompile(`\$\{[^}]*}`)

// hasForm says that the resource roughly fits a form from a [Catalog].
func (b *builder) hasForm(form string) logic.Formula {
	if form == "*" {
		return b.some(resourceField, b.matches(text.Literal(form)))
	}
	fields := split(formPlaceholder.ReplaceAllString(form, "*"))
	test := b.fieldsMatch(fields...)
	if d := dialect.ByScheme(form); d != nil {
		service, _ := d.Resources.Field(strings.Join(fields, ":"), dialect.ServiceField)
		for _, path := range d.Resources.Impossible {
			if slices.Contains(path.Services, service) {
				test = b.And(test, b.hasImpossiblePath(d, service, path).Not())
			}
		}
	}
	if !strings.ContainsAny(form[strings.LastIndexByte(form, ':')+1:], "/*+") {
		fields[len(fields)-1] = "*/*" // a bucket's name is not that of an object in it
		test = b.And(test, b.fieldsMatch(fields...).Not())
	}
	return b.some(resourceField, test)
}

// lifelikeNames returns guesses that fit all of some outlines, and look like the
// names that a cloud gives.
func lifelikeNames(outlines []string) (guesses []string) {
	i := slices.IndexFunc(outlines, func(outline string) bool { return len(split(outline)) > 1 })
	if i < 0 {
		return nil
	}
	d := dialect.ByScheme(outlines[i])
	head, paths := slices.Repeat([]string{text.Gap}, len(d.Resources.Fields)), []string{}
	for _, outline := range outlines {
		if ends := strings.Split(outline, ":"); len(ends) > 1 && len(ends) <= len(head)+2 && ends[0] == text.Gap {
			// As in "*:role/ops", the star may stand for the scheme and the first fields.
			last := len(ends) - 1
			keepFuller(head[len(head)-(last-1):], ends[1:last])
			paths = append(paths, ends[last])
		}
		fields := split(outline)
		keepFuller(head, fields[1:])
		if path := fields[len(fields)-1]; len(fields) == 1 || len(fields) == len(head)+2 {
			paths = append(paths, path)
		}
	}
	region := d.Resources.Index(dialect.RegionField) - 1
	mayLackRegion := strings.ReplaceAll(head[region], text.Gap, "") == ""
	for n, field := range d.Resources.Fields {
		head[n] = fillLike(head[n], field.Usual)
	}
	heads := []string{strings.Join(head, ":")}
	if mayLackRegion && slices.Contains(d.Resources.Global, head[d.Resources.Index(dialect.ServiceField)-1]) {
		head[region] = ""
		heads = slices.Insert(heads, 0, strings.Join(head, ":"))
	}
	const enough = 4
	paths = append(paths[:min(len(paths), enough)], text.Gap)
	for _, head := range heads {
		for _, path := range slices.Concat(paths, nested(paths)) {
			guesses = append(guesses, d.Resources.Scheme+":"+head+":"+fillGaps(path, pathFiller(d)))
		}
	}
	return guesses
}

// keepFuller replaces each outline in head by the one in fields, if that says more.
func keepFuller(head, fields []string) {
	for n := range min(len(head), len(fields)) {
		if head[n] == text.Gap || strings.Contains(head[n], text.Gap) && len(fields[n]) > len(head[n]) {
			head[n] = fields[n]
		}
	}
}

// nested puts each outline in the first and in the last gap of each other.
func nested(outlines []string) (all []string) {
	for _, outer := range outlines {
		for _, inner := range outlines {
			for _, at := range []int{strings.Index(outer, text.Gap), strings.LastIndex(outer, text.Gap)} {
				if at >= 0 && outer != inner {
					all = append(all, outer[:at]+inner+outer[at+len(text.Gap):])
				}
			}
		}
	}
	return all
}

// fillLike fills the gaps of a field so that it is the usual text, if it can be.
func fillLike(outline, usual string) string {
	before, after, open := strings.Cut(outline, text.Gap)
	switch {
	case open && strings.HasPrefix(usual, before) && strings.HasSuffix(usual[len(before):], after):
		return usual
	case strings.HasSuffix(before, "/"): // an account of another kind
		return strings.ReplaceAll(outline, text.Gap, dialect.ExampleAccount)
	}
	return strings.ReplaceAll(outline, text.Gap, "1")
}

// pathFiller adds a word where a part of the path would else be empty or cut short.
func pathFiller(d *dialect.Dialect) filler {
	return func(before string, _ bool) string {
		switch {
		case d.Storage.OwnedBuckets && before == placeholder+"-":
			return dialect.ExampleAccount
		case before == "" || strings.ContainsAny(before[len(before)-1:], "/:-_."):
			return placeholder
		}
		return ""
	}
}
