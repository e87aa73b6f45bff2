package main_test

import (
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"

	"github.com/verdict/verdict/internal/dbtest"
)

// JSON has only doubles for numbers, and no times.
func TestFilterArgumentsSurviveJSON(t *testing.T) {
	const policy = `{"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Action": "*", "Resource": "d/a_*", "Condition": {
		"NumericEquals": {"size": ["9007199254740993", "7"]}, "DateGreaterThan": {"created": "2031-05-04T08:00:00.0000005+08:00"}}}}`
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		timeType := map[dbtest.Engine]string{dbtest.SQLite: "TEXT", dbtest.Postgres: "timestamp", dbtest.MySQL: "DATETIME(6)"}[db.Engine]
		_, err := db.Exec("CREATE TABLE docs (id INTEGER, name TEXT, size BIGINT, created " + timeType + ")")
		require.NoError(t, err)
		_, err = db.Exec(`INSERT INTO docs VALUES
			(1, 'a_', 9007199254740993, '2031-05-04 00:00:00.000001'), (2, 'a_', 7, '2032-01-01'),
			(4, 'a_', 9007199254740992, '2032-01-01'), (8, 'a_', 7, '2031-05-04 00:00:00'), (16, 'ab', 7, '2032-01-01')`)
		require.NoError(t, err)

		cmd := exec.Command("verdict", "filter", "-", "--action", "a", "--resource-prefix", "d/", "--resource-column", "name",
			"--column", "size=size:number", "--column", "created=created:time", "--sql", string(db.Engine), "--json")
		cmd.Stdin = strings.NewReader(policy)
		output, err := cmd.Output()
		require.NoError(t, err)
		var answer struct {
			Where string
			Args  []any
		}
		require.NoError(t, json.Unmarshal(output, &answer))
		var ids int
		require.NoError(t, db.QueryRow("SELECT sum(id) FROM docs WHERE "+answer.Where, answer.Args...).Scan(&ids))
		assert.Equal(t, 1+2, ids)
	})
}
