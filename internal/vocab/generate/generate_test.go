package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict/internal/vocab"
)

func TestBracesMultiplyOut(t *testing.T) {
	assert.Equal(t, []string{"GetA", "GetAB", "PutA", "PutAB", "C"}, expand("{Get,Put}A{,B}\n C"))
}

func TestTheTablesHoldTheFactsOfThisFolder(t *testing.T) {
	for dialect, addFacts := range map[string]func(*cloud){"alibaba": addAlibabaFacts, "tencent": addTencentFacts, "jdcloud": addJDCloudFacts} {
		c := &cloud{services: map[string]*vocab.Service{}}
		addFacts(c)
		const advice = "run go generate ./catalog"
		assert.Equal(t, c.global, vocab.Global(dialect).Keys, advice)
		for name, want := range c.services {
			got := new(vocab.Catalog).Service(dialect, name)
			assert.Equal(t, []any{want.Coverage, want.Keys, want.Resources}, []any{got.Coverage, got.Keys, got.Resources}, advice)
			for _, a := range want.Actions {
				assert.Equal(t, &a, got.Action(a.Name), advice)
			}
		}
	}
}
