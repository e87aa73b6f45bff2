package dialect

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/internal/words"
)

// The codes of the problems that a well-formed JSON document can have.
const (
	CodeWrongType         = "wrong-type"
	CodeUnknownVersion    = "unknown-version"
	CodeUnknownMember     = "unknown-member"
	CodeRepeatedMember    = "repeated-member"
	CodeMissingMember     = "missing-member"
	CodeConflictingMember = "conflicting-members"
	CodeEmpty             = "empty-value"
	CodeUnknownEffect     = "unknown-effect"
	CodeUnknownOperator   = "unknown-operator"
	CodeBadAction         = "bad-action"
	CodeBadResource       = "bad-resource"
	CodeBadPrincipal      = "bad-principal"
	CodeBadValue          = "bad-value"
	CodeBadVariable       = "bad-variable"
	CodeNotUTF8           = "not-utf8"
	CodeMissingActionSet  = "missing-action-set"
	CodeWrongDialect      = "wrong-dialect"
	CodeWrongKind         = "wrong-kind"
)

// A Fault is a reason to refuse a policy.
type Fault struct {
	// Path leads from the policy to the place: members in the dialect's spelling,
	// other names as written, and indexes as if every single value were a list.
	Path          []string
	InName        bool // the fault is in the last member's name, not its value
	Code, Message string
}

// A refusal is an error that brings its own code.
type refusal struct{ code, message string }

func (r refusal) Error() string { return r.message }

func refuse(code, format string, args ...any) error {
	return refusal{code, fmt.Sprintf(format, args...)}
}

// maxFaults bounds the work on a hopeless policy. It is well over the number
// that is shown, since several faults may turn out to be at one place.
const maxFaults = 1000

// A place is a path that costs nothing until there is a fault at it.
type place struct {
	statement int // -1 for the policy itself
	member    Member
	names     [2]string
	depth     int // how many of names are set
	index     int // -1 for the whole list
	inName    bool
}

func (p place) of(member Member) place { p.member = member; return p }
func (p place) item(index int) place   { p.index = index; return p }
func (p place) name() place            { p.inName = true; return p }

func (p place) under(name string) place {
	p.names[p.depth] = name
	p.depth++
	return p
}

func (c *Checker) fault(p place, code, format string, args ...any) {
	if len(c.Faults) >= maxFaults {
		return
	}
	var path []string
	if p.statement >= 0 {
		path = append(path, c.d.Spell(Statements), strconv.Itoa(p.statement))
	}
	if p.member != "" {
		path = append(path, c.d.Spell(p.member))
	}
	path = append(path, p.names[:p.depth]...)
	if p.index >= 0 {
		path = append(path, strconv.Itoa(p.index))
	}
	if n := len(c.Faults); n > 0 && p.inName && slices.Equal(c.Faults[n-1].Path, path) {
		return // a bad operator, met again at its next key
	}
	c.Faults = append(c.Faults, Fault{path, p.inName, code, fmt.Sprintf(format, args...)})
}

// quoteName quotes the last name on the way to p.
func (c *Checker) quoteName(p place) string {
	if p.depth > 0 {
		return words.Quote(p.names[p.depth-1])
	}
	return words.Quote(c.d.Spell(p.member))
}

// report records err, if there is one, as a fault of text.
func (c *Checker) report(p place, code, text string, err error) {
	if err == nil {
		return
	}
	if r := (refusal{}); errors.As(err, &r) {
		code = r.code
	}
	c.fault(p, code, "%s %v", words.Quote(text), err)
}

// UnknownVersion says that found is not a version, and lists those that are.
func UnknownVersion(found string) string {
	var known []string
	for _, d := range All() {
		known = append(known, fmt.Sprintf("%s for %s", words.Or(words.QuoteAll(d.Versions)), d.Title))
	}
	return fmt.Sprintf("%s; want %s", found, strings.Join(known, ", "))
}

// UnknownMember says that name is not among known, and what would be.
func (d *Dialect) UnknownMember(name string, known []Member) string {
	for _, other := range All() {
		if _, ok := Find(slices.Concat(other.PolicyMembers, other.StatementMembers), name); ok {
			return fmt.Sprintf("%s has no member %s here; want %s",
				d.Title, words.Quote(name), words.Or(words.QuoteAll(d.SpellAll(known...))))
		}
	}
	return fmt.Sprintf("unknown member %s; %s", words.Quote(name), words.Advise(name, d.SpellAll(known...)))
}
