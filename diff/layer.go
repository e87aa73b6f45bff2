package diff

import (
	"errors"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

// A resourceLayer puts a version among the other layers of its cloud.
type resourceLayer struct {
	order    *dialect.Layers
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
	cloud := inspect.Dialect(policies[0])
	assumed := inspect.Allow(cloud, "*", "*")
	assumed.Name = "assumed"
	allowAll, err := verdict.Compile([]*verdict.Policy{assumed})
	vias := compare.Vias(older.statements, false) | compare.Vias(newer.statements, false)
	return &resourceLayer{&cloud.Layers, allowAll, vias}, err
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

// cases returns how the cloud rules in every setting.
func (l *resourceLayer) cases() []compare.Case {
	var settings []inspect.Setting
	for _, s := range allSettings() {
		setting := inspect.Setting{Order: l.order, Open: []dialect.Layer{dialect.ResourceLayer}, Vias: l.vias}
		setting.Call.CrossAccount = !s.SameAccount
		for layer, name := range inspect.LayerNames {
			setting.Fixed[layer] = s.result(name)
		}
		settings = append(settings, setting)
	}
	return compare.Cases(settings...)
}
