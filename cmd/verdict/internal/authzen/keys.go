package authzen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// The condition keys that do not come from the context are named by their path
// in the body.
const (
	subjectTypeKey  = "subject.type"
	subjectIDKey    = "subject.id"
	resourceTypeKey = "resource.type"

	subjectPrefix  = "subject.properties."
	actionPrefix   = "action.properties."
	resourcePrefix = "resource.properties."
)

// A keySource is an object whose members are condition keys.
type keySource struct {
	prefix  string // empty for the context
	members []jsontree.Node
}

// walk visits each member under its key, and the members of an object under
// dotted keys below it.
func (s keySource) walk(visit func(key string, n *jsontree.Node)) {
	for i := range s.members {
		n := &s.members[i]
		key := s.prefix + n.Name
		visit(key, n)
		if n.Kind == jsontree.Object {
			keySource{key + ".", n.Items}.walk(visit)
		}
	}
}

// repeatedBytes is how much longer the keys of members are than their names,
// given the length of their prefix. One long name above many members is short
// in JSON and huge as keys, so this is counted before any key is built.
func repeatedBytes(prefix int, members []jsontree.Node) (bytes int64) {
	for i := range members {
		bytes += int64(prefix)
		if n := &members[i]; n.Kind == jsontree.Object {
			bytes += repeatedBytes(prefix+len(n.Name)+len("."), n.Items)
		}
	}
	return bytes
}

// addKeys adds the keys of each source to a context.
func addKeys(into verdict.Context, sources []keySource) (err error) {
	nested := false
	for _, source := range sources {
		source.walk(func(key string, n *jsontree.Node) {
			if source.prefix == "" && err == nil && isReserved(key) {
				err = fmt.Errorf("context must not set %s, which comes from another part of the request", words.Quote(key))
			}
			into[key] = conditionValue(n)
			nested = nested || holdsObject(n)
		})
	}
	if err == nil && nested {
		return checkSpellings(sources)
	}
	return err
}

// isReserved ignores case, as some clouds do when they look a key up.
func isReserved(key string) bool {
	if !strings.Contains(key, ".") {
		return false
	}
	key = strings.ToLower(key)
	return key == subjectTypeKey || key == subjectIDKey || key == resourceTypeKey ||
		slices.ContainsFunc([]string{subjectPrefix, actionPrefix, resourcePrefix}, func(prefix string) bool {
			return strings.HasPrefix(key, prefix)
		})
}

// A spelling is one way in which a body arrives at a key.
type spelling struct {
	key, lower string
	ownDots    int  // those in the member's own name, which tell {"a.b": 1} from {"a": {"b": 1}}
	hidesKeys  bool // it is a list with an object in it
}

// checkSpellings refuses a key that a body arrives at in two ways, because one
// value would replace or join the other. Keys are compared in any case, since
// some clouds do. Names that differ in case alone are left to the dialect.
func checkSpellings(sources []keySource) error {
	all := []spelling{{key: subjectTypeKey, lower: subjectTypeKey}, {key: resourceTypeKey, lower: resourceTypeKey}}
	for _, source := range sources {
		source.walk(func(key string, n *jsontree.Node) {
			all = append(all, spelling{key, value.Lower(key), strings.Count(n.Name, "."), n.Kind == jsontree.Array && holdsObject(n)})
		})
	}
	compare := func(s spelling, lower string) int { return strings.Compare(s.lower, lower) }
	slices.SortFunc(all, func(a, b spelling) int { return compare(a, b.lower) })
	for i, s := range all {
		if i > 0 && all[i-1].lower == s.lower && all[i-1].ownDots != s.ownDots {
			return fmt.Errorf("the key %s is given twice, by names with dots and by nested objects", words.Quote(s.key))
		}
		if !s.hidesKeys {
			continue
		}
		if at, _ := slices.BinarySearchFunc(all, s.lower+".", compare); at < len(all) && strings.HasPrefix(all[at].lower, s.lower+".") {
			return fmt.Errorf("the key %s may be given twice, since the list %s holds objects", words.Quote(all[at].key), words.Quote(s.key))
		}
	}
	return nil
}

// holdsObject reports whether n is an object, or a list with one at any depth.
func holdsObject(n *jsontree.Node) bool {
	if n.Kind != jsontree.Array {
		return n.Kind == jsontree.Object
	}
	for i := range n.Items {
		if holdsObject(&n.Items[i]) {
			return true
		}
	}
	return false
}

// conditionValue keeps a number as it was written. What a condition cannot use
// becomes nil, which is unreadable: left out, it could switch a deny off. An
// object in a list becomes a map, which makes the keys below unreadable too.
func conditionValue(n *jsontree.Node) any {
	if n.Kind != jsontree.Array {
		return scalar(n)
	}
	values := make([]any, len(n.Items))
	for i := range n.Items {
		if values[i] = scalar(&n.Items[i]); holdsObject(&n.Items[i]) {
			values[i] = map[string]any{}
		}
	}
	return values
}

func scalar(n *jsontree.Node) any {
	if n.Kind == jsontree.String || n.Kind == jsontree.Number || n.Kind == jsontree.Bool {
		return n.Text
	}
	return nil
}
