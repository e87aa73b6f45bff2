package rules_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/rules"
)

func ExampleChecker_Check() {
	upload, err := verdict.Parse([]byte(`{"Version": "1", "Statement": [
		{"Effect": "Allow", "Action": "docs:*", "Resource": "docs/acme/*"},
		{"Effect": "Allow", "Action": "docs:Read", "Resource": "docs/*/public"}]}`))
	if err != nil {
		log.Fatal(err)
	}
	checker := rules.Checker{Budget: 1_000_000}
	err = checker.Check(upload, rules.Never("docs:*", "docs/other-tenant/*"))

	var failure *rules.Failure
	if errors.As(err, &failure) && failure.Request != nil {
		fmt.Println("statement", failure.Origin.Statement, "allows", failure.Request.Action, "on", failure.Request.Resource)
	}
	// Output: statement 2 allows docs:Read on docs/other-tenant/public
}
