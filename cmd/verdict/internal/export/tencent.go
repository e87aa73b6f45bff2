package export

import (
	"cmp"
	"errors"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
)

var tencentFolder = cloud{verdict.Tencent, []call{camIdentity, camRoles, camCollaborators, camAccounts}, readTencent}

const cam = "tccli cam"

var (
	camIdentity      = call{program: cam, name: "GetUserAppId"}
	camUsers         = call{program: cam, name: "ListUsers", list: "Data", key: "Uin"}
	camAccounts      = call{program: cam, name: "ListAccounts", list: "Users", key: "Uin", paged: true}
	camCollaborators = camPages("ListCollaborators", "", "Data", "Uin")
	camGroups        = camPages("ListGroups", "", "GroupInfo", "GroupId GroupName")
	camMembers       = camPages("ListUsersForGroup", "--GroupId", "UserInfo", "Uin")
	camRoles         = camPages("DescribeRoleList", "", "List", "RoleId RoleName")
	camPolicies      = camPages("ListPolicies", "", "List", "PolicyId")
	camUserPolicies  = camPages("ListAttachedUserPolicies", "--TargetUin", "List", "PolicyId")
	camGroupPolicies = camPages("ListAttachedGroupPolicies", "--TargetGroupId", "List", "PolicyId")
	camRolePolicies  = camPages("ListAttachedRolePolicies", "--RoleId", "List", "PolicyId")
	camPolicy        = call{program: cam, name: "GetPolicy", flag: "--PolicyId"}
	camUserBoundary  = call{program: cam, name: "GetUserPermissionBoundary", flag: "--TargetUin"}
	camRoleBoundary  = call{program: cam, name: "GetRolePermissionBoundary", flag: "--RoleId"}
)

func camPages(name, flag, list, key string) call {
	return call{program: cam, name: name, flag: flag, list: list, key: key, paged: true, total: "TotalNum"}
}

type tencentReader struct {
	*folder
	users map[string]*holder // by Uin
}

func readTencent(f *folder) error {
	r := tencentReader{f, map[string]*holder{}}
	identity, why := f.one(camIdentity, "")
	f.ID, f.AppID = identity.text("OwnerUin"), identity.text("AppId")
	if f.ID == "" || f.AppID == "" {
		return errors.New(cmp.Or(why, "there is no OwnerUin or no AppId; "+camIdentity.advice("")))
	}
	listings := []call{camUsers, camCollaborators}
	if f.has(camAccounts) {
		listings = []call{camAccounts}
	}
	for _, c := range listings {
		for _, user := range f.each(c, "", AnyUser, Listing) {
			r.readUser(user)
		}
	}
	for _, group := range f.each(camGroups, "", AnyUser, Policies) {
		r.readGroup(group)
	}
	for _, role := range f.each(camRoles, "", AnyRole, Listing) {
		h := f.holder(dialect.RoleEntity, role.text("RoleName"))
		h.ID = role.text("RoleId")
		f.Linked[h.name] = role.text("RoleType") == "service_linked"
		f.readTrust(h, role.document("PolicyDocument"), camRoles, "")
		r.readAttached(h, camRolePolicies)
		r.readBoundary(h, camRoleBoundary)
	}
	for _, policy := range f.each(camPolicies, "", AnyPolicy, Listing) {
		r.policy(policy)
	}
	return nil
}

// nameOf returns a user's name, or its Uin where the name is empty or taken.
func (r tencentReader) nameOf(user node) string {
	name := user.text("Name")
	if name == "" || r.holders["user/"+name] != nil {
		return user.text("Uin")
	}
	return name
}

func (r tencentReader) readUser(item node) {
	uin := item.text("Uin")
	if r.users[uin] != nil || uin == r.ID {
		return
	}
	h := r.holder(dialect.UserEntity, r.nameOf(item))
	h.ID, r.users[uin] = uin, h
	r.readAttached(h, camUserPolicies)
	r.readBoundary(h, camUserBoundary)
}

func (r tencentReader) readGroup(item node) {
	name := keyFor(item.text("GroupName"))
	h := r.holder(dialect.GroupEntity, name)
	h.ID = item.text("GroupId")
	r.readAttached(h, camGroupPolicies)
	for _, member := range r.each(camMembers, h.ID, h.name, Members) {
		uin := member.text("Uin")
		if uin == r.ID {
			continue // the root, which no policy limits
		}
		if r.users[uin] == nil {
			r.users[uin] = r.mentioned(dialect.UserEntity, r.nameOf(member), camUsers)
			r.users[uin].ID = uin
		}
		r.users[uin].Groups = append(r.users[uin].Groups, name)
	}
}

func (r tencentReader) readAttached(h *holder, c call) {
	for _, policy := range r.each(c, h.ID, h.name, Policies) {
		r.attach(h, r.policy(policy))
	}
}

func (r tencentReader) readBoundary(h *holder, c call) {
	body, why := r.one(c, h.ID)
	id, document := body.text("PolicyId"), body.document("PolicyDocument")
	isAnswer := body.at("PolicyId").Kind != jsontree.Invalid || len(body.Items) == 1 && body.text("RequestId") != ""
	switch {
	case why != "":
		r.lacks(h.name, Boundary, why)
	case document != "":
		key := keyFor(cmp.Or(id, h.name))
		_, missing := r.one(camPolicy, id)
		if missing != "" && r.Policies[key] == nil {
			m := &Managed{Name: cmp.Or(body.text("PolicyName"), key), System: body.text("PolicyType") == "2"}
			r.readPolicy(key, m, document, c, h.ID)
		} else if missing == "" {
			r.policy(body)
		}
		r.bound(h, key)
	case id != "" && id != "0":
		r.bound(h, r.policy(body))
	case !isAnswer:
		r.lacks(h.name, Boundary, c.file(h.ID)+" has no PolicyId; "+c.advice(h.ID))
	}
}

// policy reads the policy that an item names, once, and returns its key.
func (r tencentReader) policy(item node) string {
	id := item.text("PolicyId")
	key := keyFor(id)
	if r.Managed[key] == nil {
		body, why := r.one(camPolicy, id)
		m := &Managed{
			Name:    cmp.Or(body.text("PolicyName"), item.text("PolicyName"), id),
			System:  body.text("Type") == "2" || item.text("PolicyType") == "QCS",
			Unknown: why,
		}
		r.readPolicy(key, m, body.document("PolicyDocument"), camPolicy, id)
	}
	return key
}
