package tests

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

func TestAnErrorHasItsKeyAndCauseInGoInJSONAndInALog(t *testing.T) {
	aws := setOf(t, awsVersion, `{"Sid": "S", `+denyIf(`"Bool": {"Key": true}`)[1:])
	tencent := setOf(t, tencentVersion, `{"effect": "allow", "action": "*", "resource": "${uin}"}`)
	for _, tt := range []struct {
		decision verdict.Decision
		cause    verdict.Cause
		key      string
	}{
		{verdict.Layers{Control: []*verdict.Set{aws}}.Evaluate(askWith(verdict.Context{"key": 7})), verdict.UnreadableValue, "Key"},
		{aws.Evaluate(askWith(verdict.Context{"key": []bool{true, false}})), verdict.SeveralValues, "Key"},
		{tencent.Evaluate(askWith(nil)), verdict.MissingValue, "qcs:uin"},
		{aws.Evaluate(verdict.Request{Resource: "r"}), verdict.NoAction, ""},
		{aws.Evaluate(verdict.Request{Action: "a"}), verdict.NoResource, ""},
		{verdict.Union(nil).Evaluate(signed), verdict.NilSet, ""},
		{verdict.Layers{Identity: aws, Session: tencent}.Evaluate(signed), verdict.MixedDialects, ""},
	} {
		var err *verdict.DecisionError
		require.ErrorAs(t, tt.decision.Err, &err)
		assert.Equal(t, []any{tt.cause, tt.key}, []any{err.Cause, err.Key})

		text, _ := json.Marshal(tt.decision)
		back := verdict.Decision{Outcome: verdict.Allowed, Origin: verdict.Origin{Policy: "stale"}}
		require.NoError(t, json.Unmarshal(text, &back))
		assert.Equal(t, tt.decision, back)

		var log bytes.Buffer
		slog.New(slog.NewJSONHandler(&log, nil)).Info("", "d", tt.decision)
		assert.Contains(t, log.String(), `"d":`+string(text))
	}
}
