package export

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
)

// maxResponse is the size of the largest file in a folder.
const maxResponse = source.MaxAccountSize

// A call is a call of a cloud's command line, and where its answer has what is needed.
type call struct {
	program string // as in "aliyun ram"
	name    string // which starts the names of its files
	flag    string // that takes the subject, if there is one

	list  string // the path of its items, with dots
	key   string // the member that tells its items apart
	paged bool
	total string // the member that counts the items of all pages; without one, IsTruncated tells
}

// advice says how to get the file of a call.
func (c call) advice(subject string) string {
	command := c.program + " " + c.name
	if subject != "" {
		command += " " + c.flag + " " + subject
	}
	if c.paged {
		return "save every page of '" + command + "'"
	}
	return "save the output of '" + command + "'"
}

func (c call) file(subject string) string {
	if subject == "" {
		return c.name + ".json"
	}
	return c.name + "." + subject + ".json"
}

// responses are the files of a folder, named CALL[.SUBJECT][.pageN].json.
type responses struct {
	reader source.Reader
	files  map[stem]string
	pages  map[stem]map[int]string // a subject may itself end in ".page2", so a file may be in both
	twins  map[string]string       // by path: another file whose name reads the same
}

// A stem is a call and a subject, spelt so that letter case and hyphens do not matter.
type stem struct{ call, subject string }

func stemOf(call, subject string) stem {
	return stem{strings.ToLower(strings.ReplaceAll(call, "-", "")), strings.ToLower(subject)}
}

var pageSuffix = regexp.MustCompile(`(?i)(?:^|\.)page(\d{1,9})$`)

func listResponses(dir string) (*responses, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, source.Unreadable(dir, err).Problems()
	}
	r := &responses{files: map[stem]string{}, pages: map[stem]map[int]string{}, twins: map[string]string{}}
	for _, e := range entries {
		if e.IsDir() || !source.HasExtension(e.Name(), ".json") {
			continue
		}
		path := filepath.Join(dir, e.Name())
		call, subject, _ := strings.Cut(e.Name()[:len(e.Name())-len(".json")], ".")
		if other := r.files[stemOf(call, subject)]; other != "" {
			r.twins[path] = filepath.Base(other)
		}
		r.files[stemOf(call, subject)] = path
		page := 1
		if suffix := pageSuffix.FindStringSubmatch(subject); suffix != nil {
			page, _ = strconv.Atoi(suffix[1])
			subject = strings.TrimSuffix(subject, suffix[0])
		}
		at := stemOf(call, subject)
		if r.pages[at] == nil {
			r.pages[at] = map[int]string{}
		}
		if other := r.pages[at][page]; other != "" { // as with CALL.json and CALL.page1.json
			r.twins[path] = filepath.Base(other)
			r.twins[other] = e.Name()
		}
		r.pages[at][page] = path
	}
	return r, nil
}

func (r *responses) has(c call) bool { return r.pages[stemOf(c.name, "")] != nil }

// one returns the answer of a call that has no pages, or the reason why there is none.
func (r *responses) one(c call, subject string) (node, string) {
	path, found := r.files[stemOf(c.name, subject)]
	if !found {
		return node{}, c.file(subject) + " is missing; " + c.advice(subject)
	}
	body, why := r.read(path)
	if why != "" {
		why += "; " + c.advice(subject)
	}
	return body, why
}

// read returns a response without its wrapper, or says what is wrong with it.
func (r *responses) read(path string) (node, string) {
	name := filepath.Base(path)
	if twin := r.twins[path]; twin != "" {
		return node{}, name + " and " + twin + " cannot be told apart"
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return node{}, name + " is not a file that can be read"
	}
	in, err := os.Open(path)
	if err != nil {
		return node{}, name + " " + source.Unreadable(name, err).Err.Message
	}
	defer in.Close()
	f := r.reader.Read(name, in)
	if f.Err != nil {
		return node{}, name + ": " + f.Err.Message
	}
	doc, _, faults := jsontree.ReadMending(f.Data, 2*jsontree.PolicyDepth)
	if len(faults) > 0 {
		line, _ := doc.Locate(faults[0].Offset)
		why := fmt.Sprintf("%s:%d: %s", name, line, faults[0].Message)
		if faults[0].Code == jsontree.CodeNotUTF8 {
			why += " (if it is GBK or GB18030, pass --encoding gb18030)"
		}
		return node{}, why
	}

	body := node{doc.Root, doc}
	for _, wrapper := range []string{"Response", "body", "result", ""} {
		if failure := failureIn(body); failure != "" {
			return node{}, name + " holds an error, " + failure
		}
		if inner := body.at(wrapper); inner.Kind == jsontree.Object {
			body = inner
		}
	}
	return body, ""
}

func failureIn(body node) string {
	if e := body.at("error"); e.Kind == jsontree.Object && len(e.Items) > 0 {
		return cmp.Or(e.text("message"), e.text("code"), "without a message")
	}
	if body.text("code") != "" && body.text("message") != "" {
		return body.text("message")
	}
	return ""
}

// list returns the items of a call, each once. If some may be missing, it also says why.
func (r *responses) list(c call, subject string) ([]node, string) {
	at := stemOf(c.name, subject)
	pages := r.pages[at]
	if path, found := r.files[at]; found && !c.paged {
		pages = map[int]string{1: path}
	}
	if len(pages) == 0 {
		return nil, c.file(subject) + " is missing; " + c.advice(subject)
	}
	l := listing{call: c, seen: map[string]bool{}, total: -1}
	for i, number := range slices.Sorted(maps.Keys(pages)) {
		if number != i+1 {
			l.fail(fmt.Sprintf("page %d of %s is missing", i+1, c.file(subject)))
		}
		page, why := r.read(pages[number])
		l.fail(why)
		l.add(page, filepath.Base(pages[number]))
	}
	switch {
	case l.truncated:
		l.fail(fmt.Sprintf("page %d of %s is missing", len(pages)+1, c.file(subject)))
	case l.total > len(l.items):
		l.fail(fmt.Sprintf("%s and its pages have %d of %d items", c.file(subject), len(l.items), l.total))
	case l.repeats && l.total < 0:
		l.fail("the pages of " + c.file(subject) + " repeat an item, so one may stand in for another")
	}
	if l.why != "" {
		l.why += "; " + c.advice(subject)
	}
	return l.items, l.why
}

// A listing gathers the pages of a call.
type listing struct {
	call
	items []node
	seen  map[string]bool
	why   string

	total              int // -1 if no page gives it
	truncated, repeats bool
}

func (l *listing) fail(why string) { l.why = cmp.Or(l.why, why) }

func (l *listing) add(page node, file string) {
	l.truncated = strings.EqualFold(page.text("IsTruncated"), "true")
	total, err := strconv.Atoi(page.text(l.call.total))
	if err == nil {
		l.total = max(l.total, total)
	} else if l.paged && l.call.total != "" && page.text("RequestId")+page.text("request_id") != "" {
		l.fail(file + " has no " + l.call.total) // without an id either, the command line has joined the pages
	}
	list := page.at(l.list)
	isEmpty := list.Kind == jsontree.Null || list.Kind == jsontree.Invalid && err == nil
	if list.Kind != jsontree.Array && !isEmpty {
		l.fail(file + " has no list " + l.list)
		return
	}
	for _, n := range list.Items {
		item, key := node{n, page.doc}, ""
		for member := range strings.FieldsSeq(l.key) {
			if item.text(member) == "" {
				l.fail(file + " has an item without " + member)
				key = ""
				break
			}
			key += item.text(member) + "\n"
		}
		l.repeats = l.repeats || l.seen[key]
		if key != "" && !l.seen[key] {
			l.seen[key], l.items = true, append(l.items, item)
		}
	}
}

// A node is a value in a response. The zero node stands for one that is absent.
type node struct {
	jsontree.Node
	doc *jsontree.Document
}

// at follows a path of members, in any letter case.
func (n node) at(path string) node {
	for name := range strings.SplitSeq(path, ".") {
		i := slices.IndexFunc(n.Items, func(item jsontree.Node) bool { return strings.EqualFold(item.Name, name) })
		if i < 0 || n.Kind != jsontree.Object {
			return node{}
		}
		n.Node = n.Items[i]
	}
	return n
}

// text returns a string, or a number or a Boolean as it is written, so that no id loses a digit.
func (n node) text(path string) string {
	if n = n.at(path); n.Kind == jsontree.Null {
		return ""
	}
	return n.Text
}

// document returns a policy that is in a string, or that somebody has unpacked.
func (n node) document(path string) string {
	if at := n.at(path); at.Kind == jsontree.Object {
		return n.doc.Text[at.Offset:at.End]
	}
	return n.text(path)
}
