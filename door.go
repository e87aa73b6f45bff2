package verdict

import (
	"slices"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/index"
	"github.com/verdict/verdict/internal/program"
	"github.com/verdict/verdict/internal/query"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

// A handle lets the module's other packages look inside a set, and no one else.
type handle = door.Handle

func newSet() *Set {
	s := new(Set)
	s.handle = door.To((*inside)(s))
	return s
}

// An inside is a set as [door.Open] shows it.
type inside Set

func (s *inside) Broken() bool                      { return false }
func (s *inside) OwnNames() bool                    { return s.ownNames }
func (s *inside) Dialect() (*dialect.Dialect, bool) { return s.dialect, s.mixed }

func (s *inside) Statements() (all []door.Statement) {
	var u program.Unpacker
	for statement := range (*Set)(s).statements {
		all = append(all, unpack(&u, statement))
	}
	return all
}

func (s *inside) Candidates(q door.Question) []door.Candidate {
	open := &query.Open{Keys: q.OpenKeys, AllKeys: q.OpenContext}
	t := newTrial(&Request{q.Principal, q.Action, q.Resource, q.Context}, &query.Space{Open: open})
	statements := make([]*program.Statement, 0, 16)
	for _, p := range s.programs {
		statements = t.appendCandidates(statements, p)
	}
	found, knowns := make([]door.Candidate, len(statements)), make([]known, len(statements))
	u := program.Unpacker{Brief: q.Brief}
	for i, statement := range statements {
		knowns[i] = known{statement, &t}
		found[i] = door.Candidate{Statement: unpack(&u, statement), Known: &knowns[i]}
	}
	return found
}

func (t *trial) appendCandidates(statements []*program.Statement, p *program.Program) []*program.Statement {
	if p.Pieces != nil {
		start := len(statements)
		for _, piece := range p.Pieces {
			statements = t.appendCandidates(statements, piece)
		}
		program.SortByPolicy(statements[start:])
		return statements
	}
	for _, at := range t.candidates(p, make([]uint32, 0, 16)) {
		if s := &p.Statements[at]; !p.Hides(s) {
			statements = append(statements, s)
		}
	}
	return statements
}

// candidates appends the positions of the candidates in p to an empty list, in order.
func (t *trial) candidates(p *program.Program, positions []uint32) []uint32 {
	p.Index.Search(&t.Query, index.All, func(ids []uint32) uint32 {
		for _, id := range ids {
			s := p.Statement(id)
			if (!s.Attached || t.isAttached(s.Policy)) && (t.Action == "" || t.matchAction(s.Action)) {
				positions = append(positions, id&^program.Allow)
			}
		}
		return index.All
	})
	slices.Sort(positions)
	return slices.Compact(positions)
}

func unpack(u *program.Unpacker, s *program.Statement) door.Statement {
	out := door.Statement{
		Rule: u.Rule(s), Policy: s.PolicyName, AttachedTo: s.Policy.AttachedTo, Dialect: dialect.ByName(s.Policy.Dialect),
		Number: int(s.Number), Line: int(s.Line), Sid: s.Sid,
	}
	for _, c := range s.Conditions {
		out.Keys = append(out.Keys, writtenKey(c))
	}
	if !u.Brief {
		out.Actions = s.Action.Written.Texts()
		for _, set := range s.Action.Sets() {
			out.Actions = append(out.Actions, set.Written.Texts()...)
		}
	}
	return out
}

// known is the evaluator as [door.Known].
type known struct {
	s *program.Statement
	t *trial
}

func (k *known) Reaches(via rule.Via, noExceptions bool) bool {
	k.t.allowVia, k.t.denyVia, k.t.noExceptions = via, via, noExceptions
	return k.t.reaches(k.s)
}

func (k *known) MatchesResource(resource string) truth { return k.t.matchText(k.s.Resource, resource) }
func (k *known) Holds(condition int) truth             { return k.t.holds(k.s.Conditions[condition]) }
func (k *known) Values(key rule.Key) value.List        { return k.t.Values(&key) }

func (k *known) Variable(v rule.Variable) (string, truth) {
	var text scratch.Buffer
	result := k.t.AppendVariable(&text, &v)
	return string(text.Bytes), result
}
