package gateway_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

func mustCompile(document string) *verdict.Set {
	policy, err := verdict.Parse([]byte(document))
	if err != nil {
		log.Fatal(err)
	}
	set, err := verdict.Compile([]*verdict.Policy{policy})
	if err != nil {
		log.Fatal(err)
	}
	return set
}

const readDocs = `{"Version": "1", "Statement": [{"Effect": "Allow", "Action": "docs:Read", "Resource": "docs/*"}]}`

// sessions stands in for the service's own authentication.
var sessions = map[string][]string{"Bearer 7f3a": {"user/alice", "group/staff"}}

var app = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
	result, _ := gateway.FromContext(r.Context())
	fmt.Fprintf(w, "%s: %v\n", result.Request.Resource, result.Decision)
})

func show(handler http.Handler, method, path, authorization string) {
	w, r := httptest.NewRecorder(), httptest.NewRequest(method, path, nil)
	r.Header.Set("Authorization", authorization)
	handler.ServeHTTP(w, r)
	fmt.Print(w.Code, " ", w.Body)
}

func Example() {
	policies := mustCompile(readDocs)

	guard, err := gateway.New(gateway.Config{
		Evaluator: policies,
		Routes: []gateway.Route{
			{Pattern: "GET /docs/{id}", Action: "docs:Read", Resource: "docs/{id}"},
			{Pattern: "PUT /docs/{id}", Action: "docs:Write", Resource: "docs/{id}"},
		},
		Principal: func(r *http.Request) ([]string, error) {
			names, ok := sessions[r.Header.Get("Authorization")]
			if !ok {
				return nil, gateway.ErrNoCredentials
			}
			return names, nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	handler := guard(app)

	show(handler, "GET", "/docs/42", "Bearer 7f3a")
	show(handler, "PUT", "/docs/42", "Bearer 7f3a")
	show(handler, "GET", "/docs/42", "")
	// Output:
	// 200 docs/42: allow by statement 1 (line 1)
	// 403 Forbidden
	// 401 Unauthorized
}

func Example_tenants() {
	tenants := map[string]verdict.Evaluator{"acme": mustCompile(readDocs)}

	guard, err := gateway.New(gateway.Config{
		Routes: []gateway.Route{{Pattern: "GET /{tenant}/docs/{id}", Action: "docs:Read", Resource: "docs/{id}"}},
		EvaluatorFor: func(r *http.Request, _ verdict.Request) (verdict.Evaluator, error) {
			return tenants[r.PathValue("tenant")], nil // nil denies
		},
	})
	if err != nil {
		log.Fatal(err)
	}

	show(guard(app), "GET", "/acme/docs/42", "")
	show(guard(app), "GET", "/other/docs/42", "")
	// Output:
	// 200 docs/42: allow by statement 1 (line 1)
	// 403 Forbidden
}

func Example_public() {
	guard, err := gateway.New(gateway.Config{
		Evaluator: mustCompile(readDocs),
		Routes: []gateway.Route{
			{Pattern: "GET /healthz", Public: true},
			{Pattern: "OPTIONS /docs/", Public: true}, // CORS preflights
			{Pattern: "GET /docs/{id}", Action: "docs:Read", Resource: "docs/{id}"},
		},
		Principal: func(*http.Request) ([]string, error) { return nil, gateway.ErrNoCredentials },
	})
	if err != nil {
		log.Fatal(err)
	}
	handler := guard(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") }))

	show(handler, "GET", "/healthz", "")
	show(handler, "OPTIONS", "/docs/42", "")
	show(handler, "GET", "/docs/42", "")
	// Output:
	// 200 ok
	// 200 ok
	// 401 Unauthorized
}

func Example_refuse() {
	lookUp := func(token string) ([]string, error) {
		if token == "" {
			return nil, errors.New("the database is down")
		}
		return sessions[token], nil
	}

	guard, err := gateway.New(gateway.Config{
		Evaluator: mustCompile(readDocs),
		Routes:    []gateway.Route{{Pattern: "PUT /docs/{id}", Action: "docs:Write", Resource: "docs/{id}"}},
		Principal: func(r *http.Request) ([]string, error) {
			names, err := lookUp(r.Header.Get("Authorization"))
			if err != nil {
				return nil, fmt.Errorf("%w: %w", gateway.ErrUnavailable, err)
			}
			return names, nil
		},
		Refuse: func(w http.ResponseWriter, _ *http.Request, result gateway.Result) {
			status := result.Status()
			if status == http.StatusForbidden {
				status = http.StatusNotFound // hides whether the document exists
			}
			w.Header().Set("Content-Type", "application/problem+json")
			w.WriteHeader(status)
			_ = json.NewEncoder(w).Encode(map[string]string{"title": http.StatusText(status)})
		},
	})
	if err != nil {
		log.Fatal(err)
	}

	show(guard(app), "PUT", "/docs/42", "Bearer 7f3a")
	show(guard(app), "PUT", "/docs/42", "")
	// Output:
	// 404 {"title":"Not Found"}
	// 503 {"title":"Service Unavailable"}
}

func Example_shadow() {
	policies := mustCompile(readDocs)
	candidate := mustCompile(`{"Version": "1", "Statement": [{"Effect": "Allow", "Action": "docs:Read", "Resource": "docs/public-*"}]}`)

	guard, err := gateway.New(gateway.Config{
		Routes:    []gateway.Route{{Pattern: "GET /docs/{id}", Action: "docs:Read", Resource: "docs/{id}"}},
		Evaluator: policies,
		Shadow:    candidate,
		OnDecision: func(_ *http.Request, result gateway.Result) {
			if result.Disagrees() {
				fmt.Println(result.Request.Resource, "is now", result.Decision.Outcome, "and would be", result.Shadow.Outcome)
			}
		},
	})
	if err != nil {
		log.Fatal(err)
	}

	show(guard(app), "GET", "/docs/42", "")
	// Output:
	// docs/42 is now allow and would be implicit_deny
	// 200 docs/42: allow by statement 1 (line 1)
}

type claims struct{ user, team string }

type claimsKey struct{}

func claimsOf(r *http.Request) claims { return r.Context().Value(claimsKey{}).(claims) }

// verify stands in for checking a token's signature.
func verify(authorization string) (claims, error) {
	if authorization != "Bearer 7f3a" {
		return claims{}, gateway.ErrNoCredentials
	}
	return claims{user: "user/alice", team: "sales"}, nil
}

func ExampleExplain() {
	guard, err := gateway.New(gateway.Config{
		Evaluator: mustCompile(`{"Version": "1", "Statement": {"Effect": "Allow", "Action": "docs:Read", "Resource": "*",
			"Condition": {"StringEquals": {"app:team": "legal"}}}}`),
		Routes: []gateway.Route{{Pattern: "GET /docs/{id}", Action: "docs:Read", Resource: "docs/{id}"}},
		Authenticate: func(r *http.Request) (context.Context, error) {
			claims, err := verify(r.Header.Get("Authorization"))
			return context.WithValue(r.Context(), claimsKey{}, claims), err
		},
		Principal: func(r *http.Request) ([]string, error) { return []string{claimsOf(r).user}, nil },
		Context: func(r *http.Request) (verdict.Context, error) {
			return verdict.Context{"app:team": claimsOf(r).team}, nil
		},
		OnDecision: func(r *http.Request, result gateway.Result) {
			if !result.Decision.Allowed() {
				fmt.Println(gateway.Explain(r.Context()))
			}
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	show(guard(app), "GET", "/docs/42", "Bearer 7f3a")
	// Output:
	// implicit_deny
	//   allow statement 1 (line 1) does not apply:
	//     the action and resource match, but app:team sales does not match legal
	// 403 Forbidden
}
