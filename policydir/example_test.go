package policydir_test

import (
	"fmt"
	"log"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydir"
)

func ExampleWatch() {
	policies, err := policydir.Watch("../examples/policies", policydir.OnReload(func(err error) {
		if err != nil {
			log.Print("the last good policies stay: ", err)
		}
	}))
	if err != nil {
		log.Fatal(err)
	}
	defer policies.Close()

	decision := policies.Evaluate(verdict.Request{
		Action:   "oss:GetObject",
		Resource: "acs:oss:cn-hangzhou:1234:reports/payroll/june.csv",
	})
	fmt.Println(decision.Outcome)
	// Output: explicit_deny
}
