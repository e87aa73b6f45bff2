name: Policies
on: pull_request
permissions:
  contents: read
defaults:
  run:
    shell: bash
jobs:
  policies:
    runs-on: ubuntu-latest
    env:
      TF_VAR_account: ${{ vars.ACCOUNT }} # both terraform and verdict read it
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version: stable
          cache: false
      - run: go install github.com/verdict/verdict/cmd/verdict@latest

      - run: verdict check --recursive . --strict
      - run: verdict test tests

      - uses: hashicorp/setup-terraform@v3
        with:
          terraform_wrapper: false # the wrapper may add text to the JSON
      - name: Plan
        env:
          ALIBABA_CLOUD_ACCESS_KEY_ID: ${{ secrets.PLAN_KEY_ID }}
          ALIBABA_CLOUD_ACCESS_KEY_SECRET: ${{ secrets.PLAN_KEY_SECRET }}
        run: |
          terraform init -input=false
          terraform plan -input=false -out="$RUNNER_TEMP/plan"
          terraform show -json "$RUNNER_TEMP/plan" > "$RUNNER_TEMP/plan.json"

      - run: verdict check "$RUNNER_TEMP/plan.json" --strict
      - run: verdict diff --plan "$RUNNER_TEMP/plan.json" --fail-on wider --format markdown | tee -a "$GITHUB_STEP_SUMMARY"
