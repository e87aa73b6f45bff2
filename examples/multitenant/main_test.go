package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

func policy(effect, resource string) string {
	return fmt.Sprintf(`{"Version": "2012-10-17", "Statement": {"Effect": %q, "Action": "*", "Resource": %q}}`, effect, resource)
}

var everything = policy("Allow", "*")

type client struct {
	*testing.T
	access  *access
	handler http.Handler
}

func start(t *testing.T, guardrail []byte) client { return startOn(t, newSQLite(t), guardrail) }

// startOn starts a copy of the service.
func startOn(t *testing.T, db database, guardrail []byte) client {
	s, err := newService(t.Context(), db.open(t), db.engine, guardrail)
	require.NoError(t, err)
	t.Cleanup(s.access.tenants.Close)
	return client{t, s.access, s.handler()}
}

// expect sends "METHOD target" with a token, checks the status and returns the body.
func (c client) expect(status int, token, request, body string) string {
	c.Helper()
	method, target, _ := strings.Cut(request, " ")
	r, w := httptest.NewRequest(method, target, strings.NewReader(body)), httptest.NewRecorder()
	r.Header.Set("Authorization", "Bearer "+token)
	c.handler.ServeHTTP(w, r)
	assert.Equal(c, status, w.Code, "%s: %s: %s", token, request, w.Body)
	return w.Body.String()
}

func TestNoPolicyReachesAnotherTenant(t *testing.T) {
	for name, guardrail := range map[string][]byte{"with the guardrail": guardrailText, "without it": []byte(everything)} {
		t.Run(name, func(t *testing.T) {
			c := start(t, guardrail)
			c.expect(204, "gina", "PUT /globex/policies/all?attach=group/staff", everything)
			c.expect(204, "gus", "PUT /globex/docs/plan", "secret")

			for _, text := range []string{everything, policy("Allow", "globex/*"), policy("Deny", "*")} {
				c.expect(204, "ann", "PUT /acme/policies/p?attach=group/staff", text)
				for _, method := range []string{"GET", "PUT", "DELETE"} {
					c.expect(403, "al", method+" /globex/docs/plan", "")
					c.expect(403, "al", method+" /acme%2F..%2Fglobex/docs/plan", "")
					c.expect(403, "gus", method+" /acme/docs/plan", "")
				}
				assert.Equal(t, "secret", c.expect(200, "gus", "GET /globex/docs/plan", ""))
			}

			c.expect(204, "ann", "PUT /acme/policies/p?attach=group/staff", everything)
			c.expect(404, "al", "GET /acme/docs/..%2Fglobex%2Fplan", "")
			c.expect(204, "ann", "PUT /acme/policies/p?attach=role/auditor", everything)
			c.expect(403, "al", "GET /globex/docs/plan?role=auditor", "")
		})
	}
}

func TestTheGuardrailOverrulesATenantAndGrantsNothing(t *testing.T) {
	c := start(t, guardrailText)
	c.expect(403, "al", "GET /acme/docs/legal/contract", "")
	c.expect(204, "ann", "PUT /acme/policies/all?attach=user/al", everything)
	c.expect(404, "al", "GET /acme/docs/legal/contract", "")
	c.expect(403, "al", "DELETE /acme/docs/legal/contract", "")
	c.expect(204, "al", "DELETE /acme/docs/draft", "")
}

func TestAPolicyCountsOnlyForThoseItIsAttachedTo(t *testing.T) {
	c := start(t, guardrailText)
	c.expect(204, "ann", "PUT /acme/policies/home?attach=group/staff", policy("Allow", "acme/home/${aws:username}/*"))
	c.expect(204, "al", "PUT /acme/docs/home/al/notes", "")
	c.expect(403, "al", "PUT /acme/docs/home/ann/notes", "")
	c.expect(403, "ann", "PUT /acme/docs/home/ann/notes", "")

	c.expect(403, "ann", "GET /acme/docs/home/ann/notes?role=auditor", "")
	c.expect(204, "ann", "PUT /acme/groups/staff/ann", "")
	c.expect(204, "ann", "PUT /acme/docs/home/ann/notes", "")
	c.expect(404, "ann", "PUT /acme/policies/all?attach=user/gus", everything)
}

func TestOnlyATenantsAdminChangesItsPolicies(t *testing.T) {
	c := start(t, guardrailText)
	c.expect(401, "nobody", "PUT /acme/policies/p?attach=user/al", everything)
	c.expect(403, "al", "PUT /acme/policies/p?attach=user/al", everything)
	c.expect(403, "gina", "PUT /acme/policies/p?attach=user/al", everything)
	c.expect(403, "gina", "DELETE /acme/policies/p", "")
}

func TestABadPolicyIsAnsweredWithItsProblemsAndChangesNothing(t *testing.T) {
	c := start(t, guardrailText)
	c.expect(204, "ann", "PUT /acme/policies/p?attach=user/al", everything)
	for pointer, text := range map[string]string{
		"/Statement/Effect":    policy("Dney", "*"),
		"/Version":             strings.Replace(everything, "2012-10-17", "1", 1),
		"/Statement/Principal": strings.Replace(everything, `"Effect"`, `"Principal": "*", "Effect"`, 1),
		"":                     everything + strings.Repeat(" ", maxPolicySize),
	} {
		var problems verdict.Problems
		require.NoError(t, json.Unmarshal([]byte(c.expect(422, "ann", "PUT /acme/policies/p?attach=user/al", text)), &problems))
		require.Len(t, problems, 1)
		assert.Equal(t, pointer, problems[0].Pointer)
		assert.Equal(t, 1, problems[0].Line)
	}
	c.expect(204, "al", "PUT /acme/docs/a", "")
}

func TestATenantHasOnlySoManyPoliciesAndNoSlowOne(t *testing.T) {
	c := start(t, guardrailText)
	dear := policy("Allow", "*"+strings.Repeat("${aws:username}?", 20)+"*")
	assert.Contains(t, c.expect(422, "ann", "PUT /acme/policies/dear?attach=user/al", dear), "too-costly")
	for i := range quota.Policies - 1 { // the role's trust is one
		c.expect(204, "ann", fmt.Sprintf("PUT /acme/policies/%d?attach=user/ann", i), everything)
	}
	c.expect(400, "ann", "PUT /acme/policies/more?attach=user/al", everything)
	c.expect(403, "al", "GET /acme/docs/a", "")
	c.expect(204, "ann", "PUT /acme/policies/0?attach=user/al", everything)
}

func TestCopiesOfTheServiceShareTheDatabase(t *testing.T) {
	eachEngine(t, func(t *testing.T, db database) {
		one, other := startOn(t, db, guardrailText), startOn(t, db, guardrailText)
		follows := func(allowed bool) {
			require.Eventually(t, func() bool {
				return other.access.tenants.Caller("acme", "user/al").Evaluate(document{"acme", "plan"}.request("docs:Read")).Allowed() == allowed
			}, time.Minute, 10*time.Millisecond)
		}
		one.expect(204, "ann", "PUT /acme/policies/all?attach=user/al", everything)
		for _, content := range []string{"", "\x00\xff"} {
			one.expect(204, "al", "PUT /acme/docs/plan", content)
			follows(true)
			assert.Equal(t, content, other.expect(200, "al", "GET /acme/docs/plan", ""))
		}
		other.expect(400, "al", "PUT /acme/docs/a%00", "")

		one.expect(404, "ann", "DELETE /acme/policies/All", "")
		one.expect(204, "ann", "DELETE /acme/policies/all?detach=user/al", "")
		follows(false)
	})
}

// The README's session is an sh block whose "#> " lines are its output.
func TestREADMESession(t *testing.T) {
	for _, tool := range []string{"bash", "curl"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip("the session needs", tool)
		}
	}
	readme, err := os.ReadFile("README.md")
	require.NoError(t, err)
	session := regexp.MustCompile("(?s)```sh\n(url=.*?)```").FindSubmatch(readme)
	require.NotNil(t, session)
	var want strings.Builder
	for line := range strings.Lines(string(session[1])) {
		if output, ok := strings.CutPrefix(line, "#> "); ok {
			want.WriteString(output)
		}
	}

	eachEngine(t, func(t *testing.T, db database) {
		server := httptest.NewServer(startOn(t, db, guardrailText).handler)
		defer server.Close()
		shell := exec.Command("bash", "-c", strings.Replace(string(session[1]), "http://127.0.0.1:8080", server.URL, 1))
		shell.Env = append(os.Environ(), "no_proxy=*")
		got, err := shell.CombinedOutput()
		require.NoError(t, err, "%s", got)
		assert.Equal(t, want.String(), string(got))
	})
}
