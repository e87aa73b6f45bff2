package forwardauth

import (
	"os"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

func TestTheSchemaAgreesAboutSets(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile("../../../../schema/routes.schema.json")
	require.NoError(t, err)
	file, err := os.ReadFile("../../../../testdata/released/routes-sets.json")
	require.NoError(t, err)
	for _, c := range []struct {
		from, to string
		valid    bool
	}{
		{"", "", true},
		{`"setHeader"`, `"set"`, true},
		{`"setHeader"`, `"set": "a", "setHeader"`, false},
		{`"public": true`, `"public": true, "set": "a"`, false},
		{`"operator"`, `""`, false},
		{`"operator"`, `7`, false},
	} {
		text := strings.Replace(string(file), c.from, c.to, 1)
		_, err := NewForSets("routes.json", []byte(text), gateway.Config{OnWarning: func(verdict.Problem) {}})
		assert.Equal(t, c.valid, err == nil, "%s: %v", c.to, err)

		document, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		require.NoError(t, err)
		assert.Equal(t, c.valid, schema.Validate(document) == nil, c.to)
	}
}
