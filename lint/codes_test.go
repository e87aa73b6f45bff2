package lint_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/codes"
	"github.com/verdict/verdict/lint"
)

func TestEveryErrorIsListed(t *testing.T) {
	var listed, inSource []string
	for _, g := range append(slices.Clone(codes.Errors), codes.Warnings) {
		for _, code := range g.Codes {
			listed = append(listed, code.Name)
		}
	}
	require.NoError(t, filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		skipped := []string{".git", "node_modules", "lint", "bench", "objectstore"} // the last has the clouds' codes
		if err == nil && entry.IsDir() && slices.Contains(skipped, entry.Name()) {
			return fs.SkipDir
		}
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			inSource = append(inSource, codesIn(t, path)...)
		}
		return err
	}))
	slices.Sort(inSource)
	for _, code := range slices.Compact(slices.Clone(inSource)) {
		if !slices.Contains(listed, code) {
			t.Errorf("internal/codes has no row for %q", code)
		}
	}
	for _, code := range listed {
		assert.True(t, slices.Contains(inSource, code), "internal/codes has a row for %q, which nothing reports", code)
	}
	for _, rule := range lint.Rules() {
		assert.NotContains(t, inSource, rule.Code, "ignoring the rule would hide the error")
	}
}

var (
	namesACode     = regexp.MustCompile(`^[cC]ode|^Fail$|^FileError$`)
	looksLikeACode = regexp.MustCompile(`^"[a-z]+(-[a-z]+)+"$`)
)

// parsingFolders write no hyphenated word that is not a code.
var parsingFolders = strings.Fields(". internal/jsontree internal/envelope internal/document internal/source")

// codesIn returns the strings that a file gives to a constant, a variable or a
// field whose name starts with Code, or to a function that is called Fail or FileError.
func codesIn(t *testing.T, path string) (found []string) {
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
			found = append(found, code)
		}
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BasicLit:
			if looksLikeACode.MatchString(n.Value) && slices.Contains(parsingFolders, filepath.ToSlash(folder)) {
				found = append(found, strings.Trim(n.Value, `"`))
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
	return found
}
