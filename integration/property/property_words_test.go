package property

// The words that drawn policies and requests are made of. In a template, <A> is
// an account, <U> a user, <W> a word and <P> a path.

import "slices"

// A phrasebook is one dialect's share of them.
type phrasebook struct {
	versions  []string
	services  []string
	resources []string
	fields    int // of a resource name

	callers [][]string
	entries map[string][]string // of a principal, by its key; "" is the bare form

	operators  map[string][]string // by the type of their values
	qualifiers []string
	ifExists   string

	variables map[string][]string // their spellings, by the context key that feeds them
	hasNot    bool                // NotAction and NotResource
}

var phrasebooks = []*phrasebook{
	{
		versions: []string{"1"}, services: []string{"oss", "ecs", "ram"}, fields: 5, hasNot: true,
		resources: []string{"acs:oss:cn-hangzhou:<A>:<P>", "acs:oss:cn-beijing:<A>:<P>", "acs:ram::<A>:role/<P>", "acs:odps:<W>"},
		callers: [][]string{
			{"acs:ram::<A>:user/<U>", "<U>"}, {"acs:ram::<A>:root", "<A>"}, {"acs:ram::<A>:role/Ops<U>", "arn:sts::<A>:assumed-role/Ops<U>/s"},
			{"s<U>.aliyuncs.com"}, {"<A>@ECS.aliyuncs.com"}, {"acs:ram::<A>:saml-provider/<U>"}, {"acs:ram::<A>:oidc-provider/<U>", "<U>"},
		},
		entries: map[string][]string{
			"":          {"<A>", "<U>", "arn:sts::<A>:assumed-role/*", "*<U>*", "acs:ram::<A>:root", "acs:ram::<A>:user/???"},
			"RAM":       {"acs:ram::<A>:root", "ACS:RAM::<A>:Root", "acs:ram::*:user/<U>", "acs:ram::<A>:role/ops<U>", "*"},
			"Service":   {"S<U>.aliyuncs.com", "<A>@ecs.aliyuncs.com", "*"},
			"Federated": {"acs:ram::<A>:*-provider/<U>", "*"},
		},
		operators:  awsStyleOperators("ip", "IpAddressIncludeBorder", "NotIpAddressIncludeBorder"),
		qualifiers: []string{"ForAnyValue:", "ForAllValues:"}, ifExists: "IfExists",
	},
	{
		versions: []string{"2.0", "3.0"}, services: []string{"cos", "name/cos", "cvm"}, fields: 6,
		resources: []string{
			"qcs::cos:ap-guangzhou:uid/<A>:<W>-<A>/<P>", "qcs::cos:ap-beijing:uid/<A>:prefix//<A>/<W>/<P>", "qcs::cos:gz::b-<A>/<P>",
			"qcs:id/0:cvm:gz:uin/<A>:<P>", "qcs::cvm:gz:uin/<A>:b-<A>/<P>", "qcs::cam::other/<A>:<P>", "qcs::cos:<W>",
		},
		callers: [][]string{
			{"qcs::cam::uin/<A>:uin/<U>"}, {"qcs::cam::uin/<A>:uin/<U>", "qcs::cam::uin/<A>:groupid/<U>"},
			{"qcs::cam::uin/<A>:root"}, {"qcs::cam::uin/<A>:uin/<A>"}, {"s<U>.qcloud.com"},
		},
		entries: map[string][]string{
			"qcs":       {"qcs::cam::uin/<A>:root", "qcs::cam::uin/<A>:uin/<A>", "qcs::cam::uin/<A>:groupid/<U>", "qcs::cam::anyone:anyone"},
			"service":   {"s<U>.qcloud.com", "qcs::cam::uin/<A>:root", "*"},
			"federated": {"qcs::cam::uin/<A>:uin/<U>", "qcs::cam::anonymous:anonymous"},
		},
		operators: map[string][]string{
			"text":   {"string_equal", "string_not_equal", "binary_equal", "string_equal_ignore_case", "string_not_equal_ignore_case", "string_like", "string_not_like"},
			"number": {"numeric_equal", "numeric_not_equal", "numeric_less_than", "numeric_less_than_equal", "numeric_greater_than", "numeric_greater_than_equal"},
			"date":   {"date_equal", "date_not_equal", "date_less_than", "date_less_than_equal", "date_greater_than", "date_greater_than_equal"},
			"bool":   {"bool_equal"}, "ip": {"ip_equal", "ip_not_equal"}, "null": {"null_equal"},
		},
		qualifiers: []string{"for_any_value:", "for_all_value:"}, ifExists: "_if_exist",
		variables: map[string][]string{"qcs:uin": {"${uin}"}, "qcs:owner_uin": {"${owner_uin}"}, "qcs:app_id": {"${app_id}"}},
	},
	{
		versions: []string{"3"}, services: []string{"oss", "vm", "iam"}, fields: 5,
		resources: []string{"jrn:oss:cn-north-1:<A>:<P>", "jrn:vm:cn-east-2:<A>:<P>", "jrn:iam::<A>:user/<P>", "jrn:oss:<W>"},
		callers:   [][]string{{"jrn:iam::<A>:user/<U>"}, {"jrn:iam::<A>:subUser/<U>"}, {"jrn:iam::<A>:root"}, {"<A>"}, {"s<U>.jdcloud.com"}},
		entries: map[string][]string{
			"":        {"<A>", "jrn:iam::<A>:root", "jrn:iam::<A>:user/<U>"},
			"JDCloud": {"<A>", "jrn:iam::<A>:root", "s<U>.jdcloud.com", "*"},
			"Service": {"s<U>.jdcloud.com", "<A>", "jrn:iam::<A>:root"},
		},
		operators:  awsStyleOperators("ip"),
		qualifiers: []string{"ForAnyValue:", "ForAllValues:"}, ifExists: "IfExists",
		variables: map[string][]string{"JDCloud:name": {"${name}", "${NAME}"}, "JDCloud:accountId": {"${accountId}"}},
	},
	{
		versions: []string{"2012-10-17", "2012-10-17", "2008-10-17"}, services: []string{"s3", "ec2", "iam"}, fields: 6, hasNot: true,
		resources: []string{"arn:aws:s3:::<P>", "arn:aws:ec2:us-east-1:<A>:<P>", "arn:aws:iam::<A>:user/<P>", "arn:aws:<W>"},
		callers: [][]string{
			{"arn:aws:iam::<A>:user/<U>"}, {"arn:aws:sts::<A>:assumed-role/r<U>/s"}, {"arn:aws-cn:sts::<A>:assumed-role/r<U>/s"},
			{"arn:aws:iam::<A>:role/r<U>"}, {"arn:aws:iam::<A>:root"}, {"<A>"}, {"s<U>.amazonaws.com"},
		},
		entries: map[string][]string{
			"AWS":           {"<A>", "arn:aws:iam::<A>:root", "arn:aws:iam::<A>:role/r<U>", "arn:aws:iam::<A>:role/a/b/r<U>", "arn:aws-cn:iam::<A>:role/r<U>", "*"},
			"Service":       {"s<U>.amazonaws.com", "<A>"},
			"CanonicalUser": {"arn:aws:iam::<A>:role/r<U>"},
		},
		operators:  awsStyleOperators("arn", "ArnEquals", "ArnLike", "ArnNotEquals", "ArnNotLike"),
		qualifiers: []string{"ForAnyValue:", "ForAllValues:"}, ifExists: "IfExists",
		variables: map[string][]string{
			"aws:username":         {"${aws:username}", "${ AWS:UserName }", "${aws:username, '107'}"},
			"aws:PrincipalAccount": {"${aws:PrincipalAccount}"}, "team": {"${team}", "${team,'a*b'}"},
		},
	},
}

// awsStyleOperators returns the operators that three dialects share, and more of one type.
func awsStyleOperators(kind string, more ...string) map[string][]string {
	operators := map[string][]string{
		"text":   {"StringEquals", "StringNotEquals", "StringEqualsIgnoreCase", "StringNotEqualsIgnoreCase", "StringLike", "StringNotLike"},
		"number": {"NumericEquals", "NumericNotEquals", "NumericLessThan", "NumericLessThanEquals", "NumericGreaterThan", "NumericGreaterThanEquals"},
		"date":   {"DateEquals", "DateNotEquals", "DateLessThan", "DateLessThanEquals", "DateGreaterThan", "DateGreaterThanEquals"},
		"bool":   {"Bool"}, "ip": {"IpAddress", "NotIpAddress"}, "null": {"Null"},
	}
	operators[kind] = append(operators[kind], more...)
	if kind == "arn" {
		operators["binary"] = []string{"BinaryEquals"}
	}
	return operators
}

var (
	drawnActionSets = map[string][]string{"1": {"name/cos:Get*", "cvm: ListTag"}, "2": {}, "280649": {"cos:GetObject", "cos:Head*"}}

	drawnVerbs = []string{"Get", "Put", "List", "Delete", "Describe", "GetBucket", "Kill", "\u212Aill"}
	drawnNouns = []string{"", "Object", "Objects", "Tag", "Acl", "Policy", "Role", "Écran"}

	// Some overlap, some differ only in case, some look like patterns.
	drawnWords = []string{
		"a", "ab", "aba", "abab", "logs", "Logs", "log", "photos", "photos-old", "x-1", "kiss", "\u212Aiſs", "数据", "é", "É",
		"\uFFFD", "a*b", "a?", "[a]", `a\b`, "{a,b}", "a:b", "a b", "$", "true", "7", "1.5", "reports-of-the-last-quarter",
	}

	drawnNumbers = []string{
		"0", "-0", "7", "07", "+7", "7.0", "70e-1", "-7", "0.1", "1.5", "1.50", "100", "1E2", "9007199254740992", "9007199254740993",
		"18446744073709551615", "1e400", "-1e400", "1e-400", "1e99999999999999999999", "1e99999999999999999998",
	}
	drawnDates = []string{
		"2031-05-04T00:00:00Z", "2031-05-04T08:00:00+08:00", "2031-05-03T16:00Z", "2031-05-04 00:00:00.000000001Z",
		"2031-05-03T18:29:59.5-05:30", "1969-12-31T23:59:59Z", "2032-02-29T00:00:00Z", "9999-12-31T23:59:59Z",
	}
	drawnLocalDates = []string{"2031-05-04", "2031-05-04 08:00:00", "2031-05-04T00:00"}
	drawnAWSDates   = []string{"2031-05", "1935619200", "0"}

	drawnAddresses = []string{"10.1.2.3", "10.1.2.255", "10.1.3.0", "::ffff:10.1.2.3", "192.0.2.1", "2001:db8::1", "fe80::1%eth0", "::a01:203"}
	drawnBlocks    = []string{"10.1.2.3", "10.1.2.9/24", "10.0.0.0/8", "0.0.0.0/0", "::/0", "2001:db8::/32", "fe80::1", "::ffff:10.1.0.0/112"}

	// Most operators cannot read most of these.
	drawnNonsense = []string{
		"", " 7", "7.", ".5", "0x10", "1_0", "NaN", "yes", "2031-02-29T00:00:00Z", "2031-05-04T24:00:00Z", "2031-05-04T00:00:60Z",
		"2031-05-04Z", "10.1.2.3/32", "10.1.2.3:80", "010.1.2.3", "YQ", "arn:aws", "\xff", "a\xe6\x95", "*", "${team}", "a\nb",
	}

	drawnValues = map[string][]string{
		"text":   {"<W>", "<W>", "<W>", "<U>", "<W>/<U>", "<P>", "<A>", ""},
		"number": drawnNumbers,
		"date":   slices.Concat(drawnDates, drawnLocalDates, drawnAWSDates),
		"bool":   {"true", "false", "TRUE", "False"},
		"ip":     drawnAddresses,
		"arn":    {"arn:aws:sns:eu:<A>:<P>", "arn:aws:s3:::<P>", "arn:aws:sqs:us:<A>:<W>", "arn:aws:<W>"},
		"binary": {"YQ==", "YWI=", "YWJj", ""},
	}

	// drawnKeys gives the type of each context key.
	drawnKeys = map[string]string{
		"team": "text", "app:Tag/Env": "text", "doc.meta.Owner": "text",
		"size": "number", "now": "date", "mfa": "bool", "ip": "ip", "source": "arn", "blob": "binary",
	}
)
