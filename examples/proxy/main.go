// Command proxy is a reverse proxy that asks policies about every request. From
// the root of the repository:
//
//	go run ./examples/proxy
//
// Edit examples/proxy/policies while it runs, and the answers change.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/signal"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/policydir"
)

func main() {
	listen := flag.String("listen", "127.0.0.1:8080", "address to listen on")
	dir := flag.String("policies", "examples/proxy/policies", "folder of policies")
	backend := flag.String("backend", "", "URL of the application (default: a built-in one that echoes)")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, *listen, *dir, *backend)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, listen, dir, backend string) error {
	if backend == "" {
		echo := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprintf(w, "the backend got %s %q\n", r.Method, r.URL.Path)
		}))
		defer echo.Close()
		backend = echo.URL
	}
	target, err := url.Parse(backend)
	if err != nil {
		return err
	}
	policies, err := policydir.Watch(dir)
	if err != nil {
		return err
	}
	defer policies.Close()
	proxy, err := newProxy(policies, target)
	if err != nil {
		return err
	}

	listener, err := net.Listen("tcp", listen)
	if err != nil {
		return err
	}
	log.Printf("listening; try: curl http://%s/docs/public-faq", listener.Addr())
	server := &http.Server{Handler: proxy, ReadHeaderTimeout: 5 * time.Second}
	context.AfterFunc(ctx, func() { server.Close() })
	if err := server.Serve(listener); ctx.Err() == nil {
		return err
	}
	return nil
}

func newProxy(policies verdict.Evaluator, backend *url.URL) (http.Handler, error) {
	guard, err := gateway.New(gateway.Config{
		Evaluator: policies,
		Routes: []gateway.Route{
			{Pattern: "GET /docs/{id}", Action: "docs:Read", Resource: "docs/{id}"},
			{Pattern: "PUT /docs/{id}", Action: "docs:Write", Resource: "docs/{id}"},
		},
		Principal: caller,
		OnDecision: func(r *http.Request, result gateway.Result) {
			log.Printf("%s %q: %v", r.Method, r.URL.Path, result.Decision)
		},
	})
	if err != nil {
		return nil, err
	}
	return guard(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(backend) }}), nil
}

// caller stands in for real authentication, which is not the middleware's job.
func caller(r *http.Request) ([]string, error) {
	switch r.Header.Get("Authorization") {
	case "":
		return nil, nil // anonymous
	case "Bearer alice":
		return []string{"user/alice", "group/editors"}, nil
	}
	return nil, gateway.ErrNoCredentials
}
