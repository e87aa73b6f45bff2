package storage

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict/internal/vocab"
)

func TestEveryListedActionIsInTheCatalogue(t *testing.T) {
	for _, s := range All() {
		actions := append([]string{s.ListBuckets}, s.Listings...)
		for action, parameters := range s.parameters.byAction {
			actions = append(actions, action)
			for _, p := range parameters {
				actions = append(actions, strings.Fields(p.adds)...)
			}
		}
		for _, c := range Calls(string(s.Dialect)) {
			actions = append(actions, CallActions(string(s.Dialect), c.Name)...)
		}
		for _, name := range actions {
			if a := new(vocab.Catalog).Service(string(s.Dialect), s.Service).Action(name); assert.NotNil(t, a, name) {
				assert.Equal(t, a.Name, name)
			}
		}
	}
}

func TestTheActionsForVersionsAreThoseOfTheCatalogue(t *testing.T) {
	for _, s := range []*Store{S3, OSS} {
		service := new(vocab.Catalog).Service(string(s.Dialect), s.Service)
		want := map[string]string{}
		for _, a := range service.Actions {
			other := service.Action(strings.Replace(a.Name, "Object", "ObjectVersion", 1))
			if other != nil && other.Name != a.Name && a.Name != "oss:ListObjects" {
				want[a.Name] = other.Name
			}
		}
		assert.Equal(t, want, s.versioned)
	}
}
