package lint_test

import (
	"fmt"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/lint"
)

func ExampleCheck() {
	policy := []byte(`{"Version": "1", "Statement": {"Effect": "Deny", "Action": "DeleteBucket", "Resource": "*"}}`)
	for _, p := range lint.Check(policy, verdict.WithKind(verdict.IdentityPolicy)) {
		fmt.Println(p.Severity, p.Code, p.Pointer)
		fmt.Println(p)
	}
	// Output:
	// warning action-without-service /Statement/Action
	// 1:60: "DeleteBucket" names no service, so the cloud has no such action; write "service:Name"
}
