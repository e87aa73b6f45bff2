package lint

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// localKey returns this cloud's name for what any cloud calls key, whatever its
// prefix, or "".
func (p *policy) localKey(key string) string {
	bare := func(key string) string {
		_, name, _ := strings.Cut(key, ":")
		name, _, _ = strings.Cut(name, "/")
		return value.Lower(separators.Replace(name))
	}
	isKey := func(name string) bool { return bare(name) == bare(key) }
	_, tag, _ := strings.Cut(key, "/")
	// Of the keys that describe the caller, only its name holds the same in every cloud.
	for meaning := range dialect.CallerName + 1 {
		local := p.Dialect.Keys[meaning]
		if local != "" && slices.ContainsFunc(dialect.KeysFor(meaning), isKey) {
			return local + tag
		}
	}
	return ""
}

// cloudOfKey returns the other cloud whose prefix key has, or nil.
func (p *policy) cloudOfKey(key string) *dialect.Dialect {
	prefix, _, ok := strings.Cut(value.Lower(key), ":")
	if !ok || prefix == p.Dialect.KeyPrefix || p.serviceOfKey(key) != nil {
		return nil
	}
	for _, d := range dialect.All() {
		if d != p.Dialect && (prefix == d.KeyPrefix || prefix == d.Storage.Service) {
			return d
		}
	}
	return nil
}

func foreignKey(p *policy, s *statement, c *condition) string {
	other := p.cloudOfKey(c.Key.Name)
	if other == nil || s.own || p.knownKey(c.Key.Name).Key != nil {
		return ""
	}
	advice := "use a key of " + p.Dialect.Title
	if local := p.localKey(c.Key.Name); local != "" {
		advice = "write " + words.Quote(local)
	}
	return fmt.Sprintf("is a key of %s, which %s never sends; %s", other.Title, p.Dialect.Title, advice)
}
