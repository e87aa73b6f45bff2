package catalog_test

import (
	"bytes"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
)

const releasedCatalog = "../testdata/released/catalog.json"

func TestPatternsAreReadAsTheirDialectReadsThem(t *testing.T) {
	for _, c := range []struct {
		dialect       verdict.Dialect
		pattern, want string
	}{
		{verdict.AWS, "S3:getobjec?", "s3:GetObject"},
		{verdict.AWS, "s?:GetObject", "s3:GetObject"},
		{verdict.AWS, "*:PassRole", "iam:PassRole"},
		{verdict.AWS, "s3:HeadObject", ""},
		{verdict.AWS, "oss:*", ""},
		{verdict.Alibaba, "oss:DeleteObjectV*", "oss:DeleteObjectVersion oss:DeleteObjectVersionTagging"},
		{verdict.Alibaba, "log:GetLogStoreLogs", "log:GetLogStoreLogs"},
		{verdict.Tencent, "name/cos:Head*", "cos:HeadBucket cos:HeadObject"},
		{verdict.Tencent, "cos:head*", ""},
		{verdict.Tencent, "cos:HeadObjec?", ""},
		{verdict.JDCloud, "vm:STOPinstance", "vm:stopInstance"},
		{"other", "*", ""},
	} {
		assert.Equal(t, c.want, strings.Join((*catalog.Catalog)(nil).Actions(c.dialect, c.pattern), " "), c.pattern)
	}
}

func TestAServiceIsACopy(t *testing.T) {
	var c catalog.Catalog
	s, ok := c.Service(verdict.AWS, "STS")
	require.True(t, ok)
	assert.False(t, s.Partial)
	require.Equal(t, "sts:AssumeRole", s.Actions[0].Name)
	assert.Equal(t, catalog.LevelWrite, s.Actions[0].Level)
	s.Actions[0].Resources[0], s.Actions[0].Keys[0], s.Resources[0].Forms[0] = "changed", "changed", "changed"

	again, _ := c.Service(verdict.AWS, "sts")
	text, err := json.Marshal(again)
	require.NoError(t, err)
	assert.NotContains(t, string(text), "changed")

	s, _ = c.Service(verdict.Tencent, "cos")
	assert.True(t, s.Partial)
	_, ok = c.Service(verdict.AWS, "*")
	assert.False(t, ok)
}

func TestOwnServicesJoinEveryDialectAndReplaceTheirNamesakes(t *testing.T) {
	actions := []catalog.Action{{Name: "s3:Mine"}}
	c, err := catalog.New(catalog.Service{Name: "s3", Actions: actions})
	require.NoError(t, err)
	actions[0].Name = "s3:Changed"
	assert.Equal(t, []string{"s3:Mine"}, c.Actions(verdict.AWS, "s3:*"))
	assert.Equal(t, []string{"s3:Mine"}, c.Actions(verdict.Tencent, "*:Mine"))
	assert.Equal(t, new(catalog.Catalog).Services(verdict.AWS), c.Services(verdict.AWS))
}

func TestTheReleasedCatalogueOpensWhole(t *testing.T) {
	c, err := catalog.ParseFiles(releasedCatalog)
	require.NoError(t, err)
	s, _ := c.Service(verdict.Alibaba, "docs")
	assert.Equal(t, catalog.Service{
		Name: "docs",
		Actions: []catalog.Action{
			{Name: "docs:Delete", Level: catalog.LevelWrite, Resources: []string{"document"}, Keys: []string{"docs:label"}},
			{Name: "docs:Export"},
			{Name: "docs:List", Level: catalog.LevelList, Resources: []string{"folder"}},
			{Name: "docs:Read", Level: catalog.LevelRead, Resources: []string{"document"}, Keys: []string{"docs:label"}},
		},
		Resources: []catalog.ResourceType{{Name: "folder", Forms: []string{"docs/${Folder}"}}, {Name: "document", Forms: []string{"docs/${Folder}/${Path+}"}}},
		Keys: []catalog.Key{
			{Name: "docs:label", Type: catalog.TypeText}, {Name: "docs:readers", Type: catalog.TypeText, Many: true}, {Name: "docs:tag/${Name+}"},
		},
	}, s)

	_, err = catalog.ParseFiles(releasedCatalog, releasedCatalog, "absent.json")
	assert.ErrorContains(t, err, `catalog.json:4:15: "docs" is listed twice`)
	assert.ErrorContains(t, err, "absent.json: cannot be read")
}

func TestAWrongCatalogueIsRefusedAtItsPlace(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile("../schema/catalog.schema.json")
	require.NoError(t, err)
	fits := func(data []byte) bool {
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
		return err == nil && schema.Validate(value) == nil
	}
	released, err := os.ReadFile(releasedCatalog)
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

func FuzzParse(f *testing.F) {
	released, err := os.ReadFile(releasedCatalog)
	require.NoError(f, err)
	f.Add(released)
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := catalog.Parse(data)
		if err != nil {
			require.ErrorAs(t, err, new(verdict.Problems))
			return
		}
		// What was read can be written, and read again. A dialect of no cloud has only it.
		var services []catalog.Service
		for _, name := range c.Services("") {
			s, _ := c.Service("", name)
			services = append(services, s)
		}
		_, err = catalog.New(services...)
		require.NoError(t, err)
	})
}
