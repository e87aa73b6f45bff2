package iac

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/template"
)

// decode reads all of a YAML or JSON file.
func (f *File) decode() (located.Value, *located.Fault) {
	if f.Format == YAMLFormat {
		return located.DecodeYAML(f.Contents(), located.TemplateYAML)
	}
	var w walk
	root := w.value(f.open(&w))
	return root, w.fault
}

// root is [File.decode], but a template with a harmless fault is an empty one.
func (f *File) root() (located.Value, error) {
	root, fault := f.decode()
	switch {
	case fault == nil:
		return root, nil
	case (f.Format == TemplateFormat || looksLikeTemplate(f.Text)) && isHarmless(fault):
		return located.NewObject(f.At(0), located.NewObject(f.At(0)).Named("Resources", f.At(0))), nil
	}
	return root, fault.Problems()
}

func isTemplate(root located.Value) bool {
	return !hasStatements(root) && template.Is(root)
}

// readTree reads a template, or a policy by itself in YAML.
func (r *Reader) readTree(file string, root located.Value) (*Found, error) {
	t := template.New(root, r.Vars, r.use)
	if !isTemplate(root) {
		document := withTextVersion(t.Resolve(root))
		if fault := t.Err(); fault != nil {
			return nil, fault.Problems()
		}
		return alone(file, document)
	}
	found := &Found{File: file}
	if workspace := root.Get("Workspace"); mentionsPolicy(textOf(workspace), terraformTypes) {
		found.skip(located.Unread(workspace.NameAt, "the Terraform inside this template", "is not read", "check its sources"))
	}
	for _, resource := range root.Get("Resources").Items {
		if isMacro(resource) {
			found.skip(located.Unread(resource.NameAt, resource.Name, "is not expanded", "check the processed template"))
			continue
		}
		o := templateOwner(file, t, resource)
		for _, p := range templatePolicies(&o) {
			p.off = t.IsOff(resource)
			found.Policies = append(found.Policies, p)
		}
	}
	if fault := t.Err(); fault != nil {
		return nil, fault.Problems()
	}
	found.review = func() *review { return reviewTemplate(found, root, t) }
	return found, nil
}

func isMacro(resource located.Value) bool { return strings.HasPrefix(resource.Name, "Fn::") }

// textOf joins the strings in v.
func textOf(v located.Value) string {
	texts := []string{v.Text}
	for _, item := range v.Items {
		texts = append(texts, textOf(item))
	}
	return strings.Join(texts, "\n")
}

func reviewTemplate(found *Found, root located.Value, t *template.Template) *review {
	r, survey := &review{read: found.Policies}, t.Survey()
	// Macros and the workspace have their own warnings.
	for _, section := range root.Items {
		if section.Name != "Resources" && section.Name != "Workspace" {
			r.search(section.Name, section)
		}
	}
	for _, resource := range root.Get("Resources").Items {
		if !isMacro(resource) {
			o := templateOwner(found.File, t, resource)
			r.attachments = append(r.attachments, o.attachments()...)
			r.search(resource.Name, resource)
			r.survey(templateOwner(found.File, survey, resource), templatePolicies)
		}
	}
	r.stop(found.File, cmp.Or(t.Err(), checkWeight(r.surveyed), survey.Err()))
	settle(r)
	return r
}

// templateType spells ROS's serverless types as its others are.
func templateType(name string) string { return strings.Replace(name, "Aliyun::", "ALIYUN::", 1) }

func templateOwner(file string, t *template.Template, resource located.Value) owner {
	resourceType := templateType(resource.Get("Type").Text)
	o := owner{file: file, address: resource.Name, resourceType: resourceType}
	properties := resource.Get("Properties")
	resolve := t.Resolve // only the properties that may be policies
	if template.IsFunction(properties) {
		properties, resolve = t.Resolve(properties), located.Value.Bare
	}
	written := map[string]located.Value{}
	for _, property := range properties.Items {
		o.names = append(o.names, property.Name)
		written[property.Name] = property
	}
	property := func(name string) located.Value { return resolve(written[name]).Named(name, written[name].NameAt) }
	o.get = func(name string) located.Value {
		switch {
		case properties.Kind == located.Unknown:
			return properties
		case strings.HasPrefix(resourceType, "ALIYUN::") && !property(name+unchecked).Missing():
			return property(name + unchecked)
		case isServerless(resourceType) && isOfOwnRole(name) && isSurelySet(written["Role"], resolve):
			return located.Value{}
		}
		return asDeployed(resourceType, property(name))
	}
	return o
}

// unchecked ends the name of a property that ROS takes in place of the one without it.
const unchecked = "Unchecked"

func isServerless(resourceType string) bool { return strings.Contains(resourceType, "::Serverless::") }

// isOfOwnRole reports whether a serverless resource ignores a property if it is given a role.
func isOfOwnRole(property string) bool {
	return property == "Policies" || property == "AssumeRolePolicyDocument"
}

func isSurelySet(v located.Value, resolve func(located.Value) located.Value) bool {
	return v.Get("Fn::If").Missing() && !resolve(v).Missing()
}

// asDeployed returns a property as the cloud takes it, where that is not as it is written.
func asDeployed(resourceType string, v located.Value) located.Value {
	switch {
	case strings.HasPrefix(resourceType, "ALIYUN::RAM::") && v.Name == "Policies":
		return v.MapItems(withUnchecked)
	case resourceType == "AWS::Serverless::Api" && v.Name == "Auth":
		return partOfPolicy(withAPINames(v.Get("ResourcePolicy").Get("CustomStatements")), "the API's policy")
	case resourceType == "AWS::Events::EventBusPolicy" && v.Name == "Statement":
		return partOfPolicy(v, "the bus's policy")
	}
	return v
}

func withUnchecked(policy located.Value) located.Value {
	document := policy.Get("PolicyDocument" + unchecked)
	if policy.Kind != located.Object || document.Missing() {
		return policy
	}
	return located.NewObject(policy.At, document.Named("PolicyDocument", document.NameAt), policy.Get("PolicyName"))
}

// withAPINames makes each resource unknown that API Gateway completes with the API's ARN.
func withAPINames(v located.Value) located.Value {
	if strings.HasPrefix(v.Text, "execute-api:/") {
		gap := located.Gap{At: v.At, What: "the API's ARN", Why: "is known only to the deployment"}
		return gap.Value()
	}
	return v.MapItems(withAPINames)
}

// partOfPolicy makes a document of statements to which the deployment may add others.
func partOfPolicy(v located.Value, policy string) located.Value {
	statements := slices.Clip(v.Items)
	switch v.Kind {
	case located.Absent, located.Null, located.Unknown:
		return v
	case located.String:
		return located.Value{}
	case located.Object:
		statements = []located.Value{v.Bare()}
	}
	rest := &located.Gap{At: v.NameAt, What: "the rest of " + policy, Why: "is known only to the deployment"}
	list := located.NewList(v.At, append(statements, rest.Many())...)
	return withSAMVersion(located.NewObject(v.At, list.Named("Statement", v.At))).Named(v.Name, v.NameAt)
}

func templatePolicies(o *owner) []*Policy {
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
