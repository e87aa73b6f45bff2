package check

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/words"
)

// Exclusions are the files and folders that a check leaves out.
type Exclusions struct {
	patterns []pattern
	starts   []string // the current folder and those that the call names, as whole paths
}

// A pattern is the parts of a path. One without a slash is a name at any depth.
type pattern []string

// ParseExclusions reads values of --exclude.
func ParseExclusions(texts []string) (Exclusions, error) {
	var e Exclusions
	for _, text := range texts {
		slashed := filepath.ToSlash(text)
		p := pattern(strings.Split(path.Clean(slashed), "/"))
		_, err := path.Match(slashed, "")
		switch {
		case err != nil || p[0] == ".":
			return e, input.UsageError("--exclude " + words.Quote(text) + " is not a name, a path or a pattern such as 'tests/**/*.json'")
		case !strings.Contains(strings.TrimSuffix(slashed, "/"), "/"):
			p = pattern{"**", p[0]}
		}
		e.patterns = append(e.patterns, p)
	}
	return e, nil
}

func (e *Exclusions) startAt(args []string) {
	e.starts = []string{wholePath(".")}
	for _, arg := range args {
		if input.IsFolder(arg) {
			e.starts = append(e.starts, wholePath(arg))
		}
	}
}

// match reports whether a file or a folder is excluded, or is in a folder that is.
func (e *Exclusions) match(name string) bool {
	if name == "" || name == "-" || e.patterns == nil {
		return false
	}
	whole := wholePath(name)
	return slices.ContainsFunc(e.patterns, func(p pattern) bool {
		return slices.ContainsFunc(e.spellings(p, whole), p.matches)
	})
}

// spellings returns the ways to write a path that p is held against. The folders
// above a start have no say, or a name such as "tests" could exclude the whole tree.
func (e *Exclusions) spellings(p pattern, whole string) (names []string) {
	if p[0] == "" || filepath.VolumeName(p[0]) != "" {
		return []string{whole}
	}
	for _, start := range e.starts {
		name, err := filepath.Rel(start, whole)
		if err == nil && name != "." && (filepath.IsLocal(name) || p[0] == "..") {
			names = append(names, name)
		}
	}
	return names
}

// matches reports whether p matches a path, or one of the folders in it.
func (p pattern) matches(name string) bool {
	parts := strings.Split(filepath.ToSlash(name), "/")
	reached := make([]bool, len(parts)+1) // so many parts match the pattern so far
	reached[0] = true
	for _, want := range p {
		next := make([]bool, len(reached))
		for i := range next {
			switch {
			case want == "**":
				next[i] = reached[i] || i > 0 && next[i-1]
			case i > 0 && reached[i-1]:
				next[i], _ = path.Match(want, parts[i-1]) // the pattern has been checked
			}
		}
		reached = next
	}
	return slices.Contains(reached, true)
}
