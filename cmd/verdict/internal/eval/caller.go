package eval

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/words"
)

// compileCaller reads the one argument as an account, and judges by its caller l.As.
func (l Layers) compileCaller(in *input.Reader) (*Judge, error) {
	switch {
	case len(l.Identity) != 1:
		return nil, input.UsageError("--as takes one account, and no policies beside it")
	case len(l.Boundary)+len(l.Control) > 0:
		return nil, input.UsageError("with --as, the account gives the boundary and the control policies; leave those flags out")
	}
	if err := l.readAccount(in); err != nil {
		return nil, err
	}
	a := l.account
	caller, err := a.Caller(l.As)
	if err == nil && len(l.Session) > 0 {
		caller, err = l.inSession(in, a)
	}
	if err != nil {
		return nil, err
	}
	var resource account.Resource
	if len(l.Resource) > 0 {
		resource.Policy, _, err = in.Compile(l.Resource)
	}
	if err != nil {
		return nil, err
	}
	// The checks that come before a decision read the caller's layers.
	now, err := snapshot.Of(caller.On(resource))
	if err != nil {
		return nil, err
	}
	j := &Judge{layers: *now.Layers, caller: &caller, account: a, resource: resource}
	if scoped := a.ScopedPolicies(l.As); len(scoped) > 0 {
		fmt.Fprintf(in.ErrOrStderr(), "note: this leaves out %s, which %s has only in a resource group\n",
			words.SomePlain(scoped), words.Printable(l.As))
	}
	if why := a.Missing(export.Anybody, export.Scopes); why != "" {
		fmt.Fprintln(in.ErrOrStderr(), "note: grants in resource groups are unknown:", words.Printable(why))
	}
	if l.CrossAccount {
		j = j.acrossAccounts()
	}
	return j, nil
}

// readAccount reads the account once, since it may be standard input.
func (l *Layers) readAccount(in *input.Reader) (err error) {
	if l.account == nil {
		l.account, err = in.Account(l.Identity[0])
	}
	return err
}

// Unknown returns an error if r depends on a trust policy that the account lacks.
func (j *Judge) Unknown(r verdict.Request) error {
	if j.account == nil || !j.account.Cloud().Layers.AssumesRole(r.Action) {
		return nil
	}
	if why := j.account.UnknownTrust(r.Resource); why != "" {
		return errors.New("whom the role trusts is unknown: " + why)
	}
	return nil
}

// inSession returns the role l.As, under the session's policy.
func (l Layers) inSession(in *input.Reader, a *input.Account) (account.Caller, error) {
	role, isRole := strings.CutPrefix(l.As, "role/")
	policies, err := in.Policies(l.Session)
	if err != nil {
		return account.Caller{}, err
	}
	if !isRole || len(policies) != 1 {
		return account.Caller{}, input.UsageError("with --as, --session takes one policy, for a role")
	}
	now := time.Unix(0, 0)
	session := account.Session{
		Account: a.ID, Role: role, RoleID: a.Roles[role].ID, Policy: policies[0], Expires: now.Add(time.Hour),
	}
	caller := a.Directory.Resume(session, now)
	return caller, caller.Err()
}
