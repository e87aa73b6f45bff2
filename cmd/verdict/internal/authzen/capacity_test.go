package authzen

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

func tenantOf(r *http.Request) string { return r.Header.Get("Tenant") }

func apiOf(live verdict.Evaluator) API {
	return API{
		Policies: func(*http.Request) Policies { return Policies{Live: live} },
		Capacity: NewCapacity(tenantOf),
		Record:   func(*http.Request, gateway.Result) {},
	}
}

func send(api API, r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	map[string]http.HandlerFunc{
		EvaluationPath: api.Evaluation, EvaluationsPath: api.Evaluations, SearchActionPath: api.SearchAction,
	}[r.URL.Path](w, r)
	return w
}

// onDecision denies everything, and runs at each decision.
type onDecision func(verdict.Request)

func (f onDecision) Evaluate(r verdict.Request) verdict.Decision {
	f(r)
	return verdict.Decision{}
}

var longCalls = map[string]string{
	EvaluationsPath:  object(who, does, yes, items(strings.Fields(strings.Repeat("{} ", MaxBatch))...)),
	SearchActionPath: object(who, `"resource": {"type": "doc", "id": "*"}`),
}

func TestWorkEndsWithTheRequest(t *testing.T) {
	for path, body := range longCalls {
		ctx, leave := context.WithCancel(t.Context())
		decisions := 0
		api := apiOf(onDecision(func(verdict.Request) {
			if decisions++; decisions == 5 {
				leave()
			}
		}))
		assert.Equal(t, http.StatusServiceUnavailable, send(api, posting(path, body).WithContext(ctx)).Code, path)
		assert.Equal(t, 5, decisions, path)
		leave()
	}
}

func TestWorkEndsAtItsTimeLimit(t *testing.T) {
	for path, body := range longCalls {
		decisions := 0
		api := apiOf(onDecision(func(verdict.Request) { decisions++ }))
		api.Capacity.maxWork = 0
		w := send(api, posting(path, body))
		assert.Equal(t, http.StatusServiceUnavailable, w.Code, path)
		assert.Contains(t, w.Body.String(), "limit on time")
		assert.LessOrEqual(t, decisions, 1, path)
	}
}

// A crowd holds calls about the resource "no" in the middle of their decisions.
type crowd struct {
	API
	t        *testing.T
	entered  chan struct{}
	release  func()
	finished sync.WaitGroup
}

func newCrowd(t *testing.T) *crowd {
	released := make(chan struct{})
	c := &crowd{t: t, entered: make(chan struct{}), release: sync.OnceFunc(func() { close(released) })}
	c.API = apiOf(onDecision(func(r verdict.Request) {
		if r.Resource == "no" {
			c.entered <- struct{}{}
			<-released
		}
	}))
	c.Capacity.maxWait = time.Millisecond
	t.Cleanup(c.disperse)
	return c
}

func (c *crowd) disperse() {
	c.release()
	c.finished.Wait()
}

func (c *crowd) call(tenant string, members ...string) *httptest.ResponseRecorder {
	r := posting(EvaluationsPath, object(append(members, who, does)...))
	r.Header.Set("Tenant", tenant)
	w := send(c.API, r)
	unread, _ := io.ReadAll(r.Body)
	assert.Empty(c.t, unread)
	return w
}

func (c *crowd) hold(count int, tenant string, members ...string) {
	for range count {
		refused := make(chan string, 1)
		c.finished.Add(1)
		go func() {
			defer c.finished.Done()
			refused <- c.call(tenant, append([]string{no}, members...)...).Body.String()
		}()
		select {
		case <-c.entered:
		case answer := <-refused:
			require.FailNow(c.t, "a call within the limit was not decided", answer)
		}
	}
}

var longText = `"context": {"a": "` + strings.Repeat("x", 2*LargeCall) + `"}`

func TestLargeCallsAreLimitedAndSmallOnesGoOn(t *testing.T) {
	var members []string
	for i := range 100 {
		members = append(members, fmt.Sprintf(`"%d": 1`, i))
	}
	dotted := `"context": {"` + strings.Repeat("x", 1000) + `": ` + object(members...) + `}`
	require.Less(t, len(dotted), LargeCall/10)

	c := newCrowd(t)
	c.hold(cap(c.Capacity.large.all), "", longText)
	for name, large := range map[string]string{
		"as sent": longText, "written out": dotted, "in a batch": items(`{}`, object(dotted)),
	} {
		w := c.call("", yes, large)
		assert.Equal(t, http.StatusServiceUnavailable, w.Code, name)
		assert.Equal(t, "1", w.Header().Get("Retry-After"), name)
	}
	assert.Equal(t, http.StatusOK, c.call("", yes).Code)

	c.disperse()
	assert.Equal(t, http.StatusOK, c.call("", yes, longText).Code)
	assert.Equal(t, http.StatusBadRequest, c.call("", longText).Code)
	assert.Empty(t, c.Capacity.large.all)
	assert.Empty(t, c.Capacity.calls.all)
}

func TestACallPastTheLimitWaitsForRoom(t *testing.T) {
	c := newCrowd(t)
	c.hold(MaxCalls, "")
	assert.Equal(t, http.StatusServiceUnavailable, c.call("", yes).Code)

	c.Capacity.maxWait = time.Minute
	time.AfterFunc(10*time.Millisecond, c.release)
	assert.Equal(t, http.StatusOK, c.call("", yes).Code)
}

func TestOneTenantLeavesRoomForOthers(t *testing.T) {
	for _, kind := range []string{"small", "large"} {
		c := newCrowd(t)
		limit, member := c.Capacity.calls, `"context": {}`
		if kind == "large" {
			limit, member = c.Capacity.large, longText
		}
		other := "other"
		for limit.shareOf(other) == limit.shareOf("greedy") {
			other += "'"
		}
		c.hold(cap(limit.all)/2, "greedy", member)
		assert.Equal(t, http.StatusServiceUnavailable, c.call("greedy", yes, member).Code, kind)
		assert.Equal(t, http.StatusOK, c.call(other, yes, member).Code, kind)
	}
}
