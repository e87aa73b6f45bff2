// Package docs_test holds the manual to the product. It reads README*.md,
// CONTRIBUTING.md, SECURITY.md, docs/*.md and the READMEs under examples/, and
// checks each fenced block by the words after its fence:
//
//	go            is a run of lines, indentation aside, from a package that has tests
//	console       has "$ command" lines, each followed by its output; "..." is any lines
//	json          parses, if it is a policy
//	json refused  does not parse
//	sh            follows a line <!-- run by TestName -->
//	file=PATH     equals that file, whatever the language
//
// Paths, and the commands of a page, start at the repository's root.
package docs_test

import (
	"encoding/json"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

func TestGoBlocksComeFromTestedCode(t *testing.T) {
	var sources []string
	for _, name := range files(t) {
		if path.Ext(name) != ".go" {
			continue
		}
		if tests, _ := fs.Glob(repository, path.Dir(name)+"/*_test.go"); len(tests) > 0 {
			sources = append(sources, unindented(read(t, name)))
		}
	}
	for _, b := range blocks(t, "go") {
		snippet := unindented(b.text())
		found := slices.ContainsFunc(sources, func(source string) bool { return strings.Contains(source, snippet) })
		assert.True(t, found, "%s: no package with tests has these lines:\n%s", b.place, b.text())
	}
}

// unindented trims every line, and puts a line break at each end of the text
// so that only whole lines can match.
func unindented(text string) string {
	var b strings.Builder
	b.WriteByte('\n')
	for line := range strings.Lines(text) {
		b.WriteString(strings.TrimSpace(line) + "\n")
	}
	return b.String()
}

func TestPoliciesParse(t *testing.T) {
	for _, b := range blocks(t, "json") {
		_, err := verdict.Parse([]byte(b.text()))
		if slices.Contains(b.info, "refused") {
			assert.Error(t, err, "%s: the block is marked as refused", b.place)
		} else if isPolicy(b.text()) {
			assert.NoError(t, err, b.place)
		}
	}
}

// isPolicy reports whether text has a version and a statement: at its top
// level, or anywhere if it is not valid JSON.
func isPolicy(text string) bool {
	if json.Valid([]byte(text)) {
		var members map[string]json.RawMessage
		if json.Unmarshal([]byte(text), &members) != nil {
			return false
		}
		text = `"` + strings.Join(slices.Collect(maps.Keys(members)), `" "`) + `"`
	}
	text = strings.ToLower(text)
	return strings.Contains(text, `"version"`) && strings.Contains(text, `"statement"`)
}

func TestQuotedFilesAreCurrent(t *testing.T) {
	for _, p := range pages(t) {
		for _, b := range p.blocks {
			for _, word := range append([]string{b.language}, b.info...) {
				if name, ok := strings.CutPrefix(word, "file="); ok {
					assert.Equal(t, read(t, name), b.text(), "%s: the block differs from %s", b.place, name)
				}
			}
		}
	}
}

func TestShellBlocksNameTheTestThatRunsThem(t *testing.T) {
	declaration := regexp.MustCompile(`(?m)^func ((?:Test|Fuzz|Benchmark|Example)\w*)\(`)
	comment := regexp.MustCompile(`^\s*<!-- run by (.+?) -->\s*$`)
	declared := map[string]bool{}
	for _, name := range files(t) {
		if strings.HasSuffix(name, "_test.go") {
			for _, m := range declaration.FindAllStringSubmatch(read(t, name), -1) {
				declared[m[1]] = true
			}
		}
	}
	for _, p := range pages(t) {
		for _, b := range p.blocksIn("sh") {
			assert.Regexp(t, comment, b.above, "%s: an sh block must follow <!-- run by TestName -->", b.place)
		}
		for _, line := range p.prose {
			if m := comment.FindStringSubmatch(line); m != nil {
				for name := range strings.SplitSeq(m[1], ", ") {
					test, _, _ := strings.Cut(name, "/")
					assert.True(t, declared[test], "%s: there is no test %s", p.path, test)
				}
			}
		}
	}
}

func TestRelativeLinksResolve(t *testing.T) {
	for _, p := range pages(t) {
		for _, to := range p.links() {
			_, err := fs.Stat(repository, to.path)
			if assert.NoError(t, err, "a link in %s", p.path) && to.anchor != "" && path.Ext(to.path) == ".md" {
				other, err := scanPage(to.path, read(t, to.path))
				require.NoError(t, err)
				assert.Contains(t, other.anchors(), to.anchor, "a link in %s to a heading of %s", p.path, to.path)
			}
		}
	}
}

func TestScanFindsBlocksLinksAndHeadings(t *testing.T) {
	p, err := scanPage("docs/a.md", strings.Join([]string{
		"## The `Set` type",
		"[up](../README.md#use), [here](#x), [out](https://example.com), `[code](no)`",
		"<!-- run by TestX -->",
		"",
		"  ```json refused",
		"   [a](no)",
		"  ```",
	}, "\n"))
	require.NoError(t, err)
	assert.Equal(t, []string{"the-set-type"}, p.anchors())
	assert.Equal(t, []target{{"README.md", "use"}, {"docs/a.md", "x"}}, p.links())
	assert.Equal(t, []block{{"docs/a.md:5", "json", []string{"refused"}, "<!-- run by TestX -->", []string{" [a](no)"}}}, p.blocks)

	_, err = scanPage("a.md", "```go\n")
	assert.EqualError(t, err, "a.md:1: the block is never closed")
}
