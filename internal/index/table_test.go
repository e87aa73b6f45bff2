package index

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestKeysWithOneHashAreAllFound(t *testing.T) {
	first, second := Node{endID: 1}, Node{endID: 2}
	colliding := newTable([]edge{{"key", first}, {"key", second}})
	assert.ElementsMatch(t, Found{first, second}, colliding.find(nil, "key"))
}

// One key in 2³² would have the tag of an empty slot, so look for the bit that
// rules it out.
func TestNoKeyHasTheTagOfAnEmptySlot(t *testing.T) {
	keys, alwaysSet := newTable([]edge{{text: "key"}}), ^uint32(0)
	for i := range 100 {
		_, tag := keys.start(fmt.Sprint(i))
		alwaysSet &= tag
	}
	assert.NotZero(t, alwaysSet)
}
