package server

import (
	"encoding/json"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"

	"github.com/verdict/verdict/cmd/verdict/internal/authzen"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

// A stored is a server's database. The command's tests use the other engines.
type stored struct {
	Config
	t  *testing.T
	db *dbtest.Database
}

// inDatabase has a set for each name, which lets bob read.
func inDatabase(t *testing.T, sets ...string) stored {
	db := dbtest.New(t, dbtest.SQLite)
	store, err := policydb.New(db.DB, policydb.SQLite)
	require.NoError(t, err)
	require.NoError(t, store.Init(t.Context()))
	d := stored{Config{
		Database: store, DatabaseOptions: []policydb.WatchOption{policydb.WithInterval(5 * time.Millisecond)},
		Listen: "127.0.0.1:0", Log: slog.New(slog.DiscardHandler),
	}, t, db}
	for _, set := range sets {
		d.put(set, allow("docs:Read"))
	}
	return d
}

func (d stored) put(set, statement string) {
	_, err := d.Database.Write(d.t.Context(), policydb.Put(set, policydb.Policy{
		Name: "secret-name", AttachedTo: []string{"user/bob"}, Text: []byte(`{"Version": "2012-10-17", "Statement": ` + statement + `}`),
	}))
	require.NoError(d.t, err)
}

func (d stored) byHand(statement string) {
	_, err := d.db.Exec(statement)
	require.NoError(d.t, err)
}

func (s *running) askSet(set string) string {
	return strings.TrimSpace(s.do("POST /sets/"+url.PathEscape(set)+authzen.EvaluationPath, bobReads).body)
}

func (s *running) awaitAnswer(set, want string) {
	s.t.Helper()
	require.Eventually(s.t, func() bool { return s.askSet(set) == want }, time.Minute, 5*time.Millisecond, want)
}

const (
	answerYes         = `{"decision":true}`
	answerNo          = `{"decision":false}`
	answerUnavailable = `{"decision":false,"context":{"error":{"status":503,"message":"the policies are unavailable"}}}`
	routesWithSets    = "../../../../testdata/released/routes-sets.json"
)

func TestEachSetHasItsOwnAuthZEN(t *testing.T) {
	for _, maxSets := range []int{0, 2} {
		d := inDatabase(t, "acme", "a/b c", "租户", "100%")
		var log journal
		d.DecisionLog = slog.NewJSONHandler(&log, nil)
		d.DatabaseOptions = append(d.DatabaseOptions, policydb.WithMaxSets(maxSets))
		s := start(t, d.Config)
		for set, want := range map[string]string{
			"acme": answerYes, "a/b c": answerYes, "租户": answerYes, "100%": answerYes,
			"ACME": answerNo, "acme ": answerNo, "a": answerNo, "acm%65": answerNo, "x/../acme": answerNo, "acme\x00": answerNo,
		} {
			assert.Equal(t, want, s.askSet(set), set)
			entries := log.entries(t)
			assert.Equal(t, set, entries[len(entries)-1]["set"])
		}
		assert.JSONEq(t, `{"evaluations":[{"decision":true}]}`, s.do("POST /sets/acme"+authzen.EvaluationsPath, `{"evaluations":[`+bobReads+`]}`).body)
		assert.Equal(t, http.StatusOK, s.do("POST /sets/acme"+authzen.SearchActionPath, bobReads).status)

		for _, base := range []string{"", "/sets", "/sets/", "/sets/a/b%20c", "/sets/acme/", "/sets/x/../acme"} {
			assert.Equal(t, http.StatusNotFound, s.do("POST "+base+authzen.EvaluationPath, bobReads).status, base)
		}
		assert.Contains(t, s.do(evaluate, bobReads).body, "/sets/SET/")

		d.put("acme", deny("*"))
		s.awaitAnswer("acme", answerNo)
		s.assertMetrics("verdict_db_revision 5", "verdict_db_unusable_sets 0")
	}
}

func TestEachSetHasItsMetadataAndNeedsTheToken(t *testing.T) {
	d := inDatabase(t, "a/b")
	d.PublicURL, d.Token = "https://example.com/auth z/", write(t, filepath.Join(t.TempDir(), "token"), "t0ken")
	s := start(t, d.Config)
	for _, path := range []string{
		authzen.ConfigurationPath + "/auth%20z/sets/a%2Fb", authzen.ConfigurationPath + "/sets/a%2Fb", "/sets/a%2Fb" + authzen.ConfigurationPath,
	} {
		var metadata map[string]string
		require.NoError(t, json.Unmarshal([]byte(s.do("GET "+path, "").body), &metadata), path)
		assert.Equal(t, "https://example.com/auth z/sets/a%2Fb", metadata["policy_decision_point"])
		assert.Equal(t, "https://example.com/auth z/sets/a%2Fb"+authzen.EvaluationPath, metadata["access_evaluation_endpoint"])
	}
	assert.Equal(t, http.StatusNotFound, s.do("GET "+authzen.ConfigurationPath, "").status)

	call := "POST /auth%20z/sets/a%2Fb" + authzen.EvaluationPath
	assert.Equal(t, http.StatusUnauthorized, s.do(call, bobReads).status)
	assert.Equal(t, answerYes+"\n", s.do(call, bobReads, "Authorization: Bearer t0ken").body)
}

func TestOneSetIsServedAsAFolderIs(t *testing.T) {
	d := inDatabase(t, "other")
	var log journal
	d.Set, d.Routes, d.Log = "acme", example(t).Routes, slog.New(slog.NewTextHandler(&log, nil))
	d.Control = []string{folderOf(t, allow("*"), deny("docs:Delete"))}
	s := start(t, d.Config)
	assert.Contains(t, log.String(), "the set has no policies")
	assert.False(t, s.allows("bob", "GET"))

	d.put("acme", allow("*"))
	s.Reload()
	assert.True(t, s.allows("bob", "GET"))
	assert.False(t, s.allows("bob", "DELETE"))
	assert.Equal(t, http.StatusNotFound, s.do("POST /sets/other"+authzen.EvaluationPath, bobReads).status)
	s.assertMetrics("verdict_db_sets 1")

	d.byHand("DELETE FROM verdict_policies")
	_, err := New(d.Config)
	assert.ErrorIs(t, err, policydb.ErrDamaged)
}

func TestARoutesFileChoosesTheSet(t *testing.T) {
	d := inDatabase(t, "acme")
	d.Routes = routesWithSets
	s := start(t, d.Config)
	for _, c := range []struct {
		path, tenant string
		want         int
	}{
		{"/ping", "", 200},
		{"/t/acme/docs/1", "globex", 200}, {"/t/%61cme/docs/1", "", 200}, {"/t/globex/docs/1", "acme", 403}, {"/t/ACME/docs/1", "", 403},
		{"/t/acme/billing", "acme", 403},
		{"/mine/1", "acme", 200}, {"/mine/1", "globex", 403}, {"/mine/1", "", 403}, {"/mine/1", "acme,globex", 403},
	} {
		assert.Equal(t, c.want, s.checkAs("bob", "GET", c.path, "X-Tenant: "+c.tenant), "%+v", c)
	}
	d.put("operator", allow("*"))
	s.Reload()
	assert.Equal(t, 200, s.checkAs("bob", "GET", "/t/globex/billing"))
}

func TestARoutesFileMustAgreeWithTheServerAboutSets(t *testing.T) {
	d := inDatabase(t, "t-acme")
	text, err := os.ReadFile(routesWithSets)
	require.NoError(t, err)
	edited := func(from, to string) Config {
		require.Contains(t, string(text), from)
		c := d.Config
		c.Routes = write(t, filepath.Join(t.TempDir(), "routes.json"), strings.Replace(string(text), from, to, 1))
		return c
	}
	const header = `"setHeader": "X-Tenant",`
	oneSet, folder, shadow := edited("", ""), example(t), d.Config
	oneSet.Set, folder.Routes, shadow.Shadow = "acme", routesWithSets, folder.Policies
	for want, c := range map[string]Config{
		`:5:3: "setHeader" needs a server with many sets`: oneSet,
		`"set" needs a server with many sets`:             folder,
		"only one set; add --set":                         shadow,
		":8:5: the route chooses no set":                  edited(header, ""),
		`either "set" or "setHeader"`:                     edited(header, header+`"set": "a",`),
		`not a wildcard of the pattern "GET /mine/{id}"`:  edited(header, `"set": "{tenant}",`),
		`uses "{Tenant}"`:                                 edited(`"{tenant}"`, `"{Tenant}"`),
		"without its partner":                             edited(`"{tenant}"`, `"{tenant"`),
		`"set" is empty`:                                  edited(`"{tenant}"`, `""`),
		"takes no set":                                    edited(`"public": true`, `"public": true, "set": "a"`),
		"not the name of a header":                        edited("X-Tenant", "X Tenant"),
	} {
		_, err := New(c)
		assert.ErrorContains(t, err, want)
	}

	s := start(t, edited(header, `"set": "t-{id}",`))
	assert.Equal(t, 200, s.checkAs("bob", "GET", "/mine/acme"))
	assert.Equal(t, 403, s.checkAs("bob", "GET", "/mine/globex"))
}

func TestADamagedSetIsUnavailableAndTheOthersGoOn(t *testing.T) {
	d := inDatabase(t, "acme", "globex")
	var log journal
	d.Routes, d.Log = routesWithSets, slog.New(slog.NewTextHandler(&log, nil))
	d.byHand("UPDATE verdict_policies SET document = '{}' WHERE set_name = 'acme'")
	s := start(t, d.Config)

	assert.Equal(t, answerUnavailable, s.askSet("acme"))
	assert.Equal(t, http.StatusServiceUnavailable, s.checkAs("bob", "GET", "/t/acme/docs/1"))
	assert.Equal(t, answerYes, s.askSet("globex"))
	assert.Contains(t, log.String(), "secret-name")
	s.assertMetrics("verdict_db_unusable_sets 1", `verdict_stale{source="policies"} 1`)

	d.put("acme", allow("*"))
	s.Reload()
	assert.Equal(t, answerYes, s.askSet("acme"))
	s.assertMetrics("verdict_db_unusable_sets 0", `verdict_stale{source="policies"} 0`)
}

func TestAnOutageUnderGuardrailsIsA503(t *testing.T) {
	d := inDatabase(t, "globex")
	d.Routes, d.Control = routesWithSets, []string{folderOf(t, allow("*"))}
	d.DatabaseOptions = append(d.DatabaseOptions, policydb.WithMaxStaleness(100*time.Millisecond))
	s := start(t, d.Config)

	d.byHand("ALTER TABLE verdict_state RENAME TO away")
	s.awaitAnswer("globex", answerUnavailable)
	assert.Equal(t, http.StatusServiceUnavailable, s.checkAs("bob", "GET", "/t/globex/docs/1"))
	assert.Equal(t, http.StatusServiceUnavailable, s.do("POST /sets/globex"+authzen.SearchActionPath, bobReads).status)
}

func TestAnOutageDeniesOnlyPastTheLimit(t *testing.T) {
	d := inDatabase(t, "acme")
	patient := start(t, d.Config)
	d.DatabaseOptions = append(d.DatabaseOptions, policydb.WithMaxStaleness(100*time.Millisecond))
	strict := start(t, d.Config)

	d.byHand("ALTER TABLE verdict_state RENAME TO away")
	patient.Reload()
	strict.Reload()
	strict.awaitAnswer("acme", answerUnavailable)
	assert.Equal(t, http.StatusServiceUnavailable, strict.do("GET /readyz", "").status)
	assert.Equal(t, answerYes, patient.askSet("acme"))
	assert.Equal(t, http.StatusOK, patient.do("GET /readyz", "").status)
	patient.assertMetrics(`verdict_stale{source="policies"} 1`)
	assert.Regexp(t, `\nverdict_db_revision_age_seconds (0\.[1-9]|[1-9][\d.]*\n)`, strict.do("GET /metrics", "").body)

	d.byHand("ALTER TABLE away RENAME TO verdict_state")
	strict.awaitAnswer("acme", answerYes)
}
