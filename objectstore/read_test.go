package objectstore_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/objectstore"
)

func cases[T any](t testing.TB, file string) (all []T) {
	data, err := os.ReadFile("testdata/" + file)
	require.NoError(t, err)
	for line := range bytes.Lines(data) {
		var c T
		require.NoError(t, json.Unmarshal(line, &c))
		all = append(all, c)
	}
	return all
}

type requestCase struct {
	Name, Endpoint, HTTP string
	Store                objectstore.Store
	Needs                []struct{ Action, Resource string }
	Keys                 map[string]any
	Refused              bool
}

func parse(text string) (*http.Request, error) {
	return http.ReadRequest(bufio.NewReader(strings.NewReader(text)))
}

func TestRecordedRequests(t *testing.T) {
	for _, c := range cases[requestCase](t, "requests.jsonl") {
		t.Run(c.Name, func(t *testing.T) {
			r, err := parse(c.HTTP)
			require.NoError(t, err)
			call, err := objectstore.Endpoint{Store: c.Store, Host: c.Endpoint, Account: "1234"}.Read(r)
			untouched, _ := parse(c.HTTP)
			assert.Equal(t, bodyOf(untouched), bodyOf(r))
			if c.Refused {
				require.ErrorAs(t, err, new(*objectstore.Error))
				return
			}
			require.NoError(t, err)
			require.Len(t, call.Needs, len(c.Needs))
			for i, want := range c.Needs {
				assert.Equal(t, want.Action, call.Needs[i].Request.Action)
				assert.Equal(t, want.Resource, call.Needs[i].Request.Resource)
			}
			for key, want := range c.Keys {
				assert.Equal(t, fmt.Sprint(want), fmt.Sprint(call.Needs[0].Request.Context[key]), key)
			}
		})
	}
}

func bodyOf(r *http.Request) string {
	body, _ := io.ReadAll(r.Body)
	return string(body)
}

var endpoints = map[string]objectstore.Endpoint{
	"s3":  {Store: objectstore.S3, Host: "store.test"},
	"oss": {Store: objectstore.OSS, Host: "store.test", Region: "r", Account: "1"},
	"cos": {Store: objectstore.COS, Host: "store.test:8080", Region: "r"},
}

// request reads "METHOD TARGET|Header: value|...||body". Its host is that of bucket b-1
// unless a header says otherwise.
func request(t testing.TB, short string) *http.Request {
	head, body, _ := strings.Cut(short, "||")
	lines := strings.Split(head, "|")
	lines[0] += " HTTP/1.1"
	if !strings.Contains(head, "|Host: ") {
		lines = append(lines, "Host: b-1.store.test")
	}
	if body != "" {
		lines = append(lines, fmt.Sprint("Content-Length: ", len(body)))
	}
	r, err := parse(strings.Join(lines, "\r\n") + "\r\n\r\n" + body)
	require.NoError(t, err)
	r.RemoteAddr = "192.0.2.7:1234"
	return r
}

// form takes NAME=VALUE for each field, and ends with a file.
func form(file string, fields ...string) string {
	text := "|Content-Type: multipart/form-data; boundary=x||"
	for _, field := range fields {
		name, value, _ := strings.Cut(field, "=")
		text += "--x\r\nContent-Disposition: form-data; name=\"" + name + "\"\r\n\r\n" + value + "\r\n"
	}
	return text + "--x\r\nContent-Disposition: form-data; name=\"file\"; filename=\"d/f\"\r\n\r\n" + file + "\r\n--x--\r\n"
}

const tagging = "<Tagging><TagSet><Tag><Key>a</Key><Value>1 2</Value></Tag></TagSet></Tagging>"

func TestNeedsAndTheirKeys(t *testing.T) {
	for _, test := range []struct{ store, request, want string }{
		{"s3", "GET /a+b%2Bc", "GetObject: GetObject b-1/a b+c"},
		{"s3", "GET /a+%2B\"é", "GetObject: GetObject b-1/a +\"é"},
		{"s3", "GET /a+%25", "GetObject: GetObject b-1/a %"},
		{"oss", "GET /a+b", "GetObject: GetObject b-1/a+b"},
		{"s3", "GET /b//|Host: STORE.test:1", "GetObject: GetObject b//"},
		{"s3", "GET /k?prefix=p|X-Amz-Acl: private|Referer: r", "GetObject: GetObject b-1/k map[aws:Referer:r]"},
		{"s3", "GET /?prefix=", "ListObjects: ListBucket b-1 map[s3:prefix:]"},
		{"s3", "GET /?metrics", "ListBucketMetricsConfigurations: GetMetricsConfiguration b-1"},
		{"s3", "GET /k?X-Amz-Algorithm=AWS4-HMAC-SHA256", "GetObject: GetObject b-1/k"},
		{"s3", "DELETE /k?X-Amz-Bypass-Governance-Retention=true",
			"DeleteObject: DeleteObject b-1/k, BypassGovernanceRetention b-1/k"},
		{"s3", "PUT /|X-Amz-Bucket-Object-Lock-Enabled: true||" +
			"<CreateBucketConfiguration><LocationConstraint>r</LocationConstraint></CreateBucketConfiguration>",
			"CreateBucket: CreateBucket b-1, PutBucketObjectLockConfiguration b-1, PutBucketVersioning b-1 " +
				"map[s3:locationconstraint:r]"},
		{"s3", "PUT /||<CreateBucketConfiguration><Tags><Tag><Key>a</Key></Tag></Tags></CreateBucketConfiguration>",
			"CreateBucket: CreateBucket b-1, TagResource b-1 map[aws:RequestTag/a: aws:TagKeys:[a]]"},
		{"s3", "PUT /k?retention||<Retention><Mode>COMPLIANCE</Mode></Retention>",
			"PutObjectRetention: PutObjectRetention b-1/k map[s3:object-lock-mode:COMPLIANCE]"},
		{"s3", "PUT /k?uploadId=1&partNumber=1&x-amz-copy-source=c/a%2Bb",
			"UploadPartCopy: PutObject b-1/k, GetObject c/a b map[s3:ObjectCreationOperation:false s3:x-amz-copy-source:c/a+b]"},
		{"s3", "POST /" + form("", "Key=${filename}", "bucket=other", "acl=private", "tagging="+tagging),
			"PostObject: PutObject b-1/f, PutObjectAcl b-1/f, PutObjectTagging b-1/f map[s3:ObjectCreationOperation:true " +
				"s3:RequestObjectTag/a:1 2 s3:RequestObjectTagKeys:[a] s3:x-amz-acl:private]"},
		{"s3", "POST /?delete||<?xml version=\"1.0\"?>\n<Delete>\n<Object><Key> <![CDATA[<]]>&#10;</Key></Object></Delete>\n",
			"DeleteObjects: DeleteObject b-1/ <\n"},
		{"s3", "POST /?delete||\uFEFF<Delete xmlns='n'><Object><Key>a</Key></Object></Delete>",
			"DeleteObjects: DeleteObject b-1/a"},
		{"s3", "PUT /k?x-amz-meta-a&X-Amz-Meta-B=1|X-Amz-Meta-B: 1",
			"PutObject: PutObject b-1/k map[s3:ObjectCreationOperation:true]"},
		{"oss", "POST /k?uploads&sequential&x-oss-enable-md5&x-oss-meta-a=", "InitiateMultipartUpload: PutObject b-1/k"},
		{"oss", "POST /k?x-oss-process=csv%2Fselect", "SelectObject: GetObject b-1/k"},
		{"oss", "POST /?replication&comp=delete", "DeleteBucketReplication: DeleteBucketReplication b-1"},
		{"cos", "GET /?Prefix=a/&Versions", "ListObjectVersions: GetBucketObjectVersions b-1/a/ map[cos:prefix:a%2F]"},
		{"cos", "PUT /k|Content-Type: a/b||x", "PutObject: PutObject b-1/k map[cos:content-length:1 cos:content-type:a/b]"},
		{"cos", "PUT /k|X-Cos-Copy-Source: c-2.store.test:8080/a+b", "CopyObject: PutObject b-1/k, GetObject c-2/a+b"},
		{"cos", "PUT /?tagging||" + tagging,
			"PutBucketTagging: PutBucketTagging b-1/ map[cos:content-length:77 qcs:request_tag:[a&1 2]]"},
	} {
		call, err := endpoints[test.store].Read(request(t, test.request))
		if !assert.NoError(t, err, test.request) {
			continue
		}
		var needs []string
		for _, n := range call.Needs {
			path := n.Request.Resource[strings.LastIndexByte(n.Request.Resource, ':')+1:]
			assert.True(t, strings.HasPrefix(path, n.Bucket))
			needs = append(needs, strings.TrimPrefix(n.Request.Action, test.store+":")+" "+path)
		}
		got := fmt.Sprint(call.Name, ": ", strings.Join(needs, ", "), " ", call.Needs[0].Request.Context)
		assert.Equal(t, test.want, strings.TrimSuffix(got, " map[]"), test.request)
	}
}

func TestWhatIsNotUnderstoodIsRefused(t *testing.T) {
	const batch = "POST /?delete||"
	for _, test := range []struct{ store, request, want string }{
		{"s3", "GET /k|Host: evilstore.test", "is not this endpoint"},
		{"s3", "GET /k|Host: .store.test", "is not this endpoint"},
		{"s3", "GET //k|Host: store.test", "InvalidBucketName"},
		{"s3", "GET /../k|Host: store.test", "InvalidBucketName"},
		{"s3", "GET /b%2Fk|Host: store.test", "InvalidBucketName"},
		{"cos", "GET /k|Host: b.store.test", "InvalidBucketName"},
		{"s3", "GET /%ff", "not UTF-8"},
		{"s3", "GET /" + strings.Repeat("k", 1025), "KeyTooLong"},
		{"oss", "GET /%5Ck", "InvalidObjectName"},
		{"s3", "OPTIONS *", "start with a slash"},
		{"s3", "GET /k?frob", "no known call"},
		{"oss", "PUT /k?x-oss-rename", "no known call"},
		{"oss", "PUT /k?x-oss-rename=", "no known call"},
		{"s3", "PUT /k?x-amz-tagging-directive=COPY|X-Amz-Tagging-Directive: REPLACE", "disagree"},
		{"cos", "PUT /k?X-Cos-Grant-Read=a|X-Cos-Grant-Read: b", "disagree"},
		{"oss", "GET /k?x-oss-process=sys/SaveAs,o_Yw", "may not save"},
		{"s3", batch + "<Delete><Object><Key>a</Key><x:VersionId>1</x:VersionId></Object></Delete>", "namespace"},
		{"s3", "GET /k?ACL", "no known call"},
		{"s3", "GET /k?VersionId=1", "no known call"},
		{"s3", "HEAD /k?acl", "no known call"},
		{"s3", "COPY /k", "no known call"},
		{"s3", "PUT /k?acl|X-Amz-Copy-Source: c/k", "with a source to copy"},
		{"s3", "POST /k?uploads|X-Amz-Copy-Source: c/k", "takes no source"},
		{"s3", "GET /?versions&list-type=2", "two sub-resources"},
		{"s3", "GET /k?x-id=1;acl", "semicolon"},
		{"s3", "GET /k?x-id=%zz", "escape"},
		{"s3", "PUT /k?x-amz-acl=a&X-Amz-Acl=a", "twice"},
		{"s3", "GET /k|Referer: a|Referer: b", "twice"},
		{"s3", "GET /k?versionId=", "may not be empty"},
		{"s3", "PUT /k?versionId=1", "takes no versionId"},
		{"s3", "PUT /k?partNumber=1", "takes no partNumber"},
		{"s3", "PUT /k?uploadId=1", "needs a partNumber"},
		{"s3", "PUT /k|X-Amz-Tagging: a=1&a=2", "given twice"},
		{"s3", "PUT /k|X-Amz-Copy-Source: c/k?acl", "one versionId"},
		{"s3", "PUT /k|X-Amz-Copy-Source: c/../k", "more \"..\""},
		{"oss", "PUT /k|X-Amz-Copy-Source: c/k", "not judged"},
		{"oss", "GET /k?x-oss-process=image/resize,w_9%7Csys/saveas,o_Yw", "may not save"},
		{"cos", "PUT /k|Pic-Operations: {}", "not judged"},
		{"cos", "PUT /k|X-Cos-Copy-Source: c-1.example.com/k", "InvalidBucketName"},
		{"s3", batch, "want one element"},
		{"s3", batch + "<Delete/>", "from 1 to 1000"},
		{"s3", batch + "<Delete><Object><Key>a</Key></Object></Delete><Delete/>", "want one element"},
		{"s3", batch + "<Delete><Object><Key>a<!---->b</Key></Object></Delete>", "comment"},
		{"s3", batch + "<Delete><Object><Key>a<b/></Key></Object></Delete>", "between elements"},
		{"s3", batch + "<Delete><object><Key>a</Key></object></Delete>", "unknown or a repeated"},
		{"s3", batch + "<!DOCTYPE a><Delete/>", "DOCTYPE"},
		{"s3", batch + strings.Repeat("<a>", 9000), "8000 elements"},
		{"s3", batch + strings.Repeat(" ", 3<<20), "MaxMessageLengthExceeded"},
		{"s3", "POST /", "multipart/form-data"},
		{"s3", "POST /|X-Amz-Acl: private" + form("", "key=k"), "among its fields"},
		{"s3", "POST /" + form("", "key=k", "acl=private", "x-amz-acl=public-read"), "has both"},
		{"s3", "POST /" + form("", "key=k", "KEY=l"), "twice"},
		{"s3", "POST /" + form("", "key=k", "a="+strings.Repeat("a", 70<<10)), "MaxMessageLengthExceeded"},
	} {
		_, err := endpoints[test.store].Read(request(t, test.request))
		assert.ErrorContains(t, err, test.want, "%.100s", test.request)
	}
}

func TestAnUploadIsNotBuffered(t *testing.T) {
	upload := strings.Repeat("x", 1<<20)
	for short, most := range map[string]int{"PUT /k||" + upload: 0, "POST /" + form(upload, "key=k"): 8 << 10} {
		r := request(t, short)
		whole := bodyOf(r)
		source := strings.NewReader(whole)
		r.Body = io.NopCloser(source)
		_, err := endpoints["s3"].Read(r)
		require.NoError(t, err)
		assert.LessOrEqual(t, len(whole)-source.Len(), most)
		assert.Equal(t, whole, bodyOf(r))
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range cases[requestCase](f, "requests.jsonl") {
		if len(c.HTTP) < 2000 {
			f.Add(string(c.Store), strings.ReplaceAll(c.HTTP, c.Endpoint, "store.test"))
		}
	}
	f.Fuzz(func(t *testing.T, store, text string) {
		r, err := parse(text)
		if err != nil {
			return
		}
		call, err := endpoints[store].Read(r)
		untouched, _ := parse(text)
		require.Equal(t, bodyOf(untouched), bodyOf(r))
		if err != nil {
			return
		}
		require.NotEmpty(t, call.Needs)
		for _, n := range call.Needs {
			require.NotContains(t, n.Bucket, "/")
			require.NotContains(t, n.Bucket, ":")
			if call.Key != "" || call.Objects != nil {
				require.True(t, strings.HasSuffix(n.Request.Resource, ":"+n.Bucket+"/"+n.Key), n.Request.Resource)
			}
		}
	})
}
