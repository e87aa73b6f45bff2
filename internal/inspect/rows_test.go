package inspect_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
)

// The tools read a cloud's row, and the evaluator runs its functions. They must agree.
func TestEachRowDescribesItsCloud(t *testing.T) {
	for _, d := range dialect.All() {
		matches := func(entry, action string) bool {
			set, _, err := inspect.Compile([]*verdict.Policy{inspect.Allow(d, entry, "*")})
			require.NoError(t, err, d.Name)
			return set.Evaluate(verdict.Request{Action: action, Resource: "r"}).Allowed()
		}
		assert.Equal(t, dialect.ActionNames{
			AnyCase: matches("a:b", "a:B"), AnyOne: matches("a:?", "a:b"), Labelled: matches("name/a: b", "a:b"),
		}, d.Actions, d.Name)

		for _, version := range d.Versions {
			assert.Same(t, d, dialect.ByVersion(version), "an earlier cloud has version %s: make it a SharedVersion", version)
		}
		for _, field := range []string{dialect.ServiceField, dialect.RegionField, dialect.AccountField} {
			assert.Positive(t, d.Resources.Index(field), "%s has no %s field", d.Name, field)
		}

		user, role := d.Identities.User.Name(account, "7"), d.Identities.Role.Name(account, "ops")
		assert.Same(t, d, dialect.ByScheme(role), role)
		service, _ := d.Resources.Field(role, dialect.ServiceField)
		assert.Equal(t, d.Identities.Service, service, role)
		assert.Equal(t, dialect.AssumesRole, d.Layers.KindOf([]string{user}, d.Identities.AssumeRole, role), d.Name)
	}
}

func TestASharedVersionSelectsItsCloudOnlyWhenThatIsPinned(t *testing.T) {
	var unpinned *dialect.Dialect
	pinned := &dialect.Dialect{Versions: []string{"other/1"}, SharedVersion: "1"}
	assert.Equal(t, "1", unpinned.Select("1"))
	assert.Equal(t, "other/1", pinned.Select("1"))
	assert.Equal(t, "2.0", pinned.Select("2.0"))
	assert.Empty(t, new(dialect.Dialect).Select(""))
}
