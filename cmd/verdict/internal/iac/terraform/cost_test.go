package terraform

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// repeated returns a configuration that evaluates an expression a million times, if it may.
func repeated(expr, declarations string) string {
	return holding("[for a in range(1000) : [for b in range(1000) : can("+expr+")]]") + declarations + `
		variable "u" {}
		locals {
			k         = join("", [for i in range(1024) : "a"])
			text      = join("", [for i in range(128) : local.k])
			digits    = replace(substr(local.text, 0, 100000), "/a+/", join("", [for i in range(1000) : "1111111111"]))
			wide      = join("", [for i in range(1000) : "é中é中é中é中é中é中é中é中é中é中"])
			whole     = range(1000)
			long      = flatten([for i in range(20) : local.whole])
			members   = { for i, n in local.long : "k${i}" => n }
			names     = { for i in range(16) : "${local.text}${i}" => i }
			fractions = [for i in range(300) : 1 + i * 1e-15]
			close     = [for i in range(1000) : 100000000000000 + i]
			gappy     = [concat(local.long, [var.u])]
			holed     = "${local.text}${var.u}"
			json      = jsonencode(local.fractions)
		}`
}

// dearest has the costliest use that is known of each kind of work.
func dearest() map[string]string {
	configs := map[string]string{}
	for _, expr := range []string{
		`1`, `0.1`, `1e-99 / 3`, `local.whole[0.1]`, `0.1 == 0.2`, `local.fractions == local.fractions`,
		`range(0, 1, 0.001)`, `contains(local.fractions, 0.5)`, `contains(local.long, 1e-99)`,
		`setunion(local.fractions)`, `setsubtract(local.close, local.close)`, `setintersection(local.whole, local.whole)`,
		`setproduct(toset(local.fractions), [1])`, `toset(local.long)`, `toset(local.fractions)`, `distinct(local.long)`,
		`sort(local.whole)`, `chunklist(local.whole, 2)`, `keys(local.names)`, `merge(local.names)`, `merge(local.members)`,
		`jsondecode(local.json)`, `yamldecode(local.json)`, `jsonencode(local.members)`, `max(local.fractions...)`,
		`regexall("a*b|a", local.text)`, `regex("(a?){999}b", local.k)`, `replace(local.text, "/a*b|a/", "")`,
		`regex("(?i)[B-\\x{1e942}]", "a")`, `regex("\\pL\\pL", "a")`, `replace(local.k, "", local.k)`,
		`split("", local.text)`, `trim(local.wide, "${local.k}é中")`, `length(local.wide)`, `strrev(local.wide)`,
		`csvdecode("${local.text}\n${replace(local.k, "a", "a\n")}")`, `tonumber(local.digits)`,
		`format("%[1]v%[1]v%[1]v%[1]v", 1e-99)`, `formatlist("${local.text}%d%d", local.whole, var.u)`,
		`upper(local.gappy)`, `local.holed == ""`, `coalesce(local.holed)`, `"${local.text}${[]}"`, `abs(local.long...)`,
		`[for v in local.members : v.a]`, `local.long[*].a`, `aws_x.y[local.text]`, `fileset(".", "*/*")`, `file("main.tf")`,
	} {
		configs[expr] = repeated(expr, "")
	}
	configs["a default that is a set"] = repeated("var.x", fmt.Sprintf(
		`variable "x" { type = object({ a = optional(set(number), [%s]) }) }`, numbered(1000, "1.000000000000%04d,")))
	configs["many optional attributes"] = repeated("var.x", fmt.Sprintf(
		"variable \"x\" {\n type = list(object({ %s }))\n default = [%s]\n}",
		numbered(5000, "a%d = optional(string),"), strings.Repeat("{},", 5000)))
	return configs
}

func numbered(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i)
	}
	return b.String()
}

// BenchmarkStepLimit shows how long each kind of work runs before the limit stops it, as
// a multiple of the time that the plainest expressions run.
func BenchmarkStepLimit(b *testing.B) {
	timed := func(b *testing.B, config string) float64 {
		start := time.Now()
		_, fault := evaluate(b, new(Reader), config)
		require.NotNil(b, fault)
		return time.Since(start).Seconds()
	}
	plain := timed(b, repeated("a + b", ""))
	for name, config := range dearest() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(timed(b, config)/plain, "x-plain")
			}
		})
	}
}

// stepsOf returns the steps that an expression adds to those of its arguments.
func stepsOf(t *testing.T, expr string) int {
	r := new(Reader)
	_, fault := evaluate(t, r, holding(expr))
	require.Nil(t, fault, expr)
	for _, root := range r.roots {
		return root.steps
	}
	return 0
}

func TestStepsGrowAsTheWorkDoes(t *testing.T) {
	text := func(n int) string { return `"` + strings.Repeat("a", n) + `"` }
	fractions := func(n int) string { return "[" + numbered(n/100, "1.000000000000%04d,") + "]" }
	for _, c := range []struct {
		expr        string
		argument    func(int) string
		isQuadratic bool
	}{
		{`regexall("a*b|a", %s)`, text, true},
		{`replace(%s, "/a*b|a/", "")`, text, true},
		{`trim(%[1]s, %[1]s)`, text, true},
		{`setunion(%s)`, fractions, true},
		{`regexall("a", %s)`, text, false},
		{`regexall("^a*b|a", %s)`, text, false},
		{`replace(%s, "/b*/", "-")`, text, false},
		{`toset(%s)`, fractions, false},
	} {
		small := stepsOf(t, fmt.Sprintf(c.expr, c.argument(500)))
		large := stepsOf(t, fmt.Sprintf(c.expr, c.argument(2000)))
		assert.Equal(t, c.isQuadratic, large > 8*small, "%s: %d steps, then %d", c.expr, small, large)
	}
}

func TestFractionsCostMoreThanWholeNumbers(t *testing.T) {
	for _, expr := range []string{"%s", "range(0, 50, %s)", "%[1]s == %[1]s", `jsondecode("%s")`, "contains([1], %s)"} {
		whole, fraction := stepsOf(t, fmt.Sprintf(expr, "1")), stepsOf(t, fmt.Sprintf(expr, "1.1"))
		assert.GreaterOrEqual(t, fraction, whole+numberSteps, expr)
	}
}

// fill writes files that are cheap to parse, and have 400,000 tokens each.
func fill(t *testing.T, dir string, files int) {
	require.NoError(t, os.MkdirAll(dir, 0o755))
	for i := range files {
		comment := "#" + strings.Repeat("-", 399_999)
		require.NoError(t, os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".tf")), []byte(comment), 0o644))
	}
}

func TestAModuleIsLimitedAsAWhole(t *testing.T) {
	t.Chdir(t.TempDir())
	fill(t, "many", 6)
	_, fault := new(Reader).Read("many/0.tf")
	require.NotNil(t, fault)
	assert.Equal(t, "too-large", fault.Code)

	for _, dir := range []string{"a", "b", "c"} {
		fill(t, dir, 3)
	}
	calls := "module \"a\" { source = \"./a\" }\nmodule \"b\" { source = \"./b\" }\n"
	require.NoError(t, os.WriteFile("main.tf", []byte(calls), 0o644))
	contents, fault := new(Reader).Read("main.tf")
	require.Nil(t, fault)
	assert.NotNil(t, contents.Err(), "the modules that it calls count too")

	r := new(Reader)
	for _, dir := range []string{"a", "b", "c"} {
		_, fault := r.Read(filepath.Join(dir, "0.tf"))
		require.Nil(t, fault, "folders that do not call one another do not add up")
	}
	assert.Len(t, r.configs, 1, "nor do they all stay in memory")
}
