// Grpc puts policies in front of a gRPC server, with a unary and a stream
// interceptor. The service is gRPC's own health service, so nothing needs to be
// generated. From this folder: go run .
package main

import (
	"context"
	"flag"
	"log"
	"net"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/policydir"
)

func main() {
	addr := flag.String("listen", "127.0.0.1:50051", "the address to listen on")
	flag.Parse()
	policies, err := policydir.Watch("policies")
	if err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	server, _ := newServer(policies)
	log.Printf(`listening on %s; send the metadata "authorization: Bearer alice-token" or "Bearer bob-token"`, listener.Addr())
	log.Fatal(server.Serve(listener))
}

func newServer(policies verdict.Evaluator, opts ...grpc.ServerOption) (*grpc.Server, *health.Server) {
	g := guard{
		policies:  policies,
		principal: principal,
		methods: map[string]method{
			healthpb.Health_Check_FullMethodName: {"health:Check", serviceOf},
			healthpb.Health_Watch_FullMethodName: {"health:Watch", serviceOf},
		},
	}
	server := grpc.NewServer(append(opts, grpc.ChainUnaryInterceptor(g.unary), grpc.ChainStreamInterceptor(g.stream))...)

	service := health.NewServer()
	service.SetServingStatus("docs", healthpb.HealthCheckResponse_SERVING)
	service.SetServingStatus("billing", healthpb.HealthCheckResponse_SERVING)
	healthpb.RegisterHealthServer(server, service)
	return server, service
}

func serviceOf(message any) string {
	return "services/" + message.(*healthpb.HealthCheckRequest).GetService()
}

// sessions stands in for the service's own authentication.
var sessions = map[string][]string{
	"Bearer alice-token": {"user/alice", "group/ops"},
	"Bearer bob-token":   {"user/bob"},
}

func principal(ctx context.Context) ([]string, error) {
	// Joined, so that two tokens are not taken for either one.
	if names, ok := sessions[strings.Join(metadata.ValueFromIncomingContext(ctx, "authorization"), ",")]; ok {
		return names, nil
	}
	return nil, gateway.ErrNoCredentials
}
