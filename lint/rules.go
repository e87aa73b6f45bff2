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

// A group is the rules under one heading of docs/problems.md.
type group struct {
	title string
	cloud verdict.Dialect // empty if the rules are for any
	rules []definition
}

// groups are in the order in which they run, which is also that of two findings at one place.
var groups = []group{
	{"Allows that are wider than they look", "", slices.Concat(grantRules, identityRules)},
	{"Names that do not match", "", slices.Concat(nameRules, actionRules, resourceRules, fitRules, principalRules)},
	{"Conditions that test something else", "", slices.Concat(conditionRules, keyRules)},
	{"Text that adds nothing", "", documentRules},
	{"Alibaba Cloud", alibaba, alibabaRules},
	{"Tencent Cloud", tencent, tencentRules},
	{"JD Cloud", jdcloud, jdcloudRules},
	{"AWS", aws, slices.Concat(awsRules, awsFormRules)},
	{"Limits of the check", "", effortRules},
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

func rulesFor(cloud *dialect.Dialect) (rules []*definition) {
	for _, g := range groups {
		for i := range g.rules {
			if d := &g.rules[i]; g.applies(d, cloud) {
				rules = append(rules, d)
			}
		}
	}
	return rules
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
