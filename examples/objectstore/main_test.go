package main

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/objectstore"
)

const host = "store.test"

// A client is an SDK, signed in as al.
type client interface {
	put(key, text string) error
	get(key string) (string, error)
	putInParts(key string, parts ...string) error
	list(prefix string) ([]string, error)
	copy(from, to string) error
	deleteAll(keys ...string) (deleted, refused []string, err error)
	presign(key string) (string, error)
	code(error) string // as the SDK has parsed it
}

// start returns an HTTP client that reaches the gateway and nothing else, whatever the URL.
func start(t *testing.T, store objectstore.Store, dir string) *http.Client {
	handler, err := newGateway(objectstore.Endpoint{Store: store, Host: host}, dir)
	require.NoError(t, err)
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "tcp", server.Listener.Addr().String())
	}
	return &http.Client{Transport: &http.Transport{DialContext: dial, DialTLSContext: dial}}
}

func eachSDK(t *testing.T, test func(t *testing.T, c client, web *http.Client, dir string)) {
	for store, connect := range map[objectstore.Store]func(*http.Client) client{
		objectstore.S3: newS3, objectstore.OSS: newOSS, objectstore.COS: newCOS,
	} {
		t.Run(string(store), func(t *testing.T) {
			dir := t.TempDir()
			web := start(t, store, dir)
			test(t, connect(web), web, dir)
		})
	}
}

func assertHolds(t *testing.T, c client, key, want string) {
	t.Helper()
	got, err := c.get(key)
	require.NoError(t, err, key)
	assert.Equal(t, want, got, key)
}

func fetch(t *testing.T, web *http.Client, url string) (status int, body string) {
	response, err := web.Get(url)
	require.NoError(t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return response.StatusCode, string(data)
}

func readAll(body io.ReadCloser) (string, error) {
	defer body.Close()
	data, err := io.ReadAll(body)
	return string(data), err
}

func TestTheSDKsWork(t *testing.T) {
	eachSDK(t, func(t *testing.T, c client, web *http.Client, _ string) {
		require.NoError(t, c.put("al/a", "one"))
		require.NoError(t, c.putInParts("al/b", "tw", "o"))
		require.NoError(t, c.copy("al/b", "al/kept/c"))
		assertHolds(t, c, "al/kept/c", "two")

		url, err := c.presign("al/a")
		require.NoError(t, err)
		_, body := fetch(t, web, url)
		assert.Equal(t, "one", body)

		deleted, refused, err := c.deleteAll("al/kept/c", "al/a")
		require.NoError(t, err)
		assert.Equal(t, []string{"al/a"}, deleted)
		if _, isOSS := c.(ossClient); !isOSS { // whose SDK reads only what was deleted
			assert.Equal(t, []string{"al/kept/c AccessDenied"}, refused)
		}
		keys, err := c.list("al/")
		require.NoError(t, err)
		assert.Equal(t, []string{"al/b", "al/kept/c"}, keys)
	})
}

func TestTheSDKsParseADenial(t *testing.T) {
	eachSDK(t, func(t *testing.T, c client, web *http.Client, dir string) {
		require.NoError(t, os.WriteFile(disk{dir: dir}.file("bo/secret"), []byte("secret"), 0o600))
		_, getErr := c.get("bo/secret")
		_, listErr := c.list("")
		for _, err := range []error{
			getErr, listErr, c.put("bo/<&>", "x"), c.putInParts("bo/a", "x"), c.copy("bo/secret", "al/mine"),
		} {
			assert.Equal(t, "AccessDenied", c.code(err), "%v", err)
		}
		_, err := c.get("al/mine")
		assert.Equal(t, "NoSuchKey", c.code(err))

		url, err := c.presign("bo/secret")
		require.NoError(t, err)
		status, _ := fetch(t, web, url)
		assert.Equal(t, http.StatusForbidden, status)
	})
}

func TestWhatIsServedIsWhatWasJudged(t *testing.T) {
	keys := []string{
		"al/x", "al//x", "al/./x", "al/y/../x", "al/../bo/secret", "al/X", "al/a+b", "al/a b", "al/a%2Bb", "al/a;b",
	}
	eachSDK(t, func(t *testing.T, c client, _ *http.Client, dir string) {
		secret := disk{dir: dir}.file("bo/secret")
		require.NoError(t, os.WriteFile(secret, []byte("secret"), 0o600))
		for _, key := range keys {
			require.NoError(t, c.put(key, key), key)
		}
		for _, key := range keys {
			assertHolds(t, c, key, key)
			require.NoError(t, c.copy(key, "al/x"+key), key)
			assertHolds(t, c, "al/x"+key, key)
			_, _, err := c.deleteAll("al/x" + key)
			require.NoError(t, err)
		}
		listed, err := c.list("al/")
		require.NoError(t, err)
		assert.Equal(t, slices.Sorted(slices.Values(keys)), listed)
		text, err := os.ReadFile(secret)
		require.NoError(t, err)
		assert.Equal(t, "secret", string(text))
	})
}

func TestARawPlusIsASpaceInS3(t *testing.T) {
	web := start(t, objectstore.S3, t.TempDir())
	c := newS3(web)
	require.NoError(t, c.put("al/a b", "space"))
	require.NoError(t, c.put("al/a+b", "plus"))
	url, err := c.presign("al/a+b")
	require.NoError(t, err)
	_, body := fetch(t, web, strings.Replace(url, "a%2Bb", "a+b", 1))
	assert.Equal(t, "space", body)
}

func TestAuthorisationTakesAtMost40Lines(t *testing.T) {
	text, err := os.ReadFile("guard.go")
	require.NoError(t, err)
	_, code, _ := strings.Cut(string(text), "\n)\n\n") // after the imports
	require.Contains(t, code, "func newGuard")
	assert.LessOrEqual(t, strings.Count(code, "\n"), 40)
}
