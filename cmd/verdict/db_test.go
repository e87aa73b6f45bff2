package main

import (
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
	"github.com/verdict/verdict/policydir"
)

// withDatabases stops the database servers that the tests have started.
type withDatabases struct{ *testing.M }

func (m withDatabases) Run() int {
	defer dbtest.Stop()
	return m.M.Run()
}

// TestDatabaseScripts runs each script of testdata/db on a new database of each
// engine. $URL names it, and $WRONG_URL does with a wrong password. There is one
// more command than in [TestScripts]: sql STATEMENT.
func TestDatabaseScripts(t *testing.T) {
	repo, err := filepath.Abs("../..")
	require.NoError(t, err)
	scripts, err := filepath.Glob("testdata/db/*.txtar")
	require.NoError(t, err)
	require.NotEmpty(t, scripts)
	for _, engine := range dbtest.Servers {
		for _, script := range scripts {
			t.Run(string(engine), func(t *testing.T) {
				db := dbtest.New(t, engine)
				testscript.Run(t, testscript.Params{
					Files: []string{script},
					Setup: func(env *testscript.Env) error {
						env.Setenv("REPO", repo)
						env.Setenv("URL", db.URL)
						env.Setenv("WRONG_URL", strings.Replace(db.URL, dbtest.Password, "hunter2", 1))
						return nil
					},
					Cmds: map[string]func(*testscript.TestScript, bool, []string){
						"exits": scriptExits, "resave": scriptResave,
						"sql": func(ts *testscript.TestScript, _ bool, args []string) {
							_, err := db.Exec(args[0])
							ts.Check(err)
						},
					},
				})
			})
		}
	}
}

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
	files, dir := exportedNames(policies), t.TempDir()
	require.NoError(t, exportFolder(dir, policies, files))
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
