package who

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// addOutsiders judges whomever a trust policy names and the export does not list: other
// accounts, services, identity providers, sessions, and everyone.
func (a *account) addOutsiders(answer *Answer, callers []*iac.Entity) {
	isCaller := map[string]bool{}
	for _, e := range callers {
		isCaller[e.ARN] = true
	}
	namedBy := map[string][]role{}
	for _, r := range a.roles {
		for _, name := range namesIn(r.trust) {
			// The role's own account stands for the callers, who have been judged.
			isAccount := value.IsDigits(name) || strings.HasSuffix(name, ":root")
			isOwnAccount := isAccount && accountOf(name) == accountOf(r.arn)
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
		if account := accountOf(name); name == stranger || account != "" && account != accountOf(r.arn) {
			layers.SameAccount, layers.Identity = false, a.anything.set
		}
		cases := []compare.Case{compare.NewCase(assuming(r.arn), resourceSetting(aws, layers))}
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
func accountOf(name string) string {
	if value.IsDigits(name) {
		return name
	}
	account, _ := aws.Resources.Field(name, dialect.AccountField)
	return account
}

// addGaps says what an export lacks that the question needs. Its lists are empty both
// for an account without such callers and when it was made with --filter.
func (a *account) addGaps(answer *Answer, export *iac.Account, home string) {
	if len(export.Users) == 0 {
		answer.Notes = append(answer.Notes, "the export has no user; if it was made with --filter, users were not judged")
	}
	if len(export.Roles) == 0 {
		answer.Notes = append(answer.Notes, "the export has no role; if it was made with --filter, roles were not judged")
	}
	isAsked := func(role *iac.Entity) bool { return a.mayAskToAssume(role.ARN) }
	if !a.asksAboutOwnRoles(home) || slices.ContainsFunc(export.Roles, isAsked) {
		return
	}
	lacks := "the export has no role that matches " + words.Quote(a.Resource)
	if len(export.Roles) > 0 {
		answer.Notes = append(answer.Notes, lacks)
	} else {
		answer.add(Caller{Name: "whoever " + a.Resource + " trusts", Unknown: lacks})
	}
}

func (a *account) asksAboutOwnRoles(home string) bool {
	asked := accountOf(a.Resource)
	isForeign := value.IsDigits(asked) && asked != accountOf(home)
	return a.mayAskAbout(value.Lower(aws.Identities.AssumeRole)) && strings.Contains(a.Resource, ":role/") && !isForeign
}
