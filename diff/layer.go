package diff

import (
	"errors"
	"reflect"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// A resourceLayer puts a version among the other layers of its cloud.
type resourceLayer struct {
	dialect  *dialect.Dialect
	allowAll *verdict.Set
	vias     rule.Via // the ways in which the allows of either version reach callers
}

// newResourceLayer returns nil if neither version has a policy.
func newResourceLayer(older, newer *version) (*resourceLayer, error) {
	policies := slices.Concat(older.policies, newer.policies)
	if len(policies) == 0 {
		return nil, nil
	}
	if slices.ContainsFunc(policies, func(p *verdict.Policy) bool { return p.Dialect() != policies[0].Dialect() }) {
		return nil, errors.New("the policies are of more than one dialect, so they cannot be compared in one cloud's resource layer")
	}
	everything := []string{"*"}
	allowAll, err := verdict.Compile([]*verdict.Policy{{
		Name: "assumed", Version: policies[0].Version,
		Statements: []verdict.Statement{{Effect: verdict.Allow, Action: everything, Resource: everything}},
	}})
	vias := (older.vias(false) | newer.vias(false)) &^ rule.Unnamed
	return &resourceLayer{dialect.ByVersion(policies[0].Version), allowAll, vias}, err
}

// vias returns the ways in which the statements of one effect reach callers.
func (v *version) vias(deny bool) (vias rule.Via) {
	for _, s := range v.statements {
		switch e := s.Rule.Principal; {
		case s.Rule.Deny != deny:
		case e == nil:
			vias |= rule.Unnamed
		default:
			vias |= e.Everyone
			for _, name := range e.Names {
				vias |= name.Via
			}
		}
	}
	return vias
}

// around returns layers that say what s assumes, whatever the request.
func (l *resourceLayer) around(resource *verdict.Set, s Setting) verdict.Layers {
	set := func(layer verdict.Layer) *verdict.Set {
		return [...]*verdict.Set{dialect.Silent: verdict.Union(), dialect.Allows: l.allowAll}[s.result(layer)]
	}
	layers := verdict.Layers{
		Resource: resource, SameAccount: s.SameAccount,
		Identity: set(verdict.IdentityLayer), Boundary: set(verdict.BoundaryLayer), Session: set(verdict.SessionLayer),
	}
	if control := set(verdict.ControlLayer); control != nil {
		layers.Control = []*verdict.Set{control}
	}
	return layers
}

func (s Setting) result(layer verdict.Layer) dialect.Result {
	switch {
	case slices.Contains(s.Allowing, layer):
		return dialect.Allows
	case slices.Contains(s.Silent, layer):
		return dialect.Silent
	}
	return dialect.NotGiven
}

// callKinds returns the distinct rulings of the cloud for each kind of call.
func (l *resourceLayer) callKinds() (kinds []compare.CallKind) {
	for _, call := range append(specialCalls(l.dialect), ordinaryCall()) {
		kind := compare.CallKind{Action: call.action, Principal: call.principal}
		for _, s := range allSettings() {
			ruling := l.ruling(call.sample, s)
			if !slices.ContainsFunc(kind.Rulings, func(r compare.Ruling) bool { return reflect.DeepEqual(r, ruling) }) {
				kind.Rulings = append(kind.Rulings, ruling)
			}
		}
		kinds = append(kinds, kind)
	}
	return kinds
}

// ruling asks the cloud's order of layers about each thing that the resource
// layer could say. It reads that layer as [verdict.Layers] does.
func (l *resourceLayer) ruling(call dialect.Call, s Setting) compare.Ruling {
	order := &l.dialect.Layers
	call.CrossAccount = !s.SameAccount
	reach := compare.Reach{
		Via:         order.ResourceVia(call),
		SpareNobody: order.BoundarySparesNobody && s.result(verdict.BoundaryLayer) != dialect.NotGiven,
	}
	const denies, deniesAnonymous, allowsAnonymous, firstGrant = 0, 1, 2, 3
	signals := []compare.Signal{
		denies:          {Deny: true, Reach: reach},
		deniesAnonymous: {Deny: true, Reach: compare.Reach{Via: rule.Plain, Anonymous: true}},
		allowsAnonymous: {Reach: compare.Reach{Via: rule.Plain &^ rule.Unnamed, Anonymous: true}},
	}
	for rest := reach.Via & l.vias; rest != 0; rest &= rest - 1 {
		signals = append(signals, compare.Signal{Reach: compare.Reach{Via: rest & -rest}})
	}
	return compare.NewRuling(signals, func(isSet func(signal int) bool) int8 {
		facts := dialect.Facts{Call: call, Of: [...]dialect.Result{
			dialect.ControlLayer: s.result(verdict.ControlLayer), dialect.IdentityLayer: s.result(verdict.IdentityLayer),
			dialect.BoundaryLayer: s.result(verdict.BoundaryLayer), dialect.SessionLayer: s.result(verdict.SessionLayer),
		}}
		for i := firstGrant; i < len(signals); i++ {
			if isSet(i) {
				facts.Grant |= signals[i].Via
			}
		}
		facts.Of[dialect.ResourceLayer] = resultOf(isSet(denies), facts.Grant != 0)
		ruling := order.Decide(facts)
		if ruling.OrAnonymous {
			ruling.Result = resultOf(isSet(deniesAnonymous), isSet(allowsAnonymous))
		}
		return [...]int8{dialect.Denies: -1, dialect.Allows: 1}[ruling.Result]
	})
}

func resultOf(denies, allows bool) dialect.Result {
	switch {
	case denies:
		return dialect.Denies
	case allows:
		return dialect.Allows
	}
	return dialect.Silent
}
