package iac

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/terraform"
	"github.com/verdict/verdict/internal/source"
)

// Sources is what a tree of Terraform sources and templates declares. The zero value is an empty tree.
type Sources struct {
	dir       string
	resources []*declared
	byAddress map[string]*declared
	weight    int
}

// A declared is a resource as it is written, or another part of a tree that is compared as one.
type declared struct {
	address, resourceType string
	folder                string // how the address starts: "", "DIR#" or "FILE#"
	off                   bool   // a switch keeps it from being deployed
	count                 string // the fingerprint of what else decides whether it is
	name                  string // the fingerprint of the name that the cloud gives it
	isSetting             bool   // it applies to other resources, so it counts only if both trees have it
	unread                string // why nothing can be said of a change to it

	attributes   []string
	values       map[string]located.Value
	fingerprints map[string]string // of the values; "" equals nothing
	switches     map[string]string // of how they are written, for those with a part that may be switched off
	policies     []*Policy
}

// HasSources reports whether a folder has a Terraform source or a template at any depth.
func HasSources(dir string) bool {
	return slices.ContainsFunc(new(Reader).candidates(dir, new(verdict.Problems)), func(file string) bool {
		return terraform.IsSource(file) || readTemplate(file, nil).Kind != located.Absent
	})
}

// ReadSources reads a tree as [Reader.Search] does, but whole or not at all. A file of
// variables is taken from the tree if that has it. The error is [verdict.Problems].
func (r *Reader) ReadSources(dir string, progress func(done, total int)) (*Sources, error) {
	own := *r
	own.trees, own.VarFiles = nil, slices.Clone(r.VarFiles)
	for i, file := range own.VarFiles {
		if _, err := os.Stat(filepath.Join(dir, file)); err == nil && filepath.IsLocal(file) {
			own.VarFiles[i] = filepath.Join(dir, file)
		}
	}
	found, err := own.Search(dir, progress)
	if err != nil {
		return nil, err
	}
	s := &Sources{dir: dir, byAddress: map[string]*declared{}}
	err = cmp.Or(s.addTerraform(&own), s.addOthers(&own, found), s.addSettings(&own))
	if s.weight > maxSourcesWeight {
		return nil, fileError(dir, located.CodeTooLarge,
			"the resources are too large in all: the limit is %d MiB", maxSourcesWeight>>20)
	}
	if err == nil && len(found) == 0 {
		return nil, fileError(dir, source.CodeNoPolicy, "the folder holds no Terraform source, template or policy")
	}
	unused := own.UnusedVars()
	for name := range r.Vars {
		if !slices.Contains(unused, name) {
			r.use(name)
		}
	}
	return s, err
}

const maxSourcesWeight = 512 << 20

// within returns the path of a file in the tree, with slashes.
func (s *Sources) within(file string) string {
	path, _ := filepath.Rel(s.dir, file) // it was found there
	return filepath.ToSlash(path)
}

func (s *Sources) add(d *declared) {
	// Terraform would refuse an address that is declared twice, but each must be compared.
	for n, address := 2, d.address; s.byAddress[d.address] != nil; n++ {
		d.address = fmt.Sprintf("%s (%d)", address, n)
	}
	s.resources = append(s.resources, d)
	s.byAddress[d.address] = d
}

// set gives d an attribute. unknown returns the fingerprint of a value that has gaps.
func (s *Sources) set(d *declared, name string, v located.Value, unknown func() string) {
	s.weight += v.Weight()
	if s.weight > maxSourcesWeight {
		return
	}
	if d.values == nil {
		d.values, d.fingerprints = map[string]located.Value{}, map[string]string{}
	}
	d.attributes, d.values[name] = append(d.attributes, name), v
	if v.Known() {
		d.fingerprints[name] = fingerprint(located.Encode(v).Text)
	} else {
		d.fingerprints[name] = unknown()
	}
}

func fingerprint(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

// addUnread adds a part of which only the text can be compared.
func (s *Sources) addUnread(address, text, why string) *declared {
	d := &declared{address: address, count: "1", unread: why}
	s.set(d, "text", located.NewString(located.Place{}, text), nil)
	s.add(d)
	return d
}

// namesResource reports whether an argument may have a part in a resource's name or ARN.
func namesResource(argument string) bool {
	return namingEnd.MatchString(argument) && !slices.Contains(codeLocations, argument)
}

var namingEnd = regexp.MustCompile(`(?i)(name|prefix|bucket|path|identifier|url|provider|region|key)$`)

// codeLocations say where a function's code is, and change with each release of it.
var codeLocations = []string{"filename", "s3_bucket", "s3_key", "oss_bucket", "oss_key", "cos_object_name"}

// symbol stands for an attribute of d that only the deployment knows, such as its ARN.
func (d *declared) symbol(attribute string) located.Value {
	return located.NewString(located.Place{}, fmt.Sprintf("${%s.%s %s %.8s}", d.address, attribute, d.resourceType, d.name))
}

// addOthers adds the templates, and the policies that are files of their own. A plan,
// a state or an export is no source.
func (s *Sources) addOthers(r *Reader, found []*Found) error {
	for _, f := range found {
		if terraform.IsSource(f.File) || isVariables(f.File) {
			continue
		}
		root := readTemplate(f.File, r.Decode)
		switch {
		case root.Kind != located.Absent:
			if err := s.addTemplate(r, f.File, root); err != nil {
				return err
			}
		case f.stray.Source != nil:
			s.addUnread(s.within(f.File), f.stray.Source.Text, "this file has a statement, and no format that is read")
		case len(f.Policies) == 1 && f.Policies[0].Address == "":
			d := &declared{address: s.within(f.File), folder: s.within(f.File), count: "1", policies: f.Policies}
			f.Policies[0].Key = "document"
			s.set(d, "document", f.Policies[0].document, func() string { return "" })
			s.add(d)
		}
	}
	return nil
}

// addSettings adds the files that may change what is deployed, and have not been read.
func (s *Sources) addSettings(r *Reader) error {
	return fs.WalkDir(os.DirFS(s.dir), ".", func(path string, entry fs.DirEntry, err error) error {
		file, why := filepath.Join(s.dir, path), ""
		switch {
		case err != nil:
			return source.Unreadable(file, err).Problems()
		case entry.IsDir() && path != "." && isPassedOver(entry.Name()):
			return fs.SkipDir
		case entry.IsDir():
		case source.IsAttachments(path), strings.TrimSuffix(entry.Name(), ".json") == "terragrunt.hcl":
			why = "this file is not read"
		case isVariables(file) && !r.readsVariables(file):
			why = "these variables are not read; give --var-file " + path
		}
		if why == "" {
			return nil
		}
		if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() || info.Size() > MaxSourceSize {
			return fileError(file, source.CodeUnreadable, "want a regular file of at most %d MiB", MaxSourceSize>>20)
		}
		text, err := os.ReadFile(file)
		if err != nil {
			return source.Unreadable(file, err).Problems()
		}
		s.addUnread(path, string(text), why)
		return nil
	})
}

func isPassedOver(name string) bool {
	return strings.HasPrefix(name, ".") || name == "node_modules"
}
