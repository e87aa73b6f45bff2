package dbexport

import (
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/policydb"
	"github.com/verdict/verdict/policydir"
)

func TestAnyNameIsExportedAsAFileThatLoads(t *testing.T) {
	names := []string{
		"all", "all.json", "ALL", "../up.json", "/root.json", ".hidden.json", "a/.b/c.json", "a//b.json", ".", "..", ".json",
		"attachments.json", "attachments", "sub/Attachments.JSON", "attachments.json/a.json", "d.json", "d.json/e.json",
		`c:\x`, "sub/deny.JSON", "员工", strings.Repeat("员", 85), strings.Repeat("员", 84),
	}
	var policies []policydb.Policy
	for _, name := range names {
		policies = append(policies, policydb.Policy{Name: name, AttachedTo: []string{name},
			Text: []byte(`{"Version": "2012-10-17", "Statement": {"Effect": "Deny", "Action": "*", "Resource": "*"}}`)})
	}
	dir := t.TempDir()
	files, err := Write(dir, policies)
	require.NoError(t, err)
	for _, file := range files {
		assert.True(t, fs.ValidPath(file), file)
	}
	assert.Subset(t, files, []string{"all.json", "sub/deny.JSON", "d.json/e.json", "员工.json"})

	loaded, err := policydir.Load(dir)
	require.NoError(t, err)
	var attached []string
	for _, p := range loaded {
		attached = append(attached, p.AttachedTo...)
	}
	assert.ElementsMatch(t, names, attached)
}
