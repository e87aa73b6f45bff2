package policydb_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

var acme, shared = policydb.Account("acme"), policydb.Shared()

func parsed(text []byte) *verdict.Policy {
	policy, err := verdict.Parse(text)
	check(err)
	return policy
}

func padded(text []byte) []byte { return large(policydb.Policy{Text: text}).Text }

var trustsStaff = parsed([]byte(`{"Version": "2012-10-17", "Statement":
	{"Effect": "Allow", "Principal": {"AWS": "acme/group/staff"}, "Action": "sts:AssumeRole"}}`))

// newAccount has al, who is on the staff, which may read the plan, and bo, who is not.
func newAccount(id string) *account.Account {
	return &account.Account{
		Dialect: verdict.AWS, ID: id,
		Policies: map[string]*verdict.Policy{"plan": parsed(document("Allow", "plan"))},
		Groups:   map[string]account.Group{"staff": {Policies: []string{"plan"}}},
		Users:    map[string]account.User{"al": {Groups: []string{"staff"}}, "bo": {}},
		Roles:    map[string]account.Role{"ops": {Trust: trustsStaff}},
	}
}

func (w *follower) may(caller, resource string) bool {
	return w.Caller("acme", caller).Evaluate(reading(resource)).Allowed()
}

func (w *follower) view(scope policydb.Scope) policydb.View {
	w.t.Helper()
	view, err := w.View(w.t.Context(), scope)
	require.NoError(w.t, err)
	return view
}

func (f fixture) accountJSON(id string) string {
	f.t.Helper()
	a, _, err := f.ReadAccount(f.t.Context(), id)
	require.NoError(f.t, err)
	return toJSON(a)
}

func toJSON(a *account.Account) string {
	text, err := json.Marshal(a)
	check(err)
	return string(text)
}

// refuses checks that a write fails, and changes nothing.
func (f fixture) refuses(want error, message string, changes ...policydb.Change) {
	f.t.Helper()
	revision := func() (n int) {
		require.NoError(f.t, f.db.QueryRow("SELECT revision FROM verdict_state").Scan(&n))
		return n
	}
	before := revision()
	_, err := f.Write(f.t.Context(), changes...)
	if want != nil {
		assert.ErrorIs(f.t, err, want)
	} else {
		assert.ErrorAs(f.t, err, new(verdict.Problems))
	}
	assert.ErrorContains(f.t, err, message)
	assert.Equal(f.t, before, revision())
}

func TestAnAccountIsReadBackWhole(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		id, long := strings.Repeat("i", 254), strings.Repeat("n", 256)
		a, own := newAccount(id), map[string]*verdict.Policy{long: parsed(document("Deny", "x")), "trust": parsed(text)}
		a.Names, a.Partition, a.Control = account.CloudNames, "aws-cn", [][]string{{"plan", "shared/" + long}, {}}
		a.Groups[long] = account.Group{ID: "7", Inline: own}
		a.Users["张三"] = account.User{ID: "8", Path: "/a/", Boundary: "plan", Inline: own, Tags: map[string]string{"k": `<\ufffd>`}}
		a.Roles["ops"] = account.Role{ID: "9", Trust: trustsStaff, Inline: own, Policies: []string{"shared/" + long}}
		f.write(policydb.PutAccount(a), shared.PutPolicy(long, text), policydb.PutAccount(newAccount("ACME")))
		assert.JSONEq(t, toJSON(a), f.accountJSON(id))
		assert.Equal(t, "null", f.accountJSON("acme"))

		ids, err := f.Accounts(t.Context())
		require.NoError(t, err)
		assert.Equal(t, []string{"ACME", id}, ids)
		policies, _, err := f.ReadShared(t.Context())
		require.NoError(t, err)
		assert.Equal(t, []policydb.Policy{{Name: long, Text: text}}, policies)
		sets, err := f.Names(t.Context())
		require.NoError(t, err)
		assert.Empty(t, sets)
		assert.NoError(t, f.watch().Caller(id, "user/张三").Err())
	})
}

func TestEachChangeToAnAccountIsInForceAfterWait(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		w := f.watch(holding)
		requireCause(t, account.UnknownCaller, w.Caller("acme", "user/bo").Evaluate(reading("plan")))
		denies := account.User{Groups: []string{"staff"}, Inline: map[string]*verdict.Policy{"no": parsed(document("Deny", "*"))}}
		for i, c := range []struct {
			change policydb.Change
			may    bool
		}{
			{policydb.PutAccount(newAccount("acme")), false},
			{acme.Join("bo", "staff"), true},
			{acme.PutPolicy("plan", padded(document("Allow", "other"))), false},
			{shared.PutPolicy("all", text), false},
			{acme.Attach("shared/all", "group/staff"), true},
			{shared.PutPolicy("all", padded(document("Allow", "other"))), false},
			{shared.PutPolicy("all", text), true},
			{acme.PutUser("bo", denies), false},
			{acme.PutUser("bo", account.User{Groups: denies.Groups}), true},
			{acme.Leave("bo", "staff"), false},
			{acme.Attach("shared/all", "user/bo"), true},
			{acme.Detach("shared/all", "user/bo"), false},
			{acme.Attach("shared/all", "user/bo"), true},
			{acme.Clear(), false},
		} {
			w.wait(f.write(c.change))
			assert.Equal(t, c.may, w.may("user/bo", "plan"), "change %d", i)
		}
		assert.NoError(t, errors.Join(w.takeReports()...))
	})
}

func TestASetAndAnAccountNeverPassForEachOther(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		f.write(policydb.PutAccount(newAccount("acme")), shared.PutPolicy("all", text), policydb.Put("acme", allow("p", "x")))
		w := f.watch(holding)
		assert.True(t, w.may("user/al", "plan") && w.allows("acme", "x"))
		assert.False(t, w.may("user/al", "x") || w.allows("acme", "plan"))
		for _, key := range []string{"\tacme", "\t*"} {
			assert.Equal(t, verdict.Decision{}, w.Evaluate(key, reading("plan")))
			assert.Zero(t, w.view(policydb.Set(key)).Revision)
			f.refuses(policydb.ErrInvalid, "control character", policydb.Replace(key))
		}
		requireCause(t, account.UnknownCaller, w.Caller("*", "user/al").Evaluate(reading("plan")))
		f.refuses(policydb.ErrInvalid, `may not hold`, policydb.Account("*").PutPolicy("all", text))
	})
}

func TestAWriteThatWouldBreakAnAccountIsRefused(t *testing.T) {
	each(t, func(_ *testing.T, f fixture) {
		alibaba := []byte(`{"Version": "1", "Statement": [{"Effect": "Deny", "Action": "*", "Resource": "*"}]}`)
		attached := parsed(text)
		attached.AttachedTo = []string{"user/al"}
		f.write(policydb.PutAccount(newAccount("acme")), shared.PutPolicy("ram", alibaba))
		for _, c := range []struct {
			change  policydb.Change
			want    error
			message string
		}{
			{policydb.Account("other").Join("al", "staff"), policydb.ErrNotFound, `account "other": there is no such account`},
			{acme.Join("cy", "staff"), policydb.ErrNotFound, `there is no "user/cy"`},
			{acme.Join("al", "staf"), policydb.ErrNotFound, `there is no "group/staf"`},
			{acme.Leave("bo", "staff"), policydb.ErrNotFound, `user/bo is in no group "staff"`},
			{acme.Attach("plans", "role/ops"), policydb.ErrNotFound, `there is no "policy/plans"`},
			{acme.Attach("shared/plan", "role/ops"), policydb.ErrNotFound, `there is no "shared/plan"`},
			{acme.Detach("plan", "user/al"), policydb.ErrNotFound, `user/al has no policy "plan"`},
			{acme.Delete("user/cy"), policydb.ErrNotFound, `there is no "user/cy"`},
			{shared.Delete("policy/plan"), policydb.ErrNotFound, `there is no "policy/plan"`},
			{acme.Attach("plan", "al"), policydb.ErrInvalid, "is not user/NAME"},
			{acme.Attach("plan", "policy/plan"), policydb.ErrInvalid, "is not user/NAME"},
			{acme.Delete("account"), policydb.ErrInvalid, "want policy/NAME"},
			{acme.Delete("role/ops/trust"), policydb.ErrInvalid, "want policy/NAME"},
			{acme.PutUser("al/inline/x", account.User{}), policydb.ErrInvalid, "may not hold"},
			{acme.PutUser("cy", account.User{Tags: map[string]string{"k": "\xff"}}), policydb.ErrInvalid, "not UTF-8"},
			{acme.PutRole("r", account.Role{Inline: map[string]*verdict.Policy{"p": attached}}), policydb.ErrInvalid, "AttachedTo"},
			{acme.PutPolicy("ram", alibaba), policydb.ErrInvalid, "not in the account's dialect"},
			{acme.Attach("shared/ram", "user/al"), policydb.ErrInvalid, "not in the account's dialect"},
			{shared.Join("al", "staff"), policydb.ErrInvalid, "only an account"},
			{policydb.Set("s").PutPolicy("p", text), policydb.ErrInvalid, "use Put"},
			{policydb.PutAccount(nil), policydb.ErrInvalid, "is empty"},
			{policydb.Scope{}.Clear(), policydb.ErrInvalid, "is empty"},
			{acme.PutUser("AL", account.User{}), nil, "letter case"},
			{acme.PutUser("cy", account.User{ID: "bo"}), nil, `has the id "bo"`},
			{acme.PutPolicy("p", document("Alow", "*")), nil, "Alow"},
			{acme.PutRole("r", account.Role{Trust: parsed(text)}), nil, "principal"},
			{acme.PutGroup("g", account.Group{Inline: map[string]*verdict.Policy{"p": trustsStaff}}), nil, "principal"},
		} {
			f.refuses(c.want, c.message, c.change)
		}
		f.refuses(policydb.ErrConflict, "is 1, not 0", acme.IfRevision(0), policydb.PutAccount(newAccount("acme")))
	})
}

func TestWhatIsInUseCannotBeDeleted(t *testing.T) {
	each(t, func(_ *testing.T, f fixture) {
		for policy, remove := range map[string]policydb.Change{"p": acme.Delete("policy/p"), "shared/p": shared.Delete("policy/p")} {
			for holder, use := range map[string]func(*account.Account){
				"user/bo":  func(a *account.Account) { a.Users["bo"] = account.User{Policies: []string{policy, policy}} },
				"user/cy":  func(a *account.Account) { a.Users["cy"] = account.User{Boundary: policy} },
				"group/g":  func(a *account.Account) { a.Groups["g"] = account.Group{Policies: []string{policy}} },
				"role/ops": func(a *account.Account) { a.Roles["ops"] = account.Role{Boundary: policy} },
				"":         func(a *account.Account) { a.Control = [][]string{{policy}} },
			} {
				a := newAccount("acme")
				a.Policies["p"] = parsed(text)
				use(a)
				f.write(policydb.PutAccount(a), shared.PutPolicy("p", text))
				f.refuses(policydb.ErrInUse, holder, remove)
				if holder != "" {
					f.write(remove, acme.Delete(holder))
				}
			}
		}
		f.write(policydb.PutAccount(newAccount("acme")), shared.PutPolicy("p", text), acme.Attach("shared/p", "user/al"))
		f.refuses(policydb.ErrInUse, `"group/staff" is in use by "user/al"`, acme.Delete("group/staff"))
		f.refuses(policydb.ErrInUse, `account "acme": "shared/p" is in use by "user/al"`, shared.Clear())
		f.refuses(policydb.ErrInUse, "user/al", shared.Delete("policy/p"), acme.Leave("al", "staff"))
		f.refuses(policydb.ErrInUse, "user/al",
			shared.PutPolicy("p", []byte(`{"Version": "1", "Statement": [{"Effect": "Deny", "Action": "*", "Resource": "*"}]}`)))
		f.write(acme.Clear())
		f.write(shared.Clear())
	})
}

// together makes each change in a write of its own, all at once.
func (f fixture) together(changes ...policydb.Change) []error {
	errs := make([]error, len(changes))
	var writers sync.WaitGroup
	for i, change := range changes {
		writers.Add(1)
		go func() {
			defer writers.Done()
			_, errs[i] = f.Write(f.t.Context(), change)
		}()
	}
	writers.Wait()
	return errs
}

func TestChangesToOneUserDoNotConflict(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		setUp, changes := []policydb.Change{policydb.PutAccount(newAccount("acme"))}, []policydb.Change{acme.Leave("al", "staff")}
		var names []string
		for i := range 10 {
			name := fmt.Sprint(i)
			names, setUp = append(names, name), append(setUp, acme.PutPolicy(name, text), acme.PutGroup(name, account.Group{}))
			changes = append(changes, acme.Attach(name, "user/al"), acme.Join("al", name))
		}
		f.write(setUp...)
		require.NoError(t, errors.Join(f.together(changes...)...))
		a, _, err := f.ReadAccount(t.Context(), "acme")
		require.NoError(t, err)
		assert.ElementsMatch(t, names, a.Users["al"].Policies)
		assert.ElementsMatch(t, names, a.Users["al"].Groups)
	})
}

func TestOfAnAttachmentAndADeletionThatRaceOneFails(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		w := f.watch()
		for range 10 {
			for policy, owner := range map[string]policydb.Scope{"p": acme, "shared/p": shared} {
				f.write(policydb.PutAccount(newAccount("acme")), owner.PutPolicy("p", text))
				errs := f.together(acme.Attach(policy, "user/bo"), owner.Delete("policy/p"))
				if errs[0] == nil {
					require.ErrorIs(t, errs[1], policydb.ErrInUse)
				} else {
					require.ErrorIs(t, errs[0], policydb.ErrNotFound)
					require.NoError(t, errs[1])
				}
				require.NoError(t, w.Reload(t.Context()))
				require.NoError(t, w.Caller("acme", "user/bo").Err())
				require.Equal(t, errs[0] == nil, w.may("user/bo", "x"))
			}
		}
	})
}

// Whatever writes are accepted, a copy that has followed them decides as the account does
// when it is read and compiled afresh.
func TestACopyDecidesAsTheAccountThatIsReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	name := func() string { return fmt.Sprint(random.IntN(3)) }
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	policy := func() []byte {
		text := document(pick("Allow", "Allow", "Deny"), name())
		if random.IntN(5) == 0 {
			return padded(text)
		}
		return text
	}
	entity := func() string { return pick("user/", "group/", "role/") + name() }
	attached := func() string { return pick("", "shared/") + name() }
	inline := func() map[string]*verdict.Policy { return map[string]*verdict.Policy{name(): parsed(policy())} }
	draws := []func() policydb.Change{
		func() policydb.Change { return acme.PutPolicy(name(), policy()) },
		func() policydb.Change { return shared.PutPolicy(name(), policy()) },
		func() policydb.Change { return acme.PutUser(name(), account.User{Inline: inline()}) },
		func() policydb.Change { return acme.PutGroup(name(), account.Group{Inline: inline()}) },
		func() policydb.Change { return acme.PutRole(name(), account.Role{Boundary: attached()}) },
		func() policydb.Change { return acme.Attach(attached(), entity()) },
		func() policydb.Change { return acme.Detach(attached(), entity()) },
		func() policydb.Change { return acme.Join(name(), name()) },
		func() policydb.Change { return acme.Leave(name(), name()) },
		func() policydb.Change { return acme.Delete(pick(entity(), "policy/"+name())) },
		func() policydb.Change { return shared.Delete("policy/" + name()) },
	}
	f := setUp(t, dbtest.New(t, dbtest.SQLite))
	f.write(policydb.PutAccount(newAccount("acme")))
	w, outcomes := f.watch(), map[verdict.Outcome]int{}
	for range 600 {
		changes := []policydb.Change{draws[random.IntN(len(draws))](), draws[random.IntN(len(draws))]()}
		revision, err := f.Write(t.Context(), changes[:1+random.IntN(2)]...)
		if errors.Is(err, policydb.ErrNotFound) || errors.Is(err, policydb.ErrInUse) {
			continue
		}
		require.NoError(t, err)
		if random.IntN(2) == 0 {
			continue // the copy takes several writes in one look
		}
		w.wait(revision)
		want := f.compileAfresh("acme")
		require.Equal(t, want.Callers(), w.view(acme).Directory.Callers())
		for _, caller := range want.Callers() {
			for _, resource := range []string{"0", "1", "2"} {
				d := w.Caller("acme", caller).Evaluate(reading(resource))
				require.Equal(t, want.Caller(caller).Evaluate(reading(resource)), d)
				outcomes[d.Outcome]++
			}
		}
	}
	assert.Len(t, outcomes, 3)
	assert.NoError(t, errors.Join(w.takeReports()...))
}

func (f fixture) compileAfresh(id string) *account.Directory {
	stored, _, err := f.ReadShared(f.t.Context())
	require.NoError(f.t, err)
	policies := map[string]*verdict.Policy{}
	for _, p := range stored {
		policies[p.Name] = parsed(p.Text)
	}
	all, err := account.Share(policies)
	require.NoError(f.t, err)
	a, _, err := f.ReadAccount(f.t.Context(), id)
	require.NoError(f.t, err)
	directory, err := account.Compile(a, account.WithShared(all))
	require.NoError(f.t, err)
	return directory
}

func TestAJoinCompilesNoPolicyAndASharedChangeReadsNoAccount(t *testing.T) {
	for _, text := range [][]byte{text, padded(text)} {
		f := setUp(t, dbtest.New(t, dbtest.SQLite))
		f.write(policydb.PutAccount(newAccount("acme")), acme.PutPolicy("plan", text),
			shared.PutPolicy("p", text), acme.Attach("shared/p", "group/staff"))
		var mu sync.Mutex
		uses := 0 // of the options, which are applied to each policy that is parsed or compiled
		counting := f.another(policydb.WithCompileOptions(counter(&mu, &uses, verdict.WithActionSets(nil))),
			policydb.WithParseOptions(counter(&mu, &uses, verdict.WithEnvelopes())))
		w := counting.watch()
		require.Positive(t, uses)

		uses = 0
		w.wait(f.write(acme.Join("bo", "staff")))
		assert.True(t, w.may("user/bo", "x"))
		assert.Zero(t, uses)

		f.byHand("DELETE FROM verdict_account_parts WHERE name = 'account'")
		w.wait(f.write(shared.PutPolicy("p", document("Deny", "x"))))
		assert.Equal(t, verdict.ExplicitDeny, w.Caller("acme", "user/bo").Evaluate(reading("x")).Outcome)
	}
}

// counter returns an option that counts how often it is applied.
func counter[Option ~func(*Config), Config any](mu *sync.Mutex, uses *int, option Option) Option {
	return func(c *Config) {
		mu.Lock()
		defer mu.Unlock()
		*uses++
		option(c)
	}
}

func TestADecisionByNameMakesNoQueryAndDoesNotAllocate(t *testing.T) {
	for _, holding := range holdings {
		f, id := setUp(t, dbtest.New(t, dbtest.SQLite)), strings.Repeat("long", 20)
		f.write(policydb.PutAccount(newAccount(id)), shared.PutPolicy("p", text), policydb.Account(id).Attach("shared/p", "user/bo"))
		f, tap := f.tapped()
		w, r := f.watch(holding, policydb.WithMaxStaleness(patience)), reading("plan")
		bare := w.Caller(id, "user/bo")
		require.True(t, bare.Evaluate(r).Allowed())
		tap.take()
		want := testing.AllocsPerRun(100, func() { bare.Evaluate(r) }) // the race detector may add to both
		assert.LessOrEqual(t, testing.AllocsPerRun(100, func() { w.Caller(id, "user/bo").Evaluate(r) }), want)
		assert.Empty(t, tap.take())
	}
}

func TestASlowAccountDelaysOnlyItself(t *testing.T) {
	f, slow := setUp(t, dbtest.New(t, dbtest.SQLite)), policydb.Account("slow")
	f.write(policydb.PutAccount(newAccount("acme")), policydb.PutAccount(newAccount("slow")), slow.PutPolicy("big", padded(text)),
		shared.PutPolicy("p", document("Allow", "old")), slow.Attach("shared/p", "user/bo"))
	tapped, tap := f.tapped()
	w, release := tapped.watch(), make(chan struct{})
	tap.setHook(func(statement string) error {
		if strings.Contains(statement, "document FROM verdict_account_parts WHERE set_name = ?") { // only a job asks so
			<-release
		}
		return nil
	})
	f.write(slow.Detach("shared/p", "user/bo"), shared.PutPolicy("p", document("Allow", "new")))
	w.wait(f.write(acme.Leave("al", "staff")))
	assert.False(t, w.may("user/al", "plan"))

	// By its old members and the new shared policy, bo would get what no revision gave.
	decided := make(chan verdict.Decision)
	go func() { decided <- w.Caller("slow", "user/bo").Evaluate(reading("new")) }()
	assert.Never(t, func() bool { return w.Status().Loading == 0 }, 20*time.Millisecond, time.Millisecond)
	close(release)
	d := <-decided
	assert.Equal(t, verdict.ImplicitDeny, d.Outcome)
	assert.NoError(t, d.Err)
}

func TestAnAccountWhosePoliciesAreNotKnownDeniesWithTheCause(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		first := f.write(policydb.PutAccount(newAccount("acme")), policydb.PutAccount(newAccount("other")), shared.PutPolicy("p", text))
		decide := func(w *follower, id string) verdict.Decision {
			return w.Caller(id, "user/al").Evaluate(reading("plan"))
		}
		w, lazy := f.watch(), f.watch(policydb.WithMaxSets(1))
		impatient := f.watch(policydb.WithMaxStaleness(time.Millisecond))
		eventually(t, func() bool { return impatient.Status().Stale }, "staleness")
		requireCause(t, policydb.Stale, decide(impatient, "acme"))
		requireCause(t, policydb.Unavailable, (*policydb.Watcher)(nil).Caller("acme", "user/al").Evaluate(reading("plan")))
		mend := f.cutOff()
		requireCause(t, policydb.Unavailable, decide(lazy, "acme"))
		mend()

		f.byHand("UPDATE verdict_account_parts SET document = '{}' WHERE name = 'user/al' AND set_name LIKE '%acme'")
		require.NoError(t, w.Reload(t.Context()))
		requireCause(t, policydb.UnusableSet, decide(w, "acme"))
		assert.ErrorContains(t, errors.Join(w.takeReports()...), `account "acme" denies everything`)
		assert.True(t, decide(w, "other").Allowed())
		f.refuses(policydb.ErrDamaged, "user/al", acme.Join("al", "staff"))
		w.wait(f.write(acme.IfRevision(first), acme.PutUser("al", newAccount("").Users["al"])))
		assert.True(t, decide(w, "acme").Allowed())

		for _, table := range []string{"verdict_accounts", "verdict_account_parts"} {
			f.byHand("UPDATE " + table + " SET set_name = REPLACE(set_name, 'acme', 'moved')")
		}
		require.NoError(t, w.Reload(t.Context()))
		requireCause(t, policydb.UnusableSet, decide(w, "moved"))

		f.byHand("DELETE FROM verdict_account_parts WHERE name = 'policy/p'")
		require.NoError(t, w.Reload(t.Context()))
		requireCause(t, policydb.UnusableSet, decide(w, "other"))
	})
}

func TestAnAccountIsHeldToTheQuotaAndTheBoundOnMemory(t *testing.T) {
	f := setUp(t, dbtest.New(t, dbtest.SQLite))
	f.write(policydb.PutAccount(newAccount("acme")))
	limited := f.another(policydb.WithQuota(policydb.Quota{Policies: 2, Entities: 4, Bytes: 1000}))
	limited.refuses(policydb.ErrQuota, "3 policies", acme.PutPolicy("more", text))
	limited.refuses(policydb.ErrQuota, "5 users, groups and roles", acme.PutUser("cy", account.User{}))
	limited.refuses(policydb.ErrQuota, "bytes", acme.PutUser("bo", account.User{Tags: map[string]string{"k": strings.Repeat("v", 1000)}}))
	limited.write(shared.PutPolicy("p", padded(text)))
	f.another(policydb.WithQuota(policydb.Quota{Policies: 1, Entities: 1, Bytes: 1})).write(acme.Leave("al", "staff"))
	f.another(policydb.WithWriteOptions(verdict.WithMaxSize(200))).refuses(nil, "too large", acme.PutPolicy("p", padded(text)))

	crowded, wordy := newAccount("crowded"), newAccount("wordy")
	for i := range 1000 {
		crowded.Users[fmt.Sprint(i)] = account.User{}
	}
	wordy.Policies["p"] = parsed(document("Allow", string(bytes.Repeat([]byte("x"), 200<<10))))
	changes := []policydb.Change{policydb.PutAccount(crowded), policydb.PutAccount(wordy)}
	for i := range 100 {
		changes = append(changes, policydb.PutAccount(newAccount(fmt.Sprint(i))))
	}
	f.write(changes...)
	w := f.watch(policydb.WithMaxMemory(100 << 10))
	for _, id := range []string{"crowded", "wordy"} {
		requireCause(t, policydb.UnusableSet, w.Caller(id, "user/al").Evaluate(reading("plan")))
	}
	assert.ErrorIs(t, errors.Join(w.takeReports()...), policydb.ErrQuota)
	for i := range 100 {
		assert.NoError(t, w.Caller(fmt.Sprint(i), "user/al").Err())
	}
	assert.Less(t, w.Status().Sets, 50)
}

func TestAViewHasItsRevisionAndServesSessionsAndFilters(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		f.write(policydb.PutAccount(newAccount("acme")), policydb.Put("s", allow("p", "*")), policydb.Put("large", large(allow("p", "*"))))
		f.write(policydb.Put("other", allow("p", "*")))
		w := f.watch(holding)
		revisions := func() (all []policydb.Revision) {
			for _, scope := range []policydb.Scope{acme, policydb.Set("s"), policydb.Set("large"), policydb.Account("none")} {
				all = append(all, w.view(scope).Revision)
			}
			return all
		}
		assert.Equal(t, []policydb.Revision{1, 1, 1, 0}, revisions())
		w.wait(f.write(shared.PutPolicy("p", document("Allow", "logs/*")), policydb.Put("s", allow("p", "*"))))
		assert.Equal(t, []policydb.Revision{3, 3, 1, 0}, revisions())
		before := w.view(acme).Directory
		w.wait(f.write(acme.Attach("shared/p", "role/ops"), policydb.Put("large", allow("q", "*"))))
		assert.Equal(t, []policydb.Revision{4, 3, 4, 0}, revisions())

		now := time.Now()
		session, err := before.Assume(before.Caller("user/al"), "ops", account.Terms{Expires: now.Add(time.Hour)})
		require.NoError(t, err)
		assert.False(t, before.Resume(session, now).Evaluate(reading("logs/1")).Allowed())
		assert.True(t, w.view(acme).Directory.Resume(session, now).Evaluate(reading("logs/1")).Allowed())

		rows, err := filter.New(w.Caller("acme", "role/ops"), filter.Query{Action: "docs:Read", ResourcePrefix: "l", ResourceColumn: "name"})
		require.NoError(t, err)
		assert.True(t, slices.Equal([]string{"ogs/"}, rows.Prefixes()), rows.Prefixes())
	})
}
