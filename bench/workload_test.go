package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// smallConfig cuts every shape down, checks every request, and times next to nothing.
func smallConfig(t *testing.T, args ...string) *config {
	t.Helper()
	defaults := list("-requests", "150", "-rounds", "1", "-round", "1us", "-check", "1h")
	c, err := parseFlags(append(defaults, args...), io.Discard)
	require.NoError(t, err)
	c.maxSize = 60
	return c
}

func buildLargest(t *testing.T, c *config, s shape) *workload {
	t.Helper()
	w, err := c.build(s, slices.Max(s.sizes))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("no corpus of managed policies: %v", err)
	}
	require.NoError(t, err)
	return w
}

func TestEveryEngineAnswersEveryRequestRightly(t *testing.T) {
	for _, s := range peerShapes {
		for seed := range 3 {
			t.Run(fmt.Sprintf("%s/seed=%d", s.name, seed), func(t *testing.T) {
				c := smallConfig(t, "-seed", fmt.Sprint(seed))
				w := buildLargest(t, c, s)
				for _, e := range engines {
					if e.runs(w) {
						en, err := c.enter(e, w)
						require.NoError(t, err)
						assert.Equal(t, c.requests, en.checked, e.name)
					}
				}
			})
		}
	}
}

func TestVerdictAnswersTheShapesWithoutPeersRightly(t *testing.T) {
	for _, sec := range sections {
		for _, s := range sec.shapes {
			t.Run(s.name, func(t *testing.T) {
				c := smallConfig(t)
				w := buildLargest(t, c, s)
				if w.requests == nil {
					require.NoError(t, w.load(1).work())
					return
				}
				en, err := c.enter(verdictTyped, w)
				require.NoError(t, err)
				assert.Equal(t, len(w.requests), en.checked)
			})
		}
	}
}

func TestEachThreeRequestsHaveOneOfEachAnswer(t *testing.T) {
	for _, s := range allShapes() {
		if strings.HasPrefix(s.name, "managed") || strings.HasPrefix(s.name, "json") {
			continue // real policies choose their own answers, and what is only loaded has none
		}
		t.Run(s.name, func(t *testing.T) {
			w := buildLargest(t, smallConfig(t), s)
			require.NotEmpty(t, w.requests)
			for triple := range slices.Chunk(convert(w, func(r *request) answer { return r.want }), 3) {
				require.ElementsMatch(t, []answer{allowed, overridden, missed}, triple)
			}
		})
	}
}

func TestRequestsAreDistinctAndEveryDenyOverridesAnAllow(t *testing.T) {
	for _, s := range peerShapes {
		t.Run(s.name, func(t *testing.T) {
			w := buildLargest(t, smallConfig(t), s)
			all, distinct := policy(w.statements()), map[request]bool{}
			for _, r := range w.requests {
				distinct[r] = true
				got, anyAllow := all.judge(&r)
				require.Equal(t, r.want, got, "%s", &r)
				require.Equal(t, r.want != missed, anyAllow, "%s", &r)
			}
			assert.Len(t, distinct, len(w.requests))
		})
	}
}

func TestPeerShapesHaveTheirStatedSize(t *testing.T) {
	for _, s := range peerShapes {
		w := buildLargest(t, smallConfig(t), s)
		assert.Equal(t, min(s.sizes[0], 60), w.size, s.name)
	}
}

func TestTheSeedAloneDecidesAWorkload(t *testing.T) {
	for _, s := range peerShapes {
		first := buildLargest(t, smallConfig(t, "-seed", "7"), s)
		again := buildLargest(t, smallConfig(t, "-seed", "7"), s)
		other := buildLargest(t, smallConfig(t, "-seed", "8"), s)
		assert.Equal(t, first.documents, again.documents, s.name)
		assert.Equal(t, first.requests, again.requests, s.name)
		assert.NotEqual(t, first.documents, other.documents, s.name)
	}
}

func TestManagedShapesReadAnyFileOfPolicies(t *testing.T) {
	var lines []byte
	for _, effect := range list("Allow", "Allow", "Allow", "Deny") {
		text := fmt.Sprintf(`{"Version": "2012-10-17", "Statement": {"Effect": %q, "Action": "s%d:Get*", "Resource": "*"}}`, effect, len(lines))
		lines = fmt.Appendf(lines, "%s\n", mustMarshal(map[string]string{"text": text}))
	}
	corpus := filepath.Join(t.TempDir(), "policies.jsonl")
	require.NoError(t, os.WriteFile(corpus, lines, 0o600))

	c := smallConfig(t, "-corpus", corpus)
	for use, size := range []int{allManaged: 4, allowsOnly: 3, threeToACaller: 4} {
		w, err := c.build(shape{build: managed(managedUse(use))}, 10)
		require.NoError(t, err)
		assert.Equal(t, size, w.size)
		wants := convert(w, func(r *request) answer { return r.want })
		assert.Contains(t, wants, allowed)
		assert.Equal(t, managedUse(use) != allowsOnly, slices.Contains(wants, overridden))
		_, err = c.enter(verdictTyped, w)
		require.NoError(t, err)
	}

	require.NoError(t, os.WriteFile(corpus, append(lines, `{"text": "{}"}`...), 0o600))
	_, err := readManaged(corpus)
	assert.ErrorContains(t, err, "policies.jsonl, policy 5")
}
