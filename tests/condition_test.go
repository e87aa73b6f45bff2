package tests

import (
	"encoding/json"
	"fmt"
	"math"
	"net"
	"net/netip"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
)

func conditionHolds(t *testing.T, version, condition string, context verdict.Context) bool {
	t.Helper()
	return setOf(t, version, allowIf(condition)).Evaluate(askWith(context)).Allowed()
}

func TestOnlyTencentTakesABlankValueForNull(t *testing.T) {
	for _, blank := range []any{"", []string{""}} {
		assert.True(t, conditionHolds(t, tencentVersion, `"null_equal": {"k": true}`, verdict.Context{"k": blank}), "%q", blank)
		assert.False(t, conditionHolds(t, awsVersion, `"Null": {"k": true}`, verdict.Context{"k": blank}), "%q", blank)
	}
}

func TestAMappedOrZonedAddressIsInItsBlock(t *testing.T) {
	for _, addr := range []string{"::ffff:10.0.0.1", "fe80::1%eth0"} {
		assert.True(t, conditionHolds(t, awsVersion, `"IpAddress": {"k": ["10.0.0.0/8", "fe80::/10"]}`, verdict.Context{"k": netip.MustParseAddr(addr)}), addr)
	}
}

func TestNeitherInfinityIsText(t *testing.T) {
	for _, sign := range []int{1, -1} {
		assert.False(t, conditionHolds(t, awsVersion, `"StringNotEquals": {"k": "x"}`, verdict.Context{"k": math.Inf(sign)}), sign)
	}
}

func TestAnARNNeedsSixFields(t *testing.T) {
	const condition = `"ArnNotLike": {"k": "arn:aws:s3:::secret"}`
	assert.True(t, conditionHolds(t, awsVersion, condition, verdict.Context{"k": "arn:aws:s3:::open"}))
	assert.False(t, conditionHolds(t, awsVersion, condition, verdict.Context{"k": "arn:aws:s3::open"}))
}

func TestAnARNWithAVariableIsMatchedFieldByField(t *testing.T) {
	const condition = `"ArnLike": {"k": "arn:aws:sqs:*:${account}:*"}`
	assert.True(t, conditionHolds(t, awsVersion, condition, verdict.Context{"account": "1", "k": "arn:aws:sqs:eu:1:jobs"}))
	assert.False(t, conditionHolds(t, awsVersion, condition, verdict.Context{"account": "1", "k": "arn:aws:sqs:eu:2:1:jobs"}))
}

func TestBase64IsComparedAsBytesHoweverManyStatementsThereAre(t *testing.T) {
	statements := []string{allowAll}
	for _, first := range "abcdefghijkl" {
		statements = append(statements, denyIf(fmt.Sprintf(`"BinaryEquals": {"k": "%cGk="}`, first)))
		set := setOf(t, awsVersion, strings.Join(statements, ","))
		assert.True(t, set.Evaluate(askWith(verdict.Context{"k": "zGk="})).Allowed())
		// The last two bits of "l" are padding.
		assert.Equal(t, verdict.ExplicitDeny, set.Evaluate(askWith(verdict.Context{"k": "aGl="})).Outcome, len(statements))
	}
}

func TestOnlyASCIILettersFoldInAKey(t *testing.T) {
	for _, size := range []int{0, 10_000} { // a huge context is folded all at once
		context := verdict.Context{"a": "v", "\u212a": "v"} // the Kelvin sign
		for i := range size {
			context[fmt.Sprint(i)] = "v"
		}
		assert.False(t, conditionHolds(t, awsVersion, `"StringEquals": {"a": "v", "k": "v"}`, context), size)
		context["K"] = "v"
		assert.True(t, conditionHolds(t, awsVersion, `"StringEquals": {"a": "v", "k": "v"}`, context), size)
	}
}

func TestANegatedConditionDeniesHoweverManyStatementsThereAre(t *testing.T) {
	for version, operator := range map[string]string{tencentVersion: "string_not_equal", awsVersion: "ForAnyValue:StringNotEquals"} {
		statements := []string{allowAll}
		for i := range 12 {
			statements = append(statements, denyIf(fmt.Sprintf(`%q: {"k": "v%d"}`, operator, i)))
			d := setOf(t, version, strings.Join(statements, ",")).Evaluate(askWith(verdict.Context{"k": "other"}))
			assert.Equal(t, verdict.ExplicitDeny, d.Outcome, "%d of %s", i+1, operator)
		}
	}
}

func TestTheAddressOfAConnectionIsReadWithoutItsPort(t *testing.T) {
	peer := netip.MustParseAddrPort("[::ffff:10.1.2.3]:443")
	const inside, outside = `"IpAddress": {"k": "10.0.0.0/8"}`, `"NotIpAddress": {"k": "192.0.2.0/24"}`
	for _, v := range []any{
		peer, net.TCPAddrFromAddrPort(peer), net.UDPAddrFromAddrPort(peer), []netip.AddrPort{peer}, []net.Addr{net.TCPAddrFromAddrPort(peer)},
	} {
		assert.True(t, conditionHolds(t, alibabaVersion, inside, verdict.Context{"k": v}), "%T", v)
	}
	for _, v := range []any{netip.AddrPort{}, (*net.TCPAddr)(nil), &net.TCPAddr{Port: 443}, &net.UnixAddr{Name: "10.1.2.3"}} {
		assert.False(t, conditionHolds(t, alibabaVersion, outside, verdict.Context{"k": v}), "%#v", v)
	}
}

func TestAKeyBelowAnObjectIsUnreadable(t *testing.T) {
	type record struct{ Status string }
	for _, version := range []string{alibabaVersion, awsVersion} {
		set := setOf(t, version, allowAll+","+denyIf(`"StringEquals": {"doc.record.status": "archived"}`))
		for _, object := range []any{
			map[string]any{"status": "archived"}, verdict.Context{}, record{}, &record{}, []any{"a", map[string]string{}}, []record{{}},
			json.RawMessage(`{"status": "archived"}`),
		} {
			for _, context := range []verdict.Context{{"doc": object}, {"doc.record": object}, {"doc": object, "doc.record.status": "open"}} {
				assertDeniedWithError(t, set.Evaluate(askWith(context)), verdict.ExplicitDeny, "doc.record.status")
			}
		}
		for _, context := range []verdict.Context{{"doc": nil}, {"doc": "text"}, {"doc": []any{1}}, {"do": record{}}, {"doc.record.status.x": record{}}} {
			assert.True(t, set.Evaluate(askWith(context)).Allowed(), "%v", context)
		}
	}
}
