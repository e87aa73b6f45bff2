package iac

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

// spelt writes out the words that keep the cases short. A policy that is checked
// shows by the typo in its action.
var spelt = strings.NewReplacer(
	"TYPO_JSON", `{"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "s3:GetObjekt", "Resource": "*"}]}`,
	"GOOD_JSON", `{"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "s3:GetObject", "Resource": "*"}]}`,
	"RAM_JSON", `{"Version": "1", "Statement": [{"Effect": "Allow", "Action": "*", "Resource": "*"}]}`,
	"TYPO", `{"Effect": "Allow", "Action": "s3:GetObjekt", "Resource": "*"}`,
	"GOOD", `{"Effect": "Allow", "Action": "s3:GetObject", "Resource": "*"}`,
	"MANAGED", `Type: "AWS::IAM::ManagedPolicy"`,
	"SWITCH", "Parameters: {P: {Type: String, Default: ''}}\nConditions: {C: !Not [!Equals [!Ref P, '']]}",
)

// findings returns "LINE CODE" for each error and warning of the first file of an archive.
func findings(t *testing.T, name, text string) string {
	t.Helper()
	var lines []string
	for _, p := range checkAll(mustRead(t, new(Reader), "-- "+name+" --\n"+spelt.Replace(text))) {
		if p.Severity != verdict.SeverityNote {
			lines = append(lines, fmt.Sprint(p.Line, " ", p.Code))
		}
	}
	return strings.Join(lines, ", ")
}

func TestEveryStatementOfTerraformIsCheckedOrReported(t *testing.T) {
	const policy, off = "resource \"aws_iam_policy\" \"p\" {\n", "}\nvariable \"on\" { default = false }\n"
	for name, c := range map[string]struct{ text, want string }{
		"unlisted attribute": {`resource "aws_x" "x" { body = jsonencode({ a = [{ b = GOOD_JSON }] }) }`, "1 unread-part"},
		"listed type":        {`resource "aws_sns_topic" "x" { other = jsonencode(GOOD_JSON) }`, "1 unread-part"},
		"another cloud":      {"resource \"other_role\" \"x\" {\n policy = <<E\nGOOD_JSON\nE\n}", "2 unread-part"},
		"nested block":       {"resource \"aws_x\" \"x\" {\n a {\n effect = \"Allow\"\n actions = []\n}\n}", "2 unread-part"},
		"unused local":       {"locals { a = GOOD }", "1 unread-part"},
		"output":             {`output "o" { value = jsonencode(GOOD_JSON) }`, "1 unread-part"},
		"provider":           {"provider \"aws\" {\n assume_role { policy = jsonencode(GOOD_JSON) }\n}", "2 unread-part"},
		"file":               {"resource \"aws_x\" \"x\" { body = file(\"p.json\") }\n-- p.json --\nGOOD_JSON", "1 unread-part"},
		"remote module":      {"module \"m\" {\n source = \"a/b/c\"\n s = { a = { actions = [], resources = [] } }\n}", "3 unread-part"},
		"local module":       {"module \"m\" { source = \"./m\" }\n-- m/a.tf --\n\nlocals { a = GOOD }", "2 unread-part"},

		"through a function": {policy + "policy = replace(local.a, \"/x+/\", \"\")\n}\nlocals { a = jsonencode(GOOD_JSON) }", ""},
		"used by a sibling":  {"locals { a = GOOD_JSON }\n-- b.tf --\n" + policy + "policy = jsonencode(local.a)\n}", ""},
		"example":            {"variable \"v\" {\n description = <<E\nGOOD\nE\n type = object({ effect = string, actions = string })\n}", ""},
		"stack policy":       {`resource "aws_cloudformation_stack" "s" { policy_body = jsonencode({ Effect = "Deny", Action = "Update:*" }) }`, ""},

		"count":      {policy + "count = var.on ? 1 : 0\npolicy = jsonencode(TYPO_JSON)\n" + off, "3 unknown-action"},
		"count of 0": {policy + "count = 0\npolicy = file(\"p.json\")\n}\n-- p.json --\nTYPO_JSON", "1 unknown-action"},
		"for_each":   {policy + "for_each = {}\npolicy = jsonencode(TYPO_JSON)\n}", "3 unknown-action"},
		"filter":     {policy + "for_each = { for k, v in { a = TYPO_JSON } : k => v if var.on }\npolicy = jsonencode(each.value)\n" + off, "2 unknown-action"},
		"two filters": {
			policy + "for_each = { for v in [for s in [{ n = 1, p = TYPO_JSON }] : s if var.u] : v.n => v.p }\npolicy = jsonencode(each.value)\n}",
			"2 unknown-action",
		},
		"whole document": {policy + "policy = (!var.on ? jsonencode(GOOD_JSON) :\njsonencode(TYPO_JSON))\n" + off, "3 unknown-action"},
		"inside encode":  {policy + "policy = jsonencode(!var.on ? GOOD_JSON :\nTYPO_JSON)\n" + off, "3 unknown-action"},
		"fallback":       {policy + "policy = coalesce(var.u,\njsonencode(TYPO_JSON))\n}", "3 unknown-action"},
		"try":            {policy + "policy = try(var.u.a,\njsonencode(TYPO_JSON))\n}", "3 unknown-action"},
		"lookup":         {policy + "policy = lookup(var.u, \"a\",\njsonencode(TYPO_JSON))\n}", "3 unknown-action"},
		"index":          {policy + "policy = jsonencode({ false = GOOD_JSON,\ntrue = TYPO_JSON }[var.on])\n" + off, "3 unknown-action"},
		"statement": {
			policy + "policy = jsonencode({ Version = \"2012-10-17\", Statement = concat([GOOD],\nvar.on ? [TYPO] : []) })\n" + off,
			"3 unknown-action",
		},
		"directive": {
			policy + "policy = <<E\n{\"Version\": \"2012-10-17\", \"Statement\": [GOOD\n%{ if var.on }\n, TYPO\n%{ endif }]}\nE\n" + off,
			"5 unknown-action",
		},
		"dynamic block": {
			"data \"aws_iam_policy_document\" \"d\" {\ndynamic \"statement\" {\nfor_each = var.on ? [1] : []\n" +
				"content {\nactions = [\"s3:GetObjekt\"]\nresources = [\"*\"]\n}\n}\n" + off,
			"5 unknown-action",
		},
		"merged": {
			"data \"aws_iam_policy_document\" \"d\" {\nsource_policy_documents = [var.on ? jsonencode(TYPO_JSON) : \"\"]\n" + off,
			"2 unknown-action",
		},
		"module": {
			"module \"m\" {\n count = 0\n source = \"./m\"\n}\n-- m/a.tf --\n" + policy + "policy = jsonencode(TYPO_JSON)\n}",
			"2 unknown-action",
		},
		"a default that is not used": {
			policy + "count = var.arn == \"\" ? 0 : 1\n" +
				`policy = jsonencode({ Version = "2012-10-17", Statement = { Effect = "Allow", Action = "sqs:SendMessage", Resource = var.arn } })` +
				"\n}\nvariable \"arn\" { default = \"\" }",
			"",
		},
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, c.want, findings(t, "main.tf", c.text)) })
	}
	assert.Equal(t, "1 unread-part", findings(t, "main.tf.json", `{"locals": {"a": GOOD}}`))
	assert.Empty(t, findings(t, "main.tf.json", `{"locals": {"a": GOOD_JSON},
		"resource": {"aws_iam_policy": {"p": {"policy": "${jsonencode(local.a)}"}}}}`))
}

func TestEveryStatementOfATemplateIsCheckedOrReported(t *testing.T) {
	const function = `R: {Type: "AWS::Serverless::Function", Properties: `
	for name, c := range map[string]struct{ text, want string }{
		"any depth":       {`R: {Type: "AWS::X::Y", Properties: {A: [{B: GOOD_JSON}]}}`, "2 unread-part"},
		"in a string":     {`R: {Type: "Custom::Y", Properties: {A: 'GOOD_JSON'}}`, "2 unread-part"},
		"wrong property":  {`R: {MANAGED, Properties: {Document: GOOD_JSON}}`, "2 unread-part"},
		"no Properties":   {`R: {MANAGED, PolicyDocument: GOOD_JSON}`, "2 unread-part"},
		"globals":         {"R: {}\nGlobals: {Api: {Auth: {ResourcePolicy: {CustomStatements: [GOOD]}}}}", "3 unread-part"},
		"dropped by SAM":  {function + `{Policies: [{PolicyName: a, PolicyDocument: GOOD_JSON}]}}`, "2 unread-part"},
		"replaced":        {function + `{Role: !GetAtt X.Arn, Policies: [GOOD_JSON]}}`, "2 unread-part"},
		"not replaced":    {function + `{Role: !Ref "AWS::NoValue", Policies: [TYPO_JSON]}}`, "2 unknown-action"},
		"ROS serverless":  {`R: {Type: "Aliyun::Serverless::Service", Properties: {Policies: [a, RAM_JSON]}}`, "2 allow-everything"},
		"stack policy":    {`R: {Type: "ALIYUN::ROS::Stack", Properties: {A: {Effect: Deny, Action: "Update:*"}}}`, ""},
		"condition":       {"R: {MANAGED, Condition: C, Properties: {PolicyDocument: TYPO_JSON}}\nSWITCH", "2 unknown-action"},
		"other document":  {"R: {MANAGED, Properties: {PolicyDocument: !If [C, TYPO_JSON, GOOD_JSON]}}\nSWITCH", "2 unknown-action"},
		"other list":      {function + "{Policies: !If [C, [TYPO_JSON], !Ref AWS::NoValue]}}\nSWITCH", "2 unknown-action"},
		"other statement": {function + "{Policies: [Statement: [GOOD, !If [C, TYPO, !Ref AWS::NoValue]]]}}\nSWITCH", "2 unknown-action"},
		"a default that is not used": {
			"R: {MANAGED, Condition: C, Properties: {PolicyDocument: " +
				"{Version: 2012-10-17, Statement: {Effect: Allow, Action: 'sqs:SendMessage', Resource: !Ref P}}}}\nSWITCH",
			"",
		},
		"custom statements": {
			`R: {Type: "AWS::Serverless::Api", Properties: {Auth: {ResourcePolicy: {CustomStatements: ` +
				`{Effect: Alow, Principal: "*", Action: "execute-api:Invoke", Resource: "*"}}}}}`,
			"2 unknown-effect",
		},
		"short resource": {
			`R: {Type: "AWS::Serverless::Api", Properties: {Auth: {ResourcePolicy: {CustomStatements: ` +
				`[{Effect: Allow, Principal: {AWS: "123456789012"}, Action: "execute-api:Invoke", Resource: "execute-api:/*"}]}}}}`,
			"",
		},
		"workspace without a policy": {"R: {}\nWorkspace: {main.tf: 'resource \"alicloud_oss_bucket\" \"b\" { acl = 1 }'}", ""},
		"workspace with one":         {"R: {}\nWorkspace: {main.tf: 'resource \"alicloud_oss_bucket\" \"b\" { policy = 1 }'}", "3 unread-part"},
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, c.want, findings(t, "t.yaml", "Resources:\n "+c.text)) })
	}
}

func TestAStatementInPiecesIsReported(t *testing.T) {
	const text = `Resources: {R: {Type: "AWS::X::Y", Properties: {A: !Join ["", ['{"Effect":"Allow",', '"Action":"*"}']]}}}`
	assert.Equal(t, "1 unread-part", findings(t, "t.yaml", text))
}

func TestASearchReportsStatementsInFilesThatItDoesNotRead(t *testing.T) {
	enter(t, spelt.Replace(`
-- main.tf --
variable "p" {}
resource "aws_iam_policy" "off" {
  count  = 0
  policy = jsonencode(yamldecode(file("used.yaml")).policy)
}
-- used.yaml --
policy: GOOD_JSON
-- serverless.yml --
provider: {iam: [GOOD]}
-- wrapped.json --
[GOOD_JSON]
-- prod.tfvars --
p = GOOD_JSON
-- given.tfvars --
p = GOOD_JSON
-- suite.json --
{"policies": [GOOD_JSON], "cases": [{"expect": "allow"}]}
-- taints.json --
{"effect": "NoSchedule", "action": "drain"}
`))
	found, err := (&Reader{VarFiles: []string{"./given.tfvars"}}).Search(".", func(int, int) {})
	require.NoError(t, err)
	var warned []string
	for _, f := range slices.Backward(found) {
		_, problems := f.ToCheck()
		for _, p := range problems {
			warned = append(warned, p.File)
		}
	}
	assert.Equal(t, []string{"wrapped.json", "serverless.yml", "prod.tfvars"}, warned)
}

func TestROSTakesTheUncheckedDocument(t *testing.T) {
	for properties, want := range map[string]string{
		`ManagedPolicy", Properties: {PolicyDocument: {Statement: a}, PolicyDocumentUnchecked: {Statement: b}}`:      `{"Statement":"b"}`,
		`ManagedPolicy", Properties: {PolicyDocument: {Statement: a}, PolicyDocumentUnchecked: !Ref X}`:              `?X`,
		`ManagedPolicy", Properties: {PolicyDocument: {Statement: a}, PolicyDocumentUnchecked: null}`:                `{"Statement":"a"}`,
		`User", Properties: {Policies: [{PolicyDocument: {Statement: a}, PolicyDocumentUnchecked: {Statement: b}}]}`: `{"Statement":"b"}`,
	} {
		found := mustRead(t, new(Reader), "-- t.yaml --\nResources: {R: {Type: \"ALIYUN::RAM::"+properties+"}}")
		require.Len(t, found.Policies, 1)
		assert.Contains(t, summary(found.Policies), want, properties)
	}
}

func TestWordsThatYAML11ChangesAreNotKnownInATemplate(t *testing.T) {
	isKnown := func(value, rest string) bool {
		text := "Resources: {R: {MANAGED, Properties: {PolicyDocument: {Statement: [" + value + "]}}}}\n" + rest
		return mustRead(t, new(Reader), "-- t.yaml --\n"+spelt.Replace(text)).Policies[0].Unknown() == ""
	}
	for word := range strings.FieldsSeq("012345670123 00 0x1F 0b11 1_000 +1 12:30 1:30:00.5 1.10 1.0e+3 .5 .inf yes No ON off") {
		assert.False(t, isKnown(word, ""), word)
		assert.False(t, isKnown("!Ref P", "Parameters: {P: {Type: String, Default: "+word+"}}"), word)
		assert.False(t, isKnown("!FindInMap [M, a, b]", "Mappings: {M: {a: {b: ["+word+"]}}}"), word)
		assert.True(t, isKnown("'"+word+"'", ""), word)
		assert.Empty(t, mustRead(t, new(Reader), "-- p.yaml --\nStatement: "+word).Policies[0].Unknown(), "no cloud reads this YAML")
	}
	for word := range strings.FieldsSeq("012345678901 123456789012 0 -1 1.0 1.25 2012-10-17 10.0.0.10 10.0.0.0/8 true y none") {
		assert.True(t, isKnown(word, ""), word)
	}
	assert.True(t, isKnown("!If [C, a, !Ref X]", "Parameters: {P: {Default: yes}}\nConditions: {C: !Equals [!Ref P, 'true']}"))
}

func TestWhatTheProviderLosesInAMergeIsNotKnown(t *testing.T) {
	for part, isKnown := range map[string]bool{
		`Statement = [{ Condition = { A = { k = 1 } } }]`:             false,
		`Statement = [{ condition = { A = { k = null } } }]`:          false,
		`Statement = [{ Condition = { A = { k = ["1", true] } } }]`:   false,
		`Statement = [{ Principal = "arn:aws:iam::1:root" }]`:         false,
		`Statement = [{ Sid = "a" }], statement = [{ Sid = "b" }]`:    false,
		`Statement = [{ Condition = { A = { k = "1", b = true } } }]`: true,
		`Statement = [{ Principal = "*" }]`:                           true,
	} {
		for _, argument := range []string{"source_policy_documents", "override_policy_documents"} {
			text := fmt.Sprintf("-- a.tf --\ndata \"aws_iam_policy_document\" \"d\" { %s = [jsonencode({ %s })] }", argument, part)
			assert.Equal(t, isKnown, mustRead(t, new(Reader), text).Policies[0].Unknown() == "", part)
		}
	}
}

func TestAFaultMattersOnlyWhereThereMayBeAPolicy(t *testing.T) {
	for rest, matters := range map[string]bool{
		"Type: ALIYUN::OSS::Bucket, DeletionPolicy: Retain":         false,
		"Type: ALIYUN::OSS::Bucket, Properties: {Policy: !Ref P}":   true,
		"Type: ALIYUN::X::Y, Properties: {A: GOOD}":                 true,
		`Type: "ALIYUN::OSS::Bucket", Properties: {"P\x6flicy": a}`: true,
		"Type: ALIYUN::X::Y, Properties: [":                         true,
	} {
		_, err := readFile(t, new(Reader), enter(t, "-- t.yml --\nResources:\n R: {a: 1, a: 2, "+spelt.Replace(rest)+"}"))
		assert.Equal(t, matters, err != nil, rest)
	}
	assert.Empty(t, mustRead(t, new(Reader), "-- t.json --\n"+`{"Resources": {"R": {}, "R": {}}}`).Policies)

	for block, matters := range map[string]bool{
		`resource "aws_s3_bucket" "b" {`:                  false,
		"resource \"aws_s3_bucket\" \"b\" {\n policy = 1": true,
		`locals {`:                         true,
		`module "m" {`:                     true,
		`resource "aws_s3_bucket" "b" { {`: true,
	} {
		_, err := readFile(t, new(Reader), enter(t, "-- a.tf --\n"+block+"\n a = 1\n a = 2\n}"))
		assert.Equal(t, matters, err != nil, block)
	}
}

func TestASearchRefusesALargeFileThatMayHoldAPolicy(t *testing.T) {
	for rest, isRefused := range map[string]bool{`"Resources": {"R": GOOD_JSON}`: true, `"rows": []`: false} {
		t.Chdir(t.TempDir())
		text := `{"a": "` + strings.Repeat("x", MaxSourceSize) + `", ` + spelt.Replace(rest) + "}"
		require.NoError(t, os.WriteFile("t.json", []byte(text), 0o644))
		_, err := new(Reader).Search(".", func(int, int) {})
		assert.Equal(t, isRefused, err != nil, rest)
	}
}

func TestASearchLeavesOutWhatIsExcluded(t *testing.T) {
	enter(t, spelt.Replace(`-- main.tf --
-- broken.tf.json --
{
-- examples/main.tf --
module "m" { source = "../m" }
-- m/main.tf --
resource "aws_iam_policy" "p" { policy = jsonencode(GOOD_JSON) }
`))
	r := &Reader{Exclude: func(path string) bool { return path == "examples" || path == "broken.tf.json" }}
	found, err := r.Search(".", func(int, int) {})
	require.NoError(t, err)
	require.Len(t, found, 2)
	assert.Len(t, found[0].Policies, 1, "a module that only an excluded folder calls is read by itself")
}
