package server

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/forwardauth"
)

// These start the path of each set's and each account's own AuthZEN service.
const (
	setsPath     = "/sets/"
	accountsPath = "/accounts/"
)

// These path values are like [forwardauth.SetKey]. No wildcard can have their names.
const (
	accountKey  = "policy account"
	revisionKey = "policy revision" // that decided, for the log
)

// A setEndpoint is at before + "/sets/" + SET + after, and likewise for an account.
type setEndpoint struct {
	before, after string // as in a URL
	endpoint
}

// add mounts an endpoint at before + after, or with each set's path between them.
func (s *Server) add(before, after string, e endpoint) {
	if s.config.choosesSets() {
		s.setEndpoints = append(s.setEndpoints, setEndpoint{(&url.URL{Path: before}).EscapedPath(), after, e})
	} else {
		s.endpoints[before+after] = e
	}
}

// find returns the endpoint of r, and notes in r the set or the account that its path names.
func (s *Server) find(r *http.Request) (endpoint, bool) {
	if e, ok := s.endpoints[r.URL.Path]; ok {
		return e, true
	}
	path := cmp.Or(r.URL.RawPath, r.URL.EscapedPath()) // a set's name may hold %2F
	for _, e := range s.setEndpoints {
		key := forwardauth.SetKey
		rest, starts := strings.CutPrefix(path, e.before+setsPath)
		if !starts && s.config.choosesAccounts() {
			key = accountKey
			rest, starts = strings.CutPrefix(path, e.before+accountsPath)
		}
		segment, ends := strings.CutSuffix(rest, e.after)
		if !starts || !ends || segment == "" || strings.Contains(segment, "/") {
			continue
		}
		if name, err := url.PathUnescape(segment); err == nil {
			r.SetPathValue(key, name)
			return e.endpoint, true
		}
	}
	return endpoint{}, false
}

func (s *Server) noSuchEndpoint() string {
	if s.config.choosesSets() {
		return "no such endpoint; without --set, AuthZEN is under " + setsPath + "SET/, " +
			"and without --control also under " + accountsPath + "ID/"
	}
	return "no such endpoint"
}

// baseOf returns the URL of the AuthZEN service that r is for.
func (s *Server) baseOf(r *http.Request) string {
	base := cmp.Or(s.config.PublicURL, s.scheme()+"://"+r.Host)
	if chosen := chosenPath(r); chosen != "" {
		return strings.TrimSuffix(base, "/") + chosen
	}
	return base
}

// chosenPath returns the path of the set or the account that r has chosen, or "".
func chosenPath(r *http.Request) string {
	if name := r.PathValue(forwardauth.SetKey); name != "" {
		return setsPath + url.PathEscape(name)
	}
	if id := r.PathValue(accountKey); id != "" {
		return accountsPath + url.PathEscape(id)
	}
	return ""
}
