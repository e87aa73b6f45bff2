package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	stringadapter "github.com/casbin/casbin/v2/persist/string-adapter"
)

// A casbinColumn is one field of the policy rows and of the request.
type casbinColumn struct {
	name  string
	test  string // if empty, == or keyMatch as the cells need
	cell  func(statement) string
	value func(*request) string
}

// casbinAny fills the cell of a statement that does not test a column.
const casbinAny = "any"

var casbinColumns = []casbinColumn{
	{"sub", "", func(s statement) string { return casbinCell(s.principals) }, func(r *request) string { return r.principal }},
	{"act", "", func(s statement) string { return casbinCell(s.actions) }, func(r *request) string { return r.action }},
	{"obj", "", func(s statement) string { return casbinCell(s.paths) }, func(r *request) string { return r.path }},
	{"team", "", func(s statement) string { return casbinCell(s.teams) }, func(r *request) string { return r.team }},
	{"ip", "ipMatch(r.ip, p.ip)", func(s statement) string { return casbinCell(s.blocks) }, func(r *request) string { return r.address.String() }},
	{"time", "r.time < p.time", casbinDeadline, func(r *request) string { return r.time.Format(time.RFC3339) }},
}

func casbinCell[T any](items []T) string {
	if items == nil {
		return casbinAny
	}
	return fmt.Sprint(only(items))
}

// casbinDeadline is text that sorts as the time does, so nothing is parsed.
func casbinDeadline(s statement) string {
	if s.before.IsZero() {
		return casbinAny
	}
	return s.before.Format(time.RFC3339)
}

const casbinModel = `[request_definition]
r = %s
[policy_definition]
p = %s, eft
[policy_effect]
e = some(where (p.eft == allow)) && !some(where (p.eft == deny))
[matchers]
m = %s
`

func prepareCasbin(w *workload) loader {
	rows := casbinRows(w.statements())
	columns := neededColumns(rows)
	names := repeat(len(columns), func(i int) string { return columns[i].name })
	tests := repeat(len(columns), func(i int) string { return columns[i].test })
	asked := names
	if w.hasTags() { // every statement is tagged, so the matcher tests the request alone
		asked = slices.Concat(names, list("user", "owner", "team", "ownerTeam", "secure"))
		tests = append(list("r.secure", "r.owner == r.user", "r.ownerTeam == r.team"), tests...)
	}
	modelText := fmt.Sprintf(casbinModel, strings.Join(asked, ", "), strings.Join(names, ", "), strings.Join(tests, " && "))

	csv := strings.Join(repeat(len(rows), func(i int) string {
		cells := repeat(len(columns), func(j int) string { return columns[j].cell(rows[i]) })
		effect := "allow"
		if rows[i].deny {
			effect = "deny"
		}
		return "p, " + strings.Join(cells, ", ") + ", " + effect
	}), "\n")
	requests := convert(w, func(r *request) []any {
		values := repeat(len(columns), func(i int) any { return columns[i].value(r) })
		if w.hasTags() {
			values = append(values, r.principal, r.owner, r.team, r.ownerTeam, r.secure)
		}
		return values
	})

	return func() (decider, error) {
		m, err := model.NewModelFromString(modelText)
		if err != nil {
			return nil, err
		}
		enforcer, err := casbin.NewEnforcer(m, stringadapter.NewAdapter(csv))
		return func(i int) (answer, error) {
			ok, err := enforcer.Enforce(requests[i]...)
			return allowedIf(ok), err
		}, err
	}
}

// casbinRows has a row for each action. The denies come first, because Casbin
// stops at one that matches.
func casbinRows(statements []statement) []statement {
	var denies, allows []statement
	for _, s := range statements {
		for _, action := range s.actions {
			row := s
			row.actions = list(action)
			if s.deny {
				denies = append(denies, row)
			} else {
				allows = append(allows, row)
			}
		}
	}
	return append(denies, allows...)
}

// neededColumns returns the columns that some row tests, each with its cheapest
// test. Those that rule out the most rows for the least work come first.
func neededColumns(rows []statement) []casbinColumn {
	var needed []casbinColumn
	worth := map[string]int{}
	for _, c := range casbinColumns {
		distinct, prefixes := map[string]bool{}, false
		for _, row := range rows {
			cell := c.cell(row)
			distinct[cell], prefixes = true, prefixes || isPrefix(cell)
		}
		if len(distinct) == 1 && distinct[casbinAny] {
			continue
		}
		switch {
		case c.test != "":
		case prefixes:
			c.test, worth[c.name] = fmt.Sprintf("keyMatch(r.%s, p.%[1]s)", c.name), len(distinct)
		default:
			c.test, worth[c.name] = fmt.Sprintf("r.%s == p.%[1]s", c.name), 4*len(distinct) // no function call
		}
		if distinct[casbinAny] {
			c.test, worth[c.name] = fmt.Sprintf("(p.%s == %q || %s)", c.name, casbinAny, c.test), 0
		}
		needed = append(needed, c)
	}
	slices.SortStableFunc(needed, func(a, b casbinColumn) int { return cmp.Compare(worth[b.name], worth[a.name]) })
	return needed
}
