//go:build !race

package objectstore_test

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

const bucketsPolicy = allow + `'Principal': {'AWS': '111122223333'}, ` + reads + ` | ` +
	deny + everyone + `'Action': 's3:*', ` + objects + `, 'Condition': {'NotIpAddress': {'aws:SourceIp': '192.0.2.0/24'}}`

// costly returns a server for a user with a policy, and a bucket with one.
func costly(t testing.TB) *server {
	const home = `'Resource': 'arn:aws:s3:::b-1/2024/*'`
	s := newServer(t, "s3", allow+`'Action': ['s3:GetObject', 's3:DeleteObject'], `+home+` | `+
		allow+`'Action': 's3:ListBucket', 'Resource': 'arn:aws:s3:::b-1', 'Condition': {'StringLike': {'s3:prefix': '2024/*'}}`)
	s.setPolicy("b-1", bucketsPolicy)
	s.handler = func(http.ResponseWriter, *http.Request) {}
	return s
}

// getObject returns a GetObject of AWS's SDK, and a function that parses its text.
func getObject(t testing.TB) (r *http.Request, parseIt func()) {
	all := cases[requestCase](t, "requests.jsonl")
	c := all[slices.IndexFunc(all, func(c requestCase) bool { return c.Name == "s3/aws-sdk/HeadObject" })]
	text := strings.Replace(c.HTTP, "HEAD /2024/cat.jpg", "GET /2024/cat.jpg?x-id=GetObject", 1)
	text = strings.Replace(text, "photos."+c.Endpoint, "b-1.store.test", 1)
	r, err := parse(text)
	require.NoError(t, err)
	r.RemoteAddr = "192.0.2.7:1234"

	source, buffer := new(strings.Reader), bufio.NewReader(nil)
	return r, func() {
		source.Reset(text)
		buffer.Reset(source)
		_, _ = http.ReadRequest(buffer)
	}
}

// judges has the two ways to read and judge a request.
func judges(t testing.TB, r *http.Request) map[string]func() {
	s := costly(t)
	handler := s.guarded()
	layers := verdict.Layers{Identity: s.caller.Policies.(*verdict.Set), Resource: s.compile(bucketsPolicy), SameAccount: true}
	return map[string]func(){
		"middleware": func() { handler.ServeHTTP(nil, r) }, // a refusal would panic
		"Read": func() {
			call, _ := s.Endpoint.Read(r)
			q := call.Needs[0].Request
			q.Principal, q.Context["aws:SourceIp"] = s.caller.Names, "192.0.2.7"
			if !layers.Evaluate(q).Allowed() {
				t.Fatal("denied")
			}
		},
	}
}

func TestAllocationsOfAGetObject(t *testing.T) {
	r, _ := getObject(t)
	for name, judge := range judges(t, r) {
		assert.LessOrEqual(t, testing.AllocsPerRun(100, judge), 8.0, name)
	}
}

// reportRatio runs two functions in turns, so that both meet the same noise.
func reportRatio(b *testing.B, unit string, turn int, work, base func()) {
	var spent [2]time.Duration
	for b.Loop() {
		for i, f := range []func(){work, base} {
			start := time.Now()
			for range turn {
				f()
			}
			spent[i] += time.Since(start)
		}
	}
	b.ReportMetric(float64(spent[0])/float64(spent[1]), unit)
	b.ReportMetric(float64(spent[0])/float64(b.N*turn), "ns/op")
}

func BenchmarkGetObject(b *testing.B) {
	r, parseIt := getObject(b)
	for name, judge := range judges(b, r) {
		b.Run(name, func(b *testing.B) { reportRatio(b, "x-ReadRequest", 100, judge, parseIt) })
	}
}

func BenchmarkBatchOf1000(b *testing.B) {
	handler := costly(b).guarded()
	batchOf := func(n int) func() {
		keys := make([]string, n)
		for i := range keys {
			keys[i] = fmt.Sprintf("2024/%04d.jpg", i)
		}
		r, body := request(b, "POST /?delete"), deletion(keys...)
		return func() {
			r.Body = io.NopCloser(strings.NewReader(body))
			handler.ServeHTTP(nil, r)
		}
	}
	reportRatio(b, "x-100-keys", 5, batchOf(1000), batchOf(100))
}
