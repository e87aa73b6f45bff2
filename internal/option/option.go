// Package option holds what the root package's options set, so that the packages
// that pass options on can read them.
package option

// DefaultMaxSize is the size of the largest policy, unless an option sets another.
const DefaultMaxSize = 1 << 20

// Parse configures parsing.
type Parse struct {
	Name      string
	Dialect   *string // a pointer, so that pinning to "" is an error and not a no-op
	Kind      *string
	MaxSize   int
	Envelopes bool
	Quota     bool

	// Use is the policy's job, where the file around it says so. Only lint reads it.
	Use Use
}

// A Use is a job that changes what is right in a policy.
type Use string

// The uses that lint tells apart. A policy may have another, or none that is known.
const (
	Trust    Use = "trust"
	Control  Use = "control"
	Endpoint Use = "endpoint"
)

// ForParse returns what opts set.
func ForParse[Option ~func(*Parse)](opts []Option) Parse {
	return apply(Parse{MaxSize: DefaultMaxSize}, opts)
}

// Compile configures compiling.
type Compile struct {
	ActionSets map[string][]string
	Parse      []func(*Parse) // that each policy is held to
}

// ForCompile returns what opts set.
func ForCompile[Option ~func(*Compile)](opts []Option) Compile { return apply(Compile{}, opts) }

func apply[Config Parse | Compile, Option ~func(*Config)](defaults Config, opts []Option) Config {
	if len(opts) == 0 {
		return defaults // without the allocation below
	}
	config := defaults
	for _, opt := range opts {
		if opt != nil {
			opt(&config)
		}
	}
	return config
}
