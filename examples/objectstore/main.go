// Objectstore serves a folder on disk as one bucket of S3, OSS or COS, under an account's
// policies and the bucket's.
//
// IT VERIFIES NO SIGNATURES. It takes a request's access key id for the name of a user,
// so anyone can be anyone. It listens on loopback alone.
//
//	go run . -store s3 -dir objects
package main

import (
	"flag"
	"log"
	"net/http"
	"os"
	"time"

	"github.com/verdict/verdict/objectstore"
)

// bucketName suits all three stores: COS wants an APPID at the end.
const bucketName = "photos-1250000000"

func main() {
	store := flag.String("store", "s3", "the protocol: s3, oss or cos")
	dir := flag.String("dir", "objects", "the folder to keep the objects in")
	port := flag.String("port", "9000", "the port on 127.0.0.1")
	flag.Parse()

	handler, err := newGateway(objectstore.Endpoint{Store: objectstore.Store(*store), Host: "localhost"}, *dir)
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("serving http://localhost:%s/%s, and VERIFYING NO SIGNATURES", *port, bucketName)
	server := http.Server{Addr: "127.0.0.1:" + *port, Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}

func newGateway(endpoint objectstore.Endpoint, dir string) (http.Handler, error) {
	guard, err := newGuard(endpoint, "policies/"+string(endpoint.Store))
	if err != nil {
		return nil, err
	}
	return guard(disk{endpoint, dir}), os.MkdirAll(dir, 0o700)
}
