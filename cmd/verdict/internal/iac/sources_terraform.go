package iac

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/terraform"
)

// metaArguments say how Terraform applies a resource, and not what it is.
var metaArguments = []string{"count", "for_each", "depends_on", "lifecycle", "provisioner", "connection"}

func (s *Sources) addTerraform(reader *Reader) error {
	t := reader.tree(cmp.Or(reader.Root, s.dir))
	files := reader.candidates(s.dir, new(verdict.Problems)) // the search has reported them
	files = slices.DeleteFunc(files, func(file string) bool { return !terraform.IsSource(file) })
	var live, surveyed []*terraform.Contents
	for _, file := range files {
		// Both have to run before it is known which folders are modules.
		contents, fault := t.Read(file)
		survey, surveyFault := t.Survey(file)
		if fault := cmp.Or(fault, surveyFault); fault != nil {
			return fault.Problems()
		}
		live, surveyed = append(live, contents), append(surveyed, survey)
	}
	r := terraformSources{Sources: s, seen: map[*terraform.Resource]bool{}, deployed: map[string][]*declared{}}
	r.prints.Names = namesResource
	if len(reader.VarFiles) == 0 { // or else each environment has its own run
		r.switches = &terraform.Fingerprints{Names: namesResource, IgnoresVariables: true}
	}
	for pass, contents := range [][]*terraform.Contents{live, surveyed} {
		for i, file := range files {
			if dir := filepath.Dir(file); !t.Called(dir) || s.within(dir) == "." {
				r.addFile(file, contents[i], pass == 1)
			}
		}
	}
	for _, set := range r.later {
		set()
	}
	for i, contents := range slices.Concat(live, surveyed) {
		if fault := contents.Err(); fault != nil {
			fault.At = cmp.Or(fault.At, located.Whole(files[i%len(files)]))
			return fault.Problems()
		}
	}
	return nil
}

type terraformSources struct {
	*Sources
	prints   terraform.Fingerprints
	switches *terraform.Fingerprints      // it may be nil
	seen     map[*terraform.Resource]bool // an override file has it again
	deployed map[string][]*declared       // by address without keys
	later    []func()                     // values refer to resources, so they are set once all are there
}

// addFile adds the resources of a file. Of a survey it takes only what is switched off.
func (r *terraformSources) addFile(file string, contents *terraform.Contents, off bool) {
	folder := r.within(filepath.Dir(file)) + "#"
	if folder == ".#" {
		folder = ""
	}
	add := func(resource *terraform.Resource, skipped *located.Gap) {
		block := folder + withoutKeys(resource.Address)
		if r.seen[resource] {
			return
		}
		r.seen[resource] = true
		if off && r.deployed[block] != nil {
			r.addSwitches(r.deployed[block], resource)
			return
		}
		d := &declared{
			address: folder + resource.Address, folder: folder, resourceType: resource.Type, off: off,
			count: r.prints.OfCount(resource), name: r.prints.OfName(resource),
		}
		if skipped == nil {
			d.policies = ownerOf(file, resource).policies(terraformTypes)
			r.addProviders(folder, resource)
		} else {
			d.resourceType, d.unread = "", "the module "+skipped.Why
			if skipped.Unread {
				d.count = "" // its files may differ
			}
		}
		r.add(d)
		if !off {
			r.deployed[block] = append(r.deployed[block], d)
		}
		r.later = append(r.later, func() { r.setAttributes(d, resource, folder) })
	}
	for _, resource := range contents.Resources {
		add(resource, nil)
	}
	for _, call := range contents.Skipped {
		add(call.Resource, call.Why)
	}
}

// addSwitches tells the instances of a block what a survey makes of its arguments.
func (r *terraformSources) addSwitches(instances []*declared, surveyed *terraform.Resource) {
	if r.switches == nil {
		return
	}
	if d := r.byAddress[instances[0].folder+surveyed.Address]; d != nil {
		instances = []*declared{d}
	} else if instances[0].switches != nil {
		return
	}
	switches := map[string]string{}
	for _, name := range surveyed.Attributes() {
		switches[name] = r.switches.OfSwitches(surveyed, name)
	}
	for _, d := range instances {
		d.switches = switches
	}
}

// addProviders adds the settings that say in which account and region a resource is.
func (r *terraformSources) addProviders(folder string, resource *terraform.Resource) {
	for address, fingerprint := range r.prints.OfProviders(resource) {
		if DialectOf(resource.Type) != "" && r.byAddress[folder+address] == nil {
			why := "the provider's settings change, so its resources may go to another account or region"
			r.addUnread(folder+address, fingerprint, why).isSetting = true
		}
	}
}

func (r *terraformSources) setAttributes(d *declared, resource *terraform.Resource, folder string) {
	for _, name := range resource.Attributes() {
		if slices.Contains(metaArguments, name) {
			continue
		}
		v := resource.Attribute(name)
		if r.weight+v.Weight() <= maxSourcesWeight {
			v = r.withSymbols(v, folder)
		}
		r.set(d, name, v, func() string { return r.prints.Of(resource, name) })
	}
}

// withSymbols puts a symbol for each plain reference to a resource's ARN or ID.
func (r *terraformSources) withSymbols(v located.Value, folder string) located.Value {
	if address, ok := terraform.ReferenceIn(v); ok {
		dot := strings.LastIndex(address, ".")
		attribute := address[dot+1:]
		d := r.byAddress[folder+address[:max(dot, 0)]]
		if d != nil && d.name != "" && d.unread == "" && slices.Contains([]string{"arn", "id", "name"}, attribute) {
			return d.symbol(attribute)
		}
	}
	if v.Known() || v.Open() != nil {
		return v
	}
	return v.MapItems(func(item located.Value) located.Value { return r.withSymbols(item, folder) })
}
