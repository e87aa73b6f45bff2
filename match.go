package verdict

import (
	"strings"
	"unicode/utf8"

	"github.com/gobwas/glob"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
)

// A name is a compiled [rule.Name]: acs:oss:*:*:logs/* is the head "acs:oss:",
// two fields to pass over, and the tail logs/*.
type name struct {
	head   string // the leading fields that are literal, with their colons
	tail   pattern
	middle []pattern // nil if every field between head and tail accepts anything
	cuts   uint8     // the number of those fields
	view   rule.View
	via    rule.Via
}

func (a *arena) compileName(n rule.Name) name {
	last := len(n.Fields) - 1
	out := name{view: n.View, via: n.Via, tail: a.compilePattern(n.Fields[last], n)}
	if out.via == 0 {
		out.via = rule.Direct
	}
	fields, head := n.Fields[:last], make([]byte, 0, 64)
	for len(fields) > 0 && rule.IndexMark(fields[0].Text) < 0 {
		head, fields = append(append(head, fields[0].Text...), ':'), fields[1:]
	}
	out.head, out.cuts = a.head(head), uint8(len(fields))
	for i, field := range fields {
		if field.Text != rule.Star && out.middle == nil {
			out.middle = make([]pattern, len(fields))
		}
		if field.Text != rule.Star {
			out.middle[i] = a.compilePattern(field, n)
		}
	}
	return out
}

// isPlain reports whether comparing the head and the tail is all there is to do.
func (n *name) isPlain() bool {
	return n.view == rule.AsGiven && n.middle == nil && n.tail.shape <= literalShape
}

func (n *name) match(q *query, text string) truth {
	if n.view == rule.AsGiven || !n.view.Changes(text) {
		return n.matchFields(q, text)
	}
	viewed := scratch.Get()
	viewed.Bytes = n.view.Append(viewed.Bytes, text)
	result := n.matchFields(q, viewed.String())
	viewed.Release()
	return result
}

func (n *name) matchFields(q *query, text string) truth {
	if n.head != "" {
		if !strings.HasPrefix(text, n.head) {
			return no
		}
		text = text[len(n.head):]
	}
	result := yes
	for i := range n.cuts {
		colon := strings.IndexByte(text, ':')
		if colon < 0 {
			return no
		}
		if n.middle != nil {
			if result = result.and(n.middle[i].match(q, text[:colon])); result == no {
				return no
			}
		}
		text = text[colon+1:]
	}
	return result.and(n.tail.match(q, text))
}

// A pattern is a compiled [rule.Pattern]. None takes more steps than its length
// times the text's. The zero pattern matches everything.
type pattern struct {
	text  string
	slow  *slowPattern
	shape shape
}

// A shape picks the cheapest way to match a pattern.
type shape uint8

const (
	prefixShape  shape = iota // text is what stands before the one, final star
	literalShape              // text is all of it
	starsShape                // text has stars and no other mark
	generalShape              // text has any marks but variables
	templateShape
)

type slowPattern struct {
	glob     *glob.Pattern
	template template
}

// compilePattern compiles p, which is a field of in.
func (a *arena) compilePattern(p rule.Pattern, in rule.Name) pattern {
	p.Text = a.hot.copy(p.Text)
	switch mark := rule.IndexMark(p.Text); {
	case mark < 0:
		return pattern{shape: literalShape, text: p.Text}
	case p.Text[mark:] == rule.Star:
		return pattern{shape: prefixShape, text: p.Text[:mark]}
	case len(p.Vars) > 0:
		return pattern{shape: templateShape, slow: &slowPattern{template: a.compileTemplate(p, in)}}
	case !strings.Contains(p.Text, rule.One):
		return pattern{shape: starsShape, text: p.Text}
	}
	general := pattern{shape: generalShape, text: p.Text, slow: new(slowPattern)}
	if len(p.Text)*len(p.Text) <= maxGlobSteps {
		if g, err := glob.Compile(globSyntax.Replace(p.Text)); err == nil {
			general.slow.glob = g
		}
	}
	return general
}

// maxGlobSteps bounds the pattern's length times the text's for glob, which takes
// memory for each retry. Longer work goes to [matchMarked], which takes none.
const maxGlobSteps = 1 << 14

// globSyntax turns marks into wildcards, and escapes every other special character.
var globSyntax = strings.NewReplacer(rule.Star, `*`, rule.One, `?`,
	`*`, `\*`, `?`, `\?`, `\`, `\\`, `[`, `\[`, `]`, `\]`, `{`, `\{`, `}`, `\}`)

func (p *pattern) match(q *query, text string) truth {
	switch p.shape {
	case literalShape, prefixShape:
		return truthOf(p.matchPlain(text))
	case starsShape:
		return truthOf(matchStars(p.text, text))
	case generalShape:
		if p.slow.glob == nil || len(text) > maxGlobSteps/len(p.text) {
			return truthOf(matchMarked(p.text, text))
		}
		lent := scratch.Copy(text) // or the request would escape through glob's interfaces
		matched := p.slow.glob.Match(lent.String())
		lent.Release()
		return truthOf(matched)
	}
	return p.slow.template.match(q, text)
}

// matchPlain matches a literal or a prefix. It is small enough to be inlined.
func (p *pattern) matchPlain(text string) bool {
	return (p.shape == prefixShape || len(text) == len(p.text)) && strings.HasPrefix(text, p.text)
}

// matchStars matches a marked text without [rule.One]. Between the two ends, the
// leftmost place for each run is never a wrong choice, so nothing is retried.
func matchStars(marked, text string) bool {
	first, marked, hasStar := strings.Cut(marked, rule.Star)
	text, ok := strings.CutPrefix(text, first)
	if !ok || !hasStar {
		return ok && text == ""
	}
	lastStar := strings.LastIndex(marked, rule.Star)
	if text, ok = strings.CutSuffix(text, marked[lastStar+1:]); !ok {
		return false
	}
	for marked = marked[:lastStar+1]; marked != "" && ok; {
		var run string
		run, marked, _ = strings.Cut(marked, rule.Star)
		_, text, ok = strings.Cut(text, run)
	}
	return ok
}

// matchMarked matches a marked text as it stands, so it also serves one that is
// made during a decision. Only the latest star ever has to give way.
func matchMarked(marked, text string) bool {
	if !strings.Contains(marked, rule.One) {
		return matchStars(marked, text)
	}
	m, t, afterStar, retry := 0, 0, -1, 0
	for t < len(text) {
		switch more := m < len(marked); {
		case more && marked[m] == rule.Star[0]:
			m++
			afterStar, retry = m, t
		case more && marked[m] == rule.One[0]:
			m, t = m+1, t+runeLen(text[t:])
		case more && marked[m] == text[t]:
			m, t = m+1, t+1
		case afterStar >= 0:
			retry += runeLen(text[retry:])
			m, t = afterStar, retry
		default:
			return false
		}
	}
	return strings.Count(marked[m:], rule.Star) == len(marked)-m
}

func runeLen(text string) int {
	_, size := utf8.DecodeRuneInString(text)
	return size
}
