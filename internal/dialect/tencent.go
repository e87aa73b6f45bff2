package dialect

import (
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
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
	checkAction: checkTencentAction, checkResource: checkTencentResource, everyoneKeys: []string{"", "qcs", "service", "federated"},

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

	Layers: Layers{Decide: tencentLayers, resourceVia: tencentResourceVia, Special: []SpecialCall{
		{Kind: Anonymous, NoCaller: true},
		{
			Kind:   AssumesRole,
			Action: NewPatterns(rule.Unlabelled, "sts:AssumeRole"),
			Caller: NewPatterns(rule.AsGiven, accountPrefix+"*"),
		},
	}},

	Actions: ActionNames{Labelled: true},
	Resources: ResourceNames{
		Scheme: "qcs", Path: "resource",
		Fields: []Field{
			{Name: "project", Slash: true},
			{Name: ServiceField, Usual: ExampleWord},
			{Name: RegionField, Usual: "ap-guangzhou"},
			{Name: AccountField, Usual: "uin/" + ExampleAccount, Slash: true},
		},
		Owners:     []CallerForm{"uin/{account}", "uid/{name}", "uin/*", "uid/*"},
		Global:     []string{"cam"},
		Impossible: []ImpossiblePath{{Pattern: "*:*", Services: []string{"cam"}}},
	},
	Identities: Identities{
		Service: "cam", AssumeRole: "sts:AssumeRole", Ways: tencentWays,
		Calls: WayCalls{Administrator: "AdministratorAccess"},
		OtherPaths: map[Entity][]string{
			UserEntity: {"uin/"}, GroupEntity: {"groupid/"}, RoleEntity: {"roleName/"}, PolicyEntity: {"policyid/"},
		},
		Root:    accountPrefix + "{account}:root",
		User:    accountPrefix + "{account}:uin/{name}",
		Group:   accountPrefix + "{account}:groupid/{name}",
		Role:    accountPrefix + "{account}:roleName/{name}",
		Session: "qcs::sts:{account}:assumed-role/{name}",
		Anyone:  tencentAnyone,

		RoleByID: accountPrefix + "{account}:role/{name}", RoleUserID: "{name}", ByNumber: true,
	},
	Storage: Storage{
		Service: "cos", Domain: "myqcloud.com", Head: "qcs::cos:REGION:uid/APPID:", OwnedBuckets: true, BucketQuota: 20 << 10,
	},
	KeyPrefix: "qcs",
	Keys: Keys{
		SourceAddress: "qcs:ip", CurrentTime: "qcs:current_time", SecureTransport: "cos:secure-transport",
		SourceNetwork: "qcs:vpc", ListPrefix: "cos:prefix", ObjectACL: "cos:x-cos-acl", TLSVersion: "cos:tls-version",
		CallerAccount: "qcs:owner_uin", CallerAppID: "qcs:app_id", UserID: "qcs:uin",
	},
	LikelyKeys:     Keys{SecureTransport: "qcs:secure_transport"},
	Services:       []string{"cam", "cdb", "cos", "cvm", "kms", "sts", "vpc"},
	TypePrefixes:   []string{"tencentcloud_"},
	FamousServices: []string{"cvm", "vpc", "cdb", "scf", "tke", "cls"},
	Products: map[string]string{
		"billing": "finance", "cbs": "cvm", "mysql": "cdb", "eip": "cvm",
	},
}

var tencentWays = []Way{
	way(AttachPolicy, UserEntity, onStar,
		"cam:AttachUserPolicy", "cam:AttachUserPolicies", "cam:AttachUsersPolicy", "cam:BatchOperateCamStrategy"),
	way(AttachPolicy, GroupEntity, onStar,
		"cam:AttachGroupPolicy", "cam:AttachGroupPolicies", "cam:AttachGroupsPolicy", "cam:BatchOperateCamStrategy"),
	way(AttachPolicy, RoleEntity, onStar, "cam:AttachRolePolicy"),
	way(RewritePolicy, PolicyEntity, onStar, "cam:CreatePolicyVersion", "cam:UpdatePolicy"),
	way(SwitchVersion, PolicyEntity, onStar, "cam:SetDefaultPolicyVersion"),
	way(JoinGroup, GroupEntity, onStar, "cam:AddUserToGroup", "cam:AddSubAccountsToGroup"),
	way(SetCredentials, UserEntity, onUser, "cam:CreateAccessKey", "cam:CreateApiKey"),
	way(SetCredentials, UserEntity, onStar, "cam:CreateCollApiKey", "cam:UpdateUser"),
	way(EditTrust, RoleEntity, onStar, "cam:UpdateAssumeRolePolicy"),
	way(DetachPolicy, UserEntity, onStar, "cam:DetachUserPolicy"),
	way(DetachPolicy, GroupEntity, onStar, "cam:DetachGroupPolicy"),
	way(DetachPolicy, RoleEntity, onStar, "cam:DetachRolePolicy"),
	way(DetachPolicy, PolicyEntity, onStar, "cam:DeletePolicy"),
	way(LeaveGroup, GroupEntity, onStar, "cam:RemoveUserFromGroup"),
	way(ChangeBoundary, UserEntity, onStar, "cam:PutUserPermissionsBoundary", "cam:DeleteUserPermissionsBoundary"),
	way(ChangeBoundary, RoleEntity, onStar, "cam:PutRolePermissionsBoundary", "cam:DeleteRolePermissionsBoundary"),
	way(CreateIdentity, UserEntity, onStar, "cam:AddUser", "cam:AddCollaborator"),
	way(CreateIdentity, RoleEntity, onStar, "cam:CreateRole"),
	way(AssumeRole, RoleEntity, onRole, "sts:AssumeRole"),
	passing("cam:PassRole",
		ServiceCall{"cvm:RunInstances", "cvm.qcloud.com"},
		ServiceCall{"scf:CreateFunction", "scf.qcloud.com"}),
}

var tencentAnyone = []string{"qcs::cam::anyone:anyone", "qcs::cam::anonymous:anonymous"}

var tencentVariables = map[string]rule.Variable{
	"uin":       {Key: rule.Key{Name: "qcs:uin"}, BlankIsMissing: true},
	"owner_uin": {Key: rule.Key{Name: "qcs:owner_uin"}, BlankIsMissing: true},
	"app_id":    {Key: rule.Key{Name: "qcs:app_id"}, BlankIsMissing: true},
}

const (
	actionSetPrefix = "permid/"
	accountPrefix   = "qcs::cam::uin/"
)

// tencentSetID returns the number of the action set that entry names, if it does.
func tencentSetID(entry string) (id string, isSet bool) {
	return strings.CutPrefix(strings.ReplaceAll(entry, " ", ""), actionSetPrefix)
}

func checkTencentAction(entry string, sets *ActionSets) error {
	switch id, isSet := tencentSetID(entry); {
	case !isSet:
		return checkTencentPlainAction(entry)
	case !value.IsDigits(id):
		return errors.New(`is not an action set; want a number, as in "permid/280649"`)
	case sets != nil:
		return sets.check(id, checkTencentPlainAction)
	}
	return nil
}

func checkTencentPlainAction(entry string) error {
	switch action, isSet := tencentSetID(entry); {
	case action == "" && !isSet || !utf8.ValidString(action):
		return errors.New(`is not an action; want one such as "cos:GetObject"`)
	case isSet:
		return errors.New("is itself an action set; want plain actions")
	}
	return nil
}

func tencentAction(l *Lowerer, entry string) {
	entry, isSet := tencentSetID(entry)
	if isSet {
		l.sets = append(l.sets, entry)
		return
	}
	if entry = strings.TrimPrefix(entry, rule.Label); entry == "*:*" {
		entry = "*"
	}
	l.add(rule.Name{View: rule.Unlabelled, Fields: l.whole(l.glob(entry, starOnly))})
}

// tencentCuts is the number of fields before a resource's path, in which alone
// variables work.
const tencentCuts = 5

func checkTencentResource(entry string, variables variableReader) error {
	if isCut(entry, "qcs:", tencentCuts) {
		if entry, _ = rule.Field(entry, tencentCuts, tencentCuts); entry == "" {
			return errors.New(`has an empty last segment; want a path, or "*" for any`)
		}
	}
	return checkVariables(entry, variables)
}

func tencentResource(l *Lowerer, entry string) {
	const project, service, region, account = 1, 2, 3, 4
	if !isCut(entry, "qcs:", tencentCuts) {
		l.add(rule.Name{Fields: l.whole(l.template(entry, starOnly))})
		return
	}
	path, _ := rule.Field(entry, tencentCuts, tencentCuts)
	fields := l.cut(l.glob(entry, starOnly), "", tencentCuts)
	fields[tencentCuts] = l.template(path, starOnly)
	for _, i := range []int{project, service, region} {
		if fields[i].Text == "" {
			fields[i] = rule.Anything()
		}
	}
	view := cosView(fields[service], path)
	l.add(rule.Name{View: view, Fields: fields})
	if fields[account].Text == "" {
		// An empty account is also the owner's, which only the context knows.
		for _, owner := range tencentOwners {
			fields = slices.Clone(fields)
			fields[account] = owner
			l.add(rule.Name{View: view, Fields: fields})
		}
	}
}

var tencentOwners = []rule.Pattern{ownAccount("uin/", "owner_uin"), ownAccount("uid/", "app_id")}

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

func tencentPrincipal(l *Lowerer, _, entry string) {
	owner, user, _ := strings.Cut(strings.TrimPrefix(entry, accountPrefix), ":")
	switch {
	case entry == "*":
		l.element.Everyone |= rule.Direct
	case slices.Contains(tencentAnyone, entry):
		l.element.Everyone |= rule.Public
	case strings.HasPrefix(entry, accountPrefix) && (user == "root" || user == "uin/"+owner):
		account := accountPrefix + owner + ":"
		l.reach(rule.Direct, account+"root", account+"uin/"+owner)
		l.reach(rule.Delegated, account+rule.Star)
	default:
		l.reach(rule.Direct, entry)
	}
}

func tencentResourceVia(c Call) rule.Via {
	// 3. The public entries match no signed caller.
	via := rule.Plain &^ rule.Public
	// 2. In a two-sided request, a grant to an account reaches its users.
	if c.CrossAccount || c.Kind == AssumesRole {
		via |= rule.Delegated
	}
	return via
}

func tencentLayers(f Facts) Ruling {
	// 1. For an anonymous caller no other layer counts.
	if f.Kind == Anonymous {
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
	case f.Kind == AssumesRole:
		ruling = f.byBoth(takesARole)
	default:
		ruling = f.byEither(anyGrant)
	}
	// 6. What is open to anyone is open to a signed caller.
	ruling.OrAnonymous = ruling.Result != Allows
	return ruling
}
