package diff

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/door"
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
	set, err := verdict.Compile(policies, s.compile...)
	if err != nil {
		return nil, err
	}
	v := &version{policies: policies, set: set}
	inside, _ := door.Open(set)
	statements := inside.Statements()
	for _, p := range policies {
		var catalog compare.Catalog
		if s.catalog != nil {
			catalog = cloudCatalog{s, p.Dialect()}
		}
		for i := range p.Statements {
			v.add(p, i, statements[len(v.statements)], catalog)
		}
	}
	return v, nil
}

// add takes in statement i of p.
func (v *version) add(p *verdict.Policy, i int, lowered door.Statement, catalog compare.Catalog) {
	s := p.Statements[i]
	v.statements = append(v.statements, compare.Statement{
		Rule: lowered.Rule, AttachedTo: p.AttachedTo, Layer: dialect.ResourceLayer, Catalog: catalog,
	})
	v.origins = append(v.origins, verdict.Origin{Policy: p.Name, Statement: i + 1, Sid: s.Sid, Line: s.Line})
	v.spelling.Learn(lowered.Rule, slices.Concat(s.Action, s.NotAction), lowered.Keys)
}
