package main

// A builder makes a workload of size n.
type builder func(g *generator, n int) (*workload, error)

// A shape is one kind of workload, at one size or two.
type shape struct {
	name, about string
	build       builder
	sizes       []int
	target      float64 // the least ratio that its table should show
}

// peerShapes are written for every engine.
var peerShapes = []shape{
	{"small", "an allow with an address condition, and a deny", family(small).in(alibaba), []int{2}, 5},
	{"typical", "literal and prefix actions, folders, two thirds with a condition", family(typical).in(alibaba), []int{50}, 12},
	{"tenants-1k", "four for each tenant, with its own principal and bucket", family(tenants).in(alibaba), []int{1000}, 40},
	{"tenants-100k", "four for each tenant, with its own principal and bucket", family(tenants).in(alibaba), []int{100_000}, 12},
	{"actions-10k", "they differ only in the action, and a fifth are prefixes", family(actions).in(alibaba), []int{10_000}, 30},
	{"conds-1k", "they differ only in a `StringEquals` value", teams("").in(alibaba), []int{1000}, 30},
}

var (
	statementCounts = []int{100, 10_000}
	listLengths     = []int{10, 1000}
	loadCounts      = []int{10_000, 100_000}
	hostileLengths  = []int{500, 5000}
	valueLengths    = []int{1000, 100_000}
	managedCounts   = []int{20, 2000} // the larger is all of them
)

func solo(name, about string, build builder, sizes []int) shape {
	return shape{name: name, about: about, build: build, sizes: sizes}
}

// growthShapes should cost about the same at both sizes.
var growthShapes = []shape{
	solo("typical-n", "n statements as in typical", family(typical).in(alibaba), statementCounts),
	solo("typical-aws", "the same in AWS's form", family(typical).in(awsS3), statementCounts),
	solo("tenants-n", "n statements of tenants, by `Principal`", family(tenants).in(alibaba), statementCounts),
	solo("tenants-attached", "the same by `AttachedTo`", family(tenants).in(alibaba.attached()), statementCounts),
	solo("actions-n", "n differ in the action", family(actions).in(alibaba), statementCounts),
	solo("conds-n", "n differ in a `StringEquals` value", teams("").in(alibaba), statementCounts),
	solo("conds-aws", "the same in AWS's form, whose keys ignore case", teams("").in(awsS3), statementCounts),
	solo("resources-alibaba", "n differ in `acs:oss:*:*:BUCKET/*`", buckets("oss:GetObject", "/*").in(alibaba), statementCounts),
	solo("resources-tencent", "n differ in `qcs::cos::uid/APPID:BUCKET-APPID/*`",
		buckets("name/cos:GetObject", "-"+tencentAppID+"/*").in(tencent), statementCounts),
	solo("resources-aws", "n differ in `arn:aws:s3:::BUCKET/*`", buckets("s3:GetObject", "/*").in(awsS3), statementCounts),
	solo("resources-aws-tables", "n differ in `arn:aws:dynamodb:*:*:table/tN`", tables().in(awsDynamoDB), statementCounts),
	solo("list-actions", "one statement has n actions", family(actionList).in(alibaba), listLengths),
	solo("list-blocks", "one statement has n address blocks", family(blockList).in(alibaba), listLengths),
	solo("list-all", "one statement has n principals, n actions and n resources", family(allLists).in(alibaba), listLengths),
	solo("layers", "n statements of tenants in two layers, under four more sets", compiledBy(asLayers), statementCounts),
	solo("union", "n statements of tenants in a `Union` of ten", compiledBy(unionOfTen), statementCounts),
	solo("managed", "AWS managed policies in one set", managed(allManaged), managedCounts),
	solo("managed-allows", "those of them that deny nothing", managed(allowsOnly), managedCounts),
	solo("managed-attached", "all of them, three attached to each caller", managed(threeToACaller), managedCounts),
}

// hostileShapes may cost more as their text grows, but only so much more.
var hostileShapes = []shape{
	solo("hostile-stars", "`*a*a…*ab`", hostile("", "*a", "b"), hostileLengths),
	solo("hostile-stars-open", "`*a*a…*ab*`", hostile("", "*a", "b*"), hostileLengths),
	solo("hostile-run", "`*aaaa…b*`", hostile("*", "aa", "b*"), hostileLengths),
	solo("hostile-marks", "`*a?a?…a?b*`", hostile("*", "a?", "b*"), hostileLengths),
	solo("hostile-stars-marks", "`*?a*?a…*?ab*`", hostile("", "*?a", "b*"), hostileLengths),
	solo("long-resource", "a resource of n bytes", long(tenants, func(r *request) *string { return &r.path }), valueLengths),
	solo("long-action", "an action of n bytes", long(tenants, func(r *request) *string { return &r.action }), valueLengths),
	solo("long-value", "a `StringLike` value of n bytes", long(teams("/*"), func(r *request) *string { return &r.team }), valueLengths),
}

// loadShapes are parsed and compiled at two sizes.
var loadShapes = []shape{
	solo("load-tenants", "", family(tenants).in(alibaba), loadCounts),
	solo("load-typical", "", family(typical).in(alibaba), loadCounts),
	solo("load-actions", "", family(actions).in(alibaba), loadCounts),
	solo("load-tables", "", tables().in(awsDynamoDB), loadCounts),
}

// parallelShapes are decided by one goroutine and by two.
var parallelShapes = []shape{
	{"parallel-typical", "", family(typical).in(alibaba), []int{50}, 1.8},
	{"parallel-tenants", "", family(tenants).in(alibaba), []int{100_000}, 1.8},
}
