package diff_test

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/verdict/verdict"
)

const (
	alibaba = "1"
	tencent = "2.0"
	jdcloud = "3"
	aws     = "2012-10-17"
)

var everyVersion = []string{alibaba, tencent, jdcloud, aws}

// texts returns every run of up to most parts.
func texts(most int, parts ...string) []string {
	if most == 0 {
		return []string{""}
	}
	return append(product(parts, texts(most-1, parts...)), "")
}

// product joins one text from each list, in every way.
func product(lists ...[]string) []string {
	all := []string{""}
	for _, list := range lists {
		var longer []string
		for _, head := range all {
			for _, tail := range list {
				longer = append(longer, head+tail)
			}
		}
		all = longer
	}
	return all
}

func list(items ...string) []string { return items }

// entries returns each value by itself and each list of two, with null among them.
func entries[T any](values ...T) []any {
	all := []any{nil}
	for _, v := range values {
		all = append(all, v)
	}
	single := all
	for i, first := range single {
		for _, second := range single[i:] {
			all = append(all, []any{first, second})
		}
	}
	return append(all, []any{})
}

func subsets(names ...string) [][]string {
	all := [][]string{nil}
	for _, name := range names {
		for _, subset := range all {
			all = append(all, append(slices.Clone(subset), name))
		}
	}
	return all
}

// A family is some operators, as AWS names them, and values that they can read.
type family struct{ operators, values []string }

var (
	orders       = list("Equals", "NotEquals", "LessThan", "LessThanEquals", "GreaterThan", "GreaterThanEquals")
	textTests    = list("StringEquals", "StringNotEquals", "StringLike", "StringNotLike", "StringEqualsIgnoreCase", "StringNotEqualsIgnoreCase")
	textFamily   = family{textTests, list("", "k", "K", "b", "k*", "*", "?", "*b", "kb")}
	numberFamily = family{product(list("Numeric"), orders), list("1", "1.0", "2", "-1", "1e1", "1.5")}
	dateFamily   = family{product(list("Date"), orders), list(
		"2030-01-01T00:00:00Z", "2030-01-01T08:00:00+08:00", "2030-01-01T00:00:00.000000001Z", "2030-01-02T00:00:00Z")}
	addressFamily = family{list("IpAddress", "NotIpAddress"), list(
		"10.0.0.0/31", "10.0.0.0", "10.0.0.1", "10.0.0.2/31", "10.0.0.0/30", "0.0.0.0/0", "::/0", "::/64", "::ffff:10.0.0.1")}
	boolFamily   = family{list("Bool"), list("true", "false")}
	nullFamily   = family{list("Null"), list("true", "false")}
	binaryFamily = family{list("BinaryEquals"), list("QQ==", "QR==", "Qg==", "QUI=", "true")}
	arnFamily    = family{list("ArnLike", "ArnNotLike", "ArnEquals", "StringLike"), list(
		"*", "arn:*", "arn:*:*:*:*:*", "arn:a:*:c:d:e", "arn:a:b:c:d:*", "arn:*:e", "arn:a:?:*:*:e")}
)

var wordStart = regexp.MustCompile(`\B[A-Z]`)

// condition draws a condition of f, with any qualifier and suffix.
func (d dice) condition(version, key string, f family) verdict.Condition {
	qualifier, base, suffix := pick(d, "", "", "ForAnyValue:", "ForAllValues:"), pick(d, f.operators...), pick(d, "", "", "IfExists")
	if base == "Null" {
		if suffix = ""; version != aws {
			qualifier = ""
		}
	}
	operator := qualifier + base + suffix
	if version == tencent {
		operator = strings.NewReplacer("Equals", "Equal", "Values", "Value", "Exists", "Exist", "NotIpAddress", "IpNotEqual",
			"IpAddress", "IpEqual", "Bool", "BoolEqual", "Null", "NullEqual").Replace(operator)
		operator = strings.ToLower(wordStart.ReplaceAllString(operator, "_$0"))
	}
	return verdict.Condition{Operator: operator, Key: key, Values: d.fewOf(f.values...)}
}

// conditions fills a statement with one or two conditions.
func conditions(keys []string, families ...family) func(dice, *verdict.Policy, *verdict.Statement) {
	return func(d dice, p *verdict.Policy, s *verdict.Statement) {
		for range 1 + d.IntN(2) {
			c := d.condition(p.Version, pick(d, keys...), pick(d, families...))
			if len(s.Conditions) == 0 || s.Conditions[0].Operator != c.Operator {
				s.Conditions = append(s.Conditions, c)
			}
		}
	}
}

// negate turns Action and Resource into their opposites now and then.
func (d dice) negate(p *verdict.Policy, s *verdict.Statement) {
	if p.Version != aws && p.Version != alibaba {
		return
	}
	if s.Action[0] != "*" && d.IntN(3) == 0 {
		s.Action, s.NotAction = nil, s.Action
	}
	if s.Resource[0] != "*" && d.IntN(3) == 0 {
		s.Resource, s.NotResource = nil, s.Resource
	}
}

func worlds() []world { return slices.Concat(nameWorlds(), conditionWorlds(), variableWorlds()) }

func nameWorlds() []world {
	const account, root = "111111111111", "arn:aws:iam::111111111111:root"
	const user, role = "arn:aws:iam::111111111111:user/u", "arn:aws:iam::111111111111:role/r"
	return []world{{
		name: "actions", versions: everyVersion, actions: product(list("", "name/", "name/name/"), texts(4, "a", "A", "b", "?", "\xff")),
		fill: func(d dice, p *verdict.Policy, s *verdict.Statement) {
			s.Action = d.few(func() string { return pick(d, "", "", "", "name/") + d.word(3, "a", "A", "b", "*", "*", "?") })
			d.negate(p, s)
		},
	}, {
		name: "actions and resources", versions: list(aws, alibaba), actions: texts(3, "a", "b", "c"), resources: texts(3, "a", "é", "c"),
		fill: func(d dice, p *verdict.Policy, s *verdict.Statement) {
			s.Action = d.few(func() string { return d.word(2, "a", "b", "*", "?") })
			s.Resource = d.few(func() string { return d.word(3, "a", "é", "*", "?") })
			d.negate(p, s)
		},
	}, {
		name: "long lists", versions: list(aws, alibaba), actions: texts(5, "a", "b", "c"),
		fill: func(d dice, p *verdict.Policy, s *verdict.Statement) {
			s.Action = d.fewOf("a", "b?", "aa*", "b*a")
			for range d.IntN(2) * 60 {
				s.Action = append(s.Action, d.word(3, "a", "b")+pick(d, "a", "b", "a", "b", "?", "?a*"))
			}
			d.negate(p, s)
		},
	}, {
		name: "fields", versions: everyVersion, resources: product(list("acs:", "jrn:"), texts(7, "a", "b", ":")),
		fill: func(d dice, p *verdict.Policy, s *verdict.Statement) {
			s.Resource = d.few(func() string {
				name := pick(d, "acs", "acs", "jrn")
				for range 3 + d.IntN(3) {
					name += ":" + pick(d, "*", "*", "*", "*", "a", "", "a*", "?")
				}
				return name
			})
			d.negate(p, s)
		},
	}, {
		name: "spellings", versions: list(tencent),
		resources: product(list("qcs::cos:r:u:", "qcs::cvm:r:u:"), list("", "prefix//"), texts(6, "1", "b", "-", "/")),
		fill: func(d dice, _ *verdict.Policy, s *verdict.Statement) {
			s.Resource = d.few(func() string {
				path := pick(d, "b-1/", "b-1", "b", "*-1/", "", "prefix//1/b/", "prefix//1/", "prefix//", "prefix//*/b", "p") + d.word(2, "*", "*", "*", "b", "/", "1", "-")
				return pick(d, "qcs::cos::*:", "qcs::cos::*:", "qcs::::*:", "*") + path
			})
		},
	}, {
		name: "principals", versions: list(aws), actions: list("b"),
		callers: subsets(account, root, user, role, "arn:cn:iam::111111111111:root", "arn:aws:sts::111111111111:assumed-role/r/s", "s", "", "\xff"),
		fill: func(d dice, p *verdict.Policy, s *verdict.Statement) {
			s.Action = d.fewOf("*", "*", "a", "b")
			s.Principal = &verdict.Principal{Keyed: map[string][]string{"AWS": d.fewOf("*", account, root, user, role, "s")}}
			if s.Effect == verdict.Deny && d.IntN(2) == 0 {
				s.Principal, s.NotPrincipal = nil, s.Principal
			}
			p.AttachedTo = pick(d, nil, nil, nil, []string{}, list(user), list("s", role), list(""))
		},
	}, {
		name: "principals of other clouds", versions: list(alibaba, tencent, jdcloud),
		callers: subsets("1", "acs:ram::1:root", "acs:ram::1:USER/u", "acs:ram::2:root", "qcs::cam::uin/1:root", "qcs::cam::uin/1:uin/1",
			"qcs::cam::uin/1:uin/2", "jrn:iam::1:root", "jrn:iam::1:user/u", "x"),
		fill: func(d dice, p *verdict.Policy, s *verdict.Statement) {
			s.Principal = &verdict.Principal{Keyed: map[string]map[string][]string{
				alibaba: {"RAM": d.fewOf("*", "acs:ram::1:root", "acs:ram::1:user/*", "acs:ram::1:user/u", "1")},
				tencent: {"qcs": d.fewOf("qcs::cam::anyone:anyone", "qcs::cam::uin/1:root", "qcs::cam::uin/1:uin/1", "qcs::cam::uin/1:uin/2")},
				jdcloud: {"JDCloud": d.fewOf("*", "1", "jrn:iam::1:root", "jrn:iam::1:user/u")},
			}[p.Version]}
		},
	}}
}

func conditionWorlds() []world {
	k := list("#") // a key with only one spelling
	names, short := list("k", "K", "b", "B", "*", "x", "kb", "kx", "xb", "xx"), family{textTests, list("k", "b", "*")}
	midnight := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	few := []any{"k", "b", "x", nil, []any{"k", "b"}}
	return []world{{
		name: "text", versions: everyVersion, fill: conditions(k, textFamily, textFamily, nullFamily), unknown: 0.03,
		context: map[string][]any{"#": entries[any]("", "k", "K", "\u212a", "b", "B", "kb", "Kb", "kk", "bb", "k*", "K*", "*", "?", "*b", "x", "xx", midnight)},
	}, {
		name: "numbers", versions: everyVersion, fill: conditions(k, numberFamily),
		context: map[string][]any{"#": entries[any](-2, -1, 0, 1, "1.25", 1.5, 1.75, "2", 3, 10, 11, "x")},
	}, {
		name: "dates", versions: everyVersion, fill: conditions(k, dateFamily), unknown: 0.1,
		context: map[string][]any{"#": entries[any](midnight.Add(-1), midnight, midnight.Add(1), midnight.Add(2), midnight.AddDate(0, 0, 1), midnight.AddDate(0, 0, 2),
			"2030-01-01T00:00:00Z", "2030-01-01", "2030-01-01 08:00", "2030-01-02", "2030-01-02 08:00", "2030-01", "2031-01", "1893456000", "1", "x")},
	}, {
		name: "addresses", versions: everyVersion, fill: conditions(k, addressFamily),
		context: map[string][]any{"#": entries[any]("0.0.0.0", "10.0.0.0", "::ffff:10.0.0.1", netip.MustParseAddr("10.0.0.2"), "10.0.0.3", "10.0.0.4",
			"255.255.255.255", "::", "::1:0:0:0", "1::%z", "x")},
	}, {
		name: "Booleans", versions: everyVersion, fill: conditions(list("#", "%"), boolFamily, boolFamily, nullFamily),
		context: map[string][]any{"#": entries[any](true, "FALSE", "", "x"), "%": entries[any]("True", false, "", "x")},
	}, {
		name: "binary", versions: list(aws, tencent), fill: conditions(k, binaryFamily),
		context: map[string][]any{"#": entries("QQ==", "QR==", "Qf==", "Qg==", "Qh==", "QUI=", "QUJ=", "true", "AAAA", "", "x")},
	}, {
		name: "ARNs", versions: list(aws), fill: conditions(k, arnFamily),
		context: map[string][]any{"#": entries(append(product(list("arn:a:", "arn:x:"), list("b", "x", "b:b", "xx"), list(":c:d:", ":x:d:"), list("e", "x")), "arn:e", "arn::e", "x")...)},
	}, {
		name: "one key of many types", versions: everyVersion, unknown: 0.1,
		fill: conditions(k, numberFamily, dateFamily, addressFamily, boolFamily, nullFamily, family{textTests, list("1", "1*", "true", "*", "10.*", "2030*")}),
		context: map[string][]any{"#": entries[any]("1", "1.0", "+1", "2", "-5", "1e1", "true", "TRUE", "false", "10.0.0.1", "10.5", "::1", "1893456000", "2030", "2030-01-01T00:00:00Z",
			"2031-01-01", "", "x", "1x", midnight, midnight.Add(-1), netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("::2"))},
	}, {
		name: "keys in any case", versions: everyVersion, unknown: 0.02,
		fill:    conditions(list("k", "K", "kk", "Kk"), family{list("StringEquals", "StringNotEquals"), list("k", "b")}, nullFamily),
		context: map[string][]any{"k": few, "K": few, "kk": few, "Kk": few, "kK": few},
	}, {
		name: "keys that are the request's own", versions: list(alibaba, aws), actions: names, resources: names, unknown: 0.02,
		context: map[string][]any{"Action": few, "action": {"b", "x", nil}, "resource": few},
		fill: func(d dice, p *verdict.Policy, s *verdict.Statement) {
			s.Action, s.Resource = d.fewOf("*", "k", "k*"), d.fewOf("*", "*", "k", "?b")
			conditions(list("Action", "Resource"), short, short, nullFamily)(d, p, s)
		},
	}}
}

func variableWorlds() []world {
	values := []any{"", "a", "A", "b", "a/", "a:b", "\xff", nil, []any{"a", "b"}}
	owners := []any{"", "1", "2", nil, []any{"1", "1"}}
	return []world{{
		name: "variables in resources", versions: list(aws), unknown: 0.1,
		resources: texts(4, "a", "b", "/"), context: map[string][]any{"v": values, "w": values},
		fill: func(d dice, p *verdict.Policy, s *verdict.Statement) {
			s.Resource = d.few(func() string { return d.word(3, "${v}", "${V}", "${w}", "${v, 'a'}", "a", "/", "*", "*", "?") })
			d.negate(p, s)
			if d.IntN(3) == 0 {
				conditions(list("v"), nullFamily, family{list("StringEquals"), list("a")})(d, p, s)
			}
		},
	}, {
		name: "variables in conditions", versions: list(aws), unknown: 0.25,
		context: map[string][]any{"k": entries("", "a", "A", "b", "ab", "aa", "a/"), "v": values, "w": values},
		fill:    conditions(list("k", "k", "k", "v"), family{textTests, list("${v}", "${v}", "${w}", "${v}*", "${v}${w}", "${v, 'b'}", "a", "*")}),
	}, {
		name: "variables that move an ARN's fields", versions: list(aws), unknown: 0.2,
		context: map[string][]any{"k": entries(product(list("arn:::"), texts(3, "a", ":"), list(":", ":b"))...), "v": {"", "a", ":", "a:", "::", nil}},
		fill: conditions(list("k"), family{list("ArnLike", "ArnNotLike", "StringLike"), list(
			"arn:::${v}:*", "arn:*:${v}:*", "arn:::*:${v}:*", "arn:::*:*:${v}*", "arn:::*:*:${v}", "arn:*${v}*", "arn:::*:*:*")}),
	}, {
		name: "variables that are unknown when missing", versions: list(tencent, jdcloud), unknown: 0.15,
		context: map[string][]any{"k": entries("", "a", "A", "b", "ab"), "qcs:uin": values, "JDCloud:name": values},
		fill: func(d dice, p *verdict.Policy, s *verdict.Statement) {
			v := map[string]string{tencent: "${uin}", jdcloud: "${name}"}[p.Version]
			conditions(list("k"), family{textTests, list(v, v, v+"*", "a", "*")})(d, p, s)
		},
	}, {
		name: "the owner's account", versions: list(tencent), unknown: 0.15,
		resources: product(list("qcs::cos:r:", "qcs::cvm:r:"), list("", "uin/1", "uid/1", "uin/", "x"), list(":"), list("a", "1", "b-1/a", "b-1/1", "prefix//1/b/a", "prefix//1/b/1")),
		context:   map[string][]any{"qcs:owner_uin": owners, "qcs:app_id": owners, "qcs:uin": owners},
		fill: func(d dice, _ *verdict.Policy, s *verdict.Statement) {
			s.Resource = d.few(func() string {
				return pick(d, "qcs::cos::", "qcs::::") + pick(d, "", "", "*", "uin/1", "uid/*") + ":" +
					pick(d, "*", "*", "a", "${uin}*", "b-1/*", "b-${app_id}/*", "prefix//1/b/${uin}")
			})
		},
	}}
}
