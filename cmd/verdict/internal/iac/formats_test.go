package iac

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/source"
)

// Each file of testdata is an archive. Its first file is read, and its "policies" and
// "problems" say what is to be found. A problem is shown by the text at its place.
func TestFormats(t *testing.T) {
	names, err := filepath.Glob("testdata/*.txtar")
	require.NoError(t, err)
	require.NotEmpty(t, names)
	for _, name := range names {
		archive, err := txtar.ParseFile(name)
		require.NoError(t, err)
		for form, save := range savedForms {
			t.Run(filepath.Base(name)+"/"+form, func(t *testing.T) {
				first, texts := enter(t, string(txtar.Format(archive))), map[string]string{}
				for _, f := range archive.Files {
					texts[f.Name] = string(f.Data)
					require.NoError(t, os.WriteFile(f.Name, []byte(save(string(f.Data))), 0o644))
				}
				found, err := readFile(t, new(Reader), first)
				require.NoError(t, err)
				assert.Equal(t, texts["policies"], summary(found.Policies))
				assert.Equal(t, texts["before"], summary(found.Before))
				assert.Equal(t, texts["problems"], places(checkAll(found), texts))
			})
		}
	}
}

var savedForms = map[string]func(string) string{
	"plain":   func(text string) string { return text },
	"windows": func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") },
	"powershell": func(text string) string {
		saved, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		return saved
	},
}

func places(problems verdict.Problems, texts map[string]string) string {
	var b strings.Builder
	for _, p := range problems {
		there := ""
		if p.Line > 0 {
			line := []rune(strings.Split(texts[filepath.ToSlash(p.File)], "\n")[p.Line-1])
			there = string(line[p.Column-1 : min(len(line), p.Column+19)])
		}
		fmt.Fprintln(&b, strings.TrimSpace(fmt.Sprintf("%s:%d %s: %s", filepath.ToSlash(p.File), p.Line, p.Code, there)))
	}
	return b.String()
}

func TestBadFilesAreRefusedWithAPlace(t *testing.T) {
	bomb := "a0: &a0 [x, x]\n"
	for i := range 40 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	const change = `{"terraform_version": "1", "resource_changes": [{"address": "a.b", "type": "a", "change": `
	for _, c := range []struct{ name, text, want string }{
		{"a.tf", "\nresource \"a\" {{", "syntax 2"},
		{"a.tf.json", `[]`, "wrong-type 1"},
		{"a.yaml", bomb, "too-large 19"},
		{"a.yaml", "a: &a\n  b: *a", "too-deep 2"},
		{"a.yaml", "a: " + strings.Repeat("[", 300) + strings.Repeat("]", 300), "too-deep 1"},
		{"a.yaml", "a: " + strings.Repeat("[", 100_000), "too-deep 1"},
		{"a.yaml", "Statement: []\nStatement: []", "repeated-member 2"},
		{"a.yaml", "Statement: []\n---\nStatement: []", "second-document 3"},
		{"a.yaml", "a: 1\nb: c: d", "syntax 2"},
		{"a.yaml", "# nothing", "empty 1"},
		{"a.yaml", "password: hunter2", "no-policy 0"},
		{"a.json", `{"password": "hunter2"}`, "no-policy 0"},
		{"a.json", "", "empty 1"},
		{"a.json", "// made by hand\n{\"Resources\": {}}", "comment 1"},
		{"plan.json", `{"terraform_version": "1", "planned_values": {"a": "hunter2"`, "cut-off 2"},
		{"plan.json", "{\"terraform_version\": \"1\",\n \"planned_values\": hunter2}", "syntax 2"},
		{"plan.json", "[command]terraform show\n{\"terraform_version\":\"1\"}", "syntax 1"},
		{"plan.json", `{"format_version": "2.0", "planned_values": {}}`, "unknown-version 1"},
		{"plan.json", `{"resource_changes": [], "resource_changes": []}`, "repeated-member 1"},
		{"plan.json", `{"resource_changes": {"a": "hunter2"}}`, "wrong-type 1"},
		{"plan.json", `{"resource_changes": ` + strings.Repeat("[", 20_000), "too-deep 1"},
		{"plan.json", change + `{"after": {}}}]}`, "missing-member 1"},
		{"plan.json", change + `{"actions": ["create"]}}]}`, "missing-member 1"},
		{"plan.out", "PK\x03\x04hunter2", "unreadable 0"},
		{"a.tfstate", `{"version": 3, "modules": []}`, "unknown-version 1"},
		{"a.tfstate", `{"encrypted_data": "hunter2"}`, "unreadable 1"},
		{"account.json", `{"UserDetailList": [], "IsTruncated": true}`, "cut-off 1"},
		{"account.json", `{"UserDetailList": [{"UserName": "a"}]}`, "missing-member 1"},
	} {
		_, err := readFile(t, new(Reader), enter(t, "-- "+c.name+" --\n"+c.text))
		if problems := source.ProblemsOf(err); assert.Len(t, problems, 1, c.want) {
			assert.Equal(t, c.want, fmt.Sprint(problems[0].Code, " ", problems[0].Line), "%.80s", c.text)
			assert.Equal(t, c.name, problems[0].File)
			assert.NotContains(t, problems[0].Message, "hunter2")
		}
	}
}

func TestFilesOutsideTheTreeAreNotRead(t *testing.T) {
	first := enter(t, `
-- tree/main.tf --
resource "aws_iam_policy" "up"       { policy = file("../outside/p.json") }
resource "aws_iam_policy" "absolute" { policy = file(var.absolute) }
resource "aws_iam_policy" "link"     { policy = templatefile("link/p.json", {}) }
resource "aws_iam_policy" "listed"   { policy = one(fileset("link", "*.json")) }
module "up"   { source = "../outside" }
module "link" { source = "./link" }
-- outside/p.json --
{"Statement": "hunter2"}
-- outside/main.tf --
resource "aws_iam_policy" "inner" { policy = "{}" }
`)
	if err := os.Symlink(filepath.FromSlash("../outside"), filepath.FromSlash("tree/link")); err != nil {
		t.Skip("no symbolic links here:", err)
	}
	absolute, err := filepath.Abs("outside/p.json")
	require.NoError(t, err)
	vars := map[string]string{"absolute": absolute}

	found, err := readFile(t, &Reader{Vars: vars}, first)
	require.NoError(t, err)
	assert.Len(t, found.Policies, 4)
	for _, p := range found.Policies {
		assert.Contains(t, p.Unknown(), "is not read", p.Address)
	}
	assert.Len(t, found.Skipped, 2)

	found, err = readFile(t, &Reader{Vars: vars, Root: "."}, first)
	require.NoError(t, err)
	assert.Len(t, found.Policies, 6)
	assert.NotContains(t, summary(found.Policies), "?")
}

func TestLaterSourcesOfVariablesWin(t *testing.T) {
	const names = "abcdef"
	config := `resource "aws_iam_policy" "p" { policy = "${var.a}${var.b}${var.c}${var.d}${var.e}${var.f}" }` + "\n"
	setting := func(from int) (text string) {
		for _, name := range names[from:] {
			text += fmt.Sprintf("%c = %d\n", name, from)
		}
		return text
	}
	for _, name := range names {
		config += fmt.Sprintf("variable \"%c\" { default = 0 }\n", name)
	}
	r := &Reader{
		Vars: map[string]string{"f": "5", "typo": "6"}, VarFiles: []string{"given.tfvars.json"},
		Getenv: func(name string) (string, bool) { return "1", name != "TF_VAR_a" },
	}
	found := mustRead(t, r, "-- main.tf --\n"+config+"-- terraform.tfvars --\n"+setting(2)+"-- a.auto.tfvars --\n"+setting(3)+
		"-- other.tfvars --\n"+setting(0)+"-- given.tfvars.json --\n"+`{"e": 4, "f": 4}`)
	assert.Equal(t, "012345", string(found.Policies[0].JSON()))
	assert.Equal(t, []string{"typo"}, r.UnusedVars())
}

func FuzzRead(f *testing.F) {
	names, _ := filepath.Glob("testdata/*.txtar")
	for _, name := range names {
		archive, err := txtar.ParseFile(name)
		require.NoError(f, err)
		f.Add(filepath.Ext(archive.Files[0].Name), archive.Files[0].Data)
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, ext string, data []byte) {
		if ext != ".tf" && ext != ".yaml" {
			ext = ".json"
		}
		name := filepath.Join(dir, "a"+ext)
		require.NoError(t, os.WriteFile(name, data, 0o644))
		defer os.Remove(name)
		found, err := readFile(t, new(Reader), name)
		if err != nil {
			return
		}
		for _, problem := range checkAll(found) {
			assert.NotEmpty(t, problem.File, problem.Message)
		}
		for _, p := range found.Policies {
			if _, err := p.Parse(); err == nil {
				assert.Empty(t, p.Unknown())
			}
		}
	})
}
