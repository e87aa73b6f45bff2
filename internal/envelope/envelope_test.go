package envelope_test

import (
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/envelope"
	"github.com/verdict/verdict/internal/jsontree"
)

const (
	policy = `{"Statement":[{"Resource":"财务/a b+c%41<😀>"}]}`
	other  = `{"Statement":[]}`
)

func open(text string) (*jsontree.Document, []jsontree.Fault) {
	return envelope.Open(jsontree.Read([]byte(text), jsontree.PolicyDepth))
}

func quoted(text string) string {
	data, _ := json.Marshal(text)
	return string(data)
}

func percentEncoded(text string) string {
	return strings.ReplaceAll(url.QueryEscape(text), "+", "%20")
}

func TestEveryEnvelopeOpensInEveryForm(t *testing.T) {
	envelopes := map[string]string{
		"aliyun GetPolicy":           `{"Policy": {"PolicyName": "p"}, "DefaultPolicyVersion": {"PolicyDocument": @}, "RequestId": "1"}`,
		"aliyun GetPolicyVersion":    `{"PolicyVersion": {"PolicyDocument": @}}`,
		"aliyun and aws GetRole":     `{"Role": {"Description": "a statement", "AssumeRolePolicyDocument": @}}`,
		"aws get-policy-version":     `{"PolicyVersion": {"Document": @, "VersionId": "v1"}}`,
		"aws get-role-policy":        `{"RoleName": "r", "PolicyName": "p", "PolicyDocument": @}`,
		"aws get-bucket-policy":      `{"Policy": @}`,
		"aws describe-policy":        `{"Policy": {"PolicySummary": {"Id": "p-1"}, "Content": @}}`,
		"aws get-queue-attributes":   `{"Attributes": {"QueueArn": "q", "Policy": @, "RedrivePolicy": "{\"maxReceiveCount\":5}"}}`,
		"aws get-topic-attributes":   `{"Attributes": {"Policy": @, "EffectiveDeliveryPolicy": "{\"http\":{}}"}}`,
		"aws get-repository-policy":  `{"registryId": "1", "repositoryName": "r", "policyText": @}`,
		"jd describePolicy":          `{"requestId": "1", "result": {"defaultPolicyEdition": {"policyDocument": @}}}`,
		"jd deprecated":              `{"result": {"policy": {"version": "3", "content": @}, "defaultPolicyEdition": null}}`,
		"jd with both":               `{"result": {"policy": {"content": ` + quoted(other) + `}, "defaultPolicyEdition": {"policyDocument": @}}}`,
		"jd describeRole":            `{"result": {"roleInfo": {"assumeRolePolicyDocument": @}}}`,
		"tencent GetPolicy":          `{"Response": {"PolicyDocument": @, "RequestId": "1"}}`,
		"tencent GetPolicyVersion":   `{"Response": {"PolicyVersion": {"Document": @}}}`,
		"tencent GetRole":            `{"Response": {"RoleInfo": {"PolicyDocument": @}}}`,
		"tccli GetRole":              `{"RoleInfo": {"PolicyDocument": @}}`,
		"tencent AssumeRole":         `{"Action": "AssumeRole", "Version": "2018-08-13", "Policy": @}`,
		"the value of a query alone": `@`,
		"the same policy twice":      `{"Policy": @, "PolicyDocument": @}`,
		"an empty place beside it":   `{"Policy": "", "PolicyDocument": @}`,
	}
	forms := map[string]string{
		"object":                 policy,
		"string":                 quoted(policy),
		"string with escapes":    strings.NewReplacer("/", `\/`, "😀", `\ud83d\ude00`, "财", `\u8d22`).Replace(quoted(policy)),
		"string with a mark":     quoted("\ufeff" + policy),
		"percent-encoded":        quoted(percentEncoded(policy)),
		"form-encoded":           quoted(url.QueryEscape(policy)),
		"path-encoded":           quoted(url.PathEscape(policy)),
		"encoded twice":          quoted(url.QueryEscape(url.QueryEscape(policy))),
		"strategyInfo":           quoted(`{"strategyInfo": ` + policy + `}`),
		"strategyInfo as string": quoted(`{"strategyInfo": ` + quoted(policy) + `}`),
	}
	for name, template := range envelopes {
		for form, value := range forms {
			t.Run(name+"/"+form, func(t *testing.T) {
				text := strings.ReplaceAll(template, "@", value)
				doc, faults := open(text)
				require.Empty(t, faults)
				assert.Equal(t, policy, doc.Compact())
				assert.Equal(t, text, doc.Text)
				assert.True(t, strings.HasPrefix(strings.TrimLeft(text[doc.Root.Items[0].NameOffset:], `\"%25`), "Statement"))
			})
		}
	}
}

func TestURLEncodedTextAloneOpens(t *testing.T) {
	doc, faults := open(url.QueryEscape(policy) + "\r\n")
	require.Empty(t, faults)
	assert.Equal(t, policy, doc.Compact())
}

func TestPlusIsASpaceOnlyInFormEncoding(t *testing.T) {
	for encoded, want := range map[string]string{
		`%7B%22a%22%3A%22b+c%22%7D`:    `{"a":"b c"}`,
		`%7b%22a%22%3a%22b+c%22%7d`:    `{"a":"b c"}`,
		`%7B%22a%22:%22b+c%2B%22%7D`:   `{"a":"b c+"}`,
		`%7B%22a%22:%22b+c%22%7D`:      `{"a":"b+c"}`,
		`%7B%22a%22%3A%20%22b+c%22%7D`: `{"a":"b+c"}`,
	} {
		doc, faults := open(encoded)
		require.Empty(t, faults, encoded)
		assert.Equal(t, want, doc.Compact(), encoded)
	}
}

func TestFaultIsPlacedInTheUsersText(t *testing.T) {
	for _, c := range []struct{ text, code, at string }{
		{`{"Policy": "{\n\"\u8d22务\": [1,]}"}`, "trailing-comma", `,]}"}`},
		{`{"Policy": "%7B%22a%22%3A1%2C%7D"}`, "trailing-comma", `%2C%7D"}`},
		{`{"Policy": "{\"strategyInfo\": \"{\\\"a\\\": 1,}\"}"}`, "trailing-comma", `,}\"}"}`},
		{`{"Policy": "{\"a\": 1"}`, "cut-off", `"}`},
		{`{"Policy": "%7B%22%B2%C6%22"}`, "not-utf8", `%B2%C6%22"}`},
		{`{"Policy": "%7B%2"}`, "bad-url-encoding", `%2"}`},
		{`{"Policy": "%7B%+1"}`, "bad-url-encoding", `%+1"}`},
		{"%7B%22\xb2%22%3A1%7D", "not-utf8", "\ufffd%22%3A1%7D"},
		{`{"Policy": "{}", "Policy": "{}"}`, "repeated-member", `"Policy": "{}"}`},
	} {
		doc, faults := open(c.text)
		require.Len(t, faults, 1, c.text)
		assert.Equal(t, c.code, faults[0].Code, c.text)
		assert.Equal(t, c.at, doc.Text[faults[0].Offset:], c.text)
	}
}

func TestEnvelopeWithoutExactlyOnePolicyIsRefused(t *testing.T) {
	for text, code := range map[string]string{
		`{"Policy": @1, "PolicyDocument": @2}`:                        envelope.CodeAmbiguous,
		`{"PolicyDocument": @1, "policydocument": @2}`:                envelope.CodeAmbiguous,
		`{"PolicyDocument": @1, "Copy": @1, "Others": [{"Doc": @2}]}`: envelope.CodeAmbiguous,
		`{"Role": {"AssumeRolePolicyDocument": @1, "Inline": [@2]}}`:  envelope.CodeAmbiguous,
		`{"PolicyVersion": {"Statement": [], "Document": @1}}`:        envelope.CodeEmpty,
		`{"Policies": [@1]}`:     envelope.CodeEmpty,
		`{"Policy/Content": @1}`: envelope.CodeEmpty,
		`{"Policy": {"PolicyName": "p", "DefaultVersionId": "v1"}}`:    envelope.CodeEmpty,
		`{"Response": {"Error": {"Code": "ResourceNotFound.Policy"}}}`: envelope.CodeEmpty,
	} {
		for _, form := range []func(string) string{strings.Clone, quoted, func(s string) string { return quoted(percentEncoded(s)) }} {
			text := strings.NewReplacer("@1", form(policy), "@2", form(other)).Replace(text)
			doc, faults := open(text)
			require.Len(t, faults, 1, text)
			assert.Equal(t, code, faults[0].Code, text)
			assert.Equal(t, jsontree.Invalid, doc.Root.Kind, text)
		}
	}
}

func TestWhatIsNoEnvelopeIsLeftAlone(t *testing.T) {
	for _, text := range []string{
		policy, `{}`, `[` + policy + `]`, `{"Version": "1", "Statements": []}`,
		fmt.Sprintf(`{"statement": [], "PolicyDocument": %s}`, policy),
	} {
		doc, faults := jsontree.Read([]byte(text), jsontree.PolicyDepth)
		opened, faults := envelope.Open(doc, faults)
		assert.Empty(t, faults, text)
		assert.Same(t, doc, opened, text)
		_, found := envelope.Find(doc.Root)
		assert.False(t, found, text)
	}
}
