// Package account answers "may this user?" for a service that has its own users, groups
// and roles. See docs/accounts.md.
//
// An [Account] is plain data, as a [verdict.Policy] is. [Compile] turns it into a
// [Directory], which is immutable and finds a [Caller] by name:
//
//	decision := directory.Caller("user/al").Evaluate(request)
//
// The caller picks the layers, and supplies its own names and the keys that describe
// it. A request can override none of them.
//
// # Whose resource is it?
//
// Many names carry no owner: a service's own, and those of S3. Such a resource is taken
// for the caller's account's, so a tenant's policy that allows "*" allows it. If a caller
// can name another tenant's resource, give its owner with [Caller.On].
package account

import (
	"maps"
	"slices"

	"github.com/verdict/verdict"
)

// An Account is users, groups, roles and their policies. Its JSON form is the account's
// file, with every document inline.
//
// An id or a name has 1 to 256 bytes of printable text, without "/", "*" or "?". Two
// names of one kind may not differ only in letter case.
type Account struct {
	Dialect verdict.Dialect `json:"dialect"` // of every policy
	ID      string          `json:"id"`
	Names   Names           `json:"names,omitempty"`

	AppID     string `json:"appId,omitempty"`     // Tencent's second number for an account
	Partition string `json:"partition,omitempty"` // of AWS's names; "aws" if empty

	// Policies are attached by name, to any number of callers. The name "shared/NAME"
	// attaches one of the service's [Shared] policies instead.
	Policies map[string]*verdict.Policy `json:"policies,omitempty"`

	Groups map[string]Group `json:"groups,omitempty"`
	Users  map[string]User  `json:"users,omitempty"`
	Roles  map[string]Role  `json:"roles,omitempty"`

	// Control names the policies of each level above the account, root first. Every
	// level must allow a request, whoever makes it.
	Control [][]string `json:"control,omitempty"`
}

// Names says by which names policies know an account's callers.
type Names string

// The kinds of names.
const (
	// OwnNames are ID/user/NAME, ID/group/NAME and ID/role/NAME. With them, a boundary, a
	// session policy and the control policies limit every grant.
	OwnNames Names = ""

	// CloudNames are the cloud's, such as arn:aws:iam::ID:user/NAME, and so is the order of
	// layers, in which some grants pass a boundary.
	CloudNames Names = "cloud"
)

// A Group gives its policies to the users that list it.
type Group struct {
	ID       string                     `json:"id,omitempty"`
	Policies []string                   `json:"policies,omitempty"`
	Inline   map[string]*verdict.Policy `json:"inline,omitempty"` // the group's alone
}

// A User is a caller that the service authenticates.
type User struct {
	// ID is for the names and keys that hold a number and not the name, such as
	// Tencent's qcs:uin. Where they need one, it defaults to the name.
	ID   string `json:"id,omitempty"`
	Path string `json:"path,omitempty"` // in AWS's names, as in "/staff/"

	Groups   []string                   `json:"groups,omitempty"`
	Policies []string                   `json:"policies,omitempty"`
	Inline   map[string]*verdict.Policy `json:"inline,omitempty"`   // the user's alone
	Boundary string                     `json:"boundary,omitempty"` // a policy that must allow too

	Tags map[string]string `json:"tags,omitempty"` // AWS's aws:PrincipalTag/KEY
}

// A Role is a caller that others become, with [Directory.Assume]. Its fields are as a
// [User]'s. A change of its ID ends its sessions.
type Role struct {
	ID   string `json:"id,omitempty"`
	Path string `json:"path,omitempty"`

	// Trust says who may assume the role. If it is nil, nobody may.
	Trust *verdict.Policy `json:"trust,omitempty"`

	Policies []string                   `json:"policies,omitempty"`
	Inline   map[string]*verdict.Policy `json:"inline,omitempty"`
	Boundary string                     `json:"boundary,omitempty"`

	Tags map[string]string `json:"tags,omitempty"`
}

// The kinds of entity, as they start a caller's name.
const (
	userKind  = "user"
	groupKind = "group"
	roleKind  = "role"
)

// An entity is a user, a group or a role, so that one piece of code serves all three.
type entity struct {
	kind, name string
	User
	trust *verdict.Policy
}

// String returns the name by which a caller is asked for, such as "user/al".
func (e *entity) String() string { return e.kind + "/" + e.name }

// at returns the path of a member of e in the account's file.
func (e *entity) at(members ...string) []string {
	return append([]string{e.kind + "s", e.name}, members...)
}

// entities returns the groups, then the users, then the roles, each in order of name.
func (a *Account) entities() []entity {
	all := make([]entity, 0, len(a.Groups)+len(a.Users)+len(a.Roles))
	for _, name := range sortedKeys(a.Groups) {
		g := a.Groups[name]
		all = append(all, entity{kind: groupKind, name: name, User: User{ID: g.ID, Policies: g.Policies, Inline: g.Inline}})
	}
	for _, name := range sortedKeys(a.Users) {
		all = append(all, entity{kind: userKind, name: name, User: a.Users[name]})
	}
	for _, name := range sortedKeys(a.Roles) {
		r := a.Roles[name]
		fields := User{ID: r.ID, Path: r.Path, Policies: r.Policies, Inline: r.Inline, Boundary: r.Boundary, Tags: r.Tags}
		all = append(all, entity{kind: roleKind, name: name, User: fields, trust: r.Trust})
	}
	return all
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
