package gateway_test

import (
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
