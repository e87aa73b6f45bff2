package document

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

const customQuota = 6144 // the same in every cloud, but for its unit

// OverQuota returns a fault if the policy is longer than its cloud accepts. A name that
// is not nil gives the dialect of a policy without a version.
func OverQuota(doc *jsontree.Document, name *string) []jsontree.Fault {
	var d *dialect.Dialect
	if name != nil {
		d = dialect.ByName(*name)
	}
	if version := Member(&doc.Root, dialect.Version); version != nil {
		d = dialect.ByVersion(d.Select(version.Text))
	}
	text := doc.Compact()
	size, unit, quota := utf8.RuneCountInString(text), "characters", customQuota
	switch {
	case d == nil:
	case d.Storage.BucketQuota > 0 && isBucketPolicy(&doc.Root, d.Storage.Service):
		size, unit, quota = len(text), "bytes", d.Storage.BucketQuota
	case d.QuotaInBytes:
		size, unit = len(text), "bytes"
	}
	if size <= quota {
		return nil
	}
	message := fmt.Sprintf("the policy has %d %s without white space; the cloud's quota is %d", size, unit, quota)
	return []jsontree.Fault{{Offset: doc.Root.Offset, Code: "over-quota", Message: message}}
}

// isBucketPolicy reports whether some statement names callers, and an action or a
// resource of the object storage.
func isBucketPolicy(root *jsontree.Node, service string) bool {
	isAction := func(n *jsontree.Node) bool {
		return value.HasPrefixFold(strings.TrimPrefix(n.Text, rule.Label), service+":")
	}
	isResource := func(n *jsontree.Node) bool {
		const beforeRegion = 3
		fields := strings.SplitN(n.Text, ":", beforeRegion+1)
		return len(fields) > beforeRegion && slices.Contains(fields[1:beforeRegion], service)
	}
	hasSharedPrincipal := Member(root, dialect.Principal) != nil
	return slices.ContainsFunc(Leaves(Member(root, dialect.Statements)), func(s *jsontree.Node) bool {
		if !hasSharedPrincipal && Member(s, dialect.Principal) == nil && Member(s, dialect.NotPrincipal) == nil {
			return false
		}
		return slices.ContainsFunc(Leaves(Member(s, dialect.Action)), isAction) ||
			slices.ContainsFunc(Leaves(Member(s, dialect.Resource)), isResource)
	})
}
