package rules_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/rules"
	"github.com/verdict/verdict/verdicttest"
)

const document = `{"Version": "1", "Statement": [
	{"Effect": "Allow", "Action": "oss:*", "Resource": "acs:oss:*:*:logs/*"},
	{"Effect": "Deny", "Action": "oss:Delete*", "Resource": "*", "Condition": {"BoolIfExists": {"acs:MFAPresent": "false"}}},
	{"Effect": "Deny", "Action": "*", "Resource": "*", "Condition": {"IpAddress": {"acs:SourceIp": "192.0.2.0/24"}}}]}`

func TestRulesHoldInOneLine(t *testing.T) {
	set := verdicttest.Compile(t, document)
	verdicttest.Holds(t, set, rules.Never("*:Delete*", "*").Unless("Bool", "acs:MFAPresent", "true"))
	verdicttest.Holds(t, set, rules.Always("oss:GetObject", "acs:oss:*:*:logs/*", "group/oncall").
		When("IpAddress", "acs:SourceIp", "10.0.0.0/8"))
}

func TestWhatIsNotProvedIsAnError(t *testing.T) {
	set := verdicttest.Compile(t, document)
	holds := rules.Never("oss:*", "acs:oss:*:*:payroll/*")
	checker := rules.Checker{Catalog: new(catalog.Catalog)}
	require.NoError(t, checker.Prove(set, holds))
	for want, err := range map[string]error{
		"this request is allowed":  checker.Prove(set, holds, rules.Never("oss:Delete*", "*")),
		"this request is denied":   checker.Prove(set, rules.Always("oss:GetObject", "acs:oss:*:*:logs/*")),
		"past its budget":          rules.Checker{Budget: 10}.Prove(set, holds),
		"did you mean":             checker.Prove(set, rules.Never("oss:PutObjekt", "*")),
		"When goes with Always":    checker.Prove(set, holds.When("Bool", "k", "true")),
		"a condition has no value": checker.Prove(set, holds.Unless("StringNotEquals", "k")),
		"needs an action":          checker.Prove(set, rules.Rule{}),
		"there is no rule":         checker.Prove(set),
		"nil":                      checker.Prove((*verdict.Set)(nil), holds),
		"cannot see the policies":  checker.Prove(struct{ *verdict.Set }{set}, holds),
		"what is always allowed":   checker.Check(inspect.Allow(dialect.All()[0], "*", "*"), rules.Always("*", "*")),
		"policies[0] is nil":       checker.Check(nil, holds),
	} {
		assert.ErrorContains(t, err, want)
	}
}

func TestAnotherCloudDoesNotHideASlip(t *testing.T) {
	const aws = `{"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Action": "s3:GetObject", "Resource": "*"}}`
	checker := rules.Checker{Catalog: new(catalog.Catalog)}
	for _, documents := range [][]string{{document, aws}, {aws, document}} {
		set := verdicttest.Compile(t, documents...)
		assert.ErrorContains(t, checker.Prove(set, rules.Never("oss:PutObjekt", "*")), "did you mean")
		assert.NoError(t, checker.Prove(set, rules.Never("oss:PutObject", "acs:oss:*:*:payroll/*")))
	}
}

// A countingCatalog counts the patterns that are looked up.
type countingCatalog struct {
	catalog.Catalog
	lookups int
}

func (c *countingCatalog) Actions(d verdict.Dialect, pattern string) []string {
	c.lookups++
	return c.Catalog.Actions(d, pattern)
}

func TestTheBudgetBoundsPassesOverTheCatalogue(t *testing.T) {
	for _, format := range []string{"*:*zz%d*", "*zz%d*", "*zz%d:Get*"} {
		statement := verdict.Statement{Effect: verdict.Allow, Resource: []string{"*"}}
		for i := range 300 {
			statement.Action = append(statement.Action, fmt.Sprintf(format, i))
		}
		upload := &verdict.Policy{Version: "2012-10-17", Statements: []verdict.Statement{statement}}
		counting := new(countingCatalog)
		err := rules.Checker{Catalog: counting, Budget: 1_000_000}.Check(upload, rules.Never("*:Delete*", "*"))
		assert.ErrorContains(t, err, "past its budget", format)
		assert.Less(t, counting.lookups, 30, format)
	}
}

func TestEachCloudsExampleStopsAnAdministratorAndPassesAReader(t *testing.T) {
	checker := rules.Checker{Catalog: new(catalog.Catalog)}
	for _, d := range dialect.All() {
		data, err := os.ReadFile(filepath.Join("../examples/rules", d.Name+".json"))
		require.NoError(t, err)
		list, err := rules.Parse(data)
		require.NoError(t, err)
		reader := inspect.Allow(d, d.Storage.Service+":Get*", "*")
		assert.NoError(t, checker.Check(reader, list...), d.Name)

		everything := inspect.Allow(d, "*", "*")
		for _, r := range list {
			broken := checker.Check(everything, r)
			if broken == nil { // the rule is for a resource's policy
				everything.Statements[0].Principal = &verdict.Principal{Names: []string{"*"}}
				broken = checker.Check(everything, r)
			}
			assert.ErrorContains(t, broken, "this request is allowed", d.Name)
		}
	}
}

func TestReleasedRulesAreRead(t *testing.T) {
	data, err := os.ReadFile("../testdata/released/rules.json")
	require.NoError(t, err)
	list, err := rules.Parse(data)
	require.NoError(t, err)
	assert.Len(t, list, 4)
}

func FuzzParse(f *testing.F) {
	f.Add(`{"rules": [{"never": {"action": "oss:*", "resource": ["*"]}, "unless": {"Bool": {"k": true}}, "except": "acs:ram::1:*"}]}`)
	f.Add(`{"dialect": "alibaba", "rules": [{"always": {"principal": "a", "action": "b", "resource": "c"}, "when": {"Null": {"k": true}}}]}`)
	set := verdicttest.Compile(f, document)
	f.Fuzz(func(t *testing.T, text string) {
		list, err := rules.Parse([]byte(text))
		if err != nil {
			require.ErrorAs(t, err, new(verdict.Problems))
			return
		}
		require.NotEmpty(t, list)
		_ = rules.Checker{Budget: 100_000, Catalog: new(catalog.Catalog)}.Prove(set, list...) // it must not panic
	})
}
