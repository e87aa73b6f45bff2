// This program is built inside an earlier release, and is a copy of a service that runs it.
// It reads a command from each line of its input, and answers with a line.
package main

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"os"

	_ "github.com/go-sql-driver/mysql"
	_ "github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydb"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	ctx := context.Background()
	db, err := sql.Open(os.Args[1], os.Args[2])
	check(err)
	store, err := policydb.New(db, policydb.Engine(os.Args[3]))
	check(err)
	check(store.Init(ctx))
	watcher, err := store.Watch(ctx, policydb.WithInterval(0), policydb.WithTimeout(0), policydb.OnReload(check))
	check(err)
	for {
		var command, set, name, resource string
		if n, _ := fmt.Scanln(&command, &set, &name, &resource); n == 0 {
			return
		}
		switch command {
		case "put", "delete":
			const text = `{"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Action": "docs:Read", "Resource": %q}}`
			change := policydb.Put(set, policydb.Policy{Name: name, Text: fmt.Appendf(nil, text, resource), Everyone: true})
			if command == "delete" {
				change = policydb.Delete(set, name)
			}
			revision, err := store.Write(ctx, change)
			check(err)
			fmt.Println(revision)
		case "decide":
			check(watcher.Wait(ctx, 1)) // which always asks the database
			fmt.Println(watcher.Evaluate(set, verdict.Request{Action: "docs:Read", Resource: name}).Outcome)
		case "reload":
			check(watcher.Reload(ctx))
			names, err := store.Names(ctx)
			check(err)
			fmt.Println(names, watcher.Status().Sets)
		}
	}
}
