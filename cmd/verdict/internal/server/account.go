package server

import (
	"errors"
	"net/http"
	"sync/atomic"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/policydb"
)

// hasOneAccount reports whether an account decides every request.
func (c Config) hasOneAccount() bool { return c.Account != "" || c.LoadAccount != nil }

// choosesAccounts reports whether an AuthZEN call may name an account in place of a set.
// Guardrails would not hold over one, so a server that has them serves none.
func (c Config) choosesAccounts() bool { return c.choosesSets() && len(c.Control) == 0 }

func (c Config) checkAccount() error {
	switch {
	case !c.hasOneAccount():
	case c.Set != "" || c.Policies != "":
		return errors.New("--account does not go with --set or --policies")
	case len(c.Control) > 0:
		return errors.New(`--control does not go with --account; an account has its own "control"`)
	case c.Shadow != "":
		return errors.New("--shadow is a folder, so it cannot be compared with an account")
	}
	return nil
}

func (s *Server) isForAccount(r *http.Request) bool {
	return s.config.hasOneAccount() || r.PathValue(accountKey) != ""
}

func (s *Server) forAccounts(serve http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if s.isForAccount(r) {
			serve(w, r)
		} else {
			refuse(w, r, http.StatusNotFound, "only an account knows its subjects")
		}
	}
}

// callerOf finds the caller of a check by its own name. The account says which groups it is in.
func callerOf(d *account.Directory, q verdict.Request) account.Caller {
	if len(q.Principal) == 0 {
		return d.Caller("")
	}
	return d.Caller(q.Principal[0])
}

// An accountFile is read at the start, and on each Reload.
type accountFile struct {
	server    *Server
	directory atomic.Pointer[account.Directory]
}

func (s *Server) openAccountFile() (policySource, error) {
	f := &accountFile{server: s}
	return f, f.load()
}

func (f *accountFile) load() error {
	directory, err := f.server.config.LoadAccount()
	if err == nil {
		f.directory.Store(directory)
	}
	return err
}

func (f *accountFile) ViewFor(*http.Request) (policydb.View, error) {
	return policydb.View{Directory: f.directory.Load()}, nil
}

func (f *accountFile) Reload() error {
	err := f.load()
	f.server.reloaded(sourcePolicies, err)
	return err
}

func (*accountFile) Close() {}
