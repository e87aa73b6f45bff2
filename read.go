package verdict

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/envelope"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/words"
)

const (
	defaultMaxSize = 1 << 20

	quota = 6144
)

// readDocument finds the policy's JSON within the limits that o sets. The document
// is never nil.
func readDocument(data []byte, o *option.Parse) (*jsontree.Document, []jsontree.Fault) {
	doc, size := o.Source, len(data)
	if doc != nil {
		size = doc.Root.End - doc.Root.Offset
	}
	if size > o.MaxSize {
		message := fmt.Sprintf("the document is too large: the limit is %d bytes", o.MaxSize)
		if doc == nil {
			return &jsontree.Document{}, []jsontree.Fault{{Code: "too-large", Message: message}}
		}
		return &jsontree.Document{Text: doc.Text}, []jsontree.Fault{{Offset: doc.Root.Offset, Code: "too-large", Message: message}}
	}
	var faults []jsontree.Fault
	if doc == nil {
		doc, faults = jsontree.Read(data, jsontree.PolicyDepth)
	}
	doc, faults = unwrap(doc, faults, o.Envelopes)
	if o.Quota && len(faults) == 0 {
		faults = checkQuota(doc)
	}
	return doc, faults
}

// unwrap takes the policy out of an envelope if that is asked for, and otherwise
// says that there is one.
func unwrap(doc *jsontree.Document, faults []jsontree.Fault, asked bool) (*jsontree.Document, []jsontree.Fault) {
	if asked {
		return envelope.Open(doc, faults)
	}
	if at, found := envelope.Find(doc.Root); found {
		message := "this is a cloud's response with a policy at " + words.Quote(at) + ", not a policy; give the policy alone"
		return &jsontree.Document{Text: doc.Text}, []jsontree.Fault{{Offset: doc.Root.Offset, Code: envelope.CodeEnvelope, Message: message}}
	}
	return doc, faults
}

func checkQuota(doc *jsontree.Document) []jsontree.Fault {
	text := doc.Compact()
	size, unit := utf8.RuneCountInString(text), "characters"
	if slices.ContainsFunc(doc.Root.Items, func(n jsontree.Node) bool { return strings.EqualFold(n.Name, "version") && n.Text == "1" }) {
		size, unit = len(text), "bytes"
	}
	if size <= quota {
		return nil
	}
	message := fmt.Sprintf("the policy has %d %s without white space; the cloud's quota is %d", size, unit, quota)
	return []jsontree.Fault{{Offset: doc.Root.Offset, Code: "over-quota", Message: message}}
}
