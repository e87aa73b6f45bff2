package docs_test

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/require"
)

// repository is the tree that the pages describe.
var repository = os.DirFS("..")

// A page is a Markdown file, cut into fenced blocks and the prose around them.
type page struct {
	path   string // from the repository's root
	prose  []string
	blocks []block
}

type block struct {
	place    string   // file:line of the opening fence
	language string   // the first word after the fence
	info     []string // the other words
	above    string   // the last line of prose before it that is not blank
	lines    []string
}

func (b block) text() string { return strings.Join(b.lines, "\n") + "\n" }

var (
	pageName = regexp.MustCompile(`^(README[^/]*\.md|CONTRIBUTING\.md|SECURITY\.md|docs/[^/]+\.md|examples/(.+/)?README\.md)$`)
	fence    = regexp.MustCompile("^( *)(`{3,}|~{3,})([^`]*)$")
)

// files lists the regular files of the repository, without those of git and npm.
func files(t *testing.T) (names []string) {
	require.NoError(t, fs.WalkDir(repository, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (name == ".git" || entry.Name() == "node_modules"):
			return fs.SkipDir
		case name != ".git" && entry.Type().IsRegular():
			names = append(names, name)
		}
		return nil
	}))
	return names
}

func read(t *testing.T, name string) string {
	data, err := fs.ReadFile(repository, name)
	require.NoError(t, err)
	return string(data)
}

func pages(t *testing.T) (all []page) {
	for _, name := range files(t) {
		if pageName.MatchString(name) {
			p, err := scanPage(name, read(t, name))
			require.NoError(t, err)
			all = append(all, p)
		}
	}
	return all
}

// blocks returns the blocks of every page that are in a language.
func blocks(t *testing.T, language string) (all []block) {
	for _, p := range pages(t) {
		all = append(all, p.blocksIn(language)...)
	}
	return all
}

func (p page) blocksIn(language string) []block {
	return slices.DeleteFunc(slices.Clone(p.blocks), func(b block) bool { return b.language != language })
}

func scanPage(name, text string) (page, error) {
	p := page{path: name}
	lines := strings.Split(text, "\n")
	above := ""
	for i := 0; i < len(lines); i++ {
		open := fence.FindStringSubmatch(lines[i])
		if open == nil {
			p.prose = append(p.prose, lines[i])
			if line := strings.TrimSpace(lines[i]); line != "" {
				above = line
			}
			continue
		}
		b := block{place: fmt.Sprintf("%s:%d", name, i+1), above: above}
		if words := strings.Fields(open[3]); len(words) > 0 {
			b.language, b.info = words[0], words[1:]
		}
		for i++; i < len(lines) && strings.TrimSpace(lines[i]) != open[2]; i++ {
			b.lines = append(b.lines, strings.TrimPrefix(lines[i], open[1]))
		}
		if i == len(lines) {
			return p, fmt.Errorf("%s: the block is never closed", b.place)
		}
		p.blocks, above = append(p.blocks, b), ""
	}
	return p, nil
}

var (
	codeSpan = regexp.MustCompile("`[^`]*`")
	link     = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)`)
	scheme   = regexp.MustCompile(`^[a-z]+:`)
	heading  = regexp.MustCompile(`^#+ +(.*)`)
)

// A target is where a relative link leads.
type target struct{ path, anchor string }

func (p page) links() (targets []target) {
	for _, line := range p.prose {
		for _, m := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(line, ""), -1) {
			name, anchor, _ := strings.Cut(m[1]+m[2], "#")
			if name == "" {
				name = path.Base(p.path)
			}
			if !scheme.MatchString(name) {
				targets = append(targets, target{path.Join(path.Dir(p.path), name), anchor})
			}
		}
	}
	return targets
}

// anchors returns the names that GitHub gives to the page's headings.
func (p page) anchors() (anchors []string) {
	for _, line := range p.prose {
		if m := heading.FindStringSubmatch(line); m != nil {
			anchors = append(anchors, strings.Map(anchorRune, m[1]))
		}
	}
	return anchors
}

func anchorRune(r rune) rune {
	switch {
	case r == ' ':
		return '-'
	case r == '-' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r):
		return unicode.ToLower(r)
	}
	return -1
}
