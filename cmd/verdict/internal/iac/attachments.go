package iac

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// An attachment is a value by which a resource names a policy that is written elsewhere.
type attachment struct {
	by         *owner
	value      located.Value // a name, or an Unknown that says what it refers to
	isBoundary bool
}

// attachments goes by the names of attributes, so that it serves every type, and
// the calls of modules that are not read.
func (o *owner) attachments() (found []attachment) {
	isCeiling := func(s slot) bool { return s.use.IsCeiling() }
	isOtherCloud := o.resourceType != "" && DialectOf(o.resourceType) == ""
	if isOtherCloud || slices.ContainsFunc(terraformTypes[o.resourceType], isCeiling) {
		return nil
	}
	for _, name := range o.names {
		isBoundary := nameHas(name, "boundar")
		if isBoundary || nameHas(name, "polic") && !isOwnName(name, o.names, o.get) {
			for _, v := range namesIn(o.get(name)) {
				found = append(found, attachment{o, v.Named(name, v.At), isBoundary})
			}
		}
	}
	// A managed policy of CloudFormation's may name its own holders.
	namesHolders := func(name string) bool { return name == "Roles" || name == "Users" || name == "Groups" }
	if slices.ContainsFunc(o.names, namesHolders) {
		found = append(found, attachment{by: o, value: (&located.Gap{What: o.address}).Value()})
	}
	return found
}

// references returns the attachments that a plan's configuration shows. Its values may
// be ARNs, which do not say whose they are.
func (c *Change) references(file string) (found []attachment) {
	for name := range c.config {
		isBoundary := nameHas(name, "boundar")
		if !isBoundary && !nameHas(name, "policy_arn") {
			continue
		}
		addresses := c.References(name)
		isDirect := slices.ContainsFunc(addresses, func(address string) bool { return nameHas(address, "aws_iam_policy.") })
		if addresses != nil && !isDirect {
			addresses = []string{anyPolicy} // a plan does not show where a variable or a local comes from
		}
		for _, address := range addresses {
			by := &owner{file: file, address: c.Address, resourceType: c.Type}
			found = append(found, attachment{by, (&located.Gap{What: address}).Value(), isBoundary})
		}
	}
	return found
}

const anyPolicy = "*"

func nameHas(name, part string) bool { return strings.Contains(strings.ToLower(name), part) }

// namesIn returns the strings, numbers and unknowns in v that are outside its documents.
func namesIn(v located.Value) (found []located.Value) {
	if v.Kind != located.List && (hasStatements(v) || v.IsStatement()) {
		return nil
	}
	if v.Kind != located.List && v.Kind != located.Object {
		return []located.Value{v}
	}
	var members []string
	for _, item := range v.Items {
		members = append(members, item.Name)
	}
	for _, item := range v.Items {
		if !isOwnName(item.Name, members, v.Get) {
			found = append(found, namesIn(item)...)
		}
	}
	return found
}

// isOwnName reports whether a member names a policy of the user's, which may have the
// name of one of the cloud's.
func isOwnName(member string, members []string, get func(string) located.Value) bool {
	if !slices.Contains([]string{"policy_name", "permission_policy_name", "PolicyName", "name"}, member) {
		return member == "Custom"
	}
	return slices.ContainsFunc(members, func(other string) bool {
		switch {
		case nameHas(other, "type"):
			return get(other).Text == "Custom" || get(other).Text == "Inline"
		case nameHas(other, "document") && !nameHas(other, "assume"), other == "statement", other == "policy":
			return !get(other).Missing() && (get(other).Kind != located.String || get(other).Text != "")
		}
		return false
	})
}

// administrator returns the cloud's AdministratorAccess as a policy that stands where
// it is attached, or nil if this attaches another. lookups has the data sources that find it.
func (a attachment) administrator(lookups map[string]bool) *Policy {
	resourceType, called := a.by.resourceType, a.value.Fill("aws") // an ARN's partition is often unknown
	dialect := cmp.Or(DialectOf(resourceType), verdict.AWS)
	isAdministrator := SystemName(dialect, called) == AdministratorAccess
	switch {
	case a.isBoundary:
		return nil
	case a.value.Kind == located.Unknown:
		steps := strings.SplitAfter(withoutKeys(a.value.Gap.What), ".")
		i := slices.Index(steps, "data.")
		isAdministrator = i >= 0 && len(steps) > i+3 && lookups[strings.Join(steps[:i+3], "")]
	case called == AdministratorAccess && DialectOf(resourceType) == verdict.AWS:
		isAdministrator = isServerless(resourceType) // the others take an ARN
	case called == "1":
		isNumberOfPolicy := strings.HasSuffix(a.value.Name, "policy_id") && !nameHas(resourceType, "organization")
		isAdministrator = isAdministrator && isNumberOfPolicy
	}
	if !isAdministrator {
		return nil
	}
	at := a.value.At
	return &Policy{
		Address: a.by.address + ", which attaches " + AdministratorAccess, Dialect: dialect, Use: Identity,
		file: a.by.file, entry: cmp.Or(a.by.entry, at), at: at, kind: Identity.kind(),
		document: located.NewString(at, allowsEverything(dialect)),
	}
}

// settleAttachments adds the administrators' policies that are attached, and marks the
// policies that serve only as boundaries.
func settleAttachments(reviews []*review) {
	lookups, boundaries, granted := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, r := range reviews {
		for _, address := range r.lookups {
			lookups[withoutKeys(address)+"."] = true
		}
	}
	for _, r := range reviews {
		placed := map[located.Place]bool{}
		for _, a := range r.attachments {
			if p := a.administrator(lookups); p != nil && !placed[p.at] {
				r.added, placed[p.at] = append(r.added, p), true
			}
			for gap := range a.value.Gaps() {
				address := strings.TrimSuffix(strings.TrimSuffix(gap.What, ".arn"), ".PolicyArn")
				if a.isBoundary {
					boundaries[address] = true
				} else {
					granted[withoutKeys(strings.TrimSuffix(address, ".id"))] = true
				}
			}
		}
	}
	for _, r := range reviews {
		r.isBoundary = func(p *Policy) bool {
			return boundaries[p.Address] && !granted[withoutKeys(p.Address)] && !granted[anyPolicy]
		}
	}
}
