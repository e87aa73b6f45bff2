package lint

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/option"
)

// A definition is all there is to one rule. To add a rule, add one to a group, and
// rewrite docs/problems.md with "go test ./lint -run Page -update".
type definition struct {
	code   string
	isNote bool
	find   finder
	clouds func(*dialect.Dialect) bool // nil for all of its group's

	// needs are the parts without which a finding is a guess, because only some special
	// value there would make the policy right. Where one is unknown, the rule is silent.
	needs option.Parts

	summary string // one sentence of plain text
	text    string // what more there is to say, in Markdown
	example example
}

// An example is the members of a statement that breaks one rule, and an edit that mends it.
type example struct {
	cloud    verdict.Dialect
	wrong    string
	old, new string
}

func (d *definition) severity() verdict.Severity {
	if d.isNote {
		return verdict.SeverityNote
	}
	return verdict.SeverityWarning
}

// A group is the rules under one heading of docs/problems.md. It has a title, or is
// one cloud's.
type group struct {
	title string
	cloud verdict.Dialect
	rules []definition
	forms forms

	grantsOnly bool // the rules pass over a policy that only sets a limit
}

// forms are what only one cloud demands of names, for the malformed- rules. Each returns
// "reason; remedy" or "", and may be nil.
type forms struct {
	resource  func(resourceName) string
	principal func(s *statement, key, entry string) string
}

// groups are in the order in which they run, which is also that of two findings at one
// place. A cloud needs no group of its own.
var groups = []group{
	{title: "Allows that are wider than they look", rules: slices.Concat(grantRules, identityRules), grantsOnly: true},
	{title: "Names that do not match",
		rules: slices.Concat(nameRules, actionRules, resourceRules, fitRules, principalRules)},
	{title: "Conditions that test something else", rules: slices.Concat(conditionRules, keyRules)},
	{title: "Text that adds nothing", rules: documentRules},
	{cloud: alibaba, rules: alibabaRules, forms: forms{alibabaFieldFault, alibabaPrincipalFault}},
	{cloud: tencent, rules: tencentRules, forms: forms{tencentFieldFault, tencentPrincipalFault}},
	{cloud: jdcloud, rules: jdcloudRules, forms: forms{jdFieldFault, jdPrincipalFault}},
	{cloud: aws, rules: slices.Concat(awsRules, awsFormRules), forms: forms{awsFieldFault, awsPrincipalFault}},
	{title: "Limits of the check", rules: effortRules},
}

const (
	alibaba = verdict.Alibaba
	tencent = verdict.Tencent
	jdcloud = verdict.JDCloud
	aws     = verdict.AWS
)

func (g *group) applies(d *definition, cloud *dialect.Dialect) bool {
	return (g.cloud == "" || string(g.cloud) == cloud.Name) && (d.clouds == nil || d.clouds(cloud))
}

func (g *group) dialectsOf(d *definition) (dialects []verdict.Dialect) {
	for _, cloud := range dialect.All() {
		if g.applies(d, cloud) {
			dialects = append(dialects, verdict.Dialect(cloud.Name))
		}
	}
	return dialects
}

func (p *policy) chooseRules() {
	for _, g := range groups {
		if g.cloud == p.cloud {
			p.forms = g.forms
		}
		if g.grantsOnly && p.asked.IsCeiling {
			continue
		}
		for i := range g.rules {
			if g.applies(&g.rules[i], p.Dialect) {
				p.rules = append(p.rules, &g.rules[i])
			}
		}
	}
}

// hasRule lets a rule for every cloud leave a case to one cloud's own rule.
func (p *policy) hasRule(code string) bool {
	return slices.ContainsFunc(p.rules, func(d *definition) bool { return d.code == code })
}

func only(clouds ...verdict.Dialect) func(*dialect.Dialect) bool {
	return func(d *dialect.Dialect) bool { return slices.Contains(clouds, verdict.Dialect(d.Name)) }
}

func allBut(cloud verdict.Dialect) func(*dialect.Dialect) bool {
	return func(d *dialect.Dialect) bool { return d.Name != string(cloud) }
}

func withMember(member dialect.Member) func(*dialect.Dialect) bool {
	return func(d *dialect.Dialect) bool { return slices.Contains(d.StatementMembers, member) }
}
