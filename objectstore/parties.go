package objectstore

import (
	"errors"
	"fmt"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/storage"
)

// A Caller is whoever signed a request. The zero Caller is anonymous.
type Caller struct {
	// Policies are its own: a [*verdict.Set], [verdict.Layers], a watcher, or an
	// [account.Caller]. The middleware adds the bucket's policy, and sets SameAccount.
	Policies verdict.Evaluator

	// Names are all that policies know it by. Account is compared with a bucket's Owner.
	// An [account.Caller] knows both, and needs Account only to fill in OSS's names.
	Names   []string
	Account string

	// Context has further keys that cost nothing to know, such as s3:authType.
	Context verdict.Context
}

// A Bucket is what the middleware needs to know of one. Only [NewBucket] gives it a policy.
type Bucket struct {
	Owner string // the id of its account; never empty

	// BlockPublic refuses a new policy that is public, and makes the public statements of the
	// present one count for nothing.
	BlockPublic bool

	policy, withoutPublic *verdict.Set
}

// NewBucket compiles a bucket's policy, which may be nil. Keep the result for as long as
// the policy stands.
func NewBucket(owner string, policy *verdict.Policy, opts ...verdict.Option) (Bucket, error) {
	if policy == nil {
		return Bucket{Owner: owner}, nil
	}
	set, err := verdict.Compile([]*verdict.Policy{policy}, opts...)
	if err != nil {
		return Bucket{}, err
	}
	bucket := Bucket{Owner: owner, policy: set, withoutPublic: set}
	if !IsPublic(policy) {
		return bucket, nil
	}
	rest := *policy
	isPublic := func(s verdict.Statement) bool { return storage.IsPublicGrant(policy, &s) }
	rest.Statements = slices.DeleteFunc(slices.Clone(policy.Statements), isPublic)
	bucket.withoutPublic = nil
	if len(rest.Statements) > 0 {
		bucket.withoutPublic, err = verdict.Compile([]*verdict.Policy{&rest}, opts...)
	}
	if err != nil {
		return Bucket{}, err
	}
	return bucket, nil
}

func (b *Bucket) livePolicy() *verdict.Set {
	if b.BlockPublic {
		return b.withoutPublic
	}
	return b.policy
}

// evaluate judges r under the caller's policies and the bucket's.
func (c *Caller) evaluate(r verdict.Request, b *Bucket) verdict.Decision {
	var layers verdict.Layers
	switch own := c.Policies.(type) {
	case nil:
	case account.Caller:
		return own.On(account.Resource{Owner: b.Owner, Policy: b.livePolicy()}).Evaluate(r)
	case verdict.Layers:
		layers = own
	case *verdict.Set:
		if own == nil { // in Layers it would mean that there are no policies, and so no denies
			return own.Evaluate(r)
		}
		layers.Identity = own
	default:
		return c.resolved(r, b)
	}

	isAnonymous := c.Policies == nil && len(c.Names) == 0
	if c.Account == "" && !isAnonymous {
		return verdict.Decision{Err: errors.New("the Caller function gives no Account")}
	}
	layers.SameAccount = isAnonymous || b.Owner == "" || b.Owner == c.Account
	switch policy := b.livePolicy(); {
	case layers.Resource == nil:
		layers.Resource = policy
	case policy != nil:
		layers.Resource = verdict.Union(layers.Resource, policy)
	}
	return layers.Evaluate(r)
}

// resolved judges by the policies behind a watcher. An evaluator of the user's is refused,
// since there is no way to join a bucket's policy to it.
func (c Caller) resolved(r verdict.Request, b *Bucket) verdict.Decision {
	s, err := snapshot.Of(c.Policies)
	switch {
	case err != nil:
		return verdict.Decision{Err: fmt.Errorf("the caller's Policies: %w", err)}
	case s.Source != nil:
		c.Policies = s.Source
	case s.Layers != nil:
		c.Policies = *s.Layers
	default:
		c.Policies = s.Set
	}
	return c.evaluate(r, b)
}
