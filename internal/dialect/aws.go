package dialect

import (
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// aws is AWS IAM; see docs/aws.md.
var aws = Dialect{
	Name: "aws", Title: "AWS", Versions: []string{"2012-10-17", "2008-10-17"}, ImpliedVersion: "2008-10-17",

	PolicyMembers:    []Member{Version, ID, Statements},
	StatementMembers: []Member{Sid, Effect, Principal, NotPrincipal, Action, NotAction, Resource, NotResource, Conditions},
	EmptyConditions:  true,
	FoldKeys:         true,

	PrincipalKeys: []string{"AWS", "Service", "Federated", "CanonicalUser"},
	BareList:      true,

	action: anyCaseAction, resource: awsResource, principal: awsPrincipal, spared: awsSpared,
	checkResource: checkVariables, everyoneKeys: []string{"", "AWS"},

	operators: operatorGrammar{
		severalAreUnknown: true, anyValueIgnoresIf: true, presenceIsQualified: true,
		extra: []Base{
			{Camel: "BinaryEquals", Type: rule.Binary},
			{Camel: "ArnEquals", Type: rule.ARN, Like: true},
			{Camel: "ArnLike", Type: rule.ARN, Like: true},
			{Camel: "ArnNotEquals", Type: rule.ARN, Like: true, Negated: true},
			{Camel: "ArnNotLike", Type: rule.ARN, Like: true, Negated: true},
		},
	}.table(),
	likeWildcards: starAndOne,
	dates:         value.DateForm{Epoch: true, Month: true},
	variables:     map[string]variableReader{"2012-10-17": awsVariable},

	Layers: Layers{Decide: awsLayers, KindMatters: awsWithholdsConsent, BoundaryDropsExceptions: true, Special: []SpecialCall{
		{
			Kind: AssumesRole,
			Action: NewPatterns(rule.LowerCase,
				"sts:AssumeRole*", "sts:TagSession", "sts:SetSourceIdentity", "sts:SetContext"),
		},
		{
			Kind:     UsesKey,
			Action:   NewPatterns(rule.LowerCase, "kms:*"),
			Resource: NewPatterns(rule.AsGiven, "arn:key/*", "arn:*:key/*"),
		},
	}},

	Actions: ActionNames{AnyCase: true, AnyOne: true},
	Resources: ResourceNames{
		Scheme: "arn", Path: "resource",
		Fields: []Field{
			{Name: PartitionField, Usual: "aws"},
			{Name: ServiceField, Usual: ExampleWord},
			{Name: RegionField, Usual: "us-east-1"},
			{Name: AccountField, Usual: ExampleAccount},
		},
		Owners: []CallerForm{"aws"},
		Global: []string{"iam", "organizations", "route53"},
		Impossible: []ImpossiblePath{
			{Pattern: "*:*", Services: []string{"sqs"}},
			// The path of a user or a role may have a colon, but not its name.
			{Pattern: "user/*:*", Except: "*:*/*", Services: []string{"iam"}},
			{Pattern: "group/*:*", Except: "*:*/*", Services: []string{"iam"}},
			{Pattern: "role/*:*", Except: "*:*/*", Services: []string{"iam"}},
			{Pattern: "policy/*:*", Except: "*:*/*", Services: []string{"iam"}},
			{Pattern: "*:*/*", Services: []string{
				"acm", "athena", "cloudformation", "cloudfront", "cloudtrail", "codebuild", "dynamodb", "ec2", "ecr",
				"ecs", "elasticfilesystem", "elasticloadbalancing", "firehose", "kinesis", "organizations", "sts",
			}},
			{Pattern: "*:*:*", Services: []string{"secretsmanager", "sns"}},
			{Pattern: "*:*:*:*", Services: []string{"lambda", "rds"}},
		},
	},
	Identities: Identities{
		Service: "iam", AssumeRole: "sts:AssumeRole", Ways: awsWays,
		Calls: WayCalls{
			Administrator: "AdministratorAccess", SystemOwner: "aws", CreatePolicy: "iam:CreatePolicy", TrustSuffices: true,
			PolicyKey: "iam:PolicyARN", BoundaryKey: "iam:PermissionsBoundary", ServiceKey: "iam:PassedToService",
			Inline: []string{
				"iam:PutUserPolicy", "iam:PutGroupPolicy", "iam:PutRolePolicy",
				"iam:DeleteUserPolicy", "iam:DeleteGroupPolicy", "iam:DeleteRolePolicy",
			},
		},
		Policy:  "arn:aws:iam::{account}:policy/{name}",
		Root:    "arn:aws:iam::{account}:root",
		User:    "arn:aws:iam::{account}:user/{name}",
		Group:   "arn:aws:iam::{account}:group/{name}",
		Role:    "arn:aws:iam::{account}:role/{name}",
		Session: "arn:aws:sts::{account}:assumed-role/{name}/{session}",

		RoleUserID: "{name}:{session}", Paths: true,
		UserType: "User", RoleType: "AssumedRole", SessionKey: "sts:RoleSessionName",
	},
	Storage:   Storage{Service: "s3", Domain: "amazonaws.com", Head: "arn:aws:s3:::", BucketQuota: 20 << 10},
	KeyPrefix: "aws",
	Keys: Keys{
		SourceAddress: "aws:SourceIp", CurrentTime: "aws:CurrentTime", EpochTime: "aws:EpochTime",
		SecureTransport: "aws:SecureTransport", MFAPresent: "aws:MultiFactorAuthPresent",
		SourceNetwork: "aws:SourceVpc", UserAgent: "aws:UserAgent",
		ListPrefix: "s3:prefix", ListDelimiter: "s3:delimiter", ObjectACL: "s3:x-amz-acl", TLSVersion: "s3:TlsVersion",
		ResourceTag: "aws:ResourceTag/", RequestTag: "aws:RequestTag/",
		CallerName: "aws:PrincipalArn", CallerAccount: "aws:PrincipalAccount", CallerTag: "aws:PrincipalTag/",
		UserName: "aws:username", UserID: "aws:userid", CallerType: "aws:PrincipalType",
		CallerIsService: "aws:PrincipalIsAWSService", CallerService: "aws:PrincipalServiceName",
	},
	Services:     []string{"dynamodb", "ec2", "iam", "kms", "lambda", "rds", "s3", "secretsmanager", "sns", "sqs", "sts"},
	TypePrefixes: []string{"aws_", "awscc_", "AWS::"},
	Products: map[string]string{
		"s3api": "s3", "s3control": "s3", "elb": "elasticloadbalancing", "elbv2": "elasticloadbalancing",
		"alb": "elasticloadbalancing", "efs": "elasticfilesystem", "emr": "elasticmapreduce",
		"eventbridge": "events", "cloudwatchevents": "events", "stepfunctions": "states", "sfn": "states",
		"cloudwatchlogs": "logs", "cloudwatch-logs": "logs", "monitoring": "cloudwatch", "elasticsearch": "es",
		"vpc": "ec2", "msk": "kafka", "cognito": "cognito-idp", "configservice": "config", "sesv2": "ses",
		"parameterstore": "ssm", "systemsmanager": "ssm", "costexplorer": "ce", "aurora": "rds", "docdb": "rds",
		"neptune": "rds", "bedrock-runtime": "bedrock", "sagemaker-runtime": "sagemaker",
		"dynamodbstreams": "dynamodb", "resourcegroupstaggingapi": "tag", "kinesisfirehose": "firehose",
		"beanstalk": "elasticbeanstalk", "fargate": "ecs", "pinpoint": "mobiletargeting",
	},
}

var awsWays = []Way{
	way(AttachPolicy, UserEntity, onUser, "iam:AttachUserPolicy", "iam:PutUserPolicy"),
	way(AttachPolicy, GroupEntity, onGroup, "iam:AttachGroupPolicy", "iam:PutGroupPolicy"),
	way(AttachPolicy, RoleEntity, onRole, "iam:AttachRolePolicy", "iam:PutRolePolicy"),
	way(RewritePolicy, PolicyEntity, onPolicy, "iam:CreatePolicyVersion"),
	way(SwitchVersion, PolicyEntity, onPolicy, "iam:SetDefaultPolicyVersion"),
	way(JoinGroup, GroupEntity, onGroup, "iam:AddUserToGroup"),
	way(SetCredentials, UserEntity, onUser,
		"iam:CreateAccessKey", "iam:CreateLoginProfile", "iam:UpdateLoginProfile"),
	way(EditTrust, RoleEntity, onRole, "iam:UpdateAssumeRolePolicy"),
	way(DetachPolicy, UserEntity, onUser, "iam:DetachUserPolicy", "iam:DeleteUserPolicy"),
	way(DetachPolicy, GroupEntity, onGroup, "iam:DetachGroupPolicy", "iam:DeleteGroupPolicy"),
	way(DetachPolicy, RoleEntity, onRole, "iam:DetachRolePolicy", "iam:DeleteRolePolicy"),
	way(LeaveGroup, GroupEntity, onGroup, "iam:RemoveUserFromGroup"),
	way(ChangeBoundary, UserEntity, onUser, "iam:PutUserPermissionsBoundary", "iam:DeleteUserPermissionsBoundary"),
	way(ChangeBoundary, RoleEntity, onRole, "iam:PutRolePermissionsBoundary", "iam:DeleteRolePermissionsBoundary"),
	way(CreateIdentity, UserEntity, onUser, "iam:CreateUser"),
	way(CreateIdentity, RoleEntity, onRole, "iam:CreateRole"),
	way(AssumeRole, RoleEntity, onRole, "sts:AssumeRole"),
	passing("iam:PassRole",
		ServiceCall{"ec2:RunInstances", "ec2.amazonaws.com"},
		ServiceCall{"lambda:CreateFunction", "lambda.amazonaws.com"},
		ServiceCall{"cloudformation:CreateStack", "cloudformation.amazonaws.com"}),
}

func awsResource(l *Lowerer, entry string) {
	p := l.template(entry, starAndOne)
	if strings.HasPrefix(entry, "arn:") && !isCut(p.Text, "", 5) && !strings.HasSuffix(p.Text, rule.Star) {
		p.Text += ":" + rule.Star
	}
	l.add(rule.Name{Fields: l.whole(p)})
}

var errAWSVariable = refuse(CodeBadVariable, "has a malformed variable; want ${key}, ${key, 'default'}, ${*}, ${?} or ${$}")

// awsVariable allows spaces around the key and the default.
func awsVariable(text string) (piece, string, error) {
	trim := func(text string) string { return strings.TrimLeft(text, " ") }
	if text = trim(text); text != "" && strings.ContainsAny(text[:1], "*?$") {
		if rest, closed := strings.CutPrefix(trim(text[1:]), "}"); closed {
			return piece{text: text[:1]}, rest, nil
		}
	}
	end := strings.IndexAny(text, "{}$,'")
	if end <= 0 {
		return piece{}, "", errAWSVariable
	}
	key, rest := strings.TrimRight(text[:end], " "), text[end:]
	v := rule.Variable{Key: rule.Key{Name: key, Fold: true}, Written: key, IfMissing: rule.MatchNothing}
	if quoted, ok := strings.CutPrefix(trim(rest[1:]), "'"); ok && rest[0] == ',' {
		v.IfMissing = rule.UseDefault
		v.Default, rest, _ = strings.Cut(quoted, "'")
	}
	rest, closed := strings.CutPrefix(trim(rest), "}")
	if !closed {
		return piece{}, "", errAWSVariable
	}
	return piece{rule.Slot, v}, rest, nil
}

func isAWSAccount(text string) bool { return len(text) == 12 && value.IsDigits(text) }

// splitIAMName reads arn:PARTITION:iam::ACCOUNT:NAME. A bare account is its root.
func splitIAMName(entry string) (partition, account, name string) {
	if isAWSAccount(entry) {
		return "", entry, "root"
	}
	f := strings.SplitN(entry, ":", 6)
	if len(f) < 6 || f[0] != "arn" || f[2] != "iam" || f[3] != "" || !isAWSAccount(f[4]) {
		return "", "", ""
	}
	return f[1], f[4], f[5]
}

func (l *Lowerer) reachInAnyPartition(via rule.Via, service, account, name string) {
	arn := rule.Pattern{Text: "arn:" + rule.Star + ":" + service + "::" + account + ":" + name}
	l.add(rule.Name{Fields: l.cut(arn, "", 5), Via: via})
}

func awsPrincipal(l *Lowerer, key, entry string) {
	underAWS := key == "" || key == "AWS"
	partition, account, name := splitIAMName(entry)
	switch {
	case entry == "*":
		l.element.Everyone |= rule.Direct
	case underAWS && name == "root":
		l.reach(rule.Account, account)
		l.reachInAnyPartition(rule.Account, "iam", account, rule.Star)
		l.reachInAnyPartition(rule.Account, "sts", account, rule.Star)
	case underAWS && strings.HasPrefix(name, "role/"):
		role := name[strings.LastIndexByte(name, '/')+1:] // a session's name omits the path
		l.reach(rule.Role, entry, "arn:"+partition+":sts::"+account+":assumed-role/"+role+"/"+rule.Star)
	default:
		l.reach(rule.Direct, entry)
	}
}

// awsSpared wants an equal name: an account does not spare its users, nor a role
// its sessions.
func awsSpared(l *Lowerer, _, entry string) {
	switch _, account, name := splitIAMName(entry); {
	case entry == "*":
		l.element.Everyone |= rule.Direct
		return
	case entry == account:
		l.reachInAnyPartition(rule.Direct, "iam", account, "root")
	case name == "root":
		l.reach(rule.Direct, account)
	}
	l.reach(rule.Direct, entry)
}

// awsWithholdsConsent reports whether the resource's policy is there, and grants nothing.
func awsWithholdsConsent(f Facts) bool { return f.Of[ResourceLayer] != NotGiven && f.Grant == 0 }

func awsLayers(f Facts) Ruling {
	// 1. A deny in any layer.
	if ruling, ok := f.denied(); ok {
		return ruling
	}
	// 2. Every level of control must allow.
	if ruling, ok := f.stoppedBy(ControlLayer); ok {
		return ruling
	}
	needsConsent := f.Kind == AssumesRole || f.Kind == UsesKey
	var ruling Ruling
	switch {
	case f.CrossAccount: // 3. A grant of any reach, and the identity layer.
		ruling = f.byBoth(acrossAccounts)
	case awsWithholdsConsent(f) && needsConsent: // 4.
		return f.byResource(anyGrant, "a role's trust policy or a key's policy must itself allow, whatever the identity layer says")
	case f.Grant&rule.Direct != 0: // 5.
		return f.byResource(rule.Direct, "in one account, a grant that names the caller is enough, whatever the boundary and the session say")
	default: // 6. The identity layer, or a grant to the role.
		ruling = f.byEither(rule.Role)
	}
	// Steps 3 and 6 also need the ceilings to pass. 7. Nothing else allows.
	if ceiling, ok := f.stoppedBy(BoundaryLayer, SessionLayer); ok && ruling.Result == Allows {
		return ceiling
	}
	return ruling
}
