package policydb

import (
	"hash/maphash"
	"iter"
	"math/bits"
)

const shardBits = 8

// A table maps names to entries, and never changes. A changed copy shares all
// but the shards that differ, so it costs little however many sets there are.
// Each shard is a hash table with open addressing, so that one hash finds both
// the shard and the slot. It is at most a quarter full: a second probe is a
// mispredicted branch, which shows beside the cost of a decision.
type table struct {
	seed   maphash.Seed
	size   int
	shared *entry // at hand, since each decision by an account needs it
	shards [1 << shardBits][]entry
}

func newTable() *table { return &table{seed: maphash.MakeSeed()} }

// get returns nil if there is no such entry.
func (t *table) get(key string) *entry {
	name := idOf(key)
	return t.find(key[:len(key)-len(name)], name)
}

// hash leaves out the mark of an account, so that a lookup need not join it to the id.
func (t *table) hash(key string) uint64 { return maphash.String(t.seed, idOf(key)) }

// find is get(mark + name), where mark is an account's or empty.
func (t *table) find(mark, name string) *entry {
	hash := maphash.String(t.seed, name)
	slots := t.shards[hash>>(64-shardBits)]
	if slots == nil {
		return nil
	}
	for mask := uint64(len(slots) - 1); ; hash++ {
		switch e := &slots[hash&mask]; {
		case e.details == nil:
			return nil
		case mark == "" && e.name == name, mark != "" && !isSet(e.name) && idOf(e.name) == name:
			return e
		}
	}
}

func (t *table) all() iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		for _, slots := range &t.shards {
			for i := range slots {
				if slots[i].details != nil && !yield(&slots[i]) {
					return
				}
			}
		}
	}
}

// with returns a copy of t with changes made. A nil entry removes its name.
func (t *table) with(changes map[string]*entry) *table {
	if len(changes) == 0 {
		return t
	}
	byShard := map[uint64][]*entry{}
	for name, e := range changes {
		shard := t.hash(name) >> (64 - shardBits)
		entries := byShard[shard]
		if e != nil {
			entries = append(entries, e)
		}
		byShard[shard] = entries
	}
	next := *t
	for shard, entries := range byShard {
		for i := range t.shards[shard] {
			if e := &t.shards[shard][i]; e.details != nil {
				next.size--
				if _, changed := changes[e.name]; !changed {
					entries = append(entries, e)
				}
			}
		}
		next.size += len(entries)
		next.shards[shard] = t.newShard(entries)
	}
	next.shared = next.get(sharedKey)
	return &next
}

func (t *table) newShard(entries []*entry) []entry {
	if len(entries) == 0 {
		return nil
	}
	slots := make([]entry, max(16, 1<<bits.Len(uint(4*len(entries)-1))))
	mask := uint64(len(slots) - 1)
	for _, e := range entries {
		hash := t.hash(e.name)
		for slots[hash&mask].details != nil {
			hash++
		}
		slots[hash&mask] = *e
	}
	return slots
}
