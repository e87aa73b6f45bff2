package authzen

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

// denying allows everything, unless the key is "archived".
func denying(key string) string {
	return `{"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "*", "Resource": "*"},
		{"Effect": "Deny", "Action": "*", "Resource": "*", "Condition": {"StringEquals": {"` + key + `": "archived"}}}]}`
}

// placesOfKeys gives, by prefix, the members of an evaluation with an object there.
func placesOfKeys(keys string) map[string][]string {
	return map[string][]string{
		"":             {who, does, yes, `"context": ` + keys},
		subjectPrefix:  {`"subject": {"type": "user", "id": "u", "properties": ` + keys + `}`, does, yes},
		actionPrefix:   {who, `"action": {"name": "docs:Read", "properties": ` + keys + `}`, yes},
		resourcePrefix: {who, does, `"resource": {"type": "doc", "id": "yes", "properties": ` + keys + `}`},
	}
}

func TestDenyOnANestedKeyApplies(t *testing.T) {
	for keys, allowed := range map[string]bool{
		`{"record": {"status": "archived"}}`:                                 false,
		`{"record": {"status": ["active", "archived"]}}`:                     false,
		`{"Record": {"STATUS": "archived"}}`:                                 false,
		`{"record": {"status": "active"}, "Record": {"status": "archived"}}`: false,
		`{"record.status": "archived"}`:                                      false,
		`{"record": {"status": null}}`:                                       false,
		`{"record": {"status": {"code": "active"}}}`:                         false,

		`{"record": {"status": "active"}}`:                      true,
		`{"record": {"owner": "u"}}`:                            true,
		`{"record": {}}`:                                        true,
		`{"record": {"owner": "u"}, "record.status": "active"}`: true,
		`{"record": {"status": "active", "parts": [{}]}}`:       true,
	} {
		for prefix, members := range placesOfKeys(keys) {
			ask := func(path, body string) *call {
				return doWith(t, API{}, denying(prefix+"record.status"), posting(path, body))
			}
			assert.Contains(t, ask(EvaluationPath, object(members...)).Body.String(), fmt.Sprintf(`{"decision":%t`, allowed), members)
			assert.Equal(t, []bool{allowed}, decisions(t, ask(EvaluationsPath, object(items(object(members...))))), members)
			assert.Equal(t, []bool{allowed}, decisions(t, ask(EvaluationsPath, object(append(members, items(object()))...))), members)
		}
	}
}

func TestObjectsAreUnreadableThemselvesAndStayMapsInAList(t *testing.T) {
	c := post(t, EvaluationPath, object(who, does, yes, `"context": {"a": {"b": {"c": 1}, "list": ["x", {"d": 1}, [[{}]], [2]]}}`))
	require.Len(t, c.requests, 1)
	assert.Equal(t, verdict.Context{
		"subject.type": "user", "subject.id": "u", "resource.type": "doc",
		"a": nil, "a.b": nil, "a.b.c": "1", "a.list": []any{"x", map[string]any{}, map[string]any{}, nil},
	}, c.requests[0].Context)
}

func TestTwoSpellingsOfAKeyAreRefused(t *testing.T) {
	for _, keys := range []string{
		`{"a.b": 1, "a": {"b": 1}}`,
		`{"a": {"b": 1}, "a.b": 2}`,
		`{"A": {"B": 1}, "a.b": 2}`,
		`{"a": {"b.c": 1}, "a.b": {"c": 2}}`,
		`{"a": {"b": {"c": 1}}, "a.b": {"d": 2}}`,
		`{"a": [{"b": 1}], "a-": 0, "A.b": 2}`,
		`{"a": [[{"b": 1}]], "A": {"b": 2}}`,
	} {
		for _, members := range placesOfKeys(keys) {
			c := post(t, EvaluationPath, object(members...))
			assert.Equal(t, http.StatusBadRequest, c.Code, members)
			assert.Contains(t, c.Body.String(), "given twice", members)

			c = post(t, EvaluationsPath, object(items(object(members...), object(who, does, yes))))
			assert.Equal(t, []bool{false, true}, decisions(t, c), members)
			assert.Contains(t, c.Body.String(), "given twice", members)
		}
	}
}

func TestNestedContextCannotReachTheServersKeys(t *testing.T) {
	for context, status := range map[string]int{
		`{"subject": {"id": "root"}}`:                  400,
		`{"Resource": {"Type": "public"}}`:             400,
		`{"resource": {"properties": {"owner": "u"}}}`: 400,
		`{"action.properties": {"soft": true}}`:        400,
		`{"subject": [{"id": "root"}]}`:                400,
		`{"subject": {"line": "Hello"}}`:               200,
	} {
		assert.Equal(t, status, post(t, EvaluationPath, object(who, does, yes, `"context": `+context)).Code, context)
	}
}

func TestDottedKeysCountTowardsTheLimit(t *testing.T) {
	const nameLength = 64 << 10
	context := func(members int) string {
		list := make([]string, members)
		for i := range list {
			list[i] = fmt.Sprintf(`"%d": 0`, i)
		}
		return `"context": {"` + strings.Repeat("x", nameLength) + `": ` + object(list...) + `}`
	}
	const fit = MaxExpanded/nameLength - 2
	assert.Equal(t, 200, post(t, EvaluationPath, object(who, does, yes, context(fit))).Code)
	assert.Equal(t, 413, post(t, EvaluationPath, object(who, does, yes, context(fit+1))).Code)
	assert.Equal(t, 413, post(t, EvaluationPath, object(who, does, yes, context(50_000))).Code)
	assert.Equal(t, 413, post(t, EvaluationsPath, object(who, does, yes, context(fit), items(object(), object()))).Code)
}

func TestTypedIDsKeepTypesApart(t *testing.T) {
	const grant = `{"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Principal": {"AWS": "*"}, "Action": "*", "Resource": "doc/42"}}`
	ask := func(subject, resource string) *call {
		return doWith(t, API{TypedIDs: true}, grant, posting(EvaluationsPath, object(`"subject": `+subject, does, `"resource": `+resource)))
	}
	const user, doc = `{"type": "user", "id": "7", "properties": {"principals": ["group/ops"]}}`, `{"type": "doc", "id": "42"}`

	c := ask(user, doc)
	assert.JSONEq(t, `{"decision": true}`, c.Body.String())
	assert.Equal(t, []string{"user/7", "group/ops"}, c.requests[0].Principal)
	assert.Equal(t, "7", c.requests[0].Context["subject.id"])

	c = ask(`{"type": "device", "id": "7"}`, `{"type": "invoice", "id": "42"}`)
	assert.JSONEq(t, `{"decision": false}`, c.Body.String())
	assert.Equal(t, []string{"device/7"}, c.requests[0].Principal)

	assert.Empty(t, ask(`{"type": "anonymous", "id": ""}`, doc).requests[0].Principal)
	assert.Contains(t, ask(`{"type": "user/7", "id": "a"}`, doc).Body.String(), `subject.type "user/7" must not have a slash`)
	assert.Contains(t, ask(user, `{"type": "doc/4", "id": "2"}`).Body.String(), `resource.type "doc/4" must not have a slash`)
	assert.Equal(t, 200, post(t, EvaluationPath, object(`"subject": {"type": "a/b", "id": "u"}`, does, yes)).Code, "a slash is harmless in an untyped name")
}
