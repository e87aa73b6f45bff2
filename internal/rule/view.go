package rule

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/value"
)

// A View rewrites a request's text before it meets a pattern. The pattern's
// literal text is already in that form; a variable's value is not.
//
// Views are an enumeration, not functions, because text that is passed to a
// function value escapes, and would take the caller's request to the heap.
type View uint8

// The views.
const (
	AsGiven    View = iota
	LowerCase       // ASCII letters in lower case
	FoldCase        // each code point as the least one that it equals under Unicode simple folding
	Unlabelled      // without one leading "name/"

	// An object in a six-field name whose service is "cos" has two spellings.
	// These views give one of them, and leave every other text alone.
	BucketFirst // BUCKET-OWNER/KEY
	OwnerFirst  // prefix//OWNER/BUCKET/KEY
)

// Label is the prefix that [Unlabelled] removes, and OwnerFirstPrefix starts
// the spelling of [OwnerFirst].
const (
	Label            = "name/"
	OwnerFirstPrefix = "prefix//"
)

// Changes reports whether v may change text. It is cheaper than Append.
func (v View) Changes(text string) bool {
	switch v {
	case AsGiven:
		return false
	case Unlabelled:
		return strings.HasPrefix(text, Label)
	case BucketFirst:
		return strings.Contains(text, OwnerFirstPrefix)
	}
	return true
}

// Append appends text, as v sees it, to dst.
func (v View) Append(dst []byte, text string) []byte {
	switch v {
	case LowerCase:
		return value.AppendLower(dst, text)
	case FoldCase:
		for _, r := range text {
			dst = utf8.AppendRune(dst, leastFold(r))
		}
		return dst
	case Unlabelled:
		return append(dst, strings.TrimPrefix(text, Label)...)
	case BucketFirst, OwnerFirst:
		return v.appendRespelt(dst, text)
	}
	return append(dst, text...)
}

// Apply returns text as v sees it.
func (v View) Apply(text string) string { return string(v.Append(nil, text)) }

func leastFold(r rune) rune {
	if r < utf8.RuneSelf {
		return unicode.ToUpper(r)
	}
	least := r
	for next := unicode.SimpleFold(r); next != r; next = unicode.SimpleFold(next) {
		least = min(least, next)
	}
	return least
}

func (v View) appendRespelt(dst []byte, name string) []byte {
	const cuts, serviceField = 5, 2
	service, _ := Field(name, cuts, serviceField)
	path, _ := Field(name, cuts, cuts)
	owner, bucket, key, ok := splitObject(path)
	if service != "cos" || !ok {
		return append(dst, name...)
	}
	parts := [...]string{bucket, "-", owner, "/", key, ""}
	if v == OwnerFirst {
		parts = [...]string{OwnerFirstPrefix, owner, "/", bucket, "/", key}
	}
	dst = append(dst, name[:len(name)-len(path)]...)
	for _, part := range parts {
		dst = append(dst, part...)
	}
	return dst
}

// splitObject reads a path in either spelling.
func splitObject(path string) (owner, bucket, key string, ok bool) {
	if rest, older := strings.CutPrefix(path, OwnerFirstPrefix); older {
		owner, rest, _ = strings.Cut(rest, "/")
		bucket, key, ok = strings.Cut(rest, "/")
	} else {
		bucket, key, ok = strings.Cut(path, "/")
		if dash := strings.LastIndexByte(bucket, '-'); dash >= 0 {
			bucket, owner = bucket[:dash], bucket[dash+1:]
		}
	}
	return owner, bucket, key, ok && bucket != "" && value.IsDigits(owner)
}
