package objectstore_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/objectstore"
)

const anything = allow + `'Action': '*', 'Resource': '*'`

// A server has the bucket b-1 of the account acme, and c-2 of globex.
type server struct {
	objectstore.Config
	t       testing.TB
	caller  objectstore.Caller
	buckets map[string]objectstore.Bucket
	handler http.HandlerFunc
}

func newServer(t testing.TB, store, callersPolicy string) *server {
	s := &server{t: t, buckets: map[string]objectstore.Bucket{"b-1": {Owner: "acme"}, "c-2": {Owner: "globex"}}}
	s.Endpoint = endpoints[store]
	s.Caller = func(*http.Request, *objectstore.Call) (objectstore.Caller, error) { return s.caller, nil }
	s.Bucket = func(_ *http.Request, name string) (objectstore.Bucket, error) {
		if bucket, ok := s.buckets[name]; ok {
			return bucket, nil
		}
		return objectstore.Bucket{}, objectstore.ErrNoBucket
	}
	s.handler = func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(served) }
	if callersPolicy != "" {
		s.caller = objectstore.Caller{Names: []string{"al"}, Account: "acme", Policies: s.compile(callersPolicy)}
	}
	return s
}

const served, denied = http.StatusAccepted, http.StatusForbidden

func (s *server) parse(statements string) *verdict.Policy {
	policy, err := verdict.Parse(document(s.Endpoint.Store, statements))
	require.NoError(s.t, err)
	return policy
}

func (s *server) compile(statements string) *verdict.Set {
	set, err := verdict.Compile([]*verdict.Policy{s.parse(statements)})
	require.NoError(s.t, err)
	return set
}

func (s *server) setPolicy(name, statements string) {
	bucket, err := objectstore.NewBucket(s.buckets[name].Owner, s.parse(statements))
	require.NoError(s.t, err)
	s.buckets[name] = bucket
}

func (s *server) guarded() http.Handler {
	guard, err := objectstore.New(s.Config)
	require.NoError(s.t, err)
	return guard(s.handler)
}

func (s *server) send(short string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	s.guarded().ServeHTTP(w, request(s.t, short))
	return w
}

func (s *server) expect(status int, short string) {
	s.t.Helper()
	w := s.send(short)
	assert.Equal(s.t, status, w.Code, "%s\n%s", short, w.Body)
}

func TestEachNeedAnswersToItsOwnBucket(t *testing.T) {
	const copies = "PUT /k|X-Amz-Copy-Source: c-2/k"
	s := newServer(t, "s3", anything)
	directory, err := account.Compile(&account.Account{
		Dialect: verdict.AWS, ID: "acme", Policies: map[string]*verdict.Policy{"all": s.parse(anything)},
		Users: map[string]account.User{"al": {Policies: []string{"all"}}},
	})
	require.NoError(t, err)
	layers := verdict.Layers{Identity: s.compile(anything), SameAccount: true}
	for _, policies := range []verdict.Evaluator{layers.Identity, layers, &layers, directory.Caller("user/al")} {
		s := newServer(t, "s3", anything)
		s.caller.Policies = policies
		s.expect(served, "GET /k")
		s.expect(served, "GET /|Host: store.test")
		s.expect(served, "PUT /new|Host: store.test")
		s.expect(denied, "PUT /c-2|Host: store.test")
		s.expect(http.StatusNotFound, "GET /new/k|Host: store.test")
		s.expect(denied, copies)
		s.setPolicy("b-1", allow+everyone+`'Action': '*', 'Resource': '*'`)
		s.expect(denied, copies)
		s.setPolicy("c-2", allow+`'Principal': {'AWS': ['al', 'acme/user/al']}, 'Action': 's3:GetObject', 'Resource': '*'`)
		s.expect(served, copies)

		s.setPolicy("b-1", deny+everyone+`'Action': 's3:PutObjectAcl', 'Resource': '*' | `+
			deny+everyone+reads+`, 'Condition': {'StringEquals': {'aws:ResourceAccount': 'acme'}}`)
		s.expect(served, "PUT /k")
		s.expect(denied, "PUT /k|X-Amz-Acl: private")
		s.expect(denied, "GET /k")
	}
}

type ownEvaluator struct{ *verdict.Set }

func TestWhatTheServerLeavesOutDenies(t *testing.T) {
	for name, change := range map[string]func(*server){
		"owner":     func(s *server) { s.buckets["b-1"] = objectstore.Bucket{} },
		"account":   func(s *server) { s.caller.Account = "" },
		"set":       func(s *server) { s.caller.Policies = (*verdict.Set)(nil) },
		"layers":    func(s *server) { s.caller.Policies = (*verdict.Layers)(nil) },
		"evaluator": func(s *server) { s.caller.Policies = ownEvaluator{s.compile(anything)} },
		"own key":   func(s *server) { s.caller.Context = verdict.Context{"AWS:sourceip": "10.0.0.1"} },
	} {
		s := newServer(t, "s3", anything)
		s.setPolicy("b-1", allow+everyone+reads)
		var cause error
		s.OnDecision = func(_ *http.Request, result gateway.Result) { cause = result.Decision.Err }
		change(s)
		s.expect(denied, "GET /k")
		assert.Error(t, cause, name)
	}
}

func TestNamesHaveTheBucketsRegionAndOwner(t *testing.T) {
	s := newServer(t, "oss", anything+` | `+deny+`'Action': 'oss:GetObject', 'Resource': 'acs:oss:r:acme:b-1/*'`)
	s.Endpoint.Account = ""
	s.expect(served, "PUT /k")
	s.expect(denied, "GET /k")

	s = newServer(t, "cos", anything)
	s.expect(served, "PUT /k|X-Cos-Copy-Source: b-1.cos.r.myqcloud.com/k")
	s.expect(http.StatusBadRequest, "PUT /k|X-Cos-Copy-Source: b-1.cos.other.myqcloud.com/k")
}

func TestNoFormOfDenyIsSkippedForAKeyNotYetFetched(t *testing.T) {
	const tag, onAll = "s3:ExistingObjectTag/a.b", `'Resource': '*', 'Condition': `
	for _, rest := range []string{
		onAll + `{'Null': {'` + tag + `': 'false'}}`,
		onAll + `{'ForAnyValue:StringLike': {'` + strings.ToUpper(tag) + `': 'k*'}}`,
		onAll + `{'StringEquals': {'aws:Referer': '${` + tag + `}'}}`,
		onAll + `{'StringEquals': {'aws:Referer': '${` + tag + `, \u0027other\u0027}'}}`,
		onAll + `{'StringEquals': {'` + tag + `': 'k', 's3:ResourceAccount': 'acme'}, 'Null': {'aws:EpochTime': 'false'}}`,
		`'Resource': 'arn:aws:s3:::b-1/${` + tag + `}'`,
	} {
		for _, copies := range []int{1, 100} { // many statements are indexed
			s := newServer(t, "s3", anything)
			denies := strings.Repeat(deny+everyone+`'Action': 's3:GetObject', `+rest+` | `, copies)
			s.setPolicy("b-1", denies+allow+everyone+reads)
			s.expect(served, "GET /k|Referer: k")
			s.Keys = map[string]func(*http.Request, objectstore.Need) (verdict.Context, error){
				"s3:ExistingObjectTag/": func(*http.Request, objectstore.Need) (verdict.Context, error) {
					return verdict.Context{tag: "k"}, nil
				},
			}
			s.expect(denied, "GET /k|Referer: k")
		}
	}
}

func TestOSSDeniesInItsOwnWords(t *testing.T) {
	assert.Contains(t, newServer(t, "oss", "").send("GET /k").Body.String(), "<Message>You have no right to access")
}

func TestKeysAreFetchedOnlyIfAPolicyAsks(t *testing.T) {
	for store, prefix := range map[string]string{"s3": "s3:ExistingObjectTag/", "oss": "oss:ExistingObjectTag/"} {
		s := newServer(t, store, anything)
		s.setPolicy("b-1", deny+everyone+`'Action': '*:GetObject', 'Resource': '*',
			'Condition': {'StringEquals': {'`+prefix+`Class': 'secret'}}`)
		var fetched []string
		s.Keys = map[string]func(*http.Request, objectstore.Need) (verdict.Context, error){
			prefix: func(_ *http.Request, need objectstore.Need) (verdict.Context, error) {
				fetched = append(fetched, need.Key)
				switch need.Key {
				case "down":
					return nil, gateway.ErrUnavailable
				case "stray":
					return verdict.Context{"other": "x"}, nil
				case "untagged":
					return nil, nil
				}
				return verdict.Context{prefix + "Class": need.Key}, nil
			},
		}
		s.expect(served, "PUT /secret")
		s.expect(served, "GET /open")
		s.expect(served, "GET /untagged")
		s.expect(denied, "GET /secret")
		s.expect(denied, "PUT /k|X-"+map[string]string{"s3": "Amz", "oss": "Oss"}[store]+"-Copy-Source: /b-1/secret")
		s.expect(denied, "GET /stray")
		s.expect(http.StatusServiceUnavailable, "GET /down")
		assert.Equal(t, []string{"open", "untagged", "secret", "secret", "stray", "down"}, fetched)
	}
}

func TestNoDenyIsSkippedForAKeyThatIsPutOff(t *testing.T) {
	var many []string // enough for the index to split on the key
	for i := range 200 {
		many = append(many, fmt.Sprintf(deny+reads+`, 'Condition': {'StringEquals': {'x:a': '%d'}}`, i))
	}
	for _, statements := range []string{
		strings.Join(many, " | "),
		deny + reads + `, 'Condition': {'StringEquals': {'X:A': '7', 'x:b/c': 'k'}}`,
		deny + reads + `, 'Condition': {'Null': {'x:a': 'false'}}`,
		deny + `'Action': '*', 'Resource': 'arn:aws:s3:::b-1/${x:b/c}'`,
		deny + reads + `, 'Condition': {'DateGreaterThan': {'aws:CurrentTime': '2020-01-01T00:00:00Z'}}`,
		deny + reads + `, 'Condition': {'IpAddress': {'aws:SourceIp': '203.0.113.9'}, 'Bool': {'aws:SecureTransport': 'true'}}`,
	} {
		s := newServer(t, "s3", anything+" | "+statements)
		s.TrustedProxies = []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}
		give := func(key, value string) func(*http.Request, objectstore.Need) (verdict.Context, error) {
			return func(*http.Request, objectstore.Need) (verdict.Context, error) {
				return verdict.Context{key: value}, nil
			}
		}
		s.Keys = map[string]func(*http.Request, objectstore.Need) (verdict.Context, error){
			"x:a": give("x:a", "7"), "x:b/": give("x:b/c", "k"),
		}
		var got verdict.Decision
		s.OnDecision = func(_ *http.Request, result gateway.Result) { got = result.Decision }
		s.expect(denied, "GET /k|X-Forwarded-For: 203.0.113.9|X-Forwarded-Proto: https")
		assert.Equal(t, verdict.ExplicitDeny, got.Outcome, "%.200s", statements)
		assert.NoError(t, got.Err)
	}
}

func TestRetentionHasItsRemainingDays(t *testing.T) {
	s := newServer(t, "s3", anything+" | "+deny+`'Action': '*', 'Resource': '*',
		'Condition': {'NumericGreaterThan': {'s3:object-lock-remaining-retention-days': '10'}}`)
	s.Now = func() time.Time { return time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC) }
	const until = "PUT /k|X-Amz-Object-Lock-Retain-Until-Date: "
	s.expect(served, until+"2030-01-11T00:00:00Z")
	s.expect(denied, until+"2030-01-11T00:00:01Z")
	s.expect(denied, until+"soon")
}

func deletion(keys ...string) string {
	return "<Delete><Object><Key>" + strings.Join(keys, "</Key></Object><Object><Key>") + "</Key></Object></Delete>"
}

func TestABatchGetsAnAnswerForEachKey(t *testing.T) {
	const keepsX = anything + " | " + deny + `'Action': '*', 'Resource': '*/x*'`
	s := newServer(t, "s3", keepsX)
	s.handler = func(w http.ResponseWriter, r *http.Request) {
		call, _ := objectstore.FromContext(r.Context())
		assert.Equal(t, []objectstore.Object{{Bucket: "b-1", Key: "a"}, {Bucket: "b-1", Key: "b"}}, call.Objects)
		assert.Equal(t, deletion("a", "b"), bodyOf(r))
		assert.Empty(t, r.Header.Get("X-Amz-Checksum-Crc32"))
		_, _ = io.WriteString(w, `<DeleteResult xmlns="n"><Deleted><Key>a</Key></Deleted></DeleteResult>`)
	}
	refusal := func(key string) string {
		return "<Error><Key>" + key + "</Key><Code>AccessDenied</Code><Message>Access Denied</Message></Error>"
	}
	w := s.send("POST /?delete|X-Amz-Checksum-Crc32: 1||" + deletion("x&lt;", "a", "x2", "b"))
	assert.Equal(t, http.StatusOK, w.Code)
	assert.Contains(t, w.Body.String(),
		"<DeleteResult><Deleted><Key>a</Key></Deleted>"+refusal("x&lt;")+refusal("x2")+"</DeleteResult>")
	assert.Contains(t, s.send("POST /?delete||"+deletion("x")).Body.String(), "<DeleteResult>"+refusal("x")+"</DeleteResult>")

	s.handler = func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) }
	s.expect(http.StatusBadGateway, "POST /?delete||"+deletion("x", "a"))
	s.handler = func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "done") }
	s.expect(http.StatusInternalServerError, "POST /?delete||"+deletion("x", "a"))

	quiet := strings.Replace(deletion("x", "a"), "<Object>", "<Quiet>true</Quiet><Object>", 1)
	newServer(t, "oss", keepsX).expect(denied, "POST /?delete||"+quiet)
}

func TestPublicAccessCanBeBlocked(t *testing.T) {
	for store, anyone := range map[string]string{
		"s3": everyone, "oss": everyone, "cos": `'Principal': {'qcs': 'qcs::cam::anyone:anyone'}, `,
	} {
		s := newServer(t, store, "")
		s.expect(denied, "GET /k")
		s.setPolicy("b-1", allow+anyone+`'Action': '*', 'Resource': '*'`)
		s.expect(served, "GET /k")
		s.blockPublic()
		s.expect(denied, "GET /k")
	}

	s := newServer(t, "s3", anything)
	public := allow + everyone + reads + " | " + deny + everyone + `'Action': 's3:PutObject', ` + objects
	puts := "PUT /?policy||" + string(document(objectstore.S3, public))
	s.setPolicy("b-1", public)
	s.expect(served, puts)
	s.blockPublic()
	s.expect(denied, puts)
	s.expect(denied, "PUT /k")
	s.expect(served, "GET /k")
	s.expect(served, "PUT /?policy||"+string(document(objectstore.S3, deny+everyone+reads)))
	assert.Contains(t, s.send("PUT /?policy||{}").Body.String(), "<Code>MalformedPolicy</Code>")
}

func (s *server) blockPublic() {
	bucket := s.buckets["b-1"]
	bucket.BlockPublic = true
	s.buckets["b-1"] = bucket
}

func TestErrorsAreEachStoresOwn(t *testing.T) {
	const start = "<Error><Code>Odd</Code><Message>&lt;a&gt;&amp;</Message>"
	for store, want := range map[string]string{
		"s3":  "<RequestId>ID</RequestId><HostId>ID</HostId>",
		"oss": "<RequestId>ID</RequestId><HostId>b-1.store.test</HostId><EC>1</EC>",
		"cos": "<Resource>b-1.store.test/&lt;k</Resource><RequestId>ID</RequestId><TraceId>ID</TraceId>",
	} {
		s := newServer(t, store, "")
		s.Caller = func(*http.Request, *objectstore.Call) (objectstore.Caller, error) {
			return s.caller, &objectstore.Error{Status: denied, Code: "Odd", EC: "1", Message: "<a>&", Err: io.EOF}
		}
		w := s.send("GET /%3Ck")
		id := w.Header().Get("X-" + strings.Replace(store, "s3", "amz", 1) + "-Request-Id")
		assert.Contains(t, w.Body.String(), start+strings.ReplaceAll(want, "ID", id)+"</Error>")
		assert.Empty(t, s.send("HEAD /k").Body.String())

		s.Caller = func(*http.Request, *objectstore.Call) (objectstore.Caller, error) {
			return s.caller, errors.New("secret")
		}
		assert.NotContains(t, s.send("GET /k").Body.String(), "secret")
	}
}

func TestATrialIsLoggedAndChangesNoAnswer(t *testing.T) {
	var log bytes.Buffer
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&log, nil)))

	s := newServer(t, "s3", allow+reads)
	s.Shadow = func(
		_ *http.Request, need objectstore.Need, c objectstore.Caller, b objectstore.Bucket,
	) (objectstore.Caller, objectstore.Bucket, error) {
		if need.Key == "panic" {
			panic("oh")
		}
		c.Policies = s.compile(anything)
		return c, b, nil
	}
	s.expect(served, "GET /k")
	assert.Empty(t, log.String())
	s.expect(denied, "PUT /k")
	assert.Contains(t, log.String(), "the shadow disagrees")
	s.expect(served, "GET /panic")
	assert.Contains(t, log.String(), "the shadow panicked")

	s.ReportOnly = true
	s.expect(served, "PUT /k")
	s.expect(served, "GET /k?frob")
	s.expect(served, "POST /?delete||"+deletion("k"))
	assert.Equal(t, 3, strings.Count(log.String(), "would be refused"))
}

func TestABadConfigIsRefused(t *testing.T) {
	none := func(*http.Request, objectstore.Need) (verdict.Context, error) { return nil, nil }
	for want, change := range map[string]func(*server){
		"unknown store":     func(s *server) { s.Endpoint.Store = "" },
		"Caller and Bucket": func(s *server) { s.Bucket = nil },
		"middleware's to set": func(s *server) {
			s.Keys = map[string]func(*http.Request, objectstore.Need) (verdict.Context, error){"aws:sourceip": none}
		},
	} {
		s := newServer(t, "s3", "")
		change(s)
		_, err := objectstore.New(s.Config)
		assert.ErrorContains(t, err, want)
	}
}
