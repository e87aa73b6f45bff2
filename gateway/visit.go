package gateway

import (
	"context"
	"net/http"
	"sync"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/front"
	"github.com/verdict/verdict/policydir"
)

// A visit is a copy of a request, its context and its result, in one allocation.
type visit struct {
	context.Context
	request http.Request
	result  Result

	evaluator verdict.Evaluator // nil if the policies were not asked

	facts    front.Facts
	borrowed bool      // the result had its keys on loan, and has given them back
	rebuilt  sync.Once // of the keys, for whoever asks after that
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
func (*visit) String() string { return "gateway.visit" }

// The map of condition keys is half of what a request allocates, so it is reused
// where no code of the user's can see it.
var spareKeys = sync.Pool{New: func() any { return make(verdict.Context, len(front.OwnKeys)) }}

// keepsNoKeys reports whether the keys go only to evaluators that are known to
// keep nothing of a request.
func (c Config) keepsNoKeys() bool {
	known := func(e verdict.Evaluator) bool {
		switch e.(type) {
		case nil, *verdict.Set, verdict.Layers, *policydir.Watcher:
			return true
		}
		return false
	}
	return known(c.Evaluator) && known(c.Shadow) &&
		c.Context == nil && c.EvaluatorFor == nil && c.ShadowFor == nil && c.OnDecision == nil
}

func (v *visit) borrowKeys() {
	v.result.Request.Context = spareKeys.Get().(verdict.Context)
	v.facts.AddTo(v.result.Request.Context)
}

func (v *visit) returnKeys() {
	spareKeys.Put(v.result.Request.Context)
	v.result.Request.Context, v.borrowed = nil, true
}

// lastingResult returns the result with keys that the user may keep.
func (v *visit) lastingResult() Result {
	if v.borrowed {
		v.rebuilt.Do(func() { v.result.Request.Context = v.facts.Keys() })
	}
	return v.result
}
