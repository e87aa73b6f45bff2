package iac

import (
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/template"
)

// readTemplate returns an Absent for any other file. A search reports a file that cannot be read.
func readTemplate(file string, decode func([]byte) ([]byte, error)) located.Value {
	in, err := os.Open(file)
	if err != nil {
		return located.Value{}
	}
	defer in.Close()
	f, err := Load(file, in, decode)
	if err != nil || f.Format != TemplateFormat && (f.Format != YAMLFormat || !looksLikeTemplate(f.Text)) {
		return located.Value{}
	}
	root, fault := f.decode()
	switch {
	case fault != nil:
		return f.Contents()
	case isTemplate(root):
		return root
	}
	return located.Value{}
}

type templateSources struct {
	*Sources
	*template.Template
	prefix string                     // of its addresses
	named  map[string][]located.Value // what a name in a function may stand for
}

func (s *Sources) addTemplate(r *Reader, file string, root located.Value) error {
	if root.Kind == located.String {
		s.addUnread(s.within(file), root.Text, "the template cannot be parsed")
		return nil
	}
	t := templateSources{s, template.New(root, r.Vars, r.use), s.within(file) + "#", map[string][]located.Value{}}
	for _, section := range []string{"Parameters", "Mappings", "Conditions", "Locals"} {
		for _, member := range root.Get(section).Items {
			t.named[member.Name] = append(t.named[member.Name], member)
		}
	}
	resources := root.Get("Resources").Items
	for _, resource := range resources {
		t.named[resource.Name] = append(t.named[resource.Name], nameOf(resource))
	}
	for _, section := range []string{"Transform", "Workspace"} {
		if v := root.Get(section); !v.Missing() {
			s.addUnread(t.prefix+section, t.fingerprint(v), "what this section makes is not read")
		}
	}
	for _, globals := range root.Get("Globals").Items {
		resourceType := located.NewString(globals.At, "AWS::Serverless::Globals").Named("Type", globals.At)
		resource := located.NewObject(globals.At, resourceType, globals.Named("Properties", globals.At))
		resources = append(slices.Clip(resources), resource.Named("Globals."+globals.Name, globals.At))
	}
	var later []func()
	for _, resource := range resources {
		properties := resource.Get("Properties")
		if isMacro(resource) || template.IsFunction(properties) {
			s.addUnread(t.prefix+resource.Name, t.fingerprint(resource), "it is not expanded")
			continue
		}
		o := templateOwner(file, t.Template, resource)
		d := &declared{
			address: t.prefix + resource.Name, folder: t.prefix, resourceType: o.resourceType,
			policies: templatePolicies(&o), off: t.IsOff(resource), name: t.fingerprint(nameOf(resource)),
			count: t.fingerprint(resource.Get("Condition"), resource.Get("Count")),
		}
		s.add(d)
		later = append(later, func() {
			for _, v := range slices.Concat(properties.Items, resource.Get("Connectors").Items) {
				s.set(d, v.Name, t.Resolve(t.withSymbols(v)), func() string { return t.fingerprint(v) })
			}
		})
	}
	for _, set := range later {
		set()
	}
	if fault := t.Err(); fault != nil {
		return fault.Problems()
	}
	return nil
}

// nameOf returns what has a part in the name that the cloud gives a resource.
func nameOf(resource located.Value) located.Value {
	parts := slices.DeleteFunc(slices.Clone(resource.Get("Properties").Items), func(v located.Value) bool {
		return !namesResource(v.Name)
	})
	return located.NewList(resource.At, append(parts, resource.Get("Type"))...)
}

// withSymbols puts a symbol for each reference to a resource that stands in no other function.
func (t templateSources) withSymbols(v located.Value) located.Value {
	if !template.IsFunction(v) {
		return v.MapItems(t.withSymbols)
	}
	name, attribute := v.Get("Ref").Text, "id"
	if get := v.Get("Fn::GetAtt"); len(get.Items) == 2 {
		name, attribute = get.Items[0].Text, get.Items[1].Text
	} else if get.Kind == located.String {
		name, attribute, _ = strings.Cut(get.Text, ".")
	}
	d := t.byAddress[t.prefix+name]
	if d != nil && d.unread == "" && len(v.Items) == 1 && (attribute == "id" || attribute == "Arn") {
		return d.symbol(attribute)
	}
	return v
}

var nameInText = regexp.MustCompile(`[\pL\pN_-]+`)

// fingerprint covers values as they are written, and whatever a word in them may refer to.
func (t templateSources) fingerprint(values ...located.Value) string {
	var all strings.Builder
	seen := map[string]bool{}
	for ; len(values) > 0 && t.weight <= maxSourcesWeight; values = values[1:] {
		text := located.Encode(values[0]).Text
		t.weight += len(text)
		all.WriteString(text)
		for _, word := range nameInText.FindAllString(textOf(values[0]), -1) {
			if !seen[word] {
				seen[word] = true
				values = append(values, t.named[word]...)
			}
		}
	}
	return fingerprint(all.String())
}
