package index

import "github.com/verdict/verdict/internal/rule"

// A Policy is rules that are attached together.
type Policy struct {
	AttachedTo      []string // nil if the rules count for every caller
	SharesPrincipal bool     // every rule has the same principal element
	Rules           []rule.Rule
}

// maxSharing bounds how far a list that all the rules of a policy share is
// multiplied by their number, as a factor over the sum of the two.
const maxSharing = 256

// Allow is set in the id of a rule that allows; the other bits are its position.
// So of the rules that apply to a request, the one with the least id decides it.
const Allow = 1 << 31

// A Builder makes an index whose entries are the rules of policies.
type Builder struct {
	tree    builder
	runs    census
	rules   uint32
	waiting []positioned // policies whose keys depend on the whole census
	covers  []cover
}

type positioned struct {
	Policy
	first uint32
}

// NewBuilder returns a Builder with room for about this many rules.
func NewBuilder(rules int) *Builder {
	return &Builder{tree: newBuilder(rules), runs: census{variables: map[string]*[]rule.Variable{}}}
}

// Add adds the rules of p, which must not change afterwards.
func (b *Builder) Add(p Policy) {
	before := b.runs.patterns
	for i := range p.Rules {
		b.runs.countRule(&p.Rules[i], i == 0 || !p.SharesPrincipal)
	}
	if b.runs.patterns == before {
		b.file(positioned{p, b.rules})
	} else {
		b.waiting = append(b.waiting, positioned{p, b.rules})
	}
	b.rules += uint32(len(p.Rules))
}

func (b *Builder) file(p positioned) {
	shared := b.runs.sharedCovers(p.Policy)
	for i, r := range p.Rules {
		if p.SharesPrincipal {
			r.Principal = nil
		}
		id := p.first + uint32(i)
		if !r.Deny {
			id |= Allow
		}
		b.covers = b.runs.appendRule(append(b.covers[:0], shared...), &r)
		b.tree.add(id, b.covers)
	}
}

// Build returns the index. The Builder must not be used again.
func (b *Builder) Build() Index {
	for _, p := range b.waiting {
		b.file(p)
	}
	b.waiting = nil
	return b.tree.build()
}

func (c *census) countRule(r *rule.Rule, withPrincipal bool) {
	if withPrincipal && r.Principal != nil {
		c.count(r.Principal.Names)
	}
	c.count(r.Action.Names)
	c.count(r.Resource.Names)
	for i := range r.Conditions {
		c.count(r.Conditions[i].Names)
	}
}

func (c *census) sharedCovers(p Policy) []cover {
	affordable := func(keys int) bool {
		return int64(keys)*int64(len(p.Rules)) <= maxSharing*int64(keys+len(p.Rules))
	}
	var covers []cover
	if p.AttachedTo != nil && affordable(len(p.AttachedTo)) {
		keys := make([]key, len(p.AttachedTo))
		for i, name := range p.AttachedTo {
			keys[i] = key{Probe{Key: rule.Key{Source: rule.FromPrincipal}}, exact, name}
		}
		covers = append(covers, cover{dimension{part: attachmentPart}, keys})
	}
	if p.SharesPrincipal && affordable(len(p.Rules[0].Principal.Names)) {
		covers = c.appendElement(covers, principalPart, rule.FromPrincipal, p.Rules[0].Principal)
	}
	return covers
}

// OfNames returns an index whose ids are positions in names, for a search with one text.
func OfNames(names []rule.Name) *Index {
	var runs census
	runs.count(names)
	b := newBuilder(len(names))
	var covers []cover
	for i := range names {
		covers = runs.appendElement(covers[:0], resourcePart, rule.FromResource, &rule.Element{Names: names[i : i+1]})
		b.add(uint32(i), covers)
	}
	x := b.build()
	return &x
}
