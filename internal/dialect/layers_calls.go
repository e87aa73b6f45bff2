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
// In Alibaba Cloud, two kinds are merged with others from which they differ only in
// whether the identity layer must agree: a call to OSS across accounts, and a role
// taken by a caller of which only some names are a service's or a provider's.
func (l *Layers) CallKinds() []CallKind {
	ordinary := CallKind{Sample: Call{Principal: []string{"caller"}, Action: "service:Call", Resource: "*"}}
	switch l.order {
	case alibabaOrder:
		assume := anyOf(rule.LowerCase, "sts:assumerole")
		outsider := anyOf(rule.LowerCase, rule.Star+".aliyuncs.com", rule.Star+":saml-provider/"+rule.Star, rule.Star+":oidc-provider/"+rule.Star)
		return []CallKind{
			{Action: assume, Principal: outsider, Sample: Call{Action: "sts:AssumeRole", Principal: []string{"ecs.aliyuncs.com"}}},
			{Action: assume, Sample: Call{Action: "sts:AssumeRole"}},
			ordinary,
		}
	case awsOrder:
		return []CallKind{AWSTrustCalls(rule.Star), {
			Action: anyOf(rule.LowerCase, "kms:"+rule.Star), Resource: anyOf(rule.AsGiven, "arn:"+rule.Star+":key/"+rule.Star, "arn:key/"+rule.Star),
			Sample: Call{Action: "kms:Decrypt", Resource: "arn:aws:kms:::key/k"},
		}, ordinary}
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
// The roles are patterns of rules.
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
