package dialect

import (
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
	everyoneKeys: []string{"", "JDCloud"},

	operators:     operatorGrammar{}.table(),
	likeWildcards: starAndOne,
	dates:         value.DateForm{DefaultZone: 8},
	variables: map[string]variableReader{"3": fixedVariables(map[string]rule.Variable{
		"name":      {Key: rule.Key{Name: "jdcloud:name", Fold: true}, Written: "JDCloud:name"},
		"accountId": {Key: rule.Key{Name: "jdcloud:accountid", Fold: true}, Written: "JDCloud:accountId"},
	}, true)},

	Layers: Layers{Decide: jdLayers, Special: []SpecialCall{
		{Kind: AssumesRole, Action: NewPatterns(rule.LowerCase, "sts:assumeRole")},
	}},

	Actions: ActionNames{AnyCase: true},
	Resources: ResourceNames{
		Scheme: "jrn", Path: "resource",
		Fields: []Field{
			{Name: ServiceField, Usual: ExampleWord},
			{Name: RegionField, Usual: "cn-north-1"},
			{Name: AccountField, Usual: ExampleAccount},
		},
		Owners:     []CallerForm{"system"},
		Global:     []string{"iam", "cdn", "ssl", "kms", "domainservice"},
		Impossible: []ImpossiblePath{{Pattern: "*:*", Services: []string{"iam"}}},
	},
	Identities: Identities{
		Service: "iam", AssumeRole: "sts:assumeRole", Ways: jdWays,
		Calls: WayCalls{Administrator: "JDCloudAdmin-New", SystemOwner: "system"},
		OtherPaths: map[Entity][]string{
			UserEntity: {"subuser/"},
		},
		Root:   "jrn:iam::{account}:root",
		User:   "jrn:iam::{account}:user/{name}",
		Group:  "jrn:iam::{account}:group/{name}",
		Policy: "jrn:iam::{account}:policy/{name}",
		Role:   "jrn:iam::{account}:role/{name}",
	},
	Storage:   Storage{Service: "oss", Domain: "jdcloud-oss.com", Head: "jrn:oss:*:*:"},
	KeyPrefix: "jdcloud",
	Keys: Keys{
		SourceAddress: "JDCloud:SourceIp", CurrentTime: "JDCloud:CurrentTime",
		ResourceTag: "JDCloud:ResourceTag/", RequestTag: "JDCloud:RequestTag/",
		CallerAccount: "JDCloud:accountId", UserName: "JDCloud:name",
	},
	LikelyKeys:     Keys{SecureTransport: "JDCloud:SecureTransport"},
	Services:       []string{"iam", "kms", "oss", "rds", "sts", "vm", "vpc"},
	TypePrefixes:   []string{"jdcloud_"},
	FamousServices: []string{"oss", "iam", "vm", "vpc", "rds"},
}

// jdWays go by the names of the API's calls. Each is taken to be judged on its target.
var jdWays = []Way{
	way(AttachPolicy, UserEntity, onUser, "iam:attachSubUserPolicy"),
	way(AttachPolicy, GroupEntity, onGroup, "iam:attachGroupPolicy"),
	way(AttachPolicy, RoleEntity, onRole, "iam:attachRolePolicy"),
	way(JoinGroup, GroupEntity, onGroup, "iam:addSubUserToGroup"),
	way(RewritePolicy, PolicyEntity, onPolicy, "iam:updatePolicy"),
	way(EditTrust, RoleEntity, onRole, "iam:updateAssumeRolePolicy"),
	way(DetachPolicy, UserEntity, onUser, "iam:detachSubUserPolicy"),
	way(DetachPolicy, GroupEntity, onGroup, "iam:detachGroupPolicy"),
	way(DetachPolicy, RoleEntity, onRole, "iam:detachRolePolicy"),
	way(LeaveGroup, GroupEntity, onGroup, "iam:removeSubUserFromGroup"),
	way(CreateIdentity, UserEntity, onUser, "iam:createSubUser"),
	way(CreateIdentity, RoleEntity, onRole, "iam:createRole"),
	way(AssumeRole, RoleEntity, onRole, "sts:assumeRole"),
}

func jdAction(l *Lowerer, entry string) {
	if entry == "*:*" {
		entry = "*"
	}
	l.add(l.anyCase(entry, starOnly))
}

func jdResource(l *Lowerer, entry string) {
	const region, account, rest = 2, 3, 4
	fields := l.cut(l.glob(entry, starOnly), "jrn:", rest)
	for i := range fields {
		if (i == region || i == account) && fields[i].Text == "" {
			fields[i] = rule.Anything()
		}
	}
	l.add(rule.Name{Fields: fields})
}

func jdPrincipal(l *Lowerer, key, entry string) {
	// A caller's name of digits alone is its account's root.
	account, isRoot := between(entry, "jrn:iam::", ":root")
	isRoot = isRoot && value.IsDigits(account)
	switch isService := key == "Service"; {
	case entry == "*":
		l.element.Everyone |= rule.Direct
	case isService && isRoot:
		l.reach(rule.Service, entry, account)
	case isService && value.IsDigits(entry):
		// No caller has such a name once it is read as a root.
	case isService:
		l.reach(rule.Service, entry)
	case isRoot || value.IsDigits(entry):
		if !isRoot {
			account = entry
		}
		l.reach(rule.Direct, account, "jrn:iam::"+account+":root")
		l.reach(rule.Account, "jrn:iam::"+account+":"+rule.Star)
	default:
		l.reach(rule.Direct, entry)
	}
}

func jdLayers(f Facts) Ruling {
	// 1. A deny in any layer.
	if ruling, ok := f.denied(); ok {
		return ruling
	}
	// 2 and 3. The ceilings must allow.
	if ruling, ok := f.stoppedBy(ControlLayer, BoundaryLayer, SessionLayer); ok {
		return ruling
	}
	// 4. The row that fits says which of identity and resource must allow.
	assumesRole := f.Kind == AssumesRole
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
