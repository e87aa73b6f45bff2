package dialect

import "github.com/verdict/verdict/internal/rule"

// A CallKind is the calls that fit some elements, of which a nil one fits all, and
// one such call to ask [Layers.Decide] about.
type CallKind struct {
	Action, Resource, Principal *rule.Element
	Sample                      Call
}

// CallKinds sorts calls by what a change of the resource layer can do to them. A
// call is of the first kind that it fits, and all fit the last.
//
// The calls that Alibaba Cloud and AWS treat apart are no kind of their own. They
// need a grant of any reach, as an ordinary call does across accounts.
func (l *Layers) CallKinds() []CallKind {
	ordinary := CallKind{Sample: Call{Principal: []string{"caller"}, Action: "service:Call", Resource: "*"}}
	switch l.order {
	case tencentOrder:
		anonymous := anyOf(rule.AsGiven, rule.Star)
		anonymous.Not = true
		return []CallKind{{Principal: anonymous, Sample: Call{Action: ordinary.Sample.Action}}, {
			Action: anyOf(rule.Unlabelled, "sts:AssumeRole"), Principal: anyOf(rule.AsGiven, accountPrefix+rule.Star),
			Sample: Call{Action: "sts:AssumeRole", Principal: []string{accountPrefix + "1:root"}},
		}, ordinary}
	case jdOrder:
		return []CallKind{{Action: anyOf(rule.LowerCase, "sts:assumerole"), Sample: Call{Action: "sts:assumeRole"}}, ordinary}
	}
	return []CallKind{ordinary}
}

// AWSTrustCalls returns the calls that the trust policies of some AWS roles govern.
func AWSTrustCalls(roles ...string) CallKind {
	return CallKind{
		Action:   anyOf(rule.LowerCase, "sts:assumerole"+rule.Star, "sts:tagsession", "sts:setsourceidentity", "sts:setcontext"),
		Resource: anyOf(rule.AsGiven, roles...),
		Sample:   Call{Action: "sts:AssumeRole"},
	}
}

// AWSNeedsConsent reports whether a trust policy or a key policy governs a call.
func AWSNeedsConsent(action, resource string) bool {
	return awsNeedsConsent(&Call{Action: action, Resource: resource})
}

func anyOf(view rule.View, patterns ...string) *rule.Element {
	e := new(rule.Element)
	for _, text := range patterns {
		e.Names = append(e.Names, rule.Name{View: view, Fields: []rule.Pattern{{Text: text}}, Via: rule.Direct})
	}
	return e
}
