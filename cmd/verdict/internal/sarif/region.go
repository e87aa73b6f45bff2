package sarif

import (
	"regexp"
	"unicode/utf8"

	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
)

// extents knows where the names and values of a file end. A problem says only
// where it starts.
type extents struct {
	ends        map[position]position
	lineLengths []int
}

type position struct{ line, column int }

var jsonString = regexp.MustCompile(`^"(?:[^"\\]|\\.)*"`)

func newExtents(data []byte) *extents {
	e := &extents{ends: map[position]position{}}
	doc := source.ReadDoc(source.File{Data: data}, 1).Document
	for _, line := range input.Lines(data) {
		e.lineLengths = append(e.lineLengths, utf8.RuneCountInString(line))
	}
	if doc.Root.Kind != jsontree.Invalid {
		e.add(doc, &doc.Root)
	}
	return e
}

// add locates in the order of the text, which takes one pass over it.
func (e *extents) add(doc *jsontree.Document, n *jsontree.Node) {
	locate := func(offset int) position {
		line, column := doc.Locate(offset)
		return position{line, column}
	}
	start := locate(n.Offset)
	for i := range n.Items {
		item := &n.Items[i]
		if n.Kind == jsontree.Object {
			name := locate(item.NameOffset)
			e.ends[name] = locate(item.NameOffset + len(jsonString.FindString(doc.Text[item.NameOffset:])))
		}
		e.add(doc, item)
	}
	e.ends[start] = locate(n.End)
}

// regionAt returns the name or value that starts at a place, or else the rest of
// the line. Line 0 is the file as a whole, which is shown by its first line.
func (e *extents) regionAt(line, column int) region {
	end, found := e.ends[position{line, column}]
	line, column = max(line, 1), max(column, 1)
	if !found {
		end = position{line, column}
		if line <= len(e.lineLengths) {
			end.column = max(column, e.lineLengths[line-1]+1)
		}
	}
	return region{line, column, end.line, end.column}
}
