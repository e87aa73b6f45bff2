package policydb_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

// company has users with seven shared policies through two groups, and a boundary.
func company(id string, users int) *account.Account {
	a := &account.Account{Dialect: verdict.AWS, ID: id, Users: map[string]account.User{}, Groups: map[string]account.Group{
		"a": {Policies: []string{"shared/0", "shared/1", "shared/2"}},
		"b": {Policies: []string{"shared/3", "shared/4", "shared/5", "shared/6"}},
		"c": {},
	}}
	for i := range users {
		a.Users[fmt.Sprint(i)] = account.User{Groups: []string{"a", "b"}, Boundary: "shared/limit"}
	}
	return a
}

func withCompanies(b *testing.B, engine dbtest.Engine, n int) (fixture, *follower) {
	f := setUp(b, dbtest.New(b, engine))
	changes := []policydb.Change{shared.PutPolicy("limit", text)}
	for i := range 7 {
		changes = append(changes, shared.PutPolicy(fmt.Sprint(i), document("Allow", fmt.Sprint(i, "/*"))))
	}
	for i := range n {
		changes = append(changes, policydb.PutAccount(company(fmt.Sprint(i), 20)))
	}
	for batch := range slices.Chunk(changes, 200) {
		f.write(batch...)
	}
	return f, f.watch()
}

// BenchmarkAccounts compares 10,000 accounts of 20 users with 10.
func BenchmarkAccounts(b *testing.B) {
	for _, engine := range dbtest.Engines {
		b.Run(string(engine), func(b *testing.B) {
			const many = 10_000
			few, ofFew := withCompanies(b, engine, 10)
			f, w := withCompanies(b, engine, many)
			b.Run("shared-change", func(b *testing.B) {
				var times, base []time.Duration
				for i := 0; b.Loop(); i++ {
					change := shared.PutPolicy("0", document("Allow", fmt.Sprint(i)))
					base = append(base, timed(func() { ofFew.wait(few.write(change)) }))
					times = append(times, timed(func() { w.wait(f.write(change)) }))
				}
				reportRatio(b, "change", times, base)
			})
			b.Run("decision", func(b *testing.B) { benchmarkByName(b, w, many) })
			b.Run("join", func(b *testing.B) { benchmarkJoin(b, few, ofFew) })
		})
	}
}

// benchmarkByName gives a decision through a Watcher as a ratio to one by a map of directories.
func benchmarkByName(b *testing.B, w *follower, n int) {
	ids, directories, r := make([]string, n), map[string]*account.Directory{}, reading("6/plan")
	for i := range ids {
		ids[i] = fmt.Sprint(i * 7919 % n)
		directories[ids[i]] = w.view(policydb.Account(ids[i])).Directory
	}
	require.True(b, w.Caller("0", "user/7").Evaluate(r).Allowed())
	var times, base []time.Duration
	for b.Loop() {
		base = append(base, timed(func() {
			for _, id := range ids {
				directories[id].Caller("user/7").Evaluate(r)
			}
		}))
		times = append(times, timed(func() {
			for _, id := range ids {
				w.Caller(id, "user/7").Evaluate(r)
			}
		}))
	}
	b.ReportMetric(median(times)/float64(n), "ns/op")
	b.ReportMetric(median(times)/median(base), "decision-ratio")
}

// benchmarkJoin times a join until it is in force, in an account of 1,000 users and in one of
// 40 MiB of policies, as ratios to one of 20 users. It also times the write of a new user, which
// reads the others while all writers wait.
func benchmarkJoin(b *testing.B, f fixture, w *follower) {
	wordy := company("wordy", 20)
	wordy.Policies = map[string]*verdict.Policy{}
	for i := range 80 {
		wordy.Policies[fmt.Sprint(i)] = parsed(document("Allow", fmt.Sprintf("%0*d", 512<<10, i)))
	}
	w.wait(f.write(policydb.PutAccount(company("crowded", 1000)), policydb.PutAccount(wordy)))
	joins, puts := map[string][]time.Duration{}, map[string][]time.Duration{}
	for b.Loop() {
		for _, id := range []string{"0", "crowded", "wordy"} {
			own := policydb.Account(id)
			joins[id] = append(joins[id], timed(func() { w.wait(f.write(own.Join("7", "c"))) }))
			var revision policydb.Revision
			puts[id] = append(puts[id], timed(func() { revision = f.write(own.PutUser("7", account.User{})) }))
			w.wait(revision)
		}
	}
	reportRatio(b, "join-crowded", joins["crowded"], joins["0"])
	reportRatio(b, "join-wordy", joins["wordy"], joins["0"])
	reportRatio(b, "put-user-crowded", puts["crowded"], puts["0"])
}
