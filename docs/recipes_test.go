package docs_test

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/verdict/verdict"
)

func mustCompile(statements string) *verdict.Set {
	policy, err := verdict.Parse([]byte(`{"Version": "2012-10-17", "Statement": [` + statements + `]}`))
	if err != nil {
		panic(err)
	}
	set, err := verdict.Compile([]*verdict.Policy{policy})
	if err != nil {
		panic(err)
	}
	return set
}

func Example_buttons() {
	set := mustCompile(`
		{"Effect": "Allow", "Action": "docs:*", "Resource": "acme/*"},
		{"Effect": "Deny", "Action": "docs:Delete", "Resource": "acme/legal/*"}`)

	request := verdict.Request{Principal: []string{"acme/user/al"}, Resource: "acme/legal/contract"}
	buttons := map[string]bool{}
	for _, action := range []string{"docs:Read", "docs:Write", "docs:Delete"} {
		request.Action = action
		buttons[action] = set.Evaluate(request).Allowed()
	}
	fmt.Println(buttons)
	// Output: map[docs:Delete:false docs:Read:true docs:Write:true]
}

func Example_computedKeys() {
	set := mustCompile(`{"Effect": "Allow", "Action": "docs:Write", "Resource": "*", "Condition": {
		"StringNotEquals": {"app:weekday": ["Saturday", "Sunday"]},
		"NumericGreaterThanEquals": {"app:clientVersion": 2010}
	}}`)
	now, major, minor := time.Date(2031, 5, 5, 9, 0, 0, 0, time.UTC), 2, 10

	context := verdict.Context{
		"app:weekday":       now.Weekday().String(),
		"app:clientVersion": 1000*major + minor, // so that 2.10 comes after 2.9
	}
	fmt.Println(set.Evaluate(verdict.Request{Action: "docs:Write", Resource: "acme/plan", Context: context}).Outcome)
	// Output: allow
}

func Example_neededKeys() {
	set := mustCompile(`{"Effect": "Allow", "Action": "*", "Resource": "*", "Condition": {"StringEquals": {"app:Plan": "paid"}}}`)
	fetchers := map[string]func() string{
		"app:plan": func() string { return "paid" },
		"app:risk": func() string { panic("no policy asks for it") },
	}

	needed := set.Keys() // once for each set
	context := verdict.Context{}
	for key, fetch := range fetchers {
		if slices.ContainsFunc(needed, func(k string) bool { return strings.EqualFold(k, key) }) {
			context[key] = fetch()
		}
	}
	fmt.Println(context)
	// Output: map[app:plan:paid]
}
