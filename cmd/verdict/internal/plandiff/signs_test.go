package plandiff_test

import (
	"encoding/json"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/plandiff"
	"github.com/verdict/verdict/diff"
)

// in nests a value in blocks: in("a.b", v) is the value of an attribute that has a block a with b.
func in(path string, v any) any {
	for _, name := range slices.Backward(strings.Split(path, ".")) {
		v = []values{{name: v}}
	}
	return v
}

func setting(name, value string) []values { return []values{{"name": name, "value": value}} }

func TestWhatMayBearOnAccessNeverPasses(t *testing.T) {
	const roleARN = "arn:aws:iam::111122223333:role/SECRET"
	blocks := func(a, b string) []values {
		return []values{{"who": a, "permission": "READ"}, {"who": b, "permission": "WRITE"}}
	}
	allows := func(action string) []values { return []values{{"effect": "Allow", "action": action}} }
	for _, c := range []change{
		update("alicloud_oss_bucket.b", nil, "acl", "private", "public-read"),
		update("aws_s3_bucket.b", nil, "acl", "private", nil),
		create("tencentcloud_cos_bucket.b", values{"acl": "public-read-write"}),
		update("tencentcloud_cos_bucket.b", nil, "acl_body", "", "<SECRET/>"),
		update("aws_s3_bucket_acl.b", values{"acl": "private"}, "bucket", "a", "b"),
		remove("alicloud_oss_bucket_acl.b", values{"acl": "private"}),
		update("alicloud_slb_listener.l", nil, "acl_status", "on", "off"),
		update("aws_s3_bucket_public_access_block.b", values{"block_public_acls": true}, "block_public_policy", true, false),
		create("aws_s3_account_public_access_block.b", values{"block_public_acls": true, "block_public_policy": false}),
		remove("alicloud_oss_bucket_public_access_block.b", values{"block_public_access": true}),
		{"aws_s3_bucket_public_access_block.b", "create delete", values{"block_public_acls": true}, values{"block_public_acls": true}},
		update("aws_ebs_snapshot_block_public_access.b", nil, "state", "block-all-sharing", "unblocked"),
		update("alicloud_cr_ee_repo.r", nil, "repo_type", "PRIVATE", "PUBLIC"),
		update("aws_db_snapshot.s", nil, "shared_accounts", nil, []string{"all"}),
		update("aws_ssm_document.d", nil, "permissions", nil, values{"type": "Share", "account_ids": "All"}),
		create("alicloud_image_share_permission.s", values{"account_id": "SECRET"}),
		create("tencentcloud_kubernetes_user_permissions.p", values{"target_uin": "SECRET"}),
		create("aws_guardduty_organization_admin_account.a", values{"admin_account_id": "SECRET"}),
		create("alicloud_db_account_privilege.p", values{"privilege": "ReadWrite"}),
		create("aws_iam_access_key.k", values{"user": "SECRET"}),
		update("aws_lambda_function.f", nil, "role", "SECRET-a", "SECRET-b"),
		create("aws_instance.i", values{"iam_instance_profile": later}),
		update("aws_iam_instance_profile.p", nil, "role", "a", "b"),
		update("alicloud_instance.i", nil, "role_name", "", "SECRET"),
		update("tencentcloud_instance.i", nil, "cam_role_name", "a", "b"),
		update("aws_launch_template.t", nil, "iam_instance_profile", in("name", "a"), in("name", "b")),
		update("aws_dlm_lifecycle_policy.p", nil, "policy_details", nil, in("schedule.share_rule.target_accounts", []string{"1"})),
		update("aws_api_gateway_integration.i", nil, "credentials", nil, roleARN),
		update("aws_api_gateway_method.m", nil, "authorization", "AWS_IAM", "NONE"),
		create("aws_apigatewayv2_route.r", values{"authorization_type": "NONE"}),
		update("alicloud_fcv3_trigger.t", nil, "trigger_config", `{"authType":"function"}`, `{"authType":"anonymous"}`),
		update("aws_api_gateway_rest_api.a", nil, "body", "{}", later),
		update("aws_cloudformation_stack.s", nil, "parameters", nil, values{"a": "SECRET"}),
		update("aws_vpclattice_auth_policy.p", values{"policy": denyAll}, "state", "Active", "Inactive"),
		create("google_project_iam_member.m", values{"member": "SECRET"}),

		update("aws_iam_user.u", nil, "name", "SECRET-a", "SECRET-b"),
		update("aws_iam_user.u", nil, "path", "/", "/admins/"),
		update("alicloud_ram_user.u", nil, "name", "a", "b"),
		create("tencentcloud_cam_user.u", values{"use_api": true}),
		create("alicloud_kvstore_instance.i", values{"vpc_auth_mode": "Close"}),
		update("alicloud_oss_bucket.b", nil, "referer_config", in("referers", []string{"a"}), nil),
		update("aws_elastic_beanstalk_environment.e", nil, "setting", nil, setting("IamInstanceProfile", "SECRET")),
		update("aws_organizations_policy.p", values{"type": "S3_POLICY"}, "content", `{"a": "all"}`, `{"a": "none"}`),
		remove("aws_organizations_policy.p", values{"type": "DECLARATIVE_POLICY_EC2", "content": "{}"}),
		create("aws_codepipeline_webhook.w", values{"authentication": "UNAUTHENTICATED"}),

		// Types that no list has.
		update("aws_novel.n", nil, "disable_public_access", true, false),
		update("aws_novel.n", nil, "anonymous_access_denied", true, false),
		update("aws_novel.n", nil, "make_public", false, true),
		update("aws_novel.n", nil, "share_targets", nil, []string{"SECRET"}),
		update("aws_novel.n", values{"principal": "a"}, "actions", []string{"read"}, []string{"*"}),
		update("aws_novel.n", nil, "rule", allows("read"), allows("*")),
		update("aws_novel.n", nil, "rule", nil, `[{"Effect": "Allow", "Action": "*"}]`),
		create("aws_novel_share.n", values{"target": "SECRET"}),
		create("alicloud_novel_policy_binding.n", values{"target": "SECRET"}),
		update("aws_novel.n", nil, "settings", in("a.b.execution_role_arn", "a"), in("a.b.execution_role_arn", "b")),
		update("aws_novel.n", nil, "settings", nil, in("a.b.policy_names", []string{"Reader"})),
		update("aws_novel.n", nil, "settings", in("a.rules", toUser), in("a.rules", toAccount)),
		update("aws_novel.n", nil, "rules", blocks("a", "b"), blocks("b", "a")),
		update("aws_novel.n", nil, "extra", nil, "arn:aws:iam::aws:policy/PowerUserAccess"),
		update("aws_novel_backup_policy.n", nil, "access_policy", "a", "b"),
		remove("aws_novel_link.n", values{"guardrail_policy_arns": []string{"a"}}),
		{"aws_novel.n", "delete create", values{"principal": "a", "on": "x"}, values{"principal": "a", "on": "y"}},
	} {
		report := compare(t, nil, c)
		assert.False(t, report.Relation.Within(), "%v", c)
		text, err := json.Marshal(report)
		require.NoError(t, err)
		assert.NotContains(t, string(text), "SECRET")
	}
}

func TestAnOrdinaryChangePassesAndIsCounted(t *testing.T) {
	role := values{"role": "r", "iam_instance_profile": "p"}
	for _, c := range []change{
		update("aws_instance.i", role, "instance_type", "small", "large"),
		{"aws_instance.i", "delete create", values{"ami": "a", "iam_instance_profile": "p"}, values{"ami": "b", "iam_instance_profile": "p"}},
		remove("aws_lambda_function.f", role),
		update("aws_lambda_function.f", role, "environment", nil, in("variables", values{"role": "arn:aws:iam::1:role/r"})),
		update("tencentcloud_scf_function.f", role, "environment", nil, values{"AUTH_URL": "a"}),
		update("alicloud_instance.i", nil, "tags", nil, values{"role": "web", "policy": "a"}),
		create("alicloud_oss_bucket.b", values{"acl": "private", "policy": ""}),
		create("aws_db_instance.d", values{"publicly_accessible": false, "iam_database_authentication_enabled": false}),
		create("aws_route53_record.r", values{"weighted_routing_policy": in("weight", 1)}),
		create("aws_autoscaling_policy.p", values{"policy_type": "SimpleScaling"}),
		create("aws_ecr_lifecycle_policy.p", values{"policy": `{"rules": []}`}),
		create("tencentcloud_cbs_snapshot_policy_attachment.a", values{"snapshot_policy_id": later}),
		create("alicloud_security_group_rule.r", values{"policy": "accept"}),
		update("aws_lb_listener.l", nil, "ssl_policy", "a", "b"),
		update("aws_sqs_queue.q", nil, "redrive_policy", "", later),
		update("aws_iam_account_password_policy.p", nil, "minimum_password_length", 8, 12),
		create("alicloud_resource_manager_resource_group.g", values{"display_name": "g"}),
		create("aws_novel_oracle_retention_policy.n", values{"policy_name": "a"}),
		create("alicloud_kvstore_instance.i", values{"vpc_auth_mode": "Open"}),
		create("tencentcloud_security_group_rule.r", values{"policy": "ACCEPT"}),
		create("aws_iam_user.u", values{"name": "a"}),
		create("aws_eks_novel.n", values{"taint": in("effect", "NO_SCHEDULE")}),
		create("aws_organizations_policy.p", values{"type": "TAG_POLICY", "content": "{}"}),
		update("aws_elastic_beanstalk_environment.e", nil, "setting", nil, setting("MaxSize", "4")),
		update("aws_elastic_beanstalk_environment.e", nil, "setting", nil, setting("APP_ROLE", "web")),
		update("tencentcloud_vpn_connection.c", nil, "pre_share_key", "a", "b"),
		create("random_id.r", values{"keepers": values{"role": "a"}}),
	} {
		assert.Equal(t, plandiff.Report{Relation: diff.Same, Changes: []plandiff.Change{}, NotJudged: 1}, compare(t, nil, c), "%v", c)
	}
}

func TestClosingIsNarrower(t *testing.T) {
	for _, c := range []change{
		update("alicloud_oss_bucket.b", nil, "acl", "public-read", "private"),
		create("aws_s3_bucket_acl.b", values{"bucket": later, "acl": "private"}),
		create("aws_s3_bucket_public_access_block.b", values{"bucket": later,
			"block_public_acls": true, "block_public_policy": true, "ignore_public_acls": true, "restrict_public_buckets": true,
		}),
		update("aws_s3_bucket_public_access_block.b", values{"block_public_acls": false}, "block_public_policy", false, true),
		update("aws_novel.n", nil, "disable_public_access", false, true),
		remove("aws_ami_launch_permission.p", values{"group": "all"}),
	} {
		assert.Equal(t, diff.Narrower, compare(t, nil, c).Relation, "%v", c)
	}
}

func configured(address string, expressions values) values {
	return values{"configuration": values{"root_module": values{"resources": []values{{"address": address, "expressions": expressions}}}}}
}

// raw judges one resource whose change is written out.
func raw(t *testing.T, address string, expressions, change values, o plandiff.Options) plandiff.Report {
	top := configured(address, expressions)
	top["resource_changes"] = []values{{"address": address, "type": strings.Split(address, ".")[0], "change": change}}
	plan, err := read(planText(t, top))
	require.NoError(t, err)
	return plandiff.Compare(plan, o)
}

func TestAnUnknownCountsUnlessTheProviderFillsItIn(t *testing.T) {
	judge := func(expressions values, blocks int) diff.Relation {
		return raw(t, "aws_novel.n", expressions, values{
			"actions":       []string{"create"},
			"after":         values{"job": slices.Repeat([]values{{"size": 1}}, blocks)},
			"after_unknown": values{"job": slices.Repeat([]values{{"role_arn": true}}, blocks), "acl": true, "extra": true},
		}, plandiff.Options{}).Relation
	}
	size := []values{{"size": values{}}}
	assert.Equal(t, diff.Same, judge(values{"job": size}, 1))
	assert.Equal(t, diff.Same, judge(values{"job": size, "extra": values{"references": []string{"aws_vpc.v.id"}}}, 1))
	assert.Equal(t, diff.Unknown, judge(values{"job": size, "extra": values{"references": []string{"aws_iam_role.r.arn"}}}, 1))
	assert.Equal(t, diff.Unknown, judge(values{"job": size, "acl": values{}}, 1))
	assert.Equal(t, diff.Unknown, judge(values{"job": []values{{"role_arn": values{}}}}, 1))
	assert.Equal(t, diff.Unknown, judge(values{"job": size}, 2), "the second block is dynamic")
	assert.Equal(t, diff.Unknown, judge(values{}, 1), "the block is dynamic")

	for address, block := range map[string]string{"aws_s3_bucket.b": "grant", "aws_s3_bucket_acl.b": "access_control_policy"} {
		report := raw(t, address, values{}, values{
			"actions": []string{"update"}, "before": values{block: []values{}}, "after_unknown": values{block: true},
		}, plandiff.Options{})
		assert.Equal(t, diff.Unknown, report.Relation, "%s may be dynamic", block)
	}
}

func TestAUserAtANewAddressIsHeldToItsBoundary(t *testing.T) {
	bounded := values{"name": "u", "permissions_boundary": "arn:aws:iam::1:policy/fence"}
	old := remove("aws_iam_user.old", bounded)
	assert.Equal(t, diff.Wider, compare(t, nil, old, create("aws_iam_user.new", values{"name": "u"})).Relation)
	assert.Equal(t, diff.Same, compare(t, nil, old, create("aws_iam_user.new", bounded)).Relation)
	assert.Equal(t, diff.Same, compare(t, nil, old, create("aws_iam_user.new", values{"name": "v"})).Relation)
}

func TestDetachingAPolicyOfAnUnreadKind(t *testing.T) {
	for kind, want := range map[string]diff.Relation{"TAG_POLICY": diff.Same, "S3_POLICY": diff.Unknown} {
		policy := keep("aws_organizations_policy.p", values{"id": "p-1", "type": kind, "content": "{}"})
		detach := remove("aws_organizations_policy_attachment.a", values{"policy_id": "p-1", "target_id": "r-1"})
		assert.Equal(t, want, compare(t, nil, policy, detach).Relation, kind)
	}
}

func TestTheSpellingThatChangesIsRead(t *testing.T) {
	ramAll := document("1", "'Effect':'Allow','Action':'*','Resource':'*'")
	trusts := func(account string) string {
		return document("1", "'Effect':'Allow','Action':'sts:AssumeRole','Principal':{'RAM':'acs:ram::"+account+":root'}")
	}
	policy := values{"document": ramGet, "policy_document": ramGet, "statement": in("action", "oss:Get*")}
	role := values{"document": trusts("1"), "assume_role_policy_document": trusts("1"), "ram_users": []string{"1"}, "services": []string{"a"}}
	for _, tt := range []struct {
		address   string
		before    values
		attribute string
		to        any
		want      string
	}{
		{"alicloud_ram_policy.p", policy, "document", ramAll, "changed wider"},
		{"alicloud_ram_policy.p", policy, "policy_document", ramAll, "changed wider"},
		{"alicloud_ram_policy.p", policy, "policy_document", later, "changed unknown"},
		{"alicloud_ram_policy.p", policy, "statement", in("action", "*"), "changed unknown"},
		{"alicloud_ram_policy.p", policy, "description", "a", ""},
		{"alicloud_ram_role.r", role, "document", trusts("2"), "changed different"},
		{"alicloud_ram_role.r", role, "assume_role_policy_document", trusts("2"), "changed different"},
		{"alicloud_ram_role.r", role, "ram_users", []string{"2"}, "changed unknown"},
		{"alicloud_ram_role.r", role, "services", []string{}, "changed unknown"},
	} {
		c := change{tt.address, "update", tt.before, maps.Clone(tt.before)}
		c.after[tt.attribute] = tt.to
		assert.Equal(t, tt.want, summary(compare(t, nil, c)), "%s.%s", tt.address, tt.attribute)
	}
}

func TestOnePolicyMayEndAnother(t *testing.T) {
	inline := func(name, policy string) values { return values{"user": "u", "name": name, "policy": policy} }
	less := aws("Deny", "s3:DeleteObject", "")
	guard := keep("aws_iam_user_policy.guard", inline("guard", deny))
	assert.Equal(t, "added narrower, changed wider", summary(compare(t, nil, guard, create("aws_iam_user_policy.p", inline("guard", less)))))
	assert.Equal(t, "changed wider", summary(compare(t, nil, guard, update("aws_iam_user_policy.p", values{"user": "u", "policy": less}, "name", "a", "guard"))))
	assert.Equal(t, "added narrower", summary(compare(t, nil, guard, create("aws_iam_user_policy.p", inline("other", less)))))

	again := func(address string, before, after values) string {
		return summary(compare(t, nil, append([]change{{address, "create delete", before, after}}, managed...)...))
	}
	attachment := values{"role": "r", "policy_arn": "SECRET-deny"}
	assert.Equal(t, "deleted wider", again("aws_iam_user_policy.p", inline("a", deny), inline("a", deny)))
	assert.Empty(t, again("aws_iam_user_policy.p", inline("a", deny), inline("b", deny)))
	assert.Equal(t, "detached wider", again("aws_iam_role_policy_attachment.a", attachment, attachment))
}

func TestSystemPolicies(t *testing.T) {
	for address, attachment := range map[string]values{
		"aws_iam_user_policy_attachment.a":                  {"policy_arn": "arn:aws-cn:iam::aws:policy/AdministratorAccess"},
		"alicloud_resource_manager_policy_attachment.a":     {"policy_name": "AdministratorAccess", "policy_type": "System"},
		"tencentcloud_cam_user_policy_attachment.a":         {"policy_id": "1"},
		"tencentcloud_cam_role_policy_attachment_by_name.a": {"policy_name": "AdministratorAccess"},
	} {
		assert.Equal(t, "attached wider", summary(compare(t, nil, create(address, attachment))), address)
		assert.Equal(t, "detached narrower", summary(compare(t, nil, remove(address, attachment))), address)
	}
	for address, attachment := range map[string]values{
		"aws_iam_user_policy_attachment.a":      {"policy_arn": "arn:aws:iam::111122223333:policy/AdministratorAccess"},
		"alicloud_ram_user_policy_attachment.a": {"policy_name": "AdministratorAccess", "policy_type": "Custom"},
	} {
		assert.Equal(t, "detached unknown", summary(compare(t, nil, remove(address, attachment))), "a namesake may have a deny")
	}

	f, err := iac.Load("guard.json", strings.NewReader(deny), nil)
	require.NoError(t, err)
	found, err := new(iac.Reader).Read(f)
	require.NoError(t, err)
	attach := func(sensitive bool, o plandiff.Options) plandiff.Change {
		return raw(t, "aws_iam_user_policy_attachment.a", nil, values{
			"actions": []string{"create"}, "after": values{"policy_arn": "arn:aws:iam::aws:policy/job/Guard"},
			"after_sensitive": values{"policy_arn": sensitive},
		}, o).Changes[0]
	}
	assert.Equal(t, diff.Narrower, attach(false, plandiff.Options{System: map[string]*iac.Policy{"Guard": found.Policies[0]}}).Result.Relation)
	assert.Contains(t, attach(false, plandiff.Options{}).Note, "job/Guard")
	assert.NotContains(t, attach(true, plandiff.Options{}).Note, "Guard")
}

// TestTheProvidersLists creates every type of Alibaba's and Tencent's providers, or of the
// list that VERDICT_TYPES names, with all of its arguments set. With -v it prints the counts.
func TestTheProvidersLists(t *testing.T) {
	name, given := os.LookupEnv("VERDICT_TYPES")
	if !given {
		name = "../../../../../shared/corpus/outside/providers.jsonl"
	}
	f, err := os.Open(name)
	if os.IsNotExist(err) && !given {
		t.Skip("the providers' lists are not beside this repository")
	}
	require.NoError(t, err)
	defer f.Close()
	plainly := regexp.MustCompile(`_(permissions?|privileges?|grant|acl|public_access_block|delegated_\w+)$|[ ,]\w*(role_arn|ram_role_name|cam_role_name)\b`)
	counts := map[string]int{}
	for decoder := json.NewDecoder(f); decoder.More(); {
		var line struct {
			Type      string
			Arguments []string
		}
		require.NoError(t, decoder.Decode(&line))
		all := values{}
		for _, argument := range line.Arguments {
			all[argument] = "a"
		}
		class := "passed"
		switch {
		case len(iac.PolicyAttributes(line.Type)) > 0:
			class = "with policies"
		case !compare(t, nil, create(line.Type+".x", values{})).Relation.Within():
			class = "unknown as a whole, or an attachment"
		case !compare(t, nil, create(line.Type+".x", all)).Relation.Within():
			class = "unknown for some arguments"
		}
		counts[class]++
		if plainly.MatchString(line.Type) || plainly.MatchString(" "+strings.Join(line.Arguments, ",")) {
			assert.NotEqual(t, "passed", class, line.Type)
		}
	}
	t.Log(counts)
	assert.Greater(t, counts["passed"], 3*counts["unknown as a whole, or an attachment"], "most types are ordinary")
}
