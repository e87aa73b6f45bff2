package lint

import (
	"cmp"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/document"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/vocab"
)

var principalRules = []definition{
	{
		code: "malformed-principal", find: eachStatement(malformedPrincipal),
		summary: "A principal has a form that no caller of the cloud has.",
		text: "Or it stands under the wrong kind. An OSS bucket policy names a user by number and a role by its " +
			"sessions (`arn:sts::ACCOUNT:assumed-role/ROLE/*`), not by their names in RAM.",
		example: example{aws, `"Principal": {"AWS": "intern"}, "Resource": "*"`,
			"intern", "arn:aws:iam::111122223333:user/intern"},
	},
	{
		code: "missing-principal", find: missingPrincipal,
		clouds: only(alibaba, aws), needs: option.OtherStatements,
		summary: "A statement has no principal, though others of its policy do.",
		text:    "An identity policy must name none, and a resource policy needs one in every statement.",
		example: example{alibaba, `"Principal": "1234", "Resource": "*"},
				{"Effect": "Deny", "Resource": "*"`,
			`"Effect": "Deny", `, `"Effect": "Deny", "Principal": "*", `},
	},
}

func malformedPrincipal(p *policy, s *statement, r *report) {
	principal := p.principalOf(s)
	if s.own || principal.Node == nil || principal.Node == p.Principal.Node && s != &p.statements[0] {
		return
	}
	for _, list := range principal.Lists() {
		key := ""
		if principal.Node.Kind == jsontree.Object {
			key, _ = dialect.Find(p.Dialect.PrincipalKeys, list.Name)
		}
		r.atEntries(p, inspect.Element{Entries: document.Leaves(list)}, func(p *policy, entry string) string {
			if entry == "*" || strings.Contains(entry, "${") || findPlaceholder(entry) != "" ||
				spaceAtEnd(p, entry) != "" || listInString(p, entry) != "" {
				return "" // sound, or the case of another rule
			}
			if strings.Contains(strings.ReplaceAll(entry, " ", ""), ","+p.scheme()) {
				return severalNames
			}
			if p.forms.principal == nil {
				return ""
			}
			return cmp.Or(p.forms.principal(s, key, entry), p.misspeltService(entry))
		})
	}
}

// misspeltService passes over short names, many of which are one edit from another.
func (p *policy) misspeltService(entry string) string {
	const domain = ".amazonaws.com"
	name, ok := strings.CutSuffix(entry, domain)
	if !ok || len(name) < 5 || p.catalog.Service(p.Dialect.Name, name) != nil || p.isSpent() {
		return ""
	}
	for _, near := range p.servicesNear(name) {
		if near.Coverage == vocab.Complete && separators.Replace(near.Name) != separators.Replace(name) {
			return "names no service; " + didYouMean(near.Name+domain)
		}
	}
	return ""
}

// principalForms gives the form of the entries under each key of a principal.
type principalForms map[string]struct {
	form pattern
	want string
}

func (forms principalForms) fault(key, entry string) string {
	row, ok := forms[key]
	if !ok || row.form().MatchString(entry) {
		return ""
	}
	for _, other := range []string{"AWS", "RAM", "Service"} {
		if row, ok := forms[other]; ok && row.form().MatchString(entry) {
			return `is not a caller of the kind "` + key + `"; put it under "` + other + `"`
		}
	}
	return `names no caller of the kind "` + key + `", so the cloud refuses it; write ` + row.want
}

func missingPrincipal(p *policy, r *report) {
	named := false
	for _, s := range p.statements {
		named = named || s.Principal.Node != nil
	}
	for _, s := range p.statements {
		r.atValue(s.Node, when(named && !s.own && s.Principal.Node == nil,
			"the statement has no principal, though another has one, and the cloud takes no such mix; "+
				"name its callers, or move it to an identity policy"))
	}
}
