package terraform

import (
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/internal/jsontree"
)

func (r *Reader) place(at hcl.Range) located.Place {
	s := r.sources[at.Filename]
	if s == nil {
		return located.Place{}
	}
	return s.At(min(at.Start.Byte, len(s.Text)))
}

// parseFile parses a configuration, or else a file of variables, for a folder.
func (r *Reader) parseFile(c *config, name string, isConfig bool) (*hclsyntax.Body, *located.Fault) {
	s, fault := r.load(disk{}, name, name)
	if fault != nil {
		return nil, fault
	}
	if fault := r.count(c, name, max(located.Tokens(s.Text), len(s.Text)/16)); fault != nil {
		return nil, fault
	}
	if strings.HasSuffix(strings.ToLower(name), ".json") {
		return r.parseJSON(s, isConfig)
	}
	if fault := r.screen(hclsyntax.LexConfig, s.Text, name, hcl.InitialPos); fault != nil {
		return nil, fault
	}
	file, diagnostics := hclsyntax.ParseConfig([]byte(s.Text), name, hcl.InitialPos)
	if fault := r.faultOf(diagnostics); fault != nil {
		// HCL's errors have no codes.
		if !slices.ContainsFunc(diagnostics, func(d *hcl.Diagnostic) bool { return d.Summary != "Attribute redefined" }) {
			fault.Code = jsontree.CodeRepeatedMember
		}
		return nil, fault
	}
	body, _ := file.Body.(*hclsyntax.Body)
	return body, nil
}

func (r *Reader) parseTemplate(text, file string, offset int) (hclsyntax.Expression, *located.Fault) {
	start := hcl.Pos{Line: 1, Column: 1, Byte: offset}
	if fault := r.screen(hclsyntax.LexTemplate, text, file, start); fault != nil {
		return nil, fault
	}
	expr, diagnostics := hclsyntax.ParseTemplate([]byte(text), file, start)
	return expr, r.faultOf(diagnostics)
}

// parseExpression parses text that is in no file.
func (r *Reader) parseExpression(text string) (hclsyntax.Expression, *located.Fault) {
	if fault := r.screen(hclsyntax.LexExpression, text, "", hcl.InitialPos); fault != nil {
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
