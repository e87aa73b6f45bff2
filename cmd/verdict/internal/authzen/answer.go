package authzen

import (
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/words"
)

func (a API) single(out []byte, t *ticket, body *jsontree.Node) ([]byte, error) {
	q := question{}.with(body)
	size := q.size()
	if size > MaxExpanded {
		return nil, errExpandsTooFar
	}
	if err := t.grow(size); err != nil {
		return nil, err
	}
	request, err := q.request(a.TypedIDs)
	if err != nil {
		return nil, err
	}
	return appendDecision(out, a.conclude(t.Request, a.Policies(t.Request).judge(request))), nil
}

func (p Policies) judge(request verdict.Request) gateway.Result {
	live, err := p.live(request)
	if err != nil {
		return gateway.Result{Request: request, Decision: verdict.Decision{Err: err}}
	}
	result := gateway.Result{Request: request, Decision: live.Evaluate(request)}
	if p.Shadow != nil {
		shadow := p.Shadow.Evaluate(request)
		result.Shadow = &shadow
	}
	return result
}

// conclude records a result, and returns the decision that the caller gets.
func (a API) conclude(r *http.Request, result gateway.Result) verdict.Decision {
	a.Record(r, result)
	if a.ReportOnly {
		return verdict.Decision{Outcome: verdict.Allowed}
	}
	return result.Decision
}

func (a API) batch(out []byte, t *ticket, body *jsontree.Node) ([]byte, error) {
	semantic, err := readSemantic(body)
	if err != nil {
		return nil, err
	}
	list := member(body, "evaluations")
	if list != nil && list.Kind != jsontree.Array {
		return nil, wrongKind("evaluations", list, jsontree.Array)
	}
	if list == nil || len(list.Items) == 0 {
		return a.single(out, t, body)
	}
	defaults := question{}.with(body)
	largest, err := checkBatch(defaults, list.Items)
	if err != nil {
		return nil, err
	}
	if err := t.grow(largest); err != nil {
		return nil, err
	}

	ctx, cancel := t.work()
	defer cancel()
	policies := a.Policies(t.Request)
	out = append(out, `{"evaluations":[`...)
	for i := range list.Items {
		if ctx.Err() != nil {
			return nil, errTooSlow
		}
		request, err := defaults.with(&list.Items[i]).request(a.TypedIDs)
		result := gateway.Result{Request: request, Decision: verdict.Decision{Err: err}}
		if err == nil {
			result = policies.judge(request)
		}
		decision := a.conclude(t.Request, result)
		if i > 0 {
			out = append(out, ',')
		}
		out = appendDecision(out, decision)
		if semantic.stopsAt(decision) {
			break
		}
	}
	return append(out, "]}"...), nil
}

// checkBatch finds the faults of a whole call, before any item is decided. It returns
// the size of the largest item.
func checkBatch(defaults question, items []jsontree.Node) (largest int64, err error) {
	if len(items) > MaxBatch {
		return 0, fmt.Errorf("evaluations has %d items, over the limit of %d", len(items), MaxBatch)
	}
	for _, n := range defaults.members() {
		if n != nil && n.Kind != jsontree.Object {
			return 0, wrongKind(n.Name, n, jsontree.Object)
		}
	}
	var total int64
	for i := range items {
		if items[i].Kind != jsontree.Object {
			return 0, wrongKind(fmt.Sprintf("evaluations[%d]", i), &items[i], jsontree.Object)
		}
		size := defaults.with(&items[i]).size()
		largest, total = max(largest, size), total+size
		if total > MaxExpanded {
			return 0, errExpandsTooFar
		}
	}
	return largest, nil
}

// A semantic says where a batch stops.
type semantic string

const (
	executeAll          = "execute_all"
	denyOnFirstDeny     = "deny_on_first_deny"
	permitOnFirstPermit = "permit_on_first_permit"
)

func (s semantic) stopsAt(d verdict.Decision) bool {
	if d.Allowed() {
		return s == permitOnFirstPermit
	}
	return s == denyOnFirstDeny
}

func readSemantic(body *jsontree.Node) (semantic, error) {
	const name = "options.evaluations_semantic"
	options := member(body, "options")
	if options != nil && options.Kind != jsontree.Object {
		return "", wrongKind("options", options, jsontree.Object)
	}
	n := member(options, "evaluations_semantic")
	switch {
	case n == nil:
		return executeAll, nil
	case n.Kind != jsontree.String:
		return "", wrongKind(name, n, jsontree.String)
	case n.Text == executeAll, n.Text == denyOnFirstDeny, n.Text == permitOnFirstPermit:
		return semantic(n.Text), nil
	}
	known := []string{executeAll, denyOnFirstDeny, permitOnFirstPermit}
	return "", fmt.Errorf("unknown %s %s; %s", name, words.Quote(n.Text), words.Advise(n.Text, known))
}

// appendDecision names no policy, but tells the caller what was wrong with its
// input if that led to the denial.
func appendDecision(out []byte, d verdict.Decision) []byte {
	switch {
	case d.Allowed():
		return append(out, `{"decision":true}`...)
	case d.Err == nil:
		return append(out, `{"decision":false}`...)
	case (gateway.Result{Decision: d}).Status() == http.StatusServiceUnavailable: // its text may name policies
		return fmt.Appendf(out, `{"decision":false,"context":{"error":{"status":%d,"message":%q}}}`, http.StatusServiceUnavailable, errUnavailable)
	}
	message, _ := json.Marshal(d.Err.Error()) // a string cannot fail
	return fmt.Appendf(out, `{"decision":false,"context":{"error":{"status":%d,"message":%s}}}`, http.StatusBadRequest, message)
}
