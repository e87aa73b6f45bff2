package document

import (
	"fmt"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// Version returns the policy's version, or "" and a fault if it has none that may be
// used. A name that is not nil pins the dialect.
func (l *Faults) Version(name *string) string {
	root := &l.doc.Root
	var pinned *dialect.Dialect
	if name != nil {
		if pinned = dialect.ByName(*name); pinned == nil {
			l.Add(root, dialect.CodeWrongDialect, fmt.Sprintf("the policy is pinned to the unknown dialect %s; %s",
				words.Quote(*name), words.Advise(*name, dialect.Names())))
			return ""
		}
	}
	n := Member(root, dialect.Version)
	if n == nil {
		if pinned != nil && pinned.ImpliedVersion != "" {
			return pinned.ImpliedVersion
		}
		l.noVersion(root)
		return ""
	}
	version := pinned.Select(n.Text)
	switch d := dialect.ByVersion(version); {
	case n.Kind != jsontree.String && (n.Kind != jsontree.Number || d == nil || !d.NumberVersion):
		l.Add(n, dialect.CodeUnknownVersion,
			dialect.UnknownVersion(fmt.Sprintf("the version is %s, not a string", n.Kind)))
	case d == nil:
		l.Add(n, dialect.CodeUnknownVersion, dialect.UnknownVersion("unknown version "+words.Quote(n.Text)))
	case pinned != nil && d != pinned:
		l.Add(n, dialect.CodeWrongDialect, fmt.Sprintf("version %q is for %s; want %s, for %s",
			n.Text, d.Title, words.Or(words.QuoteAll(pinned.Versions)), pinned.Title))
	default:
		return version
	}
	return ""
}

// otherFiles are the files that people give in place of a policy, by a member
// that only they have.
var otherFiles = []struct{ member, what string }{
	{"cases", `a test suite, not a policy; run it with "verdict test"`},
	{"routes", `a routes file, not a policy; give it to "verdict serve --routes"`},
	{"dialect", `an account, not a policy; ask for one of its callers, as with "verdict eval --as user/NAME"`},
}

const noVersion = `the policy has no "Version"`

// LacksVersion reports whether a message is the one about a policy without a version.
// Its code cannot tell, since that is released as the code of any missing member.
func LacksVersion(message string) bool { return strings.HasPrefix(message, noVersion) }

func (l *Faults) noVersion(root *jsontree.Node) {
	for _, other := range otherFiles {
		if memberOf(root, other.member, value.EqualFold) != nil && Member(root, dialect.Statements) == nil {
			l.Add(root, dialect.CodeMissingMember, "this is "+other.what)
			return
		}
	}
	l.Add(root, dialect.CodeMissingMember, dialect.UnknownVersion(noVersion))
	for i := 0; i < len(root.Items) && !l.IsFull(); i++ {
		if _, ok := words.Closest(root.Items[i].Name, []string{string(dialect.Version)}); ok {
			l.AddAtName(&root.Items[i], dialect.CodeUnknownMember,
				fmt.Sprintf(`unknown member %s; did you mean "Version"?`, words.Quote(root.Items[i].Name)))
		}
	}
}
