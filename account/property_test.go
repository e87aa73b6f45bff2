package account_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/filter"
)

var (
	accountCount = flag.Int("accounts", 60, "how many accounts the property test draws for each kind of names")
	firstSeed    = flag.Int("seed", 0, "the seed of the first account")
)

const home, abroad = "111122223333", "444455556666"

// A cloud is what the test knows of one, written from the manual and not from the code.
type cloud struct {
	dialect                     verdict.Dialect
	version, equals, callerKind string
	userKey, accountKey         string // empty if the cloud has none
	user, group, role, root     string // the forms of names; a group's is empty if no caller goes by it
	thing                       string // a resource of some account
}

var clouds = []cloud{
	{
		verdict.AWS, "2012-10-17", "StringEquals", "AWS", "aws:username", "aws:PrincipalAccount",
		"arn:aws:iam::%s:user/%s", "", "arn:aws:iam::%s:role/%s", "arn:aws:iam::%s:root", "arn:aws:docs:r:%s:%s",
	},
	{
		verdict.Alibaba, "1", "StringEquals", "RAM", "", "",
		"acs:ram::%s:user/%s", "", "acs:ram::%s:role/%s", "acs:ram::%s:root", "acs:docs:r:%s:%s",
	},
	{
		verdict.Tencent, "2.0", "string_equal", "qcs", "qcs:uin", "qcs:owner_uin",
		"qcs::cam::uin/%s:uin/%s", "qcs::cam::uin/%s:groupid/%s", "qcs::cam::uin/%s:roleName/%s", "qcs::cam::uin/%s:root",
		"qcs::docs:r:uin/%s:%s",
	},
	{
		verdict.JDCloud, "3", "StringEquals", "JDCloud", "JDCloud:name", "JDCloud:accountId",
		"jrn:iam::%s:user/%s", "", "jrn:iam::%s:role/%s", "jrn:iam::%s:root", "jrn:docs:r:%s:%s",
	},
}

func (c cloud) withOwnNames() cloud {
	c.user, c.group, c.role = "%s/user/%s", "%s/group/%s", "%s/role/%s"
	return c
}

var (
	users, groups, roles = []string{"al", "bo"}, []string{"staff", "ops"}, []string{"deploy", "audit"}
	attachable           = []string{"p1", "p2", "p3", "shared/s1", "shared/s2", "shared/s3"}
	actions              = []string{"docs:Read", "docs:Write", "sts:AssumeRole"}
)

// A world is a drawn account, with the shared policies beside it.
type world struct {
	*rand.Rand
	cloud
	t       *testing.T
	account account.Account
	shared  map[string]*verdict.Policy
}

func (w *world) oneOf(items ...string) string { return items[w.IntN(len(items))] }

func (w *world) someOf(items []string) []string {
	return slices.DeleteFunc(slices.Clone(items), func(string) bool { return w.IntN(3) > 0 })
}

func (w *world) policy(namesCallers bool) *verdict.Policy {
	p := &verdict.Policy{Version: w.version}
	for range 1 + w.IntN(2) {
		s := verdict.Statement{
			Effect:   verdict.Allow,
			Action:   []string{w.oneOf("*", "*", "*", "docs:*", "docs:Read", "sts:AssumeRole")},
			Resource: []string{w.oneOf("*", "*", "*", "docs/a*", fmt.Sprintf(w.thing, "*", "a*"))},
		}
		key := w.oneOf("", "", "", "app:flag", w.userKey, w.accountKey)
		if key != "" {
			s.Conditions = []verdict.Condition{{Operator: w.equals, Key: key, Values: []string{"al", home}}}
		}
		if w.IntN(14) == 0 {
			s.Effect = verdict.Deny
		}
		if namesCallers {
			s.Principal = &verdict.Principal{Keyed: map[string][]string{w.callerKind: {w.principal()}}}
		}
		p.Statements = append(p.Statements, s)
	}
	return p
}

func (w *world) principal() string {
	names := []string{
		"*", fmt.Sprintf(w.root, home),
		fmt.Sprintf(w.user, home, w.oneOf(users...)), fmt.Sprintf(w.role, home, w.oneOf(roles...)),
	}
	if w.group != "" {
		names = append(names, fmt.Sprintf(w.group, home, w.oneOf(groups...)))
	}
	return w.oneOf(names...)
}

func (w *world) inline() map[string]*verdict.Policy {
	if w.IntN(4) > 0 {
		return nil
	}
	return map[string]*verdict.Policy{"mine": w.policy(false)}
}

func (w *world) boundary() string { return w.oneOf("", "", w.oneOf(attachable...)) }

func (w *world) draw(names account.Names) {
	w.shared = map[string]*verdict.Policy{"s1": w.policy(false), "s2": w.policy(false), "s3": w.policy(false)}
	a := &w.account
	*a = account.Account{
		Dialect: w.dialect, ID: home, Names: names,
		Policies: map[string]*verdict.Policy{"p1": w.policy(false), "p2": w.policy(false), "p3": w.policy(false)},
		Groups:   map[string]account.Group{}, Users: map[string]account.User{}, Roles: map[string]account.Role{},
	}
	for _, name := range groups {
		a.Groups[name] = account.Group{Policies: w.someOf(attachable), Inline: w.inline()}
	}
	for _, name := range users {
		a.Users[name] = account.User{
			Groups: w.someOf(groups), Policies: w.someOf(attachable), Inline: w.inline(), Boundary: w.boundary(),
		}
	}
	for _, name := range roles {
		a.Roles[name] = account.Role{
			Trust: w.policy(true), Policies: w.someOf(attachable), Inline: w.inline(), Boundary: w.boundary(),
		}
	}
	for range w.IntN(5) - 2 {
		a.Control = append(a.Control, append(w.someOf(attachable), w.oneOf(attachable...)))
	}
}

// directory takes the account through its file, and gives it other shared policies than
// those that it was compiled with.
func (w *world) directory() *account.Directory {
	text, err := json.Marshal(w.account)
	require.NoError(w.t, err)
	parsed, err := account.Parse(text)
	require.NoError(w.t, err)
	first, err := account.Share(map[string]*verdict.Policy{"s1": w.policy(false), "s2": w.shared["s2"], "s3": w.policy(false)})
	require.NoError(w.t, err)
	d, err := account.Compile(parsed, account.WithShared(first))
	require.NoError(w.t, err)
	second, err := first.With(map[string]*verdict.Policy{"s0": w.policy(false), "s1": w.shared["s1"], "s3": w.shared["s3"]})
	require.NoError(w.t, err)
	return d.With(second)
}

func (w *world) set(names []string, others ...*verdict.Policy) *verdict.Set {
	for _, name := range names {
		policy := w.account.Policies[name]
		if shared, ok := strings.CutPrefix(name, "shared/"); ok {
			policy = w.shared[shared]
		}
		others = append(others, policy)
	}
	set, err := verdict.Compile(others)
	require.NoError(w.t, err)
	return set
}

// A call is a request, and what a service says beside it.
type call struct {
	verdict.Request
	kind, name string
	owner      string // as the resource's name has it
	role       string // that it assumes
	resource   account.Resource
	session    *verdict.Policy
}

func (w *world) call() call {
	c := call{kind: "user", name: w.oneOf(users...)}
	if w.IntN(3) == 0 {
		c.kind, c.name = "role", w.oneOf(roles...)
	}
	if c.kind == "role" && w.IntN(2) == 0 {
		c.session = w.policy(false)
	}
	// The request claims to be another caller.
	c.Principal = []string{w.principal()}
	c.Context = verdict.Context{"app:flag": w.oneOf("al", "no"), w.userKey: "al", w.accountKey: abroad}

	c.Action, c.Resource = w.oneOf(actions...), w.oneOf("docs/a", "docs/b")
	switch {
	case c.Action == "sts:AssumeRole":
		c.role = w.oneOf("deploy", "audit", "gone")
		c.Resource = fmt.Sprintf(w.role, home, c.role)
		return c
	case w.IntN(2) == 0:
		c.owner = w.oneOf(home, home, abroad)
		c.Resource = fmt.Sprintf(w.thing, c.owner, w.oneOf("a", "b"))
	}
	c.resource.Owner = w.oneOf("", "", home, abroad)
	if w.IntN(2) == 0 {
		c.resource.Policy = w.set(nil, w.policy(true))
	}
	return c
}

// byHand assembles the layers, the names and the keys as a service would without accounts.
func (w *world) byHand(c call) (verdict.Layers, verdict.Request) {
	r := verdict.Request{Action: c.Action, Resource: c.Resource}
	r.Context = verdict.Context{"app:flag": c.Context["app:flag"], w.accountKey: home}
	holder := w.account.Users[c.name]
	if c.kind == "user" {
		r.Principal, r.Context[w.userKey] = []string{fmt.Sprintf(w.user, home, c.name)}, c.name
	} else {
		role := w.account.Roles[c.name]
		holder = account.User{Policies: role.Policies, Inline: role.Inline, Boundary: role.Boundary}
		r.Principal = []string{fmt.Sprintf(w.role, home, c.name)}
	}
	attached, inline := slices.Clone(holder.Policies), slices.Collect(maps.Values(holder.Inline))
	for _, name := range holder.Groups {
		group := w.account.Groups[name]
		attached, inline = append(attached, group.Policies...), slices.AppendSeq(inline, maps.Values(group.Inline))
		if w.group != "" {
			r.Principal = append(r.Principal, fmt.Sprintf(w.group, home, name))
		}
	}
	l := verdict.Layers{
		Identity: w.set(attached, inline...), Resource: c.resource.Policy,
		SameAccount: c.owner != abroad && c.resource.Owner != abroad,
	}
	if holder.Boundary != "" {
		l.Boundary = w.set([]string{holder.Boundary})
	}
	if c.session != nil {
		l.Session = w.set(nil, c.session)
	}
	for _, level := range w.account.Control {
		l.Control = append(l.Control, w.set(level))
	}
	if role, ok := w.account.Roles[c.role]; ok {
		l.Resource = w.set(nil, role.Trust)
	} else if c.role != "" {
		l.Resource = w.set(nil)
	}
	return l, r
}

// allowsByOwnNames adds the two rules for a service's own names to the cloud's order.
func (w *world) allowsByOwnNames(l verdict.Layers, r verdict.Request) bool {
	for _, ceiling := range append([]*verdict.Set{l.Boundary, l.Session}, l.Control...) {
		if ceiling != nil && !ceiling.Evaluate(r).Allowed() {
			return false
		}
	}
	if w.dialect == verdict.Tencent && r.Action == "sts:AssumeRole" {
		l.SameAccount = false // both sides must allow
	}
	return l.Evaluate(r).Allowed()
}

func (w *world) check(d *account.Directory, c call) verdict.Decision {
	caller := d.Caller(c.kind + "/" + c.name)
	if c.session != nil {
		now := time.Unix(1, 0)
		caller = d.Resume(account.Session{Account: home, Role: c.name, Policy: c.session, Expires: now.Add(1)}, now)
	}
	caller = caller.On(c.resource)
	got := caller.Evaluate(c.Request)

	layers, request := w.byHand(c)
	if w.account.Names == account.CloudNames {
		require.Equal(w.t, layers.Evaluate(request).Outcome, got.Outcome, "%+v: %v", c, got)
	} else {
		require.Equal(w.t, w.allowsByOwnNames(layers, request), got.Allowed(), "%+v: %v", c, got)
	}
	require.Equal(w.t, got, caller.Explain(c.Request).Decision, "%+v", c)

	f, err := filter.New(caller, filter.Query{
		Principal: c.Principal, Action: c.Action, ResourcePrefix: c.Resource, ResourceColumn: "name", Context: c.Context,
	})
	if c.role != "" {
		require.ErrorContains(w.t, err, "trust policy")
		return got
	}
	require.NoError(w.t, err)
	wrong := map[bool]filter.Rows{true: filter.None, false: filter.All}[got.Allowed()]
	require.NotEqual(w.t, wrong, f.Rows(), "%+v", c)
	return got
}

func TestPropertyCallersDecideAsLayersAssembledByHand(t *testing.T) {
	for _, c := range clouds {
		for names, c := range map[account.Names]cloud{account.CloudNames: c, account.OwnNames: c.withOwnNames()} {
			t.Run(fmt.Sprintf("%s %q", c.dialect, names), func(t *testing.T) {
				const calls = 25
				outcomes, layers := map[verdict.Outcome]int{}, map[verdict.Layer]int{}
				for seed := *firstSeed; seed < *firstSeed+*accountCount; seed++ {
					t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
						w := world{Rand: rand.New(rand.NewPCG(uint64(seed), 1)), cloud: c, t: t}
						w.draw(names)
						d := w.directory()
						for range calls {
							decision := w.check(d, w.call())
							outcomes[decision.Outcome]++
							layers[decision.Layer]++
						}
					})
				}
				assert.Len(t, layers, 5, "every layer decides some call")
				for _, outcome := range []verdict.Outcome{verdict.Allowed, verdict.ExplicitDeny, verdict.ImplicitDeny} {
					assert.Greater(t, outcomes[outcome], *accountCount*calls/15, outcome)
				}
			})
		}
	}
}
