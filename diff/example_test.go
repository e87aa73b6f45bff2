package diff_test

import (
	"fmt"
	"log"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
)

func ExampleCompare() {
	bound, err := verdict.ParseFile("../examples/diff/bound.json")
	if err != nil {
		log.Fatal(err)
	}
	proposed, err := verdict.ParseFile("../examples/diff/office.json")
	if err != nil {
		log.Fatal(err)
	}

	result, err := diff.Compare([]*verdict.Policy{bound}, []*verdict.Policy{proposed}, diff.AllowsOnly())
	if err != nil {
		log.Fatal(err)
	}
	if !result.Relation.Within() {
		fmt.Println("refused:", result.Relation)
		for _, example := range result.Gained {
			fmt.Println("it would allow", example.Request.Action, "on", example.Request.Resource)
		}
	}
	// Output:
	// refused: different
	// it would allow oss:DeleteObject on acs:oss:any:any:reports
}
