package query

import (
	"strings"

	"github.com/verdict/verdict/internal/value"
)

// Fixed holds the keys that describe a caller. They take the place of whatever a request
// says of them, also where they have no value.
type Fixed struct {
	Keys   *FixedKeys
	values []any // one for each of Keys, or nil; then those of the keys under the prefix
	extra  []string
}

// FixedKeys are the keys that all callers of one cloud have.
type FixedKeys struct {
	Prefix string // every key that starts with it is fixed too; none if it is empty

	names, lowered []string
	loweredPrefix  string
	lengths        uint64 // a bit for the length of each name, which turns most keys away
}

// NewFixedKeys returns keys of these names, each of less than 64 bytes.
func NewFixedKeys(names []string, prefix string) *FixedKeys {
	k := &FixedKeys{Prefix: prefix, names: names, loweredPrefix: value.Lower(prefix)}
	for _, name := range names {
		k.lowered = append(k.lowered, value.Lower(name))
		k.lengths |= 1 << len(name)
	}
	return k
}

// Add gives the next of the keys its value, or none if text is empty.
func (f *Fixed) Add(text string) {
	if f.values == nil {
		f.values = make([]any, 0, len(f.Keys.names))
	}
	if text == "" {
		f.values = append(f.values, nil)
	} else {
		f.values = append(f.values, text)
	}
}

// AddUnderPrefix adds a key that starts with the prefix, once all the others have been added.
func (f *Fixed) AddUnderPrefix(rest, text string) {
	f.extra = append(f.extra, f.Keys.Prefix+rest)
	f.values = append(f.values, text)
}

// Context returns the keys as a request would have them. One without a value is an empty list.
func (f *Fixed) Context() map[string]any {
	context := make(map[string]any, len(f.values))
	for i, name := range f.Keys.names {
		context[name] = f.values[i]
		if f.values[i] == nil {
			context[name] = []string{}
		}
	}
	for i, name := range f.extra {
		context[name] = f.values[len(f.Keys.names)+i]
	}
	return context
}

// find reports whether a key is fixed. With fold, name is in lower case. Without, a fixed
// key in another letter case is missing.
func (f *Fixed) find(name string, fold bool) (values value.List, fixed bool) {
	k := f.Keys
	if k.lengths>>len(name)&1 != 0 {
		for i, lowered := range k.lowered {
			if fold && name != lowered || !fold && !value.LowersTo(name, lowered) {
				continue
			}
			if f.values[i] != nil && (fold || name == k.names[i]) {
				values = value.ListOf(f.values[i])
			}
			return values, true
		}
	}
	if k.Prefix == "" || !strings.HasPrefix(name, k.loweredPrefix) {
		return values, false
	}
	for i, key := range f.extra {
		if value.LowersTo(key, name) {
			return value.ListOf(f.values[len(k.names)+i]), true
		}
	}
	return values, true
}
