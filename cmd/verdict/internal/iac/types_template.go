package iac

// inline is the list of named policies that a user, a group or a role has.
var inline = identity("Policies.PolicyDocument").labelled("PolicyName")

// templateTypes says where the resources of ROS and CloudFormation keep policies.
// A type with no slots holds a document that is no access policy.
var templateTypes = map[string][]slot{
	"ALIYUN::RAM::ManagedPolicy":             {identity("PolicyDocument|PolicyDocumentUnchecked")},
	"ALIYUN::RAM::Role":                      {trust("AssumeRolePolicyDocument"), inline},
	"ALIYUN::RAM::User":                      {inline},
	"ALIYUN::RAM::Group":                     {inline},
	"ALIYUN::OSS::Bucket":                    {resource("Policy").ofAnyKind()},
	"ALIYUN::KMS::Key":                       {resource("Policy")},
	"ALIYUN::ResourceManager::ControlPolicy": {control("PolicyDocument")},
	"ALIYUN::ROS::Stack":                     nil,
	"ALIYUN::TAG::Policy":                    nil,

	"AWS::IAM::ManagedPolicy": {identity("PolicyDocument")},
	"AWS::IAM::Policy":        {identity("PolicyDocument")},
	"AWS::IAM::UserPolicy":    {identity("PolicyDocument")},
	"AWS::IAM::GroupPolicy":   {identity("PolicyDocument")},
	"AWS::IAM::RolePolicy":    {identity("PolicyDocument")},
	"AWS::IAM::Role":          {trust("AssumeRolePolicyDocument"), inline},
	"AWS::IAM::User":          {inline},
	"AWS::IAM::Group":         {inline},
	"AWS::IoT::Policy":        {identity("PolicyDocument")},
	"AWS::SSO::PermissionSet": {identity("InlinePolicy")},
	"AWS::Transfer::User":     {session("Policy")},
	"AWS::EC2::VPCEndpoint":   {endpoint("PolicyDocument")},
	"AWS::Organizations::Policy": {
		control("Content").when("Type", "SERVICE_CONTROL_POLICY", "RESOURCE_CONTROL_POLICY").ofAnyKind(),
	},

	"AWS::ApiGateway::RestApi":            {resource("Policy")},
	"AWS::Backup::BackupVault":            {resource("AccessPolicy")},
	"AWS::CodeArtifact::Domain":           {resource("PermissionsPolicyDocument")},
	"AWS::CodeArtifact::Repository":       {resource("PermissionsPolicyDocument")},
	"AWS::ECR::PublicRepository":          {resource("RepositoryPolicyText")},
	"AWS::ECR::RegistryPolicy":            {resource("PolicyText")},
	"AWS::ECR::Repository":                {resource("RepositoryPolicyText")},
	"AWS::EFS::FileSystem":                {resource("FileSystemPolicy")},
	"AWS::Elasticsearch::Domain":          {resource("AccessPolicies")},
	"AWS::Events::EventBus":               {resource("Policy")},
	"AWS::Events::EventBusPolicy":         {resource("Statement")},
	"AWS::FSx::S3AccessPointAttachment":   {resource("S3AccessPoint.Policy")},
	"AWS::Kinesis::ResourcePolicy":        {resource("ResourcePolicy")},
	"AWS::KMS::Key":                       {resource("KeyPolicy")},
	"AWS::KMS::ReplicaKey":                {resource("KeyPolicy")},
	"AWS::Logs::Destination":              {resource("DestinationPolicy")},
	"AWS::Logs::LogGroup":                 {resource("ResourcePolicyDocument")},
	"AWS::Logs::ResourcePolicy":           {resource("PolicyDocument")},
	"AWS::OpenSearchService::Domain":      {resource("AccessPolicies")},
	"AWS::Organizations::ResourcePolicy":  {resource("Content")},
	"AWS::S3::AccessPoint":                {resource("Policy")},
	"AWS::S3::BucketPolicy":               {resource("PolicyDocument")},
	"AWS::SecretsManager::ResourcePolicy": {resource("ResourcePolicy")},
	"AWS::SNS::TopicInlinePolicy":         {resource("PolicyDocument")},
	"AWS::SNS::TopicPolicy":               {resource("PolicyDocument")},
	"AWS::SQS::QueueInlinePolicy":         {resource("PolicyDocument")},
	"AWS::SQS::QueuePolicy":               {resource("PolicyDocument")},

	"AWS::DynamoDB::Table": {
		resource("ResourcePolicy.PolicyDocument"),
		resource("StreamSpecification.ResourcePolicy.PolicyDocument"),
	},
	"AWS::DynamoDB::GlobalTable": {
		resource("Replicas.ResourcePolicy.PolicyDocument"),
		resource("Replicas.ReplicaStreamSpecification.ResourcePolicy.PolicyDocument"),
	},

	"ALIYUN::Serverless::Service":   {identity("Policies").amongNames()},
	"AWS::Serverless::Api":          {resource("Auth")},
	"AWS::Serverless::Function":     {trust("AssumeRolePolicyDocument"), identity("Policies").amongNames()},
	"AWS::Serverless::StateMachine": {identity("Policies").amongNames()},

	"AWS::Logs::AccountPolicy": nil,
	"AWS::SNS::Topic":          nil,
}
