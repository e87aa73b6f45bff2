package door

import "encoding/binary"

// A Link adds one of a list of sets to the identity layer, or to a level of control.
type Link struct {
	Slot  uint32
	Level int // from 1 to 255; 0 is the identity layer
}

// Links is a list of them as a string, so that equal lists can be held once.
type Links string

const linkSize = 5

// PackLinks returns links as [Links].
func PackLinks(links []Link) Links {
	var packed []byte
	for _, link := range links {
		packed = append(binary.LittleEndian.AppendUint32(packed, link.Slot), byte(link.Level))
	}
	return Links(packed)
}

// All yields the links in order.
func (l Links) All(yield func(Link) bool) {
	for ; len(l) >= linkSize; l = l[linkSize:] {
		if !yield(Link{binary.LittleEndian.Uint32([]byte(l[:4])), int(l[4])}) {
			return
		}
	}
}
