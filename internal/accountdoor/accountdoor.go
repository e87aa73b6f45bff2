// Package accountdoor is what package account does for policydb and for nobody else. Package
// account imports it, so its types appear here as parameters.
package accountdoor

import "github.com/verdict/verdict"

// Sets remembers what each policy has been compiled to. A policy that is found in it is not
// read, but for its Version. One that is not is compiled and added.
type Sets map[*verdict.Policy]*verdict.Set

// A Door has the functions of package account.
type Door[Account, Directory, Shared any] struct {
	// NameFault says why text cannot be a name, or returns "".
	NameFault func(text string) string

	// Check reports what Compile would of an account's names, but for the shared ones.
	Check func(*Account) error

	// Failed returns a directory whose callers deny every request with an error.
	Failed func(*verdict.DecisionError) *Directory

	NewLinker func() Linker[Account, Directory, Shared]
}

// A Linker compiles accounts and shared policies apart, in any order and on any goroutine.
// Directory.With can join any two of its results, and must be called. A caller whose shared
// policy is missing from the result is denied.
type Linker[Account, Directory, Shared any] interface {
	Compile(a *Account, known Sets, opts []verdict.Option) (*Directory, error)
	Share(policies map[string]*verdict.Policy, known Sets, opts []verdict.Option) (*Shared, error)
}

// Installed is the [Door], once package account has been initialised.
var Installed any
