package plandiff_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/plandiff"
	"github.com/verdict/verdict/diff"
)

// values are the attributes of a resource. The value later is known only after apply.
type values = map[string]any

const later = "(known after apply)"

type change struct {
	address, actions string
	before, after    values
}

func create(address string, after values) change  { return change{address, "create", nil, after} }
func remove(address string, before values) change { return change{address, "delete", before, nil} }
func keep(address string, both values) change     { return change{address, "no-op", both, both} }

// update sets one attribute from one value to another.
func update(address string, others values, attribute string, from, to any) change {
	c := change{address, "update", values{attribute: from}, values{attribute: to}}
	maps.Copy(c.before, others)
	maps.Copy(c.after, others)
	return c
}

func planText(tb testing.TB, top values, changes ...change) []byte {
	list := []values{}
	for _, c := range changes {
		after, unknown := maps.Clone(c.after), values{}
		for name, v := range after {
			if v == later {
				unknown[name] = true
				delete(after, name)
			}
		}
		resourceType, _, _ := strings.Cut(c.address, ".")
		list = append(list, values{"address": c.address, "mode": "managed", "type": resourceType, "change": values{
			"actions": strings.Fields(c.actions), "before": c.before, "after": after, "after_unknown": unknown,
		}})
	}
	plan := values{"format_version": "1.2", "resource_changes": list}
	maps.Copy(plan, top)
	text, err := json.Marshal(plan)
	require.NoError(tb, err)
	return text
}

func read(text []byte) (*iac.Plan, error) {
	f, err := iac.Load("plan.json", bytes.NewReader(text), nil)
	if err != nil {
		return nil, err
	}
	return iac.ReadPlan(f)
}

func compare(t *testing.T, top values, changes ...change) plandiff.Report {
	plan, err := read(planText(t, top, changes...))
	require.NoError(t, err)
	return plandiff.Compare(plan, plandiff.Options{})
}

func summary(report plandiff.Report) string {
	var parts []string
	for _, c := range report.Changes {
		parts = append(parts, fmt.Sprint(c.Kind, " ", c.Result.Relation))
	}
	return strings.Join(parts, ", ")
}

func document(version, statement string) string {
	return `{"Version":"` + version + `","Statement":[{` + strings.ReplaceAll(statement, "'", `"`) + `}]}`
}

func aws(effect, action, principal string) string {
	if principal != "" {
		principal = ",'Principal':{'AWS':'" + principal + "'}"
	}
	return document("2012-10-17", "'Effect':'"+effect+"','Action':'"+action+"','Resource':'*'"+principal)
}

var (
	get, all, deny  = aws("Allow", "s3:Get*", ""), aws("Allow", "s3:*", ""), aws("Deny", "s3:Delete*", "")
	toAccount       = aws("Allow", "s3:Get*", "111122223333")
	toUser          = aws("Allow", "s3:Get*", "arn:aws:iam::111122223333:user/u")
	denyAll         = aws("Deny", "s3:Delete*", "*")
	ramGet, ramDeny = document("1", "'Effect':'Allow','Action':'oss:Get*','Resource':'*'"), document("1", "'Effect':'Deny','Action':'oss:*','Resource':'*'")

	// In every plan. The values that must never be printed start with SECRET.
	managed = []change{
		keep("aws_iam_policy.get", values{"arn": "SECRET-get", "policy": get}),
		keep("aws_iam_policy.all", values{"arn": "SECRET-all", "policy": all}),
		keep("aws_iam_policy.deny", values{"arn": "SECRET-deny", "policy": deny}),
		keep("aws_organizations_policy.deny", values{"id": "p-1", "content": deny}),
		keep("aws_organizations_policy.tags", values{"id": "p-2", "type": "TAG_POLICY", "content": "{}"}),
		keep("alicloud_ram_policy.deny", values{"policy_name": "Guard", "policy_document": ramDeny}),
		keep("alicloud_ram_policy.twin", values{"policy_name": "Twin", "policy_document": ramDeny}),
		keep("alicloud_ram_policy.twin2", values{"policy_name": "Twin", "policy_document": ramGet}),
		keep("tencentcloud_cam_policy.get", values{"id": "7", "document": document("2.0", "'effect':'allow','action':'cos:Get*','resource':'*'")}),
		keep("aws_s3_bucket_policy.outside", values{"bucket": "outside", "policy": denyAll}),
		keep("aws_s3_bucket.guarded", values{"bucket": "guarded", "policy": denyAll}),
	}
)

func TestEachKindOfChange(t *testing.T) {
	const policy, bucket, role, attach = "aws_iam_policy.p", "aws_s3_bucket_policy.b", "aws_iam_role.r", "aws_iam_role_policy_attachment.a"
	b, r := values{"bucket": "SECRET-b"}, values{"name": "SECRET-r", "assume_role_policy": toAccount}
	attachment := func(arn string) values { return values{"role": "SECRET-r", "policy_arn": arn} }
	ram := func(name, kind string) values {
		return values{"user_name": "u", "policy_name": name, "policy_type": kind}
	}
	inline := func(documents ...string) (list []values) {
		for _, d := range documents {
			list = append(list, values{"name": fmt.Sprint("SECRET-", len(d)), "policy": d})
		}
		return list
	}
	for _, tt := range []struct {
		name   string
		change change
		want   string
	}{
		{"a policy grows", update(policy, nil, "policy", get, all), "changed wider"},
		{"a policy shrinks", update(policy, nil, "policy", all, get), "changed narrower"},
		{"a policy is respelt", update(policy, nil, "policy", get, " "+get), "changed same"},
		{"only its tags change", update(policy, values{"policy": get}, "tags", nil, values{"a": "SECRET"}), ""},
		{"an allow is added", create(policy, values{"policy": get}), "added wider"},
		{"a deny is added", create(policy, values{"policy": deny}), "added narrower"},
		{"an allow is deleted", remove(policy, values{"policy": get}), "deleted narrower"},
		{"a deny is deleted", remove(policy, values{"policy": deny}), "deleted wider"},
		{"a deny only leaves the state", change{policy, "forget", values{"policy": deny}, nil}, ""},
		{"a policy is replaced", change{policy, "delete create", values{"policy": get}, values{"policy": all}}, "changed wider"},
		{"a policy is known later", update(policy, nil, "policy", get, later), "changed unknown"},
		{"a policy is refused", update(policy, nil, "policy", get, aws("Permit", "a", "")), "changed unknown"},
		{"the old state is missing", change{policy, "delete", nil, nil}, "incomplete unknown"},
		{"another cloud", update("google_project_iam_policy.p", nil, "policy", "a", later), "changed unknown"},

		{"a grant moves from the account to a user", update(bucket, b, "policy", toAccount, toUser), "changed different"},
		{"a policy moves to another bucket", update(bucket, values{"policy": toUser}, "bucket", "a", "b"), "deleted narrower, added wider"},
		{"a deny moves to a bucket that is known later", update(bucket, values{"policy": denyAll}, "bucket", "a", later), "deleted wider, added narrower"},
		{"a new policy ends the bucket's old one", create(bucket, values{"bucket": "guarded", "policy": aws("Deny", "a", "*")}), "added different"},
		{"a second resource sets the bucket's policy", create(bucket, values{"bucket": "outside", "policy": aws("Deny", "a", "*")}), "added different"},
		{"a policy moves to another region", update("aws_glue_resource_policy.g", values{"policy": toUser}, "region", "a", "b"), "deleted narrower, added wider"},
		{"the provider fills in the region", update("aws_glue_resource_policy.g", values{"policy": toUser}, "region", nil, "b"), ""},
		{"a guardrail changes its scope", update("alicloud_resource_manager_control_policy.c", values{"policy_document": ramDeny}, "effect_scope", "All", "RAM"), "deleted wider, added narrower"},
		{"a bucket's allow names no principal", create("alicloud_oss_bucket_policy.b", values{"bucket": "b", "policy": ramGet}), "added wider"},
		{"a key falls back to the default", remove("aws_kms_key_policy.k", values{"key_id": "k", "policy": toUser}), "deleted unknown"},
		{"a key goes with its policy", remove("aws_kms_key.k", values{"id": "k", "policy": toUser}), "deleted narrower"},
		{"a role trusts a user", update(role, values{"name": "r"}, "assume_role_policy", toAccount, toUser), "changed different"},
		{"inline policies change places", update(role, r, "inline_policy", inline(get, deny), inline(deny, get)), ""},
		{"an inline deny goes", update(role, r, "inline_policy", inline(get, deny), inline(get)), "deleted wider"},
		{"an inline policy goes to another role", update("aws_iam_role_policy.p", values{"policy": get}, "role", "a", "b"), "deleted narrower, added wider"},
		{"an endpoint gets a limit", create("aws_vpc_endpoint_policy.e", values{"policy": aws("Allow", "s3:Get*", "*")}), "added narrower"},
		{"an endpoint loses its limit", remove("aws_vpc_endpoint_policy.e", values{"policy": aws("Allow", "s3:Get*", "*")}), "deleted wider"},
		{"a session loses its limit", update("aws_transfer_user.u", nil, "policy", get, ""), "deleted wider, changed unknown"},
		{"a session goes", remove("aws_transfer_user.u", values{"policy": get}), "deleted narrower, deleted narrower"},
		{"a new type's policy grows", update("aws_novel.n", nil, "policy", toAccount, toUser), "changed different"},
		{"a new type's policy is known later", create("aws_novel.n", values{"policy": later}), "added unknown"},
		{"a new type's policy moves", update("awscc_s3_bucket_policy.b", values{"policy_document": toUser}, "bucket", "a", "b"), "deleted unknown, added wider"},
		{"a new type's tags change", update("aws_novel.n", values{"policy": toUser}, "tags", nil, values{"a": "b"}), ""},
		{"a new type's policy is in a block", create("awscc_dynamodb_table.t", values{"resource_policy": values{"policy_document": toUser}}), "added wider"},
		{"a new type's policy is its content", create("aws_novel_policy.n", values{"content": toUser}), "added wider"},
		{"a new type's key policy is known later", create("awscc_kms_key.k", values{"key_policy": later}), "added unknown"},
		{"an object's content", create("aws_s3_object.o", values{"content": toUser}), ""},
		{"an object's content is known later", create("aws_s3_object.o", values{"content": later, "ssl_policy": later}), ""},
		{"a new type's policy goes", remove("aws_novel.n", values{"policy": toUser}), "deleted unknown"},

		{"an allow is attached", create(attach, attachment("SECRET-get")), "attached wider"},
		{"a deny is attached", create(attach, attachment("SECRET-deny")), "attached narrower"},
		{"an allow is detached", remove(attach, attachment("SECRET-get")), "detached narrower"},
		{"a deny is detached", remove(attach, attachment("SECRET-deny")), "detached wider"},
		{"an outside policy is attached", create(attach, attachment("other")), "attached unknown"},
		{"an outside policy is detached", remove(attach, attachment("other")), "detached unknown"},
		{"the policy is known later", create(attach, attachment(later)), "attached unknown"},
		{"the policy is not given", create(attach, values{"role": "r"}), "added unknown"},
		{"a deny moves to another role", update(attach, values{"policy_arn": "SECRET-deny"}, "role", "a", "b"), "detached wider, attached narrower"},
		{"the role is known later", update(attach, values{"policy_arn": "SECRET-get"}, "role", "a", later), "detached narrower, attached wider"},
		{"an attachment is made again", change{attach, "delete create", attachment("other"), attachment("other")}, ""},
		{"one more holder", update("aws_iam_policy_attachment.a", values{"policy_arn": "SECRET-get"}, "users", []string{"a"}, []string{"a", "b"}), "attached wider"},
		{"one holder fewer", update("aws_iam_policy_attachment.a", values{"policy_arn": "SECRET-get"}, "users", []string{"a", "b"}, []string{"b"}), "detached narrower"},
		{"a role's list grows", update(role, r, "managed_policy_arns", []string{"other"}, []string{"SECRET-get", "other"}), "attached wider"},
		{"a role goes with its list", remove(role, values{"name": "r", "managed_policy_arns": []string{"other"}}), ""},
		{"a control policy is detached", remove("aws_organizations_policy_attachment.a", values{"policy_id": "p-1", "target_id": "t"}), "detached wider"},
		{"a tag policy is detached", remove("aws_organizations_policy_attachment.a", values{"policy_id": "p-2", "target_id": "t"}), ""},
		{"a custom RAM policy", create("alicloud_ram_user_policy_attachment.a", ram("Guard", "Custom")), "attached narrower"},
		{"a system policy of the same name", create("alicloud_ram_user_policy_attachment.a", ram("Guard", "System")), "attached unknown"},
		{"a name that two policies have", create("alicloud_ram_user_policy_attachment.a", ram("Twin", "Custom")), "attached unknown"},
		{"a CAM policy by its number", create("tencentcloud_cam_role_policy_attachment.a", values{"role_id": "1", "policy_id": 7}), "attached wider"},

		{"a boundary is set", update(role, r, "permissions_boundary", nil, "other"), "attached narrower"},
		{"a boundary is removed", update(role, r, "permissions_boundary", "SECRET-get", ""), "detached wider"},
		{"a boundary grows", update("aws_iam_user.u", nil, "permissions_boundary", "SECRET-get", "SECRET-all"), "changed wider"},
		{"a boundary shrinks", update("aws_iam_user.u", nil, "permissions_boundary", "SECRET-all", "SECRET-get"), "changed narrower"},
		{"a boundary from outside", update(role, r, "permissions_boundary", "SECRET-get", "other"), "changed unknown"},
		{"a boundary that is known later", update(role, r, "permissions_boundary", "SECRET-get", later), "changed unknown"},

		{"a user joins a group", create("aws_iam_user_group_membership.m", values{"user": "SECRET", "groups": []string{"g"}}), "added unknown"},
		{"a user leaves a group", remove("alicloud_ram_group_membership.m", values{"group_name": "g"}), "deleted unknown"},
		{"a group goes with its members", remove("tencentcloud_cam_group.g", values{"name": "g"}), "deleted unknown"},
		{"a new group", create("tencentcloud_cam_group.g", values{"name": "g"}), ""},
		{"an account leaves its folder", update("alicloud_resource_manager_account.a", nil, "folder_id", "a", "b"), "changed unknown"},
		{"a member leaves its node", update("tencentcloud_organization_org_member.m", nil, "node_id", 1, 2), "changed unknown"},
		{"a grant by the other AWS provider", create("awscc_lambda_permission.p", values{"principal": "*"}), "added unknown"},
		{"another version is switched on", create("alicloud_resource_manager_policy_version.v", values{"policy_document": ramDeny}), "added narrower, added unknown"},
		{"a provider's tags", update("aws_iam_openid_connect_provider.p", values{"url": "u"}, "tags", nil, values{"a": "b"}), ""},
		{"a provider's audience", update("aws_iam_openid_connect_provider.p", nil, "client_id_list", nil, []string{"SECRET"}), "changed unknown"},
		{"a grant without a document", create("aws_lambda_permission.p", values{"principal": "*"}), "added unknown"},
		{"its end", remove("aws_lambda_permission.p", values{"principal": "*"}), "deleted narrower"},
		{"a user without policies", create("aws_iam_user.u", values{"name": "u"}), ""},
		{"a database", create("aws_db_instance.d", values{"password": "SECRET", "id": later}), ""},
	} {
		t.Run(tt.name, func(t *testing.T) {
			report := compare(t, nil, append([]change{tt.change}, managed...)...)
			assert.Equal(t, tt.want, summary(report))
			assert.Equal(t, !regexp.MustCompile("wider|different|unknown").MatchString(tt.want), report.Relation.Within())
			text, err := json.Marshal(report)
			require.NoError(t, err)
			assert.NotContains(t, string(text), "SECRET")
			for _, c := range report.Changes {
				assert.True(t, c.Result.Relation != diff.Unknown || c.Note != "", "it does not say what is unknown")
			}
		})
	}
}

func TestTheWholePlan(t *testing.T) {
	wider, narrower := update("aws_iam_policy.a", nil, "policy", get, all), update("aws_iam_policy.b", nil, "policy", all, get)
	report := compare(t, nil, managed...)
	assert.Equal(t, plandiff.Report{Relation: diff.Same, Changes: []plandiff.Change{}, Unchanged: 10}, report)
	assert.Equal(t, diff.Narrower, compare(t, nil, narrower, narrower).Relation)
	assert.Equal(t, diff.Different, compare(t, nil, narrower, wider).Relation)
	assert.Equal(t, diff.Different, compare(t, nil, wider, narrower, narrower).Relation)
	assert.Equal(t, diff.Unknown, compare(t, values{"errored": true}, narrower).Relation)
}

func TestWhatTheConfigurationShows(t *testing.T) {
	const role, attach = "aws_iam_role.r", "aws_iam_role_policy_attachment.a"
	echo := update(role, values{"name": "r"}, "managed_policy_arns", []string{"x"}, later)
	assert.Empty(t, summary(compare(t, configured(role, values{}), echo)), "the provider only echoes what is attached elsewhere")
	assert.Equal(t, diff.Unknown, compare(t, configured(role, values{"managed_policy_arns": values{}}), echo).Relation)

	dynamic := update(role, values{"name": "r"}, "inline_policy", nil, later)
	assert.Equal(t, "changed unknown", summary(compare(t, configured(role, values{}), dynamic)), "a dynamic block is not in the configuration")

	// A reference shows a gain, but is no proof that there is none.
	attached := create(attach, values{"role": "r", "policy_arn": later})
	refers := configured(attach, values{"policy_arn": values{"references": []string{"aws_iam_policy.p.arn", "aws_iam_policy.p"}}})
	policy := func(text string) change { return create("aws_iam_policy.p", values{"arn": later, "policy": text}) }
	assert.Equal(t, "added wider, attached wider", summary(compare(t, refers, policy(get), attached)))
	assert.Equal(t, "added narrower, attached unknown", summary(compare(t, refers, policy(deny), attached)))
	assert.Equal(t, "attached unknown", summary(compare(t, configured(attach, values{}), attached)))
}

func TestAnAttachmentIsJudgedByTheVersionThatItConcerns(t *testing.T) {
	attachment := values{"role": "r", "policy_arn": "p"}
	toDeny := update("aws_iam_policy.p", values{"arn": "p"}, "policy", get, deny)
	assert.Equal(t, "changed narrower, attached narrower, detached narrower", summary(compare(t, nil,
		toDeny, create("aws_iam_role_policy_attachment.a", attachment), remove("aws_iam_role_policy_attachment.b", attachment))))
}

func FuzzCompare(f *testing.F) {
	f.Add(planText(f, nil, managed[0], remove("aws_iam_role_policy_attachment.a", values{"role": "r", "policy_arn": "SECRET-get"})))
	f.Add(planText(f, nil, update("aws_iam_role.r", values{"assume_role_policy": toUser}, "permissions_boundary", "a", later)))
	f.Add(planText(f, nil, update("aws_s3_bucket_policy.b", values{"bucket": "b"}, "policy", toUser, denyAll)))
	f.Fuzz(func(t *testing.T, text []byte) {
		if plan, err := read(text); err == nil {
			_, err = json.Marshal(plandiff.Compare(plan, plandiff.Options{}))
			require.NoError(t, err)
		}
	})
}
