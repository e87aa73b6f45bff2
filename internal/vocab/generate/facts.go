package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/vocab"
)

var braces = regexp.MustCompile(`\{([^{}]*)\}`)

// expand splits a list at spaces, and multiplies braces out as a shell does.
func expand(list string) (names []string) {
	for _, word := range strings.Fields(list) {
		at := braces.FindStringSubmatchIndex(word)
		if at == nil {
			names = append(names, word)
			continue
		}
		for choice := range strings.SplitSeq(word[at[2]:at[3]], ",") {
			names = append(names, expand(word[:at[0]]+choice+word[at[1]:])...)
		}
	}
	return names
}

func indexOf(s *vocab.Service, name string) int {
	full := s.Name + ":" + name
	return slices.IndexFunc(s.Actions, func(a vocab.Action) bool { return strings.EqualFold(a.Name, full) })
}

// add gives s those of the actions that it lacks, which act on the given types.
func add(s *vocab.Service, names []string, types ...string) {
	for _, name := range names {
		if indexOf(s, name) < 0 {
			s.Actions = append(s.Actions, vocab.Action{Name: s.Name + ":" + name, Resources: types})
		}
	}
}

// sends gives s a key that only the listed actions send.
func sends(s *vocab.Service, key vocab.Key, actions string) {
	s.Keys = append(s.Keys, key)
	for _, name := range expand(actions) {
		i := indexOf(s, name)
		if i < 0 {
			panic(fmt.Sprintf("the key %s names %s, which is not an action of %s", key.Name, name, s.Name))
		}
		s.Actions[i].Keys = append(s.Actions[i].Keys, key.Name)
	}
}

// keys returns the listed keys, all of one type. A name that ends in "/" is
// followed by that of a tag.
func keys(typ, list string) (keys []vocab.Key) {
	for _, name := range expand(list) {
		if strings.HasSuffix(name, "/") {
			name += "${TagKey+}"
		}
		keys = append(keys, vocab.Key{Name: name, Type: typ})
	}
	return keys
}

func textKey(name string) vocab.Key { return vocab.Key{Name: name, Type: "text"} }

func resource(name string, forms ...string) vocab.ResourceType {
	return vocab.ResourceType{Name: name, Forms: forms}
}
