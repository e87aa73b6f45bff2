package main

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func fakeEngine(decide decider) engine {
	return engine{name: "fake", role: peer, prepare: func(*workload) loader {
		return func() (decider, error) { return decide, nil }
	}}
}

func TestOneWrongAnswerKeepsAnEngineOut(t *testing.T) {
	c := smallConfig(t)
	w := buildLargest(t, c, peerShapes[0])
	for _, tt := range []struct {
		want, got answer
		err       error
	}{
		{want: allowed, got: denied},
		{want: overridden, got: allowed},
		{want: overridden, got: missed},
		{want: missed, got: allowed},
		{want: missed, got: missed, err: errors.New("no such attribute")},
	} {
		_, err := c.enter(fakeEngine(func(i int) (answer, error) {
			if i >= len(w.requests)-3 && w.requests[i].want == tt.want {
				return tt.got, tt.err
			}
			return w.requests[i].want, nil
		}), w)
		assert.ErrorContains(t, err, "fake: request 14", "%+v", tt)
	}
}

func TestASampledEngineIsTimedOnlyOnCheckedRequests(t *testing.T) {
	c := smallConfig(t, "-rounds", "20")
	c.checkTime = -time.Second
	w := buildLargest(t, c, peerShapes[0])
	highest := 0
	en, err := c.enter(fakeEngine(func(i int) (answer, error) {
		highest = max(highest, i)
		return w.requests[i].want, nil
	}), w)
	require.NoError(t, err)
	c.race(en)
	assert.Equal(t, minChecked-1, highest)
	assert.Equal(t, "sampled: 12 requests", sampleNote(en, w))
}

var kept []byte

func TestAllocationsAndKeptBytesAreCounted(t *testing.T) {
	const size = 8 << 20
	en := &entrant{engine: engine{role: peer}, checked: 3, batch: 30_000}
	require.NoError(t, en.measureLoad(func() (decider, error) {
		kept = make([]byte, size) // garbage by the end of the load
		kept = nil
		state := make([]byte, size)
		return func(i int) (answer, error) {
			kept = make([]byte, 32+state[i])
			return allowed, nil
		}, nil
	}, 0))
	en.countAllocations(time.Nanosecond)
	assert.InEpsilon(t, size, en.bytes, 0.05)
	assert.InDelta(t, 1, en.allocs, 0.05)
}

func TestATimeIsTheMedianOfItsRounds(t *testing.T) {
	en := entrant{rounds: []float64{900, 100, 90, 110, 80}}
	assert.InDelta(t, 100, en.ns(), 1e-9)
	assert.InDelta(t, 0.1, en.spread(), 1e-9)
}
