package index

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAValueKeepsItsNumber(t *testing.T) {
	var n numbering[uint32]
	for range 2 {
		for i := range uint32(3 * few) {
			assert.Equal(t, i, n.of(100+i))
		}
	}
}
