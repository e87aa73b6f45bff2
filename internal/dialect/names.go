package dialect

import (
	"strings"

	"github.com/verdict/verdict/internal/rule"
)

// ActionNames is how a cloud reads an entry of an action element.
type ActionNames struct {
	AnyCase  bool // letter case does not matter
	AnyOne   bool // ? is a wildcard
	Labelled bool // spaces and a leading "name/" are dropped
}

// Bare returns an entry without what the cloud drops from it.
func (a ActionNames) Bare(entry string) string {
	if a.Labelled {
		return strings.TrimPrefix(strings.ReplaceAll(entry, " ", ""), rule.Label)
	}
	return entry
}

// ResourceNames is how a cloud names its resources: a scheme, some fields and a
// path, with a colon after each but the last.
type ResourceNames struct {
	Scheme string  // without its colon
	Fields []Field // one each is named ServiceField, RegionField and AccountField
	Path   string  // what the cloud calls the last part

	// Owners are the forms in which the account field names the caller's own account, with
	// {name} for its APPID, or something that belongs to no account.
	Owners []CallerForm

	// Global lists the services whose names have no region.
	Global []string

	// Impossible lists patterns that no path of some services matches. Without them,
	// "instance/x:volume/y" is both an instance and a volume, since a star passes over
	// colons. Leave a service out if users can put a colon in its names.
	Impossible []ImpossiblePath
}

// A Field is a part of a resource's name.
type Field struct {
	Name  string
	Usual string // what an example has here
	Slash bool   // it may hold one
}

// The fields that every cloud has.
const (
	ServiceField = "service"
	RegionField  = "region"
	AccountField = "account"
)

// PartitionField is the field of some clouds that tells their separate installations apart.
const PartitionField = "partition"

// What examples have where nothing else is asked for.
const (
	ExampleWord    = "example"
	ExampleAccount = "123456789012"
)

// An ImpossiblePath is a pattern, with * for any run, and the services it holds for.
type ImpossiblePath struct {
	Pattern  string
	Services []string
	Except   string // if set, the paths that match this are possible all the same
}

// Shape describes the names for people, as in "acs:service:region:account:relative-id".
func (r *ResourceNames) Shape() string {
	shape := r.Scheme
	for _, field := range r.Fields {
		shape += ":" + field.Name
	}
	return shape + ":" + r.Path
}

// Split cuts a name into its scheme, its fields and its path. A name that is cut
// short gives fewer parts.
func (r *ResourceNames) Split(name string) []string {
	return strings.SplitN(name, ":", len(r.Fields)+2)
}

// Index returns the place of a field among the parts that Split returns, or -1.
func (r *ResourceNames) Index(field string) int {
	for i, f := range r.Fields {
		if f.Name == field {
			return i + 1
		}
	}
	return -1
}

// Field returns one field of a name. It reports false if the name is not whole, or
// not of this cloud.
func (r *ResourceNames) Field(name, field string) (string, bool) {
	parts, i := r.Split(name), r.Index(field)
	if parts[0] != r.Scheme || len(parts) < len(r.Fields)+2 || i < 0 {
		return "", false
	}
	return parts[i], true
}

// Account returns the account field of a name, or "" if it is not a whole name of this cloud.
// It also reports whether every name that starts with this text gives the same. Unlike
// Field, it does not allocate.
func (r *ResourceNames) Account(name string) (account string, settled bool) {
	rest, ok := strings.CutPrefix(name, r.Scheme)
	if !ok {
		return "", !strings.HasPrefix(r.Scheme, name)
	}
	if rest == "" || rest[0] != ':' {
		return "", rest != ""
	}
	rest = rest[1:]
	for i := range r.Fields {
		end := strings.IndexByte(rest, ':')
		if end < 0 {
			return "", false
		}
		if r.Fields[i].Name == AccountField {
			account = rest[:end]
		}
		rest = rest[end+1:]
	}
	return account, true
}

// OwnAccounts returns every account field that does not name another account than this one.
func (r *ResourceNames) OwnAccounts(id, appID string) []string {
	own := []string{id, "*"}
	for _, form := range r.Owners {
		if appID != "" || !strings.Contains(string(form), "{name}") {
			own = append(own, form.Name(id, appID))
		}
	}
	return own
}

// ByScheme returns the dialect whose scheme is all that name has before its first
// colon, or nil.
func ByScheme(name string) *Dialect {
	scheme, _, _ := strings.Cut(name, ":")
	for _, d := range All() {
		if d.Resources.Scheme == scheme {
			return d
		}
	}
	return nil
}

// Storage is a cloud's object store.
type Storage struct {
	Service     string // the prefix of its actions
	Domain      string // that its hosts are under
	BucketQuota int    // the bytes that a bucket policy may have; 0 if those are in another dialect

	Head         string // what comes before a bucket in an example of its name
	OwnedBuckets bool   // a bucket's name ends in its owner's number
}

// Identities is how a cloud names its callers. A form is empty if the cloud has no
// such name.
type Identities struct {
	Service    string // that keeps users, groups and roles
	AssumeRole string // the action, as the cloud spells it

	Root, User, Group, Role CallerForm
	Policy                  CallerForm // if some way is judged on one
	Session                 CallerForm // of a role
	UserByID, RoleByID      CallerForm // second names, with the id as {name}
	RoleUserID              CallerForm // what the key [UserID] holds for a role, with its id as {name}

	ByNumber   bool // users, groups and sessions are named by id, and a user goes by its groups' names too
	Paths      bool // a path may come before a name
	LowerRoles bool // the cloud writes a role's name in lower case

	UserType, RoleType string // what the key [CallerType] holds
	SessionKey         string // tells a trust policy the name of the session

	Ways       []Way // to gain rights
	Calls      WayCalls
	OtherPaths map[Entity][]string // see [Identities.PathStarts]

	Anyone []string // the entries of a principal element, beside "*", that stand for the public
}

// A CallerForm is a caller's name with {account} and {name} in it, and for a session
// {session}. Where a cloud knows a caller by number, that is its {name}.
type CallerForm string

// Name fills in f.
func (f CallerForm) Name(account, name string) string { return f.SessionName(account, name, "") }

// SessionName fills in the form of a session.
func (f CallerForm) SessionName(account, role, session string) string {
	return strings.NewReplacer("{account}", account, "{name}", role, "{session}", session).Replace(string(f))
}
