package plandiff

import "strings"

// A namespace is a kind of name by which one resource refers to another.
type namespace string

func (n namespace) isControl() bool { return strings.HasSuffix(string(n), "control") }

// A key is an attribute that holds a name.
type key struct {
	space     namespace
	attribute string
}

// keys are the names of the resources that others refer to.
var keys = map[string][]key{
	"aws_iam_policy":           {{"iam policy", "arn"}},
	"AWS::IAM::ManagedPolicy":  {{"iam policy", "id"}},
	"aws_iam_user":             {{"iam user", "name"}},
	"aws_organizations_policy": {{"aws control", "id"}},
	"aws_s3_bucket":            {{"s3 bucket", "bucket"}},
	"aws_sqs_queue":            {{"queue", "id"}},
	"aws_sns_topic":            {{"topic", "arn"}},
	"aws_kms_key":              {{"key", "id"}, {"key", "arn"}},
	"aws_vpc_endpoint":         {{"endpoint", "id"}},

	"aws_secretsmanager_secret": {{"secret", "arn"}},

	"alicloud_ram_policy":                      {{"ram policy", "policy_name"}, {"ram policy", "name"}},
	"alicloud_resource_manager_policy":         {{"ram policy", "policy_name"}},
	"alicloud_resource_manager_control_policy": {{"alibaba control", "id"}},
	"alicloud_oss_bucket":                      {{"oss bucket", "bucket"}},

	"tencentcloud_cam_policy":                     {{"cam policy", "id"}, {"cam policy name", "name"}},
	"tencentcloud_cam_policy_by_name":             {{"cam policy name", "name"}},
	"tencentcloud_organization_org_manage_policy": {{"tencent control", "policy_id"}},
}

// overwrites are the types that set the one policy of another resource. Its name
// must be unique across accounts.
var overwrites = map[string]key{
	"aws_s3_bucket_policy":             {"s3 bucket", "bucket"},
	"aws_sqs_queue_policy":             {"queue", "queue_url"},
	"aws_sns_topic_policy":             {"topic", "arn"},
	"aws_kms_key_policy":               {"key", "key_id"},
	"aws_vpc_endpoint_policy":          {"endpoint", "vpc_endpoint_id"},
	"aws_secretsmanager_secret_policy": {"secret", "secret_arn"},
	"alicloud_oss_bucket_policy":       {"oss bucket", "bucket"},
	"tencentcloud_cos_bucket_policy":   {"cos bucket", "bucket"},
}

// An attachment gives each of some policies to each of some holders.
type attachment struct {
	policy  key
	holders []string // attributes; one may be a list

	// custom, if set, is an attribute that is "Custom" or "System". One of the cloud's
	// policies may have the same name as one of the user's.
	custom string

	ownsHolder bool // the resource is the holder, so its policies end with it
}

func attaches(space namespace, policy string, holders ...string) attachment {
	return attachment{policy: key{space, policy}, holders: holders}
}

func attachesRAM(holders ...string) attachment {
	return attachment{policy: key{"ram policy", "policy_name"}, holders: holders, custom: "policy_type"}
}

// holds is for a caller with a list of its own policies.
func holds(policies, name string) attachment {
	return attachment{policy: key{"iam policy", policies}, holders: []string{name}, ownsHolder: true}
}

func attachesInROS(holder string) attachment {
	return attachment{policy: key{"ram policy", "PolicyName"}, holders: []string{holder}, custom: "PolicyType"}
}

var attachments = map[string]attachment{
	"aws_iam_user_policy_attachment":         attaches("iam policy", "policy_arn", "user"),
	"aws_iam_group_policy_attachment":        attaches("iam policy", "policy_arn", "group"),
	"aws_iam_role_policy_attachment":         attaches("iam policy", "policy_arn", "role"),
	"aws_iam_policy_attachment":              attaches("iam policy", "policy_arn", "users", "groups", "roles"),
	"aws_ssoadmin_managed_policy_attachment": attaches("iam policy", "managed_policy_arn", "permission_set_arn"),
	"aws_organizations_policy_attachment":    attaches("aws control", "policy_id", "target_id"),
	"aws_iam_role":                           holds("managed_policy_arns", "name"),

	"AWS::IAM::Role":                  holds("ManagedPolicyArns", "RoleName"),
	"AWS::IAM::User":                  holds("ManagedPolicyArns", "UserName"),
	"AWS::IAM::Group":                 holds("ManagedPolicyArns", "GroupName"),
	"ALIYUN::RAM::AttachPolicyToRole": attachesInROS("RoleName"),
	"ALIYUN::RAM::AttachPolicyToUser": attachesInROS("UserName"),

	"alicloud_ram_user_policy_attachment":                 attachesRAM("user_name"),
	"alicloud_ram_group_policy_attachment":                attachesRAM("group_name"),
	"alicloud_ram_role_policy_attachment":                 attachesRAM("role_name"),
	"alicloud_resource_manager_policy_attachment":         attachesRAM("principal_name", "principal_type", "resource_group_id"),
	"alicloud_resource_manager_control_policy_attachment": attaches("alibaba control", "policy_id", "target_id"),

	"tencentcloud_cam_user_policy_attachment":            attaches("cam policy", "policy_id", "user_id", "user_name"),
	"tencentcloud_cam_group_policy_attachment":           attaches("cam policy", "policy_id", "group_id"),
	"tencentcloud_cam_role_policy_attachment":            attaches("cam policy", "policy_id", "role_id"),
	"tencentcloud_cam_role_policy_attachment_by_name":    attaches("cam policy name", "policy_name", "role_name"),
	"tencentcloud_organization_org_manage_policy_target": attaches("tencent control", "policy_id", "target_id"),
}

// boundaries are the attributes that set a caller's boundary.
var boundaries = map[string]key{
	"aws_iam_user":   {"iam policy", "permissions_boundary"},
	"aws_iam_role":   {"iam policy", "permissions_boundary"},
	"AWS::IAM::User": {"iam policy", "PermissionsBoundary"},
	"AWS::IAM::Role": {"iam policy", "PermissionsBoundary"},
}

// The patterns below are for [path.Match] on a type.

// hasDefault are the types whose target, without their policy, gets one of the
// cloud's or is open to all.
var hasDefault = []string{
	"aws_kms_*", "alicloud_kms_*", "aws_sns_topic*", "aws_api_gateway_rest_api*", "aws_efs_file_system_policy",
	"aws_elasticsearch_domain*", "aws_opensearch_domain*", "aws_vpclattice_auth_policy",
	"*::KMS::*", "AWS::SNS::*", "AWS::ApiGateway::*", "AWS::EFS::*", "AWS::*earch*::Domain",
}

// understood are the types with a sign in their name that are judged in full by their
// policies, the tables above and the signs of their attributes.
var understood = []string{
	"aws_iam_user", "aws_iam_group", "aws_iam_instance_profile", "aws_ssoadmin_permission_set", "aws_organizations_policy",
	"alicloud_ram_role", "alicloud_ram_user", "alicloud_ram_group", "alicloud_resource_manager_role",
	"tencentcloud_cam_policy_by_name", "tencentcloud_cam_role", "tencentcloud_cam_role_by_name",
	"tencentcloud_cam_user", "tencentcloud_cam_group", "tencentcloud_organization_org_manage_policy",
	"AWS::IAM::InstanceProfile", "ALIYUN::RAM::Role", "ALIYUN::RAM::User", "ALIYUN::RAM::Group",
}

// organizationPolicies are the types whose policies are of several kinds.
var organizationPolicies = []string{"aws_organizations_policy", "tencentcloud_organization_org_manage_policy"}

// ordinaryControls are the kinds of those that have no bearing on access.
var ordinaryControls = []string{
	"tag_policy", "backup_policy", "aiservices_opt_out_policy", "securityhub_policy", "inspector_policy",
	"upgrade_rollout_policy",
}

// callerNames are the attributes that have a part in the name by which policies know a
// caller. That of a role in Terraform is the target of its trust policy.
var callerNames = []string{
	"aws_iam_user.name", "aws_iam_user.path", "aws_iam_role.path", "alicloud_ram_user.name", "tencentcloud_cam_user.name",
	"*::User.UserName", "*::Role.RoleName", "AWS::IAM::User.Path", "AWS::IAM::Role.Path",
}

// dropMembers are the groups that the cloud deletes while they have members.
var dropMembers = []string{"alicloud_ram_group", "tencentcloud_cam_group", "ALIYUN::RAM::Group"}

// grants are the types that only allow, and have no document in a policy's grammar.
var grants = []string{
	"aws*_lambda_permission", "aws*_lambda_layer_version_permission", "aws_cloudwatch_event_permission",
	"aws_kms_grant", "aws*_lakeformation_*permissions", "aws_s3control_access_grant",
	"aws*_opensearchserverless_access_policy", "aws*_eks_access_entry", "aws_ram_*_association",
	"alicloud_resource_manager_resource_share", "alicloud_resource_manager_shared_*", "aws_ami_launch_permission",
	"aws_snapshot_create_volume_permission", "alicloud_*_share_permission", "tencentcloud_*_share_permission",
	"aws_transfer_user", "aws_transfer_access", "aws_iam_access_key", "alicloud_ram_access_key",
	"tencentcloud_cam_access_key", "aws_iam_user_login_profile", "alicloud_ram_login_profile",
}

// switches are the types that do nothing but set the ACL of their target, or block public access to it.
var switches = []string{"*_bucket_acl", "*_public_access_block"}

// selectors are the attributes that choose among policies which are not shown.
var selectors = []string{"alicloud_resource_manager_policy.default_version", "*::User.Groups"}

// carriers are the attributes in whose text a policy may stand among other things.
var carriers = []string{"aws*_api*gateway_rest_api*.body", "*_policy.content"}

// places are the attributes that say where a resource of any type is.
var places = []string{"region", "account_id", "provider"}

// labels are the attributes that change nothing but how a resource is listed or applied.
var labels = []string{
	"id", "description", "comments", "remark", "display_name", "tags", "tags_all", "timeouts", "force", "force_destroy",
	"skip_destroy", "rotate_strategy", "bypass_policy_lockout_safety_check",
}
