package tests

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

// Each statement stands 50 times, with its number for #, so that the index splits on it.
// The request meets number 7 by a way that is seldom drawn.
func TestTheIndexFindsADenyByARareWay(t *testing.T) {
	sets := map[string][]string{}
	for i := range 50 {
		sets[strconv.Itoa(i)] = []string{"docs:Do" + strconv.Itoa(i)}
	}
	for name, tt := range map[string]struct {
		version, statement string
		request            verdict.Request
	}{
		"a labelled action in an action set": {
			tencentVersion, `{"effect": "deny", "action": "permid/#", "resource": "*"}`,
			verdict.Request{Action: "name/docs:Do7", Resource: "r"}},
		"a condition on the action in any case": {
			alibabaVersion, denyIf(`"StringEqualsIgnoreCase": {"Action": "docs:Do#"}`),
			verdict.Request{Action: "docs:dO7", Resource: "r"}},
		"a resource that is a number": {
			alibabaVersion, denyIf(`"NumericEquals": {"Resource": "#"}`),
			verdict.Request{Action: "a", Resource: "7.0"}},
		"one key as a date and as a number": {
			awsVersion, denyIf(`"NumericGreaterThan": {"k": "1#0"}, "DateLessThan": {"k": "1#9"}`),
			askWith(verdict.Context{"k": 175})},
		"the first of many names of a caller": {
			awsVersion, `{"Effect": "Deny", "Principal": {"AWS": "g#"}, "Action": "*", "Resource": "*"}`,
			verdict.Request{Principal: strings.Fields("g7 g8 g9 g10 g11 g12 g13"), Action: "a", Resource: "r"}},
	} {
		policy := mustParse(t, document(tt.version, repeated(50, tt.statement)))
		set, err := verdict.Compile([]*verdict.Policy{policy}, verdict.WithActionSets(sets))
		require.NoError(t, err)
		d := set.Evaluate(tt.request)
		assert.Equal(t, []any{verdict.ExplicitDeny, 8, nil}, []any{d.Outcome, d.Statement, d.Err}, name)
	}
}
