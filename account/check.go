package account

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

const (
	maxName   = 256 // bytes
	maxLevels = 16  // of control policies
	maxFaults = 100

	sharedPrefix = "shared/"
)

// The codes of an account's own problems.
const (
	codeBadName     = "bad-name"
	codeUnknownName = "unknown-name"
	codeBadAccount  = "bad-account"
)

// A fault is a problem at a path in an account, which a file can turn into a line.
type fault struct {
	path          []string
	code, message string
}

// A checker finds what is wrong with an account's names and what they lead to. The
// documents are checked when they are parsed or compiled.
type checker struct {
	*Account
	cloud  *dialect.Dialect
	shared *Shared // if nil, any shared name passes
	faults []fault
}

func (a *Account) check(shared *Shared) []fault {
	c := checker{Account: a, cloud: dialect.ByName(string(a.Dialect)), shared: shared}
	if c.cloud == nil {
		name := string(a.Dialect)
		c.fail([]string{"dialect"}, codeBadAccount,
			"unknown dialect %s; %s", words.Quote(name), words.Advise(name, dialect.Names()))
		return c.faults
	}
	c.head()
	c.documents([]string{"policies"}, a.Policies)
	entities := a.entities()
	for i := range entities {
		c.entity(&entities[i])
	}
	c.distinct(entities)
	c.notSessions(entities)
	c.control()
	return c.faults
}

func (c *checker) fail(path []string, code, format string, args ...any) {
	if len(c.faults) <= maxFaults {
		c.faults = append(c.faults, fault{path, code, fmt.Sprintf(format, args...)})
	}
}

func (c *checker) head() {
	c.id([]string{"id"}, c.ID)
	if slices.Contains(c.cloud.Resources.Owners, dialect.CallerForm(c.ID)) {
		c.fail([]string{"id"}, codeBadName,
			"%s stands for resources that belong to no account, which all take for their own", words.Quote(c.ID))
	}
	if c.Names != OwnNames && c.Names != CloudNames {
		c.fail([]string{"names"}, codeBadAccount,
			"unknown kind of names %s; want %q, or leave it out", words.Quote(string(c.Names)), CloudNames)
	}
	if c.AppID != "" && c.has([]string{"appId"}, c.cloud.Keys[dialect.CallerAppID] != "") {
		c.id([]string{"appId"}, c.AppID)
	}
	if c.Partition != "" && c.has([]string{"partition"}, c.cloud.Resources.Index(dialect.PartitionField) > 0) {
		c.id([]string{"partition"}, c.Partition)
	}
}

// has refuses a member that the dialect would not use, so that nobody relies on it.
func (c *checker) has(path []string, used bool) bool {
	if !used {
		c.fail(path, codeBadAccount, "%q has no meaning in %s; leave it out", path[len(path)-1], c.cloud.Title)
	}
	return used
}

// nameFault says why text cannot be a name, or returns "".
func nameFault(text string) string {
	switch {
	case text == "":
		return "is empty"
	case len(text) > maxName:
		return fmt.Sprintf("is longer than %d bytes", maxName)
	case strings.ContainsAny(text, "/*?"):
		return `may not hold "/", "*" or "?"`
	case !isPrintable(text):
		return "holds a character that cannot be printed"
	case strings.TrimSpace(text) != text:
		return "starts or ends with a space"
	}
	return ""
}

func isPrintable(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) })
}

func (c *checker) name(path []string, text string) bool {
	why := nameFault(text)
	if why != "" {
		c.fail(path, codeBadName, "the name %s %s", words.Quote(text), why)
	}
	return why == ""
}

// id checks text that becomes a field of a cloud's name, where a colon would forge another.
func (c *checker) id(path []string, text string) {
	if c.name(path, text) && strings.Contains(text, ":") {
		c.fail(path, codeBadName, `the id %s may not hold ":"`, words.Quote(text))
	}
}

func (c *checker) documents(path []string, policies map[string]*verdict.Policy) {
	for _, name := range sortedKeys(policies) {
		at := slices.Concat(path, []string{name})
		c.name(at, name)
		if policies[name] == nil {
			c.fail(at, codeBadAccount, "the policy %s is nil", words.Quote(name))
		}
	}
}

func (c *checker) entity(e *entity) {
	c.name(e.at(), e.name)
	c.notService(e.at(), e.name)
	if e.ID != "" {
		c.id(e.at("id"), e.ID)
		c.notService(e.at("id"), e.ID)
	}
	if e.Path != "" && c.has(e.at("path"), c.cloud.Identities.Paths) && !isPath(e.Path) {
		c.fail(e.at("path"), codeBadName, `the path %s is not names between slashes, as in "/staff/"`, words.Quote(e.Path))
	}
	if len(e.Tags) > 0 && c.has(e.at("tags"), c.cloud.Keys[dialect.CallerTag] != "") {
		c.tags(e)
	}
	for i, group := range e.Groups {
		if _, ok := c.Groups[group]; !ok {
			c.fail(e.at("groups", strconv.Itoa(i)), codeUnknownName, "%s", noSuch("group", group, c.Groups))
		}
	}
	for i, policy := range e.Policies {
		c.attachment(e.at("policies", strconv.Itoa(i)), policy)
	}
	if e.Boundary != "" {
		c.attachment(e.at("boundary"), e.Boundary)
	}
	c.documents(e.at("inline"), e.Inline)
}

func (c *checker) notService(path []string, text string) {
	if why := serviceFault(c.cloud, text); why != "" {
		c.fail(path, codeBadName, "%s %s", words.Quote(text), why)
	}
}

// serviceFault is for text that ends a caller's name, where the patterns for a cloud's
// services would match it whatever comes before.
func serviceFault(cloud *dialect.Dialect, text string) string {
	if cloud.Layers.IsOutsider(text[strings.LastIndexByte(text, ':')+1:]) {
		return "would pass for a service of " + cloud.Title
	}
	return ""
}

func isPath(path string) bool {
	return len(path) <= 2*maxName && path[0] == '/' && path[len(path)-1] == '/' &&
		!strings.ContainsAny(path, "*?") && isPrintable(path)
}

func (c *checker) tags(e *entity) {
	seen := map[string]bool{}
	for _, key := range sortedKeys(e.Tags) {
		switch lower := value.Lower(key); {
		case key == "":
			c.fail(e.at("tags", key), codeBadName, "a tag's key is empty")
		case seen[lower]:
			c.fail(e.at("tags", key), codeBadName, "the tag %s is repeated in another letter case", words.Quote(key))
		default:
			seen[lower] = true
		}
	}
}

// attachment refuses a name that leads nowhere, since it may stand for a deny.
func (c *checker) attachment(path []string, policy string) {
	name, isShared := strings.CutPrefix(policy, sharedPrefix)
	if !isShared {
		if _, ok := c.Policies[name]; !ok {
			c.fail(path, codeUnknownName, "%s", noSuch("policy", name, c.Policies))
		}
		return
	}
	if !c.name(path, name) || c.shared == nil {
		return
	}
	slot, ok := c.shared.slots[name]
	switch {
	case !ok:
		c.fail(path, codeUnknownName, "%s", noSuch("shared policy", name, c.shared.slots))
	case c.shared.places[slot].dialect != c.Dialect:
		c.fail(path, codeBadAccount, "the shared policy %s is not in the dialect of %s", words.Quote(name), c.cloud.Title)
	}
}

func noSuch[V any](kind, name string, known map[string]V) string {
	const mostToSearch = 1000
	message := fmt.Sprintf("there is no %s %s", kind, words.Quote(name))
	if len(known) > mostToSearch {
		return message
	}
	if meant, ok := words.Closest(name, sortedKeys(known)); ok {
		message += "; did you mean " + words.Quote(meant) + "?"
	}
	return message
}

// distinct refuses two entities that a policy could not tell apart. Some clouds compare
// names in any letter case.
func (c *checker) distinct(entities []entity) {
	names, ids := map[string]string{}, map[string]string{}
	if c.Names == CloudNames {
		ids[c.ID] = "the account"
	}
	for i := range entities {
		e := &entities[i]
		lower := strings.ToLower(e.String())
		if other, taken := names[lower]; taken {
			c.fail(e.at(), codeBadName, "%s differs from %s only in letter case", words.Quote(e.name), words.Quote(other))
			continue
		}
		names[lower] = e.name

		id := e.id()
		if e.kind == groupKind {
			id = groupKind + "/" + id // groups are numbered apart from callers
		}
		if other, taken := ids[id]; taken && id != "" {
			c.fail(e.at(), codeBadName, "%s has the id %s, and so has %s", words.Quote(e.String()), words.Quote(e.id()), other)
		}
		ids[id] = words.Quote(e.String())
	}
}

// notSessions refuses a user whose id, which defaults to its name, is like those that the
// cloud gives to the sessions of a role: the role's id, a colon and any name.
func (c *checker) notSessions(entities []entity) {
	roles := map[string]string{}
	for _, e := range entities {
		if e.kind == roleKind && e.ID != "" {
			roles[c.cloud.Identities.RoleUserID.Name(c.ID, e.ID)] = e.name
		}
	}
	for _, e := range entities {
		head, _, hasColon := strings.Cut(e.id(), ":")
		if role := roles[head+":"]; role != "" && hasColon && e.kind == userKind {
			c.fail(e.at(), codeBadName,
				`%s would pass for a session of the role %s; give it an "id"`, words.Quote(e.name), words.Quote(role))
		}
	}
}

func (c *checker) control() {
	if len(c.Control) > maxLevels {
		c.fail([]string{"control"}, codeBadAccount, "there are %d levels of control; the limit is %d", len(c.Control), maxLevels)
	}
	for level, policies := range c.Control {
		for i, policy := range policies {
			c.attachment([]string{"control", strconv.Itoa(level), strconv.Itoa(i)}, policy)
		}
	}
}
