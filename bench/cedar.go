package main

import (
	"errors"
	"fmt"
	"iter"
	"net/netip"
	"strings"
	"time"

	"github.com/cedar-policy/cedar-go"
)

// A cedarList is quicker to walk than a [cedar.PolicySet], which is a map.
// Its iterator is made once, which saves each decision an allocation.
type cedarList iter.Seq2[cedar.PolicyID, *cedar.Policy]

func newCedarList(policies cedar.PolicyList) cedarList {
	return func(yield func(cedar.PolicyID, *cedar.Policy) bool) {
		for _, p := range policies {
			if !yield("policy", p) {
				return
			}
		}
	}
}

func (l cedarList) All() iter.Seq2[cedar.PolicyID, *cedar.Policy] {
	return iter.Seq2[cedar.PolicyID, *cedar.Policy](l)
}

func prepareCedar(w *workload) loader {
	text, requests := cedarText(w.statements()), convert(w, cedarRequest)
	return func() (decider, error) {
		policies, err := loadCedar(text)
		return func(i int) (answer, error) { return askCedar(policies, &requests[i]) }, err
	}
}

func prepareCedarSplit(w *workload) loader {
	texts, requests := map[cedar.String][]byte{}, convert(w, cedarRequest)
	for _, s := range w.statements() {
		id := cedar.String(s.principals[0])
		s.principals = nil // the map has tested it
		texts[id] = append(texts[id], cedarText([]statement{s})...)
	}
	return func() (decider, error) {
		lists := make(map[cedar.String]cedar.PolicyIterator, len(texts))
		for id, text := range texts {
			policies, err := loadCedar(text)
			if err != nil {
				return nil, err
			}
			lists[id] = policies
		}
		return func(i int) (answer, error) {
			policies, ok := lists[requests[i].Principal.ID]
			if !ok {
				return missed, nil
			}
			return askCedar(policies, &requests[i])
		}, nil
	}
}

func loadCedar(text []byte) (cedar.PolicyIterator, error) {
	policies, err := cedar.NewPolicyListFromBytes("bench.cedar", text)
	return newCedarList(policies), err
}

func askCedar(policies cedar.PolicyIterator, r *cedar.Request) (answer, error) {
	decision, why := cedar.Authorize(policies, nil, *r)
	switch {
	case len(why.Errors) > 0:
		return denied, errors.New(why.Errors[0].Message)
	case decision == cedar.Allow:
		return allowed, nil
	case len(why.Reasons) > 0:
		return overridden, nil
	}
	return missed, nil
}

// cedarRequest repeats the action and the path in the context, where "like" can
// reach them without a look-up of an entity.
func cedarRequest(r *request) cedar.Request {
	context := cedar.RecordMap{
		"action":  cedar.String(r.action),
		"path":    cedar.String(r.path),
		"address": cedar.IPAddr(netip.PrefixFrom(r.address, r.address.BitLen())),
		"time":    cedar.NewDatetime(r.time),
		"team":    cedar.String(r.team),
		"secure":  cedar.Boolean(r.secure),
	}
	if r.owner != "" {
		context["owner"], context["ownerTeam"] = cedar.NewEntityUID("User", cedar.String(r.owner)), cedar.String(r.ownerTeam)
	}
	return cedar.Request{
		Principal: cedar.NewEntityUID("User", cedar.String(r.principal)),
		Action:    cedar.NewEntityUID("Action", cedar.String(r.action)),
		Resource:  cedar.NewEntityUID("Object", cedar.String(r.path)),
		Context:   cedar.NewRecord(context),
	}
}

func cedarText(statements []statement) []byte {
	var text []byte
	for _, s := range statements {
		text = append(text, cedarPolicy(s)...)
	}
	return text
}

// cedarPolicy puts the cheap tests first. Several actions are joined by "||",
// because "in" would search the hierarchy of entities.
func cedarPolicy(s statement) string {
	effect, principal, action := "permit", "principal", "action"
	if s.deny {
		effect = "forbid"
	}
	if s.principals != nil {
		principal = fmt.Sprintf("principal == User::%q", only(s.principals))
	}
	var tests []string
	switch {
	case len(s.actions) > 1:
		each := repeat(len(s.actions), func(i int) string { return fmt.Sprintf("action == Action::%q", s.actions[i]) })
		tests = append(tests, "("+strings.Join(each, " || ")+")")
	case !isPrefix(s.actions[0]):
		action = fmt.Sprintf("action == Action::%q", s.actions[0])
	}
	if s.paths != nil {
		tests = append(tests, cedarMatch("context.path", only(s.paths)))
	}
	if isPrefix(s.actions[0]) {
		tests = append(tests, cedarMatch("context.action", only(s.actions)))
	}
	if s.teams != nil {
		tests = append(tests, cedarMatch("context.team", only(s.teams)))
	}
	if s.tagged {
		tests = append(tests, "context.owner == principal", "context.secure", "context.ownerTeam == context.team")
	}
	if s.blocks != nil {
		tests = append(tests, fmt.Sprintf("context.address.isInRange(ip(%q))", only(s.blocks)))
	}
	if !s.before.IsZero() {
		tests = append(tests, fmt.Sprintf("context.time < datetime(%q)", s.before.Format(time.RFC3339)))
	}
	when := ""
	if tests != nil {
		when = " when { " + strings.Join(tests, " && ") + " }"
	}
	return fmt.Sprintf("%s (%s, %s, resource)%s;\n", effect, principal, action, when)
}

func cedarMatch(field, pattern string) string {
	if isPrefix(pattern) {
		return fmt.Sprintf("%s like %q", field, pattern)
	}
	return fmt.Sprintf("%s == %q", field, pattern)
}
