package property

import (
	"fmt"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/verdict/verdict"
)

// A scene is some policies, and requests that are likely to meet them.
type scene struct {
	policies []*verdict.Policy
	requests []verdict.Request
}

// Each statement grows from a seed of its own. Its parts are then spread evenly,
// where rapid favours small numbers, and rapid can still shrink a failure by
// dropping statements.
type statementSeed [2]uint64

var statementSeeds = rapid.Make[statementSeed]()

func newDrawer(seed statementSeed, books []*phrasebook) drawer {
	d := drawer{Rand: rand.New(rand.NewPCG(seed[0], seed[1]))}
	d.phrasebook = oneFrom(d, books)
	d.cloud = twinClouds[d.versions[0]]
	return d
}

// drawScene draws 1 to 200 statements of one dialect, or of all four.
func drawScene(t *rapid.T) scene {
	d := newDrawer(statementSeeds.Draw(t, "scene"), phrasebooks)
	books := []*phrasebook{d.phrasebook}
	if d.oneIn(4) {
		books = phrasebooks
	}
	style := setStyle(1 << d.IntN(5))
	if d.oneIn(2) {
		style |= setStyle(d.IntN(32))
	}
	size := rapid.SampledFrom([]int{1, 20, 40, 20, 80, 190}).Draw(t, "size")
	seeds := rapid.SliceOfN(statementSeeds, size, 200).Draw(t, "statements")

	var s scene
	for i, seed := range seeds {
		d := newDrawer(seed, books)
		witnesses := make([]witness, oneFrom(d, []int{1, 1, 1, 1, 1, 2, 3, 12}))
		for i := range witnesses {
			witnesses[i] = d.witness()
		}
		s.policies = d.addStatement(s.policies, style, witnesses)
		if i%(1+len(seeds)/30) == 0 {
			r := d.request(witnesses)
			if attached := s.policies[len(s.policies)-1].AttachedTo; len(attached) > 0 && !d.oneIn(4) {
				r.Principal = append(r.Principal, oneFrom(d, attached))
			}
			s.requests = append(s.requests, r)
		}
	}
	return s
}

// addStatement adds a statement to the last policy, or in a new one.
func (d drawer) addStatement(policies []*verdict.Policy, style setStyle, witnesses []witness) []*verdict.Policy {
	p := &verdict.Policy{Name: fmt.Sprint("p", len(policies)), Version: oneFrom(d, d.versions)}
	s := d.statement(style, witnesses)
	if len(policies) > 0 && d.oneIn(3) {
		if last := policies[len(policies)-1]; last.Version == p.Version {
			if last.Principal != nil {
				s.Principal = nil
			}
			last.Statements = append(last.Statements, s)
			return policies
		}
	}
	if (d.cloud == verdict.Tencent || d.cloud == verdict.JDCloud) && d.oneIn(5) {
		p.Principal, s.Principal = s.Principal, nil
	}
	if style&byAttachment != 0 && !d.oneIn(30) || d.oneIn(20) {
		p.AttachedTo = d.entriesFor(witnesses, func(w witness) string {
			return oneFrom(d, append(d.fillAll(oneFrom(d, d.callers), w), w.names[0], w.names[0], "group/*"))
		})
		if d.oneIn(30) {
			p.AttachedTo = []string{}
		}
	}
	p.Statements = []verdict.Statement{s}
	return append(policies, p)
}

// drawLayers draws layers of one dialect that are all about one witness, since
// otherwise they would seldom all allow.
func drawLayers(t *rapid.T) (twinLayers, []verdict.Request) {
	d := newDrawer(statementSeeds.Draw(t, "scene"), phrasebooks)
	shared := []witness{d.witness()}
	if d.oneIn(3) {
		shared[0].action = oneFrom(d, []string{"sts:AssumeRole", "sts:AssumeRole", "sts:assumeRole", "name/sts:AssumeRole"})
	}
	layer := func(name string, style setStyle) []*verdict.Policy {
		policies := []*verdict.Policy{}
		d := newDrawer(statementSeeds.Draw(t, name), []*phrasebook{d.phrasebook})
		if d.oneIn(4) {
			for range 24 {
				policies = d.addStatement(policies, style|byPrincipal, []witness{d.witness()})
			}
		}
		for range oneFrom(d, []int{0, 1, 1, 2, 2, 2, 2, 3, 3, 3}) {
			policies = d.addStatement(policies, style, shared)
		}
		if keepsDenies := d.oneIn(4) || name == "control" && d.oneIn(2); !keepsDenies {
			withoutDenies(policies)
		}
		return policies
	}
	l := twinLayers{SameAccount: d.oneIn(2)}
	if !d.oneIn(5) {
		l.Identity = layer("identity", 0)
	}
	if !d.oneIn(8) {
		l.Resource = layer("resource", byPrincipal)
	}
	if d.oneIn(4) {
		l.Boundary = layer("boundary", 0)
	}
	if d.oneIn(4) {
		l.Session = layer("session", 0)
	}
	for range oneFrom(d, []int{0, 0, 0, 0, 0, 1, 2, 3}) {
		l.Control = append(l.Control, layer("control", 0))
	}
	requests := make([]verdict.Request, 12)
	for i := range requests {
		requests[i] = d.request(shared)
	}
	return l, requests
}

// withoutDenies turns into allows the statements that can be allows.
func withoutDenies(policies []*verdict.Policy) {
	for _, p := range policies {
		for i, s := range p.Statements {
			if s.NotPrincipal == nil {
				p.Statements[i].Effect = verdict.Allow
			}
		}
	}
}

// oneByOne puts each statement in a policy of its own.
func oneByOne(policies []*verdict.Policy) (singles []*verdict.Policy) {
	for _, p := range policies {
		for _, s := range p.Statements {
			single := *p
			single.Statements = []verdict.Statement{s}
			singles = append(singles, &single)
		}
	}
	return singles
}
