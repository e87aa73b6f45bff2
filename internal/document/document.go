// Package document is a policy as JSON text. It finds the policy and its version within
// the limits that options set, places what is wrong with it, and writes its parts.
package document

import (
	"fmt"

	"github.com/verdict/verdict/internal/envelope"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/words"
)

// Read returns the policy in data. The document is never nil; its root is
// [jsontree.Invalid] if the faults leave nothing to parse. If space is not nil, the tree
// is good only until that is released.
func Read(data []byte, o *option.Parse, space *jsontree.Space) (*jsontree.Document, []jsontree.Fault) {
	if len(data) > o.MaxSize {
		return refuse(&jsontree.Document{}, "too-large",
			fmt.Sprintf("the document is too large: the limit is %s", byteCount(o.MaxSize)))
	}
	doc, faults := space.Read(data, jsontree.PolicyDepth)
	if o.Envelopes {
		doc, faults = envelope.Open(doc, faults)
	} else if at, found := envelope.Find(doc.Root); found {
		return refuse(doc, envelope.CodeEnvelope,
			"this is a cloud's response, not a policy; give only what is at "+words.Quote(at))
	}
	if o.Quota && len(faults) == 0 {
		faults = OverQuota(doc, o.Dialect)
	}
	return doc, faults
}

// refuse returns a fault about all of doc, and leaves nothing to parse.
func refuse(doc *jsontree.Document, code, message string) (*jsontree.Document, []jsontree.Fault) {
	return &jsontree.Document{Text: doc.Text}, []jsontree.Fault{{Offset: doc.Root.Offset, Code: code, Message: message}}
}

func byteCount(n int) string {
	if n > 0 && n%(1<<20) == 0 {
		return fmt.Sprintf("%d MiB", n>>20)
	}
	return fmt.Sprintf("%d bytes", n)
}
