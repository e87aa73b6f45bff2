package policydb_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

// A storm is writers in processes of their own, copies that follow them, and
// steady decisions by each copy.
type storm struct {
	fixture
	writers   []*writerProcess
	copies    []*follower
	decisions atomic.Int64 // by pairs of sets
	byName    atomic.Int64 // by accounts
	before    int          // writes that the database had already

	stop    context.CancelFunc
	running sync.WaitGroup

	mu           sync.Mutex
	acknowledged map[policydb.Revision]step
}

// startStorm gives each writer and each copy one of nodes, if there are any.
func startStorm(f fixture, nodes ...*dbtest.Database) *storm {
	ctx, stop := context.WithTimeout(f.t.Context(), 3*patience)
	s := &storm{fixture: f, stop: stop, acknowledged: map[policydb.Revision]step{}}
	f.t.Cleanup(func() { stop(); s.running.Wait() })
	repeat := func(work func()) {
		s.running.Add(1)
		go func() {
			defer s.running.Done()
			for ctx.Err() == nil {
				work()
				time.Sleep(time.Millisecond)
			}
		}()
	}
	if nodes == nil {
		nodes = []*dbtest.Database{f.db, f.db, f.db}
	}
	for _, node := range nodes {
		s.writers = append(s.writers, newWriterProcess(f.t, node))
	}
	// The last copy has room for only half of the sets.
	for i, maxSets := range []int{0, 0, 4} {
		f.db = nodes[i]
		s.copies = append(s.copies, f.another().watch(policydb.WithInterval(5*time.Millisecond), policydb.WithMaxSets(maxSets)))
	}
	for _, w := range s.copies {
		seen := make([]int, len(s.writers))
		repeat(func() { s.decide(w, seen) })
		seenByName := make([]int, len(s.writers))
		repeat(func() { s.decideByName(w, seenByName) })
	}
	for i := range s.writers {
		next := step{Writer: i, Number: 1}
		repeat(func() { next = s.advance(next) })
	}
	return s
}

// advance tries a step, and returns the one to try next.
func (s *storm) advance(next step) step {
	if revision := s.writers[next.Writer].write(next); revision != 0 {
		s.mu.Lock()
		defer s.mu.Unlock()
		assert.Zero(s.t, s.acknowledged[revision], "revision %d was given to %+v too", revision, next)
		s.acknowledged[revision] = next
		next.Number++
	} else if stored, err := s.stored(next.Writer); err == nil && stored == next.Number {
		next.Number++ // it was committed, and the answer was lost
	} else {
		time.Sleep(20 * time.Millisecond)
	}
	return next
}

// stored returns the number that the database has for a writer.
func (s *storm) stored(writer int) (int, error) {
	policies, _, err := s.Read(s.t.Context(), step{Writer: writer}.sets()[0])
	if err != nil || len(policies) != 2 {
		return 0, err
	}
	return strconv.Atoi(strings.TrimPrefix(policies[1].Name, "deny "))
}

// numberOf returns the one number that a set allows, or 0 if it is empty.
func (s *storm) numberOf(set *verdict.Set) int {
	d := set.Evaluate(reading("none"))
	if d.Outcome != verdict.ExplicitDeny {
		assert.Equal(s.t, verdict.Decision{}, d)
		assert.Empty(s.t, set.Explain(reading("none")).Statements, "a set without its deny")
		return 0
	}
	number := strings.TrimPrefix(d.Policy, "deny ")
	assert.True(s.t, set.Evaluate(reading(number)).Allowed(), "half a transaction within a set")
	n, _ := strconv.Atoi(number)
	return n
}

func (s *storm) decide(w *follower, seen []int) {
	for i := range s.writers {
		sets, err := w.Sets(s.t.Context(), step{Writer: i}.sets()...)
		if fault := new(verdict.DecisionError); errors.As(err, &fault) {
			assert.Equal(s.t, policydb.Unavailable, fault.Cause, err)
			assert.True(s.t, w == s.copies[2] || i == 0, "only a first use or a large set needs the database")
			continue
		}
		left, right := s.numberOf(sets[0]), s.numberOf(sets[1])
		assert.Equal(s.t, left, right, "half a transaction across sets")
		assert.GreaterOrEqual(s.t, left, seen[i], "a copy went back")
		seen[i] = left
		s.decisions.Add(1)
	}
}

// numberOfCaller is numberOf for the user of a writer's account.
func (s *storm) numberOfCaller(bo account.Caller) int {
	d := bo.Evaluate(reading("none"))
	if fault := new(verdict.DecisionError); errors.As(d.Err, &fault) && fault.Cause == account.UnknownCaller {
		return 0
	}
	assert.Equal(s.t, verdict.ExplicitDeny, d.Outcome, "an account without its deny: %v", d)
	number := strings.TrimPrefix(d.Policy, "deny ")
	assert.True(s.t, bo.Evaluate(reading(number)).Allowed(), "half a transaction across an account and a shared policy")
	n, _ := strconv.Atoi(number)
	return n
}

func (s *storm) decideByName(w *follower, seen []int) {
	for i := range s.writers {
		ctx, cancel := context.WithTimeout(s.t.Context(), time.Second) // the large account may never catch up
		view, err := w.View(ctx, policydb.Account(step{Writer: i}.accountID()))
		cancel()
		if fault := new(verdict.DecisionError); errors.As(err, &fault) {
			assert.Equal(s.t, policydb.Unavailable, fault.Cause, err)
			assert.True(s.t, w == s.copies[2] || i == 1, "only a first use or a large account needs the database")
			continue
		}
		number := s.numberOfCaller(view.Directory.Caller("user/bo"))
		assert.GreaterOrEqual(s.t, number, seen[i], "a copy went back")
		seen[i] = number
		s.byName.Add(1)
	}
}

// progress waits for some more writes and decisions.
func (s *storm) progress() {
	s.t.Helper()
	writes := func() int {
		s.mu.Lock()
		defer s.mu.Unlock()
		return len(s.acknowledged)
	}
	enoughWrites, enoughDecisions, enoughByName := writes()+30, s.decisions.Load()+100, s.byName.Load()+30
	eventually(s.t, func() bool {
		return writes() >= enoughWrites && s.decisions.Load() >= enoughDecisions && s.byName.Load() >= enoughByName
	}, "progress")
}

// outage waits until every copy has noticed it.
func (s *storm) outage() {
	for _, w := range s.copies {
		eventually(s.t, func() bool { return w.Status().Err != nil }, "the outage")
	}
}

func (s *storm) finish() {
	s.stop()
	s.running.Wait()
	t := s.t

	// A write of its own, behind any whose writer was killed while it committed.
	last := s.write(policydb.Put("last", allow("p", "*")))
	steps := 0
	for i := range s.writers {
		stored, err := s.stored(i)
		require.NoError(t, err)
		steps += stored
		for revision, step := range s.acknowledged {
			if step.Writer == i {
				assert.LessOrEqual(t, step.Number, stored, "the acknowledged revision %d is lost", revision)
			}
		}
		for _, w := range s.copies {
			eventually(t, func() bool { return w.Status().Revision == last }, "the last revision")
			for _, set := range (step{Writer: i}).sets() {
				assert.Equal(t, stored, s.numberOf(w.Set(set)))
			}
			assert.Equal(t, stored, s.numberOfCaller(w.Caller(step{Writer: i}.accountID(), "user/bo")))
			assert.NotErrorIs(t, errors.Join(w.takeReports()...), policydb.ErrRestored)
		}
		history := s.recorded(policydb.Account(step{Writer: i}.accountID()))
		assert.Len(t, slices.DeleteFunc(history, func(revision int) bool { return revision < 0 }), min(stored, 100))
	}
	assert.EqualValues(t, s.before+steps+1, last, "each step is one revision")
	t.Logf("%d writes, %d of them acknowledged; %d pairs of sets and %d accounts checked",
		steps, len(s.acknowledged), s.decisions.Load(), s.byName.Load())
}

func TestTheDatabaseIsKilledAndRestarted(t *testing.T) {
	const crashes = 3
	// SQLite has no server: the database is whichever process is writing.
	t.Run("sqlite", func(t *testing.T) {
		s := startStorm(setUp(t, dbtest.New(t, dbtest.SQLite)))
		for range crashes {
			s.progress()
			for _, writer := range s.writers {
				writer.kill()
			}
		}
		s.progress()
		s.finish()
	})
	for _, engine := range dbtest.Servers {
		t.Run(string(engine), func(t *testing.T) {
			server := dbtest.Start(t, engine)
			s := startStorm(setUp(t, server.New(t)))
			for range crashes {
				s.progress()
				server.Kill()
				s.outage()
				server.Restart(t)
			}
			s.progress()
			s.finish()
		})
	}
}

// threeNodes returns a Galera cluster, and one database as each node has it.
func threeNodes(t *testing.T) (servers []*dbtest.Server, nodes []*dbtest.Database, f fixture) {
	servers = dbtest.Galera(t)
	f = setUp(t, servers[0].New(t))
	for _, server := range servers {
		node := server.Connect(t, "test1")
		eventually(t, func() bool { return node.QueryRow("SELECT id FROM verdict_state").Scan(new(int)) == nil }, "the tables")
		nodes = append(nodes, node)
	}
	return servers, nodes, f
}

// The lock on a row does not span a cluster. Of two writes that took the same revision
// on two nodes, Galera aborts one as it commits.
func TestEachNodeOfAClusterTakesWritesAndIsKilled(t *testing.T) {
	servers, nodes, f := threeNodes(t)
	const writes = 20
	var writers sync.WaitGroup
	for i, node := range nodes {
		store := newStore(t, node.DB, node.Engine)
		writers.Add(1)
		go func() {
			defer writers.Done()
			for j := range writes {
				_, err := store.Write(t.Context(), policydb.Put("shared", allow(fmt.Sprint(i, " ", j), "*")))
				assert.NoError(t, err, "an aborted write is tried again")
			}
		}()
	}
	writers.Wait()
	all := policydb.Revision(len(nodes) * writes)
	f.watch().wait(all)
	require.Len(t, f.read("shared"), int(all))

	s := startStorm(f, nodes...)
	s.before = int(all)
	for i, server := range servers {
		s.progress()
		server.Kill()
		eventually(t, func() bool { return s.copies[i].Status().Err != nil }, "the outage")
		s.progress()
		server.Restart(t)
	}
	s.progress()
	s.finish()
}

func TestAPoolerNeedsOnlyStatementsWithoutNames(t *testing.T) {
	db := dbtest.Pooled(t)
	db.DSN += "&default_query_exec_mode=cache_describe"
	db.DB = db.Open(t)
	s := startStorm(setUp(t, db))
	s.progress()
	for _, w := range s.copies {
		assert.NoError(t, errors.Join(w.takeReports()...))
	}
	s.finish()
}

// pair returns a primary, its standby, and a database on whichever takes writes.
func pair(t *testing.T) (primary, standby *dbtest.Server, f fixture) {
	primary = dbtest.Start(t, dbtest.Postgres)
	db := primary.New(t)
	standby = primary.Standby(t)
	db.DSN = strings.Replace(db.DSN, primary.Addr, primary.Addr+","+standby.Addr, 1) + "&target_session_attrs=read-write"
	db.DB = db.Open(t)
	return primary, standby, setUp(t, db)
}

func TestPostgresFailsOverToItsStandby(t *testing.T) {
	primary, standby, f := pair(t)
	f.byHand("ALTER SYSTEM SET synchronous_standby_names = '*'", "SELECT pg_reload_conf()")
	eventually(t, func() bool {
		return f.db.QueryRow("SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync'").Scan(new(int)) == nil
	}, "synchronous replication")

	s := startStorm(f)
	s.progress()
	primary.Kill()
	s.outage()
	standby.Promote(t)
	s.progress()
	s.finish()
}

func TestAFailoverThatLosesAWriteIsNoticed(t *testing.T) {
	primary, standby, f := pair(t)
	replica := fixture{t: t, db: standby.Connect(t, "test1")}.another()
	eventually(t, func() bool { return replica.db.QueryRow("SELECT id FROM verdict_state").Scan(new(int)) == nil }, "the tables")
	require.NoError(t, replica.Init(t.Context()), "there is nothing to write")
	onStandby := replica.watch()
	onStandby.wait(f.write(policydb.Put("kept", allow("p", "*"))))
	assert.True(t, onStandby.allows("kept", "plan"), "a copy may follow a standby")

	standby.Kill()
	w := f.watch()
	lost := f.write(policydb.Put("lost", allow("p", "*")))
	w.wait(lost)
	primary.Kill()
	standby.Restart(t)
	standby.Promote(t)

	require.Equal(t, lost, f.another().write(policydb.Delete("kept", "p")), "the number is given out again")
	w.wait(lost)
	assert.False(t, w.allows("kept", "plan"))
	assert.False(t, w.allows("lost", "plan"))
	assert.ErrorIs(t, errors.Join(w.takeReports()...), policydb.ErrRestored)
}
