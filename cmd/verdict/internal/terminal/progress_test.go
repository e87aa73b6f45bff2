package terminal

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestProgressIsOnlyForLongWorkOnATerminal(t *testing.T) {
	var out strings.Builder
	none := NewProgress(&out, "callers")
	none.Update(1, 2)
	none.Clear()

	clock := time.Unix(0, 0)
	p := &Progress{w: &out, what: "callers", now: func() time.Time { return clock }, next: clock.Add(time.Second)}
	p.Update(0, 3)
	p.Clear()
	assert.Empty(t, out.String())

	clock = clock.Add(time.Second)
	p.Update(1, 3)
	p.Update(2, 3) // too soon after the last
	p.Clear()
	assert.Equal(t, "\r1 of 3 callers\x1b[K\r\x1b[K", out.String())
}
