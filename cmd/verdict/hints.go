package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
)

// withHints adds to each message the flag that may mend its problem, once.
func (in *input) withHints(problems verdict.Problems) verdict.Problems {
	hinted := slices.Clone(problems)
	for i, p := range hinted {
		if hint := in.hint(p); hint != "" && !strings.Contains(p.Message, hint) {
			hinted[i].Message += " (" + hint + ")"
		}
	}
	return hinted
}

var namesAnotherCloud = regexp.MustCompile(`\b(acs|qcs|jrn):`)

func (in *input) hint(p verdict.Problem) string {
	switch {
	case p.Code == jsontree.CodeNotUTF8:
		return "if it is GBK or GB18030, pass --encoding gb18030"
	case p.Code == source.TooLarge && !in.embedded.hasFixedLimit(p):
		return "--max-size changes the limit"
	case in.cmd != nil && in.cmd.Name() == "check" && strings.HasPrefix(p.Message, "the folder holds no policy"):
		return "--recursive searches it for Terraform and templates"
	case strings.HasPrefix(p.Message, `the policy has no "Version"`) && in.dialect == "" && !namesAnotherCloud.Match(in.contentsOf(p.File)):
		return "AWS reads a policy without one as 2008-10-17; to do the same, pass --dialect aws"
	}
	return ""
}
