package review

import (
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/internal/vocab"
)

var clouds = new(catalog.Catalog)

// A Vocabulary is what the catalogue offers for completion in one dialect.
type Vocabulary struct {
	Actions []Name `json:"actions"`
	Keys    []Name `json:"keys"`
}

// A Name is an action with its level, or a condition key with its type.
type Name struct {
	Name   string `json:"name"`
	Detail string `json:"detail"`
}

// Names returns the real actions and condition keys of a dialect.
func Names(d verdict.Dialect) (Vocabulary, error) {
	v := Vocabulary{Actions: []Name{}, Keys: []Name{}}
	keys := map[string]string{}
	addKey := func(name, keyType string) {
		fixed, _, _ := strings.Cut(name, "${") // the rest is for the user to write
		keys[fixed] = keyType
	}
	for _, k := range vocab.Global(string(d)).Keys {
		addKey(k.Name, k.Type)
	}
	for _, name := range clouds.Services(d) {
		service, _ := clouds.Service(d, name)
		for _, a := range service.Actions {
			v.Actions = append(v.Actions, Name{a.Name, string(a.Level)})
		}
		for _, k := range service.Keys {
			addKey(k.Name, string(k.Type))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(keys)) {
		v.Keys = append(v.Keys, Name{name, keys[name]})
	}
	return v, nil
}
