// Package vocab holds the words of each cloud: its services, with their actions,
// kinds of resource and condition keys. Package catalog is its public face.
//
// Everything that it returns is shared, and is never changed.
package vocab

import (
	"maps"
	"slices"

	"github.com/verdict/verdict/internal/value"
)

// A Catalog is the clouds' services and a user's own. A nil one has the clouds' alone.
type Catalog struct {
	own map[string]*Service // by name, in lower case
}

// New returns a catalogue in which each of own hides the clouds' service of its name.
func New(own []*Service) *Catalog {
	c := &Catalog{own: map[string]*Service{}}
	for _, s := range own {
		s.Own = true
		s.sort()
		c.own[value.Lower(s.Name)] = s
	}
	return c
}

// Own returns the user's services, sorted by name.
func (c *Catalog) Own() (services []*Service) {
	if c == nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(c.own)) {
		services = append(services, c.own[name])
	}
	return services
}

// Service finds a service of a dialect by its name in any letter case, or returns nil.
func (c *Catalog) Service(dialect, name string) *Service {
	name = value.Lower(name)
	if c != nil && c.own[name] != nil {
		return c.own[name]
	}
	if name == globalName {
		return nil
	}
	return tableOf(dialect).service(name)
}

// Services returns the names of a dialect's services, sorted. It unpacks none.
func (c *Catalog) Services(dialect string) []string {
	var names []string
	for _, e := range tableOf(dialect).entries {
		if e.name != globalName && (c == nil || c.own[e.name] == nil) {
			names = append(names, e.name)
		}
	}
	for _, s := range c.Own() {
		names = append(names, s.Name)
	}
	slices.Sort(names)
	return names
}

// globalName is the name, in a table, of the service that has only the global keys.
const globalName = "*"

// Global returns a service without actions that has the keys which the cloud may
// send with any request. It is never nil.
func Global(dialect string) *Service {
	if s := tableOf(dialect).service(globalName); s != nil {
		return s
	}
	return &Service{Name: globalName, Coverage: Sparse}
}

// A Service is the actions that share a prefix, and what they act on.
type Service struct {
	Name      string
	Coverage  Coverage
	Own       bool     // it is the user's
	Actions   []Action // sorted, without regard to letter case
	Resources []ResourceType
	Keys      []Key
}

// Coverage says what it means that a service lacks a name.
type Coverage string

// The coverages.
const (
	Complete Coverage = "complete" // there is no such name
	Most     Coverage = "most"     // if it is close to one that is listed, it is probably a slip
	Sparse   Coverage = "sparse"   // nothing
)

// An Action is one thing that a policy can allow.
type Action struct {
	Name  string // with its service
	Level string // empty if it is not known

	// Resources names the types that it acts on. It is empty if they are not known.
	Resources []string

	// Keys names the keys that it sends, among those that not every action does.
	Keys []string
}

// NoResource is the only type of an action that has no resource, and is asked about "*".
const NoResource = "*"

// A ResourceType is a kind of resource, and the forms of its names. See [Form].
type ResourceType struct {
	Name  string
	Forms []string
}

// A Key is a condition key. Its name may have placeholders, as a [Form] does.
type Key struct {
	Name, Type string
	Many       bool // it has a list of values
}

func (s *Service) sort() {
	slices.SortFunc(s.Actions, func(a, b Action) int { return compareFold(a.Name, b.Name) })
}

// Action finds an action by its full name in any letter case, or returns nil.
func (s *Service) Action(name string) *Action {
	i, ok := slices.BinarySearchFunc(s.Actions, name, func(a Action, name string) int { return compareFold(a.Name, name) })
	if !ok {
		return nil
	}
	return &s.Actions[i]
}

// Forms returns the forms of every type that a acts on.
func (s *Service) Forms(a *Action) (forms []string) {
	for _, t := range s.Resources {
		if slices.Contains(a.Resources, t.Name) {
			forms = append(forms, t.Forms...)
		}
	}
	return forms
}

func compareFold(a, b string) int {
	for i := range min(len(a), len(b)) {
		if x, y := value.LowerByte(a[i]), value.LowerByte(b[i]); x != y {
			return int(x) - int(y)
		}
	}
	return len(a) - len(b)
}
