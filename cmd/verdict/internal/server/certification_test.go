package server

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/authzen"
)

// These tests ask what the OpenID AuthZEN certification scenario asks at its
// Basic, Batch and Discovery levels, of a server with TLS.

// startCertifiable has the scenario's two users and its records.
func startCertifiable(t *testing.T, publicURL string) *running {
	c, dir := example(t), t.TempDir()
	c.Routes, c.TypedIDs, c.PublicURL = "", true, publicURL
	c.Policies = folderOf(t,
		`{"Effect": "Allow", "Action": "read", "Resource": "record/*"}`,
		`{"Effect": "Allow", "Action": "write", "Resource": "record/*", "Condition": {
			"StringEquals": {"subject.id": "alice"}, "StringNotEquals": {"resource.properties.status": "archived"}}}`,
		`{"Effect": "Allow", "Action": "write", "Resource": "record/*", "Condition": {
			"StringEquals": {"subject.properties.role": "admin", "resource.properties.status": "archived"}}}`,
		`{"Effect": "Allow", "Action": "delete", "Resource": "record/*", "Condition": {
			"StringEquals": {"subject.id": "alice"}, "Bool": {"action.properties.soft": "true"}}}`,
	)
	c.TLSCert, c.TLSKey = filepath.Join(dir, "cert"), filepath.Join(dir, "key")
	transport := certify(t, c)
	s := start(t, c)
	s.client.Transport = transport
	return s
}

// An entity is a member of a call, such as "subject": {...}.
type entity string

func (e entity) with(properties string) entity {
	return e[:len(e)-1] + entity(`, "properties": {`+properties+`}}`)
}

func callOf(members ...entity) string {
	texts := make([]string, len(members))
	for i, m := range members {
		texts[i] = string(m)
	}
	return "{" + strings.Join(texts, ", ") + "}"
}

func itemsOf(calls ...string) entity {
	return entity(`"evaluations": [` + strings.Join(calls, ", ") + "]")
}

const (
	alice, bob             entity = `"subject": {"type": "user", "id": "alice"}`, `"subject": {"type": "user", "id": "bob"}`
	reads, writes, deletes entity = `"action": {"name": "read"}`, `"action": {"name": "write"}`, `"action": {"name": "delete"}`
	first, second          entity = `"resource": {"type": "record", "id": "record-1"}`, `"resource": {"type": "record", "id": "record-2"}`
	aContext               entity = `"context": {"time": "2031-05-04T09:30-07:00", "ip": "192.0.2.1"}`
)

var admin, active, archived = bob.with(`"role": "admin"`), first.with(`"status": "active"`), second.with(`"status": "archived"`)

func (s *running) assertJSON(want, line, body string) {
	s.t.Helper()
	got := s.do(line, body, "X-Request-ID: 7")
	assert.Equal(s.t, 200, got.status, body)
	assert.Equal(s.t, "application/json", got.header.Get("Content-Type"), body)
	assert.Equal(s.t, "7", got.header.Get("X-Request-ID"), body)
	assert.JSONEq(s.t, want, got.body, body)
}

func TestCertificationBasicDecisions(t *testing.T) {
	s := startCertifiable(t, "")
	for _, test := range []struct {
		members []entity
		allowed bool
	}{
		{[]entity{alice, reads, first}, true},
		{[]entity{alice, reads, second}, true},
		{[]entity{alice, writes, first}, true},
		{[]entity{bob, reads, first}, true},
		{[]entity{bob, writes, first}, false},

		{[]entity{alice, writes, archived}, false},
		{[]entity{admin, writes, archived}, true},
		{[]entity{alice, deletes.with(`"soft": true`), first}, true},
		{[]entity{alice, deletes.with(`"soft": false`), first}, false},
		{[]entity{alice.with(`"team": "legal", "role": "lead"`), reads.with(`"via": "api"`), first.with(`"owner": "bob"`)}, true},
	} {
		// The answer is the same each time, whatever else the call carries.
		want := fmt.Sprintf(`{"decision": %t}`, test.allowed)
		for _, more := range [][]entity{nil, nil, {aContext}, {`"later": {"nested": [1]}`, `"note": "x"`}} {
			s.assertJSON(want, evaluate, callOf(append(more, test.members...)...))
		}
		assert.JSONEq(t, want, s.do(evaluate, callOf(test.members...)).body, "a request id is optional")
	}
}

func TestCertificationBasicErrors(t *testing.T) {
	s := startCertifiable(t, "")
	refused := func(body string, headers ...string) {
		got := s.do(evaluate, body, append(headers, "X-Request-ID: 7")...)
		assert.Equal(t, 400, got.status, body)
		assert.Equal(t, "7", got.header.Get("X-Request-ID"), body)
	}
	for _, members := range [][]entity{
		{reads, first}, {alice, first}, {alice, reads},

		{`"subject": {"id": "alice"}`, reads, first},
		{`"subject": {"type": "user"}`, reads, first},
		{alice, `"action": {}`, first},
		{alice, reads, `"resource": {"id": "record-1"}`},
		{alice, reads, `"resource": {"type": "record"}`},

		{`"subject": "alice"`, reads, first},
		{alice, `"action": {"name": 5}`, first},
	} {
		refused(callOf(members...))
	}
	refused("")
	refused(`{"subject":`)
	refused(callOf(alice, reads, first), "Content-Type: text/plain")
}

func TestCertificationBatch(t *testing.T) {
	const batch = "POST " + authzen.EvaluationsPath
	const yes, no = `{"decision": true}`, `{"decision": false}`
	failed := func(message string) string {
		return `{"decision": false, "context": {"error": {"status": 400, "message": "` + message + `"}}}`
	}
	s := startCertifiable(t, "")
	for body, answers := range map[string][]string{
		callOf(alice, reads, itemsOf(callOf(first), callOf(second))):                     {yes, yes},
		callOf(bob, first, itemsOf(callOf(reads), callOf(writes))):                       {yes, no},
		callOf(itemsOf(callOf(bob, writes, first), callOf(alice, reads, first))):         {no, yes},
		callOf(alice, reads, aContext, itemsOf(callOf(first), callOf(second, aContext))): {yes, yes},

		callOf(alice, writes, itemsOf(callOf(active), callOf(archived))):   {yes, no},
		callOf(writes, archived, itemsOf(callOf(alice), callOf(admin))):    {no, yes},
		callOf(alice, writes, active, itemsOf(callOf(), callOf(archived))): {yes, no},
		callOf(alice, writes, archived, itemsOf(callOf(), callOf(second))): {no, yes}, // the default's properties are not merged in

		callOf(alice, reads, first, `"options": {"evaluations_semantic": "execute_all"}`,
			itemsOf(callOf(), callOf(`"resource": {"type": "record"}`), callOf())): {yes, failed("resource.id is required"), yes},

		// One revision of the scenario wants a 400 for this whole call; see docs/serve.md.
		callOf(alice, reads, itemsOf(callOf(first), callOf())): {yes, failed("resource is required")},
	} {
		s.assertJSON(callOf(itemsOf(answers...)), batch, body)
	}
	s.assertJSON(yes, batch, callOf(alice, reads, first))
	s.assertJSON(yes, batch, callOf(alice, reads, first, itemsOf()))
	assert.Equal(t, 400, s.do(batch, callOf(alice, reads, itemsOf())).status)
}

func TestCertificationDiscovery(t *testing.T) {
	for publicURL, path := range map[string]string{"": "", "https://pdp.test": "", "https://pdp.test/tenant1": "/tenant1"} {
		s := startCertifiable(t, publicURL)
		origin := "https://pdp.test"
		if publicURL == "" {
			origin = "https://" + s.addr
		}
		got := s.do("GET "+authzen.ConfigurationPath+path, "")
		require.Equal(t, 200, got.status)
		assert.Equal(t, "application/json", got.header.Get("Content-Type"))
		var metadata struct {
			Base   string `json:"policy_decision_point"`
			Single string `json:"access_evaluation_endpoint"`
			Batch  string `json:"access_evaluations_endpoint"`
		}
		require.NoError(t, json.Unmarshal([]byte(got.body), &metadata))
		assert.Equal(t, origin+path, metadata.Base)
		for _, endpoint := range []string{metadata.Single, metadata.Batch} {
			local, ok := strings.CutPrefix(endpoint, origin)
			require.True(t, ok, endpoint)
			s.assertJSON(`{"decision": true}`, "POST "+local, callOf(alice, reads, first))
		}
	}
}
