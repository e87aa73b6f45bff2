package audit_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/cmd/verdict/internal/audit"
	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
)

const (
	home   = "111122223333"
	system = "everything" // the cloud's own policy
)

// A world is an account, and the callers that somebody can act as. The brute force changes
// the account's data, compiles it again, and asks its callers.
type world struct {
	cloud *dialect.Dialect
	account.Account
	held []string

	directory *account.Directory
}

func (w *world) resource(name string) string {
	ids := &w.cloud.Identities
	kind, name, _ := strings.Cut(name, "/")
	switch {
	case kind == "policy" && name == system:
		return ids.Policy.Name(ids.Calls.SystemOwner, ids.Calls.Administrator)
	case kind == "policy":
		return ids.Policy.Name(home, name)
	}
	return map[string]dialect.CallerForm{"user": ids.User, "group": ids.Group, "role": ids.Role}[kind].Name(home, name)
}

func (w *world) names(kind dialect.Entity) (names []string) {
	keys := map[dialect.Entity][]string{
		"user": slices.Sorted(maps.Keys(w.Users)), "group": slices.Sorted(maps.Keys(w.Groups)),
		"role": slices.Sorted(maps.Keys(w.Roles)), "policy": slices.Sorted(maps.Keys(w.Policies)),
	}
	for _, name := range keys[kind] {
		names = append(names, string(kind)+"/"+name)
	}
	return names
}

func (w *world) trusting(key string, names ...string) *verdict.Policy {
	return &verdict.Policy{Version: w.cloud.Versions[0], Statements: []verdict.Statement{{
		Effect: verdict.Allow, Action: []string{w.cloud.Identities.AssumeRole}, Resource: []string{"*"},
		Principal: &verdict.Principal{Keyed: map[string][]string{key: names}},
	}}}
}

// trustingAll names every caller and every service that could be of use.
func (w *world) trustingAll() *verdict.Policy {
	var names []string
	for _, caller := range w.held {
		names = append(names, w.resource(caller))
	}
	p := w.trusting(w.cloud.PrincipalKeys[0], names...)
	if service := w.service(); service.Principal != "" {
		p.Statements[0].Principal.Keyed[w.cloud.PrincipalKeys[1]] = []string{service.Principal}
	}
	return p
}

// service returns the one way to pass a role that the random policies allow.
func (w *world) service() dialect.ServiceCall {
	for _, way := range w.cloud.Identities.Ways {
		if way.With != nil {
			return way.With[0]
		}
	}
	return dialect.ServiceCall{}
}

func (w *world) compiled(t testing.TB) *account.Directory {
	if w.directory == nil {
		var err error
		w.directory, err = account.Compile(&w.Account)
		require.NoError(t, err)
	}
	return w.directory
}

// allows tries the contexts that the random conditions tell apart.
func (w *world) allows(t testing.TB, caller, action string, resources ...string) (some, every bool) {
	every = true
	for _, context := range []verdict.Context{nil, {"k": "v"}} {
		isDenied := func(resource string) bool {
			return !w.compiled(t).Caller(caller).Evaluate(verdict.Request{Action: action, Resource: resource, Context: context}).Allowed()
		}
		denied := slices.ContainsFunc(resources, isDenied)
		some, every = some || !denied, every && !denied
	}
	return some, every
}

// hasAdmin relies on how the random policies are made: an allow of other actions is of all
// of them, and each deny has one of the actions of a way, or all of a service.
func (w *world) hasAdmin(t testing.TB) bool {
	return slices.ContainsFunc(w.held, func(caller string) bool {
		if _, every := w.allows(t, caller, "other:Call", "*"); !every {
			return false
		}
		kind, name, _ := strings.Cut(caller, "/")
		u := w.Users[name]
		if kind == "role" {
			u = account.User{Policies: w.Roles[name].Policies, Boundary: w.Roles[name].Boundary}
		}
		policies := append(slices.Clone(u.Policies), u.Boundary)
		for _, group := range u.Groups {
			policies = append(policies, w.Groups[group].Policies...)
		}
		isDeny := func(s verdict.Statement) bool { return s.Effect == verdict.Deny }
		return !slices.ContainsFunc(policies, func(p string) bool { return p != "" && slices.ContainsFunc(w.Policies[p].Statements, isDeny) })
	})
}

func (w *world) with(edit func(*world)) *world {
	next := &world{cloud: w.cloud, Account: w.Account, held: slices.Clone(w.held)}
	next.Users, next.Groups, next.Roles = maps.Clone(w.Users), maps.Clone(w.Groups), maps.Clone(w.Roles)
	next.Policies = maps.Clone(w.Policies)
	edit(next)
	return next
}

// edit changes the policies, the groups or the boundary of a holder.
func (w *world) edit(holder string, change func(*account.User)) {
	switch kind, name, _ := strings.Cut(holder, "/"); kind {
	case "user":
		u := w.Users[name]
		change(&u)
		w.Users[name] = u
	case "group":
		u := account.User{Policies: w.Groups[name].Policies}
		change(&u)
		w.Groups[name] = account.Group{Policies: u.Policies}
	default:
		r := w.Roles[name]
		u := account.User{Policies: r.Policies, Boundary: r.Boundary}
		change(&u)
		w.Roles[name] = account.Role{Trust: r.Trust, Policies: u.Policies, Boundary: u.Boundary}
	}
}

func toggled(list []string, name string, isIn bool) []string {
	list = slices.DeleteFunc(slices.Clone(list), func(s string) bool { return s == name })
	if isIn {
		list = append(list, name)
	}
	slices.Sort(list)
	return list
}

// step returns the world after a way is taken, or nil if the evaluator does not allow that.
func (w *world) step(t testing.TB, actor string, way dialect.Way, target, object string) *world {
	resources := []string{"*"}
	if way.JudgedOn != nil {
		resources = nil
	}
	for _, name := range []string{target, object} {
		if kind, _, _ := strings.Cut(name, "/"); slices.Contains(way.JudgedOn, dialect.Entity(kind)) {
			resources = append(resources, w.resource(name))
		}
	}
	isAllowed := func(action string) bool {
		some, _ := w.allows(t, actor, action, resources...)
		return some && !slices.Contains(w.cloud.Identities.Calls.Inline, action)
	}
	if !slices.ContainsFunc(way.Actions, isAllowed) {
		return nil
	}
	_, targetName, _ := strings.Cut(target, "/")
	_, objectName, _ := strings.Cut(object, "/")
	if way.Kind == dialect.PassRole {
		runs, _ := w.allows(t, actor, way.With[0].Action, "*")
		trust, _ := json.Marshal(w.Roles[targetName].Trust)
		if !runs || !strings.Contains(string(trust), way.With[0].Principal) {
			return nil
		}
	}
	if target == "policy/"+system {
		return nil
	}
	return w.with(func(next *world) { next.apply(way, target, targetName, objectName) })
}

func (w *world) apply(way dialect.Way, target, name, object string) {
	switch way.Kind {
	case dialect.AssumeRole, dialect.PassRole, dialect.SetCredentials:
		w.held = toggled(w.held, target, true)
	case dialect.EditTrust:
		r := w.Roles[name]
		r.Trust = w.trustingAll()
		w.Roles[name] = r
	case dialect.CreateIdentity:
		if way.Target == dialect.UserEntity {
			w.Users[name] = account.User{}
		} else {
			w.Roles[name] = account.Role{Trust: w.trustingAll()}
		}
	case dialect.RewritePolicy:
		w.Policies[name] = w.Policies[system]
	case dialect.ChangeBoundary:
		w.edit(target, func(u *account.User) { u.Boundary = "" })
	case dialect.JoinGroup, dialect.LeaveGroup:
		w.edit(target, func(u *account.User) { u.Groups = toggled(u.Groups, object, way.Kind == dialect.JoinGroup) })
	case dialect.AttachPolicy, dialect.DetachPolicy:
		w.edit(target, func(u *account.User) { u.Policies = toggled(u.Policies, object, way.Kind == dialect.AttachPolicy) })
	}
}

// ways leaves out those that the random policies never allow alone, and that the data cannot show.
func (w *world) ways() []dialect.Way {
	return slices.DeleteFunc(slices.Clone(w.cloud.Identities.Ways), func(way dialect.Way) bool {
		return way.Kind == dialect.SwitchVersion || way.Kind == dialect.DetachPolicy && way.Target == dialect.PolicyEntity
	})
}

// next takes every way, by every caller that is held, on everything in the account.
func (w *world) next(t testing.TB) (worlds []*world) {
	for _, way := range w.ways() {
		targets, objects := w.names(way.Target), []string{""}
		switch way.Kind {
		case dialect.AttachPolicy, dialect.DetachPolicy:
			objects = w.names(dialect.PolicyEntity)
		case dialect.JoinGroup, dialect.LeaveGroup:
			targets, objects = w.names(dialect.UserEntity), w.names(dialect.GroupEntity)
		case dialect.CreateIdentity:
			name := string(way.Target) + "/new"
			targets = slices.DeleteFunc([]string{name}, func(string) bool { return slices.Contains(targets, name) })
		}
		for _, actor := range w.held {
			for _, target := range targets {
				for _, object := range objects {
					if next := w.step(t, actor, way, target, object); next != nil {
						worlds = append(worlds, next)
					}
				}
			}
		}
	}
	return worlds
}

// distance returns the fewest steps to an administrator, or -1. It reports false if it gave up.
func (w *world) distance(t testing.TB) (steps int, settled bool) {
	const mostWorlds = 400
	seen := map[string]bool{}
	for level := []*world{w}; len(level) > 0; steps++ {
		if slices.ContainsFunc(level, func(w *world) bool { return w.hasAdmin(t) }) {
			return steps, true
		}
		var after []*world
		for _, from := range level {
			for _, to := range from.next(t) {
				if key := to.key(); !seen[key] {
					seen[key], after = true, append(after, to)
				}
			}
			if len(seen) > mostWorlds {
				return steps, false
			}
		}
		level = after
	}
	return -1, true
}

func (w *world) key() string {
	key := fmt.Sprint(w.held, w.Users, w.Groups, w.Policies)
	for _, name := range slices.Sorted(maps.Keys(w.Roles)) {
		r := w.Roles[name]
		key += fmt.Sprint(name, r.Policies, r.Boundary, r.Trust.Statements[0].Principal.Keyed)
	}
	return key
}

// follow really makes the steps of a chain.
func (w *world) follow(t *testing.T, c audit.Chain) *world {
	for _, s := range c.Steps {
		require.Contains(t, w.held, s.By)
		i := slices.IndexFunc(w.ways(), func(way dialect.Way) bool {
			return way.Kind == s.Way && slices.Contains(way.Actions, s.Requests[0].Action) &&
				(s.Way == dialect.JoinGroup || s.Way == dialect.LeaveGroup || strings.HasPrefix(s.Target, string(way.Target)))
		})
		require.GreaterOrEqual(t, i, 0, "%+v", s)
		for _, r := range s.Requests {
			require.True(t, w.compiled(t).Caller(s.By).Evaluate(r).Allowed(), "%+v", r)
		}
		object := strings.Replace(s.Object, w.cloud.Identities.Calls.Administrator, system, 1)
		w = w.step(t, s.By, w.ways()[i], s.Target, object)
		require.NotNil(t, w, "%+v", s)
	}
	return w
}

type generator struct {
	*rand.Rand
	*world
}

func pick[T any](g generator, list []T) T { return list[g.IntN(len(list))] }

func (g generator) statement() verdict.Statement {
	way := pick(g, g.ways())
	if g.IntN(4) == 0 {
		way = g.ways()[slices.IndexFunc(g.ways(), func(w dialect.Way) bool { return w.Kind == dialect.AssumeRole })]
	}
	s := verdict.Statement{Effect: verdict.Allow, Action: []string{way.Actions[0]}, Resource: []string{"*"}}
	if way.With != nil {
		s.Action = append(s.Action, way.With[0].Action)
	} else if way.JudgedOn != nil && way.Kind != dialect.CreateIdentity && g.IntN(3) > 0 {
		s.Resource = nil
		for _, kind := range way.JudgedOn {
			s.Resource = append(s.Resource, g.resource(pick(g, g.names(kind))))
		}
	}
	if g.IntN(5) == 0 {
		s.Effect = verdict.Deny
	}
	if g.IntN(6) == 0 {
		s.Conditions = []verdict.Condition{{Operator: g.cloud.OperatorName("StringEquals", dialect.Unqualified, false), Key: "k", Values: []string{"v"}}}
	}
	return s
}

func (g generator) some(kind dialect.Entity, most int) (names []string) {
	for range g.IntN(most + 1) {
		_, name, _ := strings.Cut(pick(g, g.names(kind)), "/")
		names = toggled(names, name, true)
	}
	return names
}

func randomWorld(cloud *dialect.Dialect, seed uint64) *world {
	g := generator{rand.New(rand.NewPCG(seed, 29)), &world{cloud: cloud}}
	g.Account = account.Account{
		Dialect: verdict.Dialect(cloud.Name), ID: home, Names: account.CloudNames,
		Policies: map[string]*verdict.Policy{system: inspect.Allow(cloud, "*", "*"), "p1": nil, "p2": nil, "p3": nil, "p4": nil},
		Users:    map[string]account.User{"1": {}, "2": {}},
		Groups:   map[string]account.Group{"3": {}, "4": {}},
		Roles:    map[string]account.Role{"a": {}, "b": {}},
	}
	for _, name := range []string{"p1", "p2", "p3", "p4"} {
		g.Policies[name] = &verdict.Policy{Version: cloud.Versions[0]}
		for range 1 + g.IntN(3) {
			g.Policies[name].Statements = append(g.Policies[name].Statements, g.statement())
		}
	}
	hasBoundaries := slices.ContainsFunc(g.ways(), func(w dialect.Way) bool { return w.Kind == dialect.ChangeBoundary })
	for _, holder := range slices.Concat(g.names("user"), g.names("group"), g.names("role")) {
		g.edit(holder, func(u *account.User) {
			u.Policies, u.Groups = g.some("policy", 2), g.some("group", 1)
			if hasBoundaries && g.IntN(6) == 0 {
				u.Boundary = pick(g, []string{"p1", "p2"})
			}
		})
	}
	for _, name := range []string{"a", "b"} {
		r := g.Roles[name]
		trusted := pick(g, []string{cloud.Identities.Root.Name(home, ""), g.resource("user/1"), g.resource("role/a")})
		r.Trust = g.trusting(cloud.PrincipalKeys[0], trusted)
		if service := g.service().Principal; service != "" && g.IntN(4) == 0 {
			r.Trust = g.trusting(cloud.PrincipalKeys[1], service)
		}
		g.Roles[name] = r
	}
	return g.world
}

func (w *world) audit(t testing.TB) *audit.Report {
	a := &export.Account{Account: &w.Account, Managed: map[string]*export.Managed{
		system: {Name: w.cloud.Identities.Calls.Administrator, System: true},
	}}
	require.NoError(t, a.Compile(nil))
	report, err := audit.Run(a, audit.Options{})
	require.NoError(t, err)
	return report
}

// asBruteForceHasIt reports whether a chain has only steps that the brute force can make.
func asBruteForceHasIt(w *world, c audit.Chain) bool {
	return !slices.ContainsFunc(c.Steps, func(s audit.Step) bool {
		action := s.Requests[0].Action
		return slices.Contains(w.cloud.Identities.Calls.Inline, action) || s.Way == dialect.DetachPolicy && s.Object == "" ||
			len(s.Requests) == 2 && s.Way == dialect.PassRole && s.Requests[1].Action != w.service().Action
	})
}

// check holds what a report says of a caller against the brute force.
func (w *world) check(t *testing.T, report *audit.Report, caller, input string) (length int, settled bool) {
	start := w.with(func(w *world) { w.held = []string{caller} })
	got := -1
	if slices.ContainsFunc(report.Admins, func(a audit.Admin) bool { return a.Caller == caller }) {
		got = 0
	}
	if i := slices.IndexFunc(report.CanBecomeAdmin, func(c audit.Chain) bool { return c.Caller == caller }); i >= 0 {
		chain := report.CanBecomeAdmin[i]
		if !asBruteForceHasIt(w, chain) {
			return 0, false
		}
		got = len(chain.Steps)
		require.True(t, start.follow(t, chain).hasAdmin(t), input)
	}
	want, settled := start.distance(t)
	if settled {
		require.Equal(t, want, got, input)
	} else {
		require.True(t, got < 0 || got > want, input)
	}
	return want, settled
}

func TestChainsAgreeWithBruteForce(t *testing.T) {
	for _, cloud := range dialect.All() {
		t.Run(cloud.Name, func(t *testing.T) {
			lengths := map[int]int{}
			for seed := range uint64(*rounds) {
				w := randomWorld(cloud, seed)
				text, _ := json.Marshal(&w.Account)
				report := w.audit(t)
				require.Empty(t, report.Unknown, "%s", text)
				for _, caller := range w.compiled(t).Callers() {
					if length, settled := w.check(t, report, caller, fmt.Sprintf("seed %d, %s in %s", seed, caller, text)); settled {
						lengths[length]++
					}
				}
			}
			t.Log("callers by the length of their chains:", lengths)
			for _, length := range []int{-1, 0, 1, 2} {
				assert.Positive(t, lengths[length], "no caller has a chain of length %d", length)
			}
		})
	}
}
