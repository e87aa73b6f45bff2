package iac

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/lint"
)

// punch makes parts of v unknown at random: values, names, items, and parts of strings.
func punch(v located.Value, random *rand.Rand) located.Value {
	gap := &located.Gap{At: v.At, What: "x", Why: "is unknown"}
	switch roll := random.IntN(12); {
	case roll == 0:
		return gap.Value()
	case roll < 3 && v.Kind == located.String:
		runes := []rune(v.Text)
		start := random.IntN(len(runes) + 1)
		end := start + random.IntN(len(runes)-start+1)
		var b located.Builder
		b.Write(v.At, string(runes[:start]))
		b.Add(gap.Value())
		b.Write(v.At, string(runes[end:]))
		return b.Value(v.At)
	case v.Kind != located.List && v.Kind != located.Object:
		return v
	}
	items := slices.Clone(v.Items)
	for i, item := range items {
		items[i] = punch(item, random).Named(item.Name, item.NameAt)
		if v.Kind == located.Object && random.IntN(40) == 0 {
			items[i].NameGap = gap
		}
	}
	if v.Kind == located.Object {
		return located.NewObject(v.At, items...)
	}
	if random.IntN(8) == 0 {
		items = append(items[:random.IntN(len(items)+1)], gap.Many())
	}
	return located.NewList(v.At, items...)
}

// assertGapsAddNoFinding returns the number of findings that are left with the gaps.
func assertGapsAddNoFinding(t *testing.T, text string, seed uint64) (kept int) {
	t.Helper()
	whole, err := verdict.Parse([]byte(text))
	tree, faults := located.Decode((&located.Source{Name: "f", Text: text}).Contents())
	if err != nil || faults != nil {
		return 0
	}
	check := func(document located.Value) verdict.Problems {
		p := standalone("f", "", document)
		p.Dialect = whole.Dialect()
		return (&Checker{Judge: lint.Check}).Check(p)
	}
	hasDeny := slices.ContainsFunc(whole.Statements, func(s verdict.Statement) bool { return s.Effect == verdict.Deny })
	truth, punched := check(tree), punch(tree, rand.New(rand.NewPCG(seed, 1)))
	for _, found := range check(punched) {
		isSame := func(p verdict.Problem) bool {
			return p.Code == found.Code && p.Line == found.Line && p.Column == found.Column
		}
		// A deny quiets these only if it is known.
		isAboutAGrant := strings.HasPrefix(found.Code, "allow-") || found.Code == "identity-control"
		if found.Code != CodeUnknown && (!isAboutAGrant || !hasDeny) {
			kept++
			assert.True(t, slices.ContainsFunc(truth, isSame), "%s: %v\nin %s\nfrom %s", found.Code, found, located.Encode(punched).Fill("?"), located.Encode(tree).Text)
		}
	}
	return kept
}

// The file has a policy that breaks each rule, and one that keeps it.
func TestGapsCauseNoFalseFindingAndLeaveTrueOnes(t *testing.T) {
	examples, err := os.ReadFile("../../../../lint/testdata/examples.jsonl")
	require.NoError(t, err)
	policies := slices.Collect(strings.Lines(string(examples)))
	require.Greater(t, len(policies), 50)
	const rounds = 12
	kept := 0
	for _, policy := range policies {
		for seed := range uint64(rounds) {
			kept += assertGapsAddNoFinding(t, policy, seed)
		}
	}
	assert.Greater(t, kept, len(policies)*rounds/10)
}

func TestAPolicyIsLintedForItsUse(t *testing.T) {
	const (
		everything = `{Effect = "Allow", Action = "*", Resource = "*"}`
		public     = `{Effect = "Allow", Action = "*", Resource = "*", Principal = "*"}`
		ifExists   = `{Effect = "Deny", Action = "ram:*", Resource = "*", Condition = {BoolIfExists = {"acs:MFAPresent" = "false"}}}`
		misspelt   = `{Effect = "Deny", Action = "oss:DeleteBuckit", Resource = "*"}`
	)
	for _, c := range []struct {
		resource, statement string
		want                []string
	}{
		{"alicloud_ram_policy", everything, []string{"allow-everything"}},
		{"alicloud_resource_manager_control_policy", everything, nil},
		{"alicloud_vpc_gateway_endpoint", public, nil},
		{"alicloud_ram_policy", ifExists, []string{"control-policy-operator"}},
		{"alicloud_resource_manager_control_policy", ifExists, nil},
		{"alicloud_resource_manager_control_policy", misspelt, []string{"unknown-action"}},
	} {
		const source = "-- main.tf --\nresource %q \"p\" {\n policy_document = jsonencode({Version = \"1\", Statement = [%s]})\n}\n"
		found := mustRead(t, new(Reader), fmt.Sprintf(source, c.resource, c.statement))
		require.Len(t, found.Policies, 1, c.resource)
		var got []string
		for _, problem := range checkAll(found) {
			got = append(got, problem.Code)
		}
		assert.Equal(t, c.want, got, "%s: %s", c.resource, c.statement)
	}
}
