// Package examples_test gives the examples the servers that their own tests cannot
// start, since what users copy imports no internal package.
package examples_test

import (
	"os/exec"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/dbtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

func TestMultitenantPassesItsTestsOnPostgreSQL(t *testing.T) {
	test := exec.Command("go", "test", "-count=1", "-v", "-run", "/postgres", ".")
	test.Dir = "../../examples/multitenant"
	test.Env = append(test.Environ(), "TEST_POSTGRES="+dbtest.New(t, dbtest.Postgres).URL)
	out, err := test.CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Regexp(t, `--- PASS: \w+/postgres`, string(out))
}
