package plandiff_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/plandiff"
)

// tree has resources that are wholly known, and others that only a deployment completes.
var tree = map[string]string{
	"main.tf": `
provider "aws" {
  region = "eu-west-1"
  default_tags { tags = { team = "blue" } }
}
provider "alicloud" {
  alias   = "audit"
  profile = "auditor"
}
variable "env" {}
variable "size" { default = "small" }
variable "extra" { default = false }
variable "actions" { default = ["s3:Get*"] }
locals { prefix = lower(format("%s-a", var.env)) }
data "aws_iam_policy" "found" { name = "Reader" }

resource "aws_iam_policy" "known" {
  policy = jsonencode({ Version = "2012-10-17", Statement = [{ Effect = "Allow", Action = var.actions, Resource = "*" }] })
}
resource "aws_iam_policy" "guard" { policy = file("guard.json") }
resource "aws_iam_policy" "partly" {
  policy = jsonencode({ Version = "2012-10-17", Statement = [{
    Effect = "Allow", Action = "lambda:Invoke*", Resource = [aws_lambda_function.f.arn, local.prefix, module.m.out]
  }] })
}
resource "aws_iam_policy" "off" {
  count  = var.extra ? 1 : 0
  policy = jsonencode({ Version = "2012-10-17", Statement = [{ Effect = "Allow", Action = "sqs:Get*", Resource = "*" }] })
}
resource "aws_iam_role_policy_attachment" "guard" {
  role       = aws_iam_role.a.name
  policy_arn = aws_iam_policy.guard.arn
}
resource "aws_iam_role_policy_attachment" "found" {
  role       = "x"
  policy_arn = data.aws_iam_policy.found.arn
}
resource "aws_iam_role_policy_attachment" "maybe" {
  count      = var.env == "prod" ? 1 : 0
  role       = "y"
  policy_arn = aws_iam_policy.known.arn
}
resource "aws_iam_role" "a" {}
resource "aws_iam_role" "b" {}
resource "aws_lambda_function" "f" {
  function_name = "worker"
  role          = aws_iam_role.a.arn
  memory_size   = 128
  filename      = "v1.zip"
}
resource "aws_instance" "i" { instance_type = var.size }
module "m" {
  source = "./m"
  name   = "${var.env}-m"
  providers = { alicloud = alicloud.audit }
}
module "remote" {
  source  = "example/vpc/aws"
  version = "1.0"
}`,
	"guard.json": deny,
	"m/main.tf": `
variable "name" {}
output "out" { value = upper(var.name) }
resource "alicloud_oss_bucket" "b" { acl = "private" }
resource "alicloud_ram_access_key" "k" {}`,
	"serverless.yml":   "provider: {iam: [{Effect: Allow, Action: 'ses:Get*'}]}",
	"prod.tfvars":      `env = "live"`,
	"other/plain.json": aws("Allow", "ec2:Describe*", ""),
	"stack.yaml": `
Parameters:
  Env: {Type: String}
  Folder: {Type: String, Default: logs}
Globals:
  Function: {Timeout: 31, PermissionsBoundary: fence}
Resources:
  Bucket:
    Type: AWS::S3::Bucket
    Properties: {AccessControl: Private, VersioningConfiguration: {Status: Suspended}}
  Read:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Groups: [readers]
      PolicyDocument: {Version: "2012-10-17", Statement: [{Effect: Allow, Action: "sns:List*", Resource: "*"}]}
  Role:
    Type: AWS::IAM::Role
    Properties:
      ManagedPolicyArns: [!Ref Read]
      Policies:
      - PolicyName: p
        PolicyDocument:
          Version: "2012-10-17"
          Statement: [{Effect: Allow, Action: "s3:Put*", Resource: !Sub "${Bucket.Arn}/${Env}/${Folder}"}]
  Function:
    Type: AWS::Lambda::Function
    Properties: {Role: !GetAtt Role.Arn, MemorySize: 512}`,
}

func sources(tb testing.TB, files map[string]string, from, to string) (*iac.Sources, error) {
	dir := tb.TempDir()
	for name, text := range files {
		file := filepath.Join(dir, name)
		require.NoError(tb, os.MkdirAll(filepath.Dir(file), 0o700))
		require.NoError(tb, os.WriteFile(file, []byte(strings.ReplaceAll(text, from, to)), 0o600))
	}
	return new(iac.Reader).ReadSources(dir, func(int, int) {})
}

func TestTwoSourceTrees(t *testing.T) {
	old, err := sources(t, tree, "", "")
	require.NoError(t, err)
	for _, tt := range []struct{ name, from, to, want string }{
		{"nothing changes", "", "", ""},
		{"only the layout changes", `lower(format("%s-a", var.env))`, "lower(\n format( \"%s-a\" , var.env ) # why\n)", ""},
		{"a machine grows", `"small"`, `"large"`, ""},
		{"a function that a policy names grows", "128", "256", ""},
		{"its code changes", "v1.zip", "v2.zip", ""},
		{"a default allows more", `["s3:Get*"]`, `["s3:*"]`, "aws_iam_policy.known wider"},
		{"a default allows less", `["s3:Get*"]`, `["s3:GetObject"]`, "aws_iam_policy.known narrower"},
		{"an included file denies less", "s3:Delete*", "s3:DeleteObject", "aws_iam_policy.guard wider"},
		{"a function that a policy names is renamed", `"worker"`, `"admin"`, "aws_iam_policy.partly unknown"},
		{"an unknown local changes", "%s-a", "%s-*", "aws_iam_policy.partly unknown"},
		{"a module's unknown output changes", "upper(", "lower(", "aws_iam_policy.partly unknown"},
		{"a module's unknown input changes", "}-m", "}-*", "aws_iam_policy.partly unknown"},
		{"a data source finds another policy", `"Reader"`, `"Writer"`, "aws_iam_role_policy_attachment.found unknown, aws_iam_role_policy_attachment.found unknown"},
		{"what is switched off changes", "sqs:Get*", "sqs:*", "aws_iam_policy.off wider"},
		{"it is switched on", "default = false", "default = true", "aws_iam_policy.off[0] wider"},
		{"an unknown switch changes", `== "prod"`, `!= "prod"`, "aws_iam_role_policy_attachment.maybe narrower, aws_iam_role_policy_attachment.maybe wider"},
		{"a deny goes to another role", "aws_iam_role.a.name", "aws_iam_role.b.name", "aws_iam_role_policy_attachment.guard wider, aws_iam_role_policy_attachment.guard narrower"},
		{"a function runs as another role", "aws_iam_role.a.arn", "aws_iam_role.b.arn", "aws_lambda_function.f unknown"},
		{"a module opens a bucket", `"private"`, `"public-read"`, "module.m.alicloud_oss_bucket.b unknown"},
		{"a module that is not read changes", `"1.0"`, `"2.0"`, "module.remote unknown"},
		{"variables that are not read change", `"live"`, `"prod"`, "prod.tfvars unknown"},
		{"a file of another format changes", "ses:Get*", "ses:*", "serverless.yml unknown"},
		{"a provider's tags change", `"blue"`, `"green"`, ""},
		{"a provider gets another alias", `variable "env" {}`, "variable \"env\" {}\nprovider \"aws\" { alias = \"b\" }", ""},
		{"a provider goes to another region", "eu-west-1", "us-east-1", "provider.aws unknown"},
		{"a module's provider goes to another account", `"auditor"`, `"admin"`, "provider.alicloud.audit unknown"},
		{"a module gets another provider", "= alicloud.audit", "= alicloud", "module.m.alicloud_ram_access_key.k narrower, module.m.alicloud_ram_access_key.k unknown"},
		{"a policy's own file changes", "ec2:Describe*", "ec2:*", "other/plain.json wider"},

		{"a template's function grows", "512", "1024", ""},
		{"a template's bucket changes", "Suspended", "Enabled", ""},
		{"a timeout for all functions changes", "Timeout: 31", "Timeout: 60", ""},
		{"their boundary changes", "fence", "none", "stack.yaml#Globals.Function unknown"},
		{"a template opens a bucket", "Private", "PublicRead", "stack.yaml#Bucket unknown"},
		{"a template's policy shrinks", "sns:List*", "sns:ListTopics", "stack.yaml#Read narrower"},
		{"it goes to another group", "[readers]", "[everyone]", "stack.yaml#Read narrower, stack.yaml#Read wider"},
		{"a parameter of an unknown policy changes", "Default: logs", "Default: keys", "stack.yaml#Role.Policies[0] unknown"},
		{"a role loses a policy", "[!Ref Read]", "[]", "stack.yaml#Role.ManagedPolicyArns narrower"},
		{"a role becomes an administrator", "[!Ref Read]", `[!Ref Read, "arn:aws:iam::aws:policy/AdministratorAccess"]`, "stack.yaml#Role.ManagedPolicyArns wider"},
		{"a template's function runs as another role", "!GetAtt Role.Arn", "!Ref Env", "stack.yaml#Function unknown"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			now, err := sources(t, tree, tt.from, tt.to)
			require.NoError(t, err)
			var got []string
			for _, c := range plandiff.Compare(iac.Between(old, now), plandiff.Options{}).Changes {
				got = append(got, c.Address+" "+c.Result.Relation.String())
			}
			assert.Equal(t, tt.want, strings.Join(got, ", "))
		})
	}
}

func TestAChangeToWhatIsSwitchedOffIsUnknown(t *testing.T) {
	files := map[string]string{"main.tf": `
variable "settings" { default = { live = false, disk = 10 } }
data "aws_iam_policy_document" "d" {
  statement {
    actions   = ["s3:Get*"]
    resources = ["*"]
  }
  dynamic "statement" {
    for_each = var.settings.live ? [1] : []
    content {
      actions   = ["sqs:Get*"]
      resources = ["*"]
    }
  }
}
resource "aws_iam_policy" "p" { policy = data.aws_iam_policy_document.d.json }
resource "aws_s3_bucket" "b" { acl = var.settings.live ? "log-delivery-write" : "private" }
resource "aws_instance" "i" { instance_type = var.settings.live ? "large" : "small" }`}
	old, err := sources(t, files, "", "")
	require.NoError(t, err)
	for _, tt := range []struct{ from, to, want string }{
		{"sqs:Get*", "sqs:*", "changed unknown"},
		{"log-delivery-write", "public-read", "changed unknown"},
		{"s3:Get*", "s3:GetObject", "changed narrower"},
		{"large", "huge", ""},
		{"disk = 10", "disk = 20", ""},
	} {
		now, err := sources(t, files, tt.from, tt.to)
		require.NoError(t, err)
		assert.Equal(t, tt.want, summary(plandiff.Compare(iac.Between(old, now), plandiff.Options{})), tt.to)
	}
}

func TestAFileThatIsChosenLaterMayBeAny(t *testing.T) {
	files := map[string]string{"main.tf": `resource "aws_iam_policy" "p" { policy = file("${var.env}.txt") }`, "a.txt": "first"}
	old, err := sources(t, files, "", "")
	require.NoError(t, err)
	now, err := sources(t, files, "first", "second")
	require.NoError(t, err)
	assert.Empty(t, summary(plandiff.Compare(iac.Between(old, old), plandiff.Options{})))
	assert.Equal(t, "changed unknown", summary(plandiff.Compare(iac.Between(old, now), plandiff.Options{})))
}

func TestWhatLiesOutsideATreeIsNeverTheSame(t *testing.T) {
	for _, text := range []string{
		`resource "aws_iam_policy" "p" { policy = file("../p.json") }`,
		`module "m" { source = "../m" }`,
	} {
		s, err := sources(t, map[string]string{"main.tf": text}, "", "")
		require.NoError(t, err)
		assert.Equal(t, "changed unknown", summary(plandiff.Compare(iac.Between(s, s), plandiff.Options{})), text)
	}
}

func FuzzSources(f *testing.F) {
	f.Add(tree["main.tf"], tree["stack.yaml"])
	f.Fuzz(func(t *testing.T, source, template string) {
		if s, err := sources(t, map[string]string{"main.tf": source, "stack.yaml": template}, "", ""); err == nil {
			plandiff.Compare(iac.Between(new(iac.Sources), s), plandiff.Options{})
			plandiff.Compare(iac.Between(s, s), plandiff.Options{})
		}
	})
}
