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
)

// costly returns middleware for a user with a policy, and a bucket with one.
func costly(t testing.TB) http.Handler {
	const home = `'Resource': 'arn:aws:s3:::b-1/2024/*'`
	s := newServer(t, "s3", allow+`'Action': ['s3:GetObject', 's3:DeleteObject'], `+home+` | `+
		allow+`'Action': 's3:ListBucket', 'Resource': 'arn:aws:s3:::b-1', 'Condition': {'StringLike': {'s3:prefix': '2024/*'}}`)
	s.setPolicy("b-1", allow+`'Principal': {'AWS': '111122223333'}, `+reads+` | `+
		deny+everyone+`'Action': 's3:*', `+objects+`, 'Condition': {'NotIpAddress': {'aws:SourceIp': '192.0.2.0/24'}}`)
	s.handler = func(http.ResponseWriter, *http.Request) {}
	return s.guarded()
}

// getObject returns a function that parses a GetObject of AWS's SDK, and one that has it judged.
func getObject(t testing.TB) (parseIt, judge func()) {
	all := cases[requestCase](t, "requests.jsonl")
	c := all[slices.IndexFunc(all, func(c requestCase) bool { return c.Name == "s3/aws-sdk/HeadObject" })]
	text := strings.NewReplacer("HEAD /2024/cat.jpg", "GET /2024/cat.jpg?x-id=GetObject", "photos."+c.Endpoint, "b-1.store.test").
		Replace(c.HTTP)
	r, err := parse(text)
	require.NoError(t, err)
	r.RemoteAddr = "192.0.2.7:1234"

	source, buffer, handler := new(strings.Reader), bufio.NewReader(nil), costly(t)
	parseIt = func() {
		source.Reset(text)
		buffer.Reset(source)
		_, _ = http.ReadRequest(buffer)
	}
	return parseIt, func() { handler.ServeHTTP(nil, r) } // a refusal would panic
}

func TestAllocationsOfAGetObject(t *testing.T) {
	_, judge := getObject(t)
	assert.LessOrEqual(t, testing.AllocsPerRun(100, judge), 9.0)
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
	parseIt, judge := getObject(b)
	reportRatio(b, "x-ReadRequest", 100, judge, parseIt)
}

func BenchmarkBatchOf1000(b *testing.B) {
	handler := costly(b)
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
