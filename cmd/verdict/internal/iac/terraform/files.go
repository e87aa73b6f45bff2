package terraform

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/internal/words"
)

// inTree opens the configuration's tree, and returns the path of a file in it. The
// root follows no link that leads out.
func (r *run) inTree(name string) (*os.Root, string, error) {
	tree := cmp.Or(r.Root, r.dir)
	top, err := filepath.Abs(tree)
	if err != nil {
		return nil, "", err
	}
	full, err := filepath.Abs(name)
	if err != nil {
		return nil, "", err
	}
	inside, err := filepath.Rel(top, full)
	if err != nil || !filepath.IsLocal(inside) {
		return nil, "", fmt.Errorf("it is outside the configuration's tree, %s; --root names a wider one",
			words.Quote(tree))
	}
	root, err := os.OpenRoot(top)
	return root, inside, withoutPath(err)
}

func withoutPath(err error) error {
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}

func (r *run) checkFolder(dir string) error {
	root, inside, err := r.inTree(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	_, err = root.Stat(inside)
	return withoutPath(err)
}

// resolve takes a relative path from the root module's folder, as Terraform does.
func (r *run) resolve(name string) string {
	name = filepath.FromSlash(name)
	if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(r.dir, name)
}

// fileCost is in steps.
const fileCost = 50

func file(c call) (located.Value, error) {
	if err := c.spend(c.at, fileCost); err != nil {
		return located.Value{}, err
	}
	path := c.args[0]
	return call{c.scope, c.name, c.at, c.args[:1]}.onText(func(texts []string) located.Value {
		name := c.resolve(texts[0])
		root, inside, err := c.inTree(name)
		if err != nil {
			return unread(path.At, "the file "+words.Quote(name), "is not read: "+err.Error(), "")
		}
		defer root.Close()
		isNew := c.sources[name] == nil
		s, fault := c.load(root, inside, name)
		if info, err := root.Stat(inside); isNew && err == nil {
			c.charge(c.at, int(min(info.Size(), MaxFileSize))/64)
		}
		if fault != nil {
			why := strings.TrimPrefix(fault.Message, "cannot be read: ")
			return unread(path.At, "the file "+words.Quote(name), "is not read: "+why, "")
		}
		return s.Contents()
	})
}

func templatefile(c call) (located.Value, error) {
	text, err := file(c)
	if err != nil || text.Kind != located.String {
		return text, err
	}
	c.filled[text.At.Source.Name] = true
	vars, done, err := c.want(1, located.Object)
	if gap := vars.Open(); !done && gap != nil {
		return gap.Opaque(), nil
	} else if done {
		return vars, err
	}
	if err := c.spend(c.at, len(text.Text)/4); err != nil {
		return text, err
	}
	expr, fault := c.parseTemplate(text.Text, text.At.Source.Name, 0)
	if fault != nil {
		return unread(fault.At, "the template", "cannot be parsed: "+fault.Message, ""), nil
	}
	inner := &scope{module: c.module, closed: true, given: map[string]located.Value{}}
	for _, member := range vars.Items {
		inner.given[member.Name] = member.Bare()
	}
	return inner.eval(expr)
}

// fileset takes the patterns that Go's own matcher has.
func fileset(c call) (located.Value, error) {
	return c.onText(func(texts []string) located.Value {
		dir, pattern := c.resolve(texts[0]), texts[1]
		if strings.Contains(pattern, "**") || strings.ContainsAny(pattern, "{!") || !fs.ValidPath(pattern) {
			return unread(c.at, "the pattern "+words.Quote(pattern), "is of a form that verdict does not evaluate", usePlan)
		}
		names, err := c.glob(dir, pattern)
		if err != nil {
			return unread(c.at, "the folder "+words.Quote(dir), "is not read: "+err.Error(), "")
		}
		items := make([]located.Value, len(names))
		for i, name := range names {
			items[i] = located.NewString(c.at, name)
		}
		return c.toSet(located.NewList(c.at, items...))
	})
}

func (c call) glob(dir, pattern string) (files []string, err error) {
	root, inside, err := c.inTree(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	if _, err := root.Stat(inside); err != nil {
		return nil, withoutPath(err)
	}
	tree, err := fs.Sub(root.FS(), filepath.ToSlash(inside))
	if err != nil {
		return nil, err
	}
	names, err := fs.Glob(meteredTree{tree, c}, pattern)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if info, err := fs.Stat(tree, name); err != nil {
			return nil, withoutPath(err)
		} else if info.Mode().IsRegular() {
			files = append(files, name)
		}
	}
	return files, c.spend(c.at, fileCost*(1+len(names)))
}

// A meteredTree charges a call for the folders that it lists, whatever matches.
type meteredTree struct {
	fs.FS
	by call
}

func (t meteredTree) ReadDir(name string) ([]fs.DirEntry, error) {
	if err := t.by.spend(t.by.at, fileCost); err != nil {
		return nil, err
	}
	entries, err := fs.ReadDir(t.FS, name)
	t.by.charge(t.by.at, len(entries)*(4+len(t.by.args[1].Text)/16))
	return entries, err
}
