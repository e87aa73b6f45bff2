package main

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/words"
)

const (
	codeBadIgnore    = "bad-ignore"
	codeUnusedIgnore = "unused-ignore"
)

// ignoreFlags are --ignore and --ignore-file, which silence warnings and notes.
type ignoreFlags struct {
	texts, files []string
	entries      []ignoreEntry
}

// An ignoreEntry silences one code, everywhere or at one place. Its zero fields
// match anything.
type ignoreEntry struct {
	text, code, file, pointer string
	line, column              int

	listedIn string // the file of --ignore-file that has it, if any
	listedAt int
}

func (f *ignoreFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().StringSliceVar(&f.texts, "ignore", nil,
		"leave out a warning or note: `CODE`, CODE@FILE, CODE@FILE:LINE or CODE@FILE#POINTER; repeat it, or use commas")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("ignore", cobra.FixedCompletions(lintCodes(), cobra.ShellCompDirectiveNoFileComp)))
	cmd.Flags().StringArrayVar(&f.files, "ignore-file", nil, "`FILE` with a value of --ignore on each line")
}

func (f *ignoreFlags) load(in *input.Reader) error {
	for _, text := range f.texts {
		entry, err := parseIgnore(text)
		if err != nil {
			return input.UsageError("--ignore: " + err.Error())
		}
		f.entries = append(f.entries, entry)
	}
	var problems verdict.Problems
	for _, path := range f.files {
		file := in.Read(path)
		if file.Err != nil {
			problems = append(problems, *file.Err)
		}
		for i, line := range input.Lines(file.Data) {
			if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
				continue
			}
			entry, err := parseIgnore(line)
			if err != nil {
				problems = append(problems, verdict.Problem{Severity: verdict.SeverityError, File: file.Name, Line: i + 1, Column: 1, Code: codeBadIgnore, Message: err.Error()})
			}
			entry.listedIn, entry.listedAt = file.Name, i+1
			f.entries = append(f.entries, entry)
		}
	}
	return in.Fail(problems)
}

var ignoredPlace = regexp.MustCompile(`^(.+?)(?:#(/.*)|:([1-9][0-9]{0,8})(?::([1-9][0-9]{0,8}))?)?$`)

func parseIgnore(text string) (ignoreEntry, error) {
	code, place, hasPlace := strings.Cut(text, "@")
	entry := ignoreEntry{text: text, code: code}
	if known := lintCodes(); !slices.Contains(known, code) {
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
	return e.code == p.Code && (e.file == "" || e.file == file) && strings.HasPrefix(p.Pointer+"/", e.pointer+"/") &&
		(e.line == 0 || e.line == p.Line) && (e.column == 0 || e.column == p.Column)
}

// apply drops the problems that are silenced. It adds a note for each entry that
// silenced nothing in a file that was read, since it could hide a later finding.
func (f *ignoreFlags) apply(problems verdict.Problems, in *input.Reader) verdict.Problems {
	if f.entries == nil {
		return problems
	}
	examined := map[string]bool{}
	for name := range in.Names() {
		examined[wholePath(name)] = true
	}
	used := make([]bool, len(f.entries))
	problems = slices.DeleteFunc(problems, func(p verdict.Problem) (silenced bool) {
		file := wholePath(p.File)
		if p.Severity == verdict.SeverityError {
			examined[file] = false // it gets no warnings
			return false
		}
		for i := range f.entries {
			if f.entries[i].silences(p, file) {
				used[i], silenced = true, true
			}
		}
		return silenced
	})
	if slices.ContainsFunc(f.entries, func(e ignoreEntry) bool { return e.text == codeUnusedIgnore }) {
		return problems
	}
	for i, e := range f.entries {
		if !used[i] && examined[e.file] {
			problems = append(problems, verdict.Problem{
				File: e.listedIn, Line: e.listedAt, Column: min(e.listedAt, 1), Severity: verdict.SeverityNote, Code: codeUnusedIgnore,
				Message: words.Quote(e.text) + " silences nothing; remove it, or correct its place",
			})
		}
	}
	return problems
}
