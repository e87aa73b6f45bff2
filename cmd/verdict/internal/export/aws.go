package export

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/words"
)

const unfiltered = "run 'aws iam get-account-authorization-details' without --filter"

// ReadAWS reads the output of "aws iam get-account-authorization-details".
func ReadAWS(f *iac.File, opts Options) (*Account, error) {
	export, err := iac.ReadAccount(f)
	if err != nil {
		return nil, err
	}
	callers := slices.Concat(export.Users, export.Roles)
	if len(callers) == 0 {
		return nil, errors.New("the export has no user and no role to judge; " + unfiltered)
	}
	r := awsReader{builder: newBuilder(verdict.AWS, opts), keys: map[*iac.Policy]string{}}
	r.ByARN = true
	names := &r.Cloud().Resources
	r.ID, _ = names.Field(callers[0].ARN, dialect.AccountField)
	r.Partition, _ = names.Field(callers[0].ARN, dialect.PartitionField)
	for _, m := range export.Managed {
		r.readManaged(m)
	}
	for _, e := range export.Groups {
		r.readEntity(dialect.GroupEntity, e)
	}
	for _, e := range callers {
		kind := dialect.UserEntity
		if e.Trust != nil {
			kind = dialect.RoleEntity
		}
		id, _ := names.Field(e.ARN, dialect.AccountField)
		switch {
		case id == "" || id != r.ID:
			return nil, fmt.Errorf("%s is not the ARN of a %s in the export's one account", words.Quote(e.ARN), kind)
		case r.holders[string(kind)+"/"+e.Name] != nil:
			return nil, fmt.Errorf("the export lists the %s %s twice", kind, words.Quote(e.Name))
		}
		r.readEntity(kind, e)
	}
	// A list is empty both in an account without such callers and after --filter.
	if len(export.Users) == 0 {
		r.Notes = append(r.Notes, "the export has no user; if it was made with --filter, users were not judged")
	}
	if len(export.Roles) == 0 {
		r.Notes = append(r.Notes, "the export has no role; if it was made with --filter, roles were not judged")
	}
	return r.finish(), nil
}

type awsReader struct {
	*builder
	keys map[*iac.Policy]string // of the managed policies
}

func (r *awsReader) parse(p *iac.Policy) (*verdict.Policy, string) {
	if why := p.Unknown(); why != "" {
		return nil, why
	}
	policy, why := r.usable(p.Parse(r.opts.Parse...))
	if why != "" {
		why = "the policy " + p.Address + " " + why
	}
	return policy, why
}

func (r *awsReader) readManaged(source *iac.Managed) {
	arn := source.Default.Address
	owner, _ := r.Cloud().Resources.Field(arn, dialect.AccountField)
	m := &Managed{
		Name: arn[strings.LastIndex(arn, "/")+1:], Resource: arn, System: owner == "aws",
		Versions: map[string]*verdict.Policy{},
	}
	var text *verdict.Policy
	text, m.Unknown = r.parse(source.Default)
	for _, v := range source.Others {
		if m.System {
			break // nobody can switch to them
		}
		version, why := r.parse(v.Policy)
		if version != nil {
			m.Versions[v.ID] = version
		}
		m.UnknownVersions = cmp.Or(m.UnknownVersions, why)
	}
	key := policyKey(m.Name, m.System)
	for r.Managed[key] != nil { // the same name under another path
		key += "'"
	}
	r.keys[source.Default] = key
	r.addPolicy(key, m, text)
}

func (r *awsReader) readEntity(kind dialect.Entity, e *iac.Entity) {
	h := r.holder(kind, e.Name)
	h.Inline = map[string]*verdict.Policy{}
	for _, p := range e.Inline {
		policy, why := r.parse(p)
		name := keyFor(strings.TrimPrefix(p.Address, h.name+"/"))
		if h.Inline[name] != nil {
			why = "the policy " + p.Address + " is listed twice"
		} else if policy != nil {
			h.Inline[name] = policy
		}
		r.lacks(h.name, Policies, why)
	}
	for _, p := range e.Attached {
		r.attach(h, r.keys[p])
	}
	if kind == dialect.GroupEntity {
		r.GroupNames[e.Name] = e.ARN
		return
	}

	h.ID, h.Tags = e.ID, e.Tags
	if first := strings.Index(e.ARN, "/"); first >= 0 {
		h.Path = e.ARN[first : strings.LastIndex(e.ARN, "/")+1]
	}
	if e.Boundary != nil {
		r.bound(h, r.keys[e.Boundary])
	}
	for _, group := range e.Groups {
		if r.holders["group/"+group.Name] == nil { // the export only names it
			r.readEntity(dialect.GroupEntity, group)
		}
		h.Groups = append(h.Groups, group.Name)
	}
	if e.Trust != nil {
		var why string
		h.trust, why = r.parse(e.Trust)
		r.lacks(h.name, Trust, why)
		r.Linked[h.name] = strings.HasPrefix(h.Path, "/aws-service-role/")
	}
}
