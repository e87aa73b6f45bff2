package check

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

const (
	codeBadIgnore    = "bad-ignore"
	codeUnusedIgnore = "unused-ignore"
)

// Ignores are the values of --ignore and --ignore-file, which silence warnings and notes.
type Ignores []ignoreEntry

// An ignoreEntry silences one code, everywhere or at one place. Its zero fields
// match anything.
type ignoreEntry struct {
	text, code, file, pointer string
	line, column              int

	listedIn string // the file of --ignore-file that has it, if any
	listedAt int
}

// ReadIgnores reads values of --ignore, and files with one on each line.
func ReadIgnores(in *input.Reader, texts, files []string) (Ignores, error) {
	var ignores Ignores
	for _, text := range texts {
		entry, err := parseIgnore(text)
		if err != nil {
			return nil, input.UsageError("--ignore: " + err.Error())
		}
		ignores = append(ignores, entry)
	}
	var problems verdict.Problems
	for _, name := range files {
		file := in.Read(name)
		problems = append(problems, file.Problems()...)
		for i, line := range input.Lines(file.Data) {
			line = strings.TrimSpace(line)
			if line == "" || line[0] == '#' {
				continue
			}
			entry, err := parseIgnore(line)
			if err != nil {
				p := source.FileError(file.Name, codeBadIgnore, err.Error())
				p.Line, p.Column = i+1, 1
				problems = append(problems, p)
			}
			entry.listedIn, entry.listedAt = file.Name, i+1
			ignores = append(ignores, entry)
		}
	}
	return ignores, in.Fail(problems)
}

var ignoredPlace = regexp.MustCompile(`^(.+?)(?:#(/.*)|:([1-9][0-9]{0,8})(?::([1-9][0-9]{0,8}))?)?$`)

func parseIgnore(text string) (ignoreEntry, error) {
	code, place, hasPlace := strings.Cut(text, "@")
	entry := ignoreEntry{text: text, code: code}
	if known := Codes(); !slices.Contains(known, code) {
		advice := "docs/problems.md lists them, and errors cannot be ignored"
		if closest, ok := words.Closest(code, known); ok {
			advice = "did you mean " + words.Quote(closest) + "?"
		}
		return entry, fmt.Errorf("%s is not the code of a warning or a note; %s", words.Quote(code), advice)
	}
	if !hasPlace {
		return entry, nil
	}
	m := ignoredPlace.FindStringSubmatch(place)
	if m == nil {
		return entry, fmt.Errorf(`%s has no place after its "@"; want FILE, FILE:LINE, FILE:LINE:COLUMN or FILE#POINTER`, words.Quote(text))
	}
	entry.file, entry.pointer = wholePath(m[1]), m[2]
	entry.line, _ = strconv.Atoi(m[3])
	entry.column, _ = strconv.Atoi(m[4])
	return entry, nil
}

// wholePath gives "./a.json" and "a.json" one name.
func wholePath(name string) string {
	if path, err := filepath.Abs(name); err == nil {
		return path
	}
	return name
}

// silences is given the whole path of p's file. A pointer also covers what is under it.
func (e *ignoreEntry) silences(p verdict.Problem, file string) bool {
	return e.code == p.Code &&
		(e.file == "" || e.file == file) &&
		(e.line == 0 || e.line == p.Line) &&
		(e.column == 0 || e.column == p.Column) &&
		strings.HasPrefix(p.Pointer+"/", e.pointer+"/")
}

// Ignore drops the warnings and notes that are silenced, with the others of their kind
// at the same place. It adds a note for each entry that silenced nothing in a file
// that was examined, since it could hide a later finding.
func (r *Report) Ignore(ignores Ignores) {
	if ignores == nil {
		return
	}
	used, silenced := make([]bool, len(ignores)), map[place]bool{}
	for _, f := range r.findings {
		file := wholePath(f.File)
		for i, e := range ignores {
			if f.Severity != verdict.SeverityError && e.silences(f.Problem, file) {
				used[i] = true
				silenced[placeOf(f)] = true
			}
		}
	}
	r.findings = slices.DeleteFunc(r.findings, func(f Finding) bool { return silenced[placeOf(f)] })

	r.hideUnused = slices.ContainsFunc(ignores, func(e ignoreEntry) bool { return e.text == codeUnusedIgnore })
	for i, e := range ignores {
		if !used[i] && r.examined[e.file] {
			r.noteUnused(e.listedIn, e.listedAt, words.Quote(e.text)+" silences nothing; remove it, or correct its place")
		}
	}
}

func (r *Report) noteUnused(file string, line int, message string) {
	if r.hideUnused {
		return
	}
	r.findings = append(r.findings, Finding{Problem: verdict.Problem{
		File: file, Line: line, Column: min(line, 1), Severity: verdict.SeverityNote, Code: codeUnusedIgnore, Message: message,
	}})
}
