package catalog_test

import (
	"fmt"
	"log"

	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/lint"
)

func ExampleNew() {
	policy := []byte(`{"Version": "1", "Statement": {"Effect": "Deny", "Action": "docs:Delte", "Resource": "*"}}`)

	own, err := catalog.New(catalog.Service{
		Name:    "docs",
		Actions: []catalog.Action{{Name: "docs:Read"}, {Name: "docs:Delete"}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(lint.Checker{Catalog: own}.Check(policy))
	// Output:
	// 1:60: "docs:Delte" is not an action of docs, so it matches no request; did you mean "docs:Delete"?
}
