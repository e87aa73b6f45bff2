package catalog

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
)

// Allowed answers "what may this caller do here?". It puts each action into r, whose
// own Action is ignored, and returns those that e allows, sorted.
//
// For a [*verdict.Set], a [verdict.Layers] or a watcher's evaluator, it tries the
// actions of the catalogue that the caller's allows name. In a service that the
// catalogue does not know, it tries those that the allows spell out. Any other
// evaluator is asked about every action of the catalogue, in every cloud.
//
// If c has services of your own, and r.Resource is neither "*" nor a cloud's name
// (such as arn:… or acs:…), the clouds' actions are not tried.
func (c *Catalog) Allowed(e verdict.Evaluator, r verdict.Request) []string {
	allowed, _ := c.AllowedContext(context.Background(), e, r) // a watcher without policies allows nothing
	return allowed
}

// AllowedContext is [Catalog.Allowed] for policies that strangers write, under which
// thousands of decisions can be slow. It gives up with ctx's error, or with that of a
// policydb evaluator whose policies are not known.
func (c *Catalog) AllowedContext(ctx context.Context, e verdict.Evaluator, r verdict.Request) ([]string, error) {
	var entries []actionEntry
	now, err := snapshot.Of(e)
	switch {
	case errors.Is(err, snapshot.ErrOpaque):
		for _, name := range dialect.Names() {
			entries = append(entries, actionEntry{name, "*"})
		}
	case err != nil:
		return nil, err
	default:
		e, entries = now, entriesToTry(now, now.Request(r))
	}
	ownOnly := len(c.words().Own()) > 0 && !isCloudName(r.Resource)
	names := map[string]bool{}
	for _, entry := range entries {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for service, action := range c.words().Matching(entry.dialect, entry.text) {
			if service.Own || !ownOnly {
				names[action.Name] = true
			}
		}
		if name, ok := c.unlisted(entry); ok {
			names[name] = true
		}
	}
	var allowed []string
	for r.Action = range names {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if e.Evaluate(r).Allowed() {
			allowed = append(allowed, r.Action)
		}
	}
	slices.Sort(allowed)
	return allowed, nil
}

func isCloudName(resource string) bool {
	return resource == "*" || strings.HasPrefix(resource, "*:") || dialect.ByScheme(resource) != nil
}

// An actionEntry is an entry of an action element, as its policy writes it.
type actionEntry struct{ dialect, text string }

// unlisted returns the one action that an entry spells out, if c lacks its service.
func (c *Catalog) unlisted(entry actionEntry) (string, bool) {
	name := vocab.ActionGlob(entry.dialect, entry.text).Text
	service, _, hasService := strings.Cut(name, ":")
	if strings.ContainsAny(name, "*?") || strings.HasPrefix(name, "permid/") {
		return "", false
	}
	return name, !hasService || c.words().Service(entry.dialect, service) == nil
}

// entriesToTry returns entries that match every action which now may allow for r. Of
// those that differ only in a letter case that does not count, it keeps the first.
func entriesToTry(now snapshot.Snapshot, r verdict.Request) (entries []actionEntry) {
	sets := []*verdict.Set{now.Set}
	if l := now.Layers; l != nil {
		sets = []*verdict.Set{l.Identity, l.Resource} // the other layers only limit what these give
	}
	seen := map[actionEntry]bool{}
	for _, set := range sets {
		for _, entry := range allowedEntries(set, r) {
			key := entry
			if vocab.ActionGlob(entry.dialect, entry.text).AnyCase {
				key.text = value.Lower(key.text)
			}
			if !seen[key] {
				entries, seen[key] = append(entries, entry), true
			}
		}
	}
	return entries
}

func allowedEntries(set *verdict.Set, r verdict.Request) (entries []actionEntry) {
	inside, _ := inspect.Open(set) // a set that cannot be opened allows nothing
	for _, s := range inside.Candidates(inspect.Question{Principal: r.Principal, Resource: r.Resource, Context: r.Context}) {
		if !s.Deny && s.MatchesResource(r.Resource) == rule.Yes {
			entries = append(entries, entriesOf(s.Statement)...)
		}
	}
	return entries
}

// entriesOf returns entries that match every action of s, and with NotAction more.
func entriesOf(s inspect.Statement) []actionEntry {
	if s.Action.Not {
		return []actionEntry{{s.Dialect.Name, "*"}}
	}
	entries := make([]actionEntry, len(s.Actions))
	for i, text := range s.Actions {
		entries[i] = actionEntry{s.Dialect.Name, text}
	}
	return entries
}
