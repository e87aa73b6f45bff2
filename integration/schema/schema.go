// Package schema makes a JSON Schema for each dialect from the tables that
// the parser reads. The results are kept in schema/; to renew them, run
//
//	go test ./integration/schema -update
//
// A schema knows the shape of a policy in its canonical spelling, which is what an
// editor should offer. It does not read values: only the parser refuses a bad date.
package schema

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/vocab"
)

// A schema is the part of draft 7, which editors know best, that is needed here.
type schema struct {
	Draft       string `json:"$schema,omitempty"`
	Ref         string `json:"$ref,omitempty"`
	Title       string `json:"title,omitempty"`
	Description string `json:"description,omitempty"`

	Type          []string          `json:"type,omitempty"`
	Enum          []json.RawMessage `json:"enum,omitempty"`
	MinLength     int               `json:"minLength,omitempty"`
	MinItems      int               `json:"minItems,omitempty"`
	MaxItems      *int              `json:"maxItems,omitempty"`
	MinProperties int               `json:"minProperties,omitempty"`
	Required      []string          `json:"required,omitempty"`

	Items         *schema            `json:"items,omitempty"`
	Properties    map[string]*schema `json:"properties,omitempty"`
	PropertyNames *schema            `json:"propertyNames,omitempty"`
	Others        json.Marshaler     `json:"additionalProperties,omitempty"` // false, or an [others]

	AllOf       []*schema          `json:"allOf,omitempty"`
	AnyOf       []*schema          `json:"anyOf,omitempty"`
	Not         *schema            `json:"not,omitempty"`
	Definitions map[string]*schema `json:"definitions,omitempty"`
}

// others is the schema of the members that an object does not list.
type others struct{ value *schema }

func (o others) MarshalJSON() ([]byte, error) { return json.Marshal(o.value) }

// Generate returns the schema of d's policies, as the text of a file.
func Generate(d *dialect.Dialect) ([]byte, error) {
	root := members(d, d.PolicyMembers, dialect.Version, dialect.Statements)
	root.Draft, root.Title = "http://json-schema.org/draft-07/schema#", d.Title+" policy"
	root.Description = "Generated from verdict's tables by integration/schema. It knows the spelling that verdict fmt writes."
	least := leastUnless(d.EmptyConditions)
	root.Definitions = map[string]*schema{
		"statement": statement(d),
		"principal": principal(d),
		"condition": condition(d),
		"names":     oneOrList(&schema{Type: []string{"string"}, MinLength: 1}, 1),
		"keys":      keys(d, "values"),
		"booleans":  keys(d, "truths"),
		"values":    oneOrList(&schema{Type: []string{"string", "number", "boolean"}}, least),
		"truths":    oneOrList(offering([]string{"true", "false"}, &schema{Type: []string{"string", "boolean"}}), least),
		"actions":   oneOrList(ref("action"), 1),
		"action":    offering(commonActions(d), &schema{Type: []string{"string"}, MinLength: 1}),
	}
	text, err := json.MarshalIndent(root, "", "  ")
	return append(text, '\n'), err
}

var descriptions = map[dialect.Member]string{
	dialect.Version:      "The version of the policy language, which also tells the cloud.",
	dialect.ID:           "A name for the policy. It has no effect.",
	dialect.Statements:   "A matching deny wins; else a matching allow allows; else the request is denied.",
	dialect.Sid:          "A name for the statement. It has no effect.",
	dialect.Effect:       "What happens to a request that matches.",
	dialect.Principal:    "The callers that this is about. A policy that is attached to its callers has none.",
	dialect.NotPrincipal: "The callers that a deny spares.",
	dialect.Action:       "Actions, as service:Name. * matches any run of characters.",
	dialect.NotAction:    "The statement matches every action but these.",
	dialect.Resource:     "Resources. * matches any run of characters.",
	dialect.NotResource:  "The statement matches every resource but these.",
	dialect.Conditions:   "{operator: {key: values}}. Operators and keys are ANDed, and the values of a key ORed.",
}

func members(d *dialect.Dialect, known []dialect.Member, required ...dialect.Member) *schema {
	s := closedObject()
	s.Required = d.SpellAll(required...)
	for _, member := range known {
		// Draft 7 ignores what stands beside a reference.
		s.Properties[d.Spell(member)] = &schema{Description: descriptions[member], AllOf: []*schema{valueOf(d, member)}}
	}
	return s
}

func valueOf(d *dialect.Dialect, member dialect.Member) *schema {
	switch member {
	case dialect.Version:
		versions := enum(d.Versions...)
		for i := 0; d.NumberVersion && i < len(d.Versions); i++ {
			versions.Enum = append(versions.Enum, json.RawMessage(d.Versions[i]))
		}
		return versions
	case dialect.Statements:
		return oneOrList(ref("statement"), 1)
	case dialect.Effect:
		return enum(d.SpellAll(dialect.Allow, dialect.Deny)...)
	case dialect.Principal, dialect.NotPrincipal:
		return ref("principal")
	case dialect.Action, dialect.NotAction:
		return ref("actions")
	case dialect.Resource, dialect.NotResource:
		return ref("names")
	case dialect.Conditions:
		return ref("condition")
	}
	return &schema{Type: []string{"string"}}
}

func statement(d *dialect.Dialect) *schema {
	s := members(d, d.StatementMembers, dialect.Effect)
	has := func(m dialect.Member) bool { return slices.Contains(d.StatementMembers, m) }
	needOneOf := func(members ...dialect.Member) {
		need := new(schema)
		for _, m := range members {
			if has(m) {
				need.AnyOf = append(need.AnyOf, &schema{Required: d.SpellAll(m)})
			}
		}
		s.AllOf = append(s.AllOf, need)
	}
	needOneOf(dialect.Action, dialect.NotAction)
	switch {
	case d.ResourceRequired:
		needOneOf(dialect.Resource, dialect.NotResource)
	case !slices.Contains(d.PolicyMembers, dialect.Principal): // or the policy's principal may excuse it
		needOneOf(dialect.Resource, dialect.NotResource, dialect.Principal, dialect.NotPrincipal)
	}
	for _, m := range []dialect.Member{dialect.Action, dialect.Resource, dialect.Principal} {
		if has("Not" + m) {
			s.AllOf = append(s.AllOf, &schema{Not: &schema{Required: d.SpellAll(m, "Not"+m)}})
		}
	}
	return s
}

func principal(d *dialect.Dialect) *schema {
	keyed := closedObject()
	keyed.MinProperties = 1
	for _, key := range d.PrincipalKeys {
		keyed.Properties[key] = ref("names")
	}
	bare := enum("*")
	if d.BareNames {
		bare = &schema{Type: []string{"string"}, MinLength: 1}
	}
	if d.BareList {
		bare = oneOrList(bare, leastUnless(d.EmptyPrincipalList))
	}
	return &schema{AnyOf: []*schema{keyed, bare}}
}

func condition(d *dialect.Dialect) *schema {
	operators := closedObject()
	for _, op := range d.Operators() {
		operators.Properties[op.Name] = ref("keys")
		if op.Type == rule.Bool || op.Type == rule.Presence {
			operators.Properties[op.Name] = ref("booleans")
		}
	}
	if d.EmptyConditionList {
		return &schema{AnyOf: []*schema{operators, {Type: []string{"array"}, MaxItems: new(int)}}}
	}
	return operators
}

// keys lists the common keys so that an editor offers them, and takes any other too.
func keys(d *dialect.Dialect, values string) *schema {
	s := &schema{
		Type:          []string{"object"},
		MinProperties: leastUnless(d.EmptyConditions),
		PropertyNames: &schema{MinLength: 1},
		Properties:    map[string]*schema{},
		Others:        others{ref(values)},
	}
	for _, key := range commonKeys(d) {
		s.Properties[key] = ref(values)
	}
	return s
}

// offering has an editor offer some texts, and accepts whatever s does.
func offering(texts []string, s *schema) *schema { return &schema{AnyOf: []*schema{enum(texts...), s}} }

// commonServices returns those of storage, identities and sessions, and those of more
// that the cloud has.
func commonServices(d *dialect.Dialect, more ...string) (services []*vocab.Service) {
	for _, name := range append(more, d.Storage.Service, d.Identities.Service, "sts") {
		if s := new(vocab.Catalog).Service(d.Name, name); s != nil {
			services = append(services, s)
		}
	}
	return services
}

// commonActions adds those for keys and machines. All of AWS's would be over 20,000.
func commonActions(d *dialect.Dialect) []string {
	names := []string{"*"}
	for _, s := range commonServices(d, "kms", "ec2", "ecs", "cvm", "vm") {
		names = append(names, s.Name+":*")
		for _, a := range s.Actions {
			names = append(names, a.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// commonKeys adds those that any request may have.
// One that ends in a slash is the start of a tag's key.
func commonKeys(d *dialect.Dialect) []string {
	names := slices.Clone(d.Keys[:])
	for _, s := range append(commonServices(d), vocab.Global(d.Name)) {
		for _, key := range s.Keys {
			names = append(names, key.Name)
		}
	}
	// Forms with a placeholder are no names, and each identity provider's own are not common.
	return slices.DeleteFunc(names, func(name string) bool { return name == "" || strings.ContainsAny(name, "*${<.") })
}

// leastUnless returns the least number of items in a list.
func leastUnless(mayBeEmpty bool) int {
	if mayBeEmpty {
		return 0
	}
	return 1
}

func closedObject() *schema {
	return &schema{Type: []string{"object"}, Properties: map[string]*schema{}, Others: json.RawMessage("false")}
}

func oneOrList(item *schema, least int) *schema {
	return &schema{AnyOf: []*schema{{Type: []string{"array"}, MinItems: least, Items: item}, item}}
}

func ref(name string) *schema { return &schema{Ref: "#/definitions/" + name} }

func enum(texts ...string) *schema {
	s := new(schema)
	for _, text := range texts {
		s.Enum = append(s.Enum, json.RawMessage(strconv.Quote(text)))
	}
	return s
}
