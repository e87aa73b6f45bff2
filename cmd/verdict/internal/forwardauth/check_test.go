package forwardauth

import (
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/policydir"
)

const deployDir = "../../../../examples/deploy/"

var proxies = []string{"caddy", "envoy", "nginx", "traefik"}

// checkOf is the check that a proxy sends for a client's request, as the proxy's
// documentation describes it.
func checkOf(proxy, method, uri string, headers ...string) *http.Request {
	r := httptest.NewRequest(http.MethodGet, Path, nil)
	switch proxy {
	case "envoy":
		r = httptest.NewRequest(method, Path+uri, nil)
	case "nginx":
		headers = append(headers, "X-Original-Method: "+method, "X-Original-URI: "+uri)
	default:
		headers = append(headers, "X-Forwarded-Method: "+method, "X-Forwarded-Uri: "+uri)
	}
	for _, header := range headers {
		name, text, _ := strings.Cut(header, ": ")
		r.Header.Add(name, text)
	}
	r.RemoteAddr = "127.0.0.1:4711"
	return r
}

type answer struct {
	*httptest.ResponseRecorder
	verdict.Request
	verdict.Decision
}

// example returns a function that answers checks by a proxy's example files,
// with some texts of the routes file replaced.
func example(t *testing.T, proxy string, oldnew ...string) func(*http.Request) answer {
	routes, err := os.ReadFile(deployDir + proxy + "/routes.json")
	require.NoError(t, err)
	policies, err := policydir.Watch(deployDir+"policies", policydir.WithInterval(0))
	require.NoError(t, err)
	var recorded []answer
	handler, err := New("routes.json", []byte(strings.NewReplacer(oldnew...).Replace(string(routes))), gateway.Config{
		Evaluator: policies,
		OnWarning: func(p verdict.Problem) { t.Error(p) },
		OnDecision: func(_ *http.Request, result gateway.Result) {
			recorded = append(recorded, answer{Request: result.Request, Decision: result.Decision})
		},
	})
	require.NoError(t, err)
	return func(r *http.Request) answer {
		recorded = nil
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, r)
		require.Len(t, recorded, 1)
		assert.Contains(t, []string{"", "Forbidden\n", "Unauthorized\n"}, w.Body.String())
		recorded[0].ResponseRecorder = w
		return recorded[0]
	}
}

func TestEachFamilyDescribesTheClientsRequest(t *testing.T) {
	const alice, bob = "X-User: alice", "X-User: bob"
	for _, proxy := range proxies {
		ask := example(t, proxy)
		for _, test := range []struct {
			method, uri string
			headers     []string
			status      int
		}{
			{"GET", "/docs/42?x=/../%zz", []string{bob}, 200},
			{"HEAD", "/docs/42", []string{bob}, 200},
			{"PUT", "/docs/42", []string{bob}, 403},
			{"PUT", "/docs/42", []string{alice}, 200},
			{"POST", "/docs/42", []string{alice}, 403},
			{"GET", "/healthz", []string{alice}, 403},
			{"GET", "/docs/42", nil, 401},
			{"GET", "/docs/42", []string{"X-User: "}, 401},
			{"GET", "/docs/42", []string{alice, bob}, 403},
			{"GET", "/admin/x", []string{alice, "X-Forwarded-For: 192.0.2.7, 127.0.0.1"}, 200},
			{"GET", "/admin/x", []string{alice, "X-Forwarded-For: 192.0.2.7, 203.0.113.9"}, 403},
			{"GET", "/admin/x", []string{alice, "X-Real-IP: 192.0.2.7"}, 403},
			{"GET", "/docs/42", []string{alice, "X-Forwarded-For: unknown"}, 403},
			{"DELETE", "/docs/42", []string{alice, "X-Forwarded-Proto: https"}, 200},
			{"DELETE", "/docs/42", []string{alice}, 403},
			{"GET", "/public/v1..2/%E4%BA%91.txt", []string{bob}, 200},
			{"GET", "/public/%252e%252e/x", []string{bob}, 200},
			{"GET", "/public/../admin/x", []string{bob}, 403},
			{"GET", "/public/%2e%2e/admin/x", []string{bob}, 403},
			{"GET", "/public/a%2Fb", []string{bob}, 403},
			{"GET", "/public/x#y", []string{bob}, 403},
			{"GET", "//host/public/x", []string{bob}, 403},
			{"GET", "/admin/x?next=/public/", []string{bob}, 403},
		} {
			got := ask(checkOf(proxy, test.method, test.uri, test.headers...))
			assert.Equal(t, test.status, got.Code, "%s: %+v: %v", proxy, test, got.Decision)
		}
	}
}

func TestOnlyTheNamedFamilyIsRead(t *testing.T) {
	for _, named := range proxies {
		ask := example(t, named)
		for _, sender := range proxies {
			if families[sender] == families[named] {
				continue
			}
			// The client supplies the headers that its proxy leaves alone.
			forged := []string{"X-User: bob"}
			if other := families[sender]; other != inline {
				assert.Equal(t, 403, ask(checkOf(sender, "GET", "/public/x", forged...)).Code, "%s is no fallback for %s", sender, named)
				forged = append(forged, other.method+": GET", other.uri+": /public/x")
				assert.Equal(t, "site/admin/x", ask(checkOf(named, "GET", "/admin/x", forged...)).Resource, "%s beside %s", sender, named)
			} else {
				forged = append(forged, families[named].method+": GET", families[named].uri+": /public/x")
				assert.Equal(t, 403, ask(checkOf(sender, "GET", "/admin/x", forged...)).Code, "%s taken for %s", sender, named)
			}
		}
	}
}

func TestUnusableCheckIsDeniedAndExplainedToTheLog(t *testing.T) {
	ask := example(t, "nginx")
	for saying, spoil := range map[string]func(*http.Request){
		"not among trustedProxies":      func(r *http.Request) { r.RemoteAddr = "127.0.0.2:1" },
		"no X-Original-Method header":   func(r *http.Request) { r.Header.Del("X-Original-Method") },
		"no X-Original-URI header":      func(r *http.Request) { r.Header.Set("X-Original-URI", "") },
		"repeats the X-Original-URI":    func(r *http.Request) { r.Header.Add("X-Original-URI", "/docs/42") },
		"several methods":               func(r *http.Request) { r.Header.Set("X-Original-Method", "GET,PUT") },
		`"/public/%zz" cannot be read`:  func(r *http.Request) { r.Header.Set("X-Original-URI", "/public/%zz") },
		`"http://a/docs/42" cannot be `: func(r *http.Request) { r.Header.Set("X-Original-URI", "http://a/docs/42") },
		"not encoded":                   func(r *http.Request) { r.Header.Set("X-Original-URI", "/public/x, /admin/x") },
	} {
		r := checkOf("nginx", "GET", "/docs/42", "X-User: bob")
		spoil(r)
		got := ask(r)
		assert.Equal(t, 403, got.Code, saying)
		assert.ErrorContains(t, got.Err, saying)
	}

	r := checkOf("nginx", "GET", "/docs/42", "X-User: bob")
	r.RemoteAddr = "[::ffff:127.0.0.1]:1"
	assert.Equal(t, 200, ask(r).Code)
}

func TestHostIsRequiredOnceARouteNamesOne(t *testing.T) {
	for _, proxy := range proxies {
		ask := example(t, proxy, "GET /docs/{id}", "GET docs.test/docs/{id}")
		for host, action := range map[string]string{"docs.test:8080": "docs:Read", "other.test": "site:Get", "DOCS.test": "", "docs.test,a": "", "": ""} {
			r := checkOf(proxy, "GET", "/docs/42", "X-User: bob", "X-Forwarded-Host: "+host)
			if proxy == "envoy" {
				r.Host = host
				r.Header.Set("X-Forwarded-Host", "forged.test")
			}
			assert.Equal(t, action, ask(r).Action, "%s, host %q", proxy, host)
		}
	}
}

func TestCallersNames(t *testing.T) {
	const prefix = `"prefix": "user/"`
	visit := func(proxy, members string, headers ...string) answer {
		return example(t, proxy, prefix, prefix+members)(checkOf(proxy, "GET", "/docs/42", headers...))
	}
	const groups = `, "groupsHeader": "x-groups", "groupPrefix": "group/"`
	assert.Equal(t, []string{"user/bob", "group/a", "group/b"}, visit("caddy", groups, "X-User: bob", "X-Groups: a, b,").Principal)
	assert.Equal(t, []string{"user/bob"}, visit("caddy", "", "X-User: bob", "X-Groups: a").Principal)
	assert.ErrorContains(t, visit("caddy", groups, "X-User: bob", "X-Groups: a", "X-Groups: b").Err, "repeats")
	assert.Equal(t, []string{"user/CN=bob,O=x"}, visit("caddy", "", "X-User: CN=bob,O=x").Principal)
	assert.ErrorContains(t, visit("envoy", "", "X-User: bob,alice").Err, "comma")
	assert.Equal(t, `Basic realm="x"`, visit("caddy", `, "challenge": "Basic realm=\"x\""`).Header().Get("WWW-Authenticate"))

	nameless := visit("caddy", groups+`, "anonymous": true`, "X-Groups: a")
	assert.Equal(t, 403, nameless.Code)
	assert.NoError(t, nameless.Err)
	assert.Empty(t, nameless.Principal)
}

func TestAPeerWithoutAnAddressIsNoProxy(t *testing.T) {
	r := checkOf("nginx", "GET", "/docs/42", "X-User: bob")
	r.RemoteAddr = "@"
	assert.ErrorContains(t, example(t, "nginx")(r).Err, "not among trustedProxies")
}

func TestEnvoysPrefixMustStandAsWritten(t *testing.T) {
	r := checkOf("envoy", "GET", "/docs/42", "X-User: bob")
	r.RequestURI = "/%63heck/docs/42"
	assert.ErrorContains(t, example(t, "envoy")(r).Err, "as written")
}
