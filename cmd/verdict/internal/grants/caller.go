package grants

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/snapshot"
)

// OfCaller returns the actions that a caller's policies can allow, and that its boundary
// and every level of control can too. It also returns the entries of its allows, as a policy.
func OfCaller(known *catalog.Catalog, c verdict.Evaluator) ([]catalog.Grant, []*verdict.Policy, error) {
	now, err := snapshot.Of(c)
	if err != nil {
		return nil, nil, err
	}
	list := known.Grants(now.Layers.Identity, now.Principal...)
	for _, ceiling := range append([]*verdict.Set{now.Layers.Boundary}, now.Layers.Control...) {
		if ceiling != nil {
			list = under(list, known.Grants(ceiling, now.Principal...))
		}
	}
	identity, err := inspect.Open(now.Layers.Identity)
	cloud, _ := identity.Dialect()
	allows := &verdict.Policy{Version: cloud.Versions[0]}
	for _, s := range identity.Statements() {
		if !s.Deny && !s.Action.Not {
			allows.Statements = append(allows.Statements, verdict.Statement{Effect: verdict.Allow, Action: s.Actions})
		}
	}
	return list, []*verdict.Policy{allows}, err
}

var dependencies = []catalog.Dependency{catalog.OnCaller, catalog.OnResource, catalog.OnCondition}

// under keeps the grants that a ceiling has too, each with what either depends on.
func under(grants, ceiling []catalog.Grant) (kept []catalog.Grant) {
	limits := make(map[string]catalog.Grant, len(ceiling))
	for _, limit := range ceiling {
		limits[limit.Action] = limit
	}
	for _, g := range grants {
		limit, ok := limits[g.Action]
		if !ok {
			continue
		}
		either := slices.Concat(g.DependsOn, limit.DependsOn)
		g.DependsOn = slices.DeleteFunc(slices.Clone(dependencies), func(d catalog.Dependency) bool {
			return !slices.Contains(either, d)
		})
		g.Unknown = g.Unknown || limit.Unknown
		kept = append(kept, g)
	}
	return kept
}
