package main

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestProgressIsOnlyForLongWorkOnATerminal(t *testing.T) {
	var out strings.Builder
	none := newProgress(&out, "callers")
	none.update(1, 2)
	none.clear()

	clock := time.Unix(0, 0)
	p := &progress{w: &out, what: "callers", now: func() time.Time { return clock }, next: clock.Add(time.Second)}
	p.update(0, 3)
	p.clear()
	assert.Empty(t, out.String())

	clock = clock.Add(time.Second)
	p.update(1, 3)
	p.update(2, 3) // too soon after the last
	p.clear()
	assert.Equal(t, "\r1 of 3 callers\x1b[K\r\x1b[K", out.String())
}
