// Package gateway puts policies in front of a [net/http.Handler].
//
// [New] builds middleware that turns each HTTP request into a
// [verdict.Request], has it decided, and calls the handler only on an allow.
// Everything else, errors included, is answered 403 (or 401, see
// [ErrNoCredentials]) with a body that says nothing about the policies.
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
package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"time"

	"github.com/verdict/verdict"
)

var (
	// ErrNoCredentials makes a denial a 401 with [Config.Challenge], when a
	// function of the [Config] returns or wraps it.
	ErrNoCredentials = errors.New("no credentials")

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
	ErrAmbiguous = errors.New("ambiguous request")
)

// A Config says how requests are judged. It needs one of Evaluator and
// EvaluatorFor, and one of Routes and Target; the rest is optional.
//
// Its functions are called concurrently, at most once for each request, in this
// order: Target, Principal, Context, EvaluatorFor, OnDecision. An error denies
// the request and skips to OnDecision.
type Config struct {
	// Evaluator decides every request.
	Evaluator verdict.Evaluator

	// EvaluatorFor chooses the evaluator, such as a tenant's set or a caller's
	// layers, that decides q. A nil evaluator denies.
	EvaluatorFor func(r *http.Request, q verdict.Request) (verdict.Evaluator, error)

	// Routes gives the action and resource of a request. One that matches no
	// route is denied.
	Routes []Route

	// Target does the same as a function. It should read the path from
	// r.URL.Path, which has been checked and is decoded once. It sees HEAD as
	// HEAD.
	Target func(r *http.Request) (action, resource string, err error)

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

	// OnDecision is told of every request, before it is served or refused.
	OnDecision func(r *http.Request, result Result)

	// Now is the clock. The default is [time.Now].
	Now func() time.Time
}

// A Result is what was asked about one HTTP request, and the answer.
type Result struct {
	// Request is incomplete if the HTTP request was denied before it could be
	// evaluated.
	Request verdict.Request

	// Decision is then an implicit deny, and its Err says why.
	Decision verdict.Decision
}

// FromContext returns the result for the request that ctx belongs to. It
// reports false if the middleware has not allowed that request.
func FromContext(ctx context.Context) (Result, bool) {
	if result, ok := ctx.Value(resultKey{}).(*Result); ok && result.Decision.Allowed() {
		return *result, true
	}
	return Result{}, false
}

type resultKey struct{}

// New returns middleware that is safe for concurrent use and keeps nothing
// between requests. Faults in c.Routes are reported together, as
// [verdict.Problems] with pointers such as "/routes/0/resource".
func New(c Config) (func(http.Handler) http.Handler, error) {
	if (c.Evaluator == nil) == (c.EvaluatorFor == nil) {
		return nil, errors.New("gateway: set exactly one of Evaluator and EvaluatorFor")
	}
	if (len(c.Routes) == 0) == (c.Target == nil) {
		return nil, errors.New("gateway: set exactly one of Routes and Target")
	}
	g := &guard{Config: c}
	g.Challenge = cmp.Or(c.Challenge, "Bearer")
	if c.Now == nil {
		g.Now = time.Now
	}
	var err error
	if g.proxies, err = newProxies(c.TrustedProxies); err != nil {
		return nil, fmt.Errorf("gateway: %w", err)
	}
	if c.Target == nil {
		table, problems := newTable(c.Routes)
		if problems != nil {
			return nil, fmt.Errorf("gateway: %w", problems)
		}
		table.setsPathValues = c.Context != nil || c.EvaluatorFor != nil
		g.Target = table.target
	}
	return g.wrap, nil
}

// A guard is a Config that has been checked and has its defaults filled in.
type guard struct {
	Config
	proxies proxies
}

func (g *guard) wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		result := new(Result)
		r = r.WithContext(context.WithValue(r.Context(), resultKey{}, result))
		result.Decision = g.decide(r, &result.Request)
		if g.OnDecision != nil {
			g.OnDecision(r, *result)
		}
		switch {
		case result.Decision.Allowed():
			next.ServeHTTP(w, r)
		case errors.Is(result.Decision.Err, ErrNoCredentials):
			w.Header().Set("WWW-Authenticate", g.Challenge)
			refuse(w, http.StatusUnauthorized)
		default:
			refuse(w, http.StatusForbidden)
		}
	})
}

func refuse(w http.ResponseWriter, status int) {
	http.Error(w, http.StatusText(status), status)
}

func (g *guard) decide(r *http.Request, q *verdict.Request) verdict.Decision {
	if err := g.describe(r, q); err != nil {
		return verdict.Decision{Err: err}
	}
	evaluator := g.Evaluator
	if g.EvaluatorFor != nil {
		var err error
		if evaluator, err = g.EvaluatorFor(r, *q); err != nil {
			return verdict.Decision{Err: err}
		}
		if evaluator == nil {
			return verdict.Decision{Err: errors.New("EvaluatorFor returned no evaluator")}
		}
	}
	decision := evaluator.Evaluate(*q)
	if decision.Allowed() && decision.Err != nil { // only an evaluator of the user's can do this
		return verdict.Decision{Err: decision.Err}
	}
	return decision
}

// describe fills in q as far as it can, so that a denial can still be logged.
func (g *guard) describe(r *http.Request, q *verdict.Request) (err error) {
	client, err := g.proxies.client(r)
	if err != nil {
		return err
	}
	q.Context = newContext(client, g.Now())
	if err := checkPath(r.URL); err != nil {
		return err
	}
	if q.Action, q.Resource, err = g.Target(r); err != nil {
		return err
	}
	if g.Principal != nil {
		if q.Principal, err = g.Principal(r); err != nil {
			return err
		}
	}
	if g.Context == nil {
		return nil
	}
	further, err := g.Context(r)
	if err != nil {
		return err
	}
	return addKeys(q.Context, further)
}

// ambiguous quotes only the start of text, which is the caller's.
func ambiguous(part, text, fault string) error {
	return fmt.Errorf("%w: %s %.200q %s", ErrAmbiguous, part, text, fault)
}
