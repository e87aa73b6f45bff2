package gateway

import (
	"errors"
	"net/http"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/front"
)

// A guard is a Config that has been checked and has its defaults filled in.
type guard struct {
	Config
	proxies front.Proxies
	table   *table // nil without routes
	borrows bool   // see [Config.keepsNoKeys]
}

func newGuard(c Config) (g *guard, warnings verdict.Problems, err error) {
	if err := c.check(); err != nil {
		return nil, nil, err
	}
	g = &guard{Config: c.withDefaults(), borrows: c.keepsNoKeys()}
	if g.proxies, err = front.NewProxies(c.TrustedProxies); err != nil {
		return nil, nil, err
	}
	if len(c.Routes) > 0 {
		var faults verdict.Problems
		if g.table, faults, warnings = newTable(c.Routes); faults != nil {
			return nil, nil, faults
		}
		g.table.setsPathValues = c.Authenticate != nil || c.Context != nil || c.EvaluatorFor != nil || c.ShadowFor != nil
	}
	return g, warnings, nil
}

func (g *guard) wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := newVisit(r)
		r, result := &v.request, &v.result
		if err := g.judge(v); err != nil {
			result.Decision = verdict.Decision{Err: err}
		}
		if g.OnDecision != nil {
			g.OnDecision(r, *result)
		}
		if result.Decision.Allowed() || g.ReportOnly {
			next.ServeHTTP(w, r)
		} else {
			g.refuse(w, v)
		}
	})
}

// judge fills in the result as far as it can, so that a denial can still be
// logged. It fails if the policies could not be asked.
func (g *guard) judge(v *visit) error {
	r, result := &v.request, &v.result
	client, err := g.proxies.Client(r)
	if err != nil {
		return err
	}
	v.facts = front.Facts{Client: client, Now: g.Now()}
	if g.borrows {
		v.borrowKeys()
		defer v.returnKeys()
	} else {
		result.Request.Context = v.facts.Keys()
	}
	if err := g.describeTarget(r, result); err != nil {
		return err
	}
	if result.Public {
		result.Decision.Outcome = verdict.Allowed
		return nil
	}
	if err := g.authenticate(v); err != nil {
		return err
	}
	if err := g.describeCaller(r, &result.Request); err != nil {
		return err
	}
	evaluator, err := g.evaluator(r, result.Request)
	if err != nil {
		return err
	}
	v.evaluator = evaluator
	result.Decision = evaluate(evaluator, result.Request)
	if g.Shadow != nil || g.ShadowFor != nil {
		result.Shadow = g.askShadow(r, result.Request)
	}
	return nil
}

func (g *guard) describeTarget(r *http.Request, result *Result) (err error) {
	if err := checkPath(r.URL); err != nil {
		return err
	}
	if g.table != nil {
		if err := g.table.target(r, result); g.Target == nil || !errors.Is(err, ErrNoRoute) {
			return err
		}
	}
	result.Request.Action, result.Request.Resource, err = g.Target(r)
	return err
}

func (g *guard) authenticate(v *visit) error {
	if g.Authenticate == nil {
		return nil
	}
	ctx, err := g.Authenticate(&v.request)
	if err != nil {
		return err
	}
	if ctx == nil || ctx.Value(visitKey{}) != v {
		return errors.New("the context from Authenticate is not derived from the request's")
	}
	v.request = *v.request.WithContext(ctx)
	return nil
}

func (g *guard) describeCaller(r *http.Request, q *verdict.Request) (err error) {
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
	return front.AddKeys(q.Context, further)
}

func (g *guard) evaluator(r *http.Request, q verdict.Request) (verdict.Evaluator, error) {
	if g.EvaluatorFor == nil {
		return g.Evaluator, nil
	}
	evaluator, err := g.EvaluatorFor(r, q)
	if err == nil && evaluator == nil {
		err = errors.New("EvaluatorFor returned no evaluator")
	}
	return evaluator, err
}

func evaluate(evaluator verdict.Evaluator, q verdict.Request) verdict.Decision {
	if evaluator == (*verdict.Layers)(nil) { // its methods would panic
		evaluator = (*verdict.Set)(nil)
	}
	decision := evaluator.Evaluate(q)
	if decision.Allowed() && decision.Err != nil { // only an evaluator of the user's can do this
		return verdict.Decision{Err: decision.Err}
	}
	return decision
}
