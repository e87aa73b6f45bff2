package who

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/storage"
)

// stranger is the name of a signed caller whom no policy names.
const stranger = "any-signed-caller"

// InPolicies judges each name that the policies are attached to, or have as a
// principal, as a caller with that one name. The policies are a resource's if they
// are of one dialect, are attached to everyone and name principals throughout.
// Otherwise they are one plain set.
func InPolicies(sources []*verdict.Policy, q Question) (Answer, error) {
	var dialects []verdict.Dialect
	for _, p := range sources {
		if !slices.Contains(dialects, p.Dialect()) {
			dialects = append(dialects, p.Dialect())
		}
	}
	s, err := newSearcher(q, dialects, "")
	if err != nil {
		return Answer{}, err
	}
	f := folder{searcher: s, attached: map[string][]*policy{}}
	for _, source := range sources {
		if err := f.add(source); err != nil {
			return Answer{}, err
		}
	}
	judge := f.inPlainSet
	ofResource := len(dialects) == 1 && !slices.ContainsFunc(sources, isNoResourcePolicy)
	if ofResource {
		if judge, err = f.asResourcePolicy(inspect.Dialect(sources[0])); err != nil {
			return Answer{}, err
		}
	}

	names := slices.Sorted(maps.Keys(f.attached))
	answer := Answer{Callers: []Caller{}, Judged: len(names), Resource: ofResource, Notes: s.notes()}
	if ofResource && slices.ContainsFunc(sources, storage.IsBucketPolicy) {
		isPublic := slices.ContainsFunc(sources, storage.IsPublic)
		answer.Public = &isPublic
	}
	anyone := judge(nil)
	if anyone.Example == nil {
		signed := judge([]string{stranger})
		anyone.Example, anyone.Unknown = signed.Example, cmp.Or(signed.Unknown, anyone.Unknown)
	}
	answer.addEveryone(anyone)
	answer.Unattached = answer.Everyone && !ofResource
	for i, name := range names {
		q.progress(i, len(names))
		caller := judge([]string{name})
		caller.Name = name
		answer.add(caller)
	}
	return answer, nil
}

func (a *Answer) add(c Caller) {
	if c.Example != nil || c.Unknown != "" {
		a.Callers = append(a.Callers, c)
	}
}

func (a *Answer) addEveryone(c Caller) {
	c.Name = Everyone
	if c.Example != nil {
		a.Everyone, c.Unknown = true, ""
	}
	a.add(c)
}

type folder struct {
	*searcher
	shared   []*policy            // attached to everyone
	attached map[string][]*policy // with an entry for each name that is to be judged
}

func (f *folder) add(source *verdict.Policy) error {
	p, err := f.compile(source)
	if err != nil {
		return err
	}
	if source.AttachedTo == nil {
		f.shared = append(f.shared, p)
	}
	for _, name := range source.AttachedTo {
		f.attached[name] = append(f.attached[name], p)
	}
	for _, name := range namesIn(p) {
		f.attached[name] = slices.Clip(f.attached[name])
	}
	return nil
}

// namesIn returns a name for each entry of a principal element. A wildcard stands
// for itself: as a name, "user/*" is one that only such a pattern matches.
func namesIn(p *policy) (names []string) {
	cloud := inspect.Dialect(p.Policy)
	elements := []*verdict.Principal{p.Principal}
	for _, s := range p.Statements {
		elements = append(elements, s.Principal, s.NotPrincipal)
	}
	for _, e := range elements {
		names = append(names, entriesOf(e)...)
	}
	names = slices.DeleteFunc(names, func(name string) bool {
		return name == "*" || slices.Contains(cloud.Identities.Anyone, name)
	})
	// An entry may stand for more than its own name: an account for its users, or
	// "*" for every service. A deny may stop the one and not the others.
	for _, r := range p.rules {
		for i := 0; r.Principal != nil && cloud.PrincipalPatterns && i < len(r.Principal.Names); i++ {
			if pattern := r.Principal.Names[i].Fields[0]; strings.Contains(pattern.Text, rule.Star) {
				names = append(names, pattern.String())
			}
		}
	}
	return names
}

// entriesOf returns the entries of a principal element, which may be nil, in any order.
func entriesOf(e *verdict.Principal) []string {
	if e == nil {
		return nil
	}
	entries := slices.Clone(e.Names)
	for _, list := range e.Keyed {
		entries = append(entries, list...)
	}
	return entries
}

func isNoResourcePolicy(p *verdict.Policy) bool {
	namesNobody := func(s verdict.Statement) bool { return s.Principal == nil && s.NotPrincipal == nil }
	return p.AttachedTo != nil || p.Principal == nil && slices.ContainsFunc(p.Statements, namesNobody)
}

func (f *folder) inPlainSet(names []string) (c Caller) {
	policies := f.shared
	for _, name := range names {
		policies = slices.Concat(policies, f.attached[name])
	}
	slices.SortFunc(policies, func(a, b *policy) int { return a.number - b.number })
	t := trial{names: names, evaluator: union(policies), shared: true}
	t.policies[dialect.IdentityLayer] = policies
	c.Example, c.Unknown = f.try(t)
	return c
}

// asResourcePolicy returns a judge that first asks whether the policies let a
// caller in by themselves, and then whether they do if its own policies agree.
func (f *folder) asResourcePolicy(d *dialect.Dialect) (func(names []string) Caller, error) {
	identity, err := verdict.Compile([]*verdict.Policy{inspect.Allow(d, "*", "*")})
	if err != nil {
		return nil, err
	}
	alone := verdict.Layers{Resource: union(f.shared), SameAccount: true}
	agreed := verdict.Layers{Resource: alone.Resource, Identity: identity}
	aloneCases, agreedCases := compare.Cases(resourceSetting(d, alone)), compare.Cases(resourceSetting(d, agreed))
	return func(names []string) Caller {
		first := f.letIn(names, f.shared, alone, aloneCases)
		if first.Example != nil || names == nil { // an anonymous caller has no policies
			return first
		}
		second := f.letIn(names, f.shared, agreed, agreedCases)
		if second.Example == nil {
			second.Unknown = cmp.Or(first.Unknown, second.Unknown)
		}
		return second
	}, nil
}

// letIn judges a caller by a resource's policies. An identity layer stands for the
// caller's own policies, and allows everything.
func (s *searcher) letIn(names []string, policies []*policy, layers verdict.Layers, cases []compare.Case) Caller {
	t := trial{names: names, evaluator: layers, cases: cases}
	t.policies[dialect.ResourceLayer] = policies
	example, doubt := s.try(t)
	if example != nil && layers.Identity != nil {
		example.NeedsIdentity, example.Decision = true, grantOf(layers.Resource, example)
	}
	return Caller{Example: example, Unknown: doubt}
}

// grantOf names the resource's statement where Layers names the assumed identity
// policy.
func grantOf(resource *verdict.Set, e *Example) verdict.Decision {
	grant := resource.Evaluate(e.Request)
	if e.Decision.Layer == verdict.ResourceLayer || !grant.Allowed() {
		return e.Decision
	}
	grant.Layer = verdict.ResourceLayer
	return grant
}

func resourceSetting(d *dialect.Dialect, layers verdict.Layers) inspect.Setting {
	setting := inspect.Setting{Order: &d.Layers, Open: []dialect.Layer{dialect.ResourceLayer}, Vias: inspect.AnyVia}
	setting.Call.CrossAccount = !layers.SameAccount
	if layers.Identity != nil {
		setting.Fixed[dialect.IdentityLayer] = dialect.Allows
	}
	return setting
}
