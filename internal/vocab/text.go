package vocab

import (
	"slices"
	"strconv"
	"strings"
)

// text returns a service as lines of fields that are parted by tabs:
//
//	service   NAME  COVERAGE
//	key       NAME  TYPE  one|many
//	resource  NAME  FORM...
//	action    NAME  LEVEL  RESOURCES  KEYS
//
// The last two are lists, parted by commas, of names or of the numbers of earlier
// lines of their kind, counted from 0.
func (s *Service) text() string {
	var out strings.Builder
	line := func(fields ...string) { out.WriteString(strings.TrimRight(strings.Join(fields, "\t"), "\t") + "\n") }
	line("service", s.Name, string(s.Coverage))
	var keys, types []string
	for _, k := range s.Keys {
		line("key", k.Name, k.Type, map[bool]string{false: "one", true: "many"}[k.Many])
		keys = append(keys, k.Name)
	}
	for _, t := range s.Resources {
		line(append([]string{"resource", t.Name}, t.Forms...)...)
		types = append(types, t.Name)
	}
	for _, a := range s.Actions {
		line("action", a.Name, a.Level, numbered(a.Resources, types), numbered(a.Keys, keys))
	}
	return out.String()
}

func numbered(names, among []string) string {
	items := slices.Clone(names)
	for i, name := range names {
		if number := slices.Index(among, name); number >= 0 {
			items[i] = strconv.Itoa(number)
		}
	}
	return strings.Join(items, ",")
}

// A numbering reads what [numbered] writes. Actions that have one list share it.
type numbering struct {
	names []string
	lists map[string][]string
}

func (n *numbering) read(text string) []string {
	list, ok := n.lists[text]
	if ok || text == "" {
		return list
	}
	list = strings.Split(text, ",")
	for i, item := range list {
		if number, err := strconv.Atoi(item); err == nil && number >= 0 && number < len(n.names) {
			list[i] = n.names[number]
		}
	}
	n.lists[text] = list
	return list
}

func readService(text string) *Service {
	s := &Service{Actions: make([]Action, 0, strings.Count(text, "\naction\t"))}
	keys, types := numbering{lists: map[string][]string{}}, numbering{lists: map[string][]string{}}
	for line := range strings.Lines(text) {
		line = strings.TrimSuffix(line, "\n")
		next := func() (field string) {
			field, line, _ = strings.Cut(line, "\t")
			return field
		}
		switch kind, name := next(), next(); kind {
		case "service":
			s.Name, s.Coverage = name, Coverage(next())
		case "key":
			s.Keys, keys.names = append(s.Keys, Key{name, next(), next() == "many"}), append(keys.names, name)
		case "resource":
			s.Resources = append(s.Resources, ResourceType{name, strings.Split(line, "\t")})
			types.names = append(types.names, name)
		case "action":
			s.Actions = append(s.Actions, Action{name, next(), types.read(next()), keys.read(next())})
		}
	}
	return s
}
