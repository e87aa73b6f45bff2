package filter_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// A cloud is the words of one dialect.
type cloud struct {
	version    string
	actions    []string
	prefixes   []string // of queries; the first is the usual one
	heads      []string // of resource patterns; likewise
	callers    []string
	principals []map[string][]string
	variables  map[string][]string // their spellings, by key
	hasNot     bool
}

var clouds = []*cloud{
	{
		version: "1", hasNot: true, actions: []string{"oss:GetObject", "ecs:Describe", "sts:AssumeRole"},
		prefixes: []string{"acs:oss:eu:125:", "acs:oss:eu:125:a", "acs:oss:eu:", "acs:oss:"},
		heads:    []string{"acs:oss:eu:125:", "acs:oss:*:*:", "acs:oss:e?:1*:", "acs:oss:eu:7:", "acs:*:"},
		callers:  []string{"acs:ram::125:user/a", "acs:ram::125:role/r", "ecs.aliyuncs.com"},
		principals: []map[string][]string{
			{"RAM": {"acs:ram::125:root"}}, {"RAM": {"acs:ram::125:user/a"}}, {"Service": {"*"}},
		},
	},
	{
		version: "2.0", actions: []string{"cos:GetObject", "name/cos:GetObject", "sts:AssumeRole"},
		prefixes: []string{
			"qcs::cos:eu:uid/125:", "qcs::cos:eu:uid/125:b-125/", "qcs::cos:eu:uid/125:prefix//125/b/", "qcs::cos:eu:uid/125:prefix/",
			"qcs::cvm:eu:uin/125:", "qcs::cos:eu:uid/",
		},
		heads: []string{
			"qcs::cos:eu:uid/125:b-125/", "qcs::cos::uid/125:prefix//125/b/", "qcs::cos:::b-125/", "qcs::cos:eu:uid/125:",
			"qcs::*:::", "qcs::cvm:::", "qcs::cos:::b-${app_id}/",
		},
		callers: []string{"qcs::cam::uin/125:uin/7", "qcs::cam::uin/125:root", "scf.qcloud.com"},
		principals: []map[string][]string{
			{"qcs": {"qcs::cam::uin/125:root"}}, {"qcs": {"qcs::cam::uin/125:uin/7"}}, {"qcs": {"qcs::cam::anyone:anyone"}}, {"service": {"scf.qcloud.com"}},
		},
		variables: map[string][]string{"qcs:uin": {"${uin}"}, "qcs:owner_uin": {"${owner_uin}"}, "qcs:app_id": {"${app_id}"}},
	},
	{
		version: "3", actions: []string{"oss:GetObject", "sts:assumeRole"},
		prefixes: []string{"jrn:oss:eu:125:", "jrn:oss:eu:125:a/", "jrn:oss:eu:"},
		heads:    []string{"jrn:oss:eu:125:", "jrn:oss:::", "jrn:oss:*:1*:", "jrn:vm:*:*:"},
		callers:  []string{"jrn:iam::125:user/a", "jrn:iam::125:root", "vm.jdcloud.com"},
		principals: []map[string][]string{
			{"JDCloud": {"125"}}, {"JDCloud": {"jrn:iam::125:user/a"}}, {"Service": {"vm.jdcloud.com"}},
		},
		variables: map[string][]string{"JDCloud:name": {"${name}"}, "JDCloud:accountId": {"${accountId}"}},
	},
	{
		version: "2012-10-17", hasNot: true, actions: []string{"s3:GetObject", "kms:Decrypt", "sts:AssumeRole"},
		prefixes: []string{"arn:aws:s3:::", "arn:aws:s3:::a", "arn:aws:s3:", "arn:"},
		heads:    []string{"arn:aws:s3:::", "arn:*:s3:*:*:", "arn:*"},
		callers:  []string{"arn:aws:iam::111122223333:user/a", "arn:aws:sts::111122223333:assumed-role/r/s"},
		principals: []map[string][]string{
			{"AWS": {"111122223333"}}, {"AWS": {"arn:aws:iam::111122223333:user/a"}}, {"AWS": {"arn:aws:iam::111122223333:role/r"}},
		},
		variables: map[string][]string{
			"owner": {"${owner}", "${OWNER, 'a'}"}, "label": {"${label}", "${label, '%'}"}, "user": {"${user}", "${user, 'a*'}", "${*}", "${?}"},
		},
	},
}

// keys are the condition keys, and the columns that they may come from.
var keys = map[string]filter.Column{
	"owner": {SQL: "owner"}, "label": {SQL: "value", Type: filter.Text}, "user": {SQL: "name"},
	"size": {SQL: "size", Type: filter.Number}, "ratio": {SQL: "ratio", Type: filter.Number}, "price": {SQL: "price", Type: filter.Number},
	"public": {SQL: "public", Type: filter.Bool}, "created": {SQL: "created", Type: filter.Time},
	"qcs:uin": {SQL: "owner"}, "qcs:owner_uin": {SQL: "value"}, "qcs:app_id": {SQL: "owner"},
	"JDCloud:name": {SQL: "owner"}, "JDCloud:accountId": {SQL: "value"},
}

// A scene is policies, and a query about them.
type scene struct {
	drawer
	*cloud
	query    filter.Query
	policies verdict.Evaluator
	written  []string // for failures
}

func drawScene(t testing.TB, seed int) *scene {
	s := &scene{drawer: newDrawer(seed), cloud: clouds[seed%len(clouds)]}
	s.drawQuery()
	if s.oneIn(2) {
		s.policies = s.set(t, "set", false)
		if own := s.cloud; s.oneIn(8) {
			s.cloud = oneOf(s.drawer, clouds...)
			s.policies, s.cloud = verdict.Union(s.policies.(*verdict.Set), s.set(t, "joined", false)), own
		}
		return s
	}
	l := verdict.Layers{SameAccount: !s.oneIn(3)}
	maybe := func(name string, percent int) *verdict.Set {
		if s.IntN(100) < percent {
			return s.set(t, name, name == "resource")
		}
		return nil
	}
	l.Identity, l.Resource, l.Boundary, l.Session = maybe("identity", 85), maybe("resource", 80), maybe("boundary", 25), maybe("session", 20)
	for range oneOf(s.drawer, 0, 0, 0, 0, 1, 2) {
		l.Control = append(l.Control, s.set(t, "control", false))
	}
	s.policies, s.written = l, append(s.written, fmt.Sprint("same account: ", l.SameAccount))
	return s
}

func (s *scene) String() string {
	return fmt.Sprintf("%s\nquery: %+v", strings.Join(s.written, "\n"), s.query)
}

// usual favours the first of items.
func (s *scene) usual(items []string) string {
	return oneOf(s.drawer, items[0], oneOf(s.drawer, items...))
}

func (s *scene) drawQuery() {
	s.query = filter.Query{
		Action: s.usual(s.actions), ResourcePrefix: s.usual(s.prefixes), ResourceColumn: "name",
		Context: verdict.Context{}, Columns: map[string]filter.Column{},
	}
	if s.oneIn(6) {
		s.query.ResourcePrefix = oneOf(s.drawer, "docs/", "docs/", "docs/a", "")
	}
	if !s.oneIn(10) {
		s.query.Principal = []string{s.usual(s.callers), "group/a"}[:1+s.IntN(2)]
	}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		isAboutCaller := key == "user" || strings.Contains(key, ":")
		switch roll := s.IntN(10); {
		case roll < 2 || roll < 9 && !isAboutCaller:
			s.query.Columns[key] = keys[key]
		case s.oneIn(4):
			s.query.Context[key] = oneOf[any](s.drawer, nil, []string{}, []string{"a", s.word()}, []any{s.word(), nil}, 7, true)
		default:
			s.query.Context[key] = oneOf(s.drawer, s.word(), "125")
		}
	}
}

func (s *scene) set(t testing.TB, layer string, namesCallers bool) *verdict.Set {
	var policies []*verdict.Policy
	for i := range oneOf(s.drawer, 1, 1, 2, 2, 3, 4) {
		p := &verdict.Policy{Name: fmt.Sprint(layer, i), Version: s.version}
		if s.oneIn(5) {
			p.AttachedTo = []string{s.usual(s.callers), "group/a"}[s.IntN(2):]
		}
		p.Statements = []verdict.Statement{s.statement(i > 0 && s.oneIn(2), namesCallers != s.oneIn(12))}
		text, err := json.Marshal(p)
		require.NoError(t, err)
		policies, s.written = append(policies, p), append(s.written, fmt.Sprintf("%s %q: %s", p.Name, p.AttachedTo, text))
	}
	set, err := verdict.Compile(policies)
	require.NoError(t, err, s)
	return set
}

func (s *scene) statement(deny, namesCallers bool) verdict.Statement {
	out := verdict.Statement{Effect: verdict.Allow, Action: []string{"*"}, Resource: []string{"*"}}
	if s.oneIn(8) {
		out.Action = []string{s.usual(s.actions)}
	}
	s.setEffectAndCallers(&out, deny, namesCallers)
	if s.oneIn(2) {
		out.Resource = s.some(s.resource)
		if s.hasNot && s.oneIn(5) {
			out.Resource, out.NotResource = nil, out.Resource
		}
	}
	for range oneOf(s.drawer, 0, 0, 1, 1, 2) {
		c := s.condition()
		if !slices.ContainsFunc(out.Conditions, func(o verdict.Condition) bool { return o.Operator == c.Operator }) {
			out.Conditions = append(out.Conditions, c)
		}
	}
	return out
}

func (s *scene) setEffectAndCallers(out *verdict.Statement, deny, namesCallers bool) {
	if deny {
		out.Effect = verdict.Deny
	}
	if namesCallers {
		out.Principal = oneOf(s.drawer, &verdict.Principal{Keyed: oneOf(s.drawer, s.principals...)}, &verdict.Principal{Keyed: s.principals[s.IntN(2)]})
		if s.oneIn(5) {
			out.Principal = &verdict.Principal{Names: []string{"*"}}
		} else if deny && s.version == "2012-10-17" && s.oneIn(2) {
			out.Principal, out.NotPrincipal = nil, out.Principal
		}
	}
}

func (s *scene) some(draw func() string) (texts []string) {
	for range oneOf(s.drawer, 1, 1, 2, 3, 9) {
		texts = append(texts, draw())
	}
	return texts
}

func (s *scene) resource() string {
	head := s.usual(s.heads)
	if !strings.Contains(s.query.ResourcePrefix, ":") && !s.oneIn(8) {
		head = oneOf(s.drawer, "docs/", "docs/", "d*", "*")
	}
	return head + oneOf(s.drawer, "", oneOf(s.drawer, folders...)) + cmp.Or(s.pattern(), "*")
}

func (s *scene) pattern() string {
	return strings.NewReplacer("<", s.text(), ">", s.text()).Replace(oneOf(s.drawer,
		"<", "<*", "<*", "*", "</*", "*<", "*<*", "<?", "?", "??*", "*/<", "<*>", "*<?>*", "*a*a", "**?"))
}

// text returns a word, or a variable.
func (s *scene) text() string {
	if s.variables == nil || !s.oneIn(4) {
		return s.word()
	}
	return oneOf(s.drawer, s.variables[oneOf(s.drawer, slices.Sorted(maps.Keys(s.variables))...)]...)
}

var keysByType = map[rule.Type][]string{
	rule.Text: {"owner", "owner", "label", "label", "user", "Resource"}, rule.ARN: {"label"}, rule.Number: {"size", "ratio", "price"},
	rule.Date: {"created"}, rule.Bool: {"public", "public", "owner"}, rule.Address: {"size", "created"}, rule.Binary: {"created"},
}

func (s *scene) condition() verdict.Condition {
	typ := oneOf(s.drawer, rule.Text, rule.Text, rule.Text, rule.Number, rule.Number, rule.Date, rule.Bool, rule.Presence, rule.Type(s.IntN(8)))
	operators := slices.DeleteFunc(dialect.ByVersion(s.version).Operators(), func(op dialect.Operator) bool { return op.Type != typ })
	if len(operators) == 0 {
		return s.condition()
	}
	op := oneOf(s.drawer, operators...)
	key := oneOf(s.drawer, slices.Sorted(maps.Keys(keys))...)
	if fitting := keysByType[typ]; fitting != nil && !s.oneIn(8) {
		key = oneOf(s.drawer, fitting...)
	}
	if s.oneIn(20) {
		key = strings.ToUpper(key)
	}
	return verdict.Condition{Operator: op.Name, Key: key, Values: s.some(func() string {
		switch {
		case typ == rule.Text && key == "Resource":
			return oneOf(s.drawer, s.resource(), strings.ToUpper(s.query.ResourcePrefix)+s.word())
		case typ == rule.Text && op.Like:
			return s.pattern()
		case typ == rule.Text:
			return oneOf(s.drawer, s.text(), s.text(), s.text(), "a"+s.text(), oneOf(s.drawer, numbers[:12]...))
		case typ == rule.ARN:
			return oneOf(s.drawer, oneOf(s.drawer, arns...), "arn:aws:s3:::"+s.pattern(), "arn:aws:s*:*:*:*", "arn:*", "arn:aws:s3:*:*:a")
		}
		return oneOf(s.drawer, map[rule.Type][]string{
			rule.Number: numbers, rule.Date: dates, rule.Bool: {"true", "false"}, rule.Presence: {"true", "false"},
			rule.Address: {"10.0.0.0/8"}, rule.Binary: {"true"},
		}[typ]...)
	})}
}
