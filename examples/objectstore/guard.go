package main

import (
	"errors"
	"net/http"
	"os"
	"regexp"

	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/objectstore"
)

var accessKeyID = regexp.MustCompile(`(?i)(?:credential|q-ak)=(\w+)`)

// newGuard is all of the gateway's authorisation.
func newGuard(endpoint objectstore.Endpoint, dir string) (func(http.Handler) http.Handler, error) {
	acme, err := account.Load(dir + "/account.json")
	if err != nil {
		return nil, err
	}
	users, usersErr := account.Compile(acme)
	text, readErr := os.ReadFile(dir + "/bucket.json")
	policy, parseErr := endpoint.ParseBucketPolicy(bucketName, text)
	bucket, err := objectstore.NewBucket(acme.ID, policy)
	if err := errors.Join(usersErr, readErr, parseErr, err); err != nil {
		return nil, err
	}
	return objectstore.New(objectstore.Config{
		Endpoint: endpoint,
		Caller: func(r *http.Request, _ *objectstore.Call) (objectstore.Caller, error) {
			// A real server verifies the signature here. This one believes the key's id.
			id := accessKeyID.FindStringSubmatch(r.Header.Get("Authorization") + " " + r.URL.RawQuery)
			if id == nil {
				return objectstore.Caller{}, nil // anonymous
			}
			return objectstore.Caller{Policies: users.Caller("user/" + id[1]), Account: acme.ID}, nil
		},
		Bucket: func(_ *http.Request, name string) (objectstore.Bucket, error) {
			if name != bucketName {
				return objectstore.Bucket{}, objectstore.ErrNoBucket
			}
			return bucket, nil
		},
	})
}
