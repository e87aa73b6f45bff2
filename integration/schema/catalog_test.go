package schema_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
)

func TestAWrongCatalogueIsRefusedAtItsPlace(t *testing.T) {
	validate := publishedSchema(t, "catalog")
	fits := func(data []byte) bool { return validate(data) == nil }
	released, err := os.ReadFile("../../testdata/released/catalog.json")
	require.NoError(t, err)
	assert.True(t, fits(released))

	for _, c := range []struct {
		members, want string // ^ marks the place
		fitsSchema    bool
	}{
		{`'actions': [^'Read']`, `want "a:"`, false},
		{`'actions': [{'name': ^'a:Get*'}]`, "without wildcards", false},
		{`'actions': [^'']`, "is not a name", false},
		{`'actions': [^7]`, "must be an object", false},
		{`^'action': []`, `did you mean "actions"`, false},
		{`'actions': [], 'partial': ^'yes'`, "must be a Boolean", false},
		{`'actions': [{'name': 'a:b', 'level': ^'reed'}]`, `did you mean "read"`, false},
		{`'actions': [], 'keys': [{'name': 'k', 'type': ^'string'}]`, `want "text"`, false},
		{`'actions': [], 'resources': [{'name': ^'r', 'forms': []}]`, "at least one form", false},
		{`'actions': [^'b:Read']`, `want "a:"`, true},
		{`'actions': ['a:b', ^'a:B']`, "listed twice", true},
		{`'actions': [{'name': 'a:b', 'resources': [^'R']}], 'resources': [{'name': 'r', 'forms': ['x']}]`, "not among the resources", true},
		{`'actions': [{'name': 'a:b', 'keys': [^'k']}]`, "not among the keys", true},
		{`'actions': [], 'resources': [{'name': 'r', 'forms': ['x', ^'${y']}]`, `without its "}"`, true},
	} {
		before, after, _ := strings.Cut(strings.ReplaceAll(`{'services': [{'name': 'a', `+c.members+`}]}`, "'", `"`), "^")
		_, err := catalog.Parse([]byte(before + after))
		var problems verdict.Problems
		require.ErrorAs(t, err, &problems, c.members)
		require.Len(t, problems, 1, c.members)
		assert.Contains(t, problems[0].Message, c.want)
		assert.Equal(t, len(before)+1, problems[0].Column, c.members)
		assert.Equal(t, c.fitsSchema, fits([]byte(before+after)), c.members)
	}

	_, err = catalog.New(catalog.Service{Name: "a b"})
	assert.ErrorContains(t, err, `service 1, name: "a b" is not the name of a service`)
}
