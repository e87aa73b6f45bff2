package audit

import (
	"maps"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
)

// A Report is what an audit has found. Its lists are in order of caller.
type Report struct {
	Account string `json:"account"`
	Cloud   string `json:"cloud"`
	Callers int    `json:"callers"`
	OnlyNew bool   `json:"onlyNew,omitempty"` // see [Report.Since]

	Admins         []Admin   `json:"admins"`
	CanBecomeAdmin []Chain   `json:"canBecomeAdmin"`
	OutsideTrust   []Trust   `json:"outsideTrust"`
	Unknown        []Unknown `json:"unknown"`

	Ways  []Way    `json:"ways"` // all that the search knows
	Notes []string `json:"notes"`

	Requests int `json:"-"` // how many the search has evaluated
}

// An Admin is allowed every action on every resource, whatever the context.
type Admin struct {
	Caller   string   `json:"caller"`
	Policies []string `json:"policies"`
}

// A Chain is how a caller comes to act as an administrator.
type Chain struct {
	Caller   string `json:"caller"`
	Steps    []Step `json:"chain"`
	EndsAs   string `json:"endsAs"`   // the user or the role that then has the rights
	Shortest bool   `json:"shortest"` // if not, the search ran out before it could tell
}

// A Step is a call that is allowed once the steps before it are made.
type Step struct {
	Way    dialect.WayKind `json:"way"`
	By     string          `json:"by"`
	Target string          `json:"target"`           // what it gains or changes
	Object string          `json:"object,omitempty"` // the policy, the group or the version that it uses

	Requests   []verdict.Request `json:"requests"`
	Conditions []Condition       `json:"conditions"` // of the statements that allow them
}

// A Condition is a [verdict.Condition] with names for JSON.
type Condition struct {
	Operator string   `json:"operator"`
	Key      string   `json:"key"`
	Values   []string `json:"values"`
}

func (c Condition) equal(d Condition) bool {
	return c.Operator == d.Operator && c.Key == d.Key && slices.Equal(c.Values, d.Values)
}

func conditionsOf(written []verdict.Condition) []Condition {
	conditions := []Condition{}
	for _, c := range written {
		conditions = append(conditions, Condition(c))
	}
	return conditions
}

func (r allowed) conditions() (conditions []Condition) {
	request := r.judge.Request(r.Request)
	for _, layer := range r.texts {
		for _, text := range layer {
			if written, applies := text.conditions(request); applies {
				conditions = append(conditions, conditionsOf(written)...)
				break
			}
		}
	}
	return conditions
}

// asTold returns the request as 'verdict eval --as' must be told it: with the keys that
// describe the call, and without those that the account supplies.
func (r allowed) asTold(caller *entity) verdict.Request {
	request := r.Request
	request.Context = maps.Clone(r.judge.Request(r.Request).Context)
	maps.DeleteFunc(request.Context, func(key string, v any) bool {
		list, isList := v.([]string)
		return caller.self.Fixes(key) || isList && len(list) == 0
	})
	return request
}

// A Trust is a role that some outsiders may assume.
type Trust struct {
	Caller   string     `json:"caller"`
	Trusts   []Outsider `json:"trusts"`
	LeadsTo  Result     `json:"leadsTo"`
	Policies []string   `json:"policies"`
}

// An Outsider is an entry of a trust policy.
type Outsider struct {
	Principal  string      `json:"principal"`
	Kind       Kind        `json:"kind"`
	Account    string      `json:"account,omitempty"`
	Conditions []Condition `json:"conditions"`
}

// A Kind is a kind of outsider.
type Kind string

// The kinds.
const (
	OtherAccount Kind = "account"
	Provider     Kind = "provider"
	Everyone     Kind = "everyone"
)

// A Result is what a role leads to, by the name of the list that it is in.
type Result string

// The results.
const (
	Nothing      Result = "none"
	NotKnown     Result = "unknown"
	BecomesAdmin Result = "canBecomeAdmin"
	IsAdmin      Result = "admin"
)

var byWeight = []Result{Nothing, NotKnown, BecomesAdmin, IsAdmin}

// An Unknown is a caller that may belong in another list. "user/*" and "role/*" stand for
// those that are not even named, and "*" for any caller.
type Unknown struct {
	Caller string `json:"caller"`
	Reason string `json:"reason"`
}

// A Way is a kind of step, and its actions in the account's cloud.
type Way struct {
	Way     dialect.WayKind `json:"way"`
	Actions []string        `json:"actions"`
}

// Since drops what an earlier report has too. What is unknown stays, since it may hide something new.
func (r *Report) Since(earlier *Report) {
	r.OnlyNew = true
	was := map[string]Result{}
	for _, c := range earlier.CanBecomeAdmin {
		was[c.Caller] = BecomesAdmin
	}
	for _, a := range earlier.Admins {
		was[a.Caller] = IsAdmin
	}
	r.Admins = slices.DeleteFunc(r.Admins, func(a Admin) bool { return was[a.Caller] == IsAdmin })
	r.CanBecomeAdmin = slices.DeleteFunc(r.CanBecomeAdmin, func(c Chain) bool { return was[c.Caller] != "" })

	trusted := map[string]Trust{}
	for _, t := range earlier.OutsideTrust {
		trusted[t.Caller] = t
	}
	for i, t := range r.OutsideTrust {
		old := trusted[t.Caller]
		if slices.Index(byWeight, t.LeadsTo) <= slices.Index(byWeight, old.LeadsTo) {
			r.OutsideTrust[i].Trusts = slices.DeleteFunc(t.Trusts, old.covers)
		}
	}
	r.OutsideTrust = slices.DeleteFunc(r.OutsideTrust, func(t Trust) bool { return len(t.Trusts) == 0 })
}

// covers reports whether t lets an outsider in under no conditions but the outsider's.
func (t Trust) covers(o Outsider) bool {
	isGone := func(c Condition) bool { return !slices.ContainsFunc(o.Conditions, c.equal) }
	return slices.ContainsFunc(t.Trusts, func(old Outsider) bool {
		return old.Principal == o.Principal && !slices.ContainsFunc(old.Conditions, isGone)
	})
}

// Gates are what a gate can fail on.
var Gates = []string{"admins", "canBecomeAdmin", "outsideTrust", "unknown", "any"}

// Fails reports whether r has something that one of the gates names. What is unknown fails every gate.
func (r *Report) Fails(gates []string) bool {
	counts := map[string]int{
		"admins": len(r.Admins), "canBecomeAdmin": len(r.CanBecomeAdmin), "outsideTrust": len(r.OutsideTrust),
		"any": len(r.Admins) + len(r.CanBecomeAdmin) + len(r.OutsideTrust),
	}
	return slices.ContainsFunc(gates, func(gate string) bool { return counts[gate]+len(r.Unknown) > 0 })
}
