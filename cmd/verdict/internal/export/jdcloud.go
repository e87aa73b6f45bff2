package export

import (
	"cmp"
	"errors"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/value"
)

var jdFolder = cloud{verdict.JDCloud, []call{jdUsers, jdGroups, jdRoles}, readJD}

const jdc = "jdc iam"

var (
	jdUsers         = jdList("describe-sub-users", "", "subUsers", "name", true)
	jdGroups        = jdList("describe-groups", "", "groups", "name", true)
	jdMembers       = jdList("describe-group-sub-users", "--group-name", "subUsers", "name", true)
	jdRoles         = jdList("describe-roles", "", "roles", "roleName", true)
	jdUserPolicies  = jdList("describe-attached-sub-user-policies", "--sub-user", "policies", "name", false)
	jdGroupPolicies = jdList("describe-attached-group-policies", "--group-name", "policies", "name", false)
	jdRolePolicies  = jdList("describe-role-policies", "--role-name", "policies", "policyName", true)
	jdPolicy        = call{program: jdc, name: "describe-policy", flag: "--policy-name"}
)

func jdList(name, flag, list, key string, paged bool) call {
	return call{program: jdc, name: name, flag: flag, list: list, key: key, paged: paged, total: "total"}
}

// The values of some members.
const (
	jdSystemPolicy = "0"
	jdLinkedRole   = "2"
	jdScopedGrant  = "2"
)

type jdReader struct{ *folder }

func readJD(f *folder) error {
	r := jdReader{f}
	owner := "" // may be the login name, so a number in some resource's name comes first
	for _, user := range f.each(jdUsers, "", AnyUser, Listing) {
		r.readHolder(dialect.UserEntity, user.text("name"), jdUserPolicies)
		r.learnAccount(user.text("jrn"))
		owner = cmp.Or(owner, user.text("account"))
	}
	for _, group := range f.each(jdGroups, "", AnyUser, Policies) {
		name := group.text("name")
		h := r.readHolder(dialect.GroupEntity, name, jdGroupPolicies)
		r.learnAccount(group.text("jrn"))
		for _, member := range f.each(jdMembers, name, h.name, Members) {
			user := f.mentioned(dialect.UserEntity, member.text("name"), jdUsers)
			user.Groups = append(user.Groups, name)
		}
	}
	for _, role := range f.each(jdRoles, "", AnyRole, Listing) {
		h := r.readHolder(dialect.RoleEntity, role.text("roleName"), jdRolePolicies)
		f.Linked[h.name] = role.text("type") == jdLinkedRole
		f.readTrust(h, role.document("assumeRolePolicyDocument"), jdRoles, "")
		r.learnAccount(cmp.Or(role.text("jrn"), role.text("roleJrn")))
		owner = cmp.Or(owner, role.text("account"))
	}
	if f.ID == "" && value.IsDigits(owner) {
		f.ID = owner
	}
	if f.ID == "" {
		return errors.New("no response has the account's number; " + jdGroups.advice("") + ", with at least one group")
	}
	return nil
}

func (r jdReader) learnAccount(jrn string) {
	id, _ := r.Cloud().Resources.Field(jrn, dialect.AccountField)
	if r.ID == "" && id != r.Cloud().Identities.Calls.SystemOwner {
		r.ID = id
	}
}

func (r jdReader) readHolder(kind dialect.Entity, name string, attached call) *holder {
	h := r.holder(kind, name)
	for _, item := range r.each(attached, name, h.name, Policies) {
		policy := item.text(attached.key)
		if item.text("scopeType") == jdScopedGrant {
			r.Scoped[h.name] = append(r.Scoped[h.name], policy)
			continue
		}
		r.attach(h, r.policy(policy, cmp.Or(item.text("policyType"), item.text("type")) == jdSystemPolicy))
	}
	return h
}

// policy reads a policy once, and returns its key. The call takes a name alone.
func (r jdReader) policy(name string, system bool) string {
	key := keyFor(name)
	if r.Managed[key] == nil {
		body, why := r.one(jdPolicy, name)
		m := &Managed{Name: name, System: system, Unknown: why}
		r.readPolicy(key, m, body.document("defaultPolicyEdition.policyDocument"), jdPolicy, name)
		if !system {
			r.learnAccount(body.text("policy.jrn"))
		}
	}
	return key
}
