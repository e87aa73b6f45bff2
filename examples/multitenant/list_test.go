package main

import (
	"encoding/json"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// pages follows a list to its end.
func (c client) pages(token, tenant string) (all [][]string) {
	for from := ""; ; {
		var p page
		require.NoError(c, json.Unmarshal([]byte(c.expect(200, token, "GET /"+tenant+"/docs?limit=2&from="+url.QueryEscape(from), "")), &p))
		if all, from = append(all, p.Paths), p.Next; from == "" {
			return all
		}
	}
}

func TestAListHasFullPagesOfWhatTheCallerMayRead(t *testing.T) {
	eachEngine(t, func(t *testing.T, db database) {
		c := startOn(t, db, guardrailText)
		c.expect(204, "gina", "PUT /globex/policies/all?attach=group/staff", everything)
		c.expect(204, "gus", "PUT /globex/docs/home/al/theirs", "")
		c.expect(204, "ann", "PUT /acme/policies/all?attach=user/ann", everything)
		for _, path := range []string{"HOME/al/a", "home/al/a", "home/al/b.key", "home/al/c", "home/al/d", "home/al/e", "home/al/f", "home/ann/a"} {
			c.expect(204, "ann", "PUT /acme/docs/"+path, "")
		}
		assert.Equal(t, [][]string{{}}, c.pages("al", "acme"))

		c.expect(204, "ann", "PUT /acme/policies/home?attach=group/staff", policy("Allow", "*/home/${aws:username}/*"))
		c.expect(204, "ann", "PUT /acme/policies/keys?attach=group/staff", policy("Deny", "*.key"))
		assert.Equal(t, [][]string{{"home/al/a", "home/al/c"}, {"home/al/d", "home/al/e"}, {"home/al/f"}}, c.pages("al", "acme"))
		assert.Len(t, c.pages("ann", "acme"), 4)
		assert.Equal(t, [][]string{{}}, c.pages("al", "globex"))
		assert.Equal(t, [][]string{{}}, c.pages("gus", "acme"))
	})
}

func TestAListThatCannotBeMadeIsRefused(t *testing.T) {
	c := start(t, guardrailText)
	for _, query := range []string{"limit=0", "limit=101", "limit=x", "from=%00", "from=%ff"} {
		c.expect(400, "al", "GET /acme/docs?"+query, "")
	}
	c.expect(204, "ann", "PUT /acme/policies/long?attach=user/al", policy("Allow", "*"+strings.Repeat("a", 11_000)))
	c.expect(409, "al", "GET /acme/docs", "")
}
