package dialect

// A Way is a call by which a caller can gain rights. Changing a user or a role helps
// only a caller who can act as it, or is it.
type Way struct {
	Kind    WayKind
	Target  Entity   // what the call changes or uses
	Actions []string // any one will do

	// JudgedOn has each resource on which the action must be allowed. If it is empty, the
	// call is judged on "*", and a statement that names a resource grants nothing.
	JudgedOn []Entity

	// With lists calls, one of which the caller must be allowed too.
	With []ServiceCall
}

// WayCalls is what a cloud's ways have in common.
type WayCalls struct {
	Administrator string // the cloud's own policy that allows everything
	SystemOwner   string // the account in the names of the cloud's own policies

	// CreatePolicy makes a policy. It matters only where a caller can be held to attaching some policies.
	CreatePolicy string

	Inline []string // the actions that put or delete an inline policy, and no managed one

	// The condition keys that hold the policy that is attached or detached, the boundary
	// of the user or the role, and the service that a role is passed to.
	PolicyKey, BoundaryKey, ServiceKey string

	TrustSuffices bool // a trust policy that names a caller of its account needs no other allow
}

// A WayKind is what a [Way] does to its target.
type WayKind string

// The kinds of way.
const (
	AttachPolicy   WayKind = "attach"      // gives it any policy, managed or inline
	RewritePolicy  WayKind = "rewrite"     // replaces its text
	SwitchVersion  WayKind = "old-version" // makes another of its versions the default
	JoinGroup      WayKind = "join"        // adds a user to it
	SetCredentials WayKind = "credentials" // makes a key or sets a password for it
	EditTrust      WayKind = "edit-trust"  // changes who may assume it
	DetachPolicy   WayKind = "detach"      // takes a policy from it, or deletes it, with its denies
	LeaveGroup     WayKind = "leave"       // takes a user out of it, and so from its denies
	ChangeBoundary WayKind = "boundary"    // replaces or removes its permissions boundary
	CreateIdentity WayKind = "create"      // makes a new one, to which a policy can then be attached
	AssumeRole     WayKind = "assume"      // its trust policy must consent
	PassRole       WayKind = "pass"        // hands it to a service, which it must trust
)

// An Entity is a kind of thing that the identity service keeps.
type Entity string

// The entities.
const (
	UserEntity   Entity = "user"
	GroupEntity  Entity = "group"
	RoleEntity   Entity = "role"
	PolicyEntity Entity = "policy"
)

// A ServiceCall is an action that runs the caller's code under a role, and the service
// that the role must trust for it.
type ServiceCall struct{ Action, Principal string }

// PathStarts returns how the last part of an entity's name may start.
func (i *Identities) PathStarts(e Entity) []string {
	return append([]string{string(e) + "/"}, i.OtherPaths[e]...)
}

// These keep the tables of ways short.
var (
	onUser   = []Entity{UserEntity}
	onGroup  = []Entity{GroupEntity}
	onRole   = []Entity{RoleEntity}
	onPolicy = []Entity{PolicyEntity}
	onStar   []Entity
)

func way(kind WayKind, target Entity, judgedOn []Entity, actions ...string) Way {
	return Way{Kind: kind, Target: target, JudgedOn: judgedOn, Actions: actions}
}

func passing(action string, with ...ServiceCall) Way {
	return Way{Kind: PassRole, Target: RoleEntity, JudgedOn: onRole, Actions: []string{action}, With: with}
}
