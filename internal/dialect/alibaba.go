package dialect

import (
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// alibaba is Alibaba Cloud RAM; see docs/alibaba.md.
var alibaba = Dialect{
	Name: "alibaba", Title: "Alibaba Cloud", Versions: []string{"1"}, QuotaInBytes: true,

	PolicyMembers:    []Member{Version, Statements},
	StatementMembers: []Member{Sid, Effect, Principal, Action, NotAction, Resource, NotResource, Conditions},

	PrincipalKeys: []string{"RAM", "Service", "Federated"},
	BareNames:     true, BareList: true, EmptyPrincipalList: true,

	action: anyCaseAction, resource: alibabaResource, principal: alibabaPrincipal,
	PrincipalPatterns: true,

	operators: operatorGrammar{extra: []Base{
		{Camel: "IpAddressIncludeBorder", Type: rule.Address},
		{Camel: "NotIpAddressIncludeBorder", Type: rule.Address, Negated: true},
	}}.table(),
	likeWildcards: starAndOne,
	dates:         value.DateForm{NeedsZone: true},
	starBlocks:    true,
	requestKeys:   map[string]rule.Source{"Action": rule.FromAction, "Resource": rule.FromResource},

	Layers: Layers{Decide: alibabaLayers, ControlIsGates: true, Special: []SpecialCall{
		{
			Kind:      OutsiderAssumesRole,
			Action:    alibabaAssumeRole,
			Caller:    NewPatterns(rule.LowerCase, "*.aliyuncs.com", "*:saml-provider/*", "*:oidc-provider/*"),
			EveryName: true,
		},
		{Kind: AssumesRole, Action: alibabaAssumeRole},
		{Kind: UsesStorage, Action: NewPatterns(rule.LowerCase, "oss:*")},
	}},

	Actions: ActionNames{AnyCase: true, AnyOne: true},
	Resources: ResourceNames{
		Scheme: "acs", Path: "relative-id",
		Fields: []Field{
			{Name: ServiceField, Usual: ExampleWord},
			{Name: RegionField, Usual: "cn-hangzhou"},
			{Name: AccountField, Usual: ExampleAccount},
		},
		Owners:     []CallerForm{"system"},
		Global:     []string{"ram"},
		Impossible: []ImpossiblePath{{Pattern: "*:*", Services: []string{"ram"}}},
	},
	Identities: Identities{
		Service: "ram", AssumeRole: "sts:AssumeRole", Ways: alibabaWays,
		Calls:   WayCalls{Administrator: "AdministratorAccess", SystemOwner: "system", CreatePolicy: "ram:CreatePolicy"},
		Policy:  "acs:ram::{account}:policy/{name}",
		Root:    "acs:ram::{account}:root",
		User:    "acs:ram::{account}:user/{name}",
		Group:   "acs:ram::{account}:group/{name}",
		Role:    "acs:ram::{account}:role/{name}",
		Session: "arn:sts::{account}:assumed-role/{name}/{session}",

		UserByID: "{name}", LowerRoles: true,
	},
	Storage:   Storage{Service: "oss", Domain: "aliyuncs.com", Head: "acs:oss:*:*:", BucketQuota: 16 << 10},
	KeyPrefix: "acs",
	Keys: Keys{
		SourceAddress: "acs:SourceIp", CurrentTime: "acs:CurrentTime", SecureTransport: "acs:SecureTransport",
		MFAPresent: "acs:MFAPresent", SourceNetwork: "acs:SourceVpc", UserAgent: "acs:UserAgent",
		ListPrefix: "oss:Prefix", ListDelimiter: "oss:Delimiter", ObjectACL: "oss:x-oss-acl",
		ResourceTag: "acs:ResourceTag/", RequestTag: "acs:RequestTag/",
		CallerName: "acs:PrincipalARN",
	},
	Services:       []string{"ecs", "kms", "oss", "ram", "rds", "slb", "sts", "vpc"},
	TypePrefixes:   []string{"alicloud_", "ALIYUN::"},
	FamousServices: []string{"log", "fc", "cs", "cr", "ots"},
	Products: map[string]string{
		"sls": "log", "dysmsapi": "dysms", "dyvmsapi": "dyvms", "cloudapi": "apigateway", "bssopenapi": "bss",
		"maxcompute": "odps", "tablestore": "ots", "ack": "cs", "acr": "cr", "cloudmonitor": "cms",
		"cloudfw": "yundun-cloudfirewall", "sas": "yundun-sas", "redis": "kvstore", "mongodb": "dds", "clb": "slb",
		"dns": "alidns", "eip": "vpc", "sms": "dysms",
	},
}

var alibabaWays = []Way{
	way(AttachPolicy, UserEntity, []Entity{UserEntity, PolicyEntity}, "ram:AttachPolicyToUser"),
	way(AttachPolicy, GroupEntity, []Entity{GroupEntity, PolicyEntity}, "ram:AttachPolicyToGroup"),
	way(AttachPolicy, RoleEntity, []Entity{RoleEntity, PolicyEntity}, "ram:AttachPolicyToRole"),
	way(RewritePolicy, PolicyEntity, onPolicy, "ram:CreatePolicyVersion"),
	way(SwitchVersion, PolicyEntity, onPolicy, "ram:SetDefaultPolicyVersion"),
	way(JoinGroup, GroupEntity, []Entity{UserEntity, GroupEntity}, "ram:AddUserToGroup"),
	way(SetCredentials, UserEntity, onUser,
		"ram:CreateAccessKey", "ram:CreateLoginProfile", "ram:UpdateLoginProfile"),
	way(EditTrust, RoleEntity, onRole, "ram:UpdateRole"),
	way(DetachPolicy, UserEntity, []Entity{UserEntity, PolicyEntity}, "ram:DetachPolicyFromUser"),
	way(DetachPolicy, GroupEntity, []Entity{GroupEntity, PolicyEntity}, "ram:DetachPolicyFromGroup"),
	way(DetachPolicy, RoleEntity, []Entity{RoleEntity, PolicyEntity}, "ram:DetachPolicyFromRole"),
	way(LeaveGroup, GroupEntity, []Entity{UserEntity, GroupEntity}, "ram:RemoveUserFromGroup"),
	way(CreateIdentity, UserEntity, onUser, "ram:CreateUser"),
	way(CreateIdentity, RoleEntity, onRole, "ram:CreateRole"),
	way(AssumeRole, RoleEntity, onRole, "sts:AssumeRole"),
	passing("ram:PassRole",
		ServiceCall{"ecs:RunInstances", "ecs.aliyuncs.com"},
		ServiceCall{"ecs:AttachInstanceRamRole", "ecs.aliyuncs.com"},
		ServiceCall{"fc:CreateFunction", "fc.aliyuncs.com"}),
}

// alibabaResource matches field by field, so that a * for the region or the
// account cannot reach into an object key, which the caller may control.
func alibabaResource(l *Lowerer, entry string) {
	l.add(rule.Name{Fields: l.cut(l.glob(entry, starAndOne), "acs:", 4)})
}

var alibabaAssumeRole = NewPatterns(rule.LowerCase, "sts:AssumeRole")

// alibabaEveryOne is what "*" stands for under each key.
var alibabaEveryOne = map[string]string{
	"RAM":       "acs:ram::*:root",
	"Service":   "*.aliyuncs.com",
	"Federated": "acs:ram::*-provider/*",
}

func alibabaPrincipal(l *Lowerer, key, entry string) {
	switch {
	case key == "" && entry == "*":
		l.element.Everyone |= rule.Direct
		return
	case key == "":
		l.reach(rule.Direct, l.glob(entry, starAndOne).Text)
		return
	case entry == "*":
		entry = alibabaEveryOne[key]
	}
	entries := []string{entry}
	if account, ok := between(l.lower(entry), "acs:ram::", ":root"); ok {
		entries = []string{entry, "acs:ram::" + account + ":user/*", "acs:ram::" + account + ":role/*"}
	}
	for _, entry := range entries {
		name := l.anyCase(entry, starAndOne)
		name.Via = rule.Direct
		l.add(name)
	}
}

func alibabaLayers(f Facts) Ruling {
	// 1 to 3. The first gate that does not allow ends it, with its own result.
	if ruling, ok := f.stoppedBy(ControlLayer, SessionLayer, BoundaryLayer); ok {
		return ruling
	}
	// 4. A deny in the identity or the resource layer.
	if ruling, ok := f.denied(); ok {
		return ruling
	}
	// 5. The first row that fits says which of the two must allow.
	switch {
	case f.Kind == OutsiderAssumesRole:
		return f.byResource(anyGrant, trustAlone)
	case f.Kind == AssumesRole:
		return f.byBoth(takesARole)
	case f.CrossAccount && f.Kind == UsesStorage:
		return f.byResource(anyGrant, "the request crosses accounts (SameAccount is not set), so for OSS the resource layer alone can allow")
	case f.CrossAccount:
		return f.byBoth(acrossAccounts)
	}
	return f.byEither(anyGrant)
}
