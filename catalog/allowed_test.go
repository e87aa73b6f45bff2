package catalog_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
)

// setOf compiles one policy from statements whose strings are in single quotes.
func setOf(t testing.TB, version string, statements ...string) *verdict.Set {
	t.Helper()
	text := fmt.Sprintf(`{'Version': '%s', 'Statement': [{%s}]}`, version, strings.Join(statements, "}, {"))
	policy, err := verdict.Parse([]byte(strings.ReplaceAll(text, "'", `"`)))
	require.NoError(t, err)
	return compileAll(t, policy)
}

func compileAll(t testing.TB, policies ...*verdict.Policy) *verdict.Set {
	t.Helper()
	set, err := verdict.Compile(policies)
	require.NoError(t, err)
	return set
}

func docsCatalog(t testing.TB) *catalog.Catalog {
	t.Helper()
	c, err := catalog.New(catalog.Service{Name: "docs", Actions: []catalog.Action{
		{Name: "docs:Read", Level: catalog.LevelRead}, {Name: "docs:Write"}, {Name: "docs:Delete"},
	}})
	require.NoError(t, err)
	return c
}

func ExampleCatalog_Allowed() {
	policy, _ := verdict.Parse([]byte(`{"Version": "2012-10-17", "Statement": [
		{"Effect": "Allow", "Action": "s3:*Object", "Resource": "arn:aws:s3:::reports/*"},
		{"Effect": "Deny", "NotAction": ["s3:Get*", "s3:Put*"], "Resource": "*"}]}`))
	set, _ := verdict.Compile([]*verdict.Policy{policy})

	var clouds catalog.Catalog
	here := verdict.Request{Principal: []string{"user/alice"}, Resource: "arn:aws:s3:::reports/q3.pdf"}
	fmt.Println(clouds.Allowed(set, here))
	// Output: [s3:GetObject s3:PutObject]
}

// opaque hides all but Evaluate.
type opaque struct{ verdict.Evaluator }

func TestAllowedAsksEveryLayer(t *testing.T) {
	const aws = "2012-10-17"
	layers := verdict.Layers{
		Identity:    setOf(t, aws, `'Effect': 'Allow', 'Action': ['s3:GetObject', 's3:DeleteObject'], 'Resource': '*'`),
		Resource:    setOf(t, aws, `'Effect': 'Allow', 'Principal': '*', 'Action': 's3:PutObject', 'Resource': '*'`),
		Control:     []*verdict.Set{setOf(t, aws, `'Effect': 'Allow', 'NotAction': 's3:Delete*', 'Resource': '*'`)},
		SameAccount: true,
	}
	r := verdict.Request{Principal: []string{"arn:aws:iam::111122223333:user/a"}, Action: "ignored", Resource: "arn:aws:s3:::b/k"}
	for _, e := range []verdict.Evaluator{layers, &layers, opaque{layers}} {
		assert.Equal(t, []string{"s3:GetObject", "s3:PutObject"}, new(catalog.Catalog).Allowed(e, r), "%T", e)
	}
}

func TestNothingIsAllowedByWhatDeniesEverything(t *testing.T) {
	var c *catalog.Catalog
	all := setOf(t, "1", `'Effect': 'Allow', 'Action': 'sts:*', 'Resource': '*'`)
	require.NotEmpty(t, c.Allowed(all, verdict.Request{Resource: "*"}))
	assert.Empty(t, c.Allowed(all, verdict.Request{}))
	assert.Empty(t, c.Allowed(nil, verdict.Request{Resource: "*"}))
	assert.Empty(t, c.Allowed((*verdict.Layers)(nil), verdict.Request{Resource: "*"}))
	for _, set := range []*verdict.Set{nil, {}, verdict.Union(all, nil)} {
		assert.Empty(t, c.Allowed(set, verdict.Request{Resource: "*"}))
		assert.Empty(t, c.Grants(set))
	}
}

func TestAPointerToLayersIsReadLikeLayers(t *testing.T) {
	layers := verdict.Layers{Identity: setOf(t, "1", `'Effect': 'Allow', 'Action': 'docs:Read', 'Resource': '*'`), SameAccount: true}
	assert.Equal(t, []string{"docs:Read"}, new(catalog.Catalog).Allowed(&layers, verdict.Request{Resource: "docs/1"}))
}

func TestAResourceOfOnesOwnHasOnlyOnesOwnActions(t *testing.T) {
	c, set := docsCatalog(t), setOf(t, "1", `'Effect': 'Allow', 'Action': '*:*Read', 'Resource': '*'`, `'Effect': 'Allow', 'Action': 'oss:GetObject', 'Resource': '*'`)
	assert.Equal(t, []string{"docs:Read"}, c.Allowed(set, verdict.Request{Resource: "docs/42"}))
	assert.Subset(t, c.Allowed(set, verdict.Request{Resource: "acs:oss:r:1:b/k"}), []string{"docs:Read", "oss:GetObject"})
}

func TestAllowedTriesWhatIsSpeltOutInAnUnknownService(t *testing.T) {
	set := setOf(t, "2012-10-17",
		`'Effect': 'Allow', 'Action': ['docs:Read', 'docs:read', 'can_share', 'docs:W*', 'docs:Delete', 's3:GetObjects'], 'Resource': 'docs/*'`,
		`'Effect': 'Allow', 'Action': 'docs:Write', 'Resource': 'other'`,
		`'Effect': 'Deny', 'Action': 'docs:Delete', 'Resource': '*'`)
	here := verdict.Request{Resource: "docs/42"}
	assert.Equal(t, []string{"can_share", "docs:Read"}, new(catalog.Catalog).Allowed(set, here))
	assert.Equal(t, []string{"can_share", "docs:Read", "docs:Write"}, docsCatalog(t).Allowed(set, here))
}

func TestEachPolicyOfAMixedSetNamesItsOwnCloudsActions(t *testing.T) {
	set := verdict.Union(
		setOf(t, "1", `'Effect': 'Allow', 'Action': 'ecs:Describe*', 'Resource': '*'`),
		setOf(t, "2.0", `'Effect': 'Allow', 'Action': ['name/cos: GetObject', 'name/docs:Read'], 'Resource': '*'`),
		setOf(t, "2012-10-17", `'Effect': 'Allow', 'Action': 's3:GetObject', 'Resource': '*'`))
	allowed := new(catalog.Catalog).Allowed(set, verdict.Request{Resource: "*"})
	assert.Subset(t, allowed, []string{"ecs:DescribeInstances", "cos:GetObject", "docs:Read", "s3:GetObject"})
	assert.NotContains(t, allowed, "ecs:DescribeTaskDefinition")
}

func TestGrantsSayWhatAnActionDependsOn(t *testing.T) {
	const (
		allow  = `'Effect': 'Allow', 'Action': 'docs:Read', `
		deny   = `'Effect': 'Deny', 'Action': 'docs:R*', `
		whole  = `'Resource': '*'`
		office = `, 'Condition': {'IpAddress': {'ip': '10.0.0.0/8'}}`
		never  = "never"
	)
	for name, test := range map[string]struct {
		statements []string
		want       string
	}{
		"always":                          {[]string{allow + whole}, "[]"},
		"one allow has no limit":          {[]string{allow + `'Resource': 'a'` + office, allow + whole}, "[]"},
		"each allow has a limit":          {[]string{allow + `'Resource': 'a'`, allow + whole + office}, "[resource condition]"},
		"a principal":                     {[]string{allow + whole + `, 'Principal': {'AWS': '111122223333'}`}, "[caller]"},
		"everyone":                        {[]string{allow + whole + `, 'Principal': '*'`}, "[]"},
		"a deny with a limit":             {[]string{allow + whole, deny + whole + office}, "[condition]"},
		"a narrower deny":                 {[]string{allow + `'Resource': 'a/*'`, deny + `'Resource': 'a/?'`}, "[resource]"},
		"a deny of all but some":          {[]string{allow + `'Resource': 'a'`, deny + `'NotResource': 'a'`}, "[resource]"},
		"a variable is not one character": {[]string{allow + `'Resource': 'a/${x}'`, deny + `'Resource': 'a/?'`}, "[resource]"},
		"a deny of one caller":            {[]string{allow + whole, deny + whole + `, 'Principal': {'AWS': '111122223333'}`}, "[caller]"},
		"a deny of everything":            {[]string{allow + whole, deny + whole}, never},
		"a deny of the same":              {[]string{allow + `'Resource': 'a/${x}'` + office, deny + `'Resource': 'a/${x}'` + office}, never},
		"two denies between them":         {[]string{allow + `'Resource': ['a/b*', 'c/读']`, deny + `'Resource': 'a/*'`, deny + `'Resource': 'c/?'`}, never},
		"an overruled allow aside":        {[]string{allow + `'Resource': 'a'` + office, allow + `'Resource': 'b'`, deny + `'Resource': 'a'`}, "[resource]"},
	} {
		got := never
		if grants := docsCatalog(t).Grants(setOf(t, "2012-10-17", test.statements...)); len(grants) > 0 {
			require.Len(t, grants, 1, name)
			got = fmt.Sprint(grants[0].DependsOn)
		}
		assert.Equal(t, test.want, got, name)
	}
}

func TestGrantsForOneCallerTestThePrincipal(t *testing.T) {
	const alice = "arn:aws:iam::111122223333:user/alice"
	c, set := docsCatalog(t), setOf(t, "2012-10-17", `'Effect': 'Allow', 'Action': 'docs:Read', 'Resource': '*', 'Principal': {'AWS': '`+alice+`'}`)
	assert.Equal(t, []catalog.Grant{{Action: "docs:Read", Service: "docs", Level: catalog.LevelRead}}, c.Grants(set, alice))
	assert.Empty(t, c.Grants(set, "someone else"))
}

func TestADenyInOneSpellingOfCOSDoesNotCoverTheOther(t *testing.T) {
	set := setOf(t, "2.0",
		`'Effect': 'Allow', 'Action': 'docs:Read', 'Resource': 'qcs::cos:r:uid/1:prefix//1/a/b'`,
		`'Effect': 'Deny', 'Action': 'docs:Read', 'Resource': 'qcs::cos:r:uid/1:p*'`)
	require.True(t, set.Evaluate(verdict.Request{Action: "docs:Read", Resource: "qcs::cos:r:uid/1:a-1/b"}).Allowed())
	assert.Len(t, docsCatalog(t).Grants(set), 1)
}

// A world is small enough to try every request in it.
var worlds = map[string]struct{ patterns, resources []string }{
	"2012-10-17": {
		[]string{"*", "a/*", "a/?", "a/b", "*/b", "a/${k}"},
		[]string{"a/b", "a/bb", "c/b", "a/1", "c"},
	},
	"1": {
		[]string{"*", "acs:oss:*:*:*", "acs:oss:*:1:a/*", "acs:oss:r:*:a/b", "acs:*"},
		[]string{"acs:oss:r:1:a/b", "acs:oss:s:1:a/c", "acs:oss:r:2:a/b", "acs:oss:r:2:c", "acs:x", "c"},
	},
	"2.0": {
		[]string{"*", "qcs::cos:::*", "qcs::cos::uid/1:a-1/*", "qcs::cos:r:uid/1:prefix//1/a/b", "qcs::cos:r:uid/1:p*"},
		[]string{"qcs::cos:r:uid/1:a-1/b", "qcs::cos:s:uid/1:prefix//1/a/c", "qcs::cos:r:uid/1:p-1/b", "qcs::cos:r::x", "c"},
	},
}

func drawPolicy(rng *rand.Rand, version string) *verdict.Policy {
	one := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	s := verdict.Statement{
		Effect:   verdict.Effect(one(string(verdict.Allow), string(verdict.Deny))),
		Action:   []string{one("docs:*", "docs:Read", "docs:*e", "DOCS:write", "docs:Re?d")},
		Resource: []string{one(worlds[version].patterns...), one(worlds[version].patterns...)}[:1+rng.IntN(2)],
	}
	operator := "string_equal"
	if version != "2.0" {
		operator = "StringEquals"
		if s.Effect == verdict.Deny && rng.IntN(4) == 0 {
			s.Action, s.NotAction = nil, s.Action
		}
		if rng.IntN(5) == 0 {
			s.Resource, s.NotResource = nil, s.Resource
		}
	}
	if rng.IntN(3) == 0 {
		s.Conditions = []verdict.Condition{{Operator: operator, Key: "k", Values: []string{one("1", "2")}}}
	}
	attachments := [][]string{nil, nil, nil, {}, {"alice"}, {"alice", "bob"}}
	return &verdict.Policy{Version: version, Statements: []verdict.Statement{s}, AttachedTo: attachments[rng.IntN(len(attachments))]}
}

func TestGrantsAndAllowedAgreeWithEvaluate(t *testing.T) {
	c, rng := docsCatalog(t), rand.New(rand.NewPCG(1, 2))
	for i := range 900 {
		version := []string{"2012-10-17", "1", "2.0"}[i%3]
		policies := make([]*verdict.Policy, 1+rng.IntN(4))
		for i := range policies {
			policies[i] = drawPolicy(rng, version)
		}
		set := compileAll(t, policies...)
		anyone := c.Grants(set)
		for _, caller := range [][]string{nil, {"alice"}, {"bob"}} {
			own := c.Grants(set, caller...)
			for _, resource := range worlds[version].resources {
				for _, context := range []verdict.Context{nil, {"k": "1"}, {"k": "2"}} {
					r := verdict.Request{Principal: caller, Resource: resource, Context: context}
					checkRequest(t, c, set, r, anyone, own)
					require.False(t, t.Failed(), "case %d: %+v", i, r)
				}
			}
		}
	}
}

func checkRequest(t *testing.T, c *catalog.Catalog, set *verdict.Set, r verdict.Request, lists ...[]catalog.Grant) {
	t.Helper()
	var want []string
	for _, r.Action = range []string{"docs:Delete", "docs:Read", "docs:Write"} {
		allowed := set.Evaluate(r).Allowed()
		if allowed {
			want = append(want, r.Action)
		}
		for _, grants := range lists {
			if i := slices.IndexFunc(grants, func(g catalog.Grant) bool { return g.Action == r.Action }); i < 0 {
				assert.False(t, allowed, "%s is allowed, but not listed", r.Action)
			} else if grants[i].DependsOn == nil {
				assert.True(t, allowed, "%s is denied, but not marked", r.Action)
			}
		}
	}
	assert.Equal(t, want, c.Allowed(set, r))
}

func BenchmarkAllowed(b *testing.B) {
	for name, action := range map[string]string{"one service": "s3:*", "everything": "*"} {
		set := setOf(b, "2012-10-17", `'Effect': 'Allow', 'Resource': '*', 'Action': '`+action+`'`)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				new(catalog.Catalog).Allowed(set, verdict.Request{Resource: "arn:aws:s3:::b/k"})
			}
		})
	}
}
