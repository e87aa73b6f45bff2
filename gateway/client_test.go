package gateway_test

import (
	"crypto/tls"
	"fmt"
	"net/http"
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

func trusting(c gateway.Config, blocks ...string) gateway.Config {
	for _, block := range blocks {
		c.TrustedProxies = append(c.TrustedProxies, netip.MustParsePrefix(block))
	}
	return c
}

func from(t *testing.T, peer string, headers ...string) *http.Request {
	r := request(t, "GET /x", headers...)
	r.RemoteAddr = peer
	return r
}

func TestNoPeerIsTrustedByDefault(t *testing.T) {
	for peer, want := range map[string]string{
		"127.0.0.1:1": "127.0.0.1", "10.0.0.7:1": "10.0.0.7", "[::1]:1": "::1", "192.0.2.1": "192.0.2.1",
		"[2001:db8::1]:443": "2001:db8::1", "[::ffff:192.0.2.1]:443": "192.0.2.1", "[fe80::1%eth0]:443": "fe80::1",
	} {
		x := send(t, open(t), from(t, peer,
			"X-Forwarded-For: 203.0.113.9", "X-Real-IP: 203.0.113.9", "Forwarded: for=203.0.113.9;proto=https", "X-Forwarded-Proto: https"))
		assert.Equal(t, want, x.Request.Context["aws:SourceIp"], peer)
		assert.Equal(t, "false", x.Request.Context["aws:SecureTransport"], peer)
	}
}

func TestForwardedForIsReadFromTheRight(t *testing.T) {
	c := trusting(open(t), "10.0.0.0/8", "fd00::/8", "::ffff:172.16.0.0/108")
	for _, test := range []struct {
		peer  string
		lines []string
		want  string
	}{
		{"10.9.9.9:1", []string{"10.0.0.1, 203.0.113.9"}, "203.0.113.9"},
		{"10.9.9.9:1", []string{"198.51.100.1, 203.0.113.9,10.0.0.2 ,\t10.0.0.3"}, "203.0.113.9"},
		{"10.9.9.9:1", []string{"198.51.100.1", "203.0.113.9", "10.0.0.2"}, "203.0.113.9"},
		{"10.9.9.9:1", []string{"rubbish, 203.0.113.9"}, "203.0.113.9"},
		{"10.9.9.9:1", []string{"10.0.0.1, 10.0.0.2"}, "10.0.0.1"},
		{"10.9.9.9:1", []string{"203.0.113.9:4711"}, "203.0.113.9"},
		{"10.9.9.9:1", []string{"[2001:db8::1]:443, ::ffff:10.0.0.2"}, "2001:db8::1"},
		{"[::ffff:10.9.9.9]:1", []string{"::ffff:203.0.113.9"}, "203.0.113.9"},
		{"[fd00::1%eth0]:1", []string{"2001:db8::1"}, "2001:db8::1"},
		{"172.16.0.1:1", []string{"203.0.113.9"}, "203.0.113.9"},
		{"192.0.2.1:1", []string{"203.0.113.9, 10.0.0.1"}, "192.0.2.1"},
	} {
		r := from(t, test.peer, "X-Real-IP: 198.51.100.7")
		r.Header["X-Forwarded-For"] = test.lines
		assert.Equal(t, test.want, send(t, c, r).Request.Context["aws:SourceIp"], "%q from %s", test.lines, test.peer)
	}
}

func TestChosenEntryThatIsNoAddressIsRefused(t *testing.T) {
	for _, line := range []string{"unknown", "203.0.113.9, unknown", "203.0.113.9, unknown, 10.0.0.1", "203.0.113.9,", ",10.0.0.1", "", "203.0.113.09", "203.0.113.0/24"} {
		x := send(t, trusting(open(t), "10.0.0.0/8"), from(t, "10.9.9.9:1", "X-Forwarded-For: "+line))
		assert.ErrorIs(t, x.Decision.Err, gateway.ErrAmbiguous, line)
	}
}

func TestUnknownAddressIsUnreadableAndNotMissing(t *testing.T) {
	const office = `"Action": "*", "Resource": "*", "Condition": {"IpAddress": {"aws:SourceIp": "10.0.0.0/8"}}}`
	for _, peer := range []string{"@", "", "10.9.9.9:1"} { // Unix sockets, and a proxy that names no client
		c := trusting(open(t), "10.0.0.0/8")
		assert.True(t, send(t, c, from(t, peer)).Decision.Allowed(), "a policy that does not ask still works for %q", peer)

		c.Evaluator = compile(t, aws(`{"Effect": "Allow", `+office))
		assert.Equal(t, verdict.ImplicitDeny, send(t, c, from(t, peer)).Decision.Outcome, peer)

		c.Evaluator = compile(t, aws(allowAll+`, {"Effect": "Deny", `+office))
		assert.Equal(t, verdict.ExplicitDeny, send(t, c, from(t, peer)).Decision.Outcome, peer)
	}
}

func TestSecureTransportIsTheClientsOwn(t *testing.T) {
	const proxy, stranger = "10.9.9.9:1", "192.0.2.1:1"
	for _, test := range []struct {
		peer   string
		tls    bool
		protos []string
		want   string
	}{
		{stranger, false, []string{"https"}, "false"},
		{stranger, true, []string{"http"}, "true"},
		{proxy, false, []string{"https"}, "true"},
		{proxy, false, []string{"HTTPS, https"}, "true"},
		{proxy, false, []string{"https, http"}, "false"},
		{proxy, false, []string{"https", "http"}, "false"},
		{proxy, false, []string{"http", "https"}, "false"},
		{proxy, true, []string{"http"}, "false"},
		{proxy, true, nil, "false"},
	} {
		r := from(t, test.peer)
		r.Header["X-Forwarded-Proto"] = test.protos
		if test.tls {
			r.TLS = new(tls.ConnectionState)
		}
		assert.Equal(t, test.want, send(t, trusting(open(t), "10.0.0.0/8"), r).Request.Context["aws:SecureTransport"], "%+v", test)
	}
}

var noon = time.Date(2031, 5, 4, 20, 0, 0, 5e8, time.FixedZone("", 8*3600))

func TestCallerNeverWritesTheContext(t *testing.T) {
	c := open(t)
	c.Now = func() time.Time { return noon }
	x := send(t, c, request(t, "GET /x?aws:SourceIp=10.0.0.1&aws:CurrentTime=2000-01-01T00:00:00Z&SourceIp=10.0.0.1&mfa=true",
		"SourceIp: 10.0.0.1", "CurrentTime: 2000-01-01T00:00:00Z", "SecureTransport: true", "Date: Sat, 01 Jan 2000 00:00:00 GMT", "X-Amz-Date: 20000101T000000Z"))
	const addr, now = "192.0.2.1", "2031-05-04T12:00:00.5Z"
	assert.Equal(t, verdict.Context{
		"acs:SourceIp": addr, "aws:SourceIp": addr, "JDCloud:SourceIp": addr, "qcs:ip": addr,
		"acs:CurrentTime": now, "aws:CurrentTime": now, "JDCloud:CurrentTime": now, "qcs:current_time": now,
		"aws:EpochTime":       fmt.Sprint(noon.Unix()),
		"acs:SecureTransport": "false", "aws:SecureTransport": "false", "JDCloud:SecureTransport": "false",
		"qcs:secure_transport": "false", "cos:secure-transport": "false",
	}, x.Request.Context)
}

func TestConditionKeysAreThoseOfTheMiddleware(t *testing.T) {
	c := open(t)
	c.Now = func() time.Time { return noon }
	for peer, addr := range map[string]string{"192.0.2.1:1": "::ffff:192.0.2.1", "[fe80::1]:1": "fe80::1%eth0"} {
		assert.Equal(t, send(t, c, from(t, peer)).Request.Context, gateway.ConditionKeys(netip.MustParseAddr(addr), noon, false))
	}
}

func TestUnknownAddressOrTimeSwitchesNoDenyOff(t *testing.T) {
	for _, condition := range []string{
		`"IpAddress": {"aws:SourceIp": "203.0.113.0/24"}`, `"StringLike": {"aws:SourceIp": "203.*"}`,
		`"DateGreaterThan": {"aws:CurrentTime": "2040-01-01"}`, `"NumericGreaterThan": {"aws:EpochTime": "3000000000"}`,
	} {
		set := compile(t, aws(allowAll+`, {"Effect": "Deny", "Action": "*", "Resource": "*", "Condition": {`+condition+`}}`))
		allowed := func(addr netip.Addr, now time.Time) bool {
			return set.Evaluate(verdict.Request{Action: "a:b", Resource: "r", Context: gateway.ConditionKeys(addr, now, true)}).Allowed()
		}
		assert.True(t, allowed(netip.IPv6Loopback(), noon), condition)
		assert.False(t, allowed(netip.Addr{}, time.Time{}), condition)
	}
}

func TestEveryDialectReadsItsKeys(t *testing.T) {
	for version, condition := range map[string]string{
		"1":          `"IpAddress": {"acs:SourceIp": "192.0.2.0/24"}, "DateGreaterThan": {"acs:CurrentTime": "2031-05-04T12:00:00Z"}, "Bool": {"acs:SecureTransport": "true"}`,
		"2.0":        `"ip_equal": {"qcs:ip": "192.0.2.0/24"}, "date_greater_than": {"qcs:current_time": "2031-05-04T12:00:00Z"}, "bool_equal": {"cos:secure-transport": "true"}`,
		"3":          `"IpAddress": {"JDCloud:SourceIp": "192.0.2.0/24"}, "DateGreaterThan": {"JDCloud:CurrentTime": "2031-05-04T12:00:00Z"}, "Bool": {"JDCloud:SecureTransport": "true"}`,
		"2012-10-17": `"StringLike": {"aws:sourceip": "192.0.2.*"}, "DateGreaterThan": {"aws:CurrentTime": "2031-05-04T12:00:00Z"}, "Bool": {"aws:SecureTransport": "true"}`,
	} {
		set := compile(t, `{"Version": "`+version+`", "Statement": [{"Effect": "Allow", "Action": "*", "Resource": "*", "Condition": {`+condition+`}}]}`)
		allowed := func(peer string, now time.Time, state *tls.ConnectionState) bool {
			r := from(t, peer)
			r.TLS = state
			x := send(t, gateway.Config{Evaluator: set, Routes: everyPath, Now: func() time.Time { return now }}, r)
			assert.NoError(t, x.Decision.Err, version)
			return x.Decision.Allowed()
		}
		secure := new(tls.ConnectionState)
		assert.True(t, allowed("192.0.2.1:1", noon, secure), version)
		assert.False(t, allowed("198.51.100.1:1", noon, secure), version)
		assert.False(t, allowed("192.0.2.1:1", noon.Add(-time.Second), secure), version)
		assert.False(t, allowed("192.0.2.1:1", noon, nil), version)
	}
}

func TestFurtherKeysCannotReplaceOrJoinTheMiddlewaresOwn(t *testing.T) {
	with := func(further verdict.Context) exchange {
		c := open(t)
		c.Context = func(*http.Request) (verdict.Context, error) { return further, nil }
		return send(t, c, request(t, "GET /x"))
	}
	shared := verdict.Context{"app:Tier": "gold"}
	assert.Equal(t, "gold", with(shared).Request.Context["app:Tier"])
	assert.Len(t, shared, 1, "the user's map is left alone")
	assert.True(t, with(nil).Decision.Allowed())
	for _, key := range []string{"aws:SourceIp", "AWS:SOURCEIP", "jdcloud:currenttime", "cos:secure-transport"} {
		assert.ErrorContains(t, with(verdict.Context{key: "x"}).Decision.Err, "the middleware's to set", key)
	}
}

func TestAPeerWithoutAnAddressIsNoProxy(t *testing.T) {
	x := send(t, trusting(open(t), "0.0.0.0/0", "::/0"), from(t, "@", "X-Forwarded-For: 203.0.113.9", "X-Forwarded-Proto: https"))
	assert.NotEqual(t, "203.0.113.9", x.Request.Context["aws:SourceIp"])
	assert.Equal(t, "false", x.Request.Context["aws:SecureTransport"])
}

func TestAPrivateAddressIsNoProxyUnlessListed(t *testing.T) {
	x := send(t, trusting(open(t), "10.0.0.0/8"), from(t, "10.9.9.9:1", "X-Forwarded-For: 203.0.113.9, 192.168.0.1"))
	assert.Equal(t, "192.168.0.1", x.Request.Context["aws:SourceIp"])
}

func TestTheWholeMappedBlockIsAllOfIPv4(t *testing.T) {
	x := send(t, trusting(open(t), "::ffff:0:0/96"), from(t, "192.0.2.1:1", "X-Forwarded-For: 2001:db8::1"))
	assert.Equal(t, "2001:db8::1", x.Request.Context["aws:SourceIp"])
}

func TestTheSchemeInARequestLineProvesNothing(t *testing.T) {
	assert.Equal(t, "false", send(t, open(t), request(t, "GET https://example.com/x")).Request.Context["aws:SecureTransport"])
}
