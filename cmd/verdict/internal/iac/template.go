package iac

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/template"
)

// tree reads all of a YAML or JSON file.
func (f *File) tree() (located.Value, error) {
	var w walk
	var root located.Value
	if f.Format == YAMLFormat {
		root, w.fault = located.DecodeYAML(f.Contents(), located.TemplateYAML)
	} else {
		root = w.value(f.open(&w))
	}
	return root, w.err()
}

func isTemplate(root located.Value) bool {
	return !hasStatements(root) && (root.Get("Resources").Kind == located.Object ||
		root.Get("AWSTemplateFormatVersion").Kind != located.Absent || root.Get("ROSTemplateFormatVersion").Kind != located.Absent)
}

// readTree reads a template, or a policy by itself in YAML.
func (r *Reader) readTree(file string, root located.Value) (*Found, error) {
	t := template.New(root, r.Vars, r.use)
	if !isTemplate(root) {
		document := withTextVersion(t.Resolve(root))
		if fault := t.Err(); fault != nil {
			return nil, refusal(fault)
		}
		return alone(file, document)
	}
	found := &Found{File: file}
	if workspace := root.Get("Workspace"); workspace.Kind != located.Absent {
		found.skip(&located.Gap{At: workspace.NameAt, What: "the Terraform inside this template", Why: "is not read", Remedy: "check its sources", Unread: true})
	}
	for _, resource := range root.Get("Resources").Items {
		if strings.HasPrefix(resource.Name, "Fn::") {
			found.skip(&located.Gap{At: resource.NameAt, What: resource.Name, Why: "is not expanded", Remedy: "check the processed template", Unread: true})
			continue
		}
		found.Policies = append(found.Policies, templatePolicies(file, t, resource)...)
	}
	if fault := t.Err(); fault != nil {
		return nil, refusal(fault)
	}
	return found, nil
}

func templatePolicies(file string, t *template.Template, resource located.Value) []*Policy {
	properties := resource.Get("Properties")
	o := owner{file: file, address: resource.Name, resourceType: resource.Get("Type").Text}
	resolve := t.Resolve // only the properties that may be policies
	if template.IsFunction(properties) {
		properties, resolve = t.Resolve(properties), located.Value.Bare
	}
	written := map[string]located.Value{}
	for _, property := range properties.Items {
		o.names, written[property.Name] = append(o.names, property.Name), property
	}
	o.get = func(name string) located.Value {
		if properties.Kind == located.Unknown {
			return properties
		}
		return resolve(written[name]).Named(name, written[name].NameAt)
	}
	policies := o.policies(templateTypes)
	for _, p := range policies {
		p.document = withTextVersion(p.document)
		if p.Use == Identity && strings.HasPrefix(o.resourceType, "AWS::Serverless::") {
			p.document = withSAMVersion(p.document)
		}
	}
	return policies
}

// withTextVersion reads "Version: 1" as the string that is meant, as ROS does.
func withTextVersion(document located.Value) located.Value {
	i := slices.IndexFunc(document.Items, func(m located.Value) bool { return strings.EqualFold(m.Name, "version") })
	if i < 0 || document.Items[i].Kind != located.Number {
		return document
	}
	members := slices.Clone(document.Items)
	members[i].Kind = located.String
	return located.NewObject(document.At, members...)
}

// withSAMVersion adds the version that SAM gives to a document without one.
func withSAMVersion(document located.Value) located.Value {
	if document.Kind != located.Object || hasMember(document, "version") {
		return document
	}
	version := located.NewString(document.At, "2012-10-17").Named("Version", document.At)
	return located.NewObject(document.At, append(slices.Clip(document.Items), version)...)
}

// standalone returns a policy that belongs to no resource.
func standalone(file, address string, document located.Value) *Policy {
	return &Policy{Address: address, file: file, entry: document.At, at: document.At, document: document.Bare()}
}
