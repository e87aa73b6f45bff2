package iac

import (
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// readState reads a state file, or what "terraform show -json" prints for one, as a
// plan that changes nothing.
func readState(f *File) (*Plan, error) {
	r := planReader{file: f}
	c := f.open(&r.walk)
	root := r.object(c)
	if root["format_version"].Kind() == located.Absent && root["version"].Raw() != "4" && r.fault == nil {
		r.fail(c.At(), "unknown-version", "the state is not of version 4; give the output of 'terraform show -json'")
	}
	if root["encrypted_data"].Kind() != located.Absent {
		r.fault = nil
		r.fail(c.At(), "unreadable", "the state is encrypted; give the output of 'tofu show -json'")
	}
	r.readModule(r.object(root["values"])["root_module"], 0)
	for _, resource := range r.list(root["resources"]) {
		r.readStored(resource)
	}
	return &Plan{Changes: r.unchanged}, r.err()
}

// readModule reads the form that "terraform show -json" gives to values.
func (r *planReader) readModule(module located.Cursor, depth int) {
	members := r.object(module)
	if members == nil || r.tooDeep(module, depth) {
		return
	}
	prefix := members["address"].Text()
	for _, c := range r.list(members["resources"]) {
		resource := r.object(c)
		if resource["mode"].Text() == "data" {
			continue
		}
		address := r.need(c, resource, "address")
		// Terraform 0.12 left the module and the key out of the address.
		if !strings.HasPrefix(address, prefix) {
			address = joinAddress(prefix, address)
		}
		if !strings.HasSuffix(address, "]") {
			address += keyOf(resource["index"])
		}
		r.keep(address, r.need(c, resource, "type"), resource["values"], resource["deposed_key"])
	}
	for _, child := range r.list(members["child_modules"]) {
		r.readModule(child, depth+1)
	}
}

// readStored reads a resource of a state file.
func (r *planReader) readStored(c located.Cursor) {
	resource := r.object(c)
	if resource["mode"].Text() == "data" {
		return
	}
	resourceType := r.need(c, resource, "type")
	address := joinAddress(resource["module"].Text(), resourceType+"."+r.need(c, resource, "name"))
	for _, item := range r.list(resource["instances"]) {
		instance := r.object(item)
		values := instance["attributes"]
		if values.Kind() == located.Absent {
			values = instance["attributes_flat"]
		}
		r.keep(address+keyOf(instance["index_key"]), resourceType, values, instance["deposed"])
	}
}

func keyOf(key located.Cursor) string {
	if kind := key.Kind(); kind != located.String && kind != located.Number {
		return ""
	}
	return "[" + key.Raw() + "]"
}

func (r *planReader) keep(address, resourceType string, values, deposed located.Cursor) {
	change := &Change{Address: address, Type: resourceType, Actions: []string{"no-op"}, Deposed: deposed.Text() != ""}
	change.After = r.instance(change, values, located.Cursor{})
	change.Before = change.After
	r.unchanged = append(r.unchanged, change)
}
