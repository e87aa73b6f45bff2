package lint

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/rule"
)

const awsWithoutVariables = "2008-10-17"

var awsCloud = cloud{
	scheme: "arn:", shape: "arn:partition:service:region:account:resource", keyPrefix: "aws",
	storage:  storage{"s3", "arn:aws:s3:::"},
	identity: identity{"iam", []string{"iam:AttachUserPolicy", "iam:AttachRolePolicy", "iam:PutUserPolicy", "iam:PutRolePolicy"}, "iam:PassRole"},
	products: map[string]string{
		"s3api": "s3", "s3control": "s3", "elb": "elasticloadbalancing", "elbv2": "elasticloadbalancing", "alb": "elasticloadbalancing",
		"efs": "elasticfilesystem", "emr": "elasticmapreduce", "eventbridge": "events", "cloudwatchevents": "events",
		"stepfunctions": "states", "sfn": "states", "cloudwatchlogs": "logs", "cloudwatch-logs": "logs", "monitoring": "cloudwatch",
		"elasticsearch": "es", "vpc": "ec2", "msk": "kafka", "cognito": "cognito-idp", "configservice": "config", "sesv2": "ses",
		"parameterstore": "ssm", "systemsmanager": "ssm", "costexplorer": "ce", "aurora": "rds", "docdb": "rds", "neptune": "rds",
		"bedrock-runtime": "bedrock", "sagemaker-runtime": "sagemaker", "dynamodbstreams": "dynamodb", "resourcegroupstaggingapi": "tag",
		"kinesisfirehose": "firehose", "beanstalk": "elasticbeanstalk", "fargate": "ecs", "pinpoint": "mobiletargeting",
	},
	fieldFault: awsFieldFault, principalFault: awsPrincipalFault,
}

var awsRules = []row{
	{"for-all-tag-keys", note, on(aws), eachKey(forAllTagKeys),
		"ForAllValues on aws:TagKeys lets a tagging call without tags through."},
	{"qualified-null", warning, on(aws), eachOperator(qualifiedNull),
		"Null has a qualifier, which overrides its answer for a missing key."},
	{"any-value-if-exists", warning, on(aws), eachOperator(anyValueIfExists),
		"ForAnyValue has IfExists, which does not make it hold for a missing key."},
	{"mfa-deny-without-if-exists", warning, on(aws), eachKey(mfaDenyWithoutIfExists),
		"A deny of requests without MFA misses long-term access keys."},
	{"variable-in-not-resource", warning, on(aws), eachStatement(variableInNotResource),
		"A variable in NotResource has no default."},
	{"not-principal", warning, on(aws), eachStatement(notPrincipal),
		"A statement has NotPrincipal, which spares fewer callers than it seems to."},
	{"empty-condition", warning, on(aws), eachStatement(emptyCondition),
		"A Condition, an operator or a list of values is empty."},
	{"repeated-sid", warning, on(aws), repeatedSid,
		"Two statements have one Sid."},
}

const awsTagKeys = "aws:tagkeys"

// impliedByRequestTag reports whether c is on aws:TagKeys, and s demands a tag, so
// that the key cannot be missing.
func impliedByRequestTag(s *statement, c *condition) bool {
	return c.rule.Key.Name == awsTagKeys && slices.ContainsFunc(s.conditions, func(other condition) bool {
		return other.keyIsNeeded && strings.HasPrefix(other.rule.Key.Name, "aws:requesttag/")
	})
}

// taggingAction leaves out ec2:DeleteTags, which without keys deletes every tag.
var taggingAction = lazily(`(?i):((un)?tag|(add|create|remove)tags?)[a-z]*$`)

// limitsTagging reports whether c is on aws:TagKeys in a statement that only sets
// and removes tags, where a call without any does no harm.
func limitsTagging(s *statement, c *condition) bool {
	return c.rule.Key.Name == awsTagKeys && !s.action.not &&
		s.action.find(func(action string) bool { return !taggingAction().MatchString(action) }) == nil
}

func forAllTagKeys(p *policy, s *statement, c *condition) string {
	return when(allowsWithoutKey(s, c) && limitsTagging(s, c),
		"is missing from a call without tags, which is then allowed, though it changes nothing"+p.demandKey(c))
}

func qualifiedNull(c *condition) string {
	return when(c.op.Type == rule.Presence && c.op.Qualifier != dialect.Unqualified,
		`lets the qualifier answer for a missing key, whatever the value says; write "Null" alone`)
}

func anyValueIfExists(c *condition) string {
	return when(c.op.Qualifier == dialect.ForAnyValue && c.op.IfExists,
		`fails for a missing key in spite of its suffix; drop "IfExists", and give that case a statement with "Null"`)
}

func mfaDenyWithoutIfExists(_ *policy, s *statement, c *condition) string {
	return when(s.rule.Deny && c.op.Type == rule.Bool && c.rule.False && !c.rule.IfMissing && c.rule.Key.Name == "aws:multifactorauthpresent",
		"is missing from requests signed with long-term keys, so they escape the deny; use BoolIfExists")
}

func variableInNotResource(p *policy, s *statement, r *report) {
	if !s.resource.not {
		return
	}
	lacksDefault := func(f rule.Pattern) bool {
		return slices.ContainsFunc(f.Vars, func(v rule.Variable) bool { return v.IfMissing != rule.UseDefault })
	}
	r.atEntries(p, s.resource, func(p *policy, resource string) string {
		return when(strings.Contains(resource, "${") && anyField(p.lowerer().Resources([]string{resource}).Names, lacksDefault),
			"excepts nothing when a request lacks the variable's key; give a default, as in ${key, 'none'}")
	})
}

func notPrincipal(_ *policy, s *statement, r *report) {
	if s.principal.not {
		r.atName(s.principal.node, "this spares only the very names listed, not an account's users or a role's sessions, and nobody with a boundary; "+
			`deny "*" with ArnNotEquals on "aws:PrincipalArn"`)
	}
}

func emptyCondition(_ *policy, s *statement, r *report) {
	block := memberOf(s.node, dialect.Conditions)
	for _, n := range append(itemsOf(block), block) {
		if n != nil && len(n.Items) == 0 {
			r.atName(n, about(n.Name, "is empty, so it always holds; fill it in, or remove it"))
		}
	}
	for _, c := range s.conditions {
		if c.key.Kind == jsontree.Array && len(c.values) == 0 {
			r.atName(c.key, about(c.key.Name, "has no values, so there is nothing to compare it with; list them, or remove the key"))
		}
	}
}

func repeatedSid(p *policy, r *report) {
	lines := map[string]int{}
	for _, s := range p.statements {
		if line, ok := lines[s.written.Sid]; ok {
			r.atValue(memberOf(s.node, dialect.Sid), about(s.written.Sid,
				fmt.Sprintf("also names the statement on line %d, and IAM wants each Sid once; rename one", line)))
		} else if s.written.Sid != "" {
			lines[s.written.Sid] = s.written.Line
		}
	}
}
