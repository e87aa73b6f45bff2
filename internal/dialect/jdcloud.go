package dialect

import (
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// jdcloud is JD Cloud IAM; see docs/jdcloud.md.
var jdcloud = Dialect{
	Name: "jdcloud", Title: "JD Cloud", Versions: []string{"3"}, NumberVersion: true,

	PolicyMembers:    []Member{Version, Principal, Statements},
	StatementMembers: []Member{Effect, Principal, Action, Resource, Conditions},
	ResourceRequired: true,
	FoldKeys:         true,

	PrincipalKeys: []string{"JDCloud", "Service"},
	BareNames:     true, BareList: true,

	action: jdAction, resource: jdResource, principal: jdPrincipal,

	operators:     operatorGrammar{}.table(),
	likeWildcards: starAndOne,
	dates:         value.DateForm{DefaultZone: 8},
	variables: map[string]variableReader{"3": fixedVariables(map[string]rule.Variable{
		"name":      {Key: rule.Key{Name: "jdcloud:name", Fold: true}, Written: "JDCloud:name"},
		"accountId": {Key: rule.Key{Name: "jdcloud:accountid", Fold: true}, Written: "JDCloud:accountId"},
	}, true)},

	Layers: Layers{order: jdOrder},
}

func jdAction(entry string, _ ActionSets) ([]rule.Name, error) {
	if entry == "*:*" {
		entry = "*"
	}
	return []rule.Name{viewed(rule.LowerCase, starOnly.glob(value.Lower(entry)))}, nil
}

func jdResource(entry string, _ patternReader) ([]rule.Name, error) {
	const region, account, rest = 2, 3, 4
	fields := cutFields(starOnly.glob(entry), "jrn:", rest)
	for i := range fields {
		if (i == region || i == account) && fields[i].Text == "" {
			fields[i] = rule.Anything()
		}
	}
	return []rule.Name{{Fields: fields}}, nil
}

func jdPrincipal(key, entry string, into *rule.Element) error {
	// A caller's name of digits alone is its account's root.
	account, isRoot := between(entry, "jrn:iam::", ":root")
	isRoot = isRoot && value.IsDigits(account)
	switch isService := key == "Service"; {
	case entry == "*" && !isService:
		into.Everyone |= rule.Direct
	case strings.Contains(entry, "*"):
		return errPrincipalWildcard
	case isService && isRoot:
		reach(into, rule.Service, entry, account)
	case isService && value.IsDigits(entry):
		// No caller has such a name once it is read as a root.
	case isService:
		reach(into, rule.Service, entry)
	case isRoot || value.IsDigits(entry):
		if !isRoot {
			account = entry
		}
		reach(into, rule.Direct, account, "jrn:iam::"+account+":root")
		reach(into, rule.Account, "jrn:iam::"+account+":"+rule.Star)
	default:
		reach(into, rule.Direct, entry)
	}
	return nil
}

func jdLayers(f *Facts) Ruling {
	// 1. A deny in any layer.
	if ruling, ok := f.denied(); ok {
		return ruling
	}
	// 2 and 3. The ceilings must allow.
	if ruling, ok := f.stoppedBy(ControlLayer, BoundaryLayer, SessionLayer); ok {
		return ruling
	}
	// 4. The row that fits says which of identity and resource must allow.
	assumesRole := value.EqualFold(f.Action, "sts:assumeRole")
	switch {
	case assumesRole && f.Grant&rule.Service != 0:
		return f.byResource(rule.Service, trustAlone)
	case assumesRole:
		return f.byBoth(takesARole)
	case f.CrossAccount:
		return f.byBoth(acrossAccounts)
	}
	return f.byEither(anyGrant &^ rule.Account)
}
