package catalog

import (
	"bytes"
	"os"
	"strconv"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
)

const maxFileSize = 8 << 20

// Parse is like [New] for services in JSON: {"services": [...]}, as in
// schema/catalog.schema.json. It takes at most 8 MiB. Its error is a
// [verdict.Problems].
func Parse(data []byte) (*Catalog, error) {
	return parse(source.Reader{MaxSize: maxFileSize}.Read("", bytes.NewReader(data)))
}

// ParseFiles is like [Parse] for the services of several files together.
func ParseFiles(paths ...string) (*Catalog, error) {
	files := make([]source.File, len(paths))
	for i, path := range paths {
		files[i] = readFile(path)
	}
	return parse(files...)
}

func readFile(path string) source.File {
	f, err := os.Open(path)
	if err != nil {
		return source.Unreadable(path, err)
	}
	defer f.Close()
	return source.Reader{MaxSize: maxFileSize}.Read(path, f)
}

func parse(files ...source.File) (*Catalog, error) {
	var b builder
	var problems verdict.Problems
	for _, f := range files {
		d := reader{source.ReadDoc(f, 1)}
		if d.OK() {
			d.readInto(&b)
		}
		problems = append(problems, d.TakeProblems()...)
	}
	if problems != nil {
		return nil, problems
	}
	return b.catalog(), nil
}

type reader struct{ *source.Doc }

func (d reader) readInto(b *builder) {
	var nodes []jsontree.Node
	var services []Service
	d.Object(d.Root, "the catalogue",
		textMember(d, "$schema", new(string)),
		source.Member{Name: "services", Required: true, Read: func(n jsontree.Node) {
			nodes = n.Items
			list(d, "services", &services, d.service).Read(n)
		}})
	if !d.OK() {
		return
	}
	for i, s := range services {
		b.add(s, func(pointer, message string) { d.Fail(offsetOf(nodes[i], pointer), "bad-catalog", "%s", message) })
	}
}

func (d reader) service(n jsontree.Node) (s Service) {
	d.Object(n, "a service", required(textMember(d, "name", &s.Name)), d.flag("partial", &s.Partial),
		required(list(d, "actions", &s.Actions, d.action)),
		list(d, "resources", &s.Resources, d.resourceType), list(d, "keys", &s.Keys, d.key))
	return s
}

// action takes a string for an action of which only the name is known.
func (d reader) action(n jsontree.Node) (a Action) {
	if n.Kind == jsontree.String {
		return Action{Name: n.Text}
	}
	d.Object(n, "an action", required(textMember(d, "name", &a.Name)), textMember(d, "level", &a.Level),
		d.texts("resources", &a.Resources), d.texts("keys", &a.Keys))
	return a
}

func (d reader) resourceType(n jsontree.Node) (t ResourceType) {
	d.Object(n, "a type of resource", required(textMember(d, "name", &t.Name)), required(d.texts("forms", &t.Forms)))
	return t
}

func (d reader) key(n jsontree.Node) (k Key) {
	if n.Kind == jsontree.String {
		return Key{Name: n.Text}
	}
	d.Object(n, "a key", required(textMember(d, "name", &k.Name)), textMember(d, "type", &k.Type), d.flag("many", &k.Many))
	return k
}

func required(m source.Member) source.Member {
	m.Required = true
	return m
}

func textMember[T ~string](d reader, name string, into *T) source.Member {
	return source.Member{Name: name, Read: func(n jsontree.Node) { *into = T(d.String(n, strconv.Quote(name))) }}
}

func (d reader) flag(name string, into *bool) source.Member {
	return source.Member{Name: name, Read: func(n jsontree.Node) { *into = d.Is(n, jsontree.Bool, strconv.Quote(name)) && n.Text == "true" }}
}

func (d reader) texts(name string, into *[]string) source.Member {
	return list(d, name, into, func(n jsontree.Node) string { return d.String(n, "each of "+strconv.Quote(name)) })
}

func list[T any](d reader, name string, into *[]T, read func(jsontree.Node) T) source.Member {
	return source.Member{Name: name, Read: func(n jsontree.Node) {
		for _, item := range d.Items(n, jsontree.Array, strconv.Quote(name)) {
			*into = append(*into, read(item))
		}
	}}
}

// offsetOf follows a pointer from n as far as it leads.
func offsetOf(n jsontree.Node, pointer string) int {
	for step := range strings.SplitSeq(pointer[1:], "/") {
		if i, err := strconv.Atoi(step); err == nil && i < len(n.Items) {
			n = n.Items[i]
			continue
		}
		for _, item := range n.Items {
			if item.Name == step {
				n = item
			}
		}
	}
	return n.Offset
}
