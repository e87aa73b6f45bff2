package objectstore_test

import (
	"cmp"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
	"github.com/verdict/verdict/objectstore"
)

// folderPolicies are written by hand, for reading and writing the folder PATH.
var folderPolicies = map[string]string{
	"s3": allow + `'Action': ['s3:GetObject', 's3:PutObject', 's3:AbortMultipartUpload', 's3:ListMultipartUploadParts'],
		'Resource': 'arn:aws:s3:::b-1/PATH/*' | ` + allow + `'Action': 's3:ListBucket', 'Resource': 'arn:aws:s3:::b-1',
		'Condition': {'StringLike': {'s3:prefix': 'PATH/*'}}`,
	"oss": allow + `'Action': ['oss:GetObject', 'oss:PutObject', 'oss:AbortMultipartUpload', 'oss:ListParts'],
		'Resource': 'acs:oss:r:1:b-1/PATH/*' | ` + allow + `'Action': 'oss:ListObjects', 'Resource': 'acs:oss:r:1:b-1',
		'Condition': {'StringLike': {'oss:Prefix': 'PATH/*'}}`,
	"cos": allow + `'Action': ['cos:GetObject', 'cos:HeadObject', 'cos:GetBucket', 'cos:PutObject', 'cos:PostObject',
		'cos:InitiateMultipartUpload', 'cos:UploadPart', 'cos:ListParts', 'cos:CompleteMultipartUpload',
		'cos:AbortMultipartUpload'], 'Resource': 'qcs::cos:r:uid/1:b-1/PATH/*'`,
}

func TestAKeyWithColonsDoesNotPassForAnotherFolder(t *testing.T) {
	for store, endpoint := range endpoints {
		anywhere := objectstore.Endpoint{Store: endpoint.Store} // so that the region and the account are *
		policy, err := anywhere.SessionPolicy(objectstore.Folder{Bucket: "b-1", Path: "al", Read: true})
		require.NoError(t, err)
		set, err := verdict.Compile([]*verdict.Policy{policy})
		require.NoError(t, err)
		for path, want := range map[string]bool{"/al/k": true, "/bo/:b-1/al/k": false, "/bo/:uid/1:b-1/al/k": false} {
			call, err := endpoint.Read(request(t, "GET "+path))
			require.NoError(t, err)
			assert.Equal(t, want, set.Evaluate(call.Needs[0].Request).Allowed(), store+" "+path)
		}
	}
}

func TestASessionPolicyAllowsItsFolderAndNothingElse(t *testing.T) {
	const refused = "-"
	for _, test := range []struct{ path, s3, oss, cos string }{ // as each spells it, if that differs
		{path: "home/al"},
		{path: "a b+c/%2F//报告"},
		{path: "a:b:c:d:e:f/[x]{y}!$"},
		{path: "what?", s3: "what${?}", oss: refused},
		{path: "a*", s3: "a${*}", oss: refused, cos: refused},
		{path: "${uin}", s3: "${$}{uin}", cos: refused},
	} {
		for store, spelt := range map[string]string{"s3": test.s3, "oss": test.oss, "cos": test.cos} {
			e := endpoints[store]
			got, err := e.SessionPolicy(objectstore.Folder{Bucket: "b-1", Path: test.path, Read: true, Write: true})
			if spelt == refused {
				assert.ErrorContains(t, err, "cannot spell")
				continue
			}
			require.NoError(t, err, "%s %s", store, test.path)
			text := strings.ReplaceAll(folderPolicies[store], "PATH", cmp.Or(spelt, test.path))
			want, err := verdict.Parse(document(e.Store, text))
			require.NoError(t, err)
			result, err := diff.Compare([]*verdict.Policy{want}, []*verdict.Policy{got})
			require.NoError(t, err)
			assert.Equal(t, diff.Same, result.Relation, "%s %s", store, test.path)

			set, err := verdict.Compile([]*verdict.Policy{got})
			require.NoError(t, err)
			for path, allowed := range map[string]bool{
				test.path + "/": true, test.path + "/a/": true, test.path: false, test.path + "x/": false, "whats/": false,
			} {
				path = strings.ReplaceAll(url.QueryEscape(path), "+", "%20")
				for _, start := range []string{"GET /", "HEAD /", "PUT /", "GET /?prefix="} {
					call, err := e.Read(request(t, start+path))
					require.NoError(t, err)
					assert.Equal(t, allowed, set.Evaluate(call.Needs[0].Request).Allowed(), "%s %s", store, start+path)
				}
			}
		}
	}
}

func TestASessionPolicySaysNothingTwice(t *testing.T) {
	policy, err := endpoints["s3"].SessionPolicy(
		objectstore.Folder{Bucket: "b", Path: "a/b", Read: true, Delete: true},
		objectstore.Folder{Bucket: "c", Path: "a/b", Read: true},
		objectstore.Folder{Bucket: "b", Path: "a/", Read: true},
		objectstore.Folder{Bucket: "b", Path: "ab", Read: true},
	)
	require.NoError(t, err)
	const lists = allow + `'Action': ['s3:ListBucket'], `
	want, err := verdict.Parse(document(objectstore.S3,
		lists+`'Resource': 'arn:aws:s3:::b', 'Condition': {'StringLike': {'s3:prefix': ['a/*', 'ab/*']}} | `+
			lists+`'Resource': 'arn:aws:s3:::c', 'Condition': {'StringLike': {'s3:prefix': 'a/b/*'}} | `+
			allow+`'Action': 's3:GetObject', 'Resource': ['arn:aws:s3:::b/a/*', 'arn:aws:s3:::b/ab/*', 'arn:aws:s3:::c/a/b/*'] | `+
			allow+`'Action': 's3:DeleteObject', 'Resource': 'arn:aws:s3:::b/a/b/*'`))
	require.NoError(t, err)
	for i := range want.Statements {
		want.Statements[i].Line, want.Statements[i].Column = 0, 0
	}
	assert.Equal(t, want, policy)
}

func TestASessionPolicyNeedsAPlaceAndARight(t *testing.T) {
	for want, folder := range map[string]objectstore.Folder{
		"the path is empty":        {Bucket: "b", Read: true},
		"not the name of a bucket": {Bucket: "*", Path: "a", Read: true},
		"no folder has a right":    {Bucket: "b", Path: "a"},
	} {
		_, err := endpoints["s3"].SessionPolicy(folder)
		assert.ErrorContains(t, err, want)
	}
}
