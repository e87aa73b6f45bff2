package lint_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/vocab"
)

func TestTheWaysToGainRightsNameRealActions(t *testing.T) {
	var clouds *vocab.Catalog
	for _, d := range dialect.All() {
		require.NotEmpty(t, d.Identities.Ways, d.Name)
		for _, way := range d.Identities.Ways {
			for _, action := range way.Actions {
				name, _, _ := strings.Cut(action, ":")
				if s := clouds.Service(d.Name, name); s != nil && s.Coverage == vocab.Complete {
					assert.NotNil(t, s.Action(action), action)
				}
			}
		}
	}
}
