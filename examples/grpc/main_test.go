package main

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/policydir"
)

// A rig is the example server on a copy of its policies, and a real client.
type rig struct {
	healthpb.HealthClient
	service  *health.Server
	policies *policydir.Watcher
	dir      string
}

func start(t *testing.T, network, addr string, serverSide, clientSide credentials.TransportCredentials) rig {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("policies")))
	policies, err := policydir.Watch(dir, policydir.WithInterval(0))
	require.NoError(t, err)
	listener, err := net.Listen(network, addr)
	require.NoError(t, err)
	server, service := newServer(policies, grpc.Creds(serverSide))
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)

	scheme := map[string]string{"tcp": "passthrough:///", "unix": "unix:"}[network]
	conn, err := grpc.NewClient(scheme+listener.Addr().String(), grpc.WithTransportCredentials(clientSide), grpc.WithNoProxy())
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	return rig{healthpb.NewHealthClient(conn), service, policies, dir}
}

var plain = insecure.NewCredentials()

func as(t *testing.T, user string, pairs ...string) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return metadata.AppendToOutgoingContext(ctx, append(pairs, "authorization", "Bearer "+user+"-token")...)
}

// ask returns the codes of a unary call, and of the first message of a stream.
func (r rig) ask(ctx context.Context, service string) [2]codes.Code {
	request := &healthpb.HealthCheckRequest{Service: service}
	_, unaryErr := r.Check(ctx, request)
	stream, err := r.Watch(ctx, request)
	if err == nil {
		_, err = stream.Recv()
	}
	return [2]codes.Code{status.Code(unaryErr), status.Code(err)}
}

var (
	allowed   = [2]codes.Code{codes.OK, codes.OK}
	checkOnly = [2]codes.Code{codes.OK, codes.PermissionDenied}
	denied    = [2]codes.Code{codes.PermissionDenied, codes.PermissionDenied}
	unknown   = [2]codes.Code{codes.Unauthenticated, codes.Unauthenticated}
)

func TestPoliciesDecideUnaryCallsAndStreams(t *testing.T) {
	r := start(t, "tcp", "127.0.0.1:0", plain, plain)
	assert.Equal(t, allowed, r.ask(as(t, "alice"), "docs"))
	assert.Equal(t, checkOnly, r.ask(as(t, "bob"), "docs"))
	assert.Equal(t, denied, r.ask(as(t, "bob"), "other"))
	assert.Equal(t, denied, r.ask(as(t, "alice", "x-forwarded-proto", "https"), "billing"))
	assert.Equal(t, unknown, r.ask(as(t, "eve"), "docs"))
	assert.Equal(t, unknown, r.ask(t.Context(), "docs"))

	_, err := r.List(as(t, "alice"), new(healthpb.HealthListRequest))
	assert.Equal(t, codes.PermissionDenied, status.Code(err), "a method that is not listed")
}

func TestTLSIsSecureTransport(t *testing.T) {
	lender := httptest.NewTLSServer(nil) // of a certificate for loopback
	defer lender.Close()
	roots := lender.Client().Transport.(*http.Transport).TLSClientConfig.RootCAs
	r := start(t, "tcp", "127.0.0.1:0", credentials.NewServerTLSFromCert(&lender.TLS.Certificates[0]), credentials.NewTLS(&tls.Config{RootCAs: roots}))
	assert.Equal(t, allowed, r.ask(as(t, "alice"), "billing"))
}

func TestAPeerWithoutAnAddressGetsNoGrantThatAsksForOne(t *testing.T) {
	dir, err := os.MkdirTemp("", "") // t.TempDir can be too long for the path of a socket
	require.NoError(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	r := start(t, "unix", filepath.Join(dir, "s"), plain, plain)
	assert.Equal(t, checkOnly, r.ask(as(t, "alice", "x-forwarded-for", "127.0.0.1"), "docs"))
}

func TestRevokedGrantEndsAnOpenStream(t *testing.T) {
	r := start(t, "tcp", "127.0.0.1:0", plain, plain)
	stream, err := r.Watch(as(t, "alice"), &healthpb.HealthCheckRequest{Service: "docs"})
	require.NoError(t, err)
	_, err = stream.Recv()
	require.NoError(t, err)

	require.NoError(t, os.WriteFile(filepath.Join(r.dir, "attachments.json"), []byte(`{"everyone.json": "*", "ops.json": []}`), 0o600))
	require.NoError(t, r.policies.Reload())
	r.service.SetServingStatus("docs", healthpb.HealthCheckResponse_NOT_SERVING)
	_, err = stream.Recv()
	assert.Equal(t, codes.PermissionDenied, status.Code(err))
}

func TestTheServicesOwnFaultIsNotTheCallers(t *testing.T) {
	g := guard{methods: map[string]method{"/m": {}}, principal: func(context.Context) ([]string, error) { return nil, gateway.ErrUnavailable }}
	_, err := g.begin(t.Context(), "/m")
	assert.Equal(t, codes.Unavailable, status.Code(err))
}
