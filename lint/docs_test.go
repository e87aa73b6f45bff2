package lint_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/lint"
)

func readPage(t *testing.T, name string) string {
	page, err := os.ReadFile("../docs/" + name)
	require.NoError(t, err)
	return string(page)
}

var section = regexp.MustCompile("(?s)\n### ([a-z-]+)\n\n(.*?)\nWrong:\n\n```json\n(.*?)```\n\nRight:\n\n```json\n(.*?)```")

func TestEveryRuleHasAWrongAndARightExample(t *testing.T) {
	sections := map[string][]string{}
	for _, m := range section.FindAllStringSubmatch(readPage(t, "problems.md"), -1) {
		sections[m[1]] = m[2:]
	}
	assert.Len(t, sections, len(lint.Rules()))
	var names []string
	for i := range 20_000 {
		names = append(names, "service"+strconv.Itoa(i)+":Read")
	}
	bulk := strings.NewReplacer("<6144 letters>", strings.Repeat("x", 6144), "<20000 unknown names>", strings.Join(names, `", "`))
	for _, rule := range lint.Rules() {
		t.Run(rule.Code, func(t *testing.T) {
			require.Contains(t, sections, rule.Code)
			prose, wrong, right := sections[rule.Code][0], sections[rule.Code][1], sections[rule.Code][2]
			assert.True(t, strings.HasPrefix(prose, headline(rule)), "want %q at the start of %q", headline(rule), prose)

			problems := lint.Check([]byte(bulk.Replace(wrong)))
			assert.Equal(t, []string{rule.Code}, slices.Compact(codesOf(problems)), "%v", problems)
			for _, p := range problems {
				assert.Equal(t, rule.Severity, p.Severity)
				assert.Positive(t, p.Line)
				assert.Regexp(t, `\S; \S`, p.Message, "want a reason and a remedy")
			}
			assert.Empty(t, lint.Check([]byte(right)))
		})
	}
}

func headline(rule lint.Rule) string {
	var titles []string
	for _, d := range rule.Dialects {
		titles = append(titles, dialect.ByName(string(d)).Title)
	}
	if len(titles) == len(dialect.All()) {
		titles = []string{"every cloud"}
	}
	return "A " + string(rule.Severity) + " for " + strings.Join(titles, ", ") + "."
}

func TestEveryErrorIsListed(t *testing.T) {
	var inPage, inSource []string
	for _, m := range regexp.MustCompile("(?m)^\\| `([a-z0-9-]+)` \\|").FindAllStringSubmatch(readPage(t, "problems.md"), -1) {
		inPage = append(inPage, m[1])
	}
	require.NoError(t, filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && slices.Contains([]string{".git", "node_modules", "lint", "bench"}, entry.Name()) {
			return fs.SkipDir
		}
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			inSource = append(inSource, codesIn(t, path)...)
		}
		return err
	}))
	slices.Sort(inSource)
	for _, code := range slices.Compact(slices.Clone(inSource)) {
		if !slices.Contains(inPage, code) {
			t.Errorf("docs/problems.md has no row for %q", code)
		}
	}
	for _, code := range inPage {
		assert.True(t, slices.Contains(inSource, code), "docs/problems.md has a row for %q, which nothing reports", code)
	}
	for _, rule := range lint.Rules() {
		assert.NotContains(t, inSource, rule.Code, "ignoring the rule would hide the error")
	}
}

var (
	namesACode     = regexp.MustCompile(`^[cC]ode|^Fail$`)
	looksLikeACode = regexp.MustCompile(`^"[a-z]+(-[a-z]+)+"$`)
)

// parsingFolders write no hyphenated word that is not a code.
var parsingFolders = strings.Fields(". internal/jsontree internal/envelope internal/document internal/dialect internal/source")

// codesIn returns the strings that a file gives to a constant, a variable or a
// field whose name starts with Code, or to a method that is called Fail.
func codesIn(t *testing.T, path string) (codes []string) {
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
	require.NoError(t, err)
	folder, err := filepath.Rel("..", filepath.Dir(path))
	require.NoError(t, err)
	take := func(name, value ast.Expr) {
		if selector, ok := name.(*ast.SelectorExpr); ok {
			name = selector.Sel
		}
		ident, _ := name.(*ast.Ident)
		if literal, ok := value.(*ast.BasicLit); ok && literal.Kind == token.STRING && ident != nil && namesACode.MatchString(ident.Name) {
			code, err := strconv.Unquote(literal.Value)
			require.NoError(t, err)
			codes = append(codes, code)
		}
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BasicLit:
			if looksLikeACode.MatchString(n.Value) && slices.Contains(parsingFolders, filepath.ToSlash(folder)) {
				codes = append(codes, strings.Trim(n.Value, `"`))
			}
		case *ast.ValueSpec:
			for i, value := range n.Values {
				take(n.Names[i], value)
			}
		case *ast.AssignStmt:
			for i, value := range n.Rhs {
				take(n.Lhs[i], value)
			}
		case *ast.CallExpr:
			if len(n.Args) > 1 {
				take(n.Fun, n.Args[1])
			}
		case *ast.KeyValueExpr:
			take(n.Key, n.Value)
		}
		return true
	})
	return codes
}
