package policydb_test

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

func TestTextAndAttachmentAreKeptAsGiven(t *testing.T) {
	var utf16 []byte
	for _, c := range document("Allow", "*") {
		utf16 = append(utf16, c, 0)
	}
	want := []policydb.Policy{
		{Name: "a", Text: append([]byte("\ufeff\r\n\t"), document("Allow", "报告/😀'\\")...), Everyone: true},
		{Name: "b", Text: utf16, AttachedTo: []string{"user/张三", "a\x00<b>", `"*"`}},
		{Name: "c", Text: append(document("Deny", "*"), bytes.Repeat([]byte(" "), 1<<20-200)...), AttachedTo: []string{}},
	}
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.Put("s", want[2]), policydb.Put("s", want[0]), policydb.Put("s", want[1]))
		assert.Equal(t, want, f.read("s"))
	})
}

func TestNamesAreComparedExactly(t *testing.T) {
	names := []string{"acme", "ACME", "acme ", "acmé", "acme\u0301", "😀", "😁", "1", "01", "1.0", "%", "_", `'; DROP TABLE verdict_sets; --`, `\`, "?", "$1", strings.Repeat("x", 255)}
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		for i, name := range names {
			f.write(policydb.Put(name, allow("p", fmt.Sprint(i))), policydb.Put("one", allow(name, "*")))
		}
		stored, err := f.Names(t.Context())
		require.NoError(t, err)
		assert.ElementsMatch(t, append(names, "one"), stored)
		assert.IsIncreasing(t, stored)

		f.write(policydb.Delete("one", "acme"))
		assert.Len(t, f.read("one"), len(names)-1)

		w := f.watch(holding)
		for i, name := range names {
			for j := range names {
				assert.Equal(t, i == j, w.allows(name, fmt.Sprint(j)), "set %q, resource of %q", name, names[j])
			}
		}
		for _, name := range []string{"Acme", "acme  ", "acme\x00", "acme\xff", "", strings.Repeat("x", 256)} {
			assert.Equal(t, verdict.Decision{}, w.Evaluate(name, reading("0")), "%q", name)
		}
	})
}

func TestAWriteThatIsRefusedChangesNothing(t *testing.T) {
	attached := func(everyone bool, names ...string) policydb.Change {
		return policydb.Put("s", policydb.Policy{Name: "p", Text: document("Allow", "*"), AttachedTo: names, Everyone: everyone})
	}
	refused := map[string]struct {
		change policydb.Change
		want   error
	}{
		"no attachment":      {attached(false), policydb.ErrInvalid},
		"both attachments":   {attached(true, "a"), policydb.ErrInvalid},
		"attached to *":      {attached(false, "*"), policydb.ErrInvalid},
		"attached to empty":  {attached(false, ""), policydb.ErrInvalid},
		"attached to bytes":  {attached(false, "\xff"), policydb.ErrInvalid},
		"a huge attachment":  {attached(false, strings.Repeat("a", 1<<20)), policydb.ErrInvalid},
		"no set":             {policydb.Put("", allow("p", "*")), policydb.ErrInvalid},
		"a long set":         {policydb.Put(strings.Repeat("s", 256), allow("p", "*")), policydb.ErrInvalid},
		"no name":            {policydb.Put("s", allow("", "*")), policydb.ErrInvalid},
		"a line in a name":   {policydb.Put("s", allow("a\nb", "*")), policydb.ErrInvalid},
		"bytes in a name":    {policydb.Delete("s", "\xff"), policydb.ErrInvalid},
		"a name twice":       {policydb.Replace("s", deny("p", "*"), allow("p", "*")), policydb.ErrInvalid},
		"the zero change":    {policydb.Change{}, policydb.ErrInvalid},
		"a misspelt delete":  {policydb.Delete("s", "Old"), policydb.ErrNotFound},
		"a second delete":    {policydb.Delete("s", "old"), policydb.ErrNotFound},
		"a delete in no set": {policydb.Delete("z", "old"), policydb.ErrNotFound},
		"another revision":   {policydb.IfRevision("s", 2), policydb.ErrConflict},
		"a set that exists":  {policydb.IfRevision("s", 0), policydb.ErrConflict},
	}
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.Put("s", deny("old", "*")))
		for name, c := range refused {
			changes := []policydb.Change{policydb.Put("a", allow("p", "*")), policydb.Delete("s", "old"), c.change}
			_, err := f.Write(t.Context(), changes...)
			assert.ErrorIs(t, err, c.want, name)

			// Nor does it when the caller commits in spite of the error.
			tx, err := f.db.Begin()
			require.NoError(t, err)
			_, err = f.WriteTx(t.Context(), tx, changes...)
			assert.ErrorIs(t, err, c.want, name)
			require.NoError(t, tx.Commit())
		}
		_, err := f.Write(t.Context(), policydb.IfRevision("s", 1))
		assert.ErrorIs(t, err, policydb.ErrInvalid)

		assert.Empty(t, f.read("a"))
		assert.Equal(t, []policydb.Policy{deny("old", "*")}, f.read("s"))
		assert.EqualValues(t, 2, f.write(policydb.Replace("s")))
	})
}

func TestABadPolicyGivesItsProblems(t *testing.T) {
	actionSet := policydb.Policy{Name: "sets", Everyone: true,
		Text: []byte(`{"version": "2.0", "statement": [{"effect": "allow", "action": "permid/7", "resource": "*"}]}`)}
	each(t, func(t *testing.T, f fixture) {
		files := func(f fixture, changes ...policydb.Change) (names []string) {
			_, err := f.Write(t.Context(), append(changes, policydb.Put("s", allow("good", "*")))...)
			var problems verdict.Problems
			require.ErrorAs(t, err, &problems)
			for _, p := range problems {
				names = append(names, p.File)
			}
			return names
		}
		misspelt := policydb.Policy{Name: "misspelt", Text: document("Dney", "*"), Everyone: true}
		assert.Equal(t, []string{"misspelt", "empty"}, files(f, policydb.Put("s", misspelt), policydb.Replace("t", policydb.Policy{Name: "empty", Everyone: true})))
		assert.Equal(t, []string{"sets"}, files(f, policydb.Put("s", actionSet)), "it parses, but does not compile")

		sets := policydb.WithCompileOptions(verdict.WithActionSets(map[string][]string{"7": {"cos:GetObject"}}))
		pinned := f.another(sets, policydb.WithParseOptions(verdict.WithDialect(verdict.AWS)))
		assert.Equal(t, []string{"sets"}, files(pinned, policydb.Put("s", actionSet)))

		assert.Empty(t, f.read("s"))
		assert.EqualValues(t, 1, f.another(sets).write(policydb.Put("s", actionSet)))
	})
}

func TestChangesAreMadeInOrder(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.Replace("s", allow("a", "1"), allow("b", "1")), policydb.Put("t", allow("a", "1")))
		f.write(policydb.Delete("s", "a"), policydb.Put("s", allow("a", "2")), policydb.Put("s", allow("c", "2")), policydb.Delete("s", "c"))
		assert.Equal(t, []policydb.Policy{allow("a", "2"), allow("b", "1")}, f.read("s"))

		f.write(policydb.Put("s", allow("d", "3")), policydb.Replace("s", allow("e", "3")), policydb.Put("s", allow("f", "3")))
		assert.Equal(t, []policydb.Policy{allow("e", "3"), allow("f", "3")}, f.read("s"))

		_, err := f.Write(t.Context(), policydb.Replace("s"), policydb.Delete("s", "e"))
		assert.ErrorIs(t, err, policydb.ErrNotFound)

		f.write(policydb.Replace("s"), policydb.Delete("t", "a"))
		names, err := f.Names(t.Context())
		require.NoError(t, err)
		assert.Empty(t, names)
	})
}

func TestAWriteMayBeLargerThanAStatement(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		var puts, deletes []policydb.Change
		for i := range 450 {
			name := fmt.Sprint(i)
			puts = append(puts, policydb.Put(name, allow("p", name)), policydb.Put("large", allow(name, name)))
			deletes = append(deletes, policydb.Replace(name), policydb.Delete("large", name))
		}
		w := f.watch()
		w.wait(f.write(puts...))
		assert.Equal(t, policydb.Status{Revision: 1, Confirmed: w.Status().Confirmed, Sets: 451}, w.Status())
		assert.Len(t, f.read("large"), 450)

		w.wait(f.write(deletes...))
		assert.Zero(t, w.Status().Sets)
	})
}

func TestOfEditorsWhoReadOneRevisionOneWins(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		for range 2 { // first the set does not exist
			_, revision, err := f.Read(t.Context(), "s")
			require.NoError(t, err)
			f.write(policydb.Put("other", allow("p", "*")))

			winners := make(chan policydb.Policy, 6)
			var editors sync.WaitGroup
			for i := range cap(winners) {
				editors.Add(1)
				go func() {
					defer editors.Done()
					p := allow("p", fmt.Sprint(i))
					if _, err := f.Write(t.Context(), policydb.IfRevision("s", revision), policydb.Put("s", p)); err == nil {
						winners <- p
					} else {
						assert.ErrorIs(t, err, policydb.ErrConflict)
					}
				}()
			}
			editors.Wait()
			require.Len(t, winners, 1)
			assert.Equal(t, []policydb.Policy{<-winners}, f.read("s"))
		}
	})
}

func TestAConditionDoesNotChangeItsSet(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		first := f.write(policydb.Put("s", allow("p", "*")))
		f.write(policydb.IfRevision("s", first), policydb.Put("t", allow("p", "*")))
		_, revision, err := f.Read(t.Context(), "s")
		require.NoError(t, err)
		assert.Equal(t, first, revision)
	})
}

func TestAWriteInTheCallersTransactionSharesItsFate(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		w := f.watch()
		for _, commit := range []bool{false, true} {
			tx, err := f.db.Begin()
			require.NoError(t, err)
			_, err = f.WriteTx(t.Context(), tx, policydb.Put("s", allow("a", "a")))
			require.NoError(t, err)
			revision, err := f.WriteTx(t.Context(), tx, policydb.Put("s", allow("b", "b")))
			require.NoError(t, err)
			assert.EqualValues(t, 2, revision)

			w.wait(0)
			assert.False(t, w.allows("s", "a"))
			if commit {
				require.NoError(t, tx.Commit())
			} else {
				require.NoError(t, tx.Rollback())
			}
			w.wait(0)
			assert.Equal(t, commit, w.allows("s", "a"))
			assert.Equal(t, commit, w.allows("s", "b"))
		}
	})
}

func TestHalfAWriteCannotBeCommitted(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.Put("s", deny("p", "*")))
		f.byHand("DROP TABLE verdict_changes")
		tx, err := f.db.Begin()
		require.NoError(t, err)
		_, err = f.WriteTx(t.Context(), tx, policydb.Put("s", allow("p", "*")))
		require.Error(t, err)
		assert.Error(t, tx.Commit())
		assert.Equal(t, []policydb.Policy{deny("p", "*")}, f.read("s"))
	})
}

// In MySQL, a transaction's plain reads show the database as at its first one.
func TestAWriteIsNotMisledByAnOldSnapshot(t *testing.T) {
	for _, engine := range dbtest.Servers {
		t.Run(string(engine), func(t *testing.T) {
			f := setUp(t, dbtest.New(t, engine))
			w := f.watch()
			early, err := f.db.Begin()
			require.NoError(t, err)
			require.NoError(t, early.QueryRow("SELECT COUNT(*) FROM verdict_sets").Scan(new(int)))

			w.wait(f.write(policydb.Put("s", deny("late", "secret"))))
			_, err = f.WriteTx(t.Context(), early, policydb.IfRevision("s", 0), policydb.Replace("s"))
			require.ErrorIs(t, err, policydb.ErrConflict)
			revision, err := f.WriteTx(t.Context(), early, policydb.Put("s", allow("early", "*")))
			require.NoError(t, err)
			require.NoError(t, early.Commit())

			assert.EqualValues(t, 2, revision, "it began first, and committed second")
			w.wait(revision)
			assert.True(t, w.allows("s", "plan"))
			assert.False(t, w.allows("s", "secret"))
		})
	}
}

// failOnce returns a hook that fails the first statement which starts with start.
func failOnce(start string, err error) func(string) error {
	return func(statement string) (first error) {
		if strings.HasPrefix(statement, start) {
			first, err = err, nil
		}
		return first
	}
}

// Galera does this at times, to the loser of two writes on different nodes.
func TestATransactionThatIsLostInSilenceIsMadeAgainWhole(t *testing.T) {
	f, tap := setUp(t, dbtest.New(t, dbtest.MariaDB)).tapped()
	for i, at := range []string{"SELECT format", "DELETE FROM verdict_sets", "INSERT INTO verdict_sets", "RELEASE"} {
		tap.setHook(failOnce(at, errRollBackSilently))
		assert.EqualValues(t, i+1, f.write(policydb.Put("s", allow(at, "*"))))
		assert.Len(t, f.read("s"), i+1)
	}
}

func TestAWriteLeavesAutocommitAsItWas(t *testing.T) {
	for _, want := range []string{"0", "1"} {
		db := dbtest.New(t, dbtest.MariaDB)
		db.DSN += "?autocommit=" + want
		db.DB = db.Open(t)
		f := setUp(t, db)
		f.write(policydb.Put("s", allow("p", "*")))
		_, err := f.Write(t.Context(), policydb.Delete("s", "none"))
		require.ErrorIs(t, err, policydb.ErrNotFound)

		var got string
		require.NoError(t, db.QueryRow("SELECT @@autocommit").Scan(&got))
		assert.Equal(t, want, got)
	}
}

func TestOnlyAWriteThatWasAbortedIsTriedAgain(t *testing.T) {
	f, tap := setUp(t, dbtest.New(t, dbtest.Postgres)).tapped()
	tap.setHook(failOnce("INSERT", &pgconn.PgError{Code: "40001"}))
	assert.EqualValues(t, 1, f.write(policydb.Put("s", allow("p", "*"))))

	tap.setHook(failOnce("INSERT", io.ErrUnexpectedEOF))
	_, err := f.Write(t.Context(), policydb.Put("s", allow("p", "*")))
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
}
