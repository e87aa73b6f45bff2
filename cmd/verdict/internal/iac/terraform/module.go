package terraform

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// A module is one instance of a configuration.
type module struct {
	*run
	config *config
	prefix string    // of its addresses: "" or "module.app[0]."
	path   string    // what path.module says
	call   *Resource // the block that calls it; nil for the root
	level  int

	given     map[string]located.Value // to the root, by its .tfvars files
	values    map[*declaration]located.Value
	instances map[*declaration]*expansion
	pending   map[*declaration]bool
}

func (r *run) newModule(c *config) *module {
	return &module{
		run: r, config: c, path: ".", values: map[*declaration]located.Value{},
		instances: map[*declaration]*expansion{}, pending: map[*declaration]bool{},
	}
}

// collect adds what a file declares to contents, or what every file does if file is "".
func (m *module) collect(contents *Contents, file string, entry located.Place) {
	declarations := m.config.order
	if file != "" {
		declarations = m.config.byFile[file]
	}
	for _, d := range declarations {
		if contents.modules[d] == nil {
			contents.declarations, contents.modules[d] = append(contents.declarations, d), m
		}
		_, isDocument := documentTypes[d.resourceType]
		if d.kind != "resource" && d.kind != "module" && (d.kind != "data" || !isDocument) {
			continue
		}
		for _, r := range m.expand(d).instances {
			r.Entry = entry
			switch d.kind {
			case "resource":
				contents.Resources = append(contents.Resources, r)
			case "data":
				contents.Documents = append(contents.Documents, Document{r, r.document()})
			default:
				if child, gap := r.callee(); gap != nil {
					contents.Skipped = append(contents.Skipped, Skipped{r, gap})
				} else {
					child.collect(contents, "", cmp.Or(entry, d.at))
				}
			}
		}
	}
}

// lookup returns the value of a name such as "local.x", for a reference at a place.
func (m *module) lookup(name string, at located.Place) located.Value {
	found := m.config.byName[name]
	if len(found) > 1 && at.Source != nil && m.spend(at, len(found)/16) == nil {
		// Terraform would refuse the folder, so each file stands for itself.
		found = slices.DeleteFunc(slices.Clone(found), func(d *declaration) bool { return d.files[0] != at.Source.Name })
	}
	if len(found) != 1 {
		return m.undeclared(name, at)
	}
	d := found[0]
	if v, ok := m.values[d]; ok {
		return v
	}
	if m.pending[d] {
		return unread(at, m.prefix+name, "refers to itself", "")
	}
	m.pending[d] = true
	defer delete(m.pending, d)
	switch d.kind {
	case "variable":
		m.values[d] = m.variable(d)
		if m.surveying {
			m.values[d] = m.surveyed(d, m.values[d])
		}
	case "local", "output":
		m.values[d] = (&scope{module: m}).attribute(d.body, "value").Bare()
	default:
		m.values[d] = m.expand(d).value
	}
	return m.values[d]
}

func (m *module) undeclared(name string, at located.Place) located.Value {
	if len(m.config.byName[name]) > 0 {
		return unread(at, m.prefix+name, "is declared more than once", "")
	}
	why := "is not declared in this folder"
	if file := m.config.broken; file != "" {
		why += ", unless in " + file + ", which cannot be parsed"
	}
	if variable, ok := strings.CutPrefix(name, "var."); ok && m.call == nil {
		return m.rootVariable(variable, why)
	}
	return m.external(m.prefix+name, why)
}

// external returns a value that the files do not hold, unless the user has
// supplied it or a part of it.
func (r *run) external(address, why string) located.Value {
	if text, ok := r.Vars[address]; ok {
		r.used[address] = true
		if trimmed := strings.TrimSpace(text); strings.HasPrefix(trimmed, "[") {
			return r.flagValue(address, text)
		}
		return located.NewString(located.Place{}, text)
	}
	return (&located.Gap{
		What: address, Why: why, Remedy: "give it with --var " + shellWord(address+"=VALUE") + ", or " + usePlan,
		Member: func(key located.Value) located.Value { return r.external(address+stepTo(key), why) },
	}).Value()
}

const afterApply = "is known only to the deployment"

func shellWord(text string) string {
	if strings.ContainsAny(text, "[\" ") {
		return "'" + text + "'"
	}
	return text
}

// callee returns the module that a block calls, or the reason why it is not read.
func (r *Resource) callee() (*module, *located.Gap) {
	if r.child == nil && r.skipped == nil {
		r.child, r.skipped = r.scope.open(r)
	}
	return r.child, r.skipped
}

// include counts a folder toward the run's limit, once.
func (r *run) include(c *config, at located.Place) {
	if !r.parsed[c] {
		r.parsed[c] = true
		r.tokens += c.tokens
	}
	if r.tokens > maxTokens {
		r.stop(at, located.CodeTooLarge, tooManyTokens)
	}
}

func (m *module) open(call *Resource) (*module, *located.Gap) {
	from := call.Attribute("source")
	skip := func(why, remedy string, isLocal bool) (*module, *located.Gap) {
		return nil, &located.Gap{At: call.At, What: call.Address, Why: why, Remedy: remedy, Unread: isLocal}
	}
	relative, known := from.Literal()
	if !known || !strings.HasPrefix(relative, "./") && !strings.HasPrefix(relative, "../") {
		return skip("is not read, since its source is not a local path", "a plan has its policies", false)
	}
	if m.level == maxCalls {
		m.stop(call.At, located.CodeTooDeep, "modules call one another more than %d deep", maxCalls)
		return skip("is nested too deeply", "", true)
	}
	dir := filepath.Join(m.config.dir, filepath.FromSlash(relative))
	if err := cmp.Or(m.spend(call.At, fileCost), m.checkFolder(dir)); err != nil {
		return skip("is not read: "+err.Error(), "", true)
	}
	c := m.run.config(dir)
	m.include(c, call.At)
	if c.broken != "" || c.fatal != nil {
		return skip("is not read: "+cmp.Or(c.broken, dir)+" cannot be parsed", "", true)
	}
	m.called[dir] = true
	m.charge(call.At, len(c.order))
	child := m.newModule(c)
	child.prefix, child.path, child.call, child.level = call.Address+".", path.Join(m.path, relative), call, m.level+1
	return child, nil
}
