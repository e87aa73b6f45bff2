package server

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/cmd/verdict/internal/authzen"
	"github.com/verdict/verdict/policydb"
)

func acme(t *testing.T) *account.Account {
	a, err := account.Parse([]byte(`{"dialect": "aws", "id": "acme",
		"policies": {"read": {"Version": "2012-10-17", "Statement": ` + allow("docs:Read") + `}},
		"groups": {"staff": {"policies": ["read"]}},
		"users": {"al": {"groups": ["staff"]}, "bob": {"groups": ["staff"]}, "cy": {}, "di": {"policies": ["read"]}},
		"roles": {"ops": {"policies": ["read"]}}}`))
	require.NoError(t, err)
	return a
}

func withAccount(t *testing.T) stored {
	d := inDatabase(t, "acme")
	_, err := d.Database.Write(t.Context(), policydb.PutAccount(acme(t)))
	require.NoError(t, err)
	return d
}

// asking is a call's body. The arguments are the members of its subject, and more of its resource.
func asking(subject, resource string) string {
	const body = `{"subject": {%s}, "action": {"name": "docs:Read"}, "resource": {"type": "doc", "id": "docs/42"%s}}`
	return fmt.Sprintf(body, subject, resource)
}

func user(id string) string { return `"type": "user", "id": "` + id + `"` }

func (s *running) post(path, body string) string {
	return strings.TrimSpace(s.do("POST "+path, body).body)
}

func TestAnAccountDecidesByTheSubjectsTypeAndID(t *testing.T) {
	for _, typedIDs := range []bool{false, true} {
		d := withAccount(t)
		d.TypedIDs = typedIDs
		s := start(t, d.Config)
		for body, want := range map[string]string{
			asking(user("al"), ""):                    answerYes,
			asking(`"type": "role", "id": "ops"`, ""): answerYes,
			asking(user("cy"), ""):                    answerNo,
			asking(user("ops"), ""):                   `has no caller \"user/ops\"`,
			asking(user("cy")+`, "properties": {"principals": ["acme/group/staff"]}`, ""):  answerNo,
			asking(user("al"), `, "properties": {"account": "acme"}`):                      answerYes,
			asking(user("al"), `, "properties": {"Account": "globex"}`):                    answerNo,
			asking(user("al"), `, "properties": {"account": 7}`):                           answerNo,
			asking(user("al"), `, "properties": {"account": {"id": "globex"}}`):            "must be the id of an account",
			asking(user("al"), `, "properties": {"account": "globex", "Account": "acme"}`): "is given twice",
			asking(user("al"), `, "properties": {"account": null}`):                        "must be the id of an account",
		} {
			assert.Contains(t, s.post("/accounts/acme"+authzen.EvaluationPath, body), want, body)
		}
		for _, other := range []string{"/accounts/globex", "/accounts/*", "/accounts/%09acme", "/sets/%09acme", "/sets/acme"} {
			assert.Contains(t, s.post(other+authzen.EvaluationPath, asking(user("al"), "")), `{"decision":false`, other)
		}
	}
}

func TestTheSearchForSubjects(t *testing.T) {
	d := withAccount(t)
	s := start(t, d.Config)
	const search, users = "/accounts/acme" + authzen.SearchSubjectPath, `"type": "user"`
	found := func(body string) (ids []string, next string) {
		var answer struct {
			Page struct {
				NextToken string `json:"next_token"`
			}
			Results []struct{ Type, ID string }
		}
		require.NoError(t, json.Unmarshal([]byte(s.post(search, body)), &answer), body)
		for _, r := range answer.Results {
			ids = append(ids, r.Type+"/"+r.ID)
		}
		return ids, answer.Page.NextToken
	}
	for body, want := range map[string][]string{
		asking(users, ""):                                      {"user/al", "user/bob", "user/di"},
		asking(user("cy"), ""):                                 {"user/al", "user/bob", "user/di"},
		asking(`"type": "role"`, ""):                           {"role/ops"},
		asking(`"type": "group"`, ""):                          nil,
		asking(users, `, "properties": {"account": "globex"}`): nil,
	} {
		ids, _ := found(body)
		assert.Equal(t, want, ids, body)
	}
	paged := func(page string) string { return `{"page": {` + page + `}, ` + asking(users, "")[1:] }
	first, token := found(paged(`"limit": 2`))
	second, last := found(paged(`"token": "` + token + `"`))
	assert.Equal(t, [][]string{{"user/al", "user/bob"}, {"user/di"}}, [][]string{first, second})
	assert.Empty(t, last)

	assert.Equal(t, http.StatusBadRequest, s.do("POST "+search, asking(``, "")).status)
	assert.Equal(t, http.StatusNotFound, s.do("POST /sets/acme"+authzen.SearchSubjectPath, asking(users, "")).status)
	assert.Contains(t, s.do("GET "+authzen.ConfigurationPath+"/accounts/acme", "").body, search)
	assert.NotContains(t, s.do("GET "+authzen.ConfigurationPath+"/sets/acme", "").body, authzen.SearchSubjectPath)
	assert.Contains(t, s.post("/accounts/acme"+authzen.SearchActionPath, asking(user("al"), "")), `[{"name":"docs:Read"}]`)
	assert.Contains(t, s.post("/accounts/acme"+authzen.SearchActionPath, asking(user("nobody"), "")), `"results":[]`)

	d.byHand("DELETE FROM verdict_account_parts WHERE name = 'user/cy'")
	s.Reload()
	assert.Equal(t, http.StatusServiceUnavailable, s.do("POST "+search, asking(users, "")).status)
	assert.Equal(t, answerUnavailable, s.post("/accounts/acme"+authzen.EvaluationPath, asking(user("al"), "")))
}

func TestOneAccountDecidesChecksAndTheLogHasTheRevision(t *testing.T) {
	d, log := withAccount(t), new(journal)
	d.Account, d.Routes, d.DecisionLog = "acme", example(t).Routes, slog.NewJSONHandler(log, nil)
	s := start(t, d.Config)
	assert.Equal(t, http.StatusOK, s.checkAs("al", "GET", "/docs/42"))
	_, err := d.Database.Write(t.Context(), policydb.Account("acme").Leave("al", "staff"))
	require.NoError(t, err)
	s.Reload()
	assert.Equal(t, http.StatusForbidden, s.checkAs("al", "GET", "/docs/42"))
	assert.Equal(t, answerYes, s.post(authzen.EvaluationPath, asking(user("bob"), "")))

	var revisions []any
	for _, entry := range log.entries(t) {
		revisions = append(revisions, entry["revision"])
	}
	assert.Equal(t, []any{2.0, 3.0, 3.0}, revisions)
}

func TestAnAccountsFileIsReadAgainOnReload(t *testing.T) {
	c, a := example(t), acme(t)
	var fault error
	c.Policies, c.LoadAccount = "", func() (*account.Directory, error) {
		directory, err := account.Compile(a)
		return directory, errors.Join(err, fault)
	}
	s := start(t, c)
	delete(a.Users, "al")
	fault = errors.New("unreadable")
	s.Reload()
	assert.Equal(t, http.StatusOK, s.checkAs("al", "GET", "/docs/42"))
	fault = nil
	s.Reload()
	assert.Equal(t, http.StatusForbidden, s.checkAs("al", "GET", "/docs/42"))
}

func TestNoAccountIsServedPastGuardrails(t *testing.T) {
	d := withAccount(t)
	d.Control = []string{folderOf(t, allow("*"), deny("docs:Read"))}
	assert.Equal(t, http.StatusNotFound, start(t, d.Config).do("POST /accounts/acme"+authzen.EvaluationPath, asking(user("al"), "")).status)
	d.Account = "acme"
	_, err := New(d.Config)
	assert.ErrorContains(t, err, "--control does not go with --account")

	d.Control, d.Account = nil, "a/b"
	_, err = New(d.Config)
	assert.ErrorIs(t, err, policydb.ErrInvalid)
}
