package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/prove"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/value"
)

// A call is an action that must be allowed on each of some entities, in one context.
type call struct {
	action string
	on     []*entity // if there is none, it is judged on "*"
	onAny  bool      // any resource will do

	trust   *document // of the role that it assumes
	subject *entity   // the user or the role whose boundary and tags are keys of the request
	policy  *entity   // that it attaches or detaches
	service string    // that it passes a role to
}

// An answer is yes, no, or a doubt.
type answer struct {
	yes   bool
	doubt string
}

// An allowed is a request that the evaluator has allowed.
type allowed struct {
	verdict.Request // with only those keys that the caller chooses
	judge           snapshot.Snapshot
	texts           [][]*document // of each layer
}

// A judge puts questions to the evaluator and, where that is not enough, to the solver.
type judge struct {
	everyAction string // as a pattern

	prover prove.Prover
	rules  map[ruleKey]*prove.Rule
	proofs map[string]*prove.Failure // by all that a proof depends on
	asked  int                       // how many requests have been evaluated
}

type ruleKey struct {
	always           bool
	action, resource string
}

// prove returns nil if the rule holds. The texts are those of e, but for the control policies.
func (j *judge) prove(key ruleKey, e snapshot.Snapshot, texts [][]*document) *prove.Failure {
	signature := signatureOf(key, e, texts)
	failure, known := j.proofs[signature]
	if known {
		return failure
	}
	if j.rules[key] == nil {
		j.rules[key] = &prove.Rule{Always: key.always, Action: []string{key.action}, Resource: []string{key.resource}}
	}
	failure, err := j.prover.Prove(j.rules[key], e)
	if err != nil {
		failure = &prove.Failure{Doubt: err.Error()}
	}
	j.proofs[signature] = failure
	return failure
}

// signatureOf lets the callers that have the same policies, and are alike to them, share a proof.
func signatureOf(key ruleKey, e snapshot.Snapshot, texts [][]*document) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%#v", key)
	if e.Layers.Resource != nil || e.Layers.Control != nil {
		fmt.Fprintf(&b, "%q %q", e.Principal, e.Context)
	}
	for _, layer := range texts {
		b.WriteString("|")
		for _, text := range layer {
			fmt.Fprint(&b, text.number, ",")
			for _, k := range text.keys {
				fmt.Fprintf(&b, "%t%q", e.Fixes(k.Name), fixedValue(e, k))
			}
		}
	}
	return b.String()
}

// fixedValue returns what a key holds in every request of a caller, or "".
func fixedValue(e snapshot.Snapshot, key rule.Key) string {
	for name, v := range e.Context {
		if text, ok := v.(string); ok && value.EqualFold(name, key.Name) {
			return text
		}
	}
	return ""
}

func (r *rights) layers(trust *document) [][]*document {
	layers := [][]*document{r.texts, nil, nil}
	if r.ceiling != nil {
		layers[1] = []*document{r.ceiling}
	}
	if trust != nil {
		layers[2] = []*document{trust}
	}
	return layers
}

// isAdmin proves that r allows every action on every resource, whatever the context.
func (a *auditor) isAdmin(r *rights) answer {
	isPlain := r.judge.Layers.Control == nil && (r.ceiling == nil || r.ceiling.allowsAll) &&
		!slices.ContainsFunc(r.texts, func(d *document) bool { return d.denies })
	switch {
	case !slices.ContainsFunc(r.texts, func(d *document) bool { return d.isBroad }):
		return answer{}
	case isPlain && slices.ContainsFunc(r.texts, func(d *document) bool { return d.allowsAll }):
		return answer{yes: true}
	}
	// Most denies show themselves at once.
	for _, text := range r.all() {
		for _, s := range text.Statements {
			if s.Effect == verdict.Deny && len(s.Action) > 0 && len(s.Resource) > 0 && a.deniesExample(r, &s) {
				return answer{}
			}
		}
	}
	everything := ruleKey{true, a.everyAction, "*"}
	failure := a.prove(everything, r.judge, r.layers(nil))
	if failure != nil && failure.Request != nil && a.needsTrust(failure.Request.Action) {
		// Not even an administrator assumes a role that does not trust it.
		trust, trusted, layers := a.trustFor(r.entity), r.judge, *r.judge.Layers
		layers.Resource, trusted.Layers = trust.set, &layers
		failure = a.prove(everything, trusted, r.layers(trust))
	}
	if failure != nil && failure.Request == nil {
		return answer{doubt: "it is not proved whether " + r.name + " has every right: " + failure.Doubt}
	}
	return answer{yes: failure == nil}
}

// needsTrust reports whether an action takes both the caller's own allow and a role's.
func (m *model) needsTrust(action string) bool {
	return !m.calls.TrustSuffices && m.cloud.Layers.AssumesRole(action)
}

func (j *judge) deniesExample(r *rights, s *verdict.Statement) bool {
	service, name, isWhole := strings.Cut(s.Action[0], ":")
	action := strings.ReplaceAll(service+":"+name, "*", dialect.ExampleWord)
	request := verdict.Request{Action: action, Resource: s.Resource[0]}
	return isWhole && r.judge.Evaluate(request).Outcome == verdict.ExplicitDeny
}

// judgeFor returns the evaluator of a call, which fixes the keys that describe the call.
func (s *state) judgeFor(r *rights, c *call) snapshot.Snapshot {
	e := r.judge
	if c.trust != nil {
		layers := *e.Layers
		layers.Resource = c.trust.set
		e.Layers = &layers
	}
	if !r.readsKeys(c) {
		return e
	}
	e.Context = maps.Clone(e.Context)
	fix := func(key, text string) {
		if key != "" && text != "" {
			e.Context[key] = text
		} else if key != "" {
			e.Context[key] = []string{}
		}
	}
	fix(s.calls.ServiceKey, c.service)
	fix(s.calls.PolicyKey, resourceOf(c.policy))
	if c.subject == nil {
		return e
	}
	fix(s.calls.BoundaryKey, resourceOf(s.boundaryOf(c.subject)))
	if s.cloud.Keys[dialect.CallerTag] == "" {
		return e // the account's tags are not known
	}
	prefix := s.cloud.Keys[dialect.ResourceTag]
	for _, text := range slices.Concat(r.layers(c.trust)...) {
		for _, key := range text.keys {
			if value.HasPrefixFold(key.Name, prefix) {
				fix(key.Name, tagOf(c.subject, key.Name[len(prefix):]))
			}
		}
	}
	return e
}

func resourceOf(policy *entity) string {
	if policy == nil || policy.isInline {
		return ""
	}
	return policy.resources[0]
}

func tagOf(e *entity, key string) string {
	for name, text := range e.tags {
		if value.EqualFold(name, key) {
			return text
		}
	}
	return ""
}

func (r *rights) readsKeys(c *call) bool {
	reads := func(d *document) bool { return d != nil && d.on(c.action).hasConditions }
	return r.judge.Layers.Control != nil || reads(c.trust) || reads(r.ceiling) || slices.ContainsFunc(r.texts, reads)
}

// ask looks for a context in which a caller is allowed a call, and returns the call's requests.
func (j *judge) ask(s *state, r *rights, c *call) ([]allowed, answer) {
	q := question{j, s.judgeFor(r, c), r.layers(c.trust), c.action, r.readsKeys(c)}
	if c.onAny {
		return q.onAny()
	}
	names := [][]string{{"*"}}
	if c.on != nil {
		names = nil
	}
	for _, e := range c.on {
		names = append(names, e.resources)
	}

	var requests []allowed
	for _, spellings := range names {
		found, a := q.onOneOf(spellings)
		if !a.yes {
			return nil, a
		}
		requests = append(requests, found)
	}
	if len(requests) == 1 || q.shareContext(requests) {
		return requests, answer{yes: true}
	}
	return nil, answer{doubt: "no context was found in which " + r.name + " is allowed " + c.action + " on both its resources"}
}

// A question is an action that one caller wants to do.
type question struct {
	*judge
	evaluator snapshot.Snapshot
	texts     [][]*document
	action    string
	readsKeys bool
}

func (q *question) decide(resource string, context verdict.Context) (allowed, verdict.Outcome) {
	q.asked++
	request := verdict.Request{Action: q.action, Resource: resource, Context: context}
	return allowed{request, q.evaluator, q.texts}, q.evaluator.Evaluate(request).Outcome
}

// onOneOf tries each name of one thing. A deny on its usual name holds for them all.
func (q *question) onOneOf(names []string) (found allowed, a answer) {
	for _, name := range names {
		found, outcome := q.decide(name, nil)
		if outcome == verdict.Allowed {
			return found, answer{yes: true}
		}
		if q.readsKeys && q.mayAllow(name) {
			found, withKeys := q.solve(name)
			if withKeys.yes {
				return found, withKeys
			}
			a.doubt = cmp.Or(a.doubt, withKeys.doubt)
		}
		if outcome == verdict.ExplicitDeny {
			break
		}
	}
	return allowed{}, a
}

// mayAllow spares the solver a resource that no allow is about.
func (q *question) mayAllow(resource string) bool {
	asked := inspect.Question{
		Principal: q.evaluator.Principal, Action: q.action, Resource: resource, OpenContext: true, Brief: true,
	}
	hasVariable := func(n rule.Name) bool {
		return slices.ContainsFunc(n.Fields, func(p rule.Pattern) bool { return p.Vars != nil })
	}
	mayAllow := func(c inspect.Candidate) bool {
		return !c.Deny && c.Reaches(inspect.AnyVia, false) &&
			(slices.ContainsFunc(c.Resource.Names, hasVariable) || c.MatchesResource(resource) != rule.No)
	}
	granting := q.texts[0]
	if trust := q.texts[2]; trust != nil {
		granting = trust // a role is never assumed without its consent
	}
	return slices.ContainsFunc(granting, func(d *document) bool { return slices.ContainsFunc(d.inside.Candidates(asked), mayAllow) })
}

// solve looks for a context that lets the action be done to one resource.
func (q *question) solve(resource string) (allowed, answer) {
	pattern := resource
	if resource == "*" {
		pattern = "-" // as a pattern a star would stand for any name; only a star matches either of these
	}
	return q.confirm(q.prove(ruleKey{false, q.action, pattern}, q.evaluator, q.texts), resource)
}

func (q *question) onAny() ([]allowed, answer) {
	if found, outcome := q.decide("*", nil); outcome == verdict.Allowed {
		return []allowed{found}, answer{yes: true}
	}
	found, a := q.confirm(q.prove(ruleKey{false, q.action, "*"}, q.evaluator, q.texts), "")
	return []allowed{found}, a
}

// confirm replays what the solver has found, on a resource or else on its own.
func (q *question) confirm(example *prove.Failure, resource string) (allowed, answer) {
	if example == nil {
		return allowed{}, answer{}
	}
	why := example.Doubt
	if example.Request != nil {
		found, outcome := q.decide(cmp.Or(resource, example.Request.Resource), example.Request.Context)
		if outcome == verdict.Allowed {
			return found, answer{yes: true}
		}
		why = "the example that was found is not allowed"
	}
	return allowed{}, answer{doubt: "it is not proved whether " + q.evaluator.Principal[0] + " is allowed " + q.action + ": " + why}
}

// shareContext gives the requests of one call one context, if theirs can be joined.
func (q *question) shareContext(requests []allowed) bool {
	joined := verdict.Context{}
	var contexts []verdict.Context
	for _, r := range requests {
		maps.Copy(joined, r.Context)
		contexts = append(contexts, r.Context)
	}
	for _, context := range append(contexts, joined) {
		isDenied := func(r allowed) bool {
			_, outcome := q.decide(r.Resource, context)
			return outcome != verdict.Allowed
		}
		if !slices.ContainsFunc(requests, isDenied) {
			for i := range requests {
				requests[i].Context = context
			}
			return true
		}
	}
	return false
}
