package diff

import (
	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// A callKind is the requests that fit two elements, and one of them to ask the
// cloud's order of layers about.
type callKind struct {
	action, principal *rule.Element
	sample            dialect.Call
}

func ordinaryCall() callKind {
	return callKind{sample: dialect.Call{Principal: []string{"caller"}, Action: "service:Call", Resource: "*"}}
}

// specialCalls returns the calls for which a change of the resource layer can
// count where it would not for an ordinary call, or the other way round.
//
// The special calls of Alibaba Cloud and AWS are not among them. Those need a
// grant of any kind, as an ordinary call does across accounts.
func specialCalls(d *dialect.Dialect) []callKind {
	const tencentUser = "qcs::cam::uin/"
	element := func(view rule.View, pattern string) *rule.Element {
		return &rule.Element{Names: []rule.Name{{View: view, Fields: []rule.Pattern{{Text: pattern}}, Via: rule.Direct}}}
	}
	anonymous := element(rule.AsGiven, rule.Star)
	anonymous.Not = true
	return map[verdict.Dialect][]callKind{
		verdict.Tencent: {
			{principal: anonymous, sample: dialect.Call{Action: "service:Call"}},
			{
				action: element(rule.Unlabelled, "sts:AssumeRole"), principal: element(rule.AsGiven, tencentUser+rule.Star),
				sample: dialect.Call{Action: "sts:AssumeRole", Principal: []string{tencentUser + "1:root"}},
			},
		},
		verdict.JDCloud: {
			{action: element(rule.LowerCase, "sts:assumerole"), sample: dialect.Call{Action: "sts:assumeRole"}},
		},
	}[verdict.Dialect(d.Name)]
}
