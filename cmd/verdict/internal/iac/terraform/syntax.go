package terraform

import (
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

func (r *Reader) place(at hcl.Range) located.Place {
	s := r.sources[at.Filename]
	if s == nil {
		return located.Place{}
	}
	return s.At(min(at.Start.Byte, len(s.Text)))
}

// parseFile parses a configuration, or else a file of variables.
func (r *Reader) parseFile(name string, isConfig bool) (*hclsyntax.Body, *located.Fault) {
	s, fault := r.load(disk{}, name, name)
	if fault != nil {
		return nil, fault
	}
	if strings.HasSuffix(strings.ToLower(name), ".json") {
		return r.parseJSON(s, isConfig)
	}
	text := []byte(s.Text)
	if fault := r.screen(hclsyntax.LexConfig(text, name, hcl.InitialPos)); fault != nil {
		return nil, fault
	}
	file, diagnostics := hclsyntax.ParseConfig(text, name, hcl.InitialPos)
	if fault := r.faultOf(diagnostics); fault != nil {
		return nil, fault
	}
	body, _ := file.Body.(*hclsyntax.Body)
	return body, nil
}

func (r *Reader) parseTemplate(text, file string, offset int) (hclsyntax.Expression, *located.Fault) {
	start := hcl.Pos{Line: 1, Column: 1, Byte: offset}
	if fault := r.screen(hclsyntax.LexTemplate([]byte(text), file, start)); fault != nil {
		return nil, fault
	}
	expr, diagnostics := hclsyntax.ParseTemplate([]byte(text), file, start)
	return expr, r.faultOf(diagnostics)
}

// parseExpression parses text that is in no file.
func (r *Reader) parseExpression(text string) (hclsyntax.Expression, *located.Fault) {
	if fault := r.screen(hclsyntax.LexExpression([]byte(text), "", hcl.InitialPos)); fault != nil {
		return nil, fault
	}
	expr, diagnostics := hclsyntax.ParseExpression([]byte(text), "", hcl.InitialPos)
	return expr, r.faultOf(diagnostics)
}

func (r *Reader) faultOf(diagnostics hcl.Diagnostics) *located.Fault {
	for _, d := range diagnostics {
		if d.Severity != hcl.DiagError {
			continue
		}
		fault := &located.Fault{Code: "syntax", Message: strings.Join(strings.Fields(d.Summary+": "+d.Detail), " ")}
		if d.Subject != nil {
			fault.At = r.place(*d.Subject)
		}
		return fault
	}
	return nil
}

// screen refuses what HCL's parser would not survive: it recurses without a bound,
// for brackets, for chains of some operators, and for the directives of a template.
func (r *Reader) screen(tokens hclsyntax.Tokens, _ hcl.Diagnostics) *located.Fault {
	chains, depth := []int{0}, 0 // one for each open bracket, and the sum of them all
	grow := func(by int) { chains[len(chains)-1], depth = chains[len(chains)-1]+by, depth+by }
	for i, t := range tokens {
		switch t.Type {
		case hclsyntax.TokenTemplateControl:
			grow(max(directiveSteps[string(tokens[min(i+1, len(tokens)-1)].Bytes)], -chains[len(chains)-1]))
			fallthrough
		case hclsyntax.TokenOBrace, hclsyntax.TokenOBrack, hclsyntax.TokenOParen, hclsyntax.TokenOQuote, hclsyntax.TokenOHeredoc, hclsyntax.TokenTemplateInterp:
			chains, depth = append(chains, 0), depth+1
		case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen, hclsyntax.TokenCQuote, hclsyntax.TokenCHeredoc, hclsyntax.TokenTemplateSeqEnd:
			if last := len(chains) - 1; last > 0 {
				chains, depth = chains[:last], depth-1-chains[last]
			}
			if i > 0 && tokens[i-1].Type == hclsyntax.TokenStar {
				grow(1)
			}
		case hclsyntax.TokenQuestion, hclsyntax.TokenBang, hclsyntax.TokenMinus:
			grow(1)
		case hclsyntax.TokenComma, hclsyntax.TokenEqual:
			grow(-chains[len(chains)-1])
		case hclsyntax.TokenNumberLit:
			if !isModest(string(t.Bytes)) {
				return &located.Fault{At: r.place(t.Range), Code: "too-large", Message: "the number is too large or too long"}
			}
		}
		if depth > located.MaxDepth {
			return &located.Fault{At: r.place(t.Range), Code: "too-deep", Message: "nested too deeply: the limit is " + strconv.Itoa(located.MaxDepth) + " levels"}
		}
	}
	return nil
}

var directiveSteps = map[string]int{"if": 1, "for": 1, "endif": -1, "endfor": -1}

// isModest reports whether a number is cheap to write out in full.
func isModest(number string) bool {
	_, exponent, _ := strings.Cut(strings.ToLower(number), "e")
	return len(number) <= maxDigits && len(strings.TrimLeft(exponent, "+-0")) <= 2
}

const maxDigits = 400
