package catalog

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/words"
)

// New returns the clouds' catalogue with your own services added. One that has the
// name of a cloud's service replaces it. New keeps nothing that the caller could
// change, and its error lists what is wrong with the services.
func New(own ...Service) (*Catalog, error) {
	var errs []error
	var b builder
	for i, s := range own {
		b.add(s, func(pointer, message string) {
			errs = append(errs, fmt.Errorf("service %d, %s: %s", i+1, pointer[1:], message))
		})
	}
	if errs != nil {
		return nil, errors.Join(errs...)
	}
	return b.catalog(), nil
}

// A builder checks and gathers a user's services.
type builder struct {
	services []*vocab.Service
	names    names
}

// A failFunc notes a fault at a JSON pointer, which starts at the service.
type failFunc func(pointer, message string)

func (b *builder) catalog() *Catalog { return &Catalog{vocab.To(vocab.New(b.services))} }

const maxNameLength = 256

var (
	serviceName = regexp.MustCompile(`^[A-Za-z0-9_.-]+$`)
	actionName  = regexp.MustCompile(`^[A-Za-z0-9_.:/-]+$`)

	levels   = []Level{LevelList, LevelRead, LevelWrite, LevelTagging, LevelPermissions}
	keyTypes = []KeyType{TypeText, TypeARN, TypeNumber, TypeDate, TypeBoolean, TypeAddress}
)

func (b *builder) add(s Service, fail failFunc) {
	check := func(text, fault, pointer string, indexes ...any) {
		if fault != "" {
			fail(fmt.Sprintf(pointer, indexes...), words.Quote(text)+" "+fault)
		}
	}
	out := &vocab.Service{Name: s.Name, Coverage: vocab.Complete}
	if s.Partial {
		out.Coverage = vocab.Most
	}
	b.services = append(b.services, out)
	check(s.Name, b.names.add(s.Name), "/name")
	if s.Name != "" && !serviceName.MatchString(s.Name) {
		check(s.Name, `is not the name of a service; want ASCII letters, digits, "_", "." and "-"`, "/name")
	}

	var types, keys, actions names
	for i, t := range s.Resources {
		check(t.Name, types.add(t.Name), "/resources/%d/name", i)
		if t.Name == vocab.NoResource || len(t.Forms) == 0 {
			check(t.Name, `is not a type of resource; want a name other than "*", and at least one form`, "/resources/%d/name", i)
		}
		for j, form := range t.Forms {
			check(form, formFault(form), "/resources/%d/forms/%d", i, j)
		}
		out.Resources = append(out.Resources, vocab.ResourceType{Name: t.Name, Forms: slices.Clone(t.Forms)})
	}
	for i, k := range s.Keys {
		fault := formFault(k.Name)
		if fault == "" {
			fault = keys.add(k.Name)
		}
		check(k.Name, fault, "/keys/%d/name", i)
		check(string(k.Type), choiceFault(k.Type, keyTypes), "/keys/%d/type", i)
		out.Keys = append(out.Keys, vocab.Key{Name: k.Name, Type: string(k.Type), Many: k.Many})
	}
	for i, a := range s.Actions {
		check(a.Name, actions.add(a.Name), "/actions/%d/name", i)
		if rest, ok := strings.CutPrefix(a.Name, s.Name+":"); a.Name != "" && (!ok || !actionName.MatchString(rest)) {
			check(a.Name, fmt.Sprintf("is not an action of this service; want %s and a name in ASCII, without wildcards", words.Quote(s.Name+":")),
				"/actions/%d/name", i)
		}
		check(string(a.Level), choiceFault(a.Level, levels), "/actions/%d/level", i)
		for j, name := range a.Resources {
			if name != vocab.NoResource || len(a.Resources) > 1 {
				check(name, types.lacks(name, "resources"), "/actions/%d/resources/%d", i, j)
			}
		}
		for j, name := range a.Keys {
			check(name, keys.lacks(name, "keys"), "/actions/%d/keys/%d", i, j)
		}
		out.Actions = append(out.Actions, vocab.Action{Name: a.Name, Level: string(a.Level), Resources: slices.Clone(a.Resources), Keys: slices.Clone(a.Keys)})
	}
}

// names holds the names in one list, under their lower case. Its methods return a
// fault, or "".
type names map[string]string

func (n *names) add(name string) string {
	if fault := lengthFault(name); fault != "" {
		return fault
	}
	if _, ok := (*n)[value.Lower(name)]; ok {
		return "is listed twice, perhaps in another letter case"
	}
	if *n == nil {
		*n = names{}
	}
	(*n)[value.Lower(name)] = name
	return ""
}

func (n *names) lacks(name, list string) string {
	if listed, ok := (*n)[value.Lower(name)]; ok && listed == name {
		return ""
	}
	return "is not among the " + list + " of this service"
}

func lengthFault(text string) string {
	if text == "" || len(text) > maxNameLength || !utf8.ValidString(text) {
		return fmt.Sprintf("is not a name; want 1 to %d bytes of UTF-8", maxNameLength)
	}
	return ""
}

func formFault(form string) string {
	if _, err := vocab.ParseForm(form); err != nil {
		return err.Error()
	}
	return lengthFault(form)
}

func choiceFault[T ~string](choice T, choices []T) string {
	if choice == "" || slices.Contains(choices, choice) {
		return ""
	}
	known := make([]string, len(choices))
	for i, c := range choices {
		known[i] = string(c)
	}
	return "is unknown; " + words.Advise(string(choice), known)
}
