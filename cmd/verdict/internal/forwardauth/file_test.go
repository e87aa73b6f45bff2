package forwardauth

import (
	"os"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

const full = `{"$schema": "routes.schema.json",
"proxy": "nginx",
"trustedProxies": ["127.0.0.1", "fd00::/8"],
"caller": {"header": "X-User", "prefix": "u/", "groupsHeader": "X-Groups", "groupPrefix": "g/", "anonymous": true, "challenge": "Basic"},
"routes": [{"pattern": "GET /docs/{id}", "action": "docs:Read", "resource": "docs/{id}"}]
}`

var quiet = gateway.Config{Evaluator: verdict.Union(), OnWarning: func(verdict.Problem) {}}

func read(text string) error {
	_, err := New("routes.json", []byte(text), quiet)
	return err
}

func validator(t *testing.T) func(text string) error {
	schema, err := jsonschema.NewCompiler().Compile("../../../../schema/routes.schema.json")
	require.NoError(t, err)
	return func(text string) error {
		instance, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		if err != nil {
			return err
		}
		return schema.Validate(instance)
	}
}

func TestReaderAndSchemaAcceptGoodFiles(t *testing.T) {
	validate := validator(t)
	texts := []string{full, `{"proxy": "envoy", "trustedProxies": ["::1"], "routes": [{"pattern": "/", "action": "a", "resource": "*", "public": false}]}`,
		`{"proxy": "envoy", "trustedProxies": ["::1"], "routes": [{"public": true, "pattern": "GET /healthz"}]}`}
	for proxy := range families {
		data, err := os.ReadFile(deployDir + proxy + "/routes.json")
		require.NoError(t, err)
		texts = append(texts, string(data))
	}
	for _, text := range texts {
		assert.NoError(t, read(text), text)
		assert.NoError(t, validate(text), text)
	}
}

func TestEachFaultIsReportedOnceAndInPlace(t *testing.T) {
	validate := validator(t)
	for _, test := range []struct {
		old, with, want string
		beyondSchema    bool
	}{
		{full, `[]`, `1:1: the routes file must be an object, not a list`, false},
		{full, ``, `1:1: `, false},
		{`"fd00::/8"]`, `"fd00::/8",]`, `3:43: a trailing comma`, false},
		{`"$schema"`, `"proxy": "nginx", "$schema"`, `2:1: repeated member "proxy"`, true},
		{`"caller"`, `"Caller"`, `4:1: unknown member "Caller" in the routes file; did you mean "caller"?`, false},
		{`"proxy": "nginx",`, ``, `1:1: the routes file has no "proxy"`, false},
		{`"nginx"`, `"apache"`, `2:10: unknown proxy "apache"; want "caddy", "envoy", "nginx" or "traefik"`, false},
		{`"nginx"`, `null`, `2:10: "proxy" must be a string, not null`, false},
		{`["127.0.0.1", "fd00::/8"]`, `[]`, `3:19: "trustedProxies" is empty`, false},
		{`["127.0.0.1", "fd00::/8"]`, `"127.0.0.1"`, `3:19: "trustedProxies" must be a list`, false},
		{`"fd00::/8"`, `"localhost"`, `3:33: "localhost" is not an address`, true},
		{`"fd00::/8"`, `8`, `3:33: a trusted proxy must be a string`, false},
		{`"header": "X-User", `, ``, `4:11: the caller has no "header"`, false},
		{`"X-User"`, `"X User"`, `4:22: "X User" is not the name of a header`, false},
		{`"X-Groups"`, `""`, `4:64: "" is not the name of a header`, false},
		{`"groupsHeader": "X-Groups", `, ``, `4:63: "groupPrefix" has no effect`, false},
		{`true`, `"true"`, `4:110: "anonymous" must be a Boolean`, false},
		{`"Basic"`, `"a\r\nb: c"`, `4:129: "a\r\nb: c" is not a header's value`, false},
		{`{"pattern": "GET /docs/{id}", "action": "docs:Read", "resource": "docs/{id}"}`, ``, `5:11: "routes" is empty`, false},
		{`[{"pattern"`, `[7, {"pattern"`, `5:12: a route must be an object`, false},
		{`"action": "docs:Read", `, ``, `5:12: a route has no "action"`, false},
		{`"action"`, `"method": "GET", "action"`, `5:42: unknown member "method"`, false},
		{`"action": "docs:Read", `, `"public": false, `, `5:12: a route has no "action"`, false},
		{`"action"`, `"public": "true", "action"`, `5:52: "public" must be a Boolean`, false},
		{`"action": "docs:Read"`, `"public": true`, `5:70: a public route is never judged, so it takes no resource`, false},
		{`"resource": "docs/{id}"`, `"public": true`, `5:52: a public route is never judged, so it takes no action`, false},
		{`"docs:Read"`, `""`, `5:52: the template is empty`, false},
		{`"GET /docs/{id}"`, `"GET docs"`, `5:24: parsing "GET docs"`, false},
		{`"docs/{id}"}`, `"docs/{key}"}`, `5:77: template "docs/{key}" uses "key"`, true},
		{`}]`, `}, {"pattern": "GET /docs/{x}", "action": "a", "resource": "r"}]`, `5:103: pattern "GET /docs/{x}" conflicts`, true},
	} {
		require.Contains(t, full, test.old)
		text := strings.Replace(full, test.old, test.with, 1)
		var problems verdict.Problems
		if assert.ErrorAs(t, read(text), &problems, text) && assert.Len(t, problems, 1, text) {
			assert.Contains(t, problems.Error(), "routes.json:"+test.want)
		}
		assert.Equal(t, test.beyondSchema, validate(text) == nil, "the schema on %s", text)
	}
}

func TestDoubtfulRoutesLoadWithAWarningInPlace(t *testing.T) {
	text := strings.Replace(full, `}]`, `},
{"pattern": "PUT /docs/:id", "action": "a", "resource": "r"},
{"pattern": "GET /{path...}", "action": "a", "resource": "{path}"}]`, 1)
	var warnings verdict.Problems
	base := quiet
	base.ReportOnly, base.OnWarning = true, func(p verdict.Problem) { warnings = append(warnings, p) }
	_, err := New("routes.json", []byte(text), base)
	require.NoError(t, err)
	require.Len(t, warnings, 2)
	assert.ErrorContains(t, warnings[0], `routes.json:6:13: ":id" is plain text`)
	assert.ErrorContains(t, warnings[1], `routes.json:7:58: the template is empty when {path...} matches nothing`)
	assert.Equal(t, verdict.SeverityWarning, warnings[0].Severity)
}

func FuzzRoutesFile(f *testing.F) {
	f.Add(full)
	f.Fuzz(func(t *testing.T, text string) {
		handler, err := New("routes.json", []byte(text), quiet)
		if err == nil {
			require.NotNil(t, handler.(*checker).guarded)
			return
		}
		var problems verdict.Problems
		require.ErrorAs(t, err, &problems)
		require.Positive(t, problems[0].Line)
	})
}
