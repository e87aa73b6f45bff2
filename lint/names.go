package lint

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/rule"
)

// nameRules are about actions, resources, principals and keys that do not match
// what they seem to.
var nameRules = []definition{
	{
		code: "action-without-service", find: eachAction(actionWithoutService),
		summary: "An action has no colon, so it names no service.",
		text: "`*` and Tencent's `permid/N` pass. If your own service names its actions that way, pass this " +
			"code to `--ignore`.",
		example: example{alibaba, `"Action": "GetObject"`, "Get", "oss:Get"},
	},
	{
		code: "full-width-colon",
		find: all(
			eachAction(fullWidthColon), eachResource(fullWidthColonInHead), eachKeyName(fullWidthColonInHead),
		),
		summary: "An action, a resource or a key has a full-width colon in place of an ASCII one.",
		text:    "After the first `/` of a resource or a key, it passes.",
		example: example{tencent, `"action": "cos：GetObject"`, "：", ":"},
	},
	{
		code: "white-space",
		find: all(
			eachStatement(spacesInActions), eachResource(spaceAtEnd), eachPrincipal(spaceAtEnd), eachKeyName(spaceInKey),
		),
		summary: "An action, a resource, a principal or a key has stray white space.",
		text: "That is white space, or a character of no width, in an action, at either end of a resource, a " +
			"principal or a key, or in a key before its first `/`. Nothing is trimmed but the spaces in " +
			"Tencent's actions.",
		example: example{alibaba, `"Condition": {"Bool": {"acs:MFAPresent ": "true"}}`, "Present ", "Present"},
	},
	{
		code: "short-resource", find: eachResource(shortResource),
		summary: "A resource starts like a name of the cloud, but has too few fields.",
		text:    "MaxCompute's names (`acs:odps:`) have four, and pass.",
		example: example{alibaba, `"Resource": "acs:oss:*:photos/*"`, ":*:", ":*:*:"},
	},
	{
		code: "list-in-string", find: eachPrincipal(listInString),
		summary: "A principal is a list that is written inside a string.",
		example: example{alibaba, `"Principal": "[1234]", "Resource": "*"`, `"[1234]"`, `["1234"]`},
	},
	{
		code: "plain-question-mark", clouds: func(d *dialect.Dialect) bool { return !d.Actions.AnyOne },
		find: all(
			eachAction(questionMark), eachResource(questionMark), eachValue(questionMarkInLike),
		),
		summary: "A pattern has a ? where the cloud does not read it as a wildcard.",
		text:    "It is plain in an action or a resource, and under Tencent's `string_like` too.",
		example: example{tencent, `"resource": "qcs::cos::uid/1250000000:photos-1250000000/202?/*"`, "?", "*"},
	},
	{
		code: "plain-variable",
		find: all(
			eachAction(plainVariable), eachPrincipal(plainVariable), eachKeyName(plainVariable),
			eachResource(plainVariableInResource), eachValue(plainVariableInValue)),
		summary: "Text has ${...} where it is not filled in.",
		text: "Variables work only in the resources and condition values of AWS's `2012-10-17`, in Tencent's " +
			"condition values and last resource segment, and in the condition values of version `3`.",
		example: example{alibaba, `"Resource": "acs:oss:*:*:home/${name}/*"`, "${name}", "alice"},
	},
}

func actionWithoutService(p *policy, action string) string {
	isSet := p.cloud == tencent && strings.HasPrefix(p.bareAction(action), "permid/")
	return when(!isSet && !p.isEveryAction(action) && !strings.ContainsAny(action, ":："),
		`names no service, so the cloud has no such action; write "service:Name"`)
}

func fullWidthColon(_ *policy, text string) string {
	return when(strings.Contains(text, "："), `has a full-width colon, which matches no ASCII one; write ":"`)
}

// fullWidthColonInHead passes over a path or a tag's name, which may be Chinese.
func fullWidthColonInHead(p *policy, text string) string {
	if _, shaped := p.split(text); shaped {
		return ""
	}
	head, _, _ := strings.Cut(text, "/")
	return fullWidthColon(p, head)
}

// isBlank holds for white space, and for characters that have no width.
func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

const spaceIsCompared = "has white space, which is compared like any other character; remove it"

func spaceAtEnd(_ *policy, text string) string {
	return when(strings.TrimFunc(text, isBlank) != text, spaceIsCompared)
}

func spacesInActions(p *policy, s *statement, r *report) {
	for _, entry := range s.Action.Entries {
		if strings.ContainsFunc(p.bareAction(entry.Text), isBlank) {
			r.atValue(entry, about(entry.Text, spaceIsCompared))
		} else if strings.Contains(entry.Text, " ") {
			r.mendable(entry, about(entry.Text,
				"has a space, which is ignored here but may not be by other tools; remove it"),
				strings.ReplaceAll(entry.Text, " ", ""))
		}
	}
}

// spaceInKey allows spaces within the name of a tag, which follows a slash.
func spaceInKey(p *policy, key string) string {
	if head, _, _ := strings.Cut(key, "/"); strings.ContainsFunc(head, isBlank) {
		return spaceIsCompared
	}
	return spaceAtEnd(p, key)
}

func shortResource(p *policy, resource string) string {
	if _, shaped := p.split(resource); shaped || !strings.HasPrefix(resource, p.scheme()) {
		return ""
	}
	fields := strings.Count(resource, ":") + 1
	if strings.HasPrefix(resource, "acs:odps:") && fields == 4 {
		return "" // MaxCompute's own names have no region
	}
	return fmt.Sprintf("has only %d of the %d fields, so it may match more or less than was meant; write %s", fields,
		p.fieldCount(), p.shape())
}

func listInString(_ *policy, entry string) string {
	entry = strings.TrimSpace(entry)
	return when(strings.HasPrefix(entry, "[") && strings.HasSuffix(entry, "]"),
		"is one name, brackets and all; write a JSON list of strings")
}

func questionMark(_ *policy, text string) string {
	return when(strings.Contains(text, "?"), `has a "?", which is no wildcard here; use "*", or list the names`)
}

func questionMarkInLike(p *policy, c *condition, v *jsontree.Node) string {
	if !c.Op.Like || p.likeKnowsQuestionMark() {
		return ""
	}
	return questionMark(p, v.Text)
}

func (p *policy) likeKnowsQuestionMark() bool { return p.cloud != tencent }

func plainVariable(p *policy, text string) string {
	switch {
	case !strings.Contains(text, "${"):
		return ""
	case p.Written.Version == awsWithoutVariables:
		return `has a "${", which is plain text in version ` + awsWithoutVariables +
			`; write the value out, or use version "2012-10-17"`
	}
	return `has a "${", which is plain text here and is not filled in; write the value out`
}

func plainVariableInResource(p *policy, resource string) string {
	if !strings.Contains(resource, "${") {
		return ""
	}
	return when(keepsVariable(p.lowerer().Resources([]string{resource}).Names), plainVariable(p, resource))
}

func plainVariableInValue(p *policy, c *condition, v *jsontree.Node) string {
	if !strings.Contains(v.Text, "${") {
		return ""
	}
	lowered := p.lowerer().Condition(c.Op.Name, probeKey, []string{v.Text})
	return when(keepsVariable(lowered.Names), plainVariable(p, v.Text))
}

// keepsVariable reports whether the dialect left a "${" as literal text.
func keepsVariable(names []rule.Name) bool {
	return anyField(names, func(f rule.Pattern) bool { return strings.Contains(f.Text, "${") })
}

// lowerer gives the meaning of parts of p on their own.
func (p *policy) lowerer() *dialect.Lowerer { return p.Dialect.Lowerer(p.Written.Version) }

func anyField(names []rule.Name, test func(rule.Pattern) bool) bool {
	return slices.ContainsFunc(names, func(n rule.Name) bool { return slices.ContainsFunc(n.Fields, test) })
}
