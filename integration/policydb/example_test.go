package policydb_test

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"os"
	"path/filepath"

	_ "modernc.org/sqlite"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/policydb"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func temporaryDatabase() (db *sql.DB, remove func()) {
	dir, err := os.MkdirTemp("", "policydb")
	check(err)
	db, err = sql.Open("sqlite", filepath.Join(dir, "service.db")+"?_pragma=busy_timeout(10000)&_pragma=journal_mode(wal)")
	check(err)
	return db, func() { db.Close(); os.RemoveAll(dir) }
}

var text = []byte(`{"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Action": "docs:Read", "Resource": "*"}}`)

func Example() {
	ctx := context.Background()
	db, remove := temporaryDatabase()
	defer remove()

	store, err := policydb.New(db, policydb.SQLite, policydb.WithParseOptions(verdict.WithDialect(verdict.AWS)))
	check(err)
	check(store.Init(ctx))
	watcher, err := store.Watch(ctx)
	check(err)
	defer watcher.Close()

	readers := policydb.Policy{Name: "readers", Text: text, AttachedTo: []string{"group/staff"}}
	revision, err := store.Write(ctx, policydb.Put("acme", readers))
	check(err)
	check(watcher.Wait(ctx, revision))

	request := verdict.Request{Principal: []string{"group/staff"}, Action: "docs:Read", Resource: "plan"}
	fmt.Println(watcher.Evaluate("acme", request).Outcome)
	fmt.Println(watcher.Evaluate("globex", request).Outcome)
	// Output:
	// allow
	// implicit_deny
}

func ExampleWatcher_Caller() {
	ctx := context.Background()
	db, remove := temporaryDatabase()
	defer remove()

	store, err := policydb.New(db, policydb.SQLite)
	check(err)
	check(store.Init(ctx))
	watcher, err := store.Watch(ctx)
	check(err)
	defer watcher.Close()

	acme := policydb.Account("acme")
	revision, err := store.Write(ctx, policydb.By("ann"),
		policydb.PutAccount(&account.Account{Dialect: verdict.AWS, ID: "acme"}),
		policydb.Shared().PutPolicy("readers", text),
		acme.PutGroup("staff", account.Group{}),
		acme.Attach("shared/readers", "group/staff"),
		acme.PutUser("al", account.User{}),
		acme.Join("al", "staff"))
	check(err)
	check(watcher.Wait(ctx, revision))

	al := watcher.Caller("acme", "user/al").On(account.Resource{Owner: "acme"})
	fmt.Println(al.Evaluate(verdict.Request{Action: "docs:Read", Resource: "plan"}).Outcome)

	_, err = store.Write(ctx, policydb.Shared().Delete("policy/readers"))
	fmt.Println(err)
	// Output:
	// allow
	// account "acme": "shared/readers" is in use by "group/staff"
}

func ExampleIfRevision() {
	ctx := context.Background()
	db, remove := temporaryDatabase()
	defer remove()
	store, err := policydb.New(db, policydb.SQLite)
	check(err)
	check(store.Init(ctx))

	// Two editors open the set, and both save.
	_, read, err := store.Read(ctx, "acme")
	check(err)
	for _, group := range []string{"group/staff", "group/interns"} {
		edited := policydb.Policy{Name: "readers", Text: text, AttachedTo: []string{group}}
		_, err := store.Write(ctx, policydb.IfRevision("acme", read), policydb.Put("acme", edited))
		fmt.Println(err)
	}
	// Output:
	// <nil>
	// set "acme": the set has changed since it was read: its revision is 1, not 0
}
