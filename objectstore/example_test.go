package objectstore_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/verdict/verdict/objectstore"
)

func ExampleEndpoint_Read() {
	r := httptest.NewRequest(http.MethodPut, "https://photos.s3.example.com/cat.jpg", nil)
	r.Header.Set("X-Amz-Copy-Source", "drafts/cat.jpg?versionId=7")

	call, err := objectstore.Endpoint{Store: objectstore.S3, Host: "s3.example.com"}.Read(r)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(call.Name)
	for _, need := range call.Needs {
		fmt.Println(need.Request.Action, need.Request.Resource)
	}
	// Output:
	// CopyObject
	// s3:PutObject arn:aws:s3:::photos/cat.jpg
	// s3:GetObjectVersion arn:aws:s3:::drafts/cat.jpg
}

func ExampleEndpoint_SessionPolicy() {
	endpoint := objectstore.Endpoint{Store: objectstore.S3}
	policy, err := endpoint.SessionPolicy(objectstore.Folder{Bucket: "photos", Path: "home/al", Read: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range policy.Statements {
		fmt.Println(s.Action, s.Resource, s.Conditions)
	}
	// Output:
	// [s3:ListBucket] [arn:aws:s3:::photos] [{StringLike s3:prefix [home/al/*]}]
	// [s3:GetObject] [arn:aws:s3:::photos/home/al/*] []
}
