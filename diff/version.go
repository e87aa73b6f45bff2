package diff

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
)

// A version is one side of a comparison.
type version struct {
	policies   []*verdict.Policy
	set        *verdict.Set
	statements []compare.Statement
	origins    []verdict.Origin // one for each statement
	spelling   compare.Spelling
}

func (s *settings) version(policies []*verdict.Policy) (*version, error) {
	set, statements, err := inspect.Compile(policies, s.compile...)
	if err != nil {
		return nil, err
	}
	v := &version{policies: policies, set: set}
	for _, p := range policies {
		var catalog compare.Catalog
		if s.catalog != nil {
			catalog = cloudCatalog{s, p.Dialect()}
		}
		for _, written := range p.Statements {
			lowered := &statements[len(v.statements)]
			v.statements = append(v.statements, compare.Statement{
				Rule: lowered.Rule, AttachedTo: p.AttachedTo, Layer: dialect.ResourceLayer, Catalog: catalog,
			})
			if s.wellFormed != nil {
				s.wellFormed.Learn(lowered.Dialect, &lowered.Rule)
			}
			v.origins = append(v.origins, inspect.Origin(lowered))
			v.spelling.Learn(lowered.Rule, slices.Concat(written.Action, written.NotAction), lowered.Keys)
		}
	}
	return v, nil
}
