package policydb_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydb"
)

func TestOneSharedGuardrailKeepsEachAccountToItsOwn(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		others := map[string]string{"acme": "globex", "globex": "acme"}
		f.write(shared.PutPolicy("guardrail", document("Allow", "${aws:PrincipalAccount}/*")))
		for id := range others {
			a := newAccount(id)
			a.Policies["plan"], a.Control = parsed(document("Allow", "*")), [][]string{{"shared/guardrail"}}
			f.write(policydb.PutAccount(a))
		}
		w := f.watch(holding)
		for id, other := range others {
			al := w.Caller(id, "user/al") // with no owner, as in a service that forgets it
			assert.True(t, al.Evaluate(reading(id+"/plan")).Allowed())
			decision := al.Evaluate(reading(other + "/plan"))
			assert.Equal(t, verdict.ImplicitDeny, decision.Outcome)
			assert.Equal(t, verdict.ControlLayer, decision.Layer)
		}
	})
}

func TestAChangeToAnAccountLeavesTheOthersAlone(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		f.write(policydb.PutAccount(newAccount("globex")))
		w := f.watch(holding)
		inGlobex := func(caller string) bool { return w.Caller("globex", caller).Evaluate(reading("plan")).Allowed() }
		assert.True(t, inGlobex("user/al"))
		f.byHand("DELETE FROM verdict_account_parts") // so that globex would deny, were it read again
		w.wait(f.write(policydb.PutAccount(newAccount("acme"))))

		var reader sync.WaitGroup
		defer reader.Wait()
		for range 5 {
			reader.Add(1)
			go func() {
				defer reader.Done()
				for range 200 {
					assert.True(t, inGlobex("user/al") && !inGlobex("user/bo"))
				}
			}()
			w.wait(f.write(acme.PutPolicy("p", document("Allow", "plan")), acme.Attach("p", "user/bo")))
			assert.True(t, w.may("user/bo", "plan"))
			w.wait(f.write(acme.Detach("p", "user/bo"), acme.Delete("policy/p")))
			assert.False(t, w.may("user/bo", "plan"))
		}
		assert.True(t, inGlobex("user/al"))
	})
}

func TestDamageDoesNotLetAnAttachedSharedPolicyBeDeleted(t *testing.T) {
	for name, damage := range map[string]string{
		"manifest": "UPDATE verdict_accounts SET manifest = 'x' WHERE revision = 2",
		"head":     "DELETE FROM verdict_accounts WHERE revision = 2",
		"rows":     "DELETE FROM verdict_account_parts WHERE name = 'policy/p'",
	} {
		t.Run(name, func(t *testing.T) {
			each(t, func(t *testing.T, f fixture) {
				f.write(shared.PutPolicy("other", text))
				f.write(shared.PutPolicy("p", text))
				f.write(policydb.PutAccount(newAccount("acme")), acme.Attach("shared/p", "user/bo"))
				f.byHand(damage)
				f.refuses(policydb.ErrInUse, "user/bo", shared.Clear())
				if name != "manifest" {
					f.refuses(policydb.ErrInUse, "user/bo", shared.Delete("policy/p"))
				}

				f.write(shared.Clear(), shared.PutPolicy("p", text))
				assert.True(t, f.watch().may("user/bo", "x"), "the damage can be mended")
			})
		})
	}
}
