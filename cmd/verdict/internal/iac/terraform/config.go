package terraform

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/internal/source"
)

// MaxFileSize is the size of the largest file that is read.
const MaxFileSize = 4 << 20

// A config is the parsed files of one folder.
type config struct {
	dir    string
	files  map[string]*located.Fault // each with the reason why it is left out, or nil
	broken string                    // the first of those that are left out
	fatal  *located.Fault            // the files are too many, or an override is broken, so nothing is sure
	tokens int
	byFile map[string][]*declaration
	order  []*declaration
	byName map[string][]*declaration // by the way in which it is referred to: "var.x", "aws_iam_role.r"
}

// A declaration is a block at the top of a file, or one value of a locals block.
type declaration struct {
	kind, name   string // "resource", and "aws_iam_role.r"
	resourceType string
	files        []string // the one that declares it, then those that override it
	at           located.Place
	body         *hclsyntax.Body // a local's has the one attribute "value"
}

// prefixes says how each kind of block is referred to, and how many labels it has.
var prefixes = map[string]struct {
	prefix string
	labels int
}{
	"resource": {"", 2}, "data": {"data.", 2}, "ephemeral": {"ephemeral.", 2},
	"variable": {"var.", 1}, "module": {"module.", 1}, "output": {"output ", 1}, "provider": {"provider ", 1},
}

func (r *Reader) config(dir string) *config {
	if c := r.configs[dir]; c != nil {
		return c
	}
	c := &config{dir: dir, files: map[string]*located.Fault{}}
	c.byFile, c.byName = map[string][]*declaration{}, map[string][]*declaration{}
	r.configs[dir] = c
	names, err := namesIn(dir)
	if err != nil {
		c.fatal = unreadable(source.Unreadable(dir, err))
	}
	for _, overrides := range []bool{false, true} {
		for _, name := range names {
			if IsSource(name) && !strings.HasPrefix(name, ".") && isOverride(name) == overrides {
				if fault := r.add(c, filepath.Join(dir, name)); overrides {
					c.fatal = cmp.Or(c.fatal, fault)
				}
			}
		}
	}
	return c
}

func namesIn(dir string) (names []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if !e.IsDir() {
			names = append(names, e.Name())
		}
	}
	return names, err
}

func isOverride(file string) bool {
	name := strings.TrimSuffix(filepath.Base(file), ".json")
	name = strings.TrimSuffix(name, filepath.Ext(name))
	return name == "override" || strings.HasSuffix(name, "_override")
}

// add parses a file, unless c has it already.
func (r *Reader) add(c *config, file string) *located.Fault {
	if fault, ok := c.files[file]; ok {
		return fault
	}
	if c.tokens > maxTokens {
		return c.fatal
	}
	body, fault := r.parseFile(c, file, true)
	c.files[file] = fault
	if fault != nil {
		c.broken = cmp.Or(c.broken, file)
		return fault
	}
	for _, block := range body.Blocks {
		for _, d := range r.declarations(block) {
			if fault := r.count(c, file, c.declare(d, file)); fault != nil {
				return fault
			}
		}
	}
	return nil
}

// declare adds a declaration, or lets it override an earlier one. It returns the work
// of that, in tokens.
func (c *config) declare(d *declaration, file string) (tokens int) {
	if earlier := c.byName[d.name]; isOverride(file) && len(earlier) > 0 {
		tokens = len(earlier[0].body.Blocks) / 16
		earlier[0].override(d)
		d = earlier[0]
	} else {
		c.order = append(c.order, d)
		c.byName[d.name] = append(earlier, d)
	}
	if len(d.files) == 0 || d.files[len(d.files)-1] != file {
		d.files = append(d.files, file)
		c.byFile[file] = append(c.byFile[file], d)
	}
	return tokens
}

// count adds to the size of a folder, and refuses all of it once that is over the limit.
func (r *Reader) count(c *config, file string, tokens int) *located.Fault {
	c.tokens += tokens
	r.held += tokens
	if c.tokens <= maxTokens {
		return nil
	}
	c.fatal = located.Faultf(located.Whole(file), located.CodeTooLarge, tooManyTokens)
	return c.fatal
}

const tooManyTokens = "with this, the module has over two million words, signs and lines; split it"

func (r *Reader) declarations(block *hclsyntax.Block) (found []*declaration) {
	if block.Type == "locals" {
		for name, value := range block.Body.Attributes {
			body := &hclsyntax.Body{Attributes: hclsyntax.Attributes{"value": value}}
			at := r.place(value.NameRange)
			found = append(found, &declaration{kind: "local", name: "local." + name, at: at, body: body})
		}
		return found
	}
	if form, ok := prefixes[block.Type]; ok && len(block.Labels) == form.labels {
		found = append(found, &declaration{
			kind: block.Type, name: form.prefix + strings.Join(block.Labels, "."), resourceType: block.Labels[0],
			at: r.place(block.TypeRange), body: block.Body,
		})
	}
	return found
}

// override replaces attributes one by one, and nested blocks by their type.
func (d *declaration) override(by *declaration) {
	replaced := map[string]bool{}
	for _, name := range attributeNames(by.body) {
		replaced[name] = true
		delete(d.body.Attributes, name)
	}
	maps.Copy(d.body.Attributes, by.body.Attributes)
	d.body.Blocks = slices.DeleteFunc(d.body.Blocks, func(b *hclsyntax.Block) bool { return replaced[blockName(b)] })
	d.body.Blocks = append(d.body.Blocks, by.body.Blocks...)
}

func blockName(b *hclsyntax.Block) string {
	if b.Type == "dynamic" && len(b.Labels) == 1 {
		return b.Labels[0]
	}
	return b.Type
}

// attributeNames returns the names of the attributes and nested blocks, sorted.
func attributeNames(body *hclsyntax.Body) []string {
	names := slices.Collect(maps.Keys(body.Attributes))
	for _, b := range body.Blocks {
		names = append(names, blockName(b))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// A folder is the disk, or one tree of it.
type folder interface {
	Stat(name string) (os.FileInfo, error)
	Open(name string) (*os.File, error)
}

type disk struct{}

func (disk) Stat(name string) (os.FileInfo, error) { return os.Stat(name) }
func (disk) Open(name string) (*os.File, error)    { return os.Open(name) }

// load reads the file at path in a folder, and calls it name.
func (r *Reader) load(in folder, path, name string) (*located.Source, *located.Fault) {
	f, err := openRegular(in, path)
	if err != nil {
		return nil, unreadable(source.Unreadable(name, err))
	}
	defer f.Close()
	if s := r.sources[name]; s != nil {
		return s, nil
	}
	read := source.Reader{MaxSize: MaxFileSize, Decode: r.Decode}.Read(name, f)
	if read.Err != nil {
		return nil, unreadable(read)
	}
	s, fault := located.NewSource(name, read.Data)
	if fault != nil {
		return nil, fault
	}
	// A checkout on Windows must not change what a heredoc says.
	s.Text = strings.ReplaceAll(s.Text, "\r\n", "\n")
	r.sources[name] = s
	return s, nil
}

// openRegular refuses a named pipe, which could block for ever.
func openRegular(in folder, path string) (io.ReadCloser, error) {
	if info, err := in.Stat(path); err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	return in.Open(path)
}

func unreadable(f source.File) *located.Fault {
	return &located.Fault{At: located.Whole(f.Name), Code: f.Err.Code, Message: f.Err.Message}
}
