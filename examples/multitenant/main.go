// Multitenant is a document store whose tenants write their own policies. Its
// README shows a session.
package main

import (
	"flag"
	"log"
	"net/http"
	"time"
)

// callers stands in for authentication. It maps a bearer token to its holder.
var callers = map[string]caller{
	"ann":  {tenant: "acme", user: "ann", admin: true},
	"al":   {tenant: "acme", user: "al", groups: []string{"staff"}},
	"gina": {tenant: "globex", user: "gina", admin: true},
	"gus":  {tenant: "globex", user: "gus", groups: []string{"staff"}},
}

func main() {
	listen := flag.String("listen", "127.0.0.1:8080", "the address to listen on")
	flag.Parse()

	access, err := newAccess(guardrailText, "acme", "globex")
	if err != nil {
		log.Fatal(err)
	}
	server := http.Server{Addr: *listen, Handler: newHandler(access, callers), ReadTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}
