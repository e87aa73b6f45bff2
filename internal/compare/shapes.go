package compare

import (
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/rule"
)

// A shape is how one cloud writes the names of resources: a scheme, some fields
// that end in a colon, and a path.
type shape struct {
	scheme       string
	fields       []shapeField
	ownedBuckets bool // the name of a bucket ends in the number of its owner
}

type shapeField struct {
	usual    string // what an example has here
	hasSlash bool
}

const exampleAccount = "123456789012"

var shapes = []shape{
	{"arn", []shapeField{{usual: "aws"}, {usual: placeholder}, {usual: "us-east-1"}, {usual: exampleAccount}}, false},
	{"acs", []shapeField{{usual: placeholder}, {usual: "cn-hangzhou"}, {usual: exampleAccount}}, false},
	{"qcs", []shapeField{{"", true}, {usual: placeholder}, {usual: "ap-guangzhou"}, {"uin/" + exampleAccount, true}}, true},
	{"jrn", []shapeField{{usual: placeholder}, {usual: "cn-north-1"}, {usual: exampleAccount}}, false},
}

// impossiblePaths are patterns that no path in an ARN of some services matches.
// Without them, "instance/x:volume/y" is both an instance and a volume, since a
// star passes over colons. A service is left out if users can put a colon in a
// name, as they can in an S3 key, an IAM path, a log stream or an API's route.
var impossiblePaths = map[string][]string{
	"*:*/*": {
		"acm", "athena", "cloudformation", "cloudfront", "cloudtrail", "codebuild", "dynamodb", "ec2", "ecr", "ecs",
		"elasticfilesystem", "elasticloadbalancing", "firehose", "kinesis", "organizations", "sts",
	},
	"*:*":     {"sqs"},
	"*:*:*":   {"secretsmanager", "sns"},
	"*:*:*:*": {"lambda", "rds"},
}

func shapeOf(name string) (shape, bool) {
	scheme, _, _ := strings.Cut(name, ":")
	i := slices.IndexFunc(shapes, func(s shape) bool { return s.scheme == scheme })
	if i < 0 {
		return shape{}, false
	}
	return shapes[i], true
}

// split cuts a name into its fields, if it has a cloud's scheme.
func split(name string) []string {
	s, ok := shapeOf(name)
	if !ok {
		return []string{name}
	}
	return strings.SplitN(name, ":", len(s.fields)+2)
}

// fieldsMatch tests a text against patterns for its fields, with * for any run.
func (b *builder) fieldsMatch(fields ...string) logic.Formula {
	name := rule.Name{Fields: make([]rule.Pattern, len(fields))}
	for i, field := range fields {
		name.Fields[i].Text = strings.ReplaceAll(field, "*", rule.Star)
	}
	return b.plainName(name)
}

func (b *builder) hasPath(service, path string) logic.Formula {
	return b.fieldsMatch("arn", "*", service, "*", "*", path)
}

// wellFormed says that the resource's name is one that a cloud can have, or does
// not start like a cloud's at all.
func (b *builder) wellFormed() logic.Formula {
	var faults []logic.Formula
	for _, s := range shapes {
		whole := append([]string{s.scheme}, slices.Repeat([]string{"*"}, len(s.fields)+1)...)
		faults = append(faults, b.And(b.fieldsMatch(s.scheme, "*"), b.fieldsMatch(whole...).Not()))
		for i, field := range s.fields {
			if !field.hasSlash {
				faults = append(faults, b.fieldsMatch(slices.Replace(slices.Clone(whole), i+1, i+2, "*/*")...))
			}
		}
	}
	for _, path := range slices.Sorted(maps.Keys(impossiblePaths)) {
		for _, service := range impossiblePaths[path] {
			faults = append(faults, b.hasPath(service, path))
		}
	}
	return b.some(resourceField, b.Or(faults...).Not())
}
