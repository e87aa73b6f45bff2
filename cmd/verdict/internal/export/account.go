// Package export reads what a cloud's command line says of an account: AWS's export, or
// a folder of the responses of the other clouds. Each becomes an [account.Account], with
// a record of what the source lacks, since a missing part may hold an allow or a deny.
package export

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/source"
)

// An Account is an account from any source. A holder is "user/NAME", "group/NAME" or "role/NAME".
type Account struct {
	*account.Account
	Directory *account.Directory         // set by Compile
	Options   []verdict.Option           // that it was compiled with
	Shared    map[string]*verdict.Policy // by the name that attaches it, as in "shared/NAME"

	// Managed describes the policies of a cloud's account, under their keys in Policies. One
	// whose text is not known is only here. An account's own file has none.
	Managed map[string]*Managed

	GroupNames map[string]string // what requests call a group, where a path makes that differ from its form

	Linked map[string]bool     // the roles that only their service can assume or change
	Scoped map[string][]string // by holder: the policies that count only in some resource group

	ByARN bool     // it is AWS's export, whose readers know callers by their ARNs
	Notes []string // what else a reader of an answer should know

	gaps       map[gap]string // the reason, which names the call to make
	partGroups []string       // those whose members are not all known
}

// A Managed policy is one that can be attached.
type Managed struct {
	Name     string
	Resource string // its name in a request, if the source gives that
	System   bool   // the cloud's own, which nobody can change
	Unknown  string // why its text is not known

	Versions        map[string]*verdict.Policy // but for the default
	UnknownVersions string                     // why there may be more
}

// A Part is something that a source may lack of a holder.
type Part uint8

// The parts.
const (
	Policies Part = iota
	Boundary
	Trust
	Members // of a group
	Listing // of [AnyUser], [AnyRole] or [AnyPolicy]: there may be more of them
	Scopes  // of [Anybody]: the grants in resource groups
)

// These stand for all holders of a kind, listed or not.
const (
	AnyUser   = "user/*"
	AnyRole   = "role/*"
	AnyPolicy = "policy/*"
	Anybody   = "*"
)

type gap struct {
	holder string
	part   Part
}

// Missing says why a part of a holder is not known, or returns "".
func (a *Account) Missing(holder string, part Part) string { return a.gaps[gap{holder, part}] }

// Gaps says, in order, what the source lacks.
func (a *Account) Gaps() []string { return slices.Compact(slices.Sorted(maps.Values(a.gaps))) }

// MissingPolicies says why a caller may have policies beside the known ones, or returns "".
func (a *Account) MissingPolicies(caller string) string {
	name, isUser := strings.CutPrefix(caller, "user/")
	why := a.Missing(caller, Policies)
	if why != "" || !isUser {
		return why
	}
	groups := a.Users[name].Groups
	for _, group := range groups {
		why = cmp.Or(why, a.Missing("group/"+group, Policies))
	}
	for _, group := range a.partGroups {
		if !slices.Contains(groups, group) {
			return cmp.Or(why, a.Missing("group/"+group, Members))
		}
	}
	return cmp.Or(why, a.Missing(AnyUser, Policies))
}

// Unknown says why a caller's rights are not known, or returns "".
func (a *Account) Unknown(caller string) string {
	return cmp.Or(a.MissingPolicies(caller), a.Missing(caller, Boundary))
}

// UnknownTrust says why it is not known whom the role with a resource's name trusts, or returns "".
func (a *Account) UnknownTrust(resource string) string {
	if len(a.gaps) == 0 {
		return ""
	}
	isAsked := func(name string) bool { return strings.EqualFold(name, resource) }
	for name := range a.Roles {
		if slices.ContainsFunc(a.Directory.Caller("role/"+name).Names(), isAsked) {
			return a.Missing("role/"+name, Trust)
		}
	}
	return a.Missing(AnyRole, Listing)
}

// ScopedPolicies returns the policies that a caller has only in some resource group.
func (a *Account) ScopedPolicies(caller string) []string {
	policies := slices.Clone(a.Scoped[caller])
	if name, isUser := strings.CutPrefix(caller, "user/"); isUser {
		for _, group := range a.Users[name].Groups {
			policies = append(policies, a.Scoped["group/"+group]...)
		}
	}
	slices.Sort(policies)
	return slices.Compact(policies)
}

// Cloud returns the row of the account's dialect.
func (a *Account) Cloud() *dialect.Dialect { return dialect.ByName(string(a.Dialect)) }

// Policy returns the policy that a name attaches, or nil.
func (a *Account) Policy(name string) *verdict.Policy {
	return cmp.Or(a.Policies[name], a.Shared[name])
}

// Compile sets the Directory. The shared policies go by their bare names.
func (a *Account) Compile(shared map[string]*verdict.Policy, opts ...verdict.Option) error {
	compiled, err := account.Share(shared, opts...)
	if err != nil {
		return err
	}
	a.Options, a.Shared = opts, map[string]*verdict.Policy{}
	for name, policy := range shared {
		a.Shared["shared/"+name] = policy
	}
	a.Directory, err = account.Compile(a.Account, account.WithShared(compiled), account.WithCompileOptions(opts...))
	return err
}

// Options say how an account's documents are read.
type Options struct {
	Decode  func([]byte) ([]byte, error) // see [source.Reader]
	Parse   []verdict.ParseOption
	Compile []verdict.Option
}

// A builder gathers an account from a cloud.
type builder struct {
	*Account
	opts     Options
	holders  map[string]*holder
	spelling map[string]string // the name of each holder, by that name in lower case
}

// A holder is a user, a group or a role while it is read.
type holder struct {
	account.User
	name  string // as in "user/al"
	trust *verdict.Policy
}

func newBuilder(d verdict.Dialect, opts Options) *builder {
	plain := &account.Account{
		Dialect: d, Names: account.CloudNames, Policies: map[string]*verdict.Policy{},
		Users: map[string]account.User{}, Groups: map[string]account.Group{}, Roles: map[string]account.Role{},
	}
	a := &Account{
		Account: plain, Managed: map[string]*Managed{}, Linked: map[string]bool{},
		GroupNames: map[string]string{}, Scoped: map[string][]string{}, gaps: map[gap]string{},
	}
	return &builder{a, opts, map[string]*holder{}, map[string]string{}}
}

// holder returns the holder of a kind and a name, which it adds if need be.
func (b *builder) holder(kind dialect.Entity, name string) *holder {
	name = string(kind) + "/" + name
	if b.holders[name] == nil {
		b.holders[name] = &holder{name: name}
		b.spelling[strings.ToLower(name)] = name
	}
	return b.holders[name]
}

// lacks records the first reason why a part is missing. It does nothing if why is "".
func (b *builder) lacks(holder string, part Part, why string) {
	if why == "" || b.Missing(holder, part) != "" {
		return
	}
	b.gaps[gap{holder, part}] = why
	if part == Members {
		b.partGroups = append(b.partGroups, strings.TrimPrefix(holder, "group/"))
	}
}

// usable returns a policy that was parsed, or the reason why it cannot be used.
func (b *builder) usable(p *verdict.Policy, err error) (*verdict.Policy, string) {
	if err == nil {
		_, err = verdict.Compile([]*verdict.Policy{p}, b.opts.Compile...)
	}
	if err != nil {
		return nil, "cannot be read: " + source.ProblemsOf(err)[0].Message
	}
	return p, ""
}

// addPolicy adds a managed policy. Its text is nil if m says why that is unknown.
func (b *builder) addPolicy(key string, m *Managed, text *verdict.Policy) {
	b.Managed[key] = m
	if text != nil {
		b.Policies[key] = text
	}
}

func (b *builder) attach(h *holder, key string) {
	if why := b.Managed[key].Unknown; why != "" {
		b.lacks(h.name, Policies, why)
	} else if !slices.Contains(h.Policies, key) {
		h.Policies = append(h.Policies, key)
	}
}

func (b *builder) bound(h *holder, key string) {
	if why := b.Managed[key].Unknown; why != "" {
		b.lacks(h.name, Boundary, why)
	} else {
		h.Boundary = key
	}
}

func (b *builder) finish() *Account {
	for _, key := range slices.Sorted(maps.Keys(b.holders)) {
		h := b.holders[key]
		switch kind, name, _ := strings.Cut(key, "/"); dialect.Entity(kind) {
		case dialect.UserEntity:
			b.Users[name] = h.User
		case dialect.GroupEntity:
			b.Groups[name] = account.Group{ID: h.ID, Policies: h.Policies, Inline: h.Inline}
		default:
			b.Roles[name] = account.Role{
				ID: h.ID, Path: h.Path, Trust: h.trust,
				Policies: h.Policies, Inline: h.Inline, Boundary: h.Boundary, Tags: h.Tags,
			}
		}
	}
	return b.Account
}

// keyFor makes a name fit to be a key of an account's policies. Different names give different keys.
var keyFor = strings.NewReplacer("%", "%25", "/", "%2F", "*", "%2A", "?", "%3F").Replace

// policyKey keeps a system policy apart from a custom one of the same name.
func policyKey(name string, system bool) string {
	if system {
		return "system:" + keyFor(name)
	}
	return keyFor(name)
}
