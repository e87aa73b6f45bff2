// Package option holds what the root package's options set, so that the packages
// that pass options on can read them.
package option

import "github.com/verdict/verdict/internal/jsontree"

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
	MaxCost   *int

	Tree **jsontree.Document // if it is not nil, Parse leaves the policy's tree there

	Decode func([]byte) ([]byte, error) // for the files of an account that is loaded; may be nil

	// Only lint reads these, which tell of a policy inside another file.
	Use       Use     // its job, where the file says so
	IsCeiling bool    // it only limits what other policies grant
	Unknown   []Parts // for each statement, the parts that stand-ins fill; nil if none do
}

// Parts is a set of the parts that bear on a statement.
type Parts uint8

// The parts that some rule of lint cannot do without.
const (
	Actions Parts = 1 << iota
	Conditions
	OtherStatements // which others the policy has
)

// A Use is a job that changes what is right in a policy.
type Use string

// The uses that lint tells apart. A policy may have another, or none that is known.
const (
	Trust   Use = "trust"
	Control Use = "control"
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
