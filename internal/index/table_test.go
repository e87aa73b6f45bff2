package index

import (
	"fmt"
	"hash/maphash"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestKeysWithOneHashAreAllFound(t *testing.T) {
	first, second := node{endID: 1}, node{endID: 2}
	colliding := newTable(seed, []edge{edgeTo(first, "key"), edgeTo(second, "key")})
	assert.ElementsMatch(t, found{first, second}, colliding.find(nil, "key"))
}

// One key in 2³² would have the tag of an empty slot, so look for the bit that
// rules it out.
func TestNoKeyHasTheTagOfAnEmptySlot(t *testing.T) {
	keys, alwaysSet := newTable(seed, []edge{edgeTo(node{}, "key")}), ^uint32(0)
	for i := range 100 {
		_, tag := keys.start(maphash.String(seed, fmt.Sprint(i)))
		alwaysSet &= tag
	}
	assert.NotZero(t, alwaysSet)
}
