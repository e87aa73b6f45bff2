package policydb_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

func (f fixture) assertOverQuota(changes ...policydb.Change) {
	f.t.Helper()
	_, err := f.Write(f.t.Context(), changes...)
	assert.ErrorIs(f.t, err, policydb.ErrQuota)
}

func TestASetMayNotGrowPastItsQuotaOfPolicies(t *testing.T) {
	each(t, func(t *testing.T, free fixture) {
		f := free.another(policydb.WithQuota(policydb.Quota{Policies: 2}))
		f.write(policydb.Put("s", allow("a", "*")), policydb.Put("s", allow("b", "*")), policydb.Put("t", allow("a", "*")))
		f.assertOverQuota(policydb.Put("s", allow("c", "*")), policydb.Delete("t", "a"))
		assert.Len(t, f.read("t"), 1)

		free.write(policydb.Put("s", allow("c", "*")), policydb.Put("s", allow("d", "*")))
		f.write(policydb.Put("s", allow("a", "longer")))
		f.write(policydb.Delete("s", "a"))
		f.write(policydb.Delete("s", "b"), policydb.Put("s", allow("e", "*")))
		f.assertOverQuota(policydb.Put("s", allow("f", "*")))
	})
}

func TestASetMayNotGrowPastItsQuotaOfBytes(t *testing.T) {
	of := func(name, resource string) policydb.Policy {
		return policydb.Policy{Name: name, Text: document("Allow", resource), AttachedTo: []string{"张三"}}
	}
	each(t, func(t *testing.T, free fixture) {
		f := free.another(policydb.WithQuota(policydb.Quota{Bytes: 2 * (len(of("a", "李四").Text) + len(`["张三"]`))}))
		f.write(policydb.Put("s", of("a", "李四")))
		f.assertOverQuota(policydb.Put("s", of("b", "李四x")))
		f.write(policydb.Put("s", of("b", "李四")))
		f.write(policydb.Replace("s", of("c", "李四"), of("d", "李四")))
		f.assertOverQuota(policydb.Put("s", of("d", "李四x")))

		free.write(policydb.Put("s", of("e", "李四")), policydb.Put("s", of("f", "李四")))
		f.write(policydb.Put("s", of("e", "王五")))
		f.write(policydb.Put("s", of("e", "王")))
		f.assertOverQuota(policydb.Put("s", of("e", "王五")))
		f.write(policydb.Delete("s", "f"))
		assert.True(t, f.watch().Evaluate("s", reading("王", "张三")).Allowed(), "a set that is over it is loaded")
	})
}

func TestALimitOnWritesLeavesStoredPoliciesInForce(t *testing.T) {
	free := setUp(t, dbtest.New(t, dbtest.SQLite))
	free.write(policydb.Put("s", large(allow("p", "*"))))
	f := free.another(policydb.WithWriteOptions(verdict.WithMaxSize(1 << 10)))
	_, err := f.Write(t.Context(), policydb.Put("s", large(allow("q", "*"))))
	assert.ErrorAs(t, err, new(verdict.Problems))
	f.write(policydb.Put("s", deny("q", "secret")))
	assert.True(t, f.watch().allows("s", "plan"))
}

func TestACopyHoldsNoMoreThanItsMemory(t *testing.T) {
	const limit = 1 << 20
	f := setUp(t, dbtest.New(t, dbtest.SQLite))
	for i := range 30 {
		f.fill(fmt.Sprint(i), 1+i%4, 10<<10)
	}
	f.fill("huge", 2, 200<<10)
	w := f.watch(policydb.WithMaxMemory(limit))
	require.Zero(t, w.Status().Sets)

	before, busy := heapInUse(), w.Set("0")
	for i := range 30 {
		assert.Same(t, busy, w.Set("0"), "a busy set is not pushed out")
		assert.True(t, w.allows(fmt.Sprint(i), "x"))
	}
	assert.InDelta(t, 0.7*limit, heapInUse()-before, 0.4*limit)

	held := w.Status().Sets
	requireCause(t, policydb.UnusableSet, w.Evaluate("huge", reading("x")))
	assert.ErrorIs(t, errors.Join(w.takeReports()...), policydb.ErrQuota)
	assert.GreaterOrEqual(t, w.Status().Sets, held, "it has not made room for itself")

	f.fill("huge", 1, 100)
	w.wait(0)
	assert.True(t, w.allows("huge", "x"))
}
