package account

import (
	"hash/maphash"
	"math/bits"
)

// members finds the users and roles of an account by name. Among many accounts, a
// decision mostly waits for memory, and a map would make it wait twice as often.
type members struct {
	list  []member // in order of name
	slots []uint32 // open addressing: 1 + a position in list, or 0
}

var nameSeed = maphash.MakeSeed()

func newMembers(list []member) members {
	m := members{list, make([]uint32, 1<<bits.Len(uint(2*len(list))))}
	for i := range list {
		*m.slotOf(list[i].name) = uint32(i + 1)
	}
	return m
}

// find returns nil if there is no such member.
func (m *members) find(name string) *member {
	position := *m.slotOf(name)
	if position == 0 {
		return nil
	}
	return &m.list[position-1]
}

// slotOf returns the slot that has name, or the empty one where it belongs.
func (m *members) slotOf(name string) *uint32 {
	mask := uint64(len(m.slots) - 1)
	for at := maphash.String(nameSeed, name); ; at++ {
		slot := &m.slots[at&mask]
		if *slot == 0 || m.list[*slot-1].name == name {
			return slot
		}
	}
}
