package verdict

import (
	"maps"

	"github.com/verdict/verdict/internal/option"
)

// A ParseOption changes what [Parse] and [ParseFile] accept.
type ParseOption func(*parseOptions)

// An Option changes what [Compile] does.
type Option func(*compileOptions)

type (
	parseOptions   = option.Parse
	compileOptions = option.Compile
)

// A Kind is the use that a policy is put to. See [WithKind].
type Kind string

// The kinds of policy.
const (
	IdentityPolicy Kind = "identity" // names no principal: it is attached
	ResourcePolicy Kind = "resource" // names a principal in every statement
)

// WithName sets the policy's Name, and the File of its problems.
func WithName(name string) ParseOption {
	return func(o *parseOptions) { o.Name = name }
}

// WithDialect refuses a policy of any other dialect. With [AWS], a document
// without a version is read as 2008-10-17, as that cloud reads it.
func WithDialect(d Dialect) ParseOption {
	return func(o *parseOptions) { o.Dialect = (*string)(&d) }
}

// WithKind refuses a policy of any other kind.
func WithKind(k Kind) ParseOption {
	return func(o *parseOptions) { o.Kind = (*string)(&k) }
}

// WithMaxSize refuses a document of more than n bytes. The default is 1 MiB.
func WithMaxSize(n int) ParseOption {
	return func(o *parseOptions) { o.MaxSize = n }
}

// WithMaxCost refuses a policy whose [Policy.Cost] is over n, so that no upload can make
// decisions slow. There is no limit by default; see [RecommendedMaxCost].
func WithMaxCost(n int) ParseOption {
	return func(o *parseOptions) { o.MaxCost = &n }
}

// WithQuota refuses a policy that is over its cloud's size quota for a custom
// policy: 6,144 bytes for Alibaba Cloud and 6,144 characters for the others,
// without the white space between tokens. A bucket policy, which has a principal
// beside an action or a resource of object storage, may have 16 KiB for OSS, and
// 20 KiB for S3 and COS.
func WithQuota() ParseOption {
	return func(o *parseOptions) { o.Quota = true }
}

// WithEnvelopes makes [Parse] take the policy out of the response of a cloud's
// API or command line, as [ParseFile] does. A service should leave it off, so
// that the document it judges is the one it stores.
func WithEnvelopes() ParseOption {
	return func(o *parseOptions) { o.Envelopes = true }
}

// WithActionSets supplies Tencent's action sets: the action permid/N stands for
// the entries of sets["N"]. Compiling fails if a policy uses a set that is not
// supplied. Given twice, the option keeps the sets of both.
func WithActionSets(sets map[string][]string) Option {
	return func(o *compileOptions) {
		if o.ActionSets == nil {
			o.ActionSets = map[string][]string{}
		}
		maps.Copy(o.ActionSets, sets)
	}
}

// WithParseOptions makes [Compile] refuse a policy whose JSON [Parse] would refuse
// with opts. It pins the dialect and the kind of policies that were built in Go or
// unmarshalled. Given twice, the option keeps the options of both.
func WithParseOptions(opts ...ParseOption) Option {
	return func(o *compileOptions) {
		for _, opt := range opts {
			o.Parse = append(o.Parse, opt)
		}
	}
}
