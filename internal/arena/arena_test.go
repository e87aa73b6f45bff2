package arena_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/arena"
)

func TestAnAppendToAPieceLeavesItsNeighbourAlone(t *testing.T) {
	var slab arena.Slab[int]
	slab.Expect(8)
	first, second := slab.Take(2), slab.Take(2)
	assert.Equal(t, []int{0, 0, 7}, append(first, 7))
	assert.Equal(t, []int{0, 0}, second)
	assert.NotNil(t, new(arena.Slab[int]).Take(0))
}

func TestAMemoNeverGivesAnotherKeysValue(t *testing.T) {
	for _, size := range []int{0, 8} {
		var memo arena.Memo[string]
		var keys arena.Text
		memo.Expect(size)
		built := 0
		for i := range 1000 {
			key := strconv.Itoa(i / 2 % 50)
			require.Equal(t, key, *memo.Get(key, &keys, func(kept string) *string { built++; return &kept }))
		}
		assert.LessOrEqual(t, built, 500, "a key that comes twice in a row is built once")
	}
}
