package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

// withDatabases stops the database servers that the tests have started.
type withDatabases struct{ *testing.M }

func (m withDatabases) Run() int {
	defer dbtest.Stop()
	return m.M.Run()
}

// TestDatabaseScripts runs each script of testdata/db on a new database of each
// engine, and through a pooler. $URL names it, and $WRONG_URL does with a wrong password. There is one
// more command than in [TestScripts]: sql STATEMENT.
func TestDatabaseScripts(t *testing.T) {
	repo, err := filepath.Abs("../..")
	require.NoError(t, err)
	scripts, err := filepath.Glob("testdata/db/*.txtar")
	require.NoError(t, err)
	require.NotEmpty(t, scripts)
	databases := map[string]func(testing.TB) *dbtest.Database{"pgbouncer": dbtest.Pooled}
	for _, engine := range dbtest.Servers {
		databases[string(engine)] = func(t testing.TB) *dbtest.Database { return dbtest.New(t, engine) }
	}
	for name, newDatabase := range databases {
		for _, script := range scripts {
			t.Run(name, func(t *testing.T) {
				db := newDatabase(t)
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

// A deployment that runs 'db init' with only the rights that it needs goes on working.
func TestInitWarnsOfTablesThatItMayNotAdd(t *testing.T) {
	warningsOn := func(db *dbtest.Database) string {
		store, err := policydb.New(db.Open(t), policydb.SQLite)
		require.NoError(t, err)
		var warnings strings.Builder
		cmd := new(cobra.Command)
		cmd.SetContext(t.Context())
		cmd.SetErr(&warnings)
		require.NoError(t, initTables(cmd, store))
		return warnings.String()
	}
	db := dbtest.New(t, dbtest.SQLite)
	assert.Empty(t, warningsOn(db))

	_, err := db.Exec("DROP TABLE verdict_accounts")
	require.NoError(t, err)
	db.DSN += "&_pragma=query_only(1)"
	assert.Contains(t, warningsOn(db), "could not be added")
}
