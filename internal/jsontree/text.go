package jsontree

// DecodeText is the first step of [Read] by itself, for files that are not JSON or
// are too large for a tree.
func DecodeText(data []byte) (string, *Fault) { return decode(data) }
