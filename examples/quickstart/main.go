// Quickstart decides two requests against one policy.
package main

import (
	"fmt"
	"log"

	"github.com/verdict/verdict"
)

const document = `{"Version": "1", "Statement": [{
  "Effect": "Allow", "Action": "docs:Read", "Resource": "docs/*",
  "Condition": {"IpAddress": {"acs:SourceIp": "10.0.0.0/8"}}
}]}`

func main() {
	policy, err := verdict.Parse([]byte(document))
	if err != nil {
		log.Fatal(err)
	}
	set, err := verdict.Compile([]*verdict.Policy{policy})
	if err != nil {
		log.Fatal(err)
	}
	for _, address := range []string{"10.1.2.3", "203.0.113.9"} {
		decision := set.Evaluate(verdict.Request{
			Action:   "docs:Read",
			Resource: "docs/42",
			Context:  verdict.Context{"acs:SourceIp": address},
		})
		fmt.Println(address, decision.Allowed(), decision.Outcome)
	}
}
