package terraform

import (
	"crypto/sha256"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"iter"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// Fingerprints tells whether a value that is not known is written the same in two trees.
// A fingerprint covers an expression, and all that its value may depend on in the files.
// Layout and comments do not count. It is "" if a part lies in a file that cannot be read.
type Fingerprints struct {
	// Names reports whether an argument has a part in the name that the cloud gives a resource.
	Names func(argument string) bool

	// IgnoresVariables leaves the values of the root's variables out.
	IgnoresVariables bool

	done  map[fingerprintKey]string
	files string // see otherFiles
}

type fingerprintKey struct {
	module      *module
	declaration *declaration
	member      string
}

// Of returns the fingerprint of an argument, or of the nested blocks of one type.
func (f *Fingerprints) Of(r *Resource, name string) string {
	p := f.printer(r.scope, r.declaration)
	p.member(r.declaration.body, name)
	return p.sum()
}

// OfSwitches returns the fingerprint of an argument in a survey, whatever the variables
// are, or "" unless it has a part that they may switch off.
func (f *Fingerprints) OfSwitches(r *Resource, name string) string {
	if sum := f.Of(r, name); strings.HasSuffix(sum, switched) {
		return sum
	}
	return ""
}

// switched ends a fingerprint that covers a condition or a dynamic block.
const switched = "?"

// OfName returns the fingerprint of the name that the cloud gives r.
func (f *Fingerprints) OfName(r *Resource) string {
	p := f.printer(r.scope, r.declaration)
	p.name(r.declaration.body)
	return p.sum()
}

// OfCount returns the fingerprint of what leaves it open whether r exists, how often, and
// under which of a caller's providers.
func (f *Fingerprints) OfCount(r *Resource) string {
	p := f.printer(r.scope, r.declaration)
	for ; r != nil; r = r.scope.call {
		p.add(f.Of(r, "providers"))
		if !strings.HasSuffix(r.Address, "]") {
			p.add(f.Of(r, "count"), f.Of(r, "for_each"))
		}
	}
	return p.sum()
}

// OfProviders yields the address and the fingerprint of each configuration of r's provider,
// in its module and in those that call it. The root has a default one, written or not.
func (f *Fingerprints) OfProviders(r *Resource) iter.Seq2[string, string] {
	name, _, _ := strings.Cut(r.Type, "_")
	return func(yield func(string, string) bool) {
		var m *module
		for call := r; call != nil; call = call.scope.call {
			m = call.scope.module
			for _, d := range m.config.byName["provider "+name] {
				alias := (&scope{module: m}).attribute(d.body, "alias").Text
				if !yield(strings.TrimSuffix(m.prefix+"provider."+name+"."+alias, "."), f.of(m, d, "")) {
					return
				}
			}
		}
		yield("provider."+name, f.printer(&scope{module: m}, nil).sum())
	}
}

// ofNoPlace finds the settings of a provider that have no say in where its resources are.
var ofNoPlace = regexp.MustCompile(`tags$|^version$|retr|timeout|^skip_`)

// ReferenceIn returns the address of the attribute that v is, if v is a plain
// reference to one that only the deployment knows.
func ReferenceIn(v located.Value) (address string, ok bool) {
	if v.Kind != located.Unknown || v.Gap.Member == nil || v.Gap.Why != afterApply {
		return "", false
	}
	return v.Gap.What, true
}

// A printer takes one fingerprint, of a part of one declaration.
type printer struct {
	*Fingerprints
	scope       *scope
	declaration *declaration
	hash        hash.Hash
	unread      bool
	end         string                          // switched, or ""
	wanted      map[hclsyntax.Expression]string // the attribute that follows a reference with an index
}

func (f *Fingerprints) printer(s *scope, d *declaration) *printer {
	return &printer{Fingerprints: f, scope: s, declaration: d, hash: sha256.New(), wanted: map[hclsyntax.Expression]string{}}
}

func (p *printer) write(parts ...any) {
	for _, part := range parts {
		fmt.Fprintf(p.hash, "%#v,", part)
	}
}

func (p *printer) add(fingerprints ...string) {
	p.unread = p.unread || slices.Contains(fingerprints, "")
	if strings.Contains(strings.Join(fingerprints, ""), switched) {
		p.end = switched
	}
	p.write(fingerprints)
}

func (p *printer) sum() string {
	if p.unread || p.scope.stopped != nil {
		return ""
	}
	return fmt.Sprintf("%x%s", p.hash.Sum(nil), p.end)
}

func (p *printer) value(v located.Value) {
	if p.scope.spend(v.At, v.Weight()/64) == nil {
		p.write(located.Encode(v).Text)
	}
}

func (p *printer) body(body *hclsyntax.Body) {
	for _, name := range attributeNames(body) {
		p.member(body, name)
	}
}

func (p *printer) name(body *hclsyntax.Body) {
	for _, name := range attributeNames(body) {
		if p.Names(name) {
			p.member(body, name)
		}
	}
}

func (p *printer) member(body *hclsyntax.Body, name string) {
	p.write(name)
	if a := body.Attributes[name]; a != nil {
		_ = hclsyntax.Walk(a.Expr, p) // the printer has no diagnostics
	}
	if p.scope.spend(p.declaration.at, len(body.Blocks)/64) != nil {
		return
	}
	for _, b := range body.Blocks {
		if blockName(b) == name {
			if b.Type == "dynamic" {
				p.end = switched
			}
			p.write(b.Type, "{")
			p.body(b.Body)
			p.write("}")
		}
	}
}

// Enter writes what a node has besides its children.
func (p *printer) Enter(node hclsyntax.Node) hcl.Diagnostics {
	if p.scope.spend(p.declaration.at, 1) != nil {
		return nil
	}
	fmt.Fprintf(p.hash, "%T(", node)
	switch e := node.(type) {
	case *constant:
		p.value(e.value)
		if !e.value.Known() && e.value.At.Source != nil {
			p.write(e.value.At.Source.Text)
		}
	case *hclsyntax.LiteralValueExpr:
		p.write(e.Val)
	case *hclsyntax.ObjectConsKeyExpr:
		p.write(hcl.ExprAsKeyword(e.Wrapped), e.ForceNonLiteral)
	case *hclsyntax.ConditionalExpr:
		p.end = switched
	case *hclsyntax.BinaryOpExpr:
		fmt.Fprintf(p.hash, "%p", e.Op)
	case *hclsyntax.UnaryOpExpr:
		fmt.Fprintf(p.hash, "%p", e.Op)
	case *hclsyntax.ForExpr:
		p.write(e.KeyVar, e.ValVar, e.Group, e.KeyExpr == nil, e.CondExpr == nil)
	case *hclsyntax.FunctionCallExpr:
		p.write(e.Name, e.ExpandFinal)
		p.file(e)
	case *hclsyntax.SplatExpr:
		if each, ok := e.Each.(*hclsyntax.RelativeTraversalExpr); ok && each.Source == hclsyntax.Expression(e.Item) {
			p.wanted[e.Source] = firstAttribute(each.Traversal)
		}
	case *hclsyntax.RelativeTraversalExpr:
		p.steps(e.Traversal)
		if index, ok := e.Source.(*hclsyntax.IndexExpr); ok {
			p.wanted[index.Collection] = firstAttribute(e.Traversal)
		}
	case *hclsyntax.ScopeTraversalExpr:
		p.write(e.Traversal.RootName())
		p.steps(e.Traversal[1:])
		p.reference(e)
	}
	return nil
}

// Exit ends a node.
func (p *printer) Exit(hclsyntax.Node) hcl.Diagnostics {
	p.write(")")
	return nil
}

func (p *printer) steps(steps hcl.Traversal) {
	for _, step := range steps {
		p.write(p.scope.keyOfStep(step, located.Place{}).Text)
	}
}

func firstAttribute(steps hcl.Traversal) string {
	for _, step := range steps {
		if attribute, ok := step.(hcl.TraverseAttr); ok {
			return attribute.Name
		}
	}
	return ""
}

// reference writes the value that e has, or else what it is made from.
func (p *printer) reference(e *hclsyntax.ScopeTraversalExpr) {
	m, root := p.scope.module, e.Traversal.RootName()
	v, err := p.scope.reference(e.Traversal, m.place(e.Range()))
	if err == nil && v.Known() {
		p.value(v)
		return
	}
	if root == "each" || root == "count" {
		p.add(p.of(m, p.declaration, repetition))
		return
	}
	length := min(max(2, nameLengths[root]), len(e.Traversal))
	name := root
	for _, step := range e.Traversal[1:length] {
		name += "." + p.scope.keyOfStep(step, located.Place{}).Text
	}
	member := firstAttribute(e.Traversal[length:])
	if len(e.Traversal) == length {
		member = p.wanted[e]
	}
	if root == "var" && m.call == nil && p.IgnoresVariables {
		return
	}
	if root == "var" && m.call == nil {
		p.value(m.given[strings.TrimPrefix(name, "var.")])
	}
	for _, d := range m.config.byName[name] {
		p.add(p.of(m, d, member))
	}
}

// of returns the fingerprint of one member of a declaration, or of all of it for "".
func (f *Fingerprints) of(m *module, d *declaration, member string) string {
	key := fingerprintKey{m, d, member}
	if sum, ok := f.done[key]; ok {
		return sum
	}
	if f.done == nil {
		f.done = map[fingerprintKey]string{}
	}
	f.done[key] = "" // for a cycle
	m.nested++
	defer func() { m.nested-- }()
	if m.nested > maxNested {
		return ""
	}
	p := f.printer(&scope{module: m}, d)
	if member == repetition {
		p.repetition()
	} else {
		p.declared(member)
	}
	f.done[key] = p.sum()
	return f.done[key]
}

// repetition stands for count and for_each among the members of a declaration.
const repetition = "count or for_each"

func (p *printer) repetition() {
	end := p.end
	p.member(p.declaration.body, "count")
	p.member(p.declaration.body, "for_each")
	p.end = end // an instance that is switched off is compared by itself
}

func (p *printer) declared(member string) {
	m, d := p.scope.module, p.declaration
	switch {
	case d.kind == "variable":
		p.member(d.body, "type")
		p.member(d.body, "default")
		p.member(d.body, "nullable")
		if m.call != nil {
			p.add(p.Of(m.call, strings.TrimPrefix(d.name, "var.")))
		}
	case d.kind == "local" || d.kind == "output":
		p.member(d.body, "value")
	case d.kind == "provider":
		for _, name := range slices.DeleteFunc(attributeNames(d.body), ofNoPlace.MatchString) {
			p.member(d.body, name)
		}
		p.unread = false // credentials often lie outside the tree
	case d.kind == "module":
		p.outputs(member)
	case d.kind == "resource" && member != "":
		p.member(d.body, member)
		p.repetition()
		p.name(d.body)
	default:
		p.body(d.body)
		if d.kind == "data" && (strings.HasPrefix(d.resourceType, "local_") || d.resourceType == "external") {
			p.add(p.otherFiles(m.run))
		}
	}
}

func (p *printer) outputs(name string) {
	d := p.declaration
	p.repetition()
	for _, call := range p.scope.expand(d).instances {
		child, gap := call.callee()
		if child == nil {
			p.unread = p.unread || gap.Unread
			p.body(d.body)
			return
		}
		for _, output := range slices.Sorted(maps.Keys(child.config.byName)) {
			if output == "output "+name || name == "" && strings.HasPrefix(output, "output ") {
				p.write(output)
				p.add(p.of(child, child.config.byName[output][0], ""))
			}
		}
	}
}

// file writes the file that a call reads. Where it is not known which, that may be any.
func (p *printer) file(e *hclsyntax.FunctionCallExpr) {
	name := strings.TrimPrefix(e.Name, "core::")
	if !strings.HasPrefix(name, "file") && name != "templatefile" || len(e.Args) == 0 {
		return
	}
	path := p.scope.settle(e.Args[0])
	if _, known := path.Literal(); !known || name != "file" && name != "templatefile" {
		p.add(p.otherFiles(p.scope.run))
		return
	}
	text, err := file(call{p.scope, name, p.scope.place(e.Range()), []located.Value{path}})
	p.unread = p.unread || err != nil || !text.Known()
	p.value(text)
	if name == "templatefile" && strings.Contains(text.Text, "file") {
		p.add(p.otherFiles(p.scope.run)) // it may read others
	}
}

// otherFiles returns the fingerprint of all the files of the tree that are no configuration.
func (f *Fingerprints) otherFiles(r *run) string {
	if f.files != "" {
		return f.files
	}
	sum, tree := sha256.New(), os.DirFS(r.Root)
	err := fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == ".git" || entry.Name() == ".terraform":
			if entry.IsDir() {
				return fs.SkipDir
			}
		case entry.Type()&fs.ModeSymlink != 0:
			target, err := os.Readlink(r.Root + "/" + path)
			fmt.Fprintf(sum, "%q%q", path, target)
			return err
		case entry.Type().IsRegular() && !IsSource(path):
			in, err := tree.Open(path)
			if err != nil {
				return err
			}
			defer in.Close()
			size, err := io.Copy(sum, in)
			fmt.Fprintf(sum, "%q%d", path, size)
			return err
		}
		return nil
	})
	if err == nil {
		f.files = fmt.Sprintf("%x", sum.Sum(nil))
	}
	return f.files
}
