package lint

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/document"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/rule"
)

const awsWithoutVariables = "2008-10-17"

var awsRules = []definition{
	{
		code: "for-all-tag-keys", isNote: true, find: eachKey(forAllTagKeys),
		summary: "ForAllValues on aws:TagKeys lets a tagging call without tags through.",
		text: "In a statement that only sets or removes tags, such a call changes nothing, and AWS's own " +
			"policies often leave the guard out. `ec2:DeleteTags` gets `for-all-values-in-allow`, because " +
			"without keys it deletes every tag.",
		example: example{aws, `"Action": "ec2:CreateTags",
				"Condition": {"ForAllValues:StringEquals": {"aws:TagKeys": "team"}}`,
			"}}", `},
				  "Null": {"aws:TagKeys": "false"}}`},
	},
	{
		code: "qualified-null", find: eachOperator(qualifiedNull),
		summary: "Null has a qualifier, which overrides its answer for a missing key.",
		example: example{aws, `"Condition": {"ForAnyValue:Null": {"aws:TagKeys": "false"}}`, "ForAnyValue:", ""},
	},
	{
		code: "any-value-if-exists", find: eachOperator(anyValueIfExists),
		summary: "ForAnyValue has IfExists, which does not make it hold for a missing key.",
		example: example{aws, `"Condition": {"ForAnyValue:StringEqualsIfExists": {"aws:TagKeys": "team"}}`,
			"IfExists", ""},
	},
	{
		code: "mfa-deny-without-if-exists", find: eachKey(mfaDenyWithoutIfExists),
		summary: "A deny of requests without MFA misses long-term access keys.",
		text:    "Their requests lack the key, so `Bool` fails.",
		example: example{aws, `"Effect": "Deny", "Condition": {"Bool": {"aws:MultiFactorAuthPresent": "false"}}`,
			"Bool", "BoolIfExists"},
	},
	{
		code: "variable-in-not-resource", find: eachStatement(variableInNotResource),
		summary: "A variable in NotResource has no default.",
		text:    "Without a value its entry excludes nothing, so the statement matches every resource.",
		example: example{aws, `"Effect": "Deny", "NotResource": "arn:aws:s3:::home/${aws:username}/*"`,
			"username", "username, 'guest'"},
	},
	{
		code: "not-principal", find: eachStatement(notPrincipal),
		summary: "A statement has NotPrincipal, which spares fewer callers than it seems to.",
		text: "It spares only the exact names: not an account's users, a role's sessions, or a caller with a " +
			"permissions boundary.",
		example: example{aws, `"Effect": "Deny", "Resource": "*",
				"NotPrincipal": {"AWS": "arn:aws:iam::111122223333:role/ops"}`,
			`"NotPrincipal": {"AWS": "arn:aws:iam::111122223333:role/ops"}`,
			`"Principal": "*",
				"Condition": {"ArnNotEquals": {"aws:PrincipalArn": "arn:aws:iam::111122223333:role/ops"}}`},
	},
	{
		code: "empty-condition", find: eachStatement(emptyCondition),
		summary: "A Condition, an operator or a list of values is empty.",
		text:    "The first two always hold, and no value matches the last.",
		example: example{aws, `"Condition": {"StringEquals": {}}`, "{}", `{"aws:PrincipalTag/team": "ops"}`},
	},
	{
		code: "repeated-sid", find: repeatedSid, needs: option.OtherStatements,
		summary: "Two statements have one Sid.",
		text:    "IAM wants each once.",
		example: example{aws, `"Sid": "Read", "Action": "s3:GetObject"},
				{"Sid": "Read", "Action": "s3:PutObject"`,
			`"Read", "Action": "s3:Put`, `"Write", "Action": "s3:Put`},
	},
}

const awsTagKeys = "aws:tagkeys"

// impliedByRequestTag reports whether c is on aws:TagKeys, and s demands a tag, so
// that the key cannot be missing.
func impliedByRequestTag(s *statement, c *condition) bool {
	return c.Rule.Key.Name == awsTagKeys && slices.ContainsFunc(s.Conditions, func(other condition) bool {
		return other.KeyIsNeeded && strings.HasPrefix(other.Rule.Key.Name, "aws:requesttag/")
	})
}

// taggingAction leaves out ec2:DeleteTags, which without keys deletes every tag.
var taggingAction = lazily(`(?i):((un)?tag|(add|create|remove)tags?)[a-z]*$`)

// limitsTagging reports whether c is on aws:TagKeys in a statement that only sets
// and removes tags, where a call without any does no harm.
func limitsTagging(s *statement, c *condition) bool {
	return c.Rule.Key.Name == awsTagKeys && !s.Action.Not &&
		s.Action.Find(func(action string) bool { return !taggingAction().MatchString(action) }) == nil
}

func forAllTagKeys(p *policy, s *statement, c *condition) string {
	return when(allowsWithoutKey(s, c) && limitsTagging(s, c),
		"is missing from a call without tags, which is then allowed, though it changes nothing"+p.demandKey(c))
}

func qualifiedNull(c *condition) string {
	return when(c.Op.Type == rule.Presence && c.Op.Qualifier != dialect.Unqualified,
		`lets the qualifier answer for a missing key, whatever the value says; write "Null" alone`)
}

func anyValueIfExists(c *condition) string {
	return when(c.Op.Qualifier == dialect.ForAnyValue && c.Op.IfExists,
		`fails for a missing key in spite of its suffix; drop "IfExists", and give that case a statement with "Null"`)
}

func mfaDenyWithoutIfExists(_ *policy, s *statement, c *condition) string {
	return when(s.Rule.Deny && c.Op.Type == rule.Bool && c.Rule.False && !c.Rule.IfMissing &&
		c.Rule.Key.Name == "aws:multifactorauthpresent",
		"is missing from requests signed with long-term keys, so they escape the deny; use BoolIfExists")
}

func variableInNotResource(p *policy, s *statement, r *report) {
	if !s.Resource.Not {
		return
	}
	lacksDefault := func(f rule.Pattern) bool {
		return slices.ContainsFunc(f.Vars, func(v rule.Variable) bool { return v.IfMissing != rule.UseDefault })
	}
	r.atEntries(p, s.Resource, func(p *policy, resource string) string {
		return when(strings.Contains(resource, "${") &&
			anyField(p.lowerer().Resources([]string{resource}).Names, lacksDefault),
			"excepts nothing when a request lacks the variable's key; give a default, as in ${key, 'none'}")
	})
}

func notPrincipal(_ *policy, s *statement, r *report) {
	if s.Principal.Not {
		r.atName(s.Principal.Node, "this spares only the very names listed, "+
			"not an account's users or a role's sessions, and nobody with a boundary; "+
			`deny "*" with ArnNotEquals on "aws:PrincipalArn"`)
	}
}

func emptyCondition(_ *policy, s *statement, r *report) {
	block := document.Member(s.Node, dialect.Conditions)
	for _, n := range append(document.Items(block), block) {
		if n != nil && len(n.Items) == 0 {
			r.atName(n, about(n.Name, "is empty, so it always holds; fill it in, or remove it"))
		}
	}
	for _, c := range s.Conditions {
		if c.Key.Kind == jsontree.Array && len(c.Values) == 0 {
			r.atName(c.Key, about(c.Key.Name,
				"has no values, so there is nothing to compare it with; list them, or remove the key"))
		}
	}
}

func repeatedSid(p *policy, r *report) {
	lines := map[string]int{}
	for _, s := range p.statements {
		if line, ok := lines[s.Written.Sid]; ok {
			r.atValue(document.Member(s.Node, dialect.Sid), about(s.Written.Sid,
				fmt.Sprintf("also names the statement on line %d, and IAM wants each Sid once; rename one", line)))
		} else if s.Written.Sid != "" {
			lines[s.Written.Sid] = s.Written.Line
		}
	}
}
