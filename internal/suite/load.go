package suite

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/envelope"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/prove"
	"github.com/verdict/verdict/internal/source"
)

// MaxSize is the size of the largest suite file, unless policies may be larger.
const MaxSize = 32 << 20

// Config says where suites are found, and how they are read.
type Config struct {
	FS      fs.FS // nil: the disk
	Parse   []verdict.ParseOption
	Compile []verdict.Option
	Decode  func([]byte) ([]byte, error)

	// Open, if set, opens the file that Load is given, and says what to call it.
	Open func(arg string) (name string, r io.ReadCloser, err error)

	// Embedded, if set, is asked first about each policy that a suite names by a path
	// from a folder. It returns nil for an ordinary file.
	Embedded func(dir, path string) Policy

	// Account, if set, reads each account that a suite names.
	Account func(path string) (*account.Account, error)

	// Warn, if set, is told once of each file that looks like a suite or a policy,
	// and is not read because of its name.
	Warn func(verdict.Problem)

	Catalog prove.Catalog // for the rules; it may be nil

	// Strict fails a case that passes only because a value cannot be read.
	Strict bool
}

// Load reads the suites in a file, or in a folder and its sub-folders, and the
// policy files that they name. It returns the suites that have no problem.
func Load(c Config, name string) ([]Suite, verdict.Problems) {
	limit := option.ForParse(c.Parse).MaxSize
	l := loader{
		Config:       c,
		policyReader: source.Reader{MaxSize: limit, Decode: c.Decode},
		suiteReader:  source.Reader{MaxSize: max(limit, MaxSize), Decode: c.Decode},
	}
	if l.Open == nil {
		l.Open = l.open
	}
	if tree, ok := l.folder(name); ok && name != "-" {
		l.readFolder(tree)
	} else {
		l.readFile(read(l.suiteReader, l.Open, name))
	}
	if l.suites == nil && l.problems == nil {
		l.problems = verdict.Problems{source.FileError(name, "no-suite", `no suite found; a suite is a *.json or *.jsonl file with "cases" or "rules"`)}
	}
	return l.suites, l.problems
}

type loader struct {
	Config
	policyReader, suiteReader source.Reader

	suites   []Suite
	problems verdict.Problems
	warned   verdict.Problems
}

func (l *loader) warn(warnings ...verdict.Problem) {
	for _, w := range warnings {
		if l.Warn != nil && !slices.Contains(l.warned, w) {
			l.warned = append(l.warned, w)
			l.Warn(w)
		}
	}
}

func (l *loader) readFolder(tree source.Tree) {
	entries, problems := tree.List()
	l.problems = append(l.problems, problems...)
	for _, e := range entries {
		if !source.HasExtension(e.Path, ".json") && !source.HasExtension(e.Path, ".jsonl") {
			if kind, warning := source.Recognise(tree, e, entries, source.LikeSuite, source.LikePolicy); kind != nil {
				l.warn(warning)
			}
		} else if !e.Hidden {
			l.readFile(l.suiteReader.ReadEntry(tree, e))
		}
	}
}

func (l *loader) readFile(f source.File) {
	if f.Err != nil || !isLines(f) {
		if doc := source.ReadDoc(f, 1); !doc.OK() || !belongsBeside(doc) {
			l.readSuite(doc)
		}
		return
	}
	empty := true
	for number, line := range lines(f) {
		empty = false
		if !l.readSuite(source.ReadDoc(line, number)) {
			return // a file of something else would give the same problem on each line
		}
	}
	if empty {
		l.problems = append(l.problems, source.FileError(f.Name, "no-suite", "the file is empty; want a suite on each line"))
	}
}

// isLines reports whether f has a suite on each line. Where its name does not
// say, as with standard input, it has if its first line is a whole suite.
func isLines(f source.File) bool {
	if source.HasExtension(f.Name, ".json") || source.HasExtension(f.Name, ".jsonl") {
		return source.HasExtension(f.Name, ".jsonl")
	}
	for _, first := range lines(f) {
		doc := source.ReadDoc(first, 1)
		return doc.OK() && looksLikeSuite(doc.Root)
	}
	return false
}

func lines(f source.File) iter.Seq2[int, source.File] {
	return source.Reader{MaxSize: len(f.Data)}.Lines(f.Name, bytes.NewReader(f.Data))
}

// readSuite reports whether doc was meant as a suite, sound or not.
func (l *loader) readSuite(doc *source.Doc) bool {
	meant := doc.OK() && looksLikeSuite(doc.Root)
	switch {
	case meant:
		resolve := func(policy string) ([]source.Policy, error) { return l.policiesAt(l.beside(doc.Name, policy)) }
		reader := suiteReader{Doc: doc, resolve: resolve, embedded: l.Embedded, account: l.accountAt}
		if s := reader.suite(); doc.OK() {
			l.suites = append(l.suites, s)
		}
	case doc.OK():
		doc.Fail(doc.Root.Offset, "suite", `this is neither a suite, which has "cases", nor a policy file, which has a "Statement"`)
	}
	l.problems = append(l.problems, doc.TakeProblems()...)
	return meant
}

// Is reports whether f is beyond doubt a suite or a file of rules, so that a reader of
// policies may pass over it. A file that is in doubt may be a policy with a deny.
func Is(f source.File) bool {
	mayBe := bytes.Contains(f.Data, []byte(`"cases"`)) || bytes.Contains(f.Data, []byte(`"rules"`))
	if !mayBe && bytes.IndexByte(f.Data, 0) < 0 {
		return false // spares most policies a second reading; a zero byte shows UTF-16
	}
	doc := source.ReadDoc(f, 1)
	hasCases := hasMember(doc.Root, "cases") && hasMember(doc.Root, "policies", "layers", "account")
	return doc.OK() && (hasCases || hasRules(doc.Root)) && !hasMember(doc.Root, "version", "statement")
}

// hasRules goes by the shape of a rule, since many other files have "rules".
func hasRules(root jsontree.Node) bool {
	isRule := func(n jsontree.Node) bool { return hasMember(n, "never", "always") }
	return slices.ContainsFunc(root.Items, func(n jsontree.Node) bool {
		return n.Name == "rules" && slices.ContainsFunc(n.Items, isRule)
	})
}

// looksLikeSuite also looks for cases under a wrong name, lest a misspelt suite
// pass for an envelope around its policy.
func looksLikeSuite(root jsontree.Node) bool {
	isCase := func(n jsontree.Node) bool { return hasMember(n, "request", "expect", "never", "always") }
	return hasMember(root, "cases", "policies", "layers", "actionSets") ||
		slices.ContainsFunc(root.Items, func(n jsontree.Node) bool { return n.Kind == jsontree.Array && slices.ContainsFunc(n.Items, isCase) })
}

// belongsBeside reports whether doc is one of the things that are kept beside
// suites: a policy, an account, attachments, or action sets.
func belongsBeside(doc *source.Doc) bool {
	root := doc.Root
	if looksLikeSuite(root) || isAccount(root) {
		return isAccount(root)
	}
	notASet := func(n jsontree.Node) bool { return !isSetNumber(n.Name) }
	policy, _ := envelope.Open(doc.Document, nil)
	return hasMember(policy.Root, "statement") || source.IsAttachments(filepath.ToSlash(doc.Name)) ||
		len(root.Items) > 0 && !slices.ContainsFunc(root.Items, notASet)
}

func hasMember(n jsontree.Node, names ...string) bool {
	return slices.ContainsFunc(n.Items, func(member jsontree.Node) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, member.Name) })
	})
}

// policiesAt reads a policy file, or a folder of them with its attachments.
func (l *loader) policiesAt(name string) ([]source.Policy, error) {
	if tree, ok := l.folder(name); ok {
		snapshot := l.policyReader.Snapshot(tree)
		l.warn(snapshot.PassedOver()...)
		files, problems := snapshot.Without(Is).Policies()
		l.problems = append(l.problems, problems...)
		return files, nil
	}
	f := read(l.policyReader, l.open, name)
	if f.Err != nil {
		return nil, fmt.Errorf("the policy %s: %s", f.Name, f.Err.Message)
	}
	return []source.Policy{{File: f}}, nil
}

// beside resolves a path that a suite file names.
func (l *loader) beside(suiteFile, name string) string {
	switch {
	case l.FS != nil:
		return path.Join(path.Dir(suiteFile), name)
	case filepath.IsAbs(name):
		return name
	}
	return filepath.Join(filepath.Dir(suiteFile), filepath.FromSlash(name))
}

// folder returns the tree under name, if that is a folder.
func (l *loader) folder(name string) (source.Tree, bool) {
	if l.FS == nil {
		info, err := os.Stat(name)
		return source.Dir(name), err == nil && info.IsDir()
	}
	if info, err := fs.Stat(l.FS, name); err != nil || !info.IsDir() {
		return source.Tree{}, false
	}
	tree, err := source.Sub(l.FS, name)
	return tree, err == nil
}

func (l *loader) open(name string) (string, io.ReadCloser, error) {
	if l.FS == nil {
		f, err := os.Open(name)
		return name, f, err
	}
	f, err := l.FS.Open(name)
	return name, f, err
}

func read(r source.Reader, open func(string) (string, io.ReadCloser, error), arg string) source.File {
	name, in, err := open(arg)
	if err != nil {
		return source.Unreadable(name, err)
	}
	defer in.Close()
	return r.Read(name, in)
}
