package audit_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
)

var rounds = flag.Int("rounds", 40, "how many random accounts of each cloud are held against brute force")

// largeWorld makes an account in which a fifth of the callers are roles. Its groups and its
// policies grow with it, and a fixed share of its callers have each kind of right.
func largeWorld(cloud *dialect.Dialect, callers int) *world {
	g := generator{rand.New(rand.NewPCG(1, 29)), &world{cloud: cloud}}
	g.Account = account.Account{
		Dialect: verdict.Dialect(cloud.Name), ID: home, Names: account.CloudNames,
		Policies: map[string]*verdict.Policy{system: inspect.Allow(cloud, "*", "*")},
		Users:    map[string]account.User{}, Groups: map[string]account.Group{}, Roles: map[string]account.Role{},
	}
	counts := map[dialect.Entity]int{"user": callers * 4 / 5, "role": callers / 5, "group": callers / 20, "policy": callers / 5}
	one := func(kind dialect.Entity) string { return fmt.Sprint(kind[:1], g.IntN(counts[kind])) }
	ways := g.ways()
	for i := range counts["policy"] {
		p := inspect.Allow(cloud, fmt.Sprint("app:Read", i), "*")
		if way := ways[i/2%len(ways)]; i%2 == 0 {
			s := verdict.Statement{Effect: verdict.Allow, Action: []string{way.Actions[0]}, Resource: []string{"*"}}
			for j := 0; i%5 > 0 && j < len(way.JudgedOn); j++ {
				s.Resource = append(s.Resource[:j], g.resource(string(way.JudgedOn[j])+"/"+one(way.JudgedOn[j])))
			}
			if i%7 == 0 {
				s.Effect = verdict.Deny
			}
			if i%3 == 0 {
				equals := cloud.OperatorName("StringEquals", dialect.Unqualified, false)
				s.Conditions = []verdict.Condition{{Operator: equals, Key: "k", Values: []string{"v"}}}
			}
			p.Statements = append(p.Statements, s)
		}
		g.Policies[fmt.Sprint("p", i)] = p
	}
	policies := func(i int) []string {
		if i%25 == 0 {
			return []string{system, one("policy")}
		}
		return []string{one("policy")}
	}
	for i := range counts["group"] {
		g.Groups[fmt.Sprint("g", i)] = account.Group{Policies: policies(i)}
	}
	for i := range counts["user"] {
		g.Users[fmt.Sprint("u", i)] = account.User{Policies: policies(i), Groups: []string{one("group")}}
	}
	for i := range counts["role"] {
		trusted := []string{cloud.Identities.Root.Name(home, ""), g.resource("user/" + one("user"))}[i%2]
		g.Roles[fmt.Sprint("r", i)] = account.Role{Policies: policies(i), Trust: g.trusting(cloud.PrincipalKeys[0], trusted)}
	}
	return g.world
}

func TestRequestsGrowInStepWithTheCallers(t *testing.T) {
	for _, cloud := range dialect.All() {
		small, large := largeWorld(cloud, 500).audit(t), largeWorld(cloud, 5000).audit(t)
		t.Log(cloud.Name, small.Requests, large.Requests, len(small.CanBecomeAdmin), len(large.CanBecomeAdmin))
		assert.Empty(t, large.Unknown, cloud.Name)
		assert.Greater(t, len(large.CanBecomeAdmin), 100, cloud.Name)
		assert.Less(t, large.Requests, 16*small.Requests, cloud.Name)
	}
}

// BenchmarkAudit reports how many times as long 5,000 callers take as 500.
func BenchmarkAudit(b *testing.B) {
	for _, cloud := range dialect.All() {
		b.Run(cloud.Name, func(b *testing.B) {
			small, large := largeWorld(cloud, 500), largeWorld(cloud, 5000)
			var smallTime, largeTime time.Duration
			for b.Loop() {
				start := time.Now()
				for range 10 {
					small.audit(b)
				}
				middle := time.Now()
				large.audit(b)
				smallTime, largeTime = smallTime+middle.Sub(start)/10, largeTime+time.Since(middle)
			}
			b.ReportMetric(largeTime.Seconds()/smallTime.Seconds(), "ratio")
			b.ReportMetric(largeTime.Seconds()/float64(b.N), "s/5000")
		})
	}
}
