package decide

import (
	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
)

// A Grammar is the fixed words of one dialect, in its own spelling.
type Grammar struct {
	Dialect          verdict.Dialect `json:"dialect"`
	Title            string          `json:"title"`
	Versions         []string        `json:"versions"`
	PolicyMembers    []string        `json:"policyMembers"`
	StatementMembers []string        `json:"statementMembers"`
	Effects          []string        `json:"effects"`
	PrincipalKeys    []string        `json:"principalKeys"`
	Operators        []string        `json:"operators"`
}

// Grammars returns the grammar of every dialect, from the parser's own tables.
func Grammars(struct{}) (grammars []Grammar, _ error) {
	for _, d := range dialect.All() {
		g := Grammar{
			Dialect: verdict.Dialect(d.Name), Title: d.Title, Versions: d.Versions,
			PolicyMembers: d.SpellAll(d.PolicyMembers...), StatementMembers: d.SpellAll(d.StatementMembers...),
			Effects: d.SpellAll(dialect.Allow, dialect.Deny), PrincipalKeys: d.PrincipalKeys,
		}
		for _, op := range d.Operators() {
			g.Operators = append(g.Operators, op.Name)
		}
		grammars = append(grammars, g)
	}
	return grammars, nil
}
