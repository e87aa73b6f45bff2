// Package accounts_test measures package account beside layers that are built beforehand,
// Casbin's roles with domains and cedar-go's entities. Each account has 20 users, and each
// user has seven shared policies through two groups, and a boundary.
package accounts_test

import (
	"fmt"
	"math/rand/v2"
)

const usersPerAccount, policyCount, requestCount = 20, 7, 60_000

// stranger owns the documents that are not the caller's.
const stranger = "someone"

// The boundary allows every action but this one.
const beyondBoundary = "svc0:Admin"

// groups gives the shared policies of each group.
var groups = map[string][]int{"staff": {0, 1, 2, 3}, "makers": {4, 5, 6}}

type statement struct {
	deny           bool
	action, folder string
	ownerOnly      bool
}

func statementsOf(policy int) []statement {
	service := fmt.Sprint("svc", policy)
	return []statement{
		{action: service + ":Read", folder: "data/"},
		{action: service + ":Write", folder: "data/", ownerOnly: true},
		{action: service + ":Admin", folder: "data/"},
		{action: service + ":Read", folder: "data/secret/", deny: true},
	}
}

func policyName(i int) string  { return fmt.Sprint("policy", i) }
func accountName(i int) string { return fmt.Sprint("account", i) }
func userName(i int) string    { return fmt.Sprint("user", i) }

type request struct {
	account, user       string
	action, path, owner string
	allowed             bool
}

// drawRequests spreads the requests evenly over all users, so that no cache holds them.
func drawRequests(accounts, count int) []request {
	random := rand.New(rand.NewPCG(1, 1))
	requests := make([]request, count)
	for i := range requests {
		r := request{account: accountName(random.IntN(accounts)), user: userName(random.IntN(usersPerAccount))}
		verb := []string{"Read", "Write", "Admin"}[random.IntN(3)]
		folder := []string{"data/", "data/", "data/secret/", "other/"}[random.IntN(4)]
		r.action, r.path, r.owner = fmt.Sprintf("svc%d:%s", random.IntN(policyCount), verb), fmt.Sprint(folder, i), r.user
		if random.IntN(2) == 0 {
			r.owner = stranger
		}
		r.allowed = folder != "other/" && r.action != beyondBoundary &&
			(verb != "Read" || folder == "data/") && (verb != "Write" || r.owner == r.user)
		requests[i] = r
	}
	return requests
}

// A decider answers one of the requests that it was prepared for.
type decider func(request int) bool
