package gateway_test

import (
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

// A spy shows each request to a function, and leaves the decision to a set.
type spy struct {
	*verdict.Set
	see func(verdict.Request)
}

func (s spy) Evaluate(q verdict.Request) verdict.Decision {
	s.see(q)
	return s.Set.Evaluate(q)
}

func TestKeysThatTheUserHasSeenAreNeverReused(t *testing.T) {
	var kept []verdict.Context
	keep := func(q verdict.Request) { kept = append(kept, q.Context) }
	set := compile(t, aws(allowAll))
	choose := func(_ *http.Request, q verdict.Request) (verdict.Evaluator, error) { keep(q); return set, nil }
	for name, c := range map[string]gateway.Config{
		"FromContext":  {Evaluator: set},
		"Evaluator":    {Evaluator: spy{set, keep}},
		"Shadow":       {Evaluator: set, Shadow: spy{set, keep}},
		"EvaluatorFor": {EvaluatorFor: choose},
		"ShadowFor":    {Evaluator: set, ShadowFor: choose},
		"OnDecision":   {Evaluator: set, OnDecision: func(_ *http.Request, x gateway.Result) { keep(x.Request) }},
		"Refuse":       {Evaluator: compile(t), Refuse: func(_ http.ResponseWriter, _ *http.Request, x gateway.Result) { keep(x.Request) }},
	} {
		kept, c.Routes, c.Now = nil, everyPath, func() time.Time { return noon }
		guard, err := gateway.New(c)
		require.NoError(t, err)
		handler := guard(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			if x, _ := gateway.FromContext(r.Context()); name == "FromContext" {
				keep(x.Request)
			}
		}))
		var want []verdict.Context
		for _, peer := range []string{"192.0.2.1:1", "192.0.2.2:1", "@"} {
			handler.ServeHTTP(httptest.NewRecorder(), from(t, peer))
			want = append(want, send(t, gateway.Config{Evaluator: set, Routes: everyPath, Now: c.Now}, from(t, peer)).Request.Context)
		}
		assert.Equal(t, want, kept, name)
	}
}

func TestNoRequestIsJudgedByAnothersKeys(t *testing.T) {
	set := compile(t, aws(`{"Effect": "Allow", "Action": "*", "Resource": "*",
		"Condition": {"IpAddress": {"aws:SourceIp": "192.0.2.0"}, "Null": {"mfa": "true"}}}`))
	guarded := func(c gateway.Config) http.Handler {
		c.Evaluator, c.Routes = set, everyPath
		guard, err := gateway.New(c)
		require.NoError(t, err)
		return guard(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	}
	bare := guarded(gateway.Config{})
	withKey := guarded(gateway.Config{Context: func(*http.Request) (verdict.Context, error) { return verdict.Context{"mfa": true}, nil }})
	var wg sync.WaitGroup
	for range 4 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for i := range 300 {
				w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/x", nil)
				r.RemoteAddr = []string{"192.0.2.0:1", "@", "192.0.2.1:1"}[i%3]
				withKey.ServeHTTP(httptest.NewRecorder(), r)
				bare.ServeHTTP(w, r)
				assert.Equal(t, i%3 == 0, w.Code == http.StatusOK, r.RemoteAddr)
			}
		}()
	}
	wg.Wait()
}
