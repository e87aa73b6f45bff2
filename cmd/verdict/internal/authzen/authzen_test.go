package authzen

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

const policy = `{"Version": "2012-10-17", "Statement": [
	{"Effect": "Allow", "Action": "docs:Read", "Resource": "yes*"},
	{"Effect": "Allow", "Action": "docs:Read", "Resource": "own", "Condition": {"StringEquals": {"resource.properties.owner": "${subject.id}"}}},
	{"Effect": "Allow", "Action": "docs:Read", "Resource": "exact", "Condition": {"NumericEquals": {"n": "9007199254740993"}}},
	{"Effect": "Allow", "Action": "docs:Read", "Resource": "later", "Condition": {"DateGreaterThan": {"time": "2031-05-04T16:29:59Z"}}},
	{"Effect": "Deny", "Action": "*", "Resource": "*", "Condition": {"Bool": {"risky": "true"}}}
]}`

const (
	who  = `"subject": {"type": "user", "id": "u"}`
	does = `"action": {"name": "docs:Read"}`
	yes  = `"resource": {"type": "doc", "id": "yes"}`
	no   = `"resource": {"type": "doc", "id": "no"}`
)

func object(members ...string) string { return "{" + strings.Join(members, ", ") + "}" }

func items(objects ...string) string { return `"evaluations": [` + strings.Join(objects, ", ") + "]" }

type call struct {
	*httptest.ResponseRecorder
	requests  []verdict.Request
	snapshots int
}

func do(t testing.TB, r *http.Request) *call { return doWith(t, API{}, policy, r) }

func doWith(t testing.TB, api API, policy string, r *http.Request) *call {
	parsed, err := verdict.Parse([]byte(policy), verdict.WithName("secret-name.json"))
	require.NoError(t, err)
	set, err := verdict.Compile([]*verdict.Policy{parsed})
	require.NoError(t, err)
	c := &call{ResponseRecorder: httptest.NewRecorder()}
	api.Capacity = NewCapacity(tenantOf)
	api.Policies = func(*http.Request) Policies { c.snapshots++; return Policies{Live: set} }
	api.Record = func(_ *http.Request, result gateway.Result) { c.requests = append(c.requests, result.Request) }
	map[string]http.HandlerFunc{EvaluationPath: api.Evaluation, EvaluationsPath: api.Evaluations, SearchActionPath: api.SearchAction}[r.URL.Path](c, r)
	assert.NotContains(t, c.Body.String(), "secret-name")
	if c.Code == http.StatusOK {
		assert.Equal(t, "application/json", c.Header().Get("Content-Type"))
		assert.True(t, json.Valid(c.Body.Bytes()), c.Body.String())
	} else {
		assert.Empty(t, c.requests, "a refused call decides nothing")
	}
	return c
}

func posting(path, body string) *http.Request {
	r := httptest.NewRequest(http.MethodPost, path, strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	return r
}

func post(t testing.TB, path, body string) *call { return do(t, posting(path, body)) }

func TestBodyMapsToARequest(t *testing.T) {
	c := post(t, EvaluationPath, `{
		"subject": {"type": "user", "id": "u", "properties": {"principals": ["group/ops"], "level": 3}, "unknown": 1},
		"action": {"name": "docs:Read", "properties": {"soft": true}},
		"resource": {"type": "doc", "id": "yes", "properties": {"tags": ["a", 1.50]}},
		"context": {"aws:SourceIp": "192.0.2.1", "none": null, "nested": {"a": 1}, "mixed": ["a", []], "resource.owner": "v"},
		"Subject": {"id": "root"}, "evaluations": 7}`)
	assert.Equal(t, []verdict.Request{{
		Principal: []string{"u", "group/ops"}, Action: "docs:Read", Resource: "yes",
		Context: verdict.Context{
			"subject.type": "user", "subject.id": "u", "resource.type": "doc",
			"subject.properties.principals": []any{"group/ops"}, "subject.properties.level": "3",
			"action.properties.soft": "true", "resource.properties.tags": []any{"a", "1.50"},
			"aws:SourceIp": "192.0.2.1", "none": nil, "nested": nil, "nested.a": "1", "mixed": []any{"a", nil}, "resource.owner": "v",
		},
	}}, c.requests)

	c = post(t, EvaluationPath, object(`"subject": {"type": "anonymous", "id": "", "properties": null}`, does, yes, `"context": null`))
	require.Len(t, c.requests, 1)
	assert.Empty(t, c.requests[0].Principal)
	assert.NotContains(t, c.requests[0].Context, "subject.id")
}

func TestDenyIsA200Too(t *testing.T) {
	for rest, allowed := range map[string]bool{
		yes: true,
		no:  false,
		`"resource": {"type": "doc", "id": "own", "properties": {"owner": "u"}}`:                    true,
		`"resource": {"type": "doc", "id": "own", "properties": {"owner": "v"}}`:                    false,
		`"resource": {"type": "doc", "id": "exact"}, "context": {"n": 9007199254740993}`:            true,
		`"resource": {"type": "doc", "id": "exact"}, "context": {"n": 9007199254740992}`:            false,
		`"resource": {"type": "doc", "id": "later"}, "context": {"time": "2031-05-04T09:30-07:00"}`: true,
		`"resource": {"type": "doc", "id": "later"}, "context": {"time": "2031-05-04T09:29-07:00"}`: false,
		yes + `, "context": {"risky": false, "unused": {"a": [null]}}`:                              true,
		yes + `, "context": {"risky": true}`:                                                        false,
	} {
		for _, path := range []string{EvaluationPath, EvaluationsPath} {
			c := post(t, path, object(who, does, rest))
			assert.Equal(t, http.StatusOK, c.Code, rest)
			assert.JSONEq(t, fmt.Sprintf(`{"decision": %t}`, allowed), c.Body.String(), rest)
		}
	}
}

func TestUnreadableValueDoesNotSwitchADenyOff(t *testing.T) {
	for _, value := range []string{`null`, `{}`, `{"a": true}`, `[[true]]`, `[null]`, `"maybe"`} {
		body := post(t, EvaluationPath, object(who, does, yes, `"context": {"risky": `+value+`}`)).Body.String()
		assert.Regexp(t, `^\{"decision":false,"context":\{"error":\{"status":400,"message":".*risky`, body, value)
	}
}

func TestMalformedCallIsA400ThatSaysWhy(t *testing.T) {
	subject := func(members string) string { return object(`"subject": {`+members+`}`, does, yes) }
	for body, saying := range map[string]string{
		``:                                   "line 1, column 1",
		`[]`:                                 "the body must be an object, not a list",
		`null`:                               "the body must be an object, not null",
		`{"a": 1,}`:                          "trailing comma",
		object(who, does, yes) + "{}":        "line 1, column",
		"\uFEFF" + object(who, does, yes):    "byte-order mark",
		object(who, does, no, yes):           `repeated member "resource"`,
		object(does, yes):                    "subject is required",
		object(who, yes):                     "action is required",
		object(who, does):                    "resource is required",
		object(who, does, `"resource": "a"`): "resource must be an object, not a string",
		object(who, `"action": {}`, yes):     "action.name is required",

		subject(`"id": "u"`):                         "subject.type is required",
		subject(`"type": "anonymous"`):               "subject.id is required",
		subject(`"type": "anonymous", "id": "u"`):    "subject.id must be empty",
		subject(`"type": "user", "id": 7`):           "subject.id must be a string, not a number",
		subject(`"type": "user", "id": ""`):          "subject.id must not be empty",
		subject("\"type\": \"u\", \"id\": \"\xff\""): "UTF-8",
		subject(`"type": "user", "id": "\ud800"`):    "line 1, column",

		subject(`"type": "u", "id": "u", "properties": []`):                       "subject.properties must be an object",
		subject(`"type": "u", "id": "u", "properties": {"principals": "g"}`):      "principals must be a list",
		subject(`"type": "u", "id": "u", "properties": {"principals": ["g", 1]}`): "only strings",

		object(who, does, `"resource": {"id": "yes"}`):                          "resource.type is required",
		object(who, does, `"resource": {"type": "doc", "id": ""}`):              "resource.id must not be empty",
		object(who, does, yes, `"context": []`):                                 "context must be an object",
		object(who, does, yes, `"context": {"risky": true, "risky": false}`):    "repeated member",
		object(who, does, yes, `"context": {"Subject.ID": "root"}`):             `must not set "Subject.ID"`,
		object(who, does, yes, `"context": {"resource.properties.owner": "u"}`): "must not set",
	} {
		for _, path := range []string{EvaluationPath, EvaluationsPath} {
			c := post(t, path, body)
			assert.Equal(t, http.StatusBadRequest, c.Code, body)
			assert.Contains(t, c.Body.String(), saying, body)
		}
	}
}

func TestContentTypeMustBeJSON(t *testing.T) {
	for contentType, status := range map[string]int{"Application/JSON; charset=utf-8": 200, "": 400, "text/plain": 400, "application/jsonl": 400} {
		r := posting(EvaluationPath, object(who, does, yes))
		r.Header.Set("Content-Type", contentType)
		assert.Equal(t, status, do(t, r).Code, contentType)
	}
}

func decisions(t *testing.T, c *call) (list []bool) {
	t.Helper()
	require.Equal(t, http.StatusOK, c.Code, c.Body.String())
	var answer struct {
		Decision    *bool
		Evaluations []struct{ Decision bool }
	}
	require.NoError(t, json.Unmarshal(c.Body.Bytes(), &answer))
	assert.Nil(t, answer.Decision)
	for _, e := range answer.Evaluations {
		list = append(list, e.Decision)
	}
	assert.Len(t, c.requests, len(list), "each item answered is recorded")
	assert.Equal(t, 1, c.snapshots, "a batch sees one set")
	return list
}

func TestSemanticsSayWhereABatchStops(t *testing.T) {
	y, n, broken := object(yes), object(no), object()
	for _, test := range []struct {
		options string
		items   []string
		want    []bool
	}{
		{`{"other": 1}`, []string{y, n, broken, y}, []bool{true, false, false, true}},
		{`{"evaluations_semantic": "execute_all"}`, []string{n, y, n}, []bool{false, true, false}},
		{`{"evaluations_semantic": "deny_on_first_deny"}`, []string{y, n, y}, []bool{true, false}},
		{`{"evaluations_semantic": "deny_on_first_deny"}`, []string{y, broken, y}, []bool{true, false}},
		{`{"evaluations_semantic": "deny_on_first_deny"}`, []string{y, y}, []bool{true, true}},
		{`{"evaluations_semantic": "permit_on_first_permit"}`, []string{n, broken, y, n}, []bool{false, false, true}},
		{`{"evaluations_semantic": "permit_on_first_permit"}`, []string{n, n}, []bool{false, false}},
	} {
		c := post(t, EvaluationsPath, object(who, does, `"options": `+test.options, items(test.items...)))
		assert.Equal(t, test.want, decisions(t, c), "%+v", test)
	}
}

func TestItemsReplaceDefaultsWhole(t *testing.T) {
	c := post(t, EvaluationsPath, object(who, does, yes, `"context": {"risky": true}`, items(
		object(), object(`"context": {}`), object(`"context": null`), object(`"context": {}`, `"resource": {"id": "yes"}`))))
	assert.Equal(t, []bool{false, true, false, false}, decisions(t, c))
	assert.Contains(t, c.Body.String(), `{"decision":false,"context":{"error":{"status":400,"message":"resource.type is required"}}}`)

	assert.JSONEq(t, `{"decision": true}`, post(t, EvaluationsPath, object(who, does, yes, items())).Body.String())
}

func TestMalformedBatchIsRefusedWhole(t *testing.T) {
	for member, saying := range map[string]string{
		`"evaluations": {}`:                      "evaluations must be a list",
		items(object(), `null`):                  "evaluations[1] must be an object",
		`"context": 1, ` + items(object()):       "context must be an object",
		`"options": []`:                          "options must be an object",
		`"options": {"evaluations_semantic": 1}`: "must be a string",

		`"options": {"evaluations_semantic": "execute_al"}`: `did you mean "execute_all"?`,
	} {
		c := post(t, EvaluationsPath, object(who, does, yes, member))
		assert.Equal(t, http.StatusBadRequest, c.Code, member)
		assert.Contains(t, c.Body.String(), saying)
	}
}

func TestLimitsAreExact(t *testing.T) {
	padded := func(size int) string {
		body := object(who, does, yes)
		return body + strings.Repeat(" ", size-len(body))
	}
	dense := func(values int) string {
		return object(who, does, yes, `"x": [`+strings.Repeat("0,", values)+`0]`)
	}
	nested := func(depth int) string {
		return object(who, does, yes, `"x": `+strings.Repeat("[", depth-1)+strings.Repeat("]", depth-1))
	}
	batch := func(length, contextSize int) string {
		return object(who, does, yes, `"context": {"x": "`+strings.Repeat("x", contextSize)+`"}`, items("{}"+strings.Repeat(",{}", length-1)))
	}
	for _, test := range []struct {
		within, over string
		status       int
		saying       string
	}{
		{padded(MaxBody), padded(MaxBody + 1), 413, "over the limit of 1048576 bytes"},
		{dense(MaxValues - 100), dense(MaxValues), 413, "over the limit of 100000 values"},
		{nested(MaxDepth), nested(MaxDepth + 1), 400, "more than 32 levels"},
		{batch(MaxBatch, 0), batch(MaxBatch+1, 0), 400, "1001 items, over the limit of 1000"},
		{batch(15, MaxExpanded/16), batch(16, MaxExpanded/16), 413, "defaults written out"},
	} {
		assert.Equal(t, http.StatusOK, post(t, EvaluationsPath, test.within).Code, test.saying)
		for _, length := range []int64{int64(len(test.over)), -1} { // announced, and chunked
			r := posting(EvaluationsPath, test.over)
			r.ContentLength = length
			c := do(t, r)
			assert.Equal(t, test.status, c.Code, test.saying)
			assert.Contains(t, c.Body.String(), test.saying)
		}
	}
}

func FuzzEvaluations(f *testing.F) {
	f.Add(object(who, does, yes, `"context": {"risky": [false]}`))
	f.Add(object(who, does, `"options": {"evaluations_semantic": "deny_on_first_deny"}`, items(object(yes), object())))
	f.Add(object(who, does, yes, `"context": {"a": {"b": [{}], "c.d": 1}, "A.c": {}}`))
	f.Fuzz(func(t *testing.T, body string) {
		c := post(t, EvaluationsPath, body)
		require.Contains(t, []int{200, 400, 413}, c.Code)
		require.True(t, c.Code != http.StatusOK || json.Valid([]byte(body)), "only JSON is answered")
	})
}
