package filter_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/filter"
)

func Example() {
	policy, err := verdict.ParseFile("../examples/filter/library.json")
	if err != nil {
		log.Fatal(err)
	}
	set, err := verdict.Compile([]*verdict.Policy{policy})
	if err != nil {
		log.Fatal(err)
	}

	f, err := filter.New(set, filter.Query{
		Principal:      []string{"acme/user/al"},
		Action:         "docs:Read",
		Context:        verdict.Context{"app:user": "al"},
		ResourcePrefix: "acme/",
		ResourceColumn: "path",
		Columns:        map[string]filter.Column{"doc:draft": {SQL: "draft", Type: filter.Bool}},
	})
	if err != nil {
		log.Fatal(err)
	}
	where, args, err := f.Where(filter.Postgres, 1)
	if err != nil {
		log.Fatal(err)
	}
	tree, err := json.Marshal(f.Tree().Of[1])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n%s\n%q\n%q\n%s\n", f.Rows(), where, args, f.Prefixes(), tree)
	// Output:
	// some
	// ((CAST(path AS text) COLLATE "C" LIKE $1 ESCAPE '!' OR CAST(path AS text) COLLATE "C" LIKE $2 ESCAPE '!') AND (draft IS NULL OR draft = FALSE))
	// ["public/%" "home/al/%"]
	// ["home/al/" "public/"]
	// {"op":"or","of":[{"op":"null","column":"draft","type":"bool"},{"op":"equal","column":"draft","type":"bool","values":["false"]}]}
}
