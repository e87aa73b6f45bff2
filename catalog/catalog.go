// Package catalog knows the actions of each cloud, and those of your own services.
// The lint and diff packages use it to catch a misspelt name and to give real
// examples. It never changes a decision.
//
// The clouds' tables are embedded, and a service is unpacked when it is first
// asked for. Only those of AWS are complete; docs/catalog.md gives the sources.
package catalog

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/vocab"
)

//go:generate go run ../internal/vocab/generate ../internal/vocab/tables

// A Catalog is the clouds' services and your own. A nil or zero Catalog has the
// clouds' alone. It never changes, and is safe for concurrent use.
type Catalog struct{ handle }

// A handle lets the module's other packages look inside a catalogue, and no one else.
type handle = vocab.Handle

// A Service is the actions that share a prefix, and what they act on.
type Service struct {
	Name string `json:"name"` // the prefix, as in "s3"

	// Partial says that the lists may lack real names. A name that is not listed is
	// then reported only if it is close to one that is.
	Partial bool `json:"partial,omitempty"`

	Actions   []Action       `json:"actions"`
	Resources []ResourceType `json:"resources,omitempty"`
	Keys      []Key          `json:"keys,omitempty"`
}

// An Action is one thing that a policy can allow.
type Action struct {
	Name  string `json:"name"` // with its service, as in "s3:GetObject"
	Level Level  `json:"level,omitempty"`

	// Resources names the types of resource that the action has. It is empty if they
	// are not known, and "*" alone for an action that has no resource.
	Resources []string `json:"resources,omitempty"`

	// Keys names the condition keys that come with the action. A key of the service
	// that no action names may come with any.
	Keys []string `json:"keys,omitempty"`
}

// A Level says how much an action can do. The zero Level means that it is not known.
type Level string

// The levels.
const (
	LevelList        Level = "list"
	LevelRead        Level = "read"
	LevelWrite       Level = "write"
	LevelTagging     Level = "tagging"
	LevelPermissions Level = "permissions" // it changes who may do what
)

// A ResourceType is a kind of resource.
type ResourceType struct {
	Name string `json:"name"`

	// Forms are the shapes of its names, as in "docs/${Folder}/${Path+}". ${Name}
	// stands for any text without "/" or ":", ${Name+} for any that is not empty,
	// and * for any at all.
	Forms []string `json:"forms"`
}

// A Key is a condition key.
type Key struct {
	Name string  `json:"name"` // it may have placeholders, as in "docs:tag/${Name+}"
	Type KeyType `json:"type,omitempty"`
	Many bool    `json:"many,omitempty"` // it holds a list of values
}

// A KeyType says what a key holds. The zero KeyType means that it is not known.
type KeyType string

// The types of key.
const (
	TypeText    KeyType = "text"
	TypeARN     KeyType = "arn"
	TypeNumber  KeyType = "number"
	TypeDate    KeyType = "date"
	TypeBoolean KeyType = "boolean"
	TypeAddress KeyType = "address"
)

func (c *Catalog) words() *vocab.Catalog { return vocab.Open(c) }

// Services returns the names of the services that a policy of dialect d can name,
// sorted. Your own services are in every dialect.
func (c *Catalog) Services(d verdict.Dialect) []string { return c.words().Services(string(d)) }

// Service returns a copy of the service of that name, in any letter case. Its
// actions are sorted.
func (c *Catalog) Service(d verdict.Dialect, name string) (Service, bool) {
	s := c.words().Service(string(d), name)
	if s == nil {
		return Service{}, false
	}
	service := Service{Name: s.Name, Partial: s.Coverage != vocab.Complete}
	for _, a := range s.Actions {
		service.Actions = append(service.Actions, Action{a.Name, Level(a.Level), slices.Clone(a.Resources), slices.Clone(a.Keys)})
	}
	for _, t := range s.Resources {
		service.Resources = append(service.Resources, ResourceType{t.Name, slices.Clone(t.Forms)})
	}
	for _, k := range s.Keys {
		service.Keys = append(service.Keys, Key{k.Name, KeyType(k.Type), k.Many})
	}
	return service, true
}

// Actions returns the names of the actions that pattern matches when it stands in
// a policy of dialect d, sorted. The pattern "*" gives them all.
func (c *Catalog) Actions(d verdict.Dialect, pattern string) []string {
	var names []string
	for _, a := range c.words().Matching(string(d), pattern) {
		names = append(names, a.Name)
	}
	slices.Sort(names)
	return names
}
