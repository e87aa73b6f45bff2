package iac

import (
	"cmp"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// An Account is what "aws iam get-account-authorization-details" prints.
type Account struct {
	Users, Groups, Roles []*Entity
	Policies             []*Policy // all that are in force, each once
	Managed              []*Managed

	boundaries map[*Policy]bool // the managed policies that are in use, but only as boundaries
}

// A Managed policy has its ARN as the address of each version.
type Managed struct {
	Default *Policy
	Others  []Version
}

// A Version is a text of a managed policy that is not in force.
type Version struct {
	ID string
	*Policy
}

// An Entity is a user, a group or a role.
type Entity struct {
	Name, ARN, ID string
	Tags          map[string]string

	Groups   []*Entity // of a user
	Inline   []*Policy
	Attached []*Policy // the default versions of managed policies; entities share them
	Boundary *Policy   // or nil
	Trust    *Policy   // of a role
}

// ReadAccount reads an export. An export may be filtered, and so name a policy or
// a group that it does not hold. Such a policy is there, but [Policy.Unknown]; such
// a group has one inline policy that is unknown.
//
// The error is [verdict.Problems]. One page of a longer export is refused.
func ReadAccount(f *File) (*Account, error) {
	if f.Format != AccountFormat {
		return nil, fileError(f.Name, "no-policy", "this is not the output of 'aws iam get-account-authorization-details'")
	}
	r := accountReader{file: f.Name, managed: map[string]*Policy{}, groups: map[string]*Entity{}}
	r.boundaries = map[*Policy]bool{}
	root := r.object(f.open(&r.walk))
	for _, more := range []located.Cursor{root["IsTruncated"], root["NextToken"]} {
		if more.Raw() == "true" || more.Text() != "" {
			r.fail(more.At(), "cut-off",
				"this is only one page of the account; export it without --max-items or --no-paginate")
		}
	}
	for _, c := range r.list(root["Policies"]) {
		r.readManaged(c)
	}
	for _, c := range r.list(root["GroupDetailList"]) {
		group := r.entity(c, "Group", "group/")
		if r.groups[group.Name] != nil {
			r.fail(c.At(), "repeated-member", "this group is listed twice")
		}
		r.Groups, r.groups[group.Name] = append(r.Groups, group), group
	}
	for _, c := range r.list(root["UserDetailList"]) {
		r.Users = append(r.Users, r.entity(c, "User", "user/"))
	}
	for _, c := range r.list(root["RoleDetailList"]) {
		r.Roles = append(r.Roles, r.entity(c, "Role", "role/"))
	}
	slices.SortStableFunc(r.Policies, func(a, b *Policy) int { return cmp.Compare(a.at.Offset, b.at.Offset) })
	return &r.Account, r.err()
}

type accountReader struct {
	walk
	Account
	file    string
	managed map[string]*Policy // by ARN
	groups  map[string]*Entity // by name
}

// add records a policy that is in force.
func (r *accountReader) add(address string, use Use, document, owner located.Cursor) *Policy {
	p := r.policy(address, use, document, owner)
	r.Policies = append(r.Policies, p)
	return p
}

// policy returns an unknown policy, placed at owner, if the document is absent.
func (r *accountReader) policy(address string, use Use, document, owner located.Cursor) *Policy {
	p := &Policy{Address: address, Dialect: verdict.AWS, Use: use, Key: address, file: r.file, kind: use.kind()}
	p.at = document.At()
	if kind := document.Kind(); kind == located.Absent || kind == located.Null {
		p.at = owner.At()
		gap := located.Gap{At: p.at, What: address, Why: "is not in the export", Remedy: "export the account without --filter"}
		p.document = gap.Value()
	} else {
		p.document = urlDecoded(document.Document())
	}
	p.entry = p.at
	return p
}

func (r *accountReader) readManaged(c located.Cursor) {
	members := r.object(c)
	arn, wanted := r.need(c, members, "Arn"), members["DefaultVersionId"].Text()
	var document located.Cursor
	var others []Version
	for _, item := range r.list(members["PolicyVersionList"]) {
		version := r.object(item)
		if version["IsDefaultVersion"].Raw() != "true" && (wanted == "" || version["VersionId"].Text() != wanted) {
			others = append(others, Version{version["VersionId"].Text(), r.policy(arn, Identity, version["Document"], item)})
			continue
		}
		if document.Kind() != located.Absent {
			r.fail(item.At(), "conflicting-members", "the policy has two default versions")
		}
		document = version["Document"]
	}
	if r.managed[arn] != nil {
		r.fail(c.At(), "repeated-member", "this policy is listed twice")
	}
	r.managed[arn] = r.add(arn, Identity, document, c)
	r.Managed = append(r.Managed, &Managed{r.managed[arn], others})
	asBoundary := cmp.Or(members["PermissionsBoundaryUsageCount"].Raw(), "0")
	r.boundaries[r.managed[arn]] = members["AttachmentCount"].Raw() == "0" && asBoundary != "0"
}

// attached returns the managed policy whose ARN is a member of the object at c.
func (r *accountReader) attached(c located.Cursor, member string) *Policy {
	arn := r.need(c, r.object(c), member)
	if r.managed[arn] == nil {
		r.managed[arn] = r.add(arn, Identity, located.Cursor{}, c)
		r.Managed = append(r.Managed, &Managed{Default: r.managed[arn]})
	}
	return r.managed[arn]
}

// entity reads a user, a group or a role, whose members start with that word.
func (r *accountReader) entity(c located.Cursor, word, prefix string) *Entity {
	members := r.object(c)
	e := &Entity{
		Name: r.need(c, members, word+"Name"), ARN: r.need(c, members, "Arn"),
		ID: members[word+"Id"].Text(), Tags: map[string]string{},
	}
	for _, item := range r.list(members["Tags"]) {
		tag := r.object(item)
		e.Tags[tag["Key"].Text()] = tag["Value"].Text()
	}
	if word == "Role" {
		e.Trust = r.add(prefix+e.Name, Trust, members["AssumeRolePolicyDocument"], c)
	}
	for _, item := range r.list(members[word+"PolicyList"]) {
		inline := r.object(item)
		address := prefix + e.Name + "/" + r.need(item, inline, "PolicyName")
		e.Inline = append(e.Inline, r.add(address, Identity, inline["PolicyDocument"], item))
	}
	for _, item := range r.list(members["AttachedManagedPolicies"]) {
		e.Attached = append(e.Attached, r.attached(item, "PolicyArn"))
	}
	if boundary := members["PermissionsBoundary"]; len(r.object(boundary)) > 0 {
		e.Boundary = r.attached(boundary, "PermissionsBoundaryArn")
	}
	for _, item := range r.list(members["GroupList"]) {
		if r.is(item, located.String) {
			e.Groups = append(e.Groups, r.group(item))
		}
	}
	return e
}

func (r *accountReader) group(name located.Cursor) *Entity {
	if r.groups[name.Text()] == nil {
		missing := r.add("group/"+name.Text(), Identity, located.Cursor{}, name)
		r.groups[name.Text()] = &Entity{Name: name.Text(), Inline: []*Policy{missing}}
	}
	return r.groups[name.Text()]
}
