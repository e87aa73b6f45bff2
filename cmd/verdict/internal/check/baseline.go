package check

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

const (
	baselineVersion = "1"
	maxBaselineSize = 64 << 20
	codeBadBaseline = "bad-baseline"
)

// A baseline is the warnings and notes that a team has accepted for now.
type baseline struct {
	name    string // of its file; the paths in it start at that file's folder
	entries []baselineEntry
}

type baselineEntry struct {
	identity
	Count   int    `json:"count"`
	Message string `json:"message,omitempty"` // for whoever reviews the file
}

// An identity is what stays of a finding when its file is reformatted.
type identity struct {
	File    string `json:"file"`
	Address string `json:"address,omitempty"`
	Code    string `json:"code"`
	Digest  string `json:"digest"`
}

func (b *baseline) folder() string { return filepath.Dir(wholePath(b.name)) }

func (b *baseline) identify(f Finding) identity {
	file, err := filepath.Rel(b.folder(), wholePath(f.File))
	if err != nil {
		file = wholePath(f.File) // on another drive
	}
	return identity{filepath.ToSlash(file), f.address, f.Code, f.digest}
}

func readBaseline(name string) (*baseline, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, source.Unreadable(name, err).Problems()
	}
	defer f.Close()
	return parseBaseline(name, f)
}

func parseBaseline(name string, r io.Reader) (*baseline, error) {
	file := source.Reader{MaxSize: maxBaselineSize}.Read(name, r)
	if file.Err != nil && file.Err.Code == source.CodeTooLarge {
		file.Err.Code = codeBadBaseline // no flag changes this limit
	}
	doc := source.ReadDoc(file, 1)
	if !doc.OK() {
		return nil, doc.TakeProblems()
	}
	// Another version may have other members, which would be beside the point.
	version := child(&doc.Root, "baseline")
	if version == nil || version.Kind != jsontree.Number || version.Text != baselineVersion {
		doc.Fail(doc.Root.Offset, codeBadBaseline,
			`this is not a baseline that this version reads, which has "baseline": %s`, baselineVersion)
		return nil, doc.TakeProblems()
	}
	b := &baseline{name: name}
	readFindings := func(list jsontree.Node) {
		for _, n := range doc.Items(list, jsontree.Array, "the findings") {
			b.entries = append(b.entries, readEntry(doc, n))
		}
	}
	doc.Object(doc.Root, "the baseline",
		source.Member{Name: "baseline", Read: func(jsontree.Node) {}},
		source.Member{Name: "findings", Required: true, Read: readFindings})
	if !doc.OK() {
		return nil, doc.TakeProblems()
	}
	return b, nil
}

var digestForm = regexp.MustCompile(fmt.Sprintf(`^[0-9a-f]{%d}$`, 2*digestSize))

func readEntry(doc *source.Doc, n jsontree.Node) (e baselineEntry) {
	text := func(name string, required bool, into *string) source.Member {
		return source.Member{Name: name, Required: required, Read: func(n jsontree.Node) { *into = doc.String(n, "the "+name) }}
	}
	readDigest := func(n jsontree.Node) {
		e.Digest = n.Text
		if n.Kind != jsontree.String || !digestForm.MatchString(n.Text) {
			doc.Fail(n.Offset, codeBadBaseline, "the digest must be a string of %d hexadecimal digits", 2*digestSize)
		}
	}
	readCount := func(n jsontree.Node) {
		count, err := strconv.ParseInt(n.Text, 10, 24)
		if n.Kind != jsontree.Number || err != nil || count < 1 {
			doc.Fail(n.Offset, codeBadBaseline, "the count must be a positive whole number of findings")
		}
		e.Count = int(count)
	}
	doc.Object(n, "the finding",
		text("file", true, &e.File), text("address", false, &e.Address), text("code", true, &e.Code),
		source.Member{Name: "digest", Required: true, Read: readDigest},
		source.Member{Name: "count", Required: true, Read: readCount},
		text("message", false, &e.Message))
	return e
}

// mayBeAccepted is false for an error, since a file with one gets no warnings.
func mayBeAccepted(f Finding) bool {
	return f.Severity != verdict.SeverityError && f.Code != codeUnusedIgnore
}

// ApplyBaseline drops the findings that are in a baseline's file.
func (r *Report) ApplyBaseline(name string) error {
	b, err := readBaseline(name)
	if err == nil {
		r.accept(b)
	}
	return err
}

// accept drops the findings that are in a baseline, each as often as it is there. It
// adds a note if some in files that were examined have gone, since they could come
// back unseen.
func (r *Report) accept(b *baseline) {
	left := map[identity]int{}
	for _, e := range b.entries {
		left[e.identity] += e.Count
	}
	var kept []Finding
	for _, f := range r.findings {
		if id := b.identify(f); mayBeAccepted(f) && left[id] > 0 {
			left[id]--
			r.Counts.InBaseline++
		} else {
			kept = append(kept, f)
		}
	}
	r.findings = kept

	gone := 0
	for id, count := range left {
		if r.examined[filepath.Join(b.folder(), filepath.FromSlash(id.File))] {
			gone += count
		}
	}
	if gone > 0 {
		r.noteUnused(b.name, 0, fmt.Sprintf("the check no longer gives %d of its findings; renew it with --write-baseline", gone))
	}
}

// WriteBaseline moves the warnings and notes of r into a file.
func (r *Report) WriteBaseline(name string) error {
	if err := checkOverwrite(name); err != nil {
		return err
	}
	text, err := r.toBaseline(name).marshal()
	if err != nil {
		return err
	}
	written, err := parseBaseline(name, bytes.NewReader(text))
	if err != nil {
		return errors.New("there are too many findings for one baseline: " + err.Error())
	}
	r.accept(written)
	return os.WriteFile(name, text, 0o666)
}

// checkOverwrite keeps "verdict check --write-baseline *.json" from destroying a policy.
func checkOverwrite(name string) error {
	if info, err := os.Stat(name); err != nil || info.Size() == 0 {
		return nil
	}
	if _, err := readBaseline(name); err != nil {
		return fmt.Errorf("--write-baseline would overwrite %s, which is not a baseline; remove it, or name another file", words.Quote(name))
	}
	return nil
}

func (r *Report) toBaseline(name string) *baseline {
	b := &baseline{name: name}
	indexes := map[identity]int{}
	for _, f := range r.findings {
		if !mayBeAccepted(f) {
			continue
		}
		id := b.identify(f)
		if _, ok := indexes[id]; !ok {
			indexes[id] = len(b.entries)
			b.entries = append(b.entries, baselineEntry{identity: id, Message: f.Message})
		}
		b.entries[indexes[id]].Count++
	}
	slices.SortFunc(b.entries, func(x, y baselineEntry) int {
		return slices.Compare([]string{x.File, x.Address, x.Code, x.Digest}, []string{y.File, y.Address, y.Code, y.Digest})
	})
	return b
}

func (b *baseline) marshal() ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(struct {
		Version  json.Number     `json:"baseline"`
		Findings []baselineEntry `json:"findings"`
	}{baselineVersion, append([]baselineEntry{}, b.entries...)})
	return text.Bytes(), err
}
