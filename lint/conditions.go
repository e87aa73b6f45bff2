package lint

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// conditionRules are about operators, keys and values.
var conditionRules = []row{
	{"for-all-values-in-allow", warning, on(alibaba, jdcloud, aws), eachKey(forAllValuesInAllow),
		"ForAllValues in an allow holds when the request lacks the key."},
	{"wildcard-in-equals", warning, everyCloud, eachValue(wildcardInEquals),
		"A value has a wildcard under an operator that compares plain text."},
	{"host-bits", warning, everyCloud, eachValue(hostBits),
		"A CIDR block has host bits set, so it is wider than the address that it shows."},
	{"key-case", warning, on(alibaba, tencent), eachKeyName(keyCase),
		"A well-known key is in another letter case, where case matters."},
	{"key-type", warning, on(alibaba, tencent, jdcloud), eachKey(keyType),
		"A well-known key stands under an operator of another type."},
}

const needTheKey = `; add a "Null" condition with the value "false" on this key`

func forAllValuesInAllow(_ *policy, s *statement, c *condition) string {
	return when(allowsWithoutKey(s, c) && !limitsTagging(s, c),
		"may be left out of a request, and ForAllValues then holds, so the allow applies"+needTheKey)
}

// allowsWithoutKey reports whether c is a ForAllValues that a request can meet by
// leaving its key out.
func allowsWithoutKey(s *statement, c *condition) bool {
	return s.allows() && c.op.Qualifier == dialect.ForAllValues && !c.keyIsNeeded && !impliedByRequestTag(s, c)
}

var variables = regexp.MustCompile(`\$\{[^}]*\}`)

func wildcardInEquals(p *policy, c *condition, v *jsontree.Node) string {
	wildcards := "*"
	if p.likeKnowsQuestionMark() {
		wildcards = "*?"
	}
	// ${*} is how AWS says that a plain star is meant.
	if c.op.Type != rule.Text || c.op.Like || !strings.ContainsAny(variables.ReplaceAllString(v.Text, ""), wildcards) {
		return ""
	}
	like := "StringLike"
	if c.op.Negated {
		like = "StringNotLike"
	}
	return fmt.Sprintf("is plain text under %s, wildcards and all; use %s for a pattern", c.op.Name, p.operator(like, c.op.Qualifier, c.op.IfExists))
}

// operator returns the dialect's name for an operator.
func (p *policy) operator(base string, q dialect.Qualifier, ifExists bool) string {
	return operatorNames[operatorParts{p.dialect, base, q, ifExists}]
}

type operatorParts struct {
	dialect   *dialect.Dialect
	base      string
	qualifier dialect.Qualifier
	ifExists  bool
}

var operatorNames = func() map[operatorParts]string {
	names := map[operatorParts]string{}
	for _, d := range dialect.All() {
		for _, op := range d.Operators() {
			names[operatorParts{d, op.Camel, op.Qualifier, op.IfExists}] = op.Name
		}
	}
	return names
}()

func hostBits(_ *policy, c *condition, v *jsontree.Node) string {
	if c.op.Type != rule.Address {
		return ""
	}
	block, err := netip.ParsePrefix(v.Text)
	if err != nil || block == block.Masked() {
		return ""
	}
	return fmt.Sprintf("has host bits set, and covers all of %s; write that, or %s for the one address", block.Masked(), block.Addr())
}

// A knownKey is a condition key that the cloud supplies.
type knownKey struct {
	name string // one that ends in a slash is followed by the name of a tag
	typ  rule.Type
}

// knownKey finds key in any letter case, and spells it as the cloud does.
func (c *cloud) knownKey(key string) (knownKey, bool) {
	head, tag, hasTag := strings.Cut(key, "/")
	if hasTag {
		head += "/"
	}
	for _, known := range c.keys {
		if value.EqualFold(known.name, head) {
			return knownKey{known.name + tag, known.typ}, true
		}
	}
	return knownKey{}, false
}

func keyCase(p *policy, key string) string {
	if known, ok := p.knownKey(key); ok && known.name != key {
		return "is not the key that the cloud supplies, because letter case matters; write " + words.Quote(known.name)
	}
	return ""
}

// keyTypes names each type of key, and an operator for it.
var keyTypes = map[rule.Type]struct{ name, base string }{
	rule.Text:    {"text", "StringEquals"},
	rule.Date:    {"a date", "DateLessThan"},
	rule.Bool:    {"a Boolean", "Bool"},
	rule.Address: {"an address", "IpAddress"},
}

func keyType(p *policy, _ *statement, c *condition) string {
	known, ok := p.knownKey(c.key.Name)
	if !ok || c.op.Type == known.typ || c.op.Type == rule.Presence {
		return ""
	}
	typ := keyTypes[known.typ]
	return fmt.Sprintf("holds %s, which %s does not compare as such; use an operator like %s",
		typ.name, c.op.Name, p.operator(typ.base, dialect.Unqualified, false))
}
