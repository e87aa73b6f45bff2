package account_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/verdicttest"
)

const released = "../testdata/released/account/"

func TestAWrongAccountIsRefusedAtItsPlace(t *testing.T) {
	const head = `{'dialect': 'aws', 'id': 'acme', `
	for text, want := range map[string]string{ // ^ marks the place
		`^[]`:                              "must be an object",
		`^{'dialect': 'aws'}`:              `no "id"`,
		`{'dialect': ^'awz', 'id': 'a'}`:   `did you mean "aws"`,
		`{'dialect': 'aws', 'id': ^'a/b'}`: "may not hold",
		`{'dialect': 'aws', 'id': ^'a:b'}`: "may not hold",

		head + `^'user': {}}`:                                                         `did you mean "users"`,
		head + `'names': ^'Cloud'}`:                                                   `want "cloud"`,
		head + `'appId': ^'1'}`:                                                       "no meaning in AWS",
		head + `'users': {'al': {^'boundry': 'p'}}}`:                                  `did you mean "boundary"`,
		head + `'users': {'al': {'boundary': ^'p'}}}`:                                 `no policy "p"`,
		head + `'users': {'al': {'boundary': ^''}}}`:                                  "is empty",
		head + `'users': {'al': {'boundary': ^null}}}`:                                "must be a string",
		head + `'users': {'al': {'groups': [^'g']}}}`:                                 `no group "g"`,
		head + `'users': {'al': {'policies': ^'p'}}}`:                                 "must be a list",
		head + `'users': {'al': {'policies': [^{}]}}}`:                                `under "inline"`,
		head + `'users': {'al': {'path': ^'staff'}}}`:                                 "between slashes",
		head + `'users': {'al': {'tags': {'A': '', 'a': ^''}}}}`:                      "another letter case",
		head + `'users': {'a*': ^{}}}`:                                                "may not hold",
		head + `'users': {'a\n': ^{}}}`:                                               "cannot be printed",
		head + `'users': {'al ': ^{}}}`:                                               "a space",
		head + `'users': {'al': {}, ^'al': {}}}`:                                      "repeated",
		head + `'users': {'AL': {}, 'al': ^{}}}`:                                      "only in letter case",
		head + `'users': {'al': {}, 'bo': ^{'id': 'al'}}}`:                            `has the id "al"`,
		head + `'groups': {'g': {'policies': [^'p']}}}`:                               `no policy "p"`,
		head + `'roles': {'r': {'policies': [^'shared/']}}}`:                          "is empty",
		head + `'control': [[^'p']]}`:                                                 `no policy "p"`,
		head + `'policies': {'p': ^'p.json'}}`:                                        "is a path",
		head + `'policies': {'p': ^null}}`:                                            "not null",
		head + `'policies': {'p': {'Version': ^'1', 'Statement': ` + allowAll + `}}}`: "AWS",

		head + `'policies': {'p': ` + strings.Replace(grantTo("*"), `{"AWS"`, `^{"AWS"`, 1) + `}}`: "identity",
		head + `'roles': {'r': {'trust': ` + policy("^"+allowAll) + `}}}`:                          "principal",

		`{'dialect': 'alibaba', 'id': 'a', 'users': {'x.aliyuncs.com': ^{}}}`:               "pass for a service",
		`{'dialect': 'tencent', 'id': '1', 'names': 'cloud', 'users': {'a': ^{'id': '1'}}}`: "so has the account",
	} {
		before, after, _ := strings.Cut(strings.ReplaceAll(text, "'", `"`), "^")
		a, err := account.Parse([]byte("\n" + before + after))
		assert.Nil(t, a)
		var problems verdict.Problems
		require.ErrorAs(t, err, &problems, text)
		assert.Len(t, problems, 1, text)
		assert.Contains(t, strings.ToLower(problems[0].Message), strings.ToLower(want), text)
		assert.Equal(t, [2]int{2, len(before) + 1}, [2]int{problems[0].Line, problems[0].Column}, text)
	}
}

func TestCompileChecksAnAccountBuiltInGo(t *testing.T) {
	all := parsePolicy(t, everything)
	shared, err := account.Share(map[string]*verdict.Policy{"ram": {Version: "1", Statements: all.Statements}})
	require.NoError(t, err)
	withPolicy := func(p *verdict.Policy) account.Account {
		return account.Account{Policies: map[string]*verdict.Policy{"p": p}}
	}
	for want, a := range map[string]account.Account{
		`/users/al/policies/0: there is no shared policy "rem"; did you mean "ram"?`: {
			Users: map[string]account.User{"al": {Policies: []string{"shared/rem"}}},
		},
		"is not in the dialect of AWS": {Control: [][]string{{"shared/ram"}}},
		"the limit is 16":              {Control: make([][]string, 17)},
		"is nil":                       withPolicy(nil),
		"AttachedTo":                   withPolicy(&verdict.Policy{AttachedTo: []string{}, Version: all.Version, Statements: all.Statements}),
		"Alibaba":                      withPolicy(&verdict.Policy{Version: "1", Statements: all.Statements}),
		"identity":                     withPolicy(parsePolicy(t, grantTo("*"))),
	} {
		a.Dialect, a.ID = verdict.AWS, "acme"
		d, err := account.Compile(&a, account.WithShared(shared), nil)
		assert.Nil(t, d)
		assert.ErrorAs(t, err, new(verdict.Problems))
		assert.ErrorContains(t, err, want)
	}
	_, err = account.Compile(nil)
	assert.ErrorContains(t, err, "dialect")
}

func TestPathsStayInsideTheFolder(t *testing.T) {
	outside := t.TempDir()
	dir := filepath.Join(outside, "account")
	require.NoError(t, os.CopyFS(outside, fstest.MapFS{
		"secret.json": {Data: []byte(everything)}, "account/in/p.json": {Data: []byte(everything)},
	}))
	load := func(path string) error {
		text, _ := json.Marshal(map[string]any{"dialect": "aws", "id": "a", "policies": map[string]string{"p": path}})
		require.NoError(t, os.WriteFile(filepath.Join(dir, "a.json"), text, 0o600))
		_, err := account.Load(filepath.Join(dir, "a.json"))
		return err
	}
	assert.NoError(t, load("./in/../in/p.json"))
	_, err := account.LoadFS(os.DirFS(outside), "account/a.json")
	assert.NoError(t, err)

	refused := []string{"", "in", "gone.json", "../secret.json", "in/../../secret.json", filepath.Join(outside, "secret.json")}
	if os.Symlink("../secret.json", filepath.Join(dir, "link.json")) == nil {
		refused = append(refused, "link.json")
	}
	for _, path := range refused {
		assert.ErrorContains(t, load(path), "a.json:1:", path)
	}
}

func TestADirectoryKeepsNothingOfItsAccount(t *testing.T) {
	a, err := account.Load(released + "acme.json")
	require.NoError(t, err)
	d, err := account.Compile(a, account.WithShared(releasedShared(t)))
	require.NoError(t, err)
	a.Users["al"].Groups[0], a.Roles["ops"].Tags["team"] = "other", "other"
	a.Policies["team"].Statements[0].Resource[0] = "other"
	assertReleasedDecisions(t, d)
}

func releasedShared(t *testing.T) *account.Shared {
	shared, err := account.Share(map[string]*verdict.Policy{"all": parsePolicy(t, everything)})
	require.NoError(t, err)
	return shared
}

func assertReleasedDecisions(t *testing.T, d *account.Directory) {
	t.Helper()
	text, err := os.ReadFile(released + "session.json")
	require.NoError(t, err)
	var s account.Session
	require.NoError(t, json.Unmarshal(text, &s))
	al, ops := d.Caller("user/al"), d.Resume(s, now)
	assert.Equal(t, "arn:aws-cn:iam::111122223333:user/staff/al", al.Names()[0])
	verdicttest.Allowed(t, al, verdict.Request{Action: "docs:Write", Resource: "red/plan"})
	verdicttest.Denied(t, al, verdict.Request{Action: "mail:Send", Resource: "red/plan"})
	verdicttest.ExplicitlyDenied(t, al, verdict.Request{Action: "docs:Delete", Resource: "red/plan"})
	verdicttest.Allowed(t, ops, verdict.Request{Action: "docs:Read", Resource: "blue/plan"})
	verdicttest.Denied(t, ops, verdict.Request{Action: "docs:Write", Resource: "blue/plan"})
}

func TestTheReleasedFilesStillOpen(t *testing.T) {
	a, err := account.Load(released + "acme.json")
	require.NoError(t, err)
	text, err := json.Marshal(a)
	require.NoError(t, err)
	var again account.Account
	require.NoError(t, json.Unmarshal(text, &again))
	for _, a := range []*account.Account{a, &again} {
		d, err := account.Compile(a, account.WithShared(releasedShared(t)))
		require.NoError(t, err)
		assertReleasedDecisions(t, d)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(strings.ReplaceAll(awsAccount("acme", `'groups': {'g': {'policies': ['read']}}, 'control': [['all']],
		'users': {'al': {'groups': ['g'], 'boundary': 'all', 'path': '/a/', 'tags': {'k': 'v'}}}, 'names': 'cloud',
		'partition': 'p', 'roles': {'r': {'id': '1', 'trust': `+grantTo("*")+`}}`), "'", `"`)))
	f.Add([]byte(`{"dialect": "tencent", "id": "1", "appId": "2", "names": "cloud", "users": {"al": {"id": "3"}}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		a, err := account.Parse(data)
		if err != nil {
			require.ErrorAs(t, err, new(verdict.Problems))
			return
		}
		text, err := json.Marshal(a)
		require.NoError(t, err)
		again, err := account.Parse(text)
		require.NoError(t, err)
		d, err := account.Compile(a)
		if err != nil {
			require.Regexp(t, "shared policy|action set", err.Error())
			return
		}
		same, err := account.Compile(again)
		require.NoError(t, err)
		for _, name := range d.Callers() {
			require.Equal(t, d.Caller(name).Evaluate(write).Outcome, same.Caller(name).Evaluate(write).Outcome)
		}
	})
}
