package plandiff

import (
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// A search finds the signs in one side of a resource.
type search struct {
	resourceType string
	words        wordings
	judged       map[string]bool // the keys of what other rules judge
	found        map[string]mark
}

// A place is where a search has come to.
type place struct {
	attribute, name string // the first step and the last
	path            string // without the numbers of items, which may change places
	key             string // with them, as in [iac.Policy.Key]
	inOtherPolicy   bool   // of scaling, backups or the like
}

func (c *comparer) marks(r resource, in *iac.Instance) map[string]mark {
	s := search{resourceType: r.Type, words: c.words, judged: map[string]bool{}, found: map[string]mark{}}
	if in == nil {
		return s.found
	}
	for _, name := range r.judgedAttributes() {
		s.judged[name] = true
	}
	for _, p := range in.Policies {
		s.judged[p.Key] = true
	}
	isOtherPolicy := namesOtherPolicy(typeWords(r.Type)) || r.isOneOf(ordinaryTypes)
	for _, name := range in.Attributes() {
		at := place{attribute: name, name: name, path: name, key: name, inOtherPolicy: isOtherPolicy}
		v, after := r.attribute(name)
		if in == r.after {
			v = after
		}
		if in == r.after && r.before != nil && r.mayBeDynamic(name) {
			v = in.Attribute(name)
		}
		if r.mayHidePolicy(name, in) {
			s.add(policySign, at, in.Attribute(name), located.Value{})
			continue
		}
		marked := len(s.found)
		s.visit(at, v, located.Value{})
		if len(s.found) == marked && !v.Known() && !s.skips(at) && r.refersToAccess(name) {
			s.add(referenceSign, at, v, located.Value{})
		}
	}
	return s.found
}

func namesOtherPolicy(words wording) bool {
	return words.has(policySign.words) && !words.without(harmless).has(policySign.words)
}

func (r resource) judgedAttributes() []string {
	names := append(iac.PolicyAttributes(r.Type), "id", "arn", boundaries[r.Type].attribute)
	if a, ok := attachments[r.Type]; ok {
		names = append(names, a.policy.attribute, a.custom)
		names = append(names, a.holders...)
	}
	if r.isPolicy() || r.isOneOf(understood) {
		names = append(names, "policy_name", "policy_id", "policy_type", "role_id", "PolicyName", "ManagedPolicyName", "RoleName")
		names = append(names, iac.Targets(r.Type)...)
	}
	if r.isPolicy() && r.isOfTemplate() {
		names = append(names, "Roles", "Users") // a change to these is a move
	}
	return names
}

// mayHidePolicy reports an attribute that may bring in a policy which is not shown.
func (r resource) mayHidePolicy(name string, in *iac.Instance) bool {
	qualified := r.Type + "." + name
	if matchesAny(selectors, qualified) {
		return r.changes(name) && r.after != nil
	}
	if in != r.after || in.Attribute(name).Kind != located.Unknown {
		return false
	}
	if r.Unset(name) {
		// It may be dynamic. A new role needs no such care, since its trust policy is a gain already.
		return r.kind() == Changed && name == "inline_policy"
	}
	return matchesAny(carriers, qualified) && !slices.Contains(iac.PolicyAttributes(r.Type), name)
}

// mayBeDynamic reports blocks that an update leaves unknown. The configuration in a plan
// omits dynamic blocks, so it cannot show that they are the provider's.
func (r resource) mayBeDynamic(name string) bool {
	if !slices.Contains(r.Actions, "update") || r.after.Attribute(name).Kind != located.Unknown {
		return false
	}
	was := r.before.Attribute(name)
	return was.Kind == located.List && (len(was.Items) == 0 || was.Items[0].Kind == located.Object)
}

func (r resource) refersToAccess(attribute string) bool {
	return accessReference.MatchString(strings.Join(r.References(attribute), "."))
}

func (s *search) skips(at place) bool { return s.judged[at.key] || s.words.of(at.name).has(freeText) }

// visit searches v, which stands in block.
func (s *search) visit(at place, v, block located.Value) {
	if isEmpty(v) || s.skips(at) {
		return
	}
	words := s.words.of(at.name)
	at.inOtherPolicy = at.inOtherPolicy || namesOtherPolicy(words)
	sign := signOf(words.without(harmless), at.inOtherPolicy)
	if sign == nil || at.name != at.attribute && isEnvironmentKey(at.name) {
		sign = s.signOfValue(at, v, block)
	}
	if sign != nil && !s.holdsJudged(at.key) {
		s.add(sign, at, v, block)
		return
	}
	for i, item := range v.Items {
		inner := at
		if v.Kind == located.List {
			inner.key += "[" + strconv.Itoa(i) + "]"
			s.visit(inner, item, block)
		} else {
			inner.name, inner.path, inner.key = item.Name, at.path+"."+item.Name, at.key+"."+item.Name
			s.visit(inner, item, v)
		}
	}
	if v.Kind != located.String {
		return
	}
	for _, valueSign := range valueSigns {
		for _, text := range valueSign.pattern.FindAllString(v.Text, -1) {
			s.add(valueSign.sign, at, located.NewString(v.At, text), located.Value{})
		}
	}
}

// signOfValue is for a value whose own name says too little.
func (s *search) signOfValue(at place, v, block located.Value) *attributeSign {
	name := strings.ToLower(at.name)
	isEffect := name == "effect" && isOneOf(v, []string{"allow", "deny"})
	if isEffect || v.Kind == located.String && located.MentionsStatement(v.Text) {
		return policySign
	}
	// A setting may have its name beside it: {name = "IamInstanceProfile", value = "admin"}.
	for _, member := range block.Items {
		isName := name == "value" && slices.Contains(settingNames, strings.ToLower(member.Name))
		if isName && !isEnvironmentKey(member.Text) && s.words.of(member.Text).without(harmless).has(roleSign.words) {
			return roleSign
		}
	}
	return nil
}

var settingNames = []string{"name", "key", "optionname"}

func isEnvironmentKey(name string) bool { return name == strings.ToUpper(name) }

func signOf(words wording, inOtherPolicy bool) *attributeSign {
	if words.has(publicSign.words) && words.has(negations) {
		return guardSign
	}
	for _, sign := range attributeSigns {
		if words.has(sign.words) && (sign != policySign || !inOtherPolicy || words.has(ofAccess)) {
			return sign
		}
	}
	return nil
}

// holdsJudged reports whether a policy that is compared lies below key. What stands
// beside that policy is then searched.
func (s *search) holdsJudged(key string) bool {
	for judged := range s.judged {
		if strings.HasPrefix(judged, key+".") || strings.HasPrefix(judged, key+"[") {
			return true
		}
	}
	return false
}

func (s *search) add(sign *attributeSign, at place, v, block located.Value) {
	if matchesAny(ordinaryAttributes, s.resourceType+"."+at.name) {
		return
	}
	id := at.path + " " + sign.what
	m := s.found[id]
	m.sign, m.attribute, m.name, m.values = sign, at.attribute, at.name, append(m.values, v)
	if m.isGrant() {
		m.blocks = append(m.blocks, block)
	}
	s.found[id] = m
}
