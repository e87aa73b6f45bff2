package catalog

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/vocab"
)

// A Grant is an action that some policies can allow.
type Grant struct {
	Action  string `json:"action"` // with its service, as in "s3:GetObject"
	Service string `json:"service"`
	Level   Level  `json:"level,omitempty"`

	// DependsOn says what else in a request may decide. If it is empty, every request
	// for the action is allowed.
	DependsOn []Dependency `json:"dependsOn,omitempty"`

	// Partial says that the catalogue may lack some actions of the service.
	Partial bool `json:"partial,omitempty"`

	// Unknown says that the policies took too much work to judge, so the action may
	// never be allowed. DependsOn then lists everything.
	Unknown bool `json:"unknown,omitempty"`
}

// A Dependency is a part of a request that a [Grant] depends on.
type Dependency string

// The dependencies.
const (
	OnCaller    Dependency = "caller"
	OnResource  Dependency = "resource"
	OnCondition Dependency = "condition"
)

// Grants returns the actions of the catalogue that set can allow, sorted by service
// and name. Given the names of one caller it answers for that caller, and otherwise
// for anyone.
//
// It errs towards listing: an action is left out only if no allow names it, or if
// each such allow is plainly overruled by a deny. For the exact answer about one
// resource, use [Catalog.Allowed].
//
// Its work is bounded, to about two seconds. What it has not judged by then, it lists
// as Unknown.
func (c *Catalog) Grants(set *verdict.Set, principal ...string) []Grant {
	return c.grants(set, principal, &logic.Budget{Left: grantsWork})
}

const grantsWork = 100_000_000

func (c *Catalog) grants(set *verdict.Set, principal []string, budget *logic.Budget) (grants []Grant) {
	inside, _ := inspect.Open(set) // a set that cannot be opened allows nothing
	statements := statementsFor(inside, principal)
	candidates := c.candidates(statements)
	classify(candidates, groupsOf(statements), budget)
	classified := !budget.Spent()

	judged := map[*class]extent{nil: {}}
	for _, action := range candidates {
		e, ok := judged[action.class]
		switch {
		case !classified, !ok && budget.Spent():
			e = unknownExtent
		case !ok:
			allows, denies := action.class.statements()
			e = judge{budget}.extentOf(allows, denies)
			judged[action.class] = e
		}
		if e.possible {
			grants = append(grants, Grant{
				Action: action.Name, Service: action.service.Name, Level: Level(action.Level),
				DependsOn: e.dependencies(), Partial: action.service.Coverage != vocab.Complete, Unknown: e.unknown,
			})
		}
	}
	// Two clouds of a mixed set may have an action of one name.
	return slices.CompactFunc(grants, func(a, b Grant) bool { return a.Action == b.Action })
}

// statementsFor leaves out the statements that cannot reach the caller. Those that
// are known to reach it lose their principal and attachment.
func statementsFor(set inspect.Set, principal []string) (statements []inspect.Statement) {
	if len(principal) == 0 {
		statements = set.Statements()
	} else {
		for _, s := range set.Candidates(inspect.Question{Principal: principal, OpenContext: true}) {
			if s.Reaches(rule.Plain, false) {
				s.Principal, s.AttachedTo = nil, nil
				statements = append(statements, s.Statement)
			}
		}
	}
	return slices.DeleteFunc(statements, func(s inspect.Statement) bool { return s.AttachedTo != nil && len(s.AttachedTo) == 0 })
}
