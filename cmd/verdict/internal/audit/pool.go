package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A pool finds the entities that a resource element may be about, so that a caller who may
// only touch a few of them is not asked about all. It may find too many, never too few.
type pool struct {
	all    []*entity            // by rank
	byTail map[string][]*entity // by the end of each name, after its last slash
	byRun  map[string][]*entity // by some text that a name has in it
}

func newPool(entities []*entity) *pool {
	p := &pool{all: slices.Clone(entities), byTail: map[string][]*entity{}, byRun: map[string][]*entity{}}
	slices.SortStableFunc(p.all, func(a, b *entity) int { return cmp.Compare(a.rank, b.rank) })
	for _, e := range p.all {
		for _, name := range e.resources {
			tail := value.Lower(tailOf(name))
			if !slices.Contains(p.byTail[tail], e) {
				p.byTail[tail] = append(p.byTail[tail], e)
			}
		}
	}
	return p
}

func tailOf(name string) string { return name[strings.LastIndex(name, "/")+1:] }

// lists returns a list, by rank, for each pattern of the elements.
func (p *pool) lists(caller *rights, elements []rule.Element) (lists [][]*entity) {
	for _, e := range elements {
		if e.Not || isAnything(e) {
			return [][]*entity{p.all}
		}
		for _, name := range e.Names {
			lists = append(lists, p.matching(value.Lower(caller.lastField(name))))
		}
	}
	return lists
}

func (p *pool) matching(pattern string) []*entity {
	if tail := tailOf(pattern); tail != pattern && rule.IndexMark(tail) < 0 {
		return p.byTail[tail]
	}
	run := slices.MaxFunc(rule.Pattern{Text: pattern}.Runs(), func(a, b string) int { return len(a) - len(b) })
	list, known := p.byRun[run]
	if !known {
		hasRun := func(name string) bool { return strings.Contains(value.Lower(name), run) }
		for _, e := range p.all {
			if slices.ContainsFunc(e.resources, hasRun) {
				list = append(list, e)
			}
		}
		p.byRun[run] = list
	}
	return list
}

// lastField returns the pattern for the end of a name, with the caller's own keys filled in.
func (r *rights) lastField(name rule.Name) string {
	field := name.Fields[len(name.Fields)-1]
	text := field.Text
	for _, v := range field.Vars {
		text = strings.Replace(text, rule.Slot, cmp.Or(fixedValue(r.judge, v.Key), rule.Star), 1)
	}
	return text
}

// namesFor makes up, for each pattern of the elements, the last part of a name that may fit it.
func (r *rights) namesFor(elements []rule.Element) []string {
	names := []string{"new"}
	fill := strings.NewReplacer(rule.Star, "new", rule.One, "n")
	for _, e := range elements {
		for _, name := range e.Names {
			if pattern := r.lastField(name); !e.Not && strings.Contains(pattern, "/") {
				names = append(names, fill.Replace(tailOf(pattern)))
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// namesIn is namesFor for the values that conditions compare a key with.
func (r *rights) namesIn(key string) (names []string) {
	fill := strings.NewReplacer("*", "new", "?", "n")
	for _, text := range r.all() {
		for _, s := range text.Statements {
			for _, c := range s.Conditions {
				if !value.EqualFold(c.Key, key) {
					continue
				}
				for _, pattern := range c.Values {
					if strings.Contains(pattern, "/") {
						names = append(names, fill.Replace(tailOf(pattern)))
					}
				}
			}
		}
	}
	return names
}
