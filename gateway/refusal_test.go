package gateway_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

func TestTheServicesOwnFaultIsA503(t *testing.T) {
	for _, fault := range []error{fmt.Errorf("secret: %w", gateway.ErrUnavailable), errors.Join(gateway.ErrNoCredentials, gateway.ErrUnavailable)} {
		for name, change := range map[string]func(*gateway.Config){
			"Target": func(c *gateway.Config) {
				c.Routes, c.Target = nil, func(*http.Request) (string, string, error) { return "", "", fault }
			},
			"Principal": func(c *gateway.Config) { c.Principal = func(*http.Request) ([]string, error) { return nil, fault } },
			"Context": func(c *gateway.Config) {
				c.Context = func(*http.Request) (verdict.Context, error) { return nil, fault }
			},
			"EvaluatorFor": choosing(nil, fault),
			"Evaluator":    choosing(fixed{Err: fault}, nil),
		} {
			c := open(t)
			change(&c)
			x := send(t, c, request(t, "GET /x"))
			assert.Equal(t, http.StatusServiceUnavailable, x.Code, name)
			assert.Equal(t, "Service Unavailable\n", x.Body.String(), name)
			assert.Empty(t, x.Header().Get("WWW-Authenticate"), name)
		}
	}
}

// A real server is needed: it is what sends 200 when nothing else is said.
func TestWhateverRefuseDoesTheHandlerNeverRuns(t *testing.T) {
	const usual = `401 "Bearer" Unauthorized` + "\n"
	for name, test := range map[string]struct {
		refuse func(http.ResponseWriter)
		want   string
	}{
		"nothing":      {func(http.ResponseWriter) {}, usual},
		"only a 103":   {func(w http.ResponseWriter) { w.WriteHeader(http.StatusEarlyHints) }, usual},
		"only a flush": {func(w http.ResponseWriter) { _ = http.NewResponseController(w).Flush() }, usual},
		"only a body":  {func(w http.ResponseWriter) { _, _ = io.WriteString(w, "no") }, `401 "Bearer" no`},
		"a 404":        {func(w http.ResponseWriter) { w.WriteHeader(http.StatusNotFound) }, `404 "" `},
		"a 200":        {func(w http.ResponseWriter) { w.WriteHeader(http.StatusOK) }, `200 "" `},
		"a challenge":  {func(w http.ResponseWriter) { w.Header().Set("WWW-Authenticate", "Basic") }, `401 "Basic" Unauthorized` + "\n"},
		"a panic":      {func(http.ResponseWriter) { panic(http.ErrAbortHandler) }, ""},
	} {
		c := open(t)
		c.Principal = func(*http.Request) ([]string, error) { return nil, gateway.ErrNoCredentials }
		c.Refuse = func(w http.ResponseWriter, _ *http.Request, result gateway.Result) {
			assert.Equal(t, "/x", result.Request.Resource)
			test.refuse(w)
		}
		guard, err := gateway.New(c)
		require.NoError(t, err)
		server := httptest.NewServer(guard(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error(name, "reaches the handler") })))
		got := ""
		if response, err := server.Client().Get(server.URL + "/x"); err == nil {
			body, _ := io.ReadAll(response.Body)
			require.NoError(t, response.Body.Close())
			got = fmt.Sprintf("%d %q %s", response.StatusCode, response.Header.Get("WWW-Authenticate"), body)
		}
		server.Close()
		assert.Equal(t, test.want, got, name)
	}
}

func TestRefuseIsNotCalledForWhatIsServed(t *testing.T) {
	c := open(t)
	c.Refuse = func(http.ResponseWriter, *http.Request, gateway.Result) { t.Error("Refuse was called") }
	send(t, c, request(t, "GET /x"))
	c.ReportOnly = true
	send(t, c, request(t, "GET /../x"))
}
