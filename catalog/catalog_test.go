package catalog_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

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
