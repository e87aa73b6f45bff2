package source

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verdict/verdict"
)

// A Tree is a folder on disk, or a file system.
type Tree struct {
	fsys   fs.FS
	dir    string // as the user wrote it
	onDisk bool
}

// Dir returns the tree under a folder on disk.
func Dir(dir string) Tree { return Tree{fsys: os.DirFS(dir), dir: dir, onDisk: true} }

// FS returns the tree of a file system.
func FS(fsys fs.FS) Tree { return Tree{fsys: fsys} }

// Sub returns the tree under a folder of a file system.
func Sub(fsys fs.FS, dir string) (Tree, error) {
	sub, err := fs.Sub(fsys, dir)
	return Tree{fsys: sub, dir: dir}, err
}

// Name returns what to call the file at a slash-separated path in t.
func (t Tree) Name(file string) string {
	switch {
	case !t.onDisk:
		return path.Join(t.dir, file)
	case strings.Contains(t.dir, ".."):
		// Join would cancel "link/..", and so name some other file.
		return strings.TrimSuffix(strings.TrimRight(t.dir, "/")+"/"+file, "/.")
	}
	return filepath.Join(t.dir, filepath.FromSlash(file))
}

// An Entry is a file in a [Tree].
type Entry struct {
	Path   string // slash-separated, as the user sees it
	Hidden bool   // its name starts with a dot
	stored string // where to read it: in a ConfigMap, inside one version
}

// List returns the files in t and its sub-folders, ordered by name, following
// links. It passes over folders whose names start with a dot. Of a Kubernetes
// ConfigMap it lists one version, once.
func (t Tree) List() ([]Entry, verdict.Problems) {
	w := walker{tree: t}
	if t.fsys == nil {
		w.fail(".", errors.New("the file system is nil"))
	} else {
		w.visit(Entry{Path: ".", stored: "."}, nil)
	}
	return w.files, w.problems
}

// maxFolderDepth ends a loop of links that [os.SameFile] cannot see.
const maxFolderDepth = 32

type walker struct {
	tree     Tree
	files    []Entry
	problems verdict.Problems
}

func (w *walker) fail(file string, err error) {
	w.problems = append(w.problems, *Unreadable(w.tree.Name(file), err).Err)
}

func (w *walker) visit(e Entry, ancestors []fs.FileInfo) {
	info, err := fs.Stat(w.tree.fsys, e.stored)
	switch {
	case e.Hidden && (err != nil || !info.Mode().IsRegular()):
		// Such as .git, or the dangling link that is an editor's lock.
	case err != nil:
		w.fail(e.Path, err) // whatever its name, it may have been a folder of policies
	case !info.IsDir() && ancestors == nil:
		w.fail(e.Path, errors.New("it is not a folder"))
	case !info.IsDir():
		w.files = append(w.files, e)
	case len(ancestors) > maxFolderDepth:
		w.fail(e.Path, errors.New("folders are nested too deeply"))
	case slices.ContainsFunc(ancestors, func(a fs.FileInfo) bool { return os.SameFile(a, info) }):
		w.fail(e.Path, errors.New("it is a link to a folder that contains it"))
	default:
		children, err := w.children(e.stored)
		if err != nil {
			w.fail(e.Path, err)
		}
		for _, name := range slices.Sorted(maps.Keys(children)) {
			child := Entry{Path: path.Join(e.Path, name), Hidden: name[0] == '.', stored: children[name]}
			w.visit(child, append(ancestors, info))
		}
	}
}

// children maps the names in a folder to where they are stored.
//
// The kubelet keeps each version of a ConfigMap in a folder "..TIME", points
// the link "..data" at the current one, and links each name through that. The
// names' links are changed after the swap, so only the version itself is whole.
func (w *walker) children(dir string) (map[string]string, error) {
	entries, err := fs.ReadDir(w.tree.fsys, dir)
	if err != nil {
		return nil, err
	}
	children := map[string]string{}
	isConfigMap := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == "..data" })
	if isConfigMap {
		version := w.currentVersion(dir, entries)
		keys, err := fs.ReadDir(w.tree.fsys, version)
		if err != nil {
			return nil, err
		}
		for _, key := range keys {
			children[key.Name()] = path.Join(version, key.Name())
		}
	}
	for _, entry := range entries {
		stored := path.Join(dir, entry.Name())
		if isConfigMap && entry.Type()&fs.ModeSymlink != 0 && (children[entry.Name()] != "" || w.dangles(stored)) {
			continue
		}
		children[entry.Name()] = stored
	}
	return children, nil
}

// currentVersion returns the folder that "..data" points to. It compares
// identities because an [fs.FS] cannot read links.
func (w *walker) currentVersion(dir string, entries []fs.DirEntry) string {
	link := path.Join(dir, "..data")
	target, err := fs.Stat(w.tree.fsys, link)
	if err != nil {
		return link
	}
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), "..") {
			continue
		}
		if info, err := entry.Info(); err == nil && os.SameFile(info, target) {
			return path.Join(dir, entry.Name())
		}
	}
	return link
}

func (w *walker) dangles(link string) bool {
	_, err := fs.Stat(w.tree.fsys, link)
	return errors.Is(err, fs.ErrNotExist)
}

// pinned returns t with the links that lead to it resolved, so that swapping
// one of them cannot mix two versions of the folder in one read.
func (t Tree) pinned() Tree {
	if t.onDisk && t.dir != "" {
		if resolved, err := filepath.EvalSymlinks(t.dir); err == nil {
			t.fsys = os.DirFS(resolved)
		}
	}
	return t
}
