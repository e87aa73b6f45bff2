package lint

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/storage"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// grantRules are about allows that are wider than they may look.
var grantRules = []definition{
	{
		code: "allow-everything", find: eachStatement(allowEverything),
		summary: "A statement allows every action on every resource.",
		text: "It passes if a condition narrows either, as `qcs:read_only_action` or a resource's tag does, or " +
			"if it has a principal and a condition that keeps strangers out.",
		example: example{alibaba, `"Action": "*", "Resource": "*"`, `"Action": "*"`, `"Action": "oss:Get*"`},
	},
	{
		code: "allow-everyone", find: eachStatement(allowEveryone),
		summary: "A statement allows every caller, with no condition that keeps anyone out.",
		text: "Every caller is `*`, Alibaba Cloud's `[]` and `acs:ram::*:root`, and Tencent's `anyone` and " +
			"`anonymous`. A condition keeps nobody out if it tests TLS, the time, the referer, the user agent " +
			"or a header, if its value is `0.0.0.0/0` or `*`, if it is negated, or if it holds without its " +
			"key. For a bucket, the test is that of `objectstore.IsPublic`.",
		example: example{alibaba, `"Principal": "*", "Resource": "acs:oss:*:*:photos/*"`, `"*"`, `"1234"`},
	},
	{
		code: "allow-not-action", find: eachStatement(allowNotAction), clouds: withMember(dialect.NotAction),
		summary: "An allow with NotAction grants every action that it does not list.",
		text:    "That includes those of future services.",
		example: example{aws, `"NotAction": "s3:DeleteObject"`,
			`"NotAction": "s3:DeleteObject"`, `"Action": "s3:GetObject"`},
	},
	{
		code: "allow-not-resource", find: eachStatement(allowNotResource),
		clouds:  withMember(dialect.NotResource),
		summary: "An allow with NotResource grants every resource that it does not list.",
		example: example{aws, `"NotResource": "arn:aws:s3:::payroll/*"`,
			`"NotResource": "arn:aws:s3:::payroll`, `"Resource": "arn:aws:s3:::photos`},
	},
	{
		code: "missing-resource", find: eachStatement(missingResource),
		clouds: func(d *dialect.Dialect) bool { return !d.ResourceRequired }, needs: option.Actions,
		summary: "A statement outside a trust policy has no resource, so it covers every one.",
		text:    "The policies of ECR, which take none, pass.",
		example: example{alibaba, `"Principal": "1234"`, `"1234"`, `"1234", "Resource": "acs:oss:*:*:photos/*"`},
	},
}

func allowEverything(p *policy, s *statement, r *report) {
	action := s.Action.Find(p.isEveryAction)
	everywhere := s.Resource.Node == nil || !s.Resource.Not && s.Resource.Has(p.isEveryResource)
	if !s.allows() || s.Action.Not || action == nil || !everywhere {
		return
	}
	if !p.isNarrowed(s) && !p.isTakenBack(s, alwaysBinds) && !p.isCutToAList() {
		r.atValue(action,
			"the statement allows every action on every resource; list the actions or the resources that are needed")
	}
}

// isNarrowed reports whether the conditions of s stand in for a list of actions or
// resources. Those of an endpoint's policy, which has a principal, may test anything.
func (p *policy) isNarrowed(s *statement) bool {
	return slices.ContainsFunc(s.Conditions, func(c condition) bool {
		return c.Rule.Key.Source != rule.FromContext ||
			!admitsAnyone(&c) && (p.principalOf(s).Node != nil || narrowingKey().MatchString(c.Key.Name))
	})
}

var narrowingKey = lazily(`(?i)^(qcs:(read_only_action|resource_tag|tag)$|\w+:(resource)?tag/)`)

func allowEveryone(p *policy, s *statement, r *report) {
	if !s.allows() || s.Rule.Principal == nil {
		return
	}
	entry := s.Principal.Find(isEveryoneOfAKind)
	keepsSomeOut := slices.ContainsFunc(s.Conditions, func(c condition) bool { return !admitsAnyone(&c) })
	admitsAll := (s.Rule.Principal.Everyone != 0 || entry != nil) && !keepsSomeOut
	isPublic := admitsAll
	if storage.IsBucketGrant(p.Written, s.Written) {
		isPublic = storage.IsPublicGrant(p.Written, s.Written)
	}
	if !isPublic || p.isTakenBack(s, bindsStrangers) {
		return
	}
	if !admitsAll {
		r.atName(p.principalOf(s).Node, "the bucket counts as public, since neither the principal nor a condition "+
			"is fixed; name the callers, or test for one account, one network or a narrow range of addresses")
		return
	}
	remedy := "; name the callers, or add a condition"
	if len(s.Conditions) > 0 {
		remedy = ", since anyone can meet the condition on " + words.Quote(s.Conditions[0].Key.Name) +
			", so the resource is public; name the callers, or test their account or network"
	}
	if s.Rule.Principal.Everyone != 0 {
		r.atName(p.principalOf(s).Node, "every caller is allowed, even an anonymous one"+remedy)
	} else {
		r.atValue(entry, about(entry.Text, "allows every caller of its kind, in any account"+remedy))
	}
}

// callersChoice matches the keys whose values any caller can choose, or wait for.
var callersChoice = lazily(`(?i)^(` + anyKeyPrefix + `|` + anyStorageService + `):(` +
	`secure-?transport|tls-?version|referer|user-?agent|current_?time|epochtime|requestedregion|` +
	`prefix|delimiter|max-keys|content-(type|length)|x-(amz|oss|cos)-.*|signatureversion)$`)

// admitsAnyone reports whether a stranger can meet c. IfExists is usual on an address,
// beside a test of the VPC.
func admitsAnyone(c *condition) bool {
	return c.Op.Negated || fitsAnyone(c) || !c.KeyIsNeeded && c.Op.Type != rule.Address
}

// fitsAnyone reports whether any caller can bring a value that c lists.
func fitsAnyone(c *condition) bool {
	isHalfTheInternet := func(block netip.Prefix) bool { return block.Bits() <= 1 }
	isAnyText := func(v string) bool { return v != "" && isStars(v) }
	return callersChoice().MatchString(c.Key.Name) ||
		slices.ContainsFunc(c.Rule.Blocks, isHalfTheInternet) ||
		c.Op.Like && slices.ContainsFunc(c.Written.Values, isAnyText)
}

// isEveryoneOfAKind knows the entries of Alibaba Cloud's keyed principal that stop
// short of anonymous callers.
func isEveryoneOfAKind(entry string) bool {
	return entry == "*" || value.EqualFold(entry, "acs:ram::*:root") || value.EqualFold(entry, "acs:ram::*:*")
}

func allowNotAction(p *policy, s *statement, r *report) {
	if s.allows() && s.Action.Not && !p.isTakenBack(s, alwaysBinds) {
		r.atName(s.Action.Node,
			`this allows every action that is not listed, future ones too; list what is allowed under "Action"`)
	}
}

func allowNotResource(p *policy, s *statement, r *report) {
	if s.allows() && s.Resource.Not && !p.isTakenBack(s, alwaysBinds) {
		r.atName(s.Resource.Node,
			`this allows every resource that is not listed, future ones too; list what is allowed under "Resource"`)
	}
}

// missingResource passes over the policies that name no resource by design: a role's,
// and those of ECR's repositories. On AWS, misplaced-resource speaks of a bucket's.
func missingResource(p *policy, s *statement, r *report) {
	if s.Resource.Node != nil || p.asked.Use == option.Trust {
		return
	}
	needsResource := func(action string) bool {
		service, _, _ := strings.Cut(p.bareAction(action), ":")
		return service != "sts" && (p.cloud != aws || !slices.Contains([]string{"ecr", "ecr-public", "s3"}, service))
	}
	if s.Action.Not || s.Action.Has(needsResource) {
		r.atValue(s.Node, fmt.Sprintf("the statement has no resource and is in no trust policy, "+
			"so it covers every resource; add %q",
			p.Dialect.Spell(dialect.Resource)))
	}
}
