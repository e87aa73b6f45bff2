package check

import (
	"fmt"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/internal/prove"
	"github.com/verdict/verdict/internal/source"
)

// A Finding is a problem, with what tells it from others at the same place.
type Finding struct {
	verdict.Problem
	address string      // of its policy inside a file of another format
	digest  string      // of the text that it is about
	rule    *prove.Rule // of --rules, that it is about
}

// A Report is the result of a check.
type Report struct {
	Counts Counts

	findings   []Finding
	examined   map[string]bool // by whole path: a finding in these files would have been seen
	excluded   map[string]bool
	hideUnused bool // the notes about entries that silence nothing are themselves ignored
}

// Counts says how much a check has covered.
type Counts struct {
	Checked, PartlyKnown, Skipped int // policies

	Unread     int // other files, modules and statements, which may hold policies
	Excluded   int // files and folders
	InBaseline int // findings
}

func (c Counts) String() string {
	text := fmt.Sprintf("policies: %d checked, %d partly known, %d skipped", c.Checked, c.PartlyKnown, c.Skipped)
	if c.Unread > 0 {
		text += fmt.Sprintf("; other parts not read: %d", c.Unread)
	}
	if c.Excluded > 0 {
		text += fmt.Sprintf("; paths excluded: %d", c.Excluded)
	}
	if c.InBaseline > 0 {
		text += fmt.Sprintf("; findings in the baseline: %d", c.InBaseline)
	}
	return text
}

// add takes each finding once. A broken file of variables, for one, is met by each
// file of its folder.
func (r *Report) add(findings []Finding, withHint func(verdict.Problem) verdict.Problem) {
	seen := map[Finding]bool{}
	for _, f := range findings {
		if seen[f] {
			continue
		}
		seen[f] = true
		if f.Severity == verdict.SeverityError {
			r.examined[wholePath(f.File)] = false // it gets no warnings
		}
		f.Problem = withHint(f.Problem)
		r.findings = append(r.findings, f)
	}
	r.Counts.Excluded = len(r.excluded)
}

// Complete reports whether all that the call names could be read.
func (r *Report) Complete() bool {
	return !slices.ContainsFunc(r.findings, func(f Finding) bool { return isUnchecked(f.Problem) })
}

// isUnchecked reports whether p says that there was nothing to check.
func isUnchecked(p verdict.Problem) bool {
	return p.Code == source.CodeUnreadable || p.Code == source.CodeNoPolicy || p.Code == iac.CodeAmbiguous
}

// An Entry is the first finding of a kind at a place, and the others that are there.
type Entry struct {
	verdict.Problem
	Count  int              `json:"count,omitempty"` // of them all, if there are others
	Others verdict.Problems `json:"others,omitempty"`
}

// A place is where a kind of finding is. Without a column it is the whole line.
type place struct {
	file         string
	line, column int
	severity     verdict.Severity
	code         string
	rule         *prove.Rule
}

func placeOf(f Finding) place { return place{f.File, f.Line, f.Column, f.Severity, f.Code, f.rule} }

func (p place) wholeLine() place {
	p.column = 0
	return p
}

// maxPlacesOnLine is how many mistakes of one kind a line may show one by one.
const maxPlacesOnLine = 10

// Entries folds the findings. One piece of text may go into many policies, as under
// for_each, and is still one thing to mend.
func (r *Report) Entries() Entries {
	isKnown, placesOnLine := map[place]bool{}, map[place]int{}
	for _, f := range r.findings {
		if at := placeOf(f); !isKnown[at] {
			isKnown[at] = true
			placesOnLine[at.wholeLine()]++
		}
	}
	entries, indexes := Entries{}, map[place]int{}
	for _, f := range r.findings {
		at := placeOf(f)
		if placesOnLine[at.wholeLine()] > maxPlacesOnLine {
			at = at.wholeLine()
		}
		i, isRepeat := indexes[at]
		if !isRepeat || f.Line == 0 || isUnchecked(f.Problem) {
			indexes[at] = len(entries)
			entries = append(entries, Entry{Problem: f.Problem})
			continue
		}
		entries[i].Others = append(entries[i].Others, f.Problem)
		entries[i].Count = 1 + len(entries[i].Others)
	}
	return entries
}

// Entries are what a report shows.
type Entries []Entry

// Problems returns each entry as a problem whose message has its count.
func (entries Entries) Problems() (problems verdict.Problems) {
	for _, e := range entries {
		if e.Count > 0 {
			e.Message += fmt.Sprintf(" (the first of %d here)", e.Count)
		}
		problems = append(problems, e.Problem)
	}
	return problems
}

// Split parts the findings from the problems which say that there was nothing to check.
func Split(problems verdict.Problems) (findings, unchecked verdict.Problems) {
	for _, p := range problems {
		if isUnchecked(p) {
			unchecked = append(unchecked, p)
		} else {
			findings = append(findings, p)
		}
	}
	return findings, unchecked
}
