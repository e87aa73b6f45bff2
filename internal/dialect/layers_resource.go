package dialect

import "github.com/verdict/verdict/internal/rule"

// SingledOut is for a question that leaves the resource open. For this action,
// [Layers.Decide] treats the resources that match one of the patterns as it does
// the sample, and all others as it does the empty resource.
func (l *Layers) SingledOut(action string) (patterns []rule.Pattern, sample string) {
	const key = "arn:aws:kms:::key/sample"
	if l.order != awsOrder || awsNeedsConsent(&Call{Action: action, Resource: key}) == awsNeedsConsent(&Call{Action: action}) {
		return nil, ""
	}
	return []rule.Pattern{{Text: "arn:key/" + rule.Star}, {Text: "arn:" + rule.Star + ":key/" + rule.Star}}, key
}
