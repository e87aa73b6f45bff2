package diff

import (
	"cmp"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/rule"
)

// A version is one side of a comparison.
type version struct {
	set        *verdict.Set
	statements []compare.Statement
	origins    []verdict.Origin // one for each statement

	// How the policies are written, for examples.
	actions []string
	keys    map[string]string // by their names in lower case, if they ignore case
}

func compile(policies []*verdict.Policy, opts []verdict.Option) (*version, error) {
	set, err := verdict.Compile(policies, opts...)
	if err != nil {
		return nil, err
	}
	v := &version{set: set, keys: map[string]string{}}
	inside, _ := door.Open(set)
	statements := inside.Statements()
	for _, p := range policies {
		for i := range p.Statements {
			v.add(p, i, statements[len(v.statements)].Rule)
		}
	}
	return v, nil
}

// add takes in r, the rule of statement i of p.
func (v *version) add(p *verdict.Policy, i int, r rule.Rule) {
	s := p.Statements[i]
	v.statements = append(v.statements, compare.Statement{Rule: r, AttachedTo: p.AttachedTo})
	v.origins = append(v.origins, verdict.Origin{Policy: p.Name, Statement: i + 1, Sid: s.Sid, Line: s.Line})
	v.actions = append(append(v.actions, s.Action...), s.NotAction...)
	v.addVariables(r.Resource.Names)
	for n, c := range r.Conditions {
		v.addKey(c.Key, s.Conditions[n].Key)
		v.addVariables(c.Names)
	}
}

func (v *version) addVariables(names []rule.Name) {
	for _, name := range names {
		for _, field := range name.Fields {
			for _, variable := range field.Vars {
				v.addKey(variable.Key, variable.Written)
			}
		}
	}
}

func (v *version) addKey(key rule.Key, written string) {
	if key.Fold {
		v.keys[key.Name] = cmp.Or(v.keys[key.Name], written)
	}
}
