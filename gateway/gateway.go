// Package gateway puts policies in front of a [net/http.Handler].
//
// [New] builds middleware that turns each HTTP request into a
// [verdict.Request], has it decided, and calls the handler only on an allow.
// Everything else, errors included, is answered 403 (or 401 or 503, see
// [Result.Status]) with a body that says nothing about the policies.
//
// To try policies on live traffic before they decide anything, see
// [Config.ReportOnly] and [Config.Shadow].
//
// # The path that is judged is the path that is served
//
// The middleware never rewrites a path. It refuses one that two servers could
// read differently; [ErrAmbiguous] lists the cases.
//
// # The caller never writes the context
//
// The package authenticates nobody, and reads no header unless the peer is one
// of [Config.TrustedProxies]. It sets these condition keys, all as text:
//
//	address  acs:SourceIp aws:SourceIp JDCloud:SourceIp qcs:ip
//	time     acs:CurrentTime aws:CurrentTime JDCloud:CurrentTime qcs:current_time
//	         aws:EpochTime
//	TLS      acs:SecureTransport aws:SecureTransport JDCloud:SecureTransport
//	         qcs:secure_transport cos:secure-transport
//
// [ConditionKeys] gives the same keys to a server of another protocol.
package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/netip"
	"slices"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/front"
)

var (
	// ErrNoCredentials makes a denial a 401 with [Config.Challenge], when a
	// function of the [Config] returns or wraps it.
	ErrNoCredentials = errors.New("no credentials")

	// ErrUnavailable makes a denial a 503, when a function of the [Config]
	// returns or wraps it. It marks a fault of the service's own, such as a
	// database that is down.
	ErrUnavailable = errors.New("the service is unavailable")

	// ErrNoRoute is the cause of a denial when no [Route] matches.
	ErrNoRoute = errors.New("no route matches")

	// ErrAmbiguous is the cause of a denial when a request could be read in more
	// than one way, or not at all:
	//
	//   - its path has a dot segment, an empty inner segment, an encoded slash, a
	//     backslash, a semicolon, a control character, invalid UTF-8, or a space
	//     or "#" that is not encoded;
	//   - a trusted proxy names a client that is not an address;
	//   - with routes, its method has a lower-case letter, its host is another
	//     spelling of a route's host, or a wildcard would add a field to a
	//     template (see [Route]).
	ErrAmbiguous = front.ErrAmbiguous
)

// A Config says how requests are judged. It needs one of Evaluator and
// EvaluatorFor, and one of Routes and Target; the rest is optional.
//
// Its functions are called concurrently, at most once for each request, in this
// order: Target, Authenticate, Principal, Context, EvaluatorFor, ShadowFor,
// OnDecision, Refuse. An error from one of the first five denies the request and
// skips to OnDecision.
type Config struct {
	// Evaluator decides every request.
	Evaluator verdict.Evaluator

	// EvaluatorFor chooses the evaluator, such as a tenant's set or a caller's
	// layers, that decides q. A nil evaluator denies.
	EvaluatorFor func(r *http.Request, q verdict.Request) (verdict.Evaluator, error)

	// Routes gives the action and resource of a request. One that matches no
	// route is denied. Beside Target, it may hold public routes and no others.
	Routes []Route

	// Target does the same as a function. It should read the path from
	// r.URL.Path, which has been checked and is decoded once. It sees HEAD as
	// HEAD.
	Target func(r *http.Request) (action, resource string, err error)

	// Authenticate checks the caller's credentials, and returns r's context with
	// what it has learnt, such as a token's claims. The later functions and the
	// handler get a request with that context. A public route does not call it.
	Authenticate func(r *http.Request) (context.Context, error)

	// Principal returns every name that the caller goes by. With no names, or no
	// function, the caller is anonymous and the policies still decide.
	Principal func(r *http.Request) ([]string, error)

	// Context returns further condition keys; the map is copied. A key that the
	// middleware sets, in any letter case, denies the request.
	Context func(r *http.Request) (verdict.Context, error)

	// TrustedProxies are the peers whose X-Forwarded-For and X-Forwarded-Proto
	// are believed. Each must append to the first and overwrite the second. If
	// one names no client, the source address is unreadable; if it names no
	// protocol, the transport is not secure.
	TrustedProxies []netip.Prefix

	// Challenge is the WWW-Authenticate header of a 401. The default is "Bearer".
	Challenge string

	// Shadow holds candidate policies. It judges each request that the live
	// policies have judged, and its decision goes to [Result.Shadow] and nowhere
	// else. If it panics, that counts as its denial. The request waits for it.
	Shadow verdict.Evaluator

	// ShadowFor chooses the shadow for q, in place of Shadow. With a nil evaluator
	// q has no shadow. An error or a panic counts as the shadow's denial.
	ShadowFor func(r *http.Request, q verdict.Request) (verdict.Evaluator, error)

	// ReportOnly switches enforcement off: the handler gets every request, even
	// an ambiguous one. OnDecision still learns what would have been refused, and
	// OnWarning is told at the start.
	ReportOnly bool

	// OnDecision is told of every request, before it is served or refused, and
	// [Explain] gives it the reasons. Without it, [slog.Default] gets a line when the
	// shadow disagrees, and when ReportOnly lets a denied request through.
	OnDecision func(r *http.Request, result Result)

	// Refuse writes the response to a denied request. The handler never runs,
	// whatever Refuse does. The status is [Result.Status] unless Refuse sets
	// another, and if it writes nothing the usual refusal is sent.
	Refuse func(w http.ResponseWriter, r *http.Request, result Result)

	// OnWarning is called by [New] for each setting that is valid but may not be
	// meant, such as a route written as "/docs/:id". Without it, warnings go to
	// [slog.Default].
	OnWarning func(verdict.Problem)

	// Now is the clock. The default is [time.Now].
	Now func() time.Time
}

// New returns middleware that is safe for concurrent use and keeps nothing
// between requests. Faults in c.Routes are reported together, as
// [verdict.Problems] with pointers such as "/routes/0/resource".
func New(c Config) (func(http.Handler) http.Handler, error) {
	g, warnings, err := newGuard(c)
	if err != nil {
		return nil, fmt.Errorf("gateway: %w", err)
	}
	if c.ReportOnly {
		warnings = append(warnings, front.ReportOnly)
	}
	for _, warning := range warnings {
		g.OnWarning(warning)
	}
	return g.wrap, nil
}

func (c Config) withDefaults() Config {
	c.Challenge = cmp.Or(c.Challenge, "Bearer")
	if c.Now == nil {
		c.Now = time.Now
	}
	if c.OnDecision == nil && (c.ReportOnly || c.Shadow != nil || c.ShadowFor != nil) {
		c.OnDecision = c.logTrial
	}
	if c.OnWarning == nil {
		c.OnWarning = func(p verdict.Problem) { slog.Warn("gateway: " + p.Error()) }
	}
	return c
}

func (c Config) check() error {
	guardsARoute := slices.ContainsFunc(c.Routes, func(r Route) bool { return !r.Public })
	switch {
	case (c.Evaluator == nil) == (c.EvaluatorFor == nil):
		return errors.New("set exactly one of Evaluator and EvaluatorFor")
	case c.Target == nil && len(c.Routes) == 0, c.Target != nil && guardsARoute:
		return errors.New("set exactly one of Routes and Target; only public routes may stand beside Target")
	case c.Shadow != nil && c.ShadowFor != nil:
		return errors.New("set at most one of Shadow and ShadowFor")
	}
	return nil
}
