package filter_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

const aws = "2012-10-17"

func compile(t testing.TB, version string, statements ...verdict.Statement) *verdict.Set {
	t.Helper()
	set, err := verdict.Compile([]*verdict.Policy{{Name: "p", Version: version, Statements: statements}})
	require.NoError(t, err)
	return set
}

func allow(resources ...string) verdict.Statement {
	return verdict.Statement{Effect: verdict.Allow, Action: []string{"*"}, Resource: resources}
}

func deny(resources ...string) verdict.Statement {
	return verdict.Statement{Effect: verdict.Deny, Action: []string{"*"}, Resource: resources}
}

func when(s verdict.Statement, operator, key string, values ...string) verdict.Statement {
	s.Conditions = append(s.Conditions, verdict.Condition{Operator: operator, Key: key, Values: values})
	return s
}

func query(prefix string) filter.Query {
	q := filter.Query{Action: "docs:Read", ResourcePrefix: prefix, ResourceColumn: "name", Columns: map[string]filter.Column{}}
	for _, key := range []string{"owner", "label", "size", "ratio", "price", "public", "created"} {
		q.Columns[key] = keys[key]
	}
	return q
}

func newFilter(t testing.TB, policies verdict.Evaluator, q filter.Query) filter.Filter {
	t.Helper()
	f, err := filter.New(policies, q)
	require.NoError(t, err)
	return f
}

func TestRowsAndPrefixes(t *testing.T) {
	type statements = []verdict.Statement
	outside := verdict.Statement{Effect: verdict.Deny, Action: []string{"*"}, NotResource: []string{"d/a/b/*", "d/c/*"}}
	owned := func(s verdict.Statement) verdict.Statement { return when(s, "StringEquals", "owner", "al") }
	for name, c := range map[string]struct {
		statements statements
		rows       filter.Rows
		prefixes   []string
	}{
		"everything":               {statements{allow("d*")}, filter.All, []string{""}},
		"another tenant":           {statements{allow("e/*")}, filter.None, []string{}},
		"nested folders":           {statements{allow("d/b/*", "d/a/x/*", "d/a/*", "d/b/c")}, filter.Some, []string{"a/", "b/"}},
		"names and patterns":       {statements{allow("d/ab", "d/a", "d/r/*.pdf")}, filter.Some, []string{"a", "r/"}},
		"a leading star":           {statements{allow("d/a/*", "*.pdf")}, filter.Some, []string{""}},
		"a denied folder":          {statements{allow("d/a/*", "d/b/c/*", "d/e"), deny("d/b/*", "d/e")}, filter.Some, []string{"a/"}},
		"a deny inside":            {statements{allow("d/a/*"), deny("d/a/b/*")}, filter.Some, []string{"a/"}},
		"a deny with a condition":  {statements{allow("d/a/*"), owned(deny("d/a/*"))}, filter.Some, []string{"a/"}},
		"a deny of all outside":    {statements{allow("d/a/*"), outside}, filter.Some, []string{"a/b/"}},
		"a deny of all allowed":    {statements{allow("d/a/b/*", "d/a/c"), deny("d/a/*")}, filter.None, []string{}},
		"the same deny":            {statements{owned(allow("*.pdf")), owned(deny("*.pdf"))}, filter.None, []string{}},
		"a test and its opposite":  {statements{owned(allow("*")), when(allow("*"), "StringNotEquals", "owner", "al")}, filter.All, []string{""}},
		"a time is not text":       {statements{when(allow("*"), "StringLike", "created", "*")}, filter.None, []string{}},
		"an inexact part, unused":  {statements{allow("*"), when(allow("*"), "IpAddress", "owner", "10.0.0.0/8")}, filter.All, []string{""}},
		"an inexact part, outside": {statements{allow("*"), when(deny("e/*"), "IpAddress", "owner", "10.0.0.0/8")}, filter.All, []string{""}},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFilter(t, compile(t, aws, c.statements...), query("d/"))
			assert.Equal(t, c.rows, f.Rows())
			assert.Equal(t, c.prefixes, f.Prefixes())
		})
	}
}

func TestCasesThatAreSeldomDrawn(t *testing.T) {
	var rows []row
	for _, name := range []string{"", "a", "eu:7:a", "eu:7:8:a", "eu:7", "b-7/a", "prefix//7/b/a"} {
		rows = append(rows, row{"name": name, "owner": "a"}, row{"name": name, "owner": "b"}, row{"name": name})
	}
	for name, c := range map[string]struct {
		version, prefix string
		statement       verdict.Statement
	}{
		"an empty resource":        {aws, "", allow("*")},
		"open fields of stars":     {"1", "acs:oss:", allow("acs:oss:e*:*:*")},
		"open fields of text":      {"1", "acs:oss:", allow("acs:oss:eu:7:?")},
		"every value and a column": {aws, "d/", when(allow("*"), "ForAllValues:StringEquals", "groups", "${owner}", "b")},
		"some value and a column":  {aws, "d/", when(allow("*"), "ForAnyValue:StringLike", "groups", "${owner}*")},
		"a variable that respells": {"2.0", "qcs::cos:eu:uid/7:", allow("qcs::cos:eu:uid/7:${uin}/*", "qcs::cos:eu:uid/7:a")},
	} {
		set, q := compile(t, c.version, c.statement), query(c.prefix)
		q.Context = verdict.Context{"groups": []string{"a", "b"}, "qcs:uin": "prefix//7/b"}
		want := allowed(set, q, rows)
		assert.NotEmpty(t, want, name)
		assert.Less(t, len(want), len(rows), name)
		assert.Equal(t, want, passing(newFilter(t, set, q).Tree(), rows), name)
	}
}

func TestSeveralValuesAreUnknownBesideAColumnToo(t *testing.T) {
	q := query("d/")
	q.Context = verdict.Context{"groups": []string{"a", "b"}}
	owned := func(s verdict.Statement) verdict.Statement { return when(s, "StringEquals", "groups", "${owner}") }
	assert.Equal(t, filter.None, newFilter(t, compile(t, aws, owned(allow("*"))), q).Rows())
	assert.Equal(t, filter.None, newFilter(t, compile(t, aws, allow("*"), owned(deny("*"))), q).Rows())
}

func TestWhatCannotBeWrittenNamesItsStatement(t *testing.T) {
	for _, c := range []struct {
		version, prefix string
		statement       verdict.Statement
		reason          string
	}{
		{"1", "acs:oss:", deny("acs:oss:*:*:photos/*"), "fixed fields"},
		{aws, "d/", when(deny("*"), "ArnLike", "label", "arn:aws:iam::*:root"), "fixed fields"},
		{"2.0", "qcs::cos:eu:uid/125:", deny("qcs::cos:::b*"), "two spellings"},
		{aws, "d/", when(deny("*"), "NumericLessThan", "owner", "7"), `reads "owner" as a number`},
		{aws, "d/", when(deny("*"), "IpAddress", "owner", "10.0.0.0/8"), "as an address"},
		{aws, "d/", when(deny("*"), "BinaryEquals", "size", "1234"), "as base64"},
		{aws, "d/", when(deny("*"), "DateLessThan", "size", "1234"), "as a date"},
		{aws, "d/", when(deny("*"), "StringLike", "size", "1*"), "with a pattern"},
		{aws, "d/", deny("d/${size}"), "column of type number"},
		{aws, "d/", when(deny("*"), "StringEqualsIgnoreCase", "owner", "${label}"), "two columns"},
		{aws, "d/", when(deny("*"), "ArnLike", "label", "arn:aws:s3:::${owner}"), "ARN pattern"},
		{aws, "d/", deny("d/\x00${owner}"), "NUL"},
		{aws, "d/", when(deny("*"), "NumericEquals", "size", "0."+strings.Repeat("1", 31)), "30 decimal places"},
		{aws, "d/", deny("*" + strings.Repeat("a", 10_000)), "longer than 10000"},
		{aws, "d/", when(deny("*"), "StringEqualsIgnoreCase", "owner", strings.Repeat("a", 1001)), "longer than 1000"},
	} {
		t.Run(c.reason, func(t *testing.T) {
			everything := compile(t, c.version, allow("*"))
			layers := verdict.Layers{Identity: everything, SameAccount: true}
			layers.Control = []*verdict.Set{everything, compile(t, c.version, allow("*"), c.statement)}
			q := query(c.prefix)
			q.Principal = []string{"al"}

			f, err := filter.New(layers, q)
			var inexact *filter.InexactError
			require.ErrorAs(t, err, &inexact)
			assert.Equal(t, verdict.Origin{Layer: verdict.ControlLayer, Level: 2, Policy: "p", Statement: 2}, inexact.Origin)
			assert.Contains(t, inexact.Reason, c.reason)
			assert.ErrorContains(t, err, "statement 2 (p) in level 2 of the control layer")
			assert.Equal(t, filter.None, f.Rows())
		})
	}
}

func TestAKeyWithTwoSourcesIsAnError(t *testing.T) {
	set := compile(t, aws, allow("*"), when(deny("*"), "StringEquals", "doc.owner", "al"))
	for name, change := range map[string]func(*filter.Query){
		"the same spelling":  func(q *filter.Query) { q.Context["doc.owner"] = "al" },
		"another spelling":   func(q *filter.Query) { q.Context["DOC.owner"] = "al" },
		"two columns":        func(q *filter.Query) { q.Columns["DOC.owner"] = keys["label"] },
		"an object above it": func(q *filter.Query) { q.Context["doc"] = map[string]string{} },
	} {
		q := query("d/")
		q.Context, q.Columns["doc.owner"] = verdict.Context{}, keys["owner"]
		change(&q)
		_, err := filter.New(set, q)
		assert.ErrorContains(t, err, `"doc.owner"`, name)
	}
}

func TestPoliciesThatEvaluateRefusesAreRefusedAlike(t *testing.T) {
	set := compile(t, aws, allow("*"))
	for _, policies := range []verdict.Evaluator{
		(*verdict.Set)(nil),
		verdict.Union(set, nil),
		verdict.Layers{Identity: set, Boundary: verdict.Union(nil), SameAccount: true},
		verdict.Layers{Identity: set, Control: []*verdict.Set{nil}, SameAccount: true},
		&verdict.Layers{Identity: set, Session: compile(t, "1", allow("*")), SameAccount: true},
	} {
		f, err := filter.New(policies, query("d/"))
		require.Error(t, err)
		assert.Equal(t, policies.Evaluate(verdict.Request{Action: "a", Resource: "r"}).Err, err)
		assert.Equal(t, filter.None, f.Rows())
	}
}

func TestEmptyPoliciesPassNoRow(t *testing.T) {
	set, empty := compile(t, aws, allow("*")), new(verdict.Set)
	for _, policies := range []verdict.Evaluator{
		empty, verdict.Union(), verdict.Layers{}, verdict.Layers{Identity: set, Boundary: empty, SameAccount: true},
	} {
		assert.Equal(t, filter.None, newFilter(t, policies, query("d/")).Rows())
	}
}

type opaque struct{ verdict.Evaluator }

func TestBadCallsPassNoRow(t *testing.T) {
	set := compile(t, aws, allow("*"))
	for message, change := range map[string]func(*filter.Query){
		"no action":             func(q *filter.Query) { q.Action = "" },
		"no resource column":    func(q *filter.Query) { q.ResourceColumn = " " },
		"not UTF-8":             func(q *filter.Query) { q.ResourcePrefix = "\xff" },
		`"owner" has no column`: func(q *filter.Query) { q.Columns["owner"] = filter.Column{} },
		`did you mean "number"`: func(q *filter.Query) { q.Columns["size"] = filter.Column{SQL: "size", Type: "numbr"} },
	} {
		q := query("d/")
		change(&q)
		f, err := filter.New(set, q)
		assert.ErrorContains(t, err, message)
		assert.Equal(t, filter.Filter{}, f)
	}
	for _, policies := range []verdict.Evaluator{nil, (*verdict.Layers)(nil), opaque{set}} {
		_, err := filter.New(policies, query("d/"))
		assert.Error(t, err)
	}

	f := newFilter(t, set, query("d/"))
	where, _, err := f.Where("postgresql", 1)
	assert.ErrorContains(t, err, `did you mean "postgres"`)
	assert.Equal(t, "(1 = 0)", where)
	_, _, err = f.Where(filter.Postgres, 0)
	assert.ErrorContains(t, err, "want 1 or more")
}

func TestTheZeroFilterPassesNoRow(t *testing.T) {
	var f filter.Filter
	where, args, err := f.Where(filter.SQLite, 1)
	require.NoError(t, err)
	assert.Equal(t, "none (1 = 0) [] [] false", fmt.Sprint(f.Rows(), " ", where, " ", args, " ", f.Prefixes(), " ", f.Tree().Op))
}

func TestChangingTheTreeLeavesTheFilter(t *testing.T) {
	f := newFilter(t, compile(t, aws, allow("d/a", "d/${owner, 'x'}/*")), query("d/"))
	before, changed := f.Tree(), f.Tree()
	changed.Of[0].Values[0], *changed.Of[1].Pattern[0].Default = "b", "y"
	assert.NotEqual(t, before, changed)
	assert.Equal(t, before, f.Tree())
}

func TestADatabaseWatchersEvaluatorGivesAFilterOrItsOutage(t *testing.T) {
	db := dbtest.New(t, dbtest.SQLite)
	store, err := policydb.New(db.DB, policydb.SQLite)
	require.NoError(t, err)
	require.NoError(t, store.Init(t.Context()))
	text := []byte(`{"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Action": "*", "Resource": "d/a/*"}}`)
	_, err = store.Write(t.Context(), policydb.Put("acme", policydb.Policy{Name: "p", Text: text, Everyone: true}))
	require.NoError(t, err)
	w, err := store.Watch(t.Context())
	require.NoError(t, err)
	defer w.Close()

	assert.Equal(t, []string{"a/"}, newFilter(t, w.Evaluator("acme"), query("d/")).Prefixes())
	assert.Equal(t, filter.None, newFilter(t, w.Evaluator("nobody"), query("d/")).Rows())

	exec(t, db, "UPDATE verdict_policies SET document = '{}'")
	require.NoError(t, w.Reload(t.Context()))
	set := compile(t, aws, allow("*"))
	for _, policies := range []verdict.Evaluator{
		w.Evaluator("acme"), w.Set("acme"), verdict.Union(set, w.Set("acme")),
		verdict.Layers{Identity: w.Set("acme")}, &verdict.Layers{Identity: set, Control: []*verdict.Set{w.Set("acme")}},
	} {
		f, err := filter.New(policies, query("d/"))
		var known *verdict.DecisionError
		require.ErrorAs(t, err, &known, "%T", policies)
		assert.Equal(t, policydb.UnusableSet, known.Cause, "%T", policies)
		assert.Equal(t, http.StatusServiceUnavailable, gateway.Result{Decision: verdict.Decision{Err: err}}.Status())
		assert.Equal(t, filter.None, f.Rows())
	}
}
