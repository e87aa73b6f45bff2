package storage

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A confinement lists the keys with which an allow for everyone is not public.
type confinement struct {
	fixed         []string // by values without wildcards or variables
	ranges        []string // by narrow blocks of addresses
	privateIsSafe bool     // a private block may be of any width
}

var confinements = map[verdict.Dialect]confinement{
	verdict.AWS: {
		fixed: []string{
			"aws:PrincipalOrgID", "aws:PrincipalOrgPaths", "aws:PrincipalAccount", "aws:PrincipalArn",
			"aws:PrincipalServiceName", "aws:PrincipalServiceNamesList", "aws:userid",
			"aws:SourceArn", "aws:SourceVpc", "aws:SourceVpce", "aws:SourceOwner", "aws:SourceAccount",
			"s3:DataAccessPointAccount", "s3:DataAccessPointArn",
		},
		ranges: []string{"aws:SourceIp"}, privateIsSafe: true,
	},
	verdict.Alibaba: {
		fixed:  []string{"acs:SourceVpc", "acs:SourceVpcId", "acs:AccessId"},
		ranges: []string{"acs:SourceIp", "acs:SourceVpcIp"},
	},
	// COS has no definition, so only what confines in both of the others counts.
	verdict.Tencent: {fixed: []string{"qcs:vpc", "vpc:requester_vpc"}, ranges: []string{"qcs:ip"}},
}

// IsPublic reports whether some statement of p is public.
func IsPublic(p *verdict.Policy) bool {
	return p != nil && slices.ContainsFunc(p.Statements, func(s verdict.Statement) bool { return IsPublicGrant(p, &s) })
}

// IsPublicGrant reports whether s allows callers that it does not name, and no condition
// confines it. Its actions, its resources and the policy's denies do not count.
func IsPublicGrant(p *verdict.Policy, s *verdict.Statement) bool {
	d := dialect.ByVersion(p.Version)
	switch {
	case value.EqualFold(string(s.Effect), string(verdict.Deny)):
		return false
	case d == nil, s.NotPrincipal != nil:
		return true
	case !isOpen(d, p.Principal) && !isOpen(d, s.Principal):
		return false
	}
	c := confinements[p.Dialect()]
	return !slices.ContainsFunc(s.Conditions, func(by verdict.Condition) bool { return c.confines(d, by) })
}

// IsBucketPolicy reports whether some statement of p is a bucket's.
func IsBucketPolicy(p *verdict.Policy) bool {
	return slices.ContainsFunc(p.Statements, func(s verdict.Statement) bool { return IsBucketGrant(p, &s) })
}

// IsBucketGrant reports whether s names callers, and is about one of the three stores.
func IsBucketGrant(p *verdict.Policy, s *verdict.Statement) bool {
	i := slices.IndexFunc(All(), func(store *Store) bool { return store.Dialect == p.Dialect() })
	if i < 0 || p.Principal == nil && s.Principal == nil {
		return false
	}
	service := All()[i].Service
	isAction := func(entry string) bool {
		return value.HasPrefixFold(strings.TrimPrefix(entry, rule.Label), service+":")
	}
	isResource := func(entry string) bool { return strings.Contains(entry, ":"+service+":") }
	return slices.ContainsFunc(s.Action, isAction) || slices.ContainsFunc(s.Resource, isResource)
}

func isOpen(d *dialect.Dialect, p *verdict.Principal) bool {
	for _, kind := range d.PrincipalKeys {
		for _, entry := range p.Entries(kind) {
			// Anyone can have an account with a web provider, which is named by its domain.
			isWebProvider := kind == "Federated" && p.Keyed != nil && !strings.Contains(entry, ":")
			if !isFixed(entry) || isWebProvider || slices.Contains(d.Identities.Anyone, entry) {
				return true
			}
		}
	}
	return false
}

func isFixed(text string) bool {
	return !strings.ContainsAny(text, "*?") && !strings.Contains(text, "${")
}

func (c confinement) confines(d *dialect.Dialect, by verdict.Condition) bool {
	op := d.Operator(by.Operator)
	if op == nil || op.Negated || op.IfExists || op.IfMissing || len(by.Values) == 0 {
		return false
	}
	isKey := func(key string) bool { return key == by.Key || d.FoldKeys && value.EqualFold(key, by.Key) }
	switch {
	case op.Type == rule.Address && slices.ContainsFunc(c.ranges, isKey):
		return !slices.ContainsFunc(by.Values, func(text string) bool { return c.isWide(d, text) })
	case (op.Type == rule.Text || op.Type == rule.ARN) && slices.ContainsFunc(c.fixed, isKey):
		return !slices.ContainsFunc(by.Values, func(text string) bool { return !namesFew(by.Key, text) })
	}
	return false
}

// confinedWildcard matches the patterns that S3 lets pass, after their key: the sessions
// of one role, and the access points of one account.
var confinedWildcard = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:(?i:aws:userid)=AROA\w+:\*|` +
		`(?i:s3:DataAccessPointArn)=arn:[a-z-]+:s3:[a-z0-9-]*:\d{12}:accesspoint/[^$]*)$`)
})

func namesFew(key, text string) bool {
	if !isFixed(text) {
		return confinedWildcard().MatchString(key + "=" + text)
	}
	return text != "" && !value.EqualFold(text, "anonymous") // what a request without a signature has
}

func (c confinement) isWide(d *dialect.Dialect, text string) bool {
	const widestIPv4, widestIPv6, privateIPv6 = 8, 32, 7
	blocks, ok := d.AppendBlocks(nil, text)
	return !ok || slices.ContainsFunc(blocks, func(block netip.Prefix) bool {
		switch {
		case block.Addr().Is4():
			return block.Bits() < widestIPv4
		case c.privateIsSafe && block.Addr().IsPrivate():
			return block.Bits() < privateIPv6
		}
		return block.Bits() < widestIPv6
	})
}
