package main

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
	"github.com/aws/smithy-go"
)

var (
	ctx    = context.Background()
	bucket = aws.String(bucketName)
)

type s3Client struct{ *s3.Client }

func newS3(web *http.Client) client {
	return s3Client{s3.New(s3.Options{
		Region: "eu-west-1", BaseEndpoint: aws.String("http://" + host), HTTPClient: web, Retryer: aws.NopRetryer{},
		Credentials: aws.CredentialsProviderFunc(func(context.Context) (aws.Credentials, error) {
			return aws.Credentials{AccessKeyID: "al", SecretAccessKey: "unchecked"}, nil
		}),
	})}
}

func (c s3Client) put(key, text string) error {
	_, err := c.PutObject(ctx, &s3.PutObjectInput{Bucket: bucket, Key: &key, Body: strings.NewReader(text)})
	return err
}

func (c s3Client) get(key string) (string, error) {
	out, err := c.GetObject(ctx, &s3.GetObjectInput{Bucket: bucket, Key: &key})
	if err != nil {
		return "", err
	}
	return readAll(out.Body)
}

func (c s3Client) putInParts(key string, parts ...string) error {
	upload, err := c.CreateMultipartUpload(ctx, &s3.CreateMultipartUploadInput{Bucket: bucket, Key: &key})
	if err != nil {
		return err
	}
	var done types.CompletedMultipartUpload
	for i, text := range parts {
		number := aws.Int32(int32(i + 1))
		part, err := c.UploadPart(ctx, &s3.UploadPartInput{
			Bucket: bucket, Key: &key, UploadId: upload.UploadId, PartNumber: number, Body: strings.NewReader(text),
		})
		if err != nil {
			return err
		}
		done.Parts = append(done.Parts, types.CompletedPart{PartNumber: number, ETag: part.ETag})
	}
	_, err = c.CompleteMultipartUpload(ctx, &s3.CompleteMultipartUploadInput{
		Bucket: bucket, Key: &key, UploadId: upload.UploadId, MultipartUpload: &done,
	})
	return err
}

func (c s3Client) list(prefix string) (keys []string, err error) {
	out, err := c.ListObjectsV2(ctx, &s3.ListObjectsV2Input{Bucket: bucket, Prefix: &prefix})
	if err != nil {
		return nil, err
	}
	for _, o := range out.Contents {
		keys = append(keys, *o.Key)
	}
	return keys, nil
}

func (c s3Client) copy(from, to string) error {
	source := bucketName + "/" + url.QueryEscape(from) // this SDK leaves the escaping to its user
	_, err := c.CopyObject(ctx, &s3.CopyObjectInput{Bucket: bucket, Key: &to, CopySource: &source})
	return err
}

func (c s3Client) deleteAll(keys ...string) (deleted, refused []string, err error) {
	var batch types.Delete
	for _, key := range keys {
		batch.Objects = append(batch.Objects, types.ObjectIdentifier{Key: &key})
	}
	out, err := c.DeleteObjects(ctx, &s3.DeleteObjectsInput{Bucket: bucket, Delete: &batch})
	if err != nil {
		return nil, nil, err
	}
	for _, o := range out.Deleted {
		deleted = append(deleted, *o.Key)
	}
	for _, e := range out.Errors {
		refused = append(refused, *e.Key+" "+*e.Code)
	}
	return deleted, refused, nil
}

func (c s3Client) presign(key string) (string, error) {
	signed, err := s3.NewPresignClient(c.Client).PresignGetObject(ctx, &s3.GetObjectInput{Bucket: bucket, Key: &key})
	if err != nil {
		return "", err
	}
	return signed.URL, nil
}

func (s3Client) code(err error) string {
	var parsed smithy.APIError
	if !errors.As(err, &parsed) {
		return ""
	}
	return parsed.ErrorCode()
}
