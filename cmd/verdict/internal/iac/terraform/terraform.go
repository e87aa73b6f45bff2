// Package terraform evaluates Terraform and OpenTofu sources as far as the files
// allow. It runs no provider and fetches nothing.
//
// HCL parses the files, and go-cty does the arithmetic and most functions. The
// walk over expressions is this package's own, because HCL's forgets where a value
// was written, makes a whole document unknown for one unknown part, and has no
// bound on its work.
package terraform

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// A Reader reads configurations, each folder once. Its zero value is ready.
type Reader struct {
	// Root is the tree that file() and module calls stay in. If it is empty, that is
	// the folder of the file that is read.
	Root string

	Vars     map[string]string // as from -var; other references, such as "aws_s3_bucket.b.arn", too
	VarFiles []string
	Getenv   func(string) (string, bool) // for TF_VAR_name; it may be nil
	Decode   func([]byte) ([]byte, error)

	sources map[string]*located.Source
	configs map[string]*config
	roots   map[rootKey]*module
	held    int             // the tokens of configs, and the steps of roots
	used    map[string]bool // of Vars
	called  map[string]bool // folders of modules
	filled  map[string]bool // files that templatefile() has read
}

type rootKey struct {
	dir       string
	surveying bool
}

// Contents is what a file declares, with the modules that it calls.
type Contents struct {
	Resources []*Resource
	Documents []Document
	Skipped   []Skipped

	run          *run
	declarations []*declaration
	modules      map[*declaration]*module // the first that has each declaration
}

// A Skipped is the call of a module that is not read.
type Skipped struct {
	*Resource
	Why *located.Gap
}

// A Document is a data source that builds a policy.
type Document struct {
	*Resource
	Value located.Value
}

// Err returns the limit that evaluation has met, if any. Attributes are evaluated
// on demand, so ask after reading them.
func (c *Contents) Err() *located.Fault { return c.run.stopped }

// Read evaluates a file as a part of the root module in its folder.
func (r *Reader) Read(file string) (*Contents, *located.Fault) { return r.read(file, false) }

func (r *Reader) read(file string, surveying bool) (*Contents, *located.Fault) {
	if r.sources == nil {
		r.sources, r.configs, r.roots = map[string]*located.Source{}, map[string]*config{}, map[rootKey]*module{}
		r.used, r.called, r.filled = map[string]bool{}, map[string]bool{}, map[string]bool{}
	}
	file = filepath.Clean(file)
	key := rootKey{filepath.Dir(file), surveying}
	if r.held > maxTokens && r.configs[key.dir] == nil {
		// A tree has any number of folders. One that is needed again is parsed again.
		clear(r.configs)
		clear(r.roots)
		r.held = 0
	}
	c := r.config(key.dir)
	if fault := cmp.Or(r.add(c, file), c.fatal); fault != nil {
		return nil, fault
	}
	if r.roots[key] == nil {
		root, fault := r.newRoot(c)
		if fault != nil {
			return nil, fault
		}
		root.surveying = surveying
		r.roots[key] = root
	}
	contents := &Contents{run: r.roots[key].run, modules: map[*declaration]*module{}}
	r.roots[key].collect(contents, file, located.Place{})
	return contents, nil
}

// Used reports whether something that was read has a use for one of Vars.
func (r *Reader) Used(name string) bool { return r.used[name] }

// Called reports whether something that was read calls the module in a folder.
func (r *Reader) Called(dir string) bool { return r.called[filepath.Clean(dir)] }

// Loaded reports whether a file has been read, as a source or by a function.
func (r *Reader) Loaded(file string) bool { return r.sources[filepath.Clean(file)] != nil }

// IsTemplate reports whether templatefile() has read a file.
func (r *Reader) IsTemplate(file string) bool { return r.filled[filepath.Clean(file)] }

// IsSource reports whether a file's name is that of a configuration.
func IsSource(name string) bool {
	ext := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".json"))
	return ext == ".tf" || ext == ".tofu"
}

// The limits on the evaluation of one root module.
const (
	maxSteps  = 1_000_000 // one for each expression, and for each 64 bytes that are copied
	maxWeight = 8 << 20   // of one value
	maxNested = 1000      // expressions and references that wait for one another
	maxTokens = 2_000_000 // in the files of all its modules, which stay in memory
	maxCalls  = 16        // modules that call one another
)

// A run is the evaluation of a root module and of those that it calls.
type run struct {
	*Reader
	dir           string // of the root module, which relative paths start from
	surveying     bool   // see [Reader.Survey]
	steps, nested int
	stopped       *located.Fault
	tokens        int // of the folders in parsed
	parsed        map[*config]bool

	// assumed is the last reason to doubt that an instance exists which was referred
	// to. Such a reference is right unless it fails, and so only try() must mind.
	assumed *located.Gap
}

// spend counts work, and returns the fault that ends the run once there is one.
func (r *run) spend(at located.Place, steps int) error {
	r.charge(at, steps)
	if r.stopped != nil {
		return r.stopped
	}
	return nil
}

// charge is spend for a caller that leaves it to the next one to stop.
func (r *run) charge(at located.Place, steps int) {
	if r.stopped != nil {
		return
	}
	steps = min(steps, maxSteps+1)
	r.steps += steps
	r.held += steps
	if r.steps > maxSteps {
		r.stop(at, located.CodeTooLarge,
			"the configuration takes too much work to evaluate: the limit is %d steps", maxSteps)
	}
}

// fits ends the run if a value of this weight is over the limit.
func (r *run) fits(at located.Place, weight int) error {
	if weight > maxWeight {
		r.stop(at, located.CodeTooLarge, "this value is too large: the limit is %d MiB", maxWeight>>20)
		return r.stopped
	}
	return nil
}

// stop ends the run. [Contents.Err] reports the first reason.
func (r *run) stop(at located.Place, code, format string, args ...any) {
	if r.stopped == nil {
		r.stopped = located.Faultf(at, code, format, args...)
	}
}

// mistake returns an error that Terraform would have too, and that try() catches.
func mistake(at located.Place, format string, args ...any) error {
	return located.Faultf(at, "", format, args...)
}

// unread returns an unknown value that the files may well hold.
func unread(at located.Place, what, why, remedy string) located.Value {
	return located.Unread(at, what, why, remedy).Value()
}

const usePlan = "give a plan or a state in place of the source"
