package canonical

import (
	"fmt"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
)

// A Parser checks a document, and returns the tree and the version of its policy.
type Parser func(data []byte) (policy jsontree.Node, version string, err error)

// A Rewritten is a document in canonical form, and how the document was.
type Rewritten struct {
	Text      []byte
	Changes   []Change
	Enveloped bool // the policy was inside a cloud's response, which Text leaves out
}

// A Change is a slip that was mended, at its place in the original.
type Change struct {
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Code    string `json:"-"` // of the problem that was mended
	Message string `json:"message"`
}

// Rewrite is all that "verdict fmt" does to one document. With fix it also mends
// pasted text. Its error is that of parse, whose positions hold for data.
func Rewrite(data []byte, fix bool, parse Parser) (Rewritten, error) {
	original, mends, _ := jsontree.ReadMending(data, jsontree.PolicyDepth)
	if fix && len(mends) > 0 {
		data = jsontree.Mended(original.Text, mends)
	}
	root, version, err := parse(data)
	if err != nil {
		return Rewritten{}, err
	}
	outer, _ := jsontree.Read(data, jsontree.PolicyDepth)
	r := Rewritten{
		Text:      Format(root, dialect.ByVersion(version)),
		Enveloped: outer.Root.Kind != jsontree.Object || outer.Root.Offset != root.Offset,
	}
	for _, m := range mends {
		line, column := original.Locate(m.Offset)
		r.Changes = append(r.Changes, Change{line, column, m.Code, describeMend(m)})
	}
	return r, nil
}

func describeMend(m jsontree.Mend) string {
	char, _ := utf8.DecodeRuneInString(m.Old)
	switch m.Code {
	case jsontree.CodeComment:
		return "dropped a comment: " + m.Old
	case jsontree.CodeFence:
		return "dropped a Markdown code fence: " + m.Old
	case jsontree.CodeTrailingComma:
		return "dropped a trailing comma"
	case jsontree.CodeCurlyQuote:
		return "replaced " + m.Old + " with " + m.New
	case jsontree.CodeFullWidth:
		return fmt.Sprintf("replaced full-width punctuation %q with %q", m.Old, m.New)
	case jsontree.CodeNoBreakSpace:
		return fmt.Sprintf("dropped a no-break space (%U)", char)
	}
	return fmt.Sprintf("dropped an invisible character (%U)", char)
}
