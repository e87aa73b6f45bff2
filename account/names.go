package account

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/query"
)

// naming is how an account names its callers, and tells its resources from others'.
type naming struct {
	cloud  *dialect.Dialect
	owners []string // what the account field of its own resources' names may hold

	id, appID, partition string
	names                Names
}

func newNaming(a *Account) naming {
	n := naming{cloud: dialect.ByName(string(a.Dialect)), id: a.ID, appID: a.AppID, partition: a.Partition, names: a.Names}
	if a.Names == OwnNames {
		n.appID = cmp.Or(a.AppID, a.ID)
	}
	n.owners = n.cloud.Resources.OwnAccounts(n.id, n.appID)
	return n
}

// isOthers reports whether a resource belongs to another account, by its name or by the
// owner that the service gives.
func (n *naming) isOthers(resource, owner string) bool {
	if owner != "" && owner != n.id && owner != n.appID {
		return true
	}
	account, _ := n.cloud.Resources.Account(resource)
	return account != "" && !slices.Contains(n.owners, account)
}

// An identity is what policies can learn of a caller.
type identity struct {
	keys  query.Fixed
	names []string // the first is its own
}

// id is the number of a user or a group, which defaults to its name. A role has no such
// default, or it would share a user's.
func (e *entity) id() string {
	if e.kind == roleKind {
		return e.ID
	}
	return cmp.Or(e.ID, e.name)
}

func (e *entity) withoutPolicies() entity {
	return entity{kind: e.kind, name: e.name, User: User{ID: e.ID, Path: e.Path, Tags: maps.Clone(e.Tags)}}
}

// identify describes a user in some groups, a role, or a session of a role.
func (n *naming) identify(e *entity, groups []*entity, session string) identity {
	var names []string
	if n.names == CloudNames {
		names = n.cloudNames(e, groups, session)
	} else {
		for _, holder := range append([]*entity{e}, groups...) {
			names = append(names, n.id+"/"+holder.String())
		}
	}
	return identity{n.keys(e, names[0], session), slices.Clip(names)}
}

func (n *naming) cloudNames(e *entity, groups []*entity, session string) (names []string) {
	forms := &n.cloud.Identities
	add := func(form dialect.CallerForm, name string) {
		if form != "" && name != "" {
			names = append(names, n.inPartition(form.SessionName(n.id, name, session)))
		}
	}
	named := strings.TrimPrefix(e.Path, "/") + e.name
	switch {
	case e.kind == roleKind:
		add(forms.Role, named)
		add(forms.RoleByID, e.ID)
	case forms.ByNumber:
		add(forms.User, e.id())
		for _, group := range groups {
			add(forms.Group, group.id())
		}
	default:
		add(forms.User, named)
		add(forms.UserByID, e.ID)
	}
	if session != "" && forms.ByNumber {
		add(forms.Session, e.ID)
	} else if session != "" {
		add(forms.Session, e.name)
	}
	return names
}

func (n *naming) inPartition(name string) string {
	if n.partition == "" {
		return name
	}
	parts := n.cloud.Resources.Split(name)
	parts[n.cloud.Resources.Index(dialect.PartitionField)] = n.partition
	return strings.Join(parts, ":")
}

// keys gives the cloud's keys for a caller their values. One that stays without is
// missing, whatever a request says.
func (n *naming) keys(e *entity, name, session string) query.Fixed {
	forms := &n.cloud.Identities
	values := dialect.Keys{dialect.CallerName: name, dialect.CallerAccount: n.id, dialect.CallerAppID: n.appID}
	if e.kind == userKind {
		values[dialect.UserName], values[dialect.UserID] = e.name, e.id()
		values[dialect.CallerType] = forms.UserType
	} else {
		values[dialect.CallerType] = forms.RoleType
		if e.ID != "" {
			values[dialect.UserID] = forms.RoleUserID.SessionName(n.id, e.ID, session)
		}
		if forms.LowerRoles && n.names == CloudNames {
			values[dialect.CallerName] = strings.ToLower(name)
		}
	}
	values[dialect.CallerIsService] = "false"

	fixed := query.Fixed{Keys: callerKeys[n.cloud].keys}
	for _, meaning := range callerKeys[n.cloud].meanings {
		fixed.Add(values[meaning])
	}
	for _, key := range sortedKeys(e.Tags) {
		fixed.AddUnderPrefix(key, e.Tags[key])
	}
	return fixed
}

// callerKeys lists each cloud's keys that describe a caller.
var callerKeys = func() map[*dialect.Dialect]keyList {
	lists := map[*dialect.Dialect]keyList{}
	for _, cloud := range dialect.All() {
		var names []string
		var meanings []dialect.Meaning
		for meaning := dialect.CallerName; meaning < dialect.CallerTag; meaning++ {
			if name := cloud.Keys[meaning]; name != "" {
				names, meanings = append(names, name), append(meanings, meaning)
			}
		}
		lists[cloud] = keyList{query.NewFixedKeys(names, cloud.Keys[dialect.CallerTag]), meanings}
	}
	return lists
}()

type keyList struct {
	keys     *query.FixedKeys
	meanings []dialect.Meaning
}
