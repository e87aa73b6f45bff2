package catalog

import (
	"fmt"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/storage"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/words"
)

// CheckSpelling returns an error if an action or a pattern is a slip: it matches nothing, and
// its service is wholly known or has an action that is close to it. A service that the
// catalogue lacks may have any action.
func (c *Catalog) CheckSpelling(d verdict.Dialect, pattern string) error {
	cloud := dialect.ByName(string(d))
	if cloud == nil || c.knows(cloud, pattern) {
		return nil
	}
	prefix, name, hasService := strings.Cut(cloud.Actions.Bare(pattern), ":")
	if !hasService {
		return nil
	}
	s := c.words().Service(cloud.Name, prefix)
	meant := c.meant(cloud, prefix, name)
	switch {
	case meant != "":
		return fmt.Errorf("%s matches no known action; did you mean %s?", words.Quote(pattern), words.Quote(meant))
	case s != nil && s.Coverage == vocab.Complete:
		return fmt.Errorf("%s matches no action of %s", words.Quote(pattern), s.Name)
	}
	return nil
}

func (c *Catalog) knows(cloud *dialect.Dialect, pattern string) bool {
	for range c.words().Matching(cloud.Name, pattern) {
		return true
	}
	return false
}

// meant returns what an entry that matches nothing is probably a slip for, or "".
func (c *Catalog) meant(cloud *dialect.Dialect, prefix, name string) string {
	if s := c.words().Service(cloud.Name, prefix); s != nil {
		if actions := storage.CallActions(cloud.Name, prefix+":"+name); actions != nil && !s.Own {
			return actions[0]
		}
		return nearest(cloud, s, name)
	}
	if service := cloud.Products[value.Lower(prefix)]; service != "" && c.knows(cloud, service+":"+name) {
		return service + ":" + name
	}
	if prefix != "*" {
		return ""
	}
	// A name for every service is tried on those that most rules are about.
	for _, service := range cloud.Services {
		if s := c.words().Service(cloud.Name, service); s != nil {
			if _, call, isNear := strings.Cut(nearest(cloud, s, name), ":"); isNear {
				return "*:" + call
			}
		}
	}
	return ""
}

func nearest(cloud *dialect.Dialect, s *vocab.Service, name string) string {
	if strings.ContainsAny(name, "*?") {
		return s.NearestPattern(cloud, name)
	}
	return s.NearestAction(cloud, name)
}
