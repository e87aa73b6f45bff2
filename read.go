package verdict

import (
	"fmt"
	"io"
	"math"
	"os"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/envelope"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

const (
	defaultMaxSize = 1 << 20
	quota          = 6144 // the same in every cloud, but for its unit
)

// ParseFile is [Parse] on the contents of a file, with [WithEnvelopes] and the path
// as the policy's name, unless [WithName] gives another. It reads no further than
// the size limit.
//
// The error is a [*os.PathError] if the file cannot be read, and else [Problems].
func ParseFile(path string, opts ...ParseOption) (*Policy, error) {
	opts = append([]ParseOption{WithName(path), WithEnvelopes()}, opts...)
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	// One byte more than the limit is enough for Parse to refuse.
	limit := min(int64(parseOptions(opts).MaxSize), math.MaxInt64-1) + 1
	data, err := io.ReadAll(io.LimitReader(f, limit))
	if err != nil {
		return nil, err
	}
	return Parse(data, opts...)
}

func parseOptions(opts []ParseOption) option.Parse {
	o := option.Parse{MaxSize: defaultMaxSize}
	for _, opt := range opts {
		if opt != nil {
			opt(&o)
		}
	}
	return o
}

// readDocument finds the policy's JSON within the limits that o sets. The document
// is never nil.
func readDocument(data []byte, o *option.Parse) (*jsontree.Document, []jsontree.Fault) {
	doc, size := &jsontree.Document{}, len(data)
	if o.Source != nil {
		doc, size = o.Source, o.Source.Root.End-o.Source.Root.Offset
	}
	if size > o.MaxSize {
		return refuse(doc, "too-large", fmt.Sprintf("the document is too large: the limit is %s", byteCount(o.MaxSize)))
	}
	var faults []jsontree.Fault
	if o.Source == nil {
		doc, faults = jsontree.Read(data, jsontree.PolicyDepth)
	}
	if o.Envelopes {
		doc, faults = envelope.Open(doc, faults)
	} else if at, found := envelope.Find(doc.Root); found {
		return refuse(doc, envelope.CodeEnvelope, "this is a cloud's response, not a policy; give only what is at "+words.Quote(at))
	}
	if o.Quota && len(faults) == 0 {
		faults = quotaFaults(doc)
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

func quotaFaults(doc *jsontree.Document) []jsontree.Fault {
	text := doc.Compact()
	size, unit := utf8.RuneCountInString(text), "characters"
	for _, member := range doc.Root.Items {
		if d := dialect.ByVersion(member.Text); d != nil && d.QuotaInBytes && value.EqualFold(member.Name, string(dialect.Version)) {
			size, unit = len(text), "bytes"
		}
	}
	if size <= quota {
		return nil
	}
	message := fmt.Sprintf("the policy has %d %s without white space; the cloud's quota is %d", size, unit, quota)
	return []jsontree.Fault{{Offset: doc.Root.Offset, Code: "over-quota", Message: message}}
}
