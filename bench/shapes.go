package main

import "math"

// A builder makes a workload of size n.
type builder func(g *generator, n int) (*workload, error)

// A shape is one kind of workload, at one size or two.
type shape struct {
	name, about string
	build       builder
	sizes       []int
}

// peerShapes are written for every engine.
var peerShapes = []shape{
	{"small", "an allow with an address condition, and a deny", family(small).in(alibaba), []int{2}},
	{"typical", "literal and prefix actions, folders, two thirds with a condition", family(typical).in(alibaba), []int{50}},
	{"tenants-1k", "four for each tenant, with its own principal and bucket", family(tenants).in(alibaba), []int{1000}},
	{"tenants-100k", "four for each tenant, with its own principal and bucket", family(tenants).in(alibaba), []int{100_000}},
	{"actions-10k", "they differ only in the action, and a fifth are prefixes", family(actions).in(alibaba), []int{10_000}},
	{"conds-1k", "they differ only in a `StringEquals` value", teams("").in(alibaba), []int{1000}},
	{"blocks-1k", "they differ only in an `IpAddress` block", addresses().in(alibaba), []int{1000}},
	{"tags", "in AWS's form: the caller's own folder and team, by variables, with twelve context keys", family(tagged).in(awsS3.withTags()), []int{2}},
}

var (
	statementCounts = []int{100, 10_000}
	listLengths     = []int{10, 1000}
	loadCounts      = []int{10_000, 100_000}
	hostileLengths  = []int{500, 5000}
	valueLengths    = []int{1000, 100_000}
	managedCounts   = []int{20, 2000} // the larger is all of them
)

// growthShapes should cost about the same at both sizes.
var growthShapes = []shape{
	{"typical-n", "n statements as in typical", family(typical).in(alibaba), statementCounts},
	{"typical-aws", "the same in AWS's form", family(typical).in(awsS3), statementCounts},
	{"tenants-n", "n statements of tenants, by `Principal`", family(tenants).in(alibaba), statementCounts},
	{"tenants-attached", "the same by `AttachedTo`", family(tenants).in(alibaba.attached()), statementCounts},
	{"actions-n", "n differ in the action", family(actions).in(alibaba), statementCounts},
	{"conds-n", "n differ in a `StringEquals` value", teams("").in(alibaba), statementCounts},
	{"conds-aws", "the same in AWS's form, whose keys ignore case", teams("").in(awsS3), statementCounts},
	{"blocks-n", "n differ in an `IpAddress` block", addresses().in(alibaba), statementCounts},
	{"numbers-n", "n differ in a `NumericEquals` value", levels().in(alibaba.withLevel()), statementCounts},
	{"windows-n", "n differ in a window of two dates", windows().in(alibaba), statementCounts},
	{"resources-alibaba", "n differ in `acs:oss:*:*:BUCKET/*`", buckets("oss:GetObject", "/*").in(alibaba), statementCounts},
	{"resources-tencent", "n differ in `qcs::cos::uid/APPID:BUCKET-APPID/*`",
		buckets("name/cos:GetObject", "-"+tencentAppID+"/*").in(tencent), statementCounts},
	{"resources-aws", "n differ in `arn:aws:s3:::BUCKET/*`", buckets("s3:GetObject", "/*").in(awsS3), statementCounts},
	{"resources-aws-tables", "n differ in `arn:aws:dynamodb:*:*:table/tN`", tables().in(awsDynamoDB), statementCounts},
	{"list-actions", "one statement has n actions", family(actionList).in(alibaba), listLengths},
	{"list-blocks", "one statement has n address blocks", family(blockList).in(alibaba), listLengths},
	{"list-all", "one statement has n principals, n actions and n resources", family(allLists).in(alibaba), listLengths},
	{"layers", "n statements of tenants in two layers, under four more sets", compiledBy(asLayers), statementCounts},
	{"union", "n statements of tenants in a `Union` of ten", compiledBy(unionOfTen), statementCounts},
	{"managed", "AWS managed policies in one set", managed(allManaged), managedCounts},
	{"managed-allows", "those of them that deny nothing", managed(allowsOnly), managedCounts},
	{"managed-attached", "all of them, three attached to each caller", managed(threeToACaller), managedCounts},
}

// hostileShapes may cost more as their text grows, but only so much more.
var hostileShapes = []shape{
	{"hostile-stars", "`*a*a…*ab`", hostile("", "*a", "b"), hostileLengths},
	{"hostile-stars-open", "`*a*a…*ab*`", hostile("", "*a", "b*"), hostileLengths},
	{"hostile-run", "`*aaaa…b*`", hostile("*", "aa", "b*"), hostileLengths},
	{"hostile-marks", "`*a?a?…a?b*`", hostile("*", "a?", "b*"), hostileLengths},
	{"hostile-stars-marks", "`*?a*?a…*?ab*`", hostile("", "*?a", "b*"), hostileLengths},
	{"long-resource", "a resource of n bytes", long(tenants, func(r *request) *string { return &r.path }), valueLengths},
	{"long-action", "an action of n bytes", long(tenants, func(r *request) *string { return &r.action }), valueLengths},
	{"long-value", "a `StringLike` value of n bytes", long(teams("/*"), func(r *request) *string { return &r.team }), valueLengths},
}

// loadShapes are parsed and compiled at two sizes.
var loadShapes = []shape{
	{"load-tenants", "", family(tenants).in(alibaba), loadCounts},
	{"load-typical", "", family(typical).in(alibaba), loadCounts},
	{"load-actions", "", family(actions).in(alibaba), loadCounts},
	{"load-tables", "", tables().in(awsDynamoDB), loadCounts},
}

// keyShapes have keys that ignore case.
var keyShapes = []shape{{"keys-tags", "as in tags", family(tagged).in(awsS3.withTags()), []int{2}}}

// jsonShapes are loaded beside json.Unmarshal. They have documents, but no requests.
var jsonShapes = []shape{
	{"json-session", "one statement with an address condition", family(session).documents(alibaba), []int{1}},
	{"json-alibaba", "the Alibaba Cloud corpus", corpus("alibaba.jsonl"), []int{math.MaxInt}},
	{"json-aws", "the AWS corpus", corpus("aws.jsonl"), []int{math.MaxInt}},
	{"json-tenants", "as in tenants-100k", family(tenants).documents(alibaba), []int{100_000}},
}

// parallelShapes are decided by one goroutine and by two.
var parallelShapes = []shape{
	{"parallel-typical", "", family(typical).in(alibaba), []int{50}},
	{"parallel-tenants", "", family(tenants).in(alibaba), []int{100_000}},
}
