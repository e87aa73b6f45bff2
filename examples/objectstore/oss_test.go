package main

import (
	"errors"
	"net/http"
	"strings"

	"github.com/aliyun/alibabacloud-oss-go-sdk-v2/oss"
	"github.com/aliyun/alibabacloud-oss-go-sdk-v2/oss/credentials"
)

type ossClient struct{ *oss.Client }

func newOSS(web *http.Client) client {
	config := oss.NewConfig().WithRegion("cn-hangzhou").WithEndpoint("http://" + host).
		WithHttpClient(web).WithRetryMaxAttempts(1).
		WithCredentialsProvider(credentials.NewStaticCredentialsProvider("al", "unchecked"))
	return ossClient{oss.NewClient(config)}
}

func (c ossClient) put(key, text string) error {
	_, err := c.PutObject(ctx, &oss.PutObjectRequest{Bucket: bucket, Key: &key, Body: strings.NewReader(text)})
	return err
}

func (c ossClient) get(key string) (string, error) {
	out, err := c.GetObject(ctx, &oss.GetObjectRequest{Bucket: bucket, Key: &key})
	if err != nil {
		return "", err
	}
	return readAll(out.Body)
}

func (c ossClient) putInParts(key string, parts ...string) error {
	upload, err := c.InitiateMultipartUpload(ctx, &oss.InitiateMultipartUploadRequest{Bucket: bucket, Key: &key})
	if err != nil {
		return err
	}
	var done oss.CompleteMultipartUpload
	for i, text := range parts {
		number := int32(i + 1)
		part, err := c.UploadPart(ctx, &oss.UploadPartRequest{
			Bucket: bucket, Key: &key, UploadId: upload.UploadId, PartNumber: number, Body: strings.NewReader(text),
		})
		if err != nil {
			return err
		}
		done.Parts = append(done.Parts, oss.UploadPart{PartNumber: number, ETag: part.ETag})
	}
	_, err = c.CompleteMultipartUpload(ctx, &oss.CompleteMultipartUploadRequest{
		Bucket: bucket, Key: &key, UploadId: upload.UploadId, CompleteMultipartUpload: &done,
	})
	return err
}

func (c ossClient) list(prefix string) (keys []string, err error) {
	out, err := c.ListObjectsV2(ctx, &oss.ListObjectsV2Request{Bucket: bucket, Prefix: &prefix})
	if err != nil {
		return nil, err
	}
	for _, o := range out.Contents {
		keys = append(keys, *o.Key)
	}
	return keys, nil
}

func (c ossClient) copy(from, to string) error {
	_, err := c.CopyObject(ctx, &oss.CopyObjectRequest{Bucket: bucket, Key: &to, SourceKey: &from})
	return err
}

func (c ossClient) deleteAll(keys ...string) (deleted, refused []string, err error) {
	var batch oss.Delete
	for _, key := range keys {
		batch.Objects = append(batch.Objects, oss.ObjectIdentifier{Key: &key})
	}
	out, err := c.DeleteMultipleObjects(ctx, &oss.DeleteMultipleObjectsRequest{Bucket: bucket, Delete: &batch})
	if err != nil {
		return nil, nil, err
	}
	for _, o := range out.DeletedObjects {
		deleted = append(deleted, *o.Key)
	}
	return deleted, nil, nil
}

func (c ossClient) presign(key string) (string, error) {
	signed, err := c.Presign(ctx, &oss.GetObjectRequest{Bucket: bucket, Key: &key})
	if err != nil {
		return "", err
	}
	return signed.URL, nil
}

func (ossClient) code(err error) string {
	var parsed *oss.ServiceError
	if !errors.As(err, &parsed) {
		return ""
	}
	return parsed.Code
}
