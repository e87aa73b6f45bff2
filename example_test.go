package verdict_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"log"

	"github.com/verdict/verdict"
)

func Example() {
	policy, err := verdict.Parse([]byte(`{
	  "version": "2.0",
	  "statement": [
	    {"effect": "allow", "action": "cos:*", "resource": "qcs::cos:*:uid/1250000000:photos-1250000000/*"},
	    {"effect": "deny", "action": "cos:Delete*", "resource": "*"}
	  ]
	}`), verdict.WithName("photos.json"))
	if err != nil {
		log.Fatal(err)
	}
	set, err := verdict.Compile([]*verdict.Policy{policy})
	if err != nil {
		log.Fatal(err)
	}
	for _, action := range []string{"cos:GetObject", "cos:DeleteObject", "cvm:RunInstances"} {
		fmt.Println(set.Evaluate(verdict.Request{
			Action:   action,
			Resource: "qcs::cos:ap-guangzhou:uid/1250000000:photos-1250000000/cat.jpg",
		}))
	}
	// Output:
	// allow by statement 1 (photos.json:4)
	// explicit_deny by statement 2 (photos.json:5)
	// implicit_deny
}

func ExampleParse_problems() {
	_, err := verdict.Parse([]byte(`{"Version": "1", "Statement": {
  "Effect": "Alow", "Action": "oss:GetObject", "Resource": "*",
  "Condition": {"ip_equal": {"acs:SourceIp": "10.0.0.0/8"}}
}}`))
	var problems verdict.Problems
	if errors.As(err, &problems) {
		for _, p := range problems {
			fmt.Println(p.Code, p)
		}
	}
	// Output:
	// unknown-effect 2:13: unknown effect "Alow"; did you mean "Allow"?
	// unknown-operator 3:17: unknown operator "ip_equal"; that is another cloud's name, and Alibaba Cloud calls it "IpAddress"
}

func ExampleSet_Explain() {
	set, err := verdict.Compile([]*verdict.Policy{{
		Name:    "office",
		Version: "1",
		Statements: []verdict.Statement{{
			Effect:     verdict.Allow,
			Action:     []string{"docs:Read"},
			Resource:   []string{"docs/*"},
			Conditions: []verdict.Condition{{Operator: "IpAddress", Key: "acs:SourceIp", Values: []string{"42.120.66.0/24"}}},
		}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(set.Explain(verdict.Request{
		Action: "docs:Read", Resource: "docs/42",
		Context: verdict.Context{"acs:SourceIp": "10.1.2.3"},
	}))
	// Output:
	// implicit_deny
	//   allow statement 1 (office) does not apply:
	//     the action and resource match, but acs:SourceIp 10.1.2.3 is not in 42.120.66.0/24
}

// compileOne compiles a policy of one statement about every resource.
func compileOne(name string, effect verdict.Effect, action string) *verdict.Set {
	set, err := verdict.Compile([]*verdict.Policy{{
		Name: name, Version: "2012-10-17",
		Statements: []verdict.Statement{{Effect: effect, Action: []string{action}, Resource: []string{"*"}}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	return set
}

func ExampleUnion() {
	user := compileOne("alice", verdict.Allow, "s3:*")
	group := compileOne("interns", verdict.Deny, "s3:Delete*")
	fmt.Println(verdict.Union(user, group).Evaluate(verdict.Request{Action: "s3:DeleteObject", Resource: "arn:aws:s3:::logs/a"}))
	// Output: explicit_deny by statement 1 (interns)
}

func ExampleLayers() {
	layers := verdict.Layers{
		Identity:    compileOne("admin", verdict.Allow, "*"),
		Boundary:    compileOne("storage-only", verdict.Allow, "s3:*"),
		SameAccount: true,
	}
	fmt.Println(layers.Evaluate(verdict.Request{Action: "s3:GetObject", Resource: "arn:aws:s3:::logs/a"}))
	fmt.Println(layers.Evaluate(verdict.Request{Action: "iam:CreateUser", Resource: "*"}))
	// Output:
	// allow by statement 1 (admin) in the identity layer
	// implicit_deny because the boundary layer allows nothing here
}

// A policy's JSON is its document alone. Keep its name and attachment beside it.
func ExamplePolicy() {
	type row struct {
		Name       string
		AttachedTo []string
		Document   *verdict.Policy
	}
	stored := `{"Name": "readers", "AttachedTo": ["alice"],
		"Document": {"Version": "1", "Statement": {"Effect": "Allow", "Action": "docs:Read", "Resource": "*"}}}`

	var r row
	if err := json.Unmarshal([]byte(stored), &r); err != nil {
		log.Fatal(err)
	}
	policy := r.Document
	policy.Name = r.Name
	policy.AttachedTo = append([]string{}, r.AttachedTo...) // never nil: a lost list is nobody, not everyone

	set, err := verdict.Compile([]*verdict.Policy{policy})
	if err != nil {
		log.Fatal(err)
	}
	for _, caller := range []string{"alice", "bob"} {
		fmt.Println(caller, set.Evaluate(verdict.Request{Principal: []string{caller}, Action: "docs:Read", Resource: "docs/1"}).Outcome)
	}
	// Output:
	// alice allow
	// bob implicit_deny
}

func ExampleLiteral() {
	folder, err := verdict.Literal("2012-10-17", "what?")
	if err != nil {
		log.Fatal(err)
	}
	share := &verdict.Policy{Version: "2012-10-17", Statements: []verdict.Statement{
		{Effect: verdict.Allow, Action: []string{"docs:Read"}, Resource: []string{"docs/" + folder + "/*"}},
	}}
	pins := verdict.WithParseOptions(verdict.WithDialect(verdict.AWS), verdict.WithKind(verdict.IdentityPolicy))
	set, err := verdict.Compile([]*verdict.Policy{share}, pins)
	if err != nil {
		log.Fatal(err)
	}
	for _, resource := range []string{"docs/what?/a", "docs/whats/a"} {
		fmt.Println(resource, set.Evaluate(verdict.Request{Action: "docs:Read", Resource: resource}).Outcome)
	}
	// Output:
	// docs/what?/a allow
	// docs/whats/a implicit_deny
}

// A grant that names a caller gets past Boundary and Session, but never past Control.
func ExampleLayers_ownNames() {
	grant, err := verdict.Compile([]*verdict.Policy{{Version: "2012-10-17", Statements: []verdict.Statement{{
		Effect: verdict.Allow, Principal: &verdict.Principal{Keyed: map[string][]string{"AWS": {"acme/role/ops"}}},
		Action: []string{"docs:*"}, Resource: []string{"acme/*"},
	}}}})
	if err != nil {
		log.Fatal(err)
	}
	boundary, session := compileOne("boundary", verdict.Allow, "docs:Read"), compileOne("session", verdict.Allow, "*")
	request := verdict.Request{Principal: []string{"acme/role/ops"}, Action: "docs:Delete", Resource: "acme/plan"}

	escaped := verdict.Layers{Resource: grant, Boundary: boundary, Session: session, SameAccount: true}
	limited := verdict.Layers{Resource: grant, Control: []*verdict.Set{boundary, session}, SameAccount: true}
	fmt.Println(escaped.Evaluate(request).Outcome, limited.Evaluate(request).Outcome)
	// Output: allow implicit_deny
}

func ExampleDecisionError() {
	var set *verdict.Set // one that failed to load
	decision := set.Evaluate(verdict.Request{Action: "docs:Read", Resource: "docs/1"})

	var fault *verdict.DecisionError
	if errors.As(decision.Err, &fault) {
		fmt.Println(fault.Cause)
	}
	// Output: nil_set
}

// ParseFile also takes the policy out of what a cloud's command line prints.
func ExampleParseFile() {
	policy, err := verdict.ParseFile("testdata/reading/aliyun-get-policy.json")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(policy.Dialect(), len(policy.Statements))
	// Output: alibaba 1
}
