package objectstore

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/front"
	"github.com/verdict/verdict/internal/query"
	"github.com/verdict/verdict/internal/storage"
)

// A keySource adds keys to a need, once a decision has looked for one of them.
type keySource func(v *visit, need *Need, owner string) error

const maxKeyNames = 32

var ownerKeys = []string{"aws:ResourceAccount", "s3:ResourceAccount"}

const remainingDaysKey = "s3:object-lock-remaining-retention-days"

func (g *guard) watchKeys() error {
	if len(g.Keys) > maxKeyNames {
		return fmt.Errorf("want at most %d names in Keys, not %d", maxKeyNames, len(g.Keys))
	}
	g.watch(g.addFacts, front.OwnKeys...)
	g.watch(addOwner, ownerKeys...)
	g.watch(g.addRemainingDays, remainingDaysKey)
	for _, name := range slices.Sorted(maps.Keys(g.Keys)) {
		own := query.Watched{Name: name}
		overlaps := func(w query.Watched) bool { return w.Covers(name) || own.Covers(w.Name) }
		if name == "" || g.Keys[name] == nil || slices.ContainsFunc(g.watched, overlaps) {
			return fmt.Errorf("%q in Keys has no function, overlaps another name, or is the middleware's to set", name)
		}
		g.watch(fetched(own, g.Keys[name]), name)
	}
	return nil
}

func (g *guard) watch(source keySource, names ...string) {
	for _, name := range names {
		g.watched = append(g.watched, query.Watched{Name: name, Bit: 1 << len(g.sources)})
	}
	g.sources = append(g.sources, source)
}

// now reads the clock once for a request, and only if a policy asks.
func (g *guard) now(v *visit) time.Time {
	if v.facts.Now.IsZero() {
		v.facts.Now = g.Now()
	}
	return v.facts.Now
}

func (g *guard) addFacts(v *visit, need *Need, _ string) error {
	g.now(v)
	v.facts.AddTo(need.Request.Context)
	return nil
}

func addOwner(_ *visit, need *Need, owner string) error {
	for _, key := range ownerKeys {
		if owner != "" {
			need.Request.Context[key] = owner
		}
	}
	return nil
}

func (g *guard) addRemainingDays(v *visit, need *Need, _ string) error {
	const day = 24 * time.Hour
	context := need.Request.Context
	text, given := context[retainUntilKey].(string)
	if !given {
		return nil
	}
	context[remainingDaysKey] = nil // unreadable, so that a deny applies
	if until, err := time.Parse(time.RFC3339, text); err == nil {
		context[remainingDaysKey] = math.Ceil(float64(until.Unix()-g.now(v).Unix()) / day.Seconds())
	}
	return nil
}

// fetched refuses a key under another name: a decision that looked for it alone would
// not have had it fetched.
func fetched(name query.Watched, fetch func(*http.Request, Need) (verdict.Context, error)) keySource {
	return func(v *visit, need *Need, _ string) error {
		keys, err := fetch(&v.request, *need)
		if err != nil {
			return err
		}
		for key := range keys {
			if !name.Covers(key) {
				return fmt.Errorf("the function for %q in Keys returns %q", name.Name, key)
			}
		}
		maps.Copy(need.Request.Context, keys)
		return nil
	}
}

// decide judges a need, and again with the keys that the decision missed, until it misses
// none that can be fetched. So no deny is passed over for want of a key.
func (g *guard) decide(v *visit, need *Need, caller *Caller, bucket *Bucket) (verdict.Decision, error) {
	owner := cmp.Or(bucket.Owner, caller.Account)
	if err := g.complete(v, need, caller, owner); err != nil {
		return verdict.Decision{}, err
	}
	context := need.Request.Context
	for known := uint64(0); ; {
		v.misses = query.Misses{Watched: g.watched}
		v.misses.Watch(context)
		decision := caller.evaluate(need.Request, bucket)
		query.Unwatch(context)

		wanted := v.misses.Seen &^ known
		if wanted == 0 {
			return decision, nil
		}
		for known |= wanted; wanted != 0; wanted &= wanted - 1 {
			if err := g.sources[bits.TrailingZeros64(wanted)](v, need, owner); err != nil {
				return verdict.Decision{}, err
			}
		}
	}
}

// complete adds to a need what the HTTP request does not say, and most policies ask.
func (g *guard) complete(v *visit, need *Need, caller *Caller, owner string) error {
	q := &need.Request
	q.Principal = caller.Names
	if g.Endpoint.Store == OSS && g.Endpoint.Account == "" {
		if owner == "" || strings.Contains(owner, ":") {
			return errors.New("OSS's names need an account, without a colon, from the Endpoint, the Bucket or the Caller")
		}
		at := storage.Place{Region: v.call.Region, Account: owner, Bucket: need.Bucket, Key: need.Key}
		q.Resource = g.protocol.Name(at, need.target)
	}
	q.Context[g.cloudKeys[dialect.SourceAddress]] = v.address
	var secure any = "false"
	if v.facts.Secure {
		secure = "true"
	}
	q.Context[g.cloudKeys[dialect.SecureTransport]] = secure
	if len(caller.Context) == 0 {
		return nil
	}
	return front.AddKeys(q.Context, caller.Context)
}
