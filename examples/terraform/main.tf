terraform {
  required_providers {
    alicloud = { source = "aliyun/alicloud" }
  }
}

variable "account" {
  description = "The number of the Alibaba Cloud account"
  type        = string
}

resource "alicloud_oss_bucket" "uploads" {
  bucket = "example-uploads"
}

resource "alicloud_ram_policy" "up" {
  policy_name = "upload"
  policy_document = jsonencode({
    Version = "1"
    Statement = [{
      Effect   = "Allow"
      Action   = ["oss:PutObject"]
      Resource = ["acs:oss:*:*:${alicloud_oss_bucket.uploads.bucket}/incoming/*"]
    }]
  })
}

resource "alicloud_ram_role" "uploader" {
  role_name                   = "uploader"
  assume_role_policy_document = <<-EOT
    {
      "Version": "1",
      "Statement": [{
        "Effect": "Allow",
        "Action": "sts:AssumeRole",
        "Principal": {"RAM": "acs:ram::${var.account}:user/build"}
      }]
    }
  EOT
}

resource "alicloud_ram_role_policy_attachment" "uploader" {
  role_name   = alicloud_ram_role.uploader.role_name
  policy_name = alicloud_ram_policy.up.policy_name
  policy_type = "Custom"
}
