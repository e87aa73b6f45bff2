package terraform

import (
	"encoding/base64"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// evaluate returns the attribute v of the first resource in a configuration.
func evaluate(t testing.TB, r *Reader, config string) (located.Value, *located.Fault) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "main.tf")
	require.NoError(t, os.WriteFile(file, []byte(config), 0o644))
	contents, fault := r.Read(file)
	if fault != nil || len(contents.Resources) == 0 {
		return located.Value{}, fault
	}
	v := contents.Resources[0].Attribute("v")
	return v, contents.Err()
}

func holding(expr string) string { return "resource \"x\" \"y\" {\n v = " + expr + "\n}\n" }

// shown is JSON with ? for a gap, ?... for any number of items, and ~ before an item
// that may not be there.
func shown(v located.Value) string {
	var items []string
	for _, item := range v.Items {
		text := shown(item)
		switch {
		case item.NameGap != nil:
			text = "?:" + text
		case v.Kind == located.Object:
			text = item.Name + ":" + text
		case item.Many:
			text += "..."
		case item.Maybe:
			text = "~" + text
		}
		items = append(items, text)
	}
	switch v.Kind {
	case located.Unknown:
		return "?"
	case located.String:
		return `"` + v.Fill("?") + `"`
	case located.List:
		return "[" + strings.Join(items, ",") + "]"
	case located.Object:
		return "{" + strings.Join(items, ",") + "}"
	}
	return located.Encode(v).Text
}

// recorded returns expressions, and the JSON that Terraform gives for each.
func recorded(t testing.TB) (exprs, results []string) {
	data, err := os.ReadFile("testdata/expressions.txt")
	require.NoError(t, err)
	for line := range strings.Lines(string(data)) {
		expr, result, _ := strings.Cut(strings.TrimSpace(line), "\t")
		exprs, results = append(exprs, expr), append(results, result)
	}
	return exprs, results
}

func TestExpressionsGiveWhatTerraformGives(t *testing.T) {
	exprs, results := recorded(t)
	for i, expr := range exprs {
		v, fault := evaluate(t, new(Reader), holding("jsonencode("+expr+")"))
		require.Nil(t, fault, expr)
		assert.Equal(t, results[i], v.Text, "%s: %v", expr, located.FirstGap(v))
	}
}

func TestRecordedResultsAreTerraformsOwn(t *testing.T) {
	if _, err := exec.LookPath("terraform"); err != nil {
		t.Skip("terraform is not installed, so the record cannot be checked against it")
	}
	exprs, results := recorded(t)
	console := exec.CommandContext(t.Context(), "terraform", "console")
	console.Dir, console.Env = t.TempDir(), append(os.Environ(), "CHECKPOINT_DISABLE=1")
	console.Stdin = strings.NewReader(`base64encode(join("\n", [jsonencode(` + strings.Join(exprs, "), jsonencode(") + ")]))\n")
	out, err := console.Output()
	require.NoError(t, err)
	fields := strings.Fields(string(out))
	got, err := base64.StdEncoding.DecodeString(strings.Trim(fields[len(fields)-1], `"`))
	require.NoError(t, err)
	assert.Equal(t, results, strings.Split(string(got), "\n"))
}

func TestWhatIsUnknownStaysUnknownAndTheRestIsKept(t *testing.T) {
	for expr, want := range map[string]string{
		`"${var.u}/*"`:                               `"?/*"`,
		`format("%s/*", var.u)`:                      `"?/*"`,
		`formatlist("%s/*", ["a", var.u])`:           `["a/*","?/*"]`,
		`join(":", ["a", var.u])`:                    `"a:?"`,
		`replace("a-B", "B", var.u)`:                 `"a-?"`,
		`replace("a${var.u}", "a", "b")`:             `?`,
		`upper("a${var.u}")`:                         `?`,
		`concat(["a"], var.u)`:                       `["a",?...]`,
		`length(concat(["a"], var.u))`:               `?`,
		`concat(var.u, ["a"])[0]`:                    `?`,
		`length([var.u])`:                            `1`,
		`length(toset([var.u, "a"]))`:                `?`,
		`length(tolist(toset([var.u, "a"])))`:        `?`,
		`length(compact([var.u]))`:                   `?`,
		`length(distinct([var.u, "a"]))`:             `?`,
		`length(flatten([var.u]))`:                   `?`,
		`element(["a", "${var.u}b"], 1)`:             `"?b"`,
		`merge({ a = 1 }, var.u)`:                    `?`,
		`{ a = 1, (var.u) = 2 }.a`:                   `?`,
		`lookup({ (var.u) = 2 }, "a", 1)`:            `?`,
		`keys({ (var.u) = 2 })`:                      `?`,
		`var.u ? "a" : "b"`:                          `?`,
		`var.u ? ["a"] : []`:                         `[~"a",?...]`,
		`contains(var.u ? ["a"] : [], "a")`:          `?`,
		`contains(["a", var.u], "a")`:                `true`,
		`contains(["a", var.u], "b")`:                `?`,
		`anytrue([false, var.u])`:                    `?`,
		`[for x in var.u : "a${x}"]`:                 `[~"a?",?...]`,
		`[for x in ["a"] : x if var.u]`:              `[~"a",?...]`,
		`[for i, x in concat(var.u, ["a"]) : i]`:     `[~?,?,?...]`,
		`{ for x in ["a"] : x => 1 if var.u }`:       `?`,
		`"%{ for x in var.u }a%{ endfor }"`:          `"?"`,
		`"a${var.u}" == "a"`:                         `?`,
		`"a${var.u}" == ""`:                          `false`,
		`"${var.u}${var.u}" == ""`:                   `?`,
		`"a${var.u}" != null`:                        `true`,
		`var.u == null`:                              `?`,
		`var.u && false`:                             `false`,
		`var.u || false`:                             `?`,
		`[] == []`:                                   `?`,
		`coalesce(var.u, "a")`:                       `?`,
		`try(var.u.a, "b")`:                          `?`,
		`can(var.u.a)`:                               `?`,
		`try(timestamp(), "b")`:                      `?`,
		`try(file("none"), "b")`:                     `?`,
		`try(each.key, "b")`:                         `?`,
		`yamldecode("[2012-10-17, no, 012, a]")`:     `[?,?,?,"a"]`,
		`jsondecode("[\"${var.u}/\\n\", ${var.u}]")`: "[\"?/\n\",?...]",
		`jsondecode("[1 ${var.u}]")`:                 `?`,
		`x.other.id`:                                 `?`,
		`x.other.name`:                               `"set"`,
		`x.other.tags`:                               `?`,
		`data.x.found.name`:                          `?`,
		`x.some[0].name`:                             `"set"`,
		`try(x.some[0].name, "none")`:                `?`,
		`try(x.other.name, "none")`:                  `"set"`,
		`local.loop`:                                 `"a?"`,
		`1 / 0`:                                      `?`,
	} {
		v, fault := evaluate(t, new(Reader), holding(expr)+`
			variable "u" {}
			locals { loop = "a${local.loop}" }
			resource "x" "some" {
				count = var.u
				name  = "set"
			}
			data "x" "found" { name = "asked for" }
			resource "x" "other" {
				name = "set"
				tags = {}
			}`)
		require.Nil(t, fault, expr)
		assert.Equal(t, want, shown(v), expr)
	}
}

func TestVariablesTakeTheirTypes(t *testing.T) {
	for _, c := range []struct{ declaration, flag, want string }{
		{"type = string\ndefault = 1", "", `"1"`},
		{"default = \"a\"", `["b"]`, `"["b"]"`},
		{"type = list(string)", `["b", 1]`, `["b","1"]`},
		{"type = \"list\"", `["b"]`, `["b"]`},
		{"type = set(string)", `["b", "a", "b"]`, `["a","b"]`},
		{"type = bool", "true", "true"},
		{"type = number", "x", "?"},
		{"type = list(string)", "b", "?"},
		{"type = map(object({ a = optional(string, \"d\"), b = optional(list(string)) }))", `{ k = { extra = 1 } }`, `{k:{a:"d",b:null}}`},
		{"type = list(string)\nnullable = false\ndefault = [\"d\"]", "null", `["d"]`},
	} {
		r := &Reader{Vars: map[string]string{}}
		if c.flag != "" {
			r.Vars["x"] = c.flag
		}
		v, fault := evaluate(t, r, holding("var.x")+"variable \"x\" {\n"+c.declaration+"\n}\n")
		require.Nil(t, fault, c.declaration)
		assert.Equal(t, c.want, shown(v), c.declaration)
	}
}

// chain returns locals l0 to ln, where each is step with the one before for %[1]s.
func chain(n int, first, step string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%slocals {\nl0 = %s\n", holding(fmt.Sprint("local.l", n)), first)
	for i := range n {
		fmt.Fprintf(&b, "l%d = %s\n", i+1, fmt.Sprintf(step, fmt.Sprint("local.l", i)))
	}
	return b.String() + "}\n"
}

func TestWorkIsBounded(t *testing.T) {
	const n = 5000
	for name, c := range map[string]struct{ config, code string }{
		"brackets":      {holding(strings.Repeat("[", n) + strings.Repeat("]", n)), "too-deep"},
		"negations":     {holding(strings.Repeat("!", n) + "true"), "too-deep"},
		"conditionals":  {holding(strings.Repeat("true ? 1 : ", n) + "1"), "too-deep"},
		"splats":        {holding("[]" + strings.Repeat("[*]", n)), "too-deep"},
		"directives":    {holding(`"` + strings.Repeat("%{if true}", n) + strings.Repeat("%{endif}", n) + `"`), "too-deep"},
		"sums":          {holding(strings.Repeat("1 + ", n) + "1"), "too-deep"},
		"references":    {chain(n, "1", "%s"), "too-deep"},
		"wrapping":      {chain(300, "1", "[%s]"), "too-deep"},
		"exponent":      {holding(`"${1e999999999}x"`), "too-large"},
		"doubled lists": {chain(60, "1", "[%[1]s, %[1]s]"), "too-large"},
		"doubled text":  {chain(60, `"a"`, `"${%[1]s}${%[1]s}"`), "too-large"},
		"concat":        {chain(60, `[1]`, `concat(%[1]s, %[1]s)`), "too-large"},
		"encoding":      {chain(60, `"\""`, `jsonencode(%s)`), "too-large"},
		"replace":       {chain(60, `"aa"`, `replace(%[1]s, "a", %[1]s)`), "too-large"},
		"loops":         {holding(`[for a in range(1000) : [for b in range(1000) : [for c in range(1000) : 1 if false]]]`), "too-large"},
		"within try":    {holding(`try(setproduct(range(1000), range(1000), range(1000)), 1)`), "too-large"},
		"count":         {"resource \"x\" \"y\" {\n count = 1000000000\n}\n", "too-large"},
		"module loop":   {holding("1") + "module \"m\" {\n source = \"./\"\n}\n", "too-deep"},
		"steps":         {holding("local" + strings.Repeat(".a", n)), "too-deep"},
		"lines":         {holding("<<E\n" + strings.Repeat("a\n", 10*n) + "E"), "too-large"},
		"tokens":        {holding("[" + strings.Repeat("1,", 100*n) + "]"), "too-large"},
		"file size":     {strings.Repeat("\n", MaxFileSize+1), "too-large"},
	} {
		t.Run(name, func(t *testing.T) {
			_, fault := evaluate(t, new(Reader), c.config)
			require.NotNil(t, fault)
			assert.Equal(t, c.code, fault.Code, fault.Message)
		})
	}
}

func TestHugeResultsAreNotComputed(t *testing.T) {
	for _, expr := range []string{`format("%999999999s", "a")`, `format("%d", "1e999999999")`, `range(1e9)`, `"1e999999999" + 1`, `element([1], "1e999999999")`} {
		v, fault := evaluate(t, new(Reader), holding(expr))
		assert.Nil(t, fault, expr)
		assert.Equal(t, "?", shown(v), expr)
	}
}
