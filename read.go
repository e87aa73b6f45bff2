package verdict

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
)

const (
	defaultMaxSize = 1 << 20

	// A policy is six levels deep at most. The rest is room for an envelope, and
	// for a misplaced bracket to get a more telling message.
	maxNesting = 32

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
		doc, faults = jsontree.Read(data, maxNesting)
	}
	if o.Quota && len(faults) == 0 {
		faults = checkQuota(doc)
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
