package tests

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/samples"
)

// refusalWords are what a message must hold for each cause that the corpus names.
var refusalWords = map[string]string{
	"trailing comma": "trailing comma", "comment": "comment", "no-break space": "no-break space",
	"bad Effect": "unknown effect", "unknown operator": "unknown operator", "version 1.0": "unknown version", "no version": `no "Version"`,
}

func TestRealPolicies(t *testing.T) {
	byDialect := map[verdict.Dialect][]*verdict.Policy{}
	for _, doc := range samples.Corpus(t) {
		policy, err := verdict.Parse([]byte(doc.Text), verdict.WithName(doc.Path))
		if !doc.Valid {
			assertRefusedFor(t, doc.Why, err)
			continue
		}
		require.NoError(t, err)
		mustCompile(t, policy)
		byDialect[policy.Dialect()] = append(byDialect[policy.Dialect()], roundTrip(t, policy))
	}
	for _, cloud := range []verdict.Dialect{verdict.Alibaba, verdict.Tencent, verdict.AWS} {
		require.NotEmpty(t, byDialect[cloud], cloud)
		mustCompile(t, byDialect[cloud]...)
	}
}

func assertRefusedFor(t *testing.T, why string, err error) {
	for cause, words := range refusalWords {
		if strings.Contains(why, cause) {
			assert.ErrorContains(t, err, words)
			return
		}
	}
	t.Errorf("the corpus names the new cause %q", why)
}

// roundTrip stores and reads a policy, and checks that doing so again changes nothing.
func roundTrip(t *testing.T, policy *verdict.Policy) *verdict.Policy {
	stored, err := json.Marshal(policy)
	require.NoError(t, err)
	read := new(verdict.Policy)
	require.NoError(t, json.Unmarshal(stored, read))
	mustCompile(t, read)
	again, err := json.Marshal(read)
	require.NoError(t, err)
	require.Equal(t, string(stored), string(again))
	return read
}

func TestPoliciesThatAWSAcceptedAreAccepted(t *testing.T) {
	data, err := os.ReadFile("../../shared/corpus/outside/aws-accepted.jsonl")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("there is no corpus in ../shared/corpus/outside")
	}
	require.NoError(t, err)
	require.NotEmpty(t, data)
	for line := range bytes.Lines(data) {
		var accepted struct {
			Name   string
			Policy json.RawMessage
		}
		require.NoError(t, json.Unmarshal(line, &accepted))
		mustCompile(t, mustParse(t, string(accepted.Policy), verdict.WithName(accepted.Name)))
	}
}
