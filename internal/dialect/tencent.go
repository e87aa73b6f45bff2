package dialect

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// tencent is Tencent Cloud CAM; see docs/tencent.md.
var tencent = Dialect{
	Name: "tencent", Title: "Tencent Cloud", Versions: []string{"2.0", "3.0"},

	PolicyMembers:      []Member{Version, Principal, Statements},
	StatementMembers:   []Member{Sid, Effect, Principal, Action, Resource, Conditions},
	LowerCase:          true,
	EmptyConditionList: true,

	PrincipalKeys: []string{"qcs", "service", "federated"},

	action: tencentAction, resource: tencentResource, principal: tencentPrincipal,

	operators: operatorGrammar{
		snakeCase: true, missingIsFalse: true,
		extra: []Base{{Camel: "BinaryEquals", Snake: "binary_equal", Type: rule.Text}},
	}.table(),
	likeWildcards: starOnly,
	blankIsNull:   true,
	variables: map[string]variableReader{
		"2.0": fixedVariables(tencentVariables, false),
		"3.0": fixedVariables(tencentVariables, false),
	},

	Layers: Layers{order: tencentOrder},
}

var tencentVariables = map[string]rule.Variable{
	"uin":       {Key: rule.Key{Name: "qcs:uin"}, BlankIsMissing: true},
	"owner_uin": {Key: rule.Key{Name: "qcs:owner_uin"}, BlankIsMissing: true},
	"app_id":    {Key: rule.Key{Name: "qcs:app_id"}, BlankIsMissing: true},
}

const (
	actionSetPrefix = "permid/"
	accountPrefix   = "qcs::cam::uin/"
)

func tencentAction(entry string, sets ActionSets) ([]rule.Name, error) {
	id, isSet := strings.CutPrefix(strings.ReplaceAll(entry, " ", ""), actionSetPrefix)
	if !isSet {
		name, err := tencentPlainAction(entry)
		return []rule.Name{name}, err
	}
	if !value.IsDigits(id) {
		return nil, errors.New(`is not an action set; want a number, as in "permid/280649"`)
	}
	entries, ok := sets.take(id)
	if !ok && !sets.Optional {
		return nil, refuse(CodeMissingActionSet,
			"needs action set %s, which was not supplied; give its actions with WithActionSets or --action-sets", words.Quote(id))
	}
	names := make([]rule.Name, len(entries))
	for i, entry := range entries {
		var err error
		if names[i], err = tencentPlainAction(entry); err != nil {
			return nil, fmt.Errorf("stands for %s, which %w", words.Quote(entry), err)
		}
	}
	return names, nil
}

func tencentPlainAction(entry string) (rule.Name, error) {
	entry = strings.ReplaceAll(entry, " ", "")
	switch {
	case entry == "" || strings.ToValidUTF8(entry, "") != entry:
		return rule.Name{}, errors.New(`is not an action; want one such as "cos:GetObject"`)
	case strings.HasPrefix(entry, actionSetPrefix):
		return rule.Name{}, errors.New("is itself an action set; want plain actions")
	}
	if entry = strings.TrimPrefix(entry, rule.Label); entry == "*:*" {
		entry = "*"
	}
	return viewed(rule.Unlabelled, starOnly.glob(entry)), nil
}

func tencentResource(entry string, read patternReader) ([]rule.Name, error) {
	const project, service, region, account, rest = 1, 2, 3, 4, 5
	fields := cutFields(starOnly.glob(entry), "qcs:", rest)
	if len(fields) == 1 {
		p, err := read(entry, starOnly)
		return whole(p), err
	}
	path, _ := rule.Field(entry, rest, rest)
	if path == "" {
		return nil, errors.New(`has an empty last segment; want a path, or "*" for any`)
	}
	var err error
	if fields[rest], err = read(path, starOnly); err != nil {
		return nil, err
	}
	for _, i := range []int{project, service, region} {
		if fields[i].Text == "" {
			fields[i] = rule.Anything()
		}
	}
	view := cosView(fields[service], path)
	names := []rule.Name{{View: view, Fields: fields}}
	if fields[account].Text == "" {
		// An empty account is also the owner's, which only the context knows.
		for _, owner := range []rule.Pattern{ownAccount("uin/", "owner_uin"), ownAccount("uid/", "app_id")} {
			fields = slices.Clone(fields)
			fields[account] = owner
			names = append(names, rule.Name{View: view, Fields: fields})
		}
	}
	return names, nil
}

// cosView picks the spelling of a COS object that path is written in.
func cosView(service rule.Pattern, path string) rule.View {
	switch {
	case path == "*", service.Text != "cos" && rule.IndexMark(service.Text) < 0:
		return rule.AsGiven
	case strings.HasPrefix(path, rule.OwnerFirstPrefix):
		return rule.OwnerFirst
	}
	return rule.BucketFirst
}

func ownAccount(kind, variable string) rule.Pattern {
	v := tencentVariables[variable]
	v.Guarded = true
	return rule.Pattern{Text: kind + rule.Slot, Vars: []rule.Variable{v}}
}

func tencentPrincipal(_, entry string, into *rule.Element) error {
	owner, user, _ := strings.Cut(strings.TrimPrefix(entry, accountPrefix), ":")
	switch {
	case entry == "*":
		into.Everyone |= rule.Direct
	case entry == "qcs::cam::anyone:anyone", entry == "qcs::cam::anonymous:anonymous":
		into.Everyone |= rule.Public
	case strings.Contains(entry, "*"):
		return errPrincipalWildcard
	case strings.HasPrefix(entry, accountPrefix) && (user == "root" || user == "uin/"+owner):
		account := accountPrefix + owner + ":"
		reach(into, rule.Direct, account+"root", account+"uin/"+owner)
		reach(into, rule.Delegated, account+rule.Star)
	default:
		reach(into, rule.Direct, entry)
	}
	return nil
}

func isTwoSided(c Call) bool {
	return c.CrossAccount || strings.TrimPrefix(c.Action, rule.Label) == "sts:AssumeRole" &&
		slices.ContainsFunc(c.Principal, func(name string) bool { return strings.HasPrefix(name, accountPrefix) })
}

func tencentResourceVia(c Call) rule.Via {
	// 3. The public entries match no signed caller.
	via := rule.Plain &^ rule.Public
	// 2. In a two-sided request, a grant to an account reaches its users.
	if isTwoSided(c) {
		via |= rule.Delegated
	}
	return via
}

func tencentLayers(f *Facts) Ruling {
	// 1. For an anonymous caller no other layer counts.
	if len(f.Principal) == 0 {
		return Ruling{Layer: ResourceLayer, Result: Silent, OrAnonymous: true, Step: "for an anonymous caller, only the resource layer counts"}
	}
	// 2 and 3 are in tencentResourceVia. 4. A deny in any layer.
	if ruling, ok := f.denied(); ok {
		return ruling
	}
	// 5. The ceilings allow, and so do both sides or either.
	ruling, stopped := f.stoppedBy(ControlLayer, BoundaryLayer, SessionLayer)
	switch {
	case stopped:
	case f.CrossAccount:
		ruling = f.byBoth(acrossAccounts)
	case isTwoSided(f.Call):
		ruling = f.byBoth(takesARole)
	default:
		ruling = f.byEither(anyGrant)
	}
	// 6. What is open to anyone is open to a signed caller.
	ruling.OrAnonymous = ruling.Result != Allows
	return ruling
}
