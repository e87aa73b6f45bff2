package account_test

import (
	"fmt"
	"log"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	acme, err := account.Load("../examples/account/acme.json")
	check(err)
	directory, err := account.Compile(acme)
	check(err)

	al := directory.Caller("user/al")
	fmt.Println(al.Evaluate(verdict.Request{Action: "docs:Read", Resource: "home/al/notes"}))
	fmt.Println(al.Evaluate(verdict.Request{Action: "docs:Read", Resource: "home/ann/notes"}))
	// Output:
	// allow by statement 1 (home:6) in the identity layer
	// implicit_deny because the identity layer allows nothing here
}

func acme() *account.Directory {
	a, err := account.Load("../examples/account/acme.json")
	check(err)
	directory, err := account.Compile(a)
	check(err)
	return directory
}

func ExampleCaller_On() {
	directory := acme()
	read := verdict.Request{Action: "docs:Read", Resource: "plan"}

	ann := directory.Caller("user/ann")
	fmt.Println(ann.On(account.Resource{Owner: "acme"}).Evaluate(read).Outcome)
	fmt.Println(ann.On(account.Resource{Owner: "globex"}).Evaluate(read).Outcome)
	// Output:
	// allow
	// implicit_deny
}

func ExampleDirectory_Assume() {
	directory, now := acme(), time.Now()
	read := verdict.Request{Action: "docs:Read", Resource: "plan"}

	session, err := directory.Assume(directory.Caller("user/al"), "ops", account.Terms{Expires: now.Add(time.Hour)})
	check(err)
	// Sign the session's JSON into a token. When the token comes back:
	fmt.Println(directory.Resume(session, now).Evaluate(read).Outcome)
	fmt.Println(directory.Resume(session, now.Add(2*time.Hour)).Evaluate(read).Outcome)
	// Output:
	// allow
	// implicit_deny
}

func ExampleShare() {
	allow := func(action string) *verdict.Policy {
		statement := verdict.Statement{Effect: verdict.Allow, Action: []string{action}, Resource: []string{"*"}}
		return &verdict.Policy{Version: "2012-10-17", Statements: []verdict.Statement{statement}}
	}
	list := verdict.Request{Action: "docs:List", Resource: "*"}

	shared, err := account.Share(map[string]*verdict.Policy{"readers": allow("docs:Read")})
	check(err)
	directory, err := account.Compile(&account.Account{
		Dialect: verdict.AWS, ID: "acme",
		Users: map[string]account.User{"al": {Policies: []string{"shared/readers"}}},
	}, account.WithShared(shared))
	check(err)
	fmt.Println(directory.Caller("user/al").Evaluate(list).Outcome)

	shared, err = shared.With(map[string]*verdict.Policy{"readers": allow("docs:*")})
	check(err)
	fmt.Println(directory.With(shared).Caller("user/al").Evaluate(list).Outcome)
	// Output:
	// implicit_deny
	// allow
}
