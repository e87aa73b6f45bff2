package diff_test

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/diff"
)

var clouds = diff.WithCatalog(new(catalog.Catalog))

func TestExamplesAreLifelikeWithACatalog(t *testing.T) {
	for _, tt := range []struct{ after, action, resource string }{
		{"aws Allow 'Action':'s3:*','Resource':'arn:aws:s3:::logs/*'", "s3:DeleteObject", "arn:aws:s3:::logs/example"},
		{"aws Allow 'Action':'s3:*','Resource':'arn:aws:s3:::logs'", "s3:DeleteBucket", "arn:aws:s3:::logs"},
		{"aws Allow 'Action':'S3:getobject','Resource':'arn:aws:s3:::logs*'", "s3:GetObject", "arn:aws:s3:::logs/example"},
		{"aws Allow 'Action':'s3:ListAll*'", "s3:ListAllMyBuckets", "*"},
		{"aws Allow 'Action':'ec2:Terminate*Instances'", "ec2:TerminateInstances", "arn:aws:ec2:us-east-1:123456789012:instance/example"},
		{"aws Allow 'Action':'ec2:StopInstances','Resource':'arn:aws:ec2:eu-west-1:*'", "ec2:StopInstances", "arn:aws:ec2:eu-west-1:123456789012:instance/example"},
		{"aws Allow 'Resource':'arn:aws:sqs:*:*:jobs'", "sqs:DeleteQueue", "arn:aws:sqs:us-east-1:123456789012:jobs"},
		{"alibaba Allow 'Action':'oss:Get*','Resource':'acs:oss:*:*:b/*'", "oss:GetObject", "acs:oss:cn-hangzhou:123456789012:b/example"},
		{"tencent Allow 'Action':'name/cos:Put*','Resource':'qcs::cos::uid/1:b-1/*'", "cos:PutObject", "qcs::cos:ap-guangzhou:uid/1:b-1/example"},
		{"tencent Allow 'Action':'cos:GetObject'", "cos:GetObject", "qcs::cos:ap-guangzhou:uid/123456789012:example-123456789012/example"},
		{"aws Allow 'Action':'ec2:CreateTags','Resource':'arn:aws:ec2:*:*:volume/*'", "ec2:CreateTags", "arn:aws:ec2:us-east-1:123456789012:volume/example"},
		{"aws Allow 'Action':'docs:Read','Resource':'docs/*'", "docs:Read", "docs/example"},
	} {
		c := change{after: policies(t, tt.after), options: []diff.Option{clouds}}
		result := c.compare(t)
		require.NotEmpty(t, result.Gained, tt.after)
		assert.Equal(t, verdict.Request{Action: tt.action, Resource: tt.resource}, result.Gained[0].Request, tt.after)
		c.verify(t, result, nil)
	}
}

func TestListsTheActionsGainedAndLost(t *testing.T) {
	const get, put = "'Action':'s3:GetObject'", "'Action':'s3:PutObject'"
	for _, tt := range []struct {
		name, before, after string
		relation            diff.Relation
		gained, lost        []string
	}{
		{"one for another", "aws Allow " + get, "aws Allow " + put, diff.Different, list("s3:PutObject"), list("s3:GetObject")},
		{"another resource", "aws Allow 'Resource':'a'," + get, "aws Allow 'Resource':'b'," + get, diff.Different, list("s3:GetObject"), list("s3:GetObject")},
		{"a deny hides one", "aws Deny " + get, "aws Deny " + get + "; aws Allow 'Action':['s3:GetObject','s3:PutObject']", diff.Wider, list("s3:PutObject"), nil},
		{"NotAction", "aws Allow 'NotAction':'sts:AssumeRoleWithS*'", "aws Allow", diff.Wider, list("sts:AssumeRoleWithSAML"), nil},
		{"a condition on the action", "", "alibaba Allow " + when("StringEquals", "Action", "oss:GetObject"), diff.Wider, list("oss:GetObject"), nil},
		{"only actions that do not exist yet", "aws Allow 'Action':'s3:ListAllMyBuckets'", "aws Allow 'Action':'s3:ListAllMy*'", diff.Wider, nil, nil},
	} {
		result := change{before: policies(t, tt.before), after: policies(t, tt.after), options: []diff.Option{clouds}}.compare(t)
		assert.Equal(t, tt.relation, result.Relation, tt.name)
		assert.Equal(t, &diff.Actions{Gained: append([]string{}, tt.gained...), Lost: append([]string{}, tt.lost...)}, result.Actions, tt.name)
	}
}

func TestAnActionInDoubtIsUndecided(t *testing.T) {
	const get = "aws Allow 'Action':'s3:GetObject',"
	result := change{
		before: policies(t, get+"'Resource':['${u}','${u}?*']"), after: policies(t, get+"'Resource':'${u}*'"), options: []diff.Option{clouds},
	}.compare(t)
	assert.Equal(t, list("s3:GetObject"), result.Actions.Undecided)
}

// A plainCatalog has the same actions for every pattern, and knows no resources.
type plainCatalog []string

func (c plainCatalog) Actions(verdict.Dialect, string) []string { return c }
func (plainCatalog) Forms(verdict.Dialect, string) []string     { return nil }

func TestActionsAgreeWithBruteForce(t *testing.T) {
	names := plainCatalog(product(list("a", "b", "A"), texts(2, "a", "b", "k")))
	for n, w := range worlds() {
		if !slices.Contains(list("actions", "actions and resources", "long lists"), w.name) {
			continue
		}
		d := dice{rand.New(rand.NewPCG(*seed, uint64(n)))}
		w.actions, w.resources = names, texts(4, "a", "é", "c")[:len(w.resources)*3]
		requests := w.requests()
		for range *pairs / 2 {
			c := change{allowsOnly: d.IntN(4) == 0}
			c.before, c.after = w.pair(d)
			plain := c.compare(t)
			c.options = []diff.Option{diff.WithCatalog(names)}
			result, direction := c.compare(t), c.direction(t)
			require.Equal(t, plain.Relation, result.Relation, c)
			want := map[int][]string{}
			for _, r := range requests {
				if way := direction(r); !slices.Contains(want[way], r.Action) {
					want[way] = append(want[way], r.Action)
				}
			}
			require.ElementsMatch(t, want[+1], result.Actions.Gained, c)
			require.ElementsMatch(t, want[-1], result.Actions.Lost, c)
		}
	}
}

func TestWellFormedLeavesOutOnlyImpossibleNames(t *testing.T) {
	for resource, possible := range map[string]bool{
		"arn:aws:ec2:r:1/2:instance/i":        false,
		"arn:aws:ec2:r:1:instance/i:volume/v": false,
		"arn:aws:sqs:r:1:a:b":                 false,
		"acs:oss:a/b:1:bucket":                false,
		"acs:oss:bucket":                      false,
		"qcs::cos:a/b:uid/1:b-1/k":            false,
		"jrn:oss:r:1/2:b":                     false,
		"acs:ram:r:1:role/a":                  false,
		"acs:ram::1:role/a:role/b":            false,
		"qcs::cam:r:uin/1:roleName/a":         false,
		"qcs::cam::uin/1:roleName/a:b":        false,
		"jrn:iam:r:1:role/a":                  false,
		"jrn:iam::1:role/a:b":                 false,
		"arn:aws:iam:r:1:role/a":              false,
		"arn:aws:iam::1:role/a:b":             false,

		"arn:aws:s3:::b/a:b:c/d":                          true,
		"arn:aws:iam::1:role/a:b/c":                       true,
		"arn:aws:logs:r:1:log-group:/a/b:log-stream:c/d":  true,
		"arn:aws:dynamodb:r:1:table/t/stream/2030T0:0:0":  true,
		"arn:aws:lambda:r:1:function:f:live":              true,
		"arn:aws:a-service-of-next-year:r:1:a/b:c/d:e::f": true,
		"acs:oss:*:1:b/a:b/c":                             true,
		"qcs:id/0:cos:r:uid/1:b-1/k":                      true,
		"acs:ram::1:role/a":                               true,
		"qcs::cam::uin/1:roleName/a":                      true,
		"jrn:iam::1:role/a":                               true,
		"arn:aws:iam::1:oidc-provider/a.example:8443":     true,
		"docs/a:b/c": true,
	} {
		only := "alibaba Allow " + when("StringEquals", "Resource", resource)
		result := change{after: policies(t, only), options: []diff.Option{diff.WellFormed()}}.compare(t)
		assert.Equal(t, map[bool]diff.Relation{true: diff.Wider, false: diff.Same}[possible], result.Relation, resource)
	}
}

func TestEveryFormInTheCatalogIsWellFormed(t *testing.T) {
	var c *catalog.Catalog
	for _, d := range []verdict.Dialect{verdict.AWS, verdict.Alibaba, verdict.Tencent, verdict.JDCloud} {
		for _, name := range c.Services(d) {
			service, _ := c.Service(d, name)
			for _, kind := range service.Resources {
				for _, form := range kind.Forms {
					resource := placeholders.ReplaceAllString(form, "x")
					p := policies(t, "alibaba Allow "+when("StringEquals", "Resource", resource))
					assert.Equal(t, diff.Wider, change{after: p, options: []diff.Option{diff.WellFormed()}}.compare(t).Relation, form)
				}
			}
		}
	}
}

var placeholders = regexp.MustCompile(`\$\{[^}]*}|\*`)
