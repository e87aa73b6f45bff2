package main

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

// A guard has the interceptors that put policies in front of a gRPC server.
type guard struct {
	policies  verdict.Evaluator
	methods   map[string]method // by full name; any other is refused
	principal func(context.Context) ([]string, error)
}

// A method says what a call asks for.
type method struct {
	action   string
	resource func(message any) string
}

// errDenied says nothing about the policies.
var errDenied = status.Error(codes.PermissionDenied, "permission denied")

func (g guard) unary(ctx context.Context, message any, info *grpc.UnaryServerInfo, next grpc.UnaryHandler) (any, error) {
	c, err := g.begin(ctx, info.FullMethod)
	if err != nil {
		return nil, err
	}
	if !c.allowed(ctx, c.resource(message)) {
		return nil, errDenied
	}
	return next(ctx, message)
}

func (g guard) stream(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, next grpc.StreamHandler) error {
	c, err := g.begin(stream.Context(), info.FullMethod)
	if err != nil {
		return err
	}
	guarded := &guardedStream{ServerStream: stream, call: c}
	if err = next(service, guarded); guarded.denied.Load() {
		return errDenied // whatever the handler made of it
	}
	return err
}

// A call is a known method and an authenticated caller.
type call struct {
	method
	policies verdict.Evaluator
	names    []string
}

func (g guard) begin(ctx context.Context, fullMethod string) (call, error) {
	m, known := g.methods[fullMethod]
	if !known {
		return call{}, errDenied
	}
	names, err := g.principal(ctx)
	switch {
	case errors.Is(err, gateway.ErrUnavailable):
		return call{}, status.Error(codes.Unavailable, "try again later")
	case err != nil:
		return call{}, status.Error(codes.Unauthenticated, "no valid credentials")
	}
	return call{m, g.policies, names}, nil
}

func (c call) allowed(ctx context.Context, resource string) bool {
	addr, secure := client(ctx)
	return c.policies.Evaluate(verdict.Request{
		Principal: c.names, Action: c.action, Resource: resource,
		Context: gateway.ConditionKeys(addr, time.Now(), secure),
	}).Allowed()
}

// client goes by the connection alone, since the caller writes the metadata. On a
// Unix socket the address stays invalid, and a deny that asks about it applies.
func client(ctx context.Context) (addr netip.Addr, secure bool) {
	if p, ok := peer.FromContext(ctx); ok {
		if tcp, ok := p.Addr.(*net.TCPAddr); ok {
			addr = tcp.AddrPort().Addr()
		}
		_, secure = p.AuthInfo.(credentials.TLSInfo)
	}
	return addr, secure
}

// A guardedStream judges each message that arrives. Before it sends one, it judges
// the latest resource again, so a grant that is revoked ends an open stream.
//
// The handler starts before the first message, so it must do nothing until it has
// received one. The generated code of a server stream sees to that.
type guardedStream struct {
	grpc.ServerStream
	call
	latest atomic.Pointer[string] // one goroutine may receive while another sends
	denied atomic.Bool
}

func (s *guardedStream) RecvMsg(message any) error {
	if err := s.ServerStream.RecvMsg(message); err != nil {
		return err
	}
	resource := s.resource(message)
	s.latest.Store(&resource)
	return s.judge()
}

func (s *guardedStream) SendMsg(message any) error {
	if err := s.judge(); err != nil {
		return err
	}
	return s.ServerStream.SendMsg(message)
}

func (s *guardedStream) judge() error {
	if resource := s.latest.Load(); resource == nil || s.denied.Load() || !s.allowed(s.Context(), *resource) {
		s.denied.Store(true)
		return errDenied
	}
	return nil
}
