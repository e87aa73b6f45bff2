package source

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestANameThatReachesNobodyIsDoubted(t *testing.T) {
	for name, want := range map[string]string{
		"user/alice ": "white space", "\tuser/alice": "white space", "* ": "white space", "user/alice\u00a0": "white space",
		"user/\u200balice": "does not show", "\ufeffuser/alice": "does not show",
		"user/*": "wildcard", "user/alic?": "wildcard", "user/${name}": "variable",
		"user/alice, user/bob": "several", "alice,bob": "several", "a;b": "several", "张三，李四": "several", "user/alice user/bob": "several",
		"'user/alice'": "quotes", "[user/alice]": "quotes",
	} {
		assert.Contains(t, DoubtAboutName(name), want, "%q", name)
	}
	for _, name := range []string{
		"user/alice", "group/Domain Admins", "张三", "ann@example.com", "arn:aws:iam::123456789012:user/ann", "auth0|123",
		"CN=Alice Smith,OU=Ops,DC=example", "spiffe://example.org/ns/a", "o'brien",
	} {
		assert.Empty(t, DoubtAboutName(name), "%q", name)
	}
}
