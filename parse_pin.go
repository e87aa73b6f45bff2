package verdict

import (
	"fmt"
	"strconv"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// version returns the document's version, or "" if it has none that may be used.
func (p *parser) version(root *jsontree.Node) string {
	var pinned *dialect.Dialect
	if name := p.options.Dialect; name != nil {
		if pinned = dialect.ByName(*name); pinned == nil {
			p.add(root, dialect.CodeWrongDialect, fmt.Sprintf("the policy is pinned to the unknown dialect %s; %s",
				words.Quote(*name), words.Advise(*name, dialect.Names())))
			return ""
		}
	}
	n := memberOf(root, string(dialect.Version), value.EqualFold)
	if n == nil {
		if pinned != nil && pinned.ImpliedVersion != "" {
			return pinned.ImpliedVersion
		}
		p.noVersion(root)
		return ""
	}
	switch d := dialect.ByVersion(n.Text); {
	case n.Kind != jsontree.String && (n.Kind != jsontree.Number || d == nil || !d.NumberVersion):
		p.add(n, dialect.CodeUnknownVersion, dialect.UnknownVersion(fmt.Sprintf("the version is %s, not a string", n.Kind)))
	case d == nil:
		p.add(n, dialect.CodeUnknownVersion, dialect.UnknownVersion("unknown version "+words.Quote(n.Text)))
	case pinned != nil && d != pinned:
		p.add(n, dialect.CodeWrongDialect, fmt.Sprintf("version %q is for %s; want %s, for %s",
			n.Text, d.Title, words.Or(words.QuoteAll(pinned.Versions)), pinned.Title))
	default:
		return n.Text
	}
	return ""
}

// otherFiles are the files that people give in place of a policy, by a member
// that only they have.
var otherFiles = []struct{ member, what string }{
	{"cases", `a test suite, not a policy; run it with "verdict test"`},
	{"routes", `a routes file, not a policy; give it to "verdict serve --routes"`},
}

func (p *parser) noVersion(root *jsontree.Node) {
	for _, other := range otherFiles {
		if memberOf(root, other.member, value.EqualFold) != nil && memberOf(root, string(dialect.Statements), value.EqualFold) == nil {
			p.add(root, dialect.CodeMissingMember, "this is "+other.what)
			return
		}
	}
	p.add(root, dialect.CodeMissingMember, dialect.UnknownVersion(`the policy has no "Version"`))
	for i := 0; i < len(root.Items) && !p.isFull(); i++ {
		if _, ok := words.Closest(root.Items[i].Name, []string{string(dialect.Version)}); ok {
			p.addAtName(&root.Items[i], dialect.CodeUnknownMember,
				fmt.Sprintf(`unknown member %s; did you mean "Version"?`, words.Quote(root.Items[i].Name)))
		}
	}
}

// kindFaults holds a policy to the kind that it is pinned to.
func (p *parser) kindFaults(policy *Policy) (faults []dialect.Fault) {
	if p.options.Kind == nil {
		return nil
	}
	refuse := func(message string, path ...string) {
		faults = append(faults, dialect.Fault{Path: path, Code: dialect.CodeWrongKind, Message: message})
	}
	const (
		named   = "an identity policy must name no principal; it is attached to its callers"
		unnamed = "the statement has no principal; a resource policy must name one"
	)
	kind := Kind(*p.options.Kind)
	if kind != IdentityPolicy && kind != ResourcePolicy {
		refuse(fmt.Sprintf("the policy is pinned to the unknown kind %s; want %q or %q", words.Quote(string(kind)), IdentityPolicy, ResourcePolicy))
	}
	if kind == IdentityPolicy && policy.Principal != nil {
		refuse(named, string(dialect.Principal))
	}
	for i := 0; i < len(policy.Statements) && len(faults) <= 2*maxProblems; i++ {
		s := &policy.Statements[i]
		switch statements := string(dialect.Statements); {
		case kind == IdentityPolicy && s.Principal != nil:
			refuse(named, statements, strconv.Itoa(i), string(dialect.Principal))
		case kind == IdentityPolicy && s.NotPrincipal != nil:
			refuse(named, statements, strconv.Itoa(i), string(dialect.NotPrincipal))
		case kind == ResourcePolicy && s.Principal == nil && s.NotPrincipal == nil && policy.Principal == nil:
			refuse(unnamed, statements, strconv.Itoa(i))
		}
	}
	return faults
}
