package tests

import (
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	module = "github.com/verdict/verdict"
	root   = "." // packages are named from the module's root
)

// importRules are all the limits on who may use what, tests aside. A name may have
// the wildcards of [path.Match].
var importRules = []struct {
	target   string
	indirect bool     // the rule also holds through other packages
	only     []string // if set, no other package may use the target
	never    []string
	why      string
}{
	{
		target: "internal/door", only: []string{root, "internal/inspect"},
		why: "the tools look inside the root through internal/inspect alone",
	},
	{
		target: "internal/program", only: []string{root},
		why: "the packed form of rules is the evaluator's, and is free to change",
	},
	{
		target: "internal/index", only: []string{root, "internal/program"},
		why: "a tool asks for candidates, so that the index cannot be used unsoundly",
	},
	{
		target: "internal/dialect", indirect: true,
		never: []string{"internal/rule", "internal/program", "internal/index", "internal/query", "internal/compare/*"},
		why:   "dialects end at Compile: rules, their index and the solver's theories know no cloud",
	},
	{
		target: "internal/vocab", indirect: true,
		never: []string{
			root, "diff", "filter", "gateway", "objectstore", "policyd*", "rules", "verdicttest",
			"internal/inspect", "internal/compare",
		},
		why: "only a program that imports catalog or lint carries the catalogues",
	},
	{
		target: "internal/compare", indirect: true,
		never: []string{root, "catalog", "filter", "gateway", "objectstore", "policyd*"},
		why:   "a program that decides, lists or filters does not carry the solver",
	},
	{
		target: "unsafe", only: []string{"internal/scratch"},
		why: "one small package holds all that the compiler cannot check",
	},
	{
		target: "net/http", indirect: true, never: []string{root, "catalog", "diff", "filter", "lint", "policyd*"},
		why: "only the middleware speaks HTTP",
	},
}

func goList(t *testing.T, args ...string) string {
	out, err := exec.Command("go", append([]string{"list"}, args...)...).Output()
	require.NoError(t, err)
	return string(out)
}

func TestImportsFollowTheTable(t *testing.T) {
	listing := goList(t, "-f", `{{.ImportPath}}|{{join .Imports " "}}|{{join .Deps " "}}`, module+"/...")
	listing = strings.NewReplacer(module+"/", "", module, root).Replace(listing)
	used := map[string]bool{}
	for line := range strings.Lines(listing) {
		parts := strings.Split(line, "|")
		name, imports, deps := parts[0], strings.Fields(parts[1]), strings.Fields(parts[2])
		isName := func(pattern string) bool {
			matched, _ := path.Match(pattern, name)
			return matched
		}
		for _, r := range importRules {
			if !slices.Contains(imports, r.target) && (!r.indirect || !slices.Contains(deps, r.target)) {
				continue
			}
			used[r.target] = true
			if slices.ContainsFunc(r.never, isName) || r.only != nil && !slices.ContainsFunc(r.only, isName) {
				t.Errorf("%s uses %s, but %s", name, r.target, r.why)
			}
		}
	}
	for _, r := range importRules {
		assert.True(t, used[r.target], "nothing uses %s, so its rule checks nothing", r.target)
	}
}

func TestTheCoreLinksNoModuleButGlob(t *testing.T) {
	modules := strings.Fields(goList(t, "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", module))
	slices.Sort(modules)
	assert.Equal(t, []string{"github.com/gobwas/glob", module}, slices.Compact(modules))
}
