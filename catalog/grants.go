package catalog

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/wildcard"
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
func (c *Catalog) Grants(set *verdict.Set, principal ...string) []Grant {
	inside, _ := inspect.Open(set) // a set that cannot be opened allows nothing
	allows, denies := statementsFor(inside, principal)

	type named struct {
		service *vocab.Service
		by      []int // the allows, in rising order
	}
	actions := map[*vocab.Action]*named{}
	for i, s := range allows {
		for _, entry := range entriesOf(s) {
			for service, action := range c.words().Matching(entry.dialect, entry.text) {
				if !matchesAction(s, action.Name) {
					continue
				}
				if n := actions[action]; n == nil {
					actions[action] = &named{service, []int{i}}
				} else if n.by[len(n.by)-1] != i {
					n.by = append(n.by, i)
				}
			}
		}
	}

	var grants []Grant
	judged := map[[2]string]extent{} // many actions meet the same statements
	for action, n := range actions {
		var against []int
		for i, s := range denies {
			if matchesAction(s, action.Name) {
				against = append(against, i)
			}
		}
		key := [2]string{listKey(n.by), listKey(against)}
		r, ok := judged[key]
		if !ok {
			r = extentOf(pick(allows, n.by), pick(denies, against))
			judged[key] = r
		}
		if r.possible {
			partial := n.service.Coverage != vocab.Complete
			grants = append(grants, Grant{action.Name, n.service.Name, Level(action.Level), r.dependencies(), partial})
		}
	}
	slices.SortFunc(grants, func(a, b Grant) int {
		return cmp.Or(cmp.Compare(a.Service, b.Service), cmp.Compare(a.Action, b.Action), cmp.Compare(b.Level, a.Level))
	})
	// Two clouds of a mixed set may have an action of one name.
	return slices.CompactFunc(grants, func(a, b Grant) bool { return a.Action == b.Action })
}

// statementsFor leaves out the statements that cannot reach the caller. Those that
// are known to reach it lose their principal and attachment.
func statementsFor(set inspect.Set, principal []string) (allows, denies []inspect.Statement) {
	var statements []inspect.Statement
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
	for _, s := range statements {
		switch {
		case s.AttachedTo != nil && len(s.AttachedTo) == 0:
		case s.Deny:
			denies = append(denies, s)
		default:
			allows = append(allows, s)
		}
	}
	return allows, denies
}

func matchesAction(s inspect.Statement, action string) bool {
	if len(s.Action.Names) > 0 {
		action = s.Action.Names[0].View.Apply(action)
	}
	matches := func(n rule.Name) bool { return wildcard.Match(n.Fields[0].Text, action) }
	return s.Action.Not != slices.ContainsFunc(s.Action.Names, matches)
}

// listKey returns a text that only equal lists share.
func listKey(indexes []int) string {
	var key []byte
	for _, i := range indexes {
		key = binary.AppendUvarint(key, uint64(i))
	}
	return string(key)
}

func pick(statements []inspect.Statement, indexes []int) []inspect.Statement {
	picked := make([]inspect.Statement, len(indexes))
	for i, index := range indexes {
		picked[i] = statements[index]
	}
	return picked
}
