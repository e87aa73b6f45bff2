package tests

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

func assertDeniedWithError(t *testing.T, d verdict.Decision, outcome verdict.Outcome, mentions string) {
	t.Helper()
	assert.Equal(t, outcome, d.Outcome)
	assert.ErrorContains(t, d.Err, mentions)
}

func TestMissingSetsFailClosed(t *testing.T) {
	open := setOf(t, alibabaVersion, allowAll)
	for _, set := range []*verdict.Set{nil, verdict.Union(open, nil), verdict.Union(verdict.Union(nil), open)} {
		assertDeniedWithError(t, set.Evaluate(askWith(nil)), verdict.ImplicitDeny, "nil")
		assertDeniedWithError(t, set.Explain(askWith(nil)).Decision, verdict.ImplicitDeny, "nil")
	}
	for _, set := range []*verdict.Set{{}, verdict.Union(), mustCompile(t)} {
		assert.Zero(t, set.Evaluate(askWith(nil)))
		assert.True(t, verdict.Union(set, open).Evaluate(askWith(nil)).Allowed())
	}
}

func TestARequestNeedsAnActionAndAResource(t *testing.T) {
	open := setOf(t, alibabaVersion, allowAll)
	for _, e := range []verdict.Evaluator{open, verdict.Layers{Identity: open, SameAccount: true}} {
		assertDeniedWithError(t, e.Evaluate(verdict.Request{Resource: "r"}), verdict.ImplicitDeny, "no action")
		assertDeniedWithError(t, e.Evaluate(verdict.Request{Action: "a"}), verdict.ImplicitDeny, "no resource")
	}
}

func TestUnknownsDenyAndNameTheirKey(t *testing.T) {
	for name, tt := range map[string]struct {
		version, condition string
		context            verdict.Context
		mentions           string
	}{
		"unreadable":           {alibabaVersion, `"NotIpAddress": {"app:Ip": "::1"}`, verdict.Context{"app:Ip": "here"}, "app:Ip cannot be read as an address"},
		"after a settled one":  {alibabaVersion, `"Bool": {"a": true, "b": true}`, verdict.Context{"a": []any{nil, true}, "b": 1}, "b cannot be read as a Boolean"},
		"time as text":         {alibabaVersion, `"StringNotEquals": {"t": "x"}`, verdict.Context{"t": time.Unix(1, 0)}, "t cannot be read as text"},
		"nil is not present":   {alibabaVersion, `"Null": {"k": false}`, verdict.Context{"k": nil}, "k cannot be read"},
		"nil is not missing":   {alibabaVersion, `"Null": {"k": true}`, verdict.Context{"k": nil}, "k cannot be read"},
		"two spellings":        {awsVersion, `"StringEquals": {"aws:Tag": "a"}`, verdict.Context{"aws:tag": "a", "AWS:TAG": "a"}, "aws:Tag has several values"},
		"missing variable":     {jdVersion, `"StringNotEquals": {"k": "${name}"}`, verdict.Context{"k": "a"}, "JDCloud:name has no value"},
		"bytes in a variable":  {awsVersion, `"StringLike": {"k": "${aws:V}"}`, verdict.Context{"k": "a", "aws:v": "\xff"}, "aws:V cannot be read"},
		"unknown and no match": {awsVersion, `"StringLike": {"k": "${gone}${v}"}`, verdict.Context{"k": "a", "v": []int{1, 2}}, "v has several values"},
	} {
		t.Run(name, func(t *testing.T) {
			r := askWith(tt.context)
			assertDeniedWithError(t, setOf(t, tt.version, allowIf(tt.condition)).Evaluate(r), verdict.ImplicitDeny, tt.mentions)
			assertDeniedWithError(t, setOf(t, tt.version, allowAll+","+denyIf(tt.condition)).Evaluate(r), verdict.ExplicitDeny, tt.mentions)

			allowed := setOf(t, tt.version, allowIf(tt.condition)+","+allowAll).Evaluate(r)
			assert.True(t, allowed.Allowed())
			assert.NoError(t, allowed.Err)
		})
	}
}

func TestSpellingsOfAKeyPoolInAHugeContext(t *testing.T) {
	var keys []string
	context := verdict.Context{}
	for i := range 500 {
		keys, context[fmt.Sprint("K", i)] = append(keys, fmt.Sprintf(`"k%d": "v"`, i)), "v"
	}
	set := setOf(t, jdVersion, allowIf(`"ForAllValues:StringEquals": {`+strings.Join(keys, ",")+`}, "Null": {"k499": false}`))
	assert.True(t, set.Evaluate(askWith(context)).Allowed())
	context["k498"] = "other"
	assert.False(t, set.Evaluate(askWith(context)).Allowed())
}

func TestAttachment(t *testing.T) {
	var many []string
	for i := range 20 {
		many = append(many, fmt.Sprint("user/", 20-i))
	}
	for _, tt := range []struct {
		attached, caller []string
		want             bool
	}{
		{nil, nil, true},
		{[]string{}, []string{"alice"}, false},
		{[]string{"alice"}, nil, false},
		{[]string{"ops", "alice"}, []string{"bob", "ops"}, true},
		{[]string{"alice"}, []string{"Alice"}, false},
		{[]string{"*"}, []string{"alice"}, false},
		{many, []string{"bob", "user/7"}, true},
		{many, []string{"user/21"}, false},
	} {
		policy := mustParse(t, document(alibabaVersion, allowAll))
		policy.AttachedTo = tt.attached
		d := mustCompile(t, policy).Evaluate(verdict.Request{Principal: tt.caller, Action: "a", Resource: "r"})
		assert.Equal(t, tt.want, d.Allowed(), "attached to %q, called by %q", tt.attached, tt.caller)
	}
}

func TestTheFirstStatementOfTheWinningEffectDecides(t *testing.T) {
	a := mustCompile(t, mustParse(t, document(alibabaVersion, allowAll+","+allowAll), verdict.WithName("a")))
	b := mustCompile(t, mustParse(t, document(awsVersion, allowAll+",\n"+`{"Sid": "No", `+denyAll[1:]+","+denyAll), verdict.WithName("b")))
	c := setOf(t, jdVersion, allowAll)
	assert.Equal(t, verdict.Origin{Policy: "a", Statement: 1, Line: 1}, verdict.Union(a, c).Evaluate(askWith(nil)).Origin)

	d := verdict.Union(a, b, setOf(t, jdVersion, denyAll)).Evaluate(askWith(nil))
	assert.Equal(t, `explicit_deny by statement 2 "No" (b:2)`, d.String())
	out, err := json.Marshal(d)
	require.NoError(t, err)
	assert.JSONEq(t, `{"outcome": "explicit_deny", "policy": "b", "statement": 2, "sid": "No", "line": 2}`, string(out))
}

func TestASetIsSafeForManyGoroutines(t *testing.T) {
	set := setOf(t, awsVersion, `{"Effect": "Allow", "Action": "d?cs:*", "Resource": "docs/${user}"}`)
	var wg sync.WaitGroup
	for user := range 8 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for i := range 400 {
				d := set.Evaluate(verdict.Request{Action: "docs:Read", Resource: fmt.Sprint("docs/", i%8), Context: verdict.Context{"user": user}})
				assert.Equal(t, i%8 == user, d.Allowed())
			}
		}()
	}
	wg.Wait()
}

func TestTheFirstAllowThatEndedUnknownIsReported(t *testing.T) {
	first, second := allowIf(`"Bool": {"first": true}`), allowIf(`"Bool": {"second": true}`)
	for _, set := range []*verdict.Set{
		setOf(t, awsVersion, first+","+second), verdict.Union(setOf(t, awsVersion, first), setOf(t, awsVersion, second)),
	} {
		assertDeniedWithError(t, set.Evaluate(askWith(verdict.Context{"first": nil, "second": nil})), verdict.ImplicitDeny, "first")
	}
}

func TestKeysListsAllThatADecisionCanRead(t *testing.T) {
	set := verdict.Union(
		setOf(t, awsVersion, `{"Effect": "Deny", "Action": "*", "NotResource": "${aws:UserName}", "Condition": {"StringLike": {"Team": "${b, 'c'}"}}}`),
		setOf(t, tencentVersion, `{"effect": "allow", "action": "*", "resource": "qcs::cvm:::i/${uin}"}`),
		setOf(t, alibabaVersion, allowIf(`"StringEquals": {"Action": "a", "Team": "${plain}"}`)),
	)
	assert.Equal(t, []string{"Team", "aws:UserName", "b", "qcs:app_id", "qcs:owner_uin", "qcs:uin"}, set.Keys())
	assert.Empty(t, (*verdict.Set)(nil).Keys())
}
