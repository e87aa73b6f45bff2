package terraform

import (
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

type lexer func(text []byte, file string, start hcl.Pos) (hclsyntax.Tokens, hcl.Diagnostics)

// screen refuses what HCL's parser would not survive. It recurses without a bound
// for brackets, for chains of some operators and for a template's directives. And
// its time grows with the square of a string's lines and of a reference's steps.
func (r *Reader) screen(lex lexer, text, file string, start hcl.Pos) *located.Fault {
	if fault := located.CheckDensity(r.place(hcl.Range{Filename: file, Start: start}), text); fault != nil {
		return fault
	}
	tokens, _ := lex([]byte(text), file, start) // the parser meets the errors again
	n := nesting{levels: []level{{}}}
	for i, t := range tokens {
		n.take(tokens[max(i-1, 0)], t, tokens[min(i+1, len(tokens)-1)])
		fault := func(code, format string, args ...any) *located.Fault {
			return located.Faultf(r.place(t.Range), code, format, args...)
		}
		switch {
		case n.depth > located.MaxDepth || n.steps > located.MaxDepth:
			return fault(located.CodeTooDeep, "nested too deeply: the limit is %d levels", located.MaxDepth)
		case n.copied > maxCopied:
			return fault(located.CodeTooLarge,
				"this string has too many lines; put it in a file of its own, for file() to read")
		case t.Type == hclsyntax.TokenNumberLit && !isModest(string(t.Bytes)):
			return fault(located.CodeTooLarge, "the number is too large or too long")
		}
	}
	return nil
}

// maxCopied allows one heredoc of some 10,000 lines.
const maxCopied = 4 << 30

// A nesting follows the tokens of a text.
type nesting struct {
	levels []level // one for each open bracket or string
	depth  int     // the brackets and all of their chains
	steps  int     // of the reference in hand
	copied int64   // about the bytes that the parser copies to join the pieces of strings
}

type level struct {
	chain  int // operators and directives that wait for their end
	pieces int // the weight of a string's pieces so far
}

var directiveSteps = map[string]int{"if": 1, "for": 1, "endif": -1, "endfor": -1}

func (n *nesting) take(before, t, after hclsyntax.Token) {
	n.countSteps(t)
	switch top := &n.levels[len(n.levels)-1]; t.Type {
	case hclsyntax.TokenTemplateControl:
		n.lengthen(max(directiveSteps[string(after.Bytes)], -top.chain))
		fallthrough
	case hclsyntax.TokenOBrace, hclsyntax.TokenOBrack, hclsyntax.TokenOParen,
		hclsyntax.TokenOQuote, hclsyntax.TokenOHeredoc, hclsyntax.TokenTemplateInterp:
		n.levels, n.depth = append(n.levels, level{}), n.depth+1
	case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen,
		hclsyntax.TokenCQuote, hclsyntax.TokenCHeredoc, hclsyntax.TokenTemplateSeqEnd:
		if len(n.levels) > 1 {
			n.levels, n.depth = n.levels[:len(n.levels)-1], n.depth-1-top.chain
		}
		if before.Type == hclsyntax.TokenStar {
			n.lengthen(1)
		}
	case hclsyntax.TokenQuestion, hclsyntax.TokenBang, hclsyntax.TokenMinus:
		n.lengthen(1)
	case hclsyntax.TokenComma, hclsyntax.TokenEqual:
		n.lengthen(-top.chain)
	case hclsyntax.TokenStringLit, hclsyntax.TokenQuotedLit:
		top.pieces += len(t.Bytes) + 32
		n.copied += int64(top.pieces)
	}
}

func (n *nesting) lengthen(by int) {
	n.levels[len(n.levels)-1].chain += by
	n.depth += by
}

func (n *nesting) countSteps(t hclsyntax.Token) {
	switch t.Type {
	case hclsyntax.TokenDot, hclsyntax.TokenOBrack:
		n.steps++
	case hclsyntax.TokenIdent, hclsyntax.TokenNumberLit, hclsyntax.TokenCBrack, hclsyntax.TokenOQuote,
		hclsyntax.TokenQuotedLit, hclsyntax.TokenCQuote, hclsyntax.TokenNewline, hclsyntax.TokenComment:
	default:
		n.steps = 0
	}
}

// isModest reports whether a number is cheap to write out in full.
func isModest(number string) bool {
	_, exponent, _ := strings.Cut(strings.ToLower(number), "e")
	return len(number) <= maxDigits && len(strings.TrimLeft(exponent, "+-0")) <= 2
}

const maxDigits = 400
