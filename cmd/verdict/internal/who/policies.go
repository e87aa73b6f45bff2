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
	answer := Answer{Callers: []Caller{}, Judged: len(names), Resource: ofResource, UnrealAction: s.actionIsUnreal()}
	anyone := judge(nil)
	if anyone.Example == nil {
		signed := judge([]string{stranger})
		anyone.Example, anyone.Unknown = signed.Example, cmp.Or(signed.Unknown, anyone.Unknown)
	}
	if anyone.Name = Everyone; anyone.Example != nil {
		answer.Everyone, anyone.Unknown = true, ""
	}
	answer.add(anyone)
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
	elements := []*verdict.Principal{p.Principal}
	for _, s := range p.Statements {
		elements = append(elements, s.Principal, s.NotPrincipal)
	}
	for _, e := range elements {
		if e != nil {
			names = slices.Concat(names, e.Names, slices.Concat(slices.Collect(maps.Values(e.Keyed))...))
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool {
		return name == "*" || slices.Contains(inspect.Dialect(p.Policy).Identities.Anyone, name)
	})
	// An entry may stand for more than its own name: an account for its users, or
	// "*" for every service. A deny may stop the one and not the others.
	for _, r := range p.rules {
		for i := 0; r.Principal != nil && p.Dialect() == verdict.Alibaba && i < len(r.Principal.Names); i++ {
			if pattern := r.Principal.Names[i].Fields[0]; strings.Contains(pattern.Text, rule.Star) {
				names = append(names, pattern.String())
			}
		}
	}
	return names
}

func isNoResourcePolicy(p *verdict.Policy) bool {
	return p.AttachedTo != nil || p.Principal == nil &&
		slices.ContainsFunc(p.Statements, func(s verdict.Statement) bool { return s.Principal == nil && s.NotPrincipal == nil })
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
	return func(names []string) (c Caller) {
		for _, layers := range []verdict.Layers{alone, agreed} {
			if layers.Identity != nil && names == nil {
				break // an anonymous caller has no policies
			}
			t := trial{names: names, evaluator: layers, cases: resourceCases(d, layers)}
			t.policies[dialect.ResourceLayer] = f.shared
			example, doubt := f.try(t)
			if example == nil {
				c.Unknown = cmp.Or(c.Unknown, doubt)
				continue
			}
			if example.NeedsIdentity = layers.Identity != nil; example.NeedsIdentity {
				example.Decision = grantOf(alone.Resource, example)
			}
			return Caller{Example: example}
		}
		return c
	}, nil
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

func resourceCases(d *dialect.Dialect, layers verdict.Layers) []compare.Case {
	setting := inspect.Setting{Order: &d.Layers, Open: []dialect.Layer{dialect.ResourceLayer}, Vias: inspect.AnyVia}
	setting.Call.CrossAccount = !layers.SameAccount
	if layers.Identity != nil {
		setting.Fixed[dialect.IdentityLayer] = dialect.Allows
	}
	return compare.Cases(setting)
}
