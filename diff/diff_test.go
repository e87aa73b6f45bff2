package diff_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
)

// policies reads statements in a short form, parted by ";". Each has a version,
// an effect, and the other members with ' for ". Action and Resource default to *.
func policies(t *testing.T, statements string) (all []*verdict.Policy) {
	for statement := range strings.FieldsFuncSeq(statements, func(r rune) bool { return r == ';' }) {
		parts := append(strings.SplitN(strings.TrimSpace(statement), " ", 3), "")
		members := []string{`"Effect":"` + parts[1] + `"`, strings.ReplaceAll(parts[2], "'", `"`)}
		for _, member := range list("Action", "Resource") {
			if before, _, _ := strings.Cut(parts[2], "'Condition'"); !strings.Contains(before, member+"'") {
				members = append(members, `"`+member+`":"*"`)
			}
		}
		version := map[string]string{"alibaba": alibaba, "tencent": tencent, "jdcloud": jdcloud, "aws": aws}[parts[0]]
		members = slices.DeleteFunc(members, func(member string) bool { return member == "" })
		p, err := verdict.Parse(fmt.Appendf(nil, `{"Version":%q,"Statement":{%s}}`, version, strings.Join(members, ",")))
		require.NoError(t, err, statement)
		all = append(all, p)
	}
	return all
}

func when(operator, key string, values ...string) string {
	return fmt.Sprintf("'Condition':{'%s':{'%s':['%s']}}", operator, key, strings.Join(values, "','"))
}

func numbered(format string, count int) []string {
	texts := make([]string, count)
	for i := range texts {
		texts[i] = fmt.Sprintf(format, i)
	}
	return texts
}

func TestRelations(t *testing.T) {
	const allow, deny = "aws Allow ", "aws Deny "
	bothSpellings := "alibaba Deny " + when("Null", "k", "true") + "; alibaba Deny " + when("Null", "K", "true") + ";"
	usesKey := allow + "'Action':'a'," + when("StringEquals", "j", "${k}") + ";"
	noOwner := when("null_equal", "qcs:owner_uin", "true")
	blocks, variables := numbered("10.0.%d.0/25", 256), numbered("${v%d}", 20)
	for _, tt := range []struct {
		name, before, after string
		want                diff.Relation
	}{
		{"nothing", "", "", diff.Same},
		{"a deny is removed where nothing allows", deny, "", diff.Wider},
		{"an allow that a deny hides", deny + "'Action':'a*'", deny + "'Action':'a*';" + allow + "'Action':'ab'", diff.Same},
		{"patterns that only cover another together", allow + "'Action':'a*'", allow + "'Action':['a','a?*']", diff.Same},
		{"no request has an empty action", allow + "'Action':'?*'", allow, diff.Same},
		{"NotAction and its complement", allow + "'NotAction':'a*';" + allow + "'Action':'A*'", allow, diff.Same},
		{"the same meaning in another dialect", allow + "'Action':'A*'", "jdcloud Allow 'Action':'a*'", diff.Same},
		{"a dialect that minds the case of actions", allow + "'Action':'*a'", "tencent Allow 'Action':'*a'", diff.Narrower},
		{"a star that stays in its field", allow + "'Resource':'acs:a:*:*:b'", "alibaba Allow 'Resource':'acs:a:*:*:b'", diff.Narrower},
		{"the label of an action", "tencent Allow 'Action':'name/cos:*'", "tencent Allow 'Action':'cos:*'", diff.Same},
		{"both spellings of a bucket", "tencent Allow 'Resource':'qcs::cos::*:b-1/d/*'", "tencent Allow 'Resource':'qcs::cos::*:prefix//1/b/d/*'", diff.Same},
		{"part of the owner's account", "tencent Allow 'Resource':'qcs::cos:::*'", "tencent Allow 'Resource':'qcs::cos:::b-1/*'", diff.Narrower},
		{"a caller with two names", "aws Allow 'Principal':{'Service':'a'}", "aws Allow 'Principal':{'Service':'a'}; aws Deny 'Principal':{'Service':'b'}", diff.Narrower},

		{"a missing key", allow + when("StringEquals", "k", "a"), allow + when("StringEqualsIfExists", "k", "a"), diff.Wider},
		{"several values", allow + when("StringEquals", "k", "a"), allow + when("ForAnyValue:StringEquals", "k", "a"), diff.Wider},
		{"an unreadable value", allow, allow + when("NumericLessThanIfExists", "k", "1") + ";" + allow + when("NumericGreaterThanEquals", "k", "1"), diff.Narrower},
		{"numbers are dense", allow + when("NumericLessThan", "k", "2"), allow + when("NumericLessThanEquals", "k", "1.9999999999999999999999"), diff.Narrower},
		{"huge numbers", allow + when("NumericLessThan", "k", "1e99999999999"), allow + when("NumericLessThan", "k", "2e99999999999"), diff.Wider},
		{"instants are not dense", allow + when("DateLessThanEquals", "k", "2030-01-01"), allow + when("DateLessThan", "k", "2030-01-01T00:00:00.000000001Z"), diff.Same},
		{"a dialect that reads more dates", "alibaba Allow " + when("DateLessThan", "k", "2030-01-01T08:00:00+08:00"), "tencent Allow " + when("date_less_than", "k", "2030-01-01"), diff.Wider},
		{"two halves of a block", allow + when("IpAddress", "k", "10.0.0.0/25") + ";" + allow + when("IpAddress", "k", "10.0.0.128/25"), allow + when("IpAddress", "k", "10.0.0.0/24"), diff.Same},
		{"a long list of blocks", deny + when("NotIpAddress", "k", blocks...), deny + when("NotIpAddress", "k", blocks[1:]...), diff.Narrower},
		{"text and the number that it spells", allow + when("StringEquals", "k", "10"), allow + when("NumericEquals", "k", "10"), diff.Wider},
		{"text and the Boolean that it spells", allow + when("StringEqualsIgnoreCase", "k", "TRUE"), allow + when("Bool", "k", "true"), diff.Same},
		{"the long s is no Boolean's", allow + when("StringEqualsIgnoreCase", "k", "false"), allow + when("Bool", "k", "false"), diff.Narrower},
		{"a key in another case", allow + when("Bool", "k", "true"), allow + when("Bool", "K", "true"), diff.Same},
		{"a key that minds its case", "alibaba Allow " + when("Bool", "k", "true"), "jdcloud Allow " + when("Bool", "k", "true"), diff.Wider},
		{"two spellings are several values", bothSpellings, bothSpellings + allow + when("StringEquals", "k", "a"), diff.Same},
		{"a number that is a date", "", allow + "'Condition':{'NumericEquals':{'k':5},'DateEquals':{'k':'1970-01-01T00:00:05Z'}}", diff.Wider},
		{"an unknown owner is not every account", "tencent Deny 'Resource':'qcs::cvm::*:*'," + noOwner, "tencent Deny 'Resource':'qcs::cvm:::*'," + noOwner, diff.Wider},
		{"a key that is the request's own", "alibaba Allow 'Resource':'a*'", "alibaba Allow " + when("StringLike", "Resource", "a*"), diff.Same},

		{"a folder under a variable", allow + "'Resource':'home/${u}/*'", allow + "'Resource':'home/${u}/docs/*'", diff.Narrower},
		{"a variable becomes a star", allow + "'Resource':'home/${u}/*'", allow + "'Resource':'home/*'", diff.Wider},
		{"a variable becomes a name", allow + "'Resource':'home/${u}/*'", allow + "'Resource':'home/alice/*'", diff.Different},
		{"another variable", allow + when("StringEquals", "k", "${u}"), allow + when("StringEquals", "k", "${v}"), diff.Different},
		{"a variable in any case", allow + when("StringEquals", "k", "${u}"), allow + when("StringEqualsIgnoreCase", "k", "${u}"), diff.Wider},
		{"a key that is another statement's variable", usesKey + allow + "'Action':'b'," + when("StringEquals", "k", "${u}"), usesKey + allow + "'Action':'b'," + when("StringEqualsIgnoreCase", "k", "${u}"), diff.Wider},
		{"a variable gets a default", allow + "'Resource':'${u}'", allow + `'Resource':'${u, \u0027x\u0027}'`, diff.Wider},
		{"a variable that must equal a text", deny + when("StringEquals", "k", "a"), deny + when("StringNotLike", "k", "${u}"), diff.Different},
		{"a long list of variables", allow + when("ForAllValues:StringEquals", "k", variables...), allow + when("ForAllValues:StringEquals", "k", variables[1:]...), diff.Narrower},

		{"patterns with a variable that only cover another together", allow + "'Resource':'${u}*'", allow + "'Resource':['${u}','${u}?*']", diff.Unknown},
		{"a variable that a condition fixes", allow + "'Resource':'home/${u}'," + when("StringEquals", "u", "alice"), allow + "'Resource':'home/alice'," + when("StringEquals", "u", "alice"), diff.Unknown},
		{"a pattern and a range that no number has both of", "", allow + "'Condition':{'StringLike':{'k':'-*'},'NumericGreaterThan':{'k':0}}", diff.Unknown},
		{"only a Go time tells them apart", allow + when("ForAnyValue:StringLike", "k", "*"), allow + when("Null", "k", "false"), diff.Unknown},
	} {
		t.Run(tt.name, func(t *testing.T) {
			c := change{before: policies(t, tt.before), after: policies(t, tt.after)}
			result := c.compare(t)
			assert.Equal(t, tt.want, result.Relation, "%+v", result)
			c.verify(t, result, nil)

			back := change{before: c.after, after: c.before}.compare(t)
			assert.Equal(t, len(result.Gained) > 0, len(back.Lost) > 0)
			assert.Equal(t, len(result.Lost) > 0, len(back.Gained) > 0)
		})
	}
}

func TestAllowsOnlyIgnoresTheKindOfDenial(t *testing.T) {
	result := change{before: policies(t, "aws Deny"), allowsOnly: true}.compare(t)
	assert.Equal(t, diff.Same, result.Relation)
}

func TestAttachments(t *testing.T) {
	for _, tt := range []struct {
		before, after []string
		want          diff.Relation
	}{
		{list("a", "b"), list("b", "a", "a"), diff.Same},
		{list("a"), list("a", "b"), diff.Wider},
		{nil, list("a"), diff.Narrower},
		{[]string{}, list("a"), diff.Wider},
		{list("*"), list("a"), diff.Different},
		{list("\xff"), list("\xff"), diff.Same},
		{list("\xff"), list("\xfe"), diff.Unknown},
	} {
		c := change{before: policies(t, "aws Allow"), after: policies(t, "aws Allow")}
		c.before[0].AttachedTo, c.after[0].AttachedTo = tt.before, tt.after
		assert.Equal(t, tt.want, c.compare(t).Relation, "%q to %q", tt.before, tt.after)
	}
}

func TestExamplesAreSpeltAsThePolicyIs(t *testing.T) {
	result := change{after: policies(t,
		"aws Allow 'Action':'s3:GetObject','Resource':'arn:aws:s3:::home/${aws:PrincipalTag/Team}/*',"+when("NumericLessThanEquals", "s3:Max-Keys", "10"),
	)}.compare(t)
	require.Len(t, result.Gained, 1)
	assert.Equal(t, verdict.Request{
		Action: "s3:GetObject", Resource: "arn:aws:s3:::home/team/example",
		Context: verdict.Context{"aws:PrincipalTag/Team": "team", "s3:Max-Keys": "10"},
	}, result.Gained[0].Request)
}

func TestAHardQuestionIsUnknownAndSpoilsNoOther(t *testing.T) {
	gap := strings.Repeat("?", 30)
	before := policies(t, "aws Allow 'Resource':['*a"+gap+"','*a"+gap+"?*']")
	after := policies(t, "aws Allow 'Resource':'*a"+gap+"*'; aws Deny 'Action':'x'")
	result, err := diff.Compare(before, after, diff.WithWork(1_000_000))
	require.NoError(t, err)
	assert.Equal(t, diff.Unknown, result.Relation)
	assert.False(t, result.Relation.Within())
	assert.NotEmpty(t, result.Lost)
	assert.Equal(t, []diff.Doubt{{
		Gain: true, InNew: true, Origin: verdict.Origin{Statement: 1, Line: 1},
		Reason: "the comparison ran past its budget of work",
	}}, result.Doubts)
}

func TestRunningOutOfWorkAtAnyPointIsNeverAProof(t *testing.T) {
	d := dice{rand.New(rand.NewPCG(*seed, 0))}
	cutShort := 0
	for _, w := range worlds() {
		for range *pairs / 10 {
			var c change
			c.before, c.after = w.pair(d)
			want := c.compare(t).Relation
			for work := 1; work < 50_000 && want != diff.Unknown; work += 1 + d.IntN(work) {
				result, err := diff.Compare(c.before, c.after, diff.WithWork(work))
				require.NoError(t, err)
				if result.Relation != diff.Unknown {
					require.Equal(t, want, result.Relation, "with %d units of work: %v", work, c)
					break
				}
				cutShort++
			}
		}
	}
	assert.NotZero(t, cutShort)
}

func TestTheResultIsTheSameOnEveryRun(t *testing.T) {
	d := dice{rand.New(rand.NewPCG(*seed, 0))}
	for _, w := range worlds() {
		for range 5 {
			before, after := w.pair(d)
			work := diff.WithWork(d.IntN(20_000))
			run := func() string {
				result, err := diff.Compare(before, after, work)
				require.NoError(t, err)
				text, err := json.Marshal(result)
				require.NoError(t, err)
				return string(text)
			}
			require.Equal(t, run(), run())
		}
	}
}

func TestAVersionThatDoesNotCompileIsAnError(t *testing.T) {
	needsSet := policies(t, "tencent Allow 'Action':'permid/1'")
	result, err := diff.Compare(nil, needsSet)
	var problems verdict.Problems
	require.ErrorAs(t, err, &problems)
	assert.ErrorContains(t, err, "the new policies")
	assert.False(t, result.Relation.Within())

	_, err = diff.Compare([]*verdict.Policy{nil}, nil)
	assert.ErrorContains(t, err, "the old policies")

	sets := verdict.WithActionSets(map[string][]string{"1": {"cos:Get*"}})
	result, err = diff.Compare(policies(t, "tencent Allow 'Action':'cos:Get*'"), needsSet, nil, diff.WithCompileOptions(sets))
	require.NoError(t, err)
	assert.Equal(t, diff.Same, result.Relation)
}
