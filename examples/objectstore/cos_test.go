package main

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/tencentyun/cos-go-sdk-v5"
)

const cosHost = bucketName + "." + host

type cosClient struct{ *cos.Client }

func newCOS(web *http.Client) client {
	base := &cos.BaseURL{
		BucketURL: &url.URL{Scheme: "http", Host: cosHost}, ServiceURL: &url.URL{Scheme: "http", Host: host},
	}
	signer := &cos.AuthorizationTransport{SecretID: "al", SecretKey: "unchecked", Transport: web.Transport}
	c := cos.NewClient(base, &http.Client{Transport: signer})
	c.Conf.RetryOpt.Count, c.Conf.RetryOpt.AutoSwitchHost = 1, false
	c.Conf.ObjectKeySimplifyCheck = false // the tests want awkward keys sent
	return cosClient{c}
}

func (c cosClient) put(key, text string) error {
	_, err := c.Object.Put(ctx, key, strings.NewReader(text), nil)
	return err
}

func (c cosClient) get(key string) (string, error) {
	out, err := c.Object.Get(ctx, key, nil)
	if err != nil {
		return "", err
	}
	return readAll(out.Body)
}

func (c cosClient) putInParts(key string, parts ...string) error {
	upload, _, err := c.Object.InitiateMultipartUpload(ctx, key, nil)
	if err != nil {
		return err
	}
	var done cos.CompleteMultipartUploadOptions
	for i, text := range parts {
		part, err := c.Object.UploadPart(ctx, key, upload.UploadID, i+1, strings.NewReader(text), nil)
		if err != nil {
			return err
		}
		done.Parts = append(done.Parts, cos.Object{PartNumber: i + 1, ETag: part.Header.Get("ETag")})
	}
	_, _, err = c.Object.CompleteMultipartUpload(ctx, key, upload.UploadID, &done)
	return err
}

func (c cosClient) list(prefix string) (keys []string, err error) {
	out, _, err := c.Bucket.Get(ctx, &cos.BucketGetOptions{Prefix: prefix})
	if err != nil {
		return nil, err
	}
	for _, o := range out.Contents {
		keys = append(keys, o.Key)
	}
	return keys, nil
}

func (c cosClient) copy(from, to string) error {
	_, _, err := c.Object.Copy(ctx, to, cosHost+"/"+from, nil)
	return err
}

func (c cosClient) deleteAll(keys ...string) (deleted, refused []string, err error) {
	var batch cos.ObjectDeleteMultiOptions
	for _, key := range keys {
		batch.Objects = append(batch.Objects, cos.Object{Key: key})
	}
	out, _, err := c.Object.DeleteMulti(ctx, &batch)
	if err != nil {
		return nil, nil, err
	}
	for _, o := range out.DeletedObjects {
		deleted = append(deleted, o.Key)
	}
	for _, e := range out.Errors {
		refused = append(refused, e.Key+" "+e.Code)
	}
	return deleted, refused, nil
}

func (c cosClient) presign(key string) (string, error) {
	signed, err := c.Object.GetPresignedURL(ctx, http.MethodGet, key, "al", "unchecked", time.Minute, nil)
	if err != nil {
		return "", err
	}
	return signed.String(), nil
}

func (cosClient) code(err error) string {
	var parsed *cos.ErrorResponse
	if !errors.As(err, &parsed) {
		return ""
	}
	return parsed.Code
}
