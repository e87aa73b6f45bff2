package diff_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/diff"
)

func TestWellFormedLeavesOutOnlyImpossibleActions(t *testing.T) {
	own, err := catalog.New(catalog.Service{Name: "docs", Actions: []catalog.Action{{Name: "docs:Lists:Delete"}}})
	require.NoError(t, err)
	clouds := new(catalog.Catalog)
	for _, tt := range []struct {
		why, members string
		known        *catalog.Catalog
		gains        bool
	}{
		{"a cloud's service", "'Action':'kms:List*'", nil, false},
		{"a service of the catalogue", "'Action':'cdn:List*'", clouds, false},
		{"any service", "'Action':'*:List*'", clouds, false},
		{"a real action", "'Action':'kms:*Key'", clouds, true},
		{"a service that is not known", "'Action':'docs:List*'", clouds, true},
		{"an action that the policy writes so", "'Action':'kms:List:*'", clouds, true},
		{"an action of one's own catalogue", "'Action':'docs:List*'", own, true},
		{"the same under a wildcard", "'Action':'*:List*'", own, true},
		{"any service, on resources of one's own", "'Action':'*:List*','Resource':'docs/*'", clouds, true},
	} {
		for _, cloud := range list("alibaba", "tencent", "jdcloud", "aws") {
			if cloud == "aws" && strings.Contains(tt.members, "cdn") {
				continue
			}
			options := []diff.Option{diff.WellFormed(), diff.AllowsOnly()}
			if tt.known != nil {
				options = append(options, diff.WithCatalog(tt.known))
			}
			after := cloud + " Allow " + tt.members
			result, err := diff.Compare(policies(t, after+";"+cloud+" Deny 'Action':'*:Delete*'"), policies(t, after), options...)
			require.NoError(t, err)
			assert.Equal(t, map[bool]diff.Relation{true: diff.Wider, false: diff.Same}[tt.gains], result.Relation, "%s: %s", cloud, tt.why)
		}
	}
}
