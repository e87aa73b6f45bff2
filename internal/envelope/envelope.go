// Package envelope takes a policy out of the response of a cloud's API or command
// line, where it is an object, a string of JSON or URL-encoded JSON.
package envelope

import (
	"cmp"
	"slices"

	"github.com/verdict/verdict/internal/jsontree"
)

// The codes of the faults about envelopes. They are stable.
const (
	CodeEnvelope    = "envelope"           // an envelope where only a policy will do
	CodeAmbiguous   = "ambiguous-envelope" // it holds two policies that differ
	CodeEmpty       = "empty-envelope"     // it holds none, or none at a known place
	CodeURLEncoding = "bad-url-encoding"   // % without two hexadecimal digits
)

// maxLayers bounds the work on envelopes inside envelopes. The deepest real one has
// four: a response, its string, "strategyInfo" and that member's string.
const maxLayers = 6

// Open returns the policy in doc, given the faults of reading doc. If doc is no
// envelope, that is doc itself: so it is for any object with statements, whatever
// else it has. Otherwise it is a new document with the same Text, to which all its
// offsets and those of the faults refer.
func Open(doc *jsontree.Document, faults []jsontree.Fault) (*jsontree.Document, []jsontree.Fault) {
	return open(doc, faults, maxLayers)
}

// Find returns the pointer of the policy in root, if root is a cloud's response.
func Find(root jsontree.Node) (pointer string, found bool) {
	if root.Kind != jsontree.Object || hasStatements(root) {
		return "", false
	}
	s := searchIn(root)
	if len(s.known) == 0 {
		return "", false
	}
	return s.known[0].pointer(), true
}

func open(doc *jsontree.Document, faults []jsontree.Fault, layers int) (*jsontree.Document, []jsontree.Fault) {
	root := doc.Root
	switch {
	case layers == 0:
		return doc, faults
	case root.Kind == jsontree.Invalid && len(faults) == 1 && faults[0].Code == jsontree.CodeSyntax && isURLEncoded(doc.Text):
		return openEncoded(doc.Text, whole(doc.Text), layers)
	case root.Kind == jsontree.String:
		policy, more := openEncoded(doc.Text, contents(doc.Text, root), layers)
		faults = append(faults, more...)
		slices.SortStableFunc(faults, func(a, b jsontree.Fault) int { return cmp.Compare(a.Offset, b.Offset) })
		return policy, faults
	case root.Kind != jsontree.Object || hasStatements(root):
		return doc, faults
	}
	s := searchIn(root)
	if len(s.known) == 0 && has(root, "dialect") { // one of our own files, which the parser will name
		return doc, faults
	}
	if fault := s.doubt(doc); fault != nil {
		return &jsontree.Document{Text: doc.Text}, append(faults, *fault)
	}
	if len(s.known) == 0 {
		return doc, faults
	}
	return open(&jsontree.Document{Text: doc.Text, Root: s.known[0].node}, faults, layers-1)
}

// openEncoded reads the JSON in a piece of outer.
func openEncoded(outer string, p piece, layers int) (*jsontree.Document, []jsontree.Fault) {
	if isURLEncoded(p.text) {
		var fault *jsontree.Fault
		if p, fault = p.urlDecoded(); fault != nil {
			return &jsontree.Document{Text: outer}, []jsontree.Fault{*fault}
		}
	}
	p = p.withoutByteOrderMark()
	doc, faults := jsontree.ReadString(p.text, jsontree.PolicyDepth)
	doc, faults = open(doc, faults, layers-1)
	doc.Relocate(outer, p.offsets, faults)
	return doc, faults
}
