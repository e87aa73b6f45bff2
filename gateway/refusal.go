package gateway

import "net/http"

func (g *guard) refuse(w http.ResponseWriter, v *visit) {
	out := &refusal{ResponseWriter: w, status: v.result.Status(), challenge: g.Challenge}
	if g.Refuse != nil {
		g.Refuse(out, &v.request, v.lastingResult())
	}
	if !out.started {
		http.Error(out, http.StatusText(out.status), out.status)
	}
}

// A refusal is a response whose status is a denial's until another is set. Left
// to itself net/http would send 200, which a proxy takes for an allow. For that
// reason too it cannot be flushed or unwrapped.
type refusal struct {
	http.ResponseWriter
	status    int
	challenge string
	started   bool
}

func (r *refusal) WriteHeader(status int) {
	if status == http.StatusUnauthorized && r.Header().Get("WWW-Authenticate") == "" {
		r.Header().Set("WWW-Authenticate", r.challenge)
	}
	r.started = r.started || status >= http.StatusOK // a 1xx is not yet the answer
	r.ResponseWriter.WriteHeader(status)
}

func (r *refusal) Write(body []byte) (int, error) {
	if !r.started {
		r.WriteHeader(r.status)
	}
	return r.ResponseWriter.Write(body)
}
