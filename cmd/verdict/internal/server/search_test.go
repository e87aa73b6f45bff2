package server

import (
	"net/http"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict/cmd/verdict/internal/authzen"
)

func TestActionSearchKeepsToTheGuardrailsAndTheToken(t *testing.T) {
	c := example(t)
	c.Policies = folderOf(t, allow("s3:?etObject"), allow("s3:PutObject"))
	c.Control = []string{folderOf(t, allow("*"), deny("s3:Put*"))}
	c.Token = write(t, filepath.Join(t.TempDir(), "token"), "0123456789abcdef0123456789abcdef")
	s := start(t, c)

	const search = "POST " + authzen.SearchActionPath
	assert.Equal(t, http.StatusUnauthorized, s.do(search, bobReads).status)
	assert.JSONEq(t, `{"page": {"next_token": "", "count": 1, "total": 1}, "results": [{"name": "s3:GetObject"}]}`,
		s.do(search, bobReads, "Authorization: Bearer 0123456789abcdef0123456789abcdef").body)
}
