package source

import (
	"bytes"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/words"
)

// The codes of the warnings about a folder.
const (
	CodePassedOver     = "passed-over"
	CodeAttachedNobody = "attached-to-nobody"
)

// A Likeness is a kind of document, known by two members that it must have.
type Likeness struct {
	members [2]*regexp.Regexp
	message string
}

// The kinds of document that nobody means a folder to pass over. A suite with
// inline policies is like both, so ask about it first.
var (
	LikeSuite = &Likeness{[...]*regexp.Regexp{member("cases"), member("expect")},
		"this looks like a test suite, but only *.json and *.jsonl files are run; save it as JSON under such a name, or move it"}
	LikePolicy = &Likeness{[...]*regexp.Regexp{member("statement"), member("effect")},
		"this looks like a policy, but only *.json files are read, so it has no effect; save it as JSON under such a name, or move it"}
)

// member finds a name as JSON, JSON in a string, YAML and TOML write it.
func member(name string) *regexp.Regexp {
	return regexp.MustCompile(name + `s?(\]\]|[\\"'”]*\s*[:：=])`)
}

var (
	dataExtensions = []string{"json", "jsonc", "json5", "jsonl", "hjson", "yaml", "yml", "toml", "txt"}
	backupSuffixes = []string{"~", ".bak", ".orig", ".old", ".tmp"}
	startsLikeJSON = regexp.MustCompile(`^[\s\x{feff}\x{fffd}]*(\{|\[\s*\{)`)
	marksOfACopy   = regexp.MustCompile(`([ _-]+(copy|副本)|[ _-]*\(?[0-9]+\)?)+$`)
)

const bytesToRecognise = 64 << 10

// Recognise returns the first of kinds that a file looks like, and a warning that
// it is passed over. Prose and source code that quote a policy are not policies,
// and nor is the backup of a file among entries, which are all those of the tree.
func Recognise(tree Tree, e Entry, entries []Entry, kinds ...*Likeness) (*Likeness, verdict.Problem) {
	stem, extensions := splitName(e.Path)
	isData := slices.ContainsFunc(extensions, func(ext string) bool { return slices.Contains(dataExtensions, ext) })
	if stem == "readme" || e.Hidden && (!isData || !slices.Contains(dataExtensions, extensions[len(extensions)-1])) || isBackup(e, entries) {
		return nil, verdict.Problem{}
	}
	warning := func(message string) verdict.Problem {
		return verdict.Problem{File: tree.Name(e.Path), Severity: verdict.SeverityWarning, Code: CodePassedOver, Message: message}
	}
	in, err := OpenRegular(tree.fsys, e.stored)
	if err != nil {
		if isData {
			return kinds[len(kinds)-1], warning("this is not a *.json file, so it has no effect; it may be a policy, but it " +
				Unreadable("", err).Err.Message)
		}
		return nil, verdict.Problem{}
	}
	defer in.Close()
	head, _ := io.ReadAll(io.LimitReader(in, bytesToRecognise)) // a part will do
	text := searchable(head)
	if !isData && len(extensions) > 0 && !startsLikeJSON.Match(text) {
		return nil, verdict.Problem{}
	}
	for _, kind := range kinds {
		if kind.members[0].Match(text) && kind.members[1].Match(text) {
			return kind, warning(kind.message)
		}
	}
	return nil, verdict.Problem{}
}

// searchable returns text in lower case and without zero bytes, so that ASCII
// words are found in UTF-16 too.
func searchable(text []byte) []byte { return bytes.ToLower(bytes.ReplaceAll(text, []byte{0}, nil)) }

// splitName cuts a file's name, in lower case, at each dot but the leading ones.
func splitName(file string) (stem string, extensions []string) {
	parts := strings.Split(strings.TrimLeft(strings.ToLower(path.Base(file)), "."), ".")
	for i, part := range parts {
		parts[i] = strings.TrimSpace(part)
	}
	return parts[0], parts[1:]
}

func isBackup(e Entry, entries []Entry) bool {
	return slices.ContainsFunc(backupSuffixes, func(suffix string) bool {
		original, ok := strings.CutSuffix(e.Path, suffix)
		return ok && slices.ContainsFunc(entries, func(e Entry) bool { return e.Path == original })
	})
}

// namedLikeAttachments reports whether a file's name may be a slip for
// attachments.json. That of "attachments.md" or "attachment.go" is not.
func namedLikeAttachments(file string) bool {
	stem, extensions := splitName(file)
	stem = marksOfACopy.ReplaceAllString(stem, "")
	if withoutJSON, ok := strings.CutSuffix(stem, "json"); ok {
		stem = strings.TrimRight(withoutJSON, " ,_-")
	}
	if _, near := words.Closest(stem, []string{"attachments"}); !near {
		return false
	}
	return len(extensions) == 0 || slices.ContainsFunc(extensions, func(ext string) bool {
		_, near := words.Closest(ext, []string{"json"})
		return near || slices.Contains(dataExtensions, ext)
	})
}
