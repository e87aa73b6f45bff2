package objectstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/netip"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/front"
	"github.com/verdict/verdict/internal/query"
)

// A Config says how requests are judged. It needs Endpoint, Caller and Bucket.
//
// Its functions are called concurrently. An error from Caller, Bucket or Keys refuses the
// request: an [*Error] as it is, [gateway.ErrUnavailable] with a 503, and any other as
// AccessDenied.
type Config struct {
	Endpoint Endpoint

	// Caller verifies the request's signature, and says whose it is.
	Caller func(r *http.Request, call *Call) (Caller, error)

	// Bucket finds a bucket, or returns [ErrNoBucket]. A copy asks about its source's too.
	Bucket func(r *http.Request, name string) (Bucket, error)

	// Keys fetches the condition keys that only the server knows. A name here is a key, or
	// ends in a slash and stands for all that start with it: "s3:ExistingObjectTag/". Its
	// function is called only when a decision looks for such a key, and returns all of them
	// that exist for the need. There may be 32 names.
	Keys map[string]func(r *http.Request, need Need) (verdict.Context, error)

	// Shadow returns a caller and a bucket with candidate policies, in place of the live
	// ones. Their decision goes to OnDecision and nowhere else; an error or a panic counts
	// as their denial.
	Shadow func(r *http.Request, need Need, caller Caller, bucket Bucket) (Caller, Bucket, error)

	// OnDecision is told of each need, and of each refusal that no policy made. Without it,
	// [slog.Default] gets a line when the shadow disagrees, and when ReportOnly lets a denial through.
	OnDecision func(r *http.Request, result gateway.Result)

	// These are as in [gateway.Config].
	TrustedProxies []netip.Prefix
	ReportOnly     bool
	Now            func() time.Time
}

// New returns middleware that calls its handler only if every need of a request is allowed,
// and otherwise writes the store's error. Do not put an [http.ServeMux] before or behind
// it: that would clean the paths.
//
// Of a batch delete, the handler gets the allowed objects, in the [Call] and in a new
// body, and the middleware adds an error for each of the others to its answer.
func New(c Config) (func(http.Handler) http.Handler, error) {
	s, err := c.Endpoint.site()
	if err != nil {
		return nil, err
	}
	if c.Endpoint.Host == "" || c.Caller == nil || c.Bucket == nil {
		return nil, errors.New("objectstore: set Endpoint.Host, Caller and Bucket")
	}
	g := &guard{Config: c, site: s, cloudKeys: &s.protocol.Cloud().Keys}
	g.proxies, err = front.NewProxies(c.TrustedProxies)
	if err := errors.Join(err, g.watchKeys()); err != nil {
		return nil, fmt.Errorf("objectstore: %w", err)
	}
	if g.Now == nil {
		g.Now = time.Now
	}
	if g.OnDecision == nil && (c.ReportOnly || c.Shadow != nil) {
		log := front.TrialLog{Package: "objectstore", ReportOnly: c.ReportOnly}
		g.OnDecision = func(r *http.Request, result gateway.Result) {
			log.Write(r, result.Request, result.Decision, result.Shadow)
		}
	}
	if c.ReportOnly {
		slog.Warn("objectstore: " + front.ReportOnly.Error())
	}
	return g.wrap, nil
}

// FromContext returns the call that the middleware has let through. It reports false
// without the middleware, and for a request that could not be read under ReportOnly.
func FromContext(ctx context.Context) (*Call, bool) {
	if v, ok := ctx.Value(visitKey{}).(*visit); ok && v.isRead {
		return &v.call, true
	}
	return nil, false
}

// A guard is a Config that has been checked.
type guard struct {
	Config
	site
	cloudKeys *dialect.Keys
	proxies   front.Proxies

	watched []query.Watched
	sources []keySource // by the position of their bit
}

// A visit is a copy of a request, its context and all that is known of it, in one allocation.
type visit struct {
	context.Context
	request http.Request
	call    Call
	isRead  bool

	facts   front.Facts
	address any // as a condition key has it
	misses  query.Misses
	denied  map[int]bool // the places in a batch
}

type visitKey struct{}

func newVisit(r *http.Request) *visit {
	v := &visit{Context: r.Context()}
	v.request = *r.WithContext(v)
	return v
}

func (v *visit) Value(key any) any {
	if key == (visitKey{}) {
		return v
	}
	return v.Context.Value(key)
}

// String keeps the request's headers out of a log that prints the context.
func (*visit) String() string { return "objectstore.visit" }

func (g *guard) wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := newVisit(r)
		refusal := g.judge(v)
		switch {
		case g.ReportOnly || refusal == nil && v.denied == nil:
			next.ServeHTTP(w, &v.request)
		case refusal != nil:
			g.Endpoint.WriteError(w, r, refusal)
		default:
			g.servePart(next, w, v)
		}
	})
}

// judge returns what refuses the whole request, if anything does.
func (g *guard) judge(v *visit) (refusal *Error) {
	caller, err := g.receive(v)
	if err != nil {
		return g.fail(v, verdict.Request{}, err)
	}
	call := &v.call
	var bucket Bucket
	for i := range call.Needs {
		need := &call.Needs[i]
		if i == 0 || need.Bucket != call.Needs[i-1].Bucket {
			bucket, err = g.findBucket(v, need)
		}
		if err != nil { // an earlier denial stands, so that a stranger learns nothing of the source
			return cmp.Or(refusal, g.fail(v, need.Request, err))
		}
		result, err := g.judgeNeed(v, need, caller, bucket)
		if err != nil {
			return cmp.Or(refusal, g.fail(v, need.Request, err))
		}
		denial := g.report(v, result)
		if denial != nil && denial.Status == http.StatusForbidden && g.answersEachKey(call) {
			v.deny(need.item)
		} else {
			refusal = cmp.Or(refusal, denial)
		}
	}
	if refusal == nil && call.Name == "PutBucketPolicy" {
		if err := g.checkUpload(v, bucket); err != nil {
			return g.fail(v, call.Needs[0].Request, err)
		}
	}
	return refusal
}

// receive learns where a request comes from, what it asks for, and who sent it.
func (g *guard) receive(v *visit) (Caller, error) {
	if err := g.read(&v.request, &v.call); err != nil {
		return Caller{}, err
	}
	v.isRead = true
	client, err := g.proxies.Client(&v.request)
	if err != nil {
		return Caller{}, err
	}
	v.facts.Client = client
	if client.Addr.IsValid() {
		v.address = client.Addr.String()
	}
	if source := v.call.Source; source != nil && source.Region != v.call.Region {
		// The handler would read its own bucket of that name, which the policies call otherwise.
		return Caller{}, invalid("the source to copy is in another region")
	}
	return g.Caller(&v.request, &v.call)
}

// findBucket returns the zero Bucket for what can only be the caller's own: its account,
// or the bucket that it is about to make.
func (g *guard) findBucket(v *visit, need *Need) (Bucket, error) {
	if need.Bucket == "" {
		return Bucket{}, nil
	}
	bucket, err := g.Bucket(&v.request, need.Bucket)
	switch {
	case errors.Is(err, ErrNoBucket) && (v.call.Name == "CreateBucket" || v.call.Name == "PutBucket"):
		return Bucket{}, nil
	case err == nil && bucket.Owner == "":
		return Bucket{}, fmt.Errorf("the Bucket function gives %q no Owner", need.Bucket)
	}
	return bucket, err
}

func (g *guard) judgeNeed(v *visit, need *Need, caller Caller, bucket Bucket) (result gateway.Result, err error) {
	var untouched Need
	if g.Shadow != nil {
		untouched = need.withAction(need.Request.Action)
	}
	result.Decision, err = g.decide(v, need, &caller, &bucket)
	result.Request = need.Request
	if err == nil && g.Shadow != nil {
		result.Shadow = g.askShadow(v, untouched, caller, bucket)
	}
	return result, err
}

func (g *guard) askShadow(v *visit, need Need, caller Caller, bucket Bucket) *verdict.Decision {
	return front.AskShadow(func() (*verdict.Decision, error) {
		caller, bucket, err := g.Shadow(&v.request, need, caller, bucket)
		if err != nil {
			return nil, err
		}
		decision, err := g.decide(v, &need, &caller, &bucket)
		return &decision, err
	})
}

// checkUpload reads the policy that a request puts on its bucket.
func (g *guard) checkUpload(v *visit, bucket Bucket) error {
	text, err := peekAll(&v.request)
	if err != nil {
		return err
	}
	v.call.Policy, err = g.Endpoint.ParseBucketPolicy(v.call.Bucket, text)
	if bucket.BlockPublic && IsPublic(v.call.Policy) {
		const message = "The policy is public, and public access to the bucket is blocked."
		return &Error{Status: http.StatusForbidden, Code: "AccessDenied", Message: message}
	}
	return err
}

func (g *guard) fail(v *visit, q verdict.Request, err error) *Error {
	return g.report(v, gateway.Result{Request: q, Decision: verdict.Decision{Err: err}})
}

// report tells OnDecision of a result, and returns its refusal; nil for an allow.
func (g *guard) report(v *visit, result gateway.Result) *Error {
	if g.OnDecision != nil {
		g.OnDecision(&v.request, result)
	}
	if result.Decision.Allowed() {
		return nil
	}
	var refusal *Error
	switch {
	case errors.As(result.Decision.Err, &refusal) && refusal != nil:
		return refusal
	case result.Status() == http.StatusServiceUnavailable:
		return &Error{Status: result.Status(), Code: "ServiceUnavailable", Message: "Please try again."}
	}
	return g.Endpoint.Store.accessDenied()
}
