package lint

import (
	"regexp"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// grantRules are about allows that are wider than they may look.
var grantRules = []row{
	{"allow-everything", warning, everyCloud, eachStatement(allowEverything),
		"A statement allows every action on every resource."},
	{"allow-everyone", warning, everyCloud, eachStatement(allowEveryone),
		"A statement allows every caller, with no condition."},
	{"allow-not-action", warning, on(alibaba, aws), eachStatement(allowNotAction),
		"An allow with NotAction grants every action that it does not list."},
	{"allow-not-resource", warning, on(alibaba, aws), eachStatement(allowNotResource),
		"An allow with NotResource grants every resource that it does not list."},
}

func allowEverything(p *policy, s *statement, r *report) {
	action := s.action.find(p.isEveryAction)
	everywhere := s.resource.node == nil || !s.resource.not && s.resource.find(p.isEveryResource) != nil
	if s.allows() && !s.action.not && action != nil && everywhere {
		r.atValue(action, "the statement allows every action on every resource; list the actions or the resources that are needed")
	}
}

// bareAction returns an action in the form in which it is compared.
func (c *cloud) bareAction(action string) string {
	if c.exactActions {
		return strings.TrimPrefix(strings.ReplaceAll(action, " ", ""), rule.Label)
	}
	return value.Lower(action)
}

var everyAction = regexp.MustCompile(`^\*+(:\*+)?$`)

func (c *cloud) isEveryAction(action string) bool {
	return everyAction.MatchString(c.bareAction(action))
}

func (c *cloud) isEveryResource(resource string) bool {
	return strings.HasSuffix(resource, "*") && strings.Trim(strings.TrimPrefix(resource, c.scheme), "*:") == ""
}

func allowEveryone(p *policy, s *statement, r *report) {
	if !s.allows() || s.rule.Principal == nil || len(s.conditions) > 0 {
		return
	}
	const remedy = "; name the callers, or add a condition"
	if s.rule.Principal.Everyone != 0 {
		r.atName(p.principalOf(s).node, "every caller is allowed, even an anonymous one"+remedy)
	} else if entry := s.principal.find(isEveryoneOfAKind); entry != nil {
		r.atValue(entry, about(entry.Text, "allows every caller of its kind, in any account"+remedy))
	}
}

// isEveryoneOfAKind knows the entries of Alibaba Cloud's keyed principal that stop
// short of anonymous callers.
func isEveryoneOfAKind(entry string) bool {
	return entry == "*" || value.EqualFold(entry, "acs:ram::*:root") || value.EqualFold(entry, "acs:ram::*:*")
}

func allowNotAction(_ *policy, s *statement, r *report) {
	if s.allows() && s.action.not {
		r.atName(s.action.node, `this allows every action that is not listed, future ones too; list what is allowed under "Action"`)
	}
}

func allowNotResource(_ *policy, s *statement, r *report) {
	if s.allows() && s.resource.not {
		r.atName(s.resource.node, `this allows every resource that is not listed, future ones too; list what is allowed under "Resource"`)
	}
}
