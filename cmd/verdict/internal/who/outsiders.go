package who

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// addOutsiders judges whomever a trust policy names and the account does not list: other
// accounts, services, identity providers, sessions, and everyone.
func (a *account) addOutsiders(answer *Answer) {
	isCaller := map[string]bool{}
	for _, caller := range a.callers {
		for _, name := range a.namesOf(caller) {
			isCaller[name] = true
		}
	}
	namedBy := map[string][]role{}
	for _, r := range a.roles {
		if r.trust.Statements == nil {
			continue
		}
		names := namesIn(r.trust)
		for _, name := range names {
			if strings.HasSuffix(name, "*") && slices.Contains(names, a.cloud.Identities.Root.Name(a.accountOf(name), "")) {
				continue // the account stands for its callers
			}
			// The role's own account stands for the callers, who have been judged.
			isAccount := value.IsDigits(name) || strings.HasSuffix(name, ":root")
			isOwnAccount := isAccount && a.accountOf(name) == a.source.ID
			if !isCaller[name] && !isOwnAccount {
				namedBy[name] = append(namedBy[name], r)
			}
		}
	}
	answer.addEveryone(a.judgeOutsider(stranger, a.byEntry["*"]))
	answer.Judged += len(namedBy)
	for _, name := range slices.Sorted(maps.Keys(namedBy)) {
		answer.add(a.judgeOutsider(name, namedBy[name]))
	}
}

// judgeOutsider looks for one of roles that a caller of this name can assume.
func (a *account) judgeOutsider(name string, roles []role) Caller {
	doubt := ""
	for _, r := range roles {
		layers := verdict.Layers{Resource: r.trust.set, SameAccount: true}
		if account := a.accountOf(name); name == stranger || account != "" && account != a.source.ID {
			layers.SameAccount, layers.Identity = false, a.anything.set
		}
		call := a.assuming(r.names...)
		call.Kind, call.Caller = a.cloud.Layers.KindOf([]string{name}, a.cloud.Identities.AssumeRole, r.names[0]), nil
		cases := []compare.Case{compare.NewCase(call, resourceSetting(a.cloud, layers))}
		c := a.letIn([]string{name}, []*policy{r.trust}, layers, cases)
		if c.Example != nil {
			return Caller{Name: name, Example: c.Example}
		}
		doubt = cmp.Or(doubt, c.Unknown)
	}
	return Caller{Name: name, Unknown: doubt}
}

// accountOf returns the account of a principal's entry, or "" for a service or a provider
// that is known by its host.
func (a *account) accountOf(name string) string {
	if value.IsDigits(name) {
		return name
	}
	account, _ := a.cloud.Resources.Field(name, dialect.AccountField)
	return account[strings.LastIndex(account, "/")+1:]
}

// addGaps says what an account lacks that the question needs.
func (a *account) addGaps(answer *Answer) {
	for _, callers := range []string{export.AnyUser, export.AnyRole} {
		answer.add(Caller{Name: callers, Unknown: a.source.Missing(callers, export.Listing)})
	}
	if why := a.source.Missing(export.Anybody, export.Scopes); why != "" || len(a.source.Scoped) > 0 {
		answer.Notes = append(answer.Notes, "grants in resource groups are not counted; 'verdict audit' lists them")
	}
	isAsked := func(caller string) bool {
		return strings.HasPrefix(caller, "role/") && slices.ContainsFunc(a.roleNames(caller), a.mayAskToAssume)
	}
	if !a.asksAboutOwnRoles() || slices.ContainsFunc(a.callers, isAsked) {
		return
	}
	lacks := "the export has no role that matches " + words.Quote(a.Resource)
	if len(a.source.Roles) > 0 || !a.source.ByARN {
		answer.Notes = append(answer.Notes, lacks)
	} else { // it may have been made with --filter
		answer.add(Caller{Name: "whoever " + a.Resource + " trusts", Unknown: lacks})
	}
}

func (a *account) asksAboutOwnRoles() bool {
	asked := a.accountOf(a.Resource)
	isForeign := value.IsDigits(asked) && asked != a.source.ID
	return a.mayAskAbout(value.Lower(a.cloud.Identities.AssumeRole)) && strings.Contains(a.Resource, ":role") && !isForeign
}
