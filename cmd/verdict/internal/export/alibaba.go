package export

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
)

var alibabaFolder = cloud{verdict.Alibaba, []call{ramIdentity, ramRoles, ramAttachments}, readAlibaba}

const ram = "aliyun ram"

var (
	ramIdentity = call{program: "aliyun sts", name: "GetCallerIdentity"}
	ramUsers    = call{program: ram, name: "ListUsers", list: "Users.User", key: "UserName", paged: true}
	ramGroups   = call{program: ram, name: "ListGroups", list: "Groups.Group", key: "GroupName", paged: true}
	ramRoles    = call{program: ram, name: "ListRoles", list: "Roles.Role", key: "RoleName", paged: true}
	ramRole     = call{program: ram, name: "GetRole", flag: "--RoleName"}
	ramPolicies = call{program: ram, name: "ListPolicies", list: "Policies.Policy", key: ramPolicyKey, paged: true}
	ramMembers  = call{
		program: ram, name: "ListUsersForGroup", flag: "--GroupName", list: "Users.User", key: "UserName", paged: true,
	}
	ramAttachments = call{
		program: "aliyun resourcemanager", name: "ListPolicyAttachments", list: "PolicyAttachments.PolicyAttachment",
		key: ramPolicyKey + " PrincipalType PrincipalName ResourceGroupId", paged: true, total: "TotalCount",
	}
)

const ramPolicyKey = "PolicyName PolicyType"

// ramPrincipals has the kind of each PrincipalType, and the call that lists that kind.
var ramPrincipals = map[string]struct {
	kind    dialect.Entity
	listing call
}{
	"IMSUser":     {dialect.UserEntity, ramUsers},
	"IMSGroup":    {dialect.GroupEntity, ramGroups},
	"ServiceRole": {dialect.RoleEntity, ramRoles},
}

type alibabaReader struct{ *folder }

func readAlibaba(f *folder) error {
	r := alibabaReader{f}
	identity, why := f.one(ramIdentity, "")
	f.ID = identity.text("AccountId")
	for _, user := range f.each(ramUsers, "", AnyUser, Listing) {
		r.readHolder(dialect.UserEntity, "User", user).ID = user.text("UserId")
	}
	for _, role := range f.each(ramRoles, "", AnyRole, Listing) {
		r.readRole(role)
	}
	if f.ID == "" {
		return errors.New(cmp.Or(why, "there is no AccountId; "+ramIdentity.advice("")))
	}
	for _, group := range f.each(ramGroups, "", AnyUser, Policies) {
		name := group.text("GroupName")
		h := r.readHolder(dialect.GroupEntity, "Group", group)
		for _, member := range f.each(ramMembers, name, h.name, Members) {
			user := f.mentioned(dialect.UserEntity, member.text("UserName"), ramUsers)
			user.Groups = append(user.Groups, name)
		}
	}
	for _, policy := range f.each(ramPolicies, "", AnyPolicy, Listing) {
		r.policy(policy)
	}
	r.readAttachments()
	return nil
}

// readHolder reads a user, a group or a role, whose members and calls have that word in them.
func (r alibabaReader) readHolder(kind dialect.Entity, word string, item node) *holder {
	name := item.text(word + "Name")
	h := r.holder(kind, name)
	c := call{program: ram, name: "ListPoliciesFor" + word, flag: "--" + word + "Name", list: "Policies.Policy", key: ramPolicyKey}
	for _, policy := range r.each(c, name, h.name, Policies) {
		r.attach(h, r.policy(policy))
	}
	return h
}

func (r alibabaReader) readRole(item node) {
	name := item.text("RoleName")
	h := r.readHolder(dialect.RoleEntity, "Role", item)
	h.ID = item.text("RoleId")
	r.Linked[h.name] = strings.HasPrefix(strings.ToLower(name), "aliyunservicerolefor")
	owner, _ := r.Cloud().Resources.Field(item.text("Arn"), dialect.AccountField)
	r.ID = cmp.Or(r.ID, owner)

	role, why := r.one(ramRole, name)
	r.lacks(h.name, Trust, why)
	r.readTrust(h, role.document("Role.AssumeRolePolicyDocument"), ramRole, name)
}

// policy reads the policy that an item names, once, and returns its key.
func (r alibabaReader) policy(item node) string {
	name, kind := item.text("PolicyName"), item.text("PolicyType")
	m := &Managed{Name: name, System: strings.EqualFold(kind, "System")}
	key := policyKey(name, m.System)
	if r.Managed[key] != nil {
		return key
	}
	c := call{program: ram, name: "GetPolicy", flag: "--PolicyType " + kind + " --PolicyName"}
	body, why := r.one(c, name+"."+kind) // for a custom and a system policy of one name
	if why != "" {
		body, m.Unknown = r.one(c, name)
	}
	differs := func(member string) bool {
		given := body.text("Policy." + member)
		return given != "" && !strings.EqualFold(given, item.text(member))
	}
	if differs("PolicyName") || differs("PolicyType") {
		m.Unknown = c.file(name) + " holds another policy; " + c.advice(name) + " as " + c.file(name+"."+kind)
	}
	r.readPolicy(key, m, body.document("DefaultPolicyVersion.PolicyDocument"), c, name)
	return key
}

// readAttachments reads the only call that shows the grants in resource groups.
func (r alibabaReader) readAttachments() {
	type grant struct {
		holder *holder
		policy string
	}
	isAccountWide := map[grant]bool{}
	for _, item := range r.each(ramAttachments, "", Anybody, Scopes) {
		principal, known := ramPrincipals[item.text("PrincipalType")]
		if !known {
			continue // no caller of the account
		}
		name := item.text("PrincipalName")
		if at := strings.LastIndex(name, "@"); at > 0 {
			name = name[:at]
		}
		h := r.mentioned(principal.kind, r.asListed(principal.kind, name), principal.listing)
		g := grant{h, r.policy(item)}
		if item.text("ResourceGroupId") == r.ID {
			r.attach(h, g.policy)
			isAccountWide[g] = true
		} else if _, seen := isAccountWide[g]; !seen {
			r.Scoped[h.name] = append(r.Scoped[h.name], item.text("PolicyName"))
			isAccountWide[g] = false
		}
	}
	// It is not confirmed that the listings of a group's or a role's policies leave these out.
	// That of a user's does, so what it has is on the whole account.
	for g, wide := range isAccountWide {
		isUser := strings.HasPrefix(g.holder.name, "user/")
		if !wide && !isUser && r.Missing(Anybody, Scopes) == "" {
			g.holder.Policies = slices.DeleteFunc(g.holder.Policies, func(key string) bool { return key == g.policy })
		}
	}
}

// asListed returns a name in the letter case of its listing. A principal's is often lower.
func (r alibabaReader) asListed(kind dialect.Entity, name string) string {
	prefix := string(kind) + "/"
	if r.holders[prefix+name] != nil {
		return name
	}
	return strings.TrimPrefix(cmp.Or(r.spelling[strings.ToLower(prefix+name)], name), prefix)
}
