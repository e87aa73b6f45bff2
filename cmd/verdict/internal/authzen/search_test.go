package authzen

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/gateway"
)

const searchPolicy = `{"Version": "2012-10-17", "Statement": [
	{"Effect": "Allow", "Action": "docs:*", "Resource": "yes"},
	{"Effect": "Deny", "Action": "docs:Delete", "Resource": "*", "Condition": {"Bool": {"resource.properties.lock.on": "true"}}}]}`

func search(t testing.TB, members ...string) *call {
	docs, err := catalog.New(catalog.Service{Name: "docs", Actions: []catalog.Action{{Name: "docs:Read"}, {Name: "docs:Write"}, {Name: "docs:Delete"}}})
	require.NoError(t, err)
	c := doWith(t, API{Catalog: docs, ReportOnly: true}, searchPolicy, posting(SearchActionPath, object(members...)))
	assert.Empty(t, c.requests, "a search records nothing")
	return c
}

func TestSearchListsTheActionsThatAreAllowed(t *testing.T) {
	locked := func(value string) string {
		return `"resource": {"type": "doc", "id": "yes", "properties": {"lock": {"on": ` + value + `}}}`
	}
	const readWrite = `{"name": "docs:Read"}, {"name": "docs:Write"}`
	for resource, want := range map[string]string{
		yes:                 `{"name": "docs:Delete"}, ` + readWrite,
		locked("true"):      readWrite,
		locked(`"perhaps"`): readWrite,
		no:                  ``,
	} {
		count := strings.Count(want, "name")
		assert.JSONEq(t, fmt.Sprintf(`{"page": {"next_token": "", "count": %d, "total": %[1]d}, "results": [%s]}`, count, want),
			search(t, who, resource, `"action": 7`).Body.String(), resource)
	}
}

func TestSearchComesInPages(t *testing.T) {
	page := func(members ...string) (names []namedAction, token string) {
		var answer struct {
			Page struct {
				Next string `json:"next_token"`
			}
			Results []namedAction
		}
		require.NoError(t, json.Unmarshal(search(t, who, yes, `"page": `+object(members...)).Body.Bytes(), &answer))
		return answer.Results, answer.Page.Next
	}
	names, token := page(`"limit": 2`)
	assert.Equal(t, []namedAction{{"docs:Delete"}, {"docs:Read"}}, names)
	next := `"token": "` + token + `"`
	for _, members := range [][]string{{next}, {next, `"limit": 2`}} {
		names, token = page(members...)
		assert.Equal(t, []namedAction{{"docs:Write"}}, names)
		assert.Empty(t, token)
	}
	for limit, count := range map[string]int{"0": 0, "3": 3, "99999999999999999999": 3} {
		names, token = page(`"token": ""`, `"limit": `+limit)
		assert.Len(t, names, count, limit)
		assert.Equal(t, count < 3, token != "", limit)
	}
	assert.Equal(t, http.StatusBadRequest, search(t, who, no, `"page": `+object(next)).Code)
	assert.Equal(t, http.StatusBadRequest, search(t, who, yes, `"page": `+object(next, `"limit": 1`)).Code)
}

func TestAMalformedSearchIsRefused(t *testing.T) {
	for want, members := range map[string][]string{
		"subject is required":    {yes},
		"resource.id is":         {who, `"resource": {"type": "doc"}`},
		"page must be an object": {who, yes, `"page": 1`},
		"page.limit must":        {who, yes, `"page": {"limit": -1}`},
		"page.limit must be":     {who, yes, `"page": {"limit": "1"}`},
		"page.token must":        {who, yes, `"page": {"token": 1}`},
		"page.token is not":      {who, yes, `"page": {"token": "e30"}`},
		"over the limit":         {who, yes, `"context": {"k": "` + strings.Repeat("x", MaxSearch) + `"}`},
	} {
		c := search(t, members...)
		assert.GreaterOrEqual(t, c.Code, http.StatusBadRequest, want)
		assert.Contains(t, c.Body.String(), want)
	}
}

type failing struct{ err error }

func (f failing) Evaluate(verdict.Request) verdict.Decision { return verdict.Decision{Err: f.err} }

func TestASearchWithoutPoliciesIsNotAnEmptyList(t *testing.T) {
	for policies, want := range map[verdict.Evaluator]int{
		failing{fmt.Errorf("secret: %w", gateway.ErrUnavailable)}: http.StatusServiceUnavailable,
		(*verdict.Set)(nil):                   http.StatusServiceUnavailable,
		failing{errors.New("no such tenant")}: http.StatusBadRequest,
	} {
		w := httptest.NewRecorder()
		apiOf(policies).SearchAction(w, posting(SearchActionPath, object(who, yes)))
		assert.Equal(t, want, w.Code)
		assert.NotContains(t, w.Body.String(), "secret")
	}
}
