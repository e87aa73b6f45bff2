package tests

import (
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

// Under the race detector, sync.Pool drops a quarter of what it is given.
func skipIfPoolsLeak(t *testing.T) {
	if raceDetector {
		t.Skip("allocations are counted without the race detector")
	}
}

func TestOrdinaryDecisionsDoNotAllocate(t *testing.T) {
	skipIfPoolsLeak(t)
	type level int
	var many []string
	for i := range 100 {
		many = append(many, fmt.Sprintf(`{"Effect": "Allow", "Action": "docs:Read", "Resource": "*", "Condition": {"StringEquals": {"k": "%d"}}}`, 1000+i))
	}
	with := func(v any) verdict.Request { return askWith(verdict.Context{"k": v, "other": "x"}) }
	tests := []struct {
		name, version, statements string
		request                   verdict.Request
	}{
		{"long action in mixed case", alibabaVersion, `{"Effect": "Allow", "Action": "ecs:describe*", "Resource": "*"}`,
			verdict.Request{Action: "ECS:Describe" + strings.Repeat("Instance", 12), Resource: "*"}},
		{"question mark", alibabaVersion, `{"Effect": "Allow", "Action": "d?cs:*a?", "Resource": "d*s/?"}`, with("")},
		{"IPv4 text", alibabaVersion, allowIf(`"IpAddress": {"k": "10.0.0.0/8"}`), with("10.1.2.3")},
		{"IPv6 text with a zone", alibabaVersion, allowIf(`"IpAddress": {"k": "fe80::/10"}`), with("fe80::1%eth0")},
		{"netip.Addr", alibabaVersion, allowIf(`"IpAddress": {"k": "10.0.0.0/8"}`), with(netip.MustParseAddr("::ffff:10.1.2.3"))},
		{"net.IP", alibabaVersion, allowIf(`"IpAddress": {"k": "10.0.0.0/8"}`), with(net.ParseIP("10.1.2.3"))},
		{"date text", alibabaVersion, allowIf(`"DateLessThan": {"k": "2031-01-01T00:00:00Z"}`), with("2030-05-04T09:30:00.5+05:30")},
		{"time.Time", alibabaVersion, allowIf(`"DateLessThan": {"k": "2031-01-01T00:00:00Z"}`), with(time.Unix(1e9, 0))},
		{"list of times", alibabaVersion, allowIf(`"DateLessThan": {"k": "2031-01-01T00:00:00Z"}`), with([]time.Time{time.Unix(1e9, 0)})},
		{"float", alibabaVersion, allowIf(`"NumericLessThan": {"k": "1e6"}`), with(1234.5)},
		{"named integer", alibabaVersion, allowIf(`"NumericLessThan": {"k": "1e6"}`), with(level(1234))},
		{"Boolean", alibabaVersion, allowIf(`"Bool": {"k": "true"}`), with(true)},
		{"any case", alibabaVersion, allowIf(`"StringEqualsIgnoreCase": {"k": "Größe"}`), with("GRÖßE")},
		{"list of text", alibabaVersion, allowIf(`"ForAllValues:StringLike": {"k": "a*"}`), with([]string{"ab", "ac"})},
		{"list from JSON", alibabaVersion, allowIf(`"ForAnyValue:StringEquals": {"k": "b"}`), with([]any{"a", 1, "b"})},
		{"indexed number", alibabaVersion, strings.Join(many, ","), with(1042)},
		{"key in another case", awsVersion, allowIf(`"StringEquals": {"K": "v", "OTHER": "x"}`), with("v")},
		{"key with dots", awsVersion, allowIf(`"Null": {"k.a.b": "true"}`), with("v")},
		{"variable", awsVersion, `{"Effect": "Allow", "Action": "*", "Resource": "d?cs/${K}"}`, with(1)},
		{"base64", awsVersion, allowIf(`"BinaryEquals": {"k": "aGk="}`), with("aGk=")},
		{"unknown beside an allow", alibabaVersion, allowIf(`"Bool": {"k": "true"}`) + "," + allowAll, with("maybe")},
		{"respelt object", tencentVersion, `{"effect": "allow", "action": "name/cos:*", "resource": "qcs::cos:::prefix//125/b/*"}`,
			verdict.Request{Action: "name/cos:GetObject", Resource: "qcs::cos:ap-guangzhou:uid/125:b-125/k", Context: verdict.Context{"qcs:app_id": 125}}},
		{"principal in any case", alibabaVersion, `{"Effect": "Allow", "Action": "*", "Principal": {"RAM": "acs:ram::1:root"}}`,
			verdict.Request{Principal: []string{"1", "acs:ram::1:user/Alice"}, Action: "sts:AssumeRole", Resource: "*"}},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			set := setOf(t, tt.version, tt.statements)
			union := verdict.Union(set, set)
			layers := verdict.Layers{Identity: set, Resource: set, Boundary: set, Control: []*verdict.Set{set}, SameAccount: true}
			require.True(t, set.Evaluate(tt.request).Allowed(), set.Explain(tt.request))
			for _, e := range []verdict.Evaluator{set, union, layers} {
				assert.Zero(t, testing.AllocsPerRun(20, func() { e.Evaluate(tt.request) }), "%T", e)
			}
		})
	}
}

func TestRequestStaysOnTheCallersStack(t *testing.T) {
	skipIfPoolsLeak(t)
	set := setOf(t, alibabaVersion, allowIf(`"IpAddress": {"acs:SourceIp": "10.0.0.0/8"}`))
	allowed := false
	allocations := testing.AllocsPerRun(20, func() {
		allowed = set.Evaluate(verdict.Request{
			Principal: []string{"alice", "ops"}, Action: "docs:Read", Resource: "docs/1",
			Context: verdict.Context{"acs:SourceIp": "10.1.2.3", "acs:MFAPresent": true},
		}).Allowed()
	})
	assert.True(t, allowed)
	assert.Zero(t, allocations)
}

func TestRangesAndManyKeysDoNotAllocate(t *testing.T) {
	skipIfPoolsLeak(t)
	for condition, value := range map[string]any{
		`"IpAddress": {"k": "10.0.#.0/24"}`: "10.0.42.7",
		`"NumericEquals": {"k": "#"}`:       42,
		`"DateEquals": {"k": "#"}`:          time.Unix(42, 0),
		`"StringEquals": {"k": "#${key7}"}`: "42v",
	} {
		set, context := setOf(t, awsVersion, repeated(100, allowIf(condition))), verdict.Context{"K": value}
		for i := range 100 {
			context[fmt.Sprint("Key", i)] = "v"
		}
		require.Equal(t, 43, set.Evaluate(askWith(context)).Statement, condition)
		assert.Zero(t, testing.AllocsPerRun(20, func() { set.Evaluate(askWith(context)) }), condition)
	}
}

func TestCheckingBuildsNothing(t *testing.T) {
	skipIfPoolsLeak(t)
	allocations := func(statements int) float64 {
		text := []byte(document(alibabaVersion, repeated(statements, `{"Effect": "Allow", "Action": ["oss:Get*", "oss:List#"], "Resource": "acs:oss:*:*:b#/*"}`)))
		return testing.AllocsPerRun(20, func() { _, _ = verdict.Parse(text) })
	}
	assert.Equal(t, allocations(1), allocations(100))
}
