package jsontree

// A Document is a text and the value that it holds.
type Document struct {
	Text string // in UTF-8, without a byte-order mark
	Root Node
}
