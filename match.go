package verdict

import (
	"strings"

	"github.com/verdict/verdict/internal/program"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/wildcard"
)

// matchAction tests the request's action. Actions have no variables, so it is never unknown.
func (t *trial) matchAction(e *program.Element) bool {
	if e.Plain != nil && e.View == rule.LowerCase { // quicker than to put the action in lower case first
		for i := range e.Names {
			if p := &e.Names[i].Tail; fits(p, t.Action) && value.LowersTo(t.Action[:len(p.Text)], p.Text) {
				return !e.Not
			}
		}
		return e.Not
	}
	found := t.anyName(e, t.ActionIn(e.View), rule.Direct) == yes
	for _, set := range e.Sets() {
		found = found || t.matchAction(set)
	}
	return found != e.Not
}

// matchResource is matchText, but holds the resource against a plain frame only once.
func (t *trial) matchResource(e *program.Element) truth {
	if e.Plain == nil {
		return t.matchText(e, t.Resource)
	}
	if e.Plain.Cuts == 0 {
		return rule.TruthOf(anyTail(e, t.Resource) != e.Not)
	}
	if e.Plain != t.frame {
		t.frame, t.tailStart = e.Plain, t.TailStart(e.Plain.Head, e.Plain.Cuts, e.Plain.Passed)
	}
	return rule.TruthOf((t.tailStart >= 0 && anyTail(e, t.Resource[t.tailStart:])) != e.Not)
}

func (t *trial) matchText(e *program.Element, text string) truth {
	return t.anyName(e, text, rule.Direct).NotIf(e.Not)
}

// matchCaller reports whether a principal element covers the caller in one of the
// ways in via. The names of callers have no variables, so it is never unknown.
func (t *trial) matchCaller(e *program.Element, via rule.Via) bool {
	if e.Not && t.noExceptions {
		return true
	}
	if e.Everyone&via != 0 {
		return !e.Not
	}
	for _, caller := range t.Principal {
		if t.anyName(e, caller, via) == yes {
			return !e.Not
		}
	}
	return e.Not
}

// anyName is the OR of those names of e that reach in one of the ways in via.
func (t *trial) anyName(e *program.Element, text string, via rule.Via) truth {
	if e.Plain != nil && e.Plain.Cuts == 0 {
		return rule.TruthOf(e.Plain.Via&via != 0 && anyTail(e, text))
	}
	if len(e.Names) == 1 && e.Names[0].Via&via != 0 {
		return t.matchName(&e.Names[0], text)
	}
	result := no
	matches := func(i uint32) bool {
		if n := &e.Names[i]; n.Via&via != 0 {
			result = result.Or(t.matchName(n, text))
		}
		return result == yes
	}
	if e.Indexed {
		e.Long.Index.Find(text, matches)
		return result
	}
	for i := range e.Names {
		if matches(uint32(i)) {
			break
		}
	}
	return result
}

// anyTail tests the last field of a text against a plain element.
func anyTail(e *program.Element, text string) bool {
	for i := range e.Names {
		if matchPlain(&e.Names[i].Tail, text) {
			return true
		}
	}
	return false
}

func (t *trial) matchName(n *program.Name, text string) truth {
	if n.View == rule.AsGiven && n.Cuts == 0 {
		return t.matchPattern(&n.Tail, text)
	}
	if !n.View.Changes(text) {
		return t.matchFields(n, text)
	}
	viewed := scratch.Get()
	viewed.Bytes = n.View.Append(viewed.Bytes, text)
	result := t.matchFields(n, viewed.String())
	viewed.Release()
	return result
}

func (t *trial) matchFields(n *program.Name, text string) truth {
	text, ok := strings.CutPrefix(text, n.Head)
	result := rule.TruthOf(ok)
	for i := uint8(0); i < n.Passed && result != no; i++ {
		colon := strings.IndexByte(text, ':')
		if colon < 0 {
			return no
		}
		if n.Middle != nil {
			result = result.And(t.matchPattern(&n.Middle[i], text[:colon]))
		}
		text = text[colon+1:]
	}
	if result == no {
		return no
	}
	return result.And(t.matchPattern(&n.Tail, text))
}

func (t *trial) matchPattern(p *program.Pattern, text string) truth {
	switch p.Shape {
	case program.Literal, program.Prefix:
		return rule.TruthOf(matchPlain(p, text))
	case program.Stars:
		return rule.TruthOf(wildcard.MatchStars(p.Text, text))
	case program.General:
		return rule.TruthOf(p.Rare.General.Match(p.Text, text))
	}
	return t.matchTemplate(p, text)
}

func (t *trial) matchTemplate(p *program.Pattern, text string) truth {
	template := p.Rare
	rest, started := strings.CutPrefix(text, template.Before)
	if !started && template.Vars[0].Guarded {
		return no
	}
	if template.After != nil {
		if filling, ok := t.PlainVariable(&template.Vars[0]); ok {
			rest, filled := strings.CutPrefix(rest, filling)
			return rule.TruthOf(started && filled && matchPlain(template.After, rest))
		}
	}
	filled, result := t.Fill(p.Text, template.Vars, template.FoldCase)
	if result != yes {
		return result
	}
	return rule.TruthOf(matchFilled(filled, text, template.CutLate))
}

// matchPlain matches a literal or a prefix. It is small enough to be inlined.
func matchPlain(p *program.Pattern, text string) bool {
	return fits(p, text) && text[:len(p.Text)] == p.Text
}

// fits reports whether text has a length that a literal or a prefix can match.
func fits(p *program.Pattern, text string) bool {
	return len(text) == len(p.Text) || len(text) > len(p.Text) && p.Shape == program.Prefix
}

// matchFilled matches a template whose variables are filled in; see [rule.Name.CutLate].
func matchFilled(marked, text string, cutLate int) bool {
	if strings.Count(marked, ":") >= cutLate {
		for range cutLate {
			markedField, markedRest, _ := strings.Cut(marked, ":")
			field, rest, ok := strings.Cut(text, ":")
			if !ok || !wildcard.Match(markedField, field) {
				return false
			}
			marked, text = markedRest, rest
		}
	}
	return wildcard.Match(marked, text)
}
