package plandiff

import (
	"regexp"
	"strings"
)

// This file has the signs by which a change is taken to bear on access. They are words,
// not types, so they hold for a type of which nobody has heard. A sign counts until an
// exception says otherwise: a mistake here should fail a gate, and not pass it.
//
// They come from the whole lists of the providers for AWS, Alibaba and Tencent, on
// which TestTheProvidersLists shows how each type is treated.

// typeSigns mark the types that are about access as a whole. The first that fits gives the reason.
var typeSigns = []struct {
	why   string
	words phrases
}{
	{"a group's members get its allows and its denies, and they need not all be shown", phrasesOf(`
		group_member group_membership user_group user_in_group user_to_group user_attachment add_user`)},
	{"it sets an ACL or a block on public access", phrasesOf(`
		acl access_control public_access ownership_control access_rule access_group abac`)},
	{"it may grant or share access", phrasesOf(`
		grant permission privilege share shared sharing principal admin administrator delegate delegated delegation
		authorize authorization authority_template entitlement rbac owner cross_account trust_anchor service_trust
		access$ access_entry access_association access_scope access_point$ access_point_scope access_point_attachment
		access_assignment access_account proxy_access member membership invitation invite handshake collaboration
		security_profile session_mapping user_stack_association app_attachment api_key_attachment usage_plan_key
		usage_plan_attachment referer key_group drt_access service_white_list ^oam_link securitylake_subscriber$
		lf_tag data_cell_filter row_filter data_mask hot_link ^kms_network_rule ^ssm_service_setting
		servicecatalog_constraint`)},
	{"it may change who can sign in", phrasesOf(`
		user$ user_profile user_manager user_typ userhba account$ account_db account_password service_account auth
		authorizer authenticator authentication credential access_key api_key client_key secret_key token$ ssh_key
		key_pair_attachment embed_token tmp_key app_key login saml oidc openid identity_provider identity_pool
		identity_source pod_identity ^cognito ^ciam security_config$ scram_secret function_url lambda_url trust_store
		session_manager radius gateway_plugin`)},
	{"it may change who has which policies", phrasesOf(`
		policy boundary role iam ^ram ^cam ^ims ^sts sso ssoadmin identitystore identity_center ^organization
		^resource_manager ^lakeformation ^verifiedpermission ^verifiedaccess ^rolesanywhere ^controltower ^controlcenter
		^governance account_baseline ^bastionhost ^bh ^dasb`)},
	{"it makes other resources, which are not shown", phrasesOf(`
		^cloudformation ^cloud_formation cloudformation_stack ^ros_stack ^ros_change_set ^cloudcontrolapi ^cloud_control
		provisioned_product compute_nest bp_studio serverless_application$`)},
}

// An attributeSign marks the attributes that bear on access, in any type and at any depth.
type attributeSign struct {
	what  string // completes "it changes ..."
	words phrases

	closed []string // values that let in nobody whom another value keeps out
	open   []string // values that count though they look like "nothing set"
}

// The signs, of which the first that fits counts.
var (
	guardSign = &attributeSign{what: "a block on public access", closed: []string{"true"}, open: []string{"false"},
		words: phrasesOf(`block_public ignore_public restrict_public public_access_block`)}
	publicSign = &attributeSign{what: "what is public", closed: []string{"false", "private"},
		words: phrasesOf(`
			public$ public_read public_write allow_public public_access publicly_accessible publicly_readable world_readable
			anonymous unauthenticated everyone auth_free no_auth free_access password_free allow_any_account
			^visibility$ default_visibility project_visibility repo_type accessibility visible_to_all_user`)}
	roleSign = &attributeSign{what: "the role that something runs as",
		words: phrasesOf(`
			role rolename rolearn instance_profile iam_arn iam_profile service_account$ service_account_name
			service_account_email run_as$ execution_identity`)}
	policySign = &attributeSign{what: "a policy, or the name of one", words: phrasesOf(`policy boundary_arn`)}
	aclSign    = &attributeSign{what: "an ACL", closed: []string{"private"},
		words: phrasesOf(`acl access_control object_ownership access_rule access_group access_string referer_config`)}
	grantSign = &attributeSign{what: "a grant or a share",
		words: phrasesOf(`
			grant grantee permission privilege principal trusted entitlement rbac iam ram_user admin$ administrator
			admin_group admin_pro_group admin_user_list admin_access super_admin super_user author_group
			author_pro_group reader_group ^reader$ ^writer$ ^viewer$ ^editor$ ^collaborator$ delegate delegated share shared
			sharing login_profile ^use_api$ dba_uid database_owner cross_account target_account allowed_account
			allowed_organization allowed_user allowed_group aliyun_uid whitelist_uin ami_account_id ^user$ ^user_group
			user_id_list end_user_id kubernetes_group ^member$ member_ability member_definition authorized auth_user
			dml_authority ddl_authority bucket_owner_access ^access$ ^access_config$ access_level console_access
			console_login admin_account admin_uid data_share_status data_lake_access external_data_access
			aggregator_account account_access_type access_scope root_access posix_user owner_arn`)}
	signInSign = &attributeSign{what: "how callers are checked",
		open: []string{"none", "anonymous", "noauth", "unauthenticated", "close"},
		words: phrasesOf(`
			auth authorization authorizer authentication authenticate saml oidc openid jwt sso identity_provider
			api_key_required advanced_security_option allowed_audience allowed_client allowed_scope user_pool mfa rrsa
			oauth_enable oauth_config service_account_issuer user_ca trust_store truststore`)}

	referenceSign = &attributeSign{what: "a value that is made from a role or a policy"} // see accessReference

	attributeSigns = []*attributeSign{
		guardSign, publicSign, roleSign, policySign, aclSign, grantSign, signInSign, referenceSign,
	}
)

// negations turn a switch that makes something public into one that blocks it.
var negations = phrasesOf(`
	disable disabled deny denied disallow forbid forbidden prevent prevention block blocked restrict restricted reject
	not no_public no_anonymous`)

// grantees are the attributes that make a whole resource a grant, since the others say what is granted.
var grantees = phrasesOf(`^principal$ ^principal_id$ ^principal_arn$ ^grantee$`)

// iamName is the start of the name of a role, a user or a policy.
const iamName = `(arn:[\w-]+:iam|acs:ram|qcs::cam):[^:\s]*:[^:\s]*:`

// valueSigns mark a value that bears on access, whatever its attribute is called.
var valueSigns = []struct {
	sign    *attributeSign
	pattern *regexp.Regexp
}{
	{policySign, regexp.MustCompile(iamName + `policy/[\w+=,.@/-]+`)},
	{policySign, regexp.MustCompile(`^\w*(Administrator|Full|ReadOnly)Access$`)},
	{roleSign, regexp.MustCompile(iamName + `(role|roleName|instance-profile)/[\w+=,.@/-]+`)},
	{grantSign, regexp.MustCompile(iamName + `(root|(user|group|uin)/[\w+=,.@/-]+)`)},
	{aclSign, regexp.MustCompile(`^(?i:(public|authenticated)-?read(-?write)?)$|/groups/global/\w+`)},
	// In a source tree, a symbol stands for an ARN or an ID.
	{referenceSign, regexp.MustCompile(`(?i)^\$\{.* \w+(_|::)(iam|ram|cam)(_|::)(role|\w*policy|instance_?profile)\w* \w+\}$`)},
	{publicSign, regexp.MustCompile(`(?i)auth_?type\W+(anonymous|none)`)},
}

// accessReference marks a value that is not known yet, by the resources that it is made from.
var accessReference = regexp.MustCompile(`(^|\.)\w+_(iam|ram|cam)_(role|policy|instance_profile)\w*\.`)

// otherPolicies are the words that, right before "policy", make it no policy of access.
const otherPolicies = `
	snapshot snap_shot backup retention keep reserve archive tiering lifecycle cleanup clean_up pit resiliency
	deletion destroy removal delete_propagation expiration expiry eviction maxmemory import export replication
	rotation scaling autoscaling appautoscaling scale scale_in scale_out tracking sizing termination terminate
	allocation reuse placement scheduling scheduler schedule fair_share host_replace machine_type disk_type cpu
	cpu_manager memory_manager topology_manager bond node multi_az multi_zone_subnet ip_version maintenance update
	upgrade rolling rollout deployment repair vul_fix restart pull pause retry redrive redrive_allow dlq replay
	delivery filter failover exception no_data build recrawl schema_change alarm alert notify notification collection
	integration index metering sla health_check data_protection routing route steering dns traffic qos marking
	forwarding redirect redirection broadcast input selection select latency protocol alpn ssl tls cipher https http
	negotiation stickiness cache origin_request response_header content_security referrer scene padding password
	balancer listener backend_server endpoint_traffic network firewall firewall_control edge nat vpc security_group waf ddos
	bgp cc precision geo_ip server_protection session_protection creation_limit grounding word sensitive_information
	mixed_instance auto_injection browser operation readonly user_context audit`

// harmless are the phrases in which a sign is none. They are blanked before the search.
var harmless = phrasesOf(each(otherPolicies, "policy"), `
	^tag_policy policy_table policy_label policy_lockout policy_check force_detach_policy force_remove_permission_policy
	alb_security_policy nlb_security_policy tls_security_policy policy_topic policy_duration policy_period
	content_policy_config topic_policy_config traffic_to_endpoint_policy
	geographic_role replica_role role_session_name use_service_linked_role
	access_control_allow access_control_expose access_control_max_age
	delegation_set delegation_signer multicast_domain_member multicast_domain_peer_member multicast_group_member
	origin_access_control ip_trusted trusted_host_key iam_certificate auth_user_name
	shared_cname shared_secret shared_storage shared_memory shared_delivery pre_share pre_shared cpu_share quota_share
	fair_share share_decay share_distribution share_identifier share_memory share_point share_process slot_sharing
	file_share_access_audit basic_public enterprise_public grant_type certificate_authority
	auth_key auth_token auth_password auth_alg auth_code dv_auth auth_param auth_back_key auth_delta auth_ttl`)

// ofAccess are the policies that are about access even inside a policy of another kind.
var ofAccess = phrasesOf(`
	access_policy resource_policy iam_policy managed_policy permission_policy session_policy ^policy_arn`)

// ordinaryTypes have a sign in their name by chance. The signs of their attributes still
// count, but for "policy". The patterns are for [path.Match].
var ordinaryTypes = strings.Fields(`
	aws_iam_account_alias aws_iam_account_password_policy aws_iam_server_certificate aws_iam_virtual_mfa_device
	aws_cloudwatch_log_account_policy aws_config_organization_custom_policy_rule aws_config_config_rule aws_fms_policy
	aws_securityhub_configuration_policy* aws_securityhub_account aws_macie2_account aws_guardduty_member_detector_feature
	aws_networkmanager_core_network* aws_ec2_network_insights_access_scope aws_redshift*_endpoint_access
	aws_cognito_log_delivery_configuration aws_cognito_managed_login_branding aws_cognito_user_pool_domain
	aws_cognito_user_pool_ui_customization aws_*_logging_configuration aws_wafv2_api_key aws_bedrock_guardrail
	aws_appmesh_virtual_* aws_lambda_code_signing_config aws_ses_receipt_filter

	alicloud_ram_account_alias alicloud_ram_*password_policy alicloud_resource_manager_resource_group
	alicloud_resource_manager_*delivery_channel alicloud_resource_manager_message_contact
	alicloud_resource_manager_saved_query alicloud_hbr_policy* alicloud_cloud_phone_policy
	alicloud_cloud_phone_instance_group alicloud_cs_kubernetes_policy_instance alicloud_ack_one_membership_attachment
	alicloud_api_gateway_vpc_access alicloud_esa_kv_account alicloud_oss_bucket_cname_token
	alicloud_message_service_account_logging alicloud_cloud_firewall_vpc_firewall_acl_engine_mode alicloud_ddoscoo_*
	alicloud_*security_group *_security_group_rule alicloud_log_alert alicloud_sls_alert alicloud_dcdn_waf_rule
	alicloud_cr_chain alicloud_esa_record alicloud_vpn_gateway_vpn_attachment

	tencentcloud_cam_message_receiver tencentcloud_monitor_policy_binding_object tencentcloud_gaap_security_*
	tencentcloud_teo_*security_* tencentcloud_css_authenticate_domain_owner_operation tencentcloud_ssm_ssh_key_pair_secret
	tencentcloud_mysql_verify_root_account tencentcloud_postgresql_instance_network_access tencentcloud_waf_api_sec_*
	tencentcloud_cynosdb_read_only_instance_exclusive_access tencentcloud_tse_cngw_*limit tencentcloud_tse_cngw_strategy
	tencentcloud_tat_invoker tencentcloud_tcmq_queue tencentcloud_*_audit_log_file tencentcloud_kubernetes_native_node_pool

	ALIYUN::ECS::SecurityGroup* azurerm_storage_account`)

// ordinaryAttributes have a sign by chance. The patterns are on TYPE.NAME, for a name at any depth.
var ordinaryAttributes = strings.Fields(`
	*_listener.security_policy_id *_domain_name.security_policy aws_iot_domain_configuration.security_policy
	aws_transfer_*.security_policy_name tencentcloud_tcr_instance.security_policy
	*.managed_cluster_internet_security_policies alicloud_security_group.inner_access_policy
	alicloud_ens_security_group.permissions alicloud_cloud_firewall_*.acl_* aws_gamelift_fleet.ec2_inbound_permission
	aws_datasync_task.posix_permissions aws_medialive_channel.accessibility aws_cloudfront_*distribution.member
	aws_lexv2models_bot.members aws_shield_protection_group.members aws_securityhub_insight.* aws_bedrockagent_*.role
	aws_db_proxy_endpoint.target_role alicloud_*router_interface.role alicloud_vpn_*.role alicloud_vpn_*.public
	alicloud_ehpc_cluster.roles alicloud_wafv3_domain.share alicloud_esa_waf_rule.shared
	alicloud_sls_collection_policy.members tencentcloud_mongodb_*instance.role tencentcloud_postgresql_*instance.role
	tencentcloud_tcm_cluster_attachment.role tencentcloud_kubernetes_cluster.node_role
	tencentcloud_t[es][mf]_*.repo_type tencentcloud_db*.user tencentcloud_*_log_file.user *_parameter.value
	*_parameter.insecure_value aws_dynamodb_table_item.item terraform_data.* null_resource.* random_*.* time_*.*
	local_*.*`)

// freeText are the attributes whose keys and values are the user's own. They are not searched.
var freeText = phrasesOf(`
	tag$ tags_all label$ annotation$ description$ ^comment$ ^remark$ display_name ^timeout$ ^metadata$ variable$ ^env$
	env_var ^dimension$ ^content$ content_base64 secret_string secret_data user_data dashboard_body event_pattern`)
