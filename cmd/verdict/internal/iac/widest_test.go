package iac

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/diff"
	"github.com/verdict/verdict/internal/samples"
)

func TestTheWidestPolicyAllowsAllThatTheRealOneDoes(t *testing.T) {
	compared, bounded := 0, 0
	policies := slices.Repeat(samples.Policies(t), 20)
	for seed, text := range policies {
		whole, err := verdict.Parse([]byte(text))
		tree, faults := located.Decode((&located.Source{Name: "f", Text: text}).Contents())
		if err != nil || faults != nil {
			continue
		}
		punched := punch(tree, rand.New(rand.NewPCG(uint64(seed), 2)))
		p := standalone("f", "", punched)
		p.Dialect = whole.Dialect()
		widest, places, err := p.Widest()
		if err != nil {
			continue // it passes no rule
		}
		require.Len(t, places, len(widest.Statements))
		result, err := diff.Compare([]*verdict.Policy{whole}, []*verdict.Policy{widest}, diff.AllowsOnly(), diff.WellFormed())
		if err != nil {
			continue // it needs action sets
		}
		compared++
		if widest.Statements[0].Action == nil || widest.Statements[0].Action[0] != "*" {
			bounded++
		}
		assert.Empty(t, result.Lost, "%s\nfrom %s", located.Encode(punched).Fill("§"), located.Encode(tree).Text)
	}
	assert.Greater(t, compared, len(policies)*3/4)
	assert.Greater(t, bounded, compared/4, "most of what is known must be kept")
}
