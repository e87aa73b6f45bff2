package lint

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/words"
)

// keyRules look condition keys up in the catalogue.
var keyRules = []definition{
	{
		code: "unknown-key", find: eachKey(unknownKey),
		summary: "A condition key is misspelt, or does not exist.",
		text: "For the global keys of AWS, those of S3 and those of your own catalogue, any key that is not " +
			"listed is reported. Elsewhere only a near miss is.",
		example: example{aws, `"Condition": {"Bool": {"aws:SecureTransprt": "true"}}`, "sprt", "sport"},
	},
	{
		code: "unknown-variable", find: eachStatement(unknownVariables), clouds: only(aws),
		summary: "A variable names a key that is misspelt, or does not exist.",
		example: example{aws, `"Resource": "arn:aws:s3:::home/${aws:usrname}/*"`, "usr", "user"},
	},
	{
		code: "foreign-key", find: eachKey(foreignKey),
		summary: "A condition key is another cloud's.",
		text:    "The message gives this cloud's name for it, if there is one.",
		example: example{alibaba, `"Condition": {"IpAddress": {"aws:SourceIp": "192.0.2.0/24"}}`, "aws", "acs"},
	},
	{
		code: "key-case", find: eachKey(keyCase), clouds: func(d *dialect.Dialect) bool { return !d.FoldKeys },
		summary: "A well-known key is in another letter case, where case matters.",
		example: example{alibaba, `"Condition": {"IpAddress": {"acs:SourceIP": "192.0.2.0/24"}}`, "IP", "Ip"},
	},
	{
		code: "key-type", find: eachKey(keyType),
		summary: "A well-known key stands under an operator of another type.",
		example: example{alibaba, `"Condition": {"StringEquals": {"acs:SourceIp": "192.0.2.0/24"}}`,
			"StringEquals", "IpAddress"},
	},
	{
		code: "many-valued-key", find: eachKey(manyValuedKey),
		summary: "A key that has several values stands under an operator without a qualifier.",
		text: "It is any key that a catalogue knows as a list, such as `aws:TagKeys` or `dynamodb:LeadingKeys`. " +
			"On AWS, several values make the condition unknown.",
		example: example{aws, `"Condition": {"StringEquals": {"aws:CalledVia": "athena.amazonaws.com"}}`,
			"String", "ForAnyValue:String"},
	},
	{
		code: "key-not-sent", find: eachKey(keyNotSent),
		summary: "An action never comes with the key that its statement tests.",
		text:    "For that action, the condition always gives the same answer. `IfExists` and `Null` pass.",
		example: example{alibaba, `"Action": ["oss:ListObjects", "oss:GetBucketInfo"],
				"Condition": {"StringLike": {"oss:Prefix": "sales/*"}}`,
			`, "oss:GetBucketInfo"`, ""},
	},
}

// A knownKey is what a catalogue has for a key. Key is nil if it has nothing.
type knownKey struct {
	*vocab.Key
	service *vocab.Service // nil for a global key
}

// isTyped leaves out the keys of AWS's services, whose listed types are often at odds
// with what its own policies do with them.
func (p *policy) isTyped(k knownKey) bool {
	return k.Key != nil && (k.service == nil || k.service.Own || p.cloud != aws)
}

// knownKey finds key in any letter case.
func (p *policy) knownKey(key string) knownKey {
	known, ok := p.keys[key]
	if !ok {
		known = p.lookUpKey(key)
		p.keys[key] = known
	}
	return known
}

func (p *policy) lookUpKey(key string) knownKey {
	for _, s := range p.catalog.Own() {
		if k := s.Key(key); k != nil {
			return knownKey{k, s}
		}
	}
	if k := vocab.Global(p.Dialect.Name).Key(key); k != nil {
		return knownKey{Key: k}
	}
	if s := p.serviceOfKey(key); s != nil {
		return knownKey{s.Key(key), s}
	}
	return knownKey{}
}

func (p *policy) serviceOfKey(key string) *vocab.Service {
	if prefix, _, ok := strings.Cut(key, ":"); ok {
		return p.catalog.Service(p.Dialect.Name, prefix)
	}
	return nil
}

func (p *policy) isGlobalKey(key string) bool {
	return value.HasPrefixFold(key, p.Dialect.KeyPrefix+":")
}

func unknownKey(p *policy, s *statement, c *condition) string {
	if p.knownKey(c.Key.Name).Key != nil || p.isGlobalKey(c.Key.Name) && p.hasRule("undocumented-key") {
		return ""
	}
	if advice := p.adviseOnKey(s, c.Key.Name); advice != "" {
		return "is not a condition key, so no request has it; " + advice
	}
	return ""
}

// adviseOnKey returns what to do about a key that no catalogue has, or "" if it may
// be real all the same.
func (p *policy) adviseOnKey(s *statement, key string) string {
	if spaceInKey(p, key) != "" || strings.Contains(key, "${") || fullWidthColonInHead(p, key) != "" ||
		p.cloudOfKey(key) != nil {
		return ""
	}
	prefix, _, hasPrefix := strings.Cut(value.Lower(key), ":")
	global, service := vocab.Global(p.Dialect.Name), p.serviceOfKey(key)
	if !p.afford(8*len(global.Keys)) || service != nil && !p.afford(16*len(service.Keys)) {
		return ""
	}
	switch {
	case prefix == p.Dialect.KeyPrefix:
		sure := p.cloud == aws && !s.own
		nearest := cmp.Or(nearestKey(global, key, 2), p.localKey(key))
		return cmp.Or(didYouMean(nearest), when(sure, "look it up among the global keys of AWS"))
	case service != nil && service.Own:
		sure := service.Coverage == vocab.Complete && len(service.Keys) > 0
		return cmp.Or(didYouMean(nearestKey(service, key, 2)),
			when(sure, "look it up in the catalogue of "+service.Name))
	case s.own:
		return ""
	case service != nil && service.Coverage != vocab.Sparse:
		sure := service.Coverage == vocab.Complete && p.isWellDescribed(service)
		nearest := cmp.Or(nearestKey(service, key, 2), when(p.isStorage(service), p.localKey(key)))
		return cmp.Or(didYouMean(nearest), when(sure, "look it up among the keys of "+service.Name))
	case !hasPrefix:
		return didYouMean(nearestKey(global, p.Dialect.KeyPrefix+":"+key, 0))
	}
	return didYouMean(nearestKey(global, key, 1)) // a slip in the prefix
}

// nearestKey returns the key of s that is within limit of key, or "". It keeps the
// name of a tag.
func nearestKey(s *vocab.Service, key string, limit int) (nearest string) {
	_, name, _ := strings.Cut(key, ":")
	limit = min(limit, max(1, len(name)/4))
	for _, k := range s.Keys {
		listed, _, hasTag := strings.Cut(k.Name, "${")
		head, tag := key, ""
		if hasTag {
			if at := strings.IndexAny(name, "/:"); at >= 0 {
				head, tag = key[:len(key)-len(name)+at+1], name[at+1:]
			}
			tag = cmp.Or(tag, "NAME")
		}
		if d := vocab.Distance(separators.Replace(head), separators.Replace(listed), limit); d <= limit {
			nearest, limit = listed+tag, d-1
		}
	}
	return nearest
}

var variableKey = lazily(`\$\{ *([^{}$,'*? ][^{}$,']*?) *[,}]`)

func unknownVariables(p *policy, s *statement, r *report) {
	if p.Written.Version == awsWithoutVariables {
		return
	}
	check := func(entries []*jsontree.Node) {
		r.atEntries(p, inspect.Element{Entries: entries}, func(p *policy, text string) string {
			if !strings.Contains(text, "${") || templateVariable().MatchString(text) {
				return ""
			}
			for _, m := range variableKey().FindAllStringSubmatch(text, -1) {
				if p.knownKey(m[1]).Key != nil {
					continue
				}
				isBare := !s.own && !strings.Contains(m[1], ":")
				advice := cmp.Or(p.adviseOnKey(s, m[1]),
					when(isBare, "write the real value, if a template was to fill it in"))
				if advice != "" {
					return "has the variable " + words.Quote(m[1]) + ", which no request has; " + advice
				}
			}
			return ""
		})
	}
	check(s.Resource.Entries)
	for _, c := range s.Conditions {
		check(c.Values)
	}
}

func keyCase(p *policy, _ *statement, c *condition) string {
	known := p.knownKey(c.Key.Name)
	if known.Key == nil {
		return ""
	}
	head, _, _ := strings.Cut(known.Name, "${")
	if strings.HasPrefix(c.Key.Name, head) || len(c.Key.Name) < len(head) || strings.Contains(head, "*") {
		return ""
	}
	return "is not the key that requests have, because letter case matters; write " +
		words.Quote(head+c.Key.Name[len(head):])
}

// keyTypes names each type of key, an operator for it, and the types that compare it well.
var keyTypes = map[string]struct {
	name, base string
	fits       []rule.Type
}{
	"text":    {"text", "StringEquals", []rule.Type{rule.Text, rule.ARN, rule.Binary}},
	"arn":     {"an ARN", "StringLike", []rule.Type{rule.Text, rule.ARN}},
	"number":  {"a number", "NumericLessThan", []rule.Type{rule.Number, rule.Text}},
	"date":    {"a date", "DateLessThan", []rule.Type{rule.Date}},
	"boolean": {"a Boolean", "Bool", []rule.Type{rule.Bool}},
	"address": {"an address", "IpAddress", []rule.Type{rule.Address}},
}

func keyType(p *policy, _ *statement, c *condition) string {
	known := p.knownKey(c.Key.Name)
	if !p.isTyped(known) || known.Type == "" || c.Op.Type == rule.Presence {
		return ""
	}
	typ := keyTypes[known.Type]
	// AWS's own policies compare Booleans as text, and it documents both kinds of operator for the epoch.
	isUsual := p.cloud == aws &&
		(typ.base == "Bool" && c.Op.Type == rule.Text || c.Rule.Key.Name == "aws:epochtime" && c.Op.Type == rule.Number)
	if isUsual || slices.Contains(typ.fits, c.Op.Type) {
		return ""
	}
	if typ.base == "IpAddress" && c.Op.Negated {
		typ.base = "NotIpAddress"
	}
	return fmt.Sprintf("holds %s, which %s does not compare as such; use an operator like %s",
		typ.name, c.Op.Name, p.Dialect.OperatorName(typ.base, dialect.Unqualified, false))
}

func manyValuedKey(p *policy, _ *statement, c *condition) string {
	known := p.knownKey(c.Key.Name)
	if known.Key == nil || !known.Many || c.Op.Qualifier != dialect.Unqualified || c.Op.Type == rule.Presence {
		return ""
	}
	prefix := func(q dialect.Qualifier) string {
		return strings.TrimSuffix(p.Dialect.OperatorName(c.Op.Camel, q, c.Op.IfExists), c.Op.Name)
	}
	return fmt.Sprintf("may have several values, which %s cannot judge; put %q or %q before the operator",
		c.Op.Name, prefix(dialect.ForAnyValue), prefix(dialect.ForAllValues))
}

// keyNotSent passes over a condition that provides for a missing key.
func keyNotSent(p *policy, s *statement, c *condition) string {
	known := p.knownKey(c.Key.Name)
	service := known.service
	if known.Key == nil || service == nil || !p.isWellDescribed(service) || s.Action.Not {
		return ""
	}
	if c.Op.IfExists || c.Op.Type == rule.Presence || c.Op.Qualifier == dialect.ForAllValues {
		return ""
	}
	if !p.afford(8*len(service.Actions) + 16*len(s.actions)) {
		return ""
	}
	sends := func(a *vocab.Action) bool { return slices.Contains(a.Keys, known.Name) }
	if !slices.ContainsFunc(service.Actions, func(a vocab.Action) bool { return sends(&a) }) {
		return "" // it may come with any
	}
	var silent []string
	for i, a := range s.actions {
		isSilent := a.matches != nil && p.afford(len(a.matches)) && !slices.ContainsFunc(a.matches, sends)
		if isSilent && (a.service == service || !service.Own) {
			silent = append(silent, s.Action.Entries[i].Text)
		}
	}
	if silent == nil || !service.Own && !p.isStorage(service) && len(silent) < len(s.actions) {
		return ""
	}
	effect := "never"
	if c.Rule.IfMissing {
		effect = "always"
	}
	return fmt.Sprintf("does not come with %s, so there the condition %s holds; "+
		"give such actions a statement without it", words.SomePlain(silent), effect)
}
