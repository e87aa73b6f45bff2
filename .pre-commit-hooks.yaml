# A change to a variable or a template can break a policy in another file, so the
# hook checks the whole tree.
- id: verdict
  name: verdict check
  description: Find errors and likely mistakes in access policies, in Terraform and templates too.
  language: golang
  # pre-commit runs "go install ./...", which does not reach the command's module.
  additional_dependencies: [./cmd/verdict]
  entry: verdict check --recursive .
  pass_filenames: false
  files: \.(tf|tofu|tfvars|tftpl|tpl|json|ya?ml|template)$
