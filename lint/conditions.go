package lint

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// conditionRules are about operators, keys and values.
var conditionRules = []definition{
	{
		code: "for-all-values-in-allow", find: eachKey(forAllValuesInAllow),
		clouds: allBut(tencent), needs: option.Actions,
		summary: "ForAllValues in an allow holds when the request lacks the key.",
		text: "It passes if another condition demands the key. On AWS, demanding `aws:RequestTag/NAME` demands " +
			"`aws:TagKeys`.",
		example: example{aws, `"Condition": {"ForAllValues:StringEquals": {"aws:PrincipalOrgPaths": "o-a1/r-b2/"}}`,
			"}}", `},
				  "Null": {"aws:PrincipalOrgPaths": "false"}}`},
	},
	{
		code: "wildcard-in-equals", find: eachValue(wildcardInEquals),
		summary: "A value has a wildcard under an operator that compares plain text.",
		text:    "On AWS, `${*}` and `${?}` say that the plain character is meant.",
		example: example{alibaba, `"Condition": {"StringEquals": {"acs:UserAgent": "backup/*"}}`, "Equals", "Like"},
	},
	{
		code: "host-bits", find: eachValue(hostBits),
		summary: "A CIDR block has host bits set, so it is wider than the address that it shows.",
		example: example{alibaba, `"Condition": {"IpAddress": {"acs:SourceIp": "192.0.2.7/24"}}`, ".7/", ".0/"},
	},
	{
		code: "impossible-value", find: eachValue(impossibleValue), clouds: only(aws),
		summary: "A value has a form that its key never has.",
		text: "Examples are part of an ARN under an `Arn` operator, an endpoint's ID under `aws:SourceVpc`, a " +
			"zone under `aws:RequestedRegion`, and a session's ARN under `aws:PrincipalArn`.",
		example: example{aws, `"Condition": {"ArnLike": {"aws:SourceArn": "arn:aws:sns"}}`,
			"sns", "sns:*:111122223333:orders"},
	},
}

// demandKey is the remedy for a condition that holds without its key.
func (p *policy) demandKey(c *condition) string {
	if p.cloud != alibaba || p.asked.Use == option.Control {
		return `; add a "Null" condition with the value "false" on this key`
	}
	operator := "StringLike"
	if c.Op.Type == rule.Address {
		operator = "IpAddress"
	}
	if c.Op.Qualifier != dialect.Unqualified {
		operator = "ForAnyValue:" + operator
	}
	return fmt.Sprintf(`; add a %q condition with the value "*" on this key`, operator)
}

func forAllValuesInAllow(p *policy, s *statement, c *condition) string {
	return when(allowsWithoutKey(s, c) && !limitsTagging(s, c),
		"may be left out of a request, and ForAllValues then holds, so the allow applies"+p.demandKey(c))
}

// allowsWithoutKey reports whether c is a ForAllValues that a request can meet by
// leaving its key out.
func allowsWithoutKey(s *statement, c *condition) bool {
	return s.allows() && c.Op.Qualifier == dialect.ForAllValues && !c.KeyIsNeeded && !impliedByRequestTag(s, c)
}

var variables = lazily(`\$\{[^}]*\}`)

func wildcardInEquals(p *policy, c *condition, v *jsontree.Node) string {
	wildcards := "*"
	if p.likeKnowsQuestionMark() {
		wildcards = "*?"
	}
	// ${*} is how AWS says that a plain star is meant.
	if c.Op.Type != rule.Text || c.Op.Like || !strings.ContainsAny(variables().ReplaceAllString(v.Text, ""), wildcards) {
		return ""
	}
	like := "StringLike"
	if c.Op.Negated {
		like = "StringNotLike"
	}
	like = p.Dialect.OperatorName(like, c.Op.Qualifier, c.Op.IfExists)
	return fmt.Sprintf("is plain text under %s, wildcards and all; use %s for a pattern", c.Op.Name, like)
}

func hostBits(_ *policy, c *condition, v *jsontree.Node) string {
	if c.Op.Type != rule.Address {
		return ""
	}
	block, err := netip.ParsePrefix(v.Text)
	if err != nil || block == block.Masked() {
		return ""
	}
	return fmt.Sprintf("has host bits set, and covers all of %s; write that, or %s for the one address", block.Masked(),
		block.Addr())
}

// awsValues gives the form of the values of some keys, which are in lower case.
var awsValues = []struct {
	keys []string
	form pattern
	want string
}{
	{strings.Fields("aws:sourceaccount aws:principalaccount aws:resourceaccount aws:sourceowner"),
		lazily(`^([0-9]{12}|[a-z-]*)$`), "the 12 digits of an account"},
	{strings.Fields("aws:principalorgid aws:resourceorgid aws:sourceorgid"), lazily(`^o-`),
		`an organisation's ID, which starts with "o-"`},
	{strings.Fields("aws:sourcevpc"), lazily(`^vpc-`),
		`a VPC's ID, which starts with "vpc-", or test "aws:SourceVpce" for an endpoint`},
	{strings.Fields("aws:sourcevpce"), lazily(`^vpce-`),
		`an endpoint's ID, which starts with "vpce-", or test "aws:SourceVpc" for a VPC`},
	{strings.Fields("aws:requestedregion"), awsRegion, `a region, such as "eu-west-1"`},
	{strings.Fields("aws:sourcearn aws:principalarn"), lazily(`^arn:`), "a whole ARN"},
}

func impossibleValue(p *policy, c *condition, v *jsontree.Node) string {
	isOpen := strings.HasSuffix(v.Text, "*") || strings.Contains(v.Text, "${")
	switch {
	case c.Op.Type != rule.Text && c.Op.Type != rule.ARN, v.Text == "", findPlaceholder(v.Text) != "":
		return ""
	case c.Op.Type == rule.ARN && !isOpen && strings.Count(v.Text, ":") < 5 && !strings.HasPrefix(v.Text, "*"):
		return "is not a whole ARN, so " + c.Op.Name + " finds it in no request; write " + p.shape() +
			`, with "*" for any field`
	case c.Rule.Key.Name == "aws:principalarn" && strings.Contains(v.Text, ":assumed-role/"):
		return `names a session, but this key holds the ARN of the role; write "arn:aws:iam::ACCOUNT:role/NAME"`
	case strings.ContainsAny(v.Text, "*?$"), c.Op.IgnoreCase:
		return ""
	}
	for _, row := range awsValues {
		if slices.Contains(row.keys, c.Rule.Key.Name) && !row.form().MatchString(v.Text) {
			return "is never the value of " + words.Quote(c.Key.Name) + "; write " + row.want
		}
	}
	return ""
}
