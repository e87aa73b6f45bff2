package objectstore

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/document"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/storage"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/wildcard"
)

// s3Table is the little of the catalogue that a bucket policy needs, in lower case. Each
// line has a kind of resource, a colon, some actions, a colon, and the keys that they take.
// TestS3TableFollowsTheCatalogue writes it, with -update.
//
//go:embed s3_actions.txt
var s3Table string

type s3Action struct {
	name, on string // on is "bucket" or "object", or "other" if no bucket policy may name it
	keys     []string
}

var s3Actions = sync.OnceValue(func() (actions []s3Action) {
	for line := range strings.Lines(s3Table) {
		fields := strings.Split(line, ":")
		for name := range strings.FieldsSeq(fields[1]) {
			actions = append(actions, s3Action{"s3:" + name, fields[0], strings.Fields(fields[2])})
		}
	}
	return actions
})

// takes reports whether a takes a key, given in lower case.
func (a s3Action) takes(key string) bool {
	name, ok := strings.CutPrefix(key, "s3:")
	if start, _, isTag := strings.Cut(name, "/"); isTag {
		name = start + "/"
	}
	return ok && slices.Contains(a.keys, name)
}

var markWildcards = strings.NewReplacer("*", rule.Star, "?", rule.One)

func s3ActionsMatching(entry string) (actions []s3Action) {
	pattern := markWildcards.Replace(value.Lower(entry))
	if entry != "*" && !strings.HasPrefix(pattern, "s3:") {
		return nil
	}
	for _, a := range s3Actions() {
		if a.on != "other" && wildcard.Match(pattern, a.name) {
			actions = append(actions, a)
		}
	}
	return actions
}

// An s3Checker has S3's rules for a policy that has parsed. Its messages start with S3's.
type s3Checker struct {
	bucket     string
	plainNames bool
}

func (c s3Checker) check(policy *verdict.Policy, root *jsontree.Node) error {
	if err := checkS3Spelling(root); err != nil {
		return err
	}
	for i := range policy.Statements {
		s := &policy.Statements[i]
		for _, check := range []func(*verdict.Statement) error{c.principals, c.actionsAndResources, c.conditions} {
			if err := check(s); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkS3Spelling wants the one letter case that S3 reads, where the parser takes any.
func checkS3Spelling(root *jsontree.Node) error {
	aws := storage.S3.Cloud()
	statements := document.Leaves(document.Member(root, dialect.Statements))
	for _, object := range append(statements, root) {
		for _, member := range document.Items(object) {
			name := dialect.Member(member.Name)
			if !slices.Contains(aws.PolicyMembers, name) && !slices.Contains(aws.StatementMembers, name) {
				return badPolicy("Unknown field %s", name)
			}
		}
	}
	for _, s := range statements {
		for _, operator := range document.Items(document.Member(s, dialect.Conditions)) {
			if op := aws.Operator(operator.Name); op == nil || op.Name != operator.Name {
				return badPolicy("Invalid Condition type : %s", operator.Name)
			}
		}
	}
	return nil
}

// s3Principals has the form of an entry under each key.
var s3Principals = sync.OnceValue(func() map[string]*regexp.Regexp {
	const partition, domain = `arn:aws(-[a-z]+)*:`, `([a-z0-9-]+\.)+[a-z]+`
	return map[string]*regexp.Regexp{
		"AWS": regexp.MustCompile(`^(\*|\d{12}|` + partition + `(iam::\d{12}:(root|(user|role)/\S+)|` +
			`sts::\d{12}:(assumed-role/\S+/\S+|federated-user/\S+)|iam::cloudfront:user/.+))$`),
		"Service":       regexp.MustCompile(`^` + domain + `$`),
		"Federated":     regexp.MustCompile(`^(` + domain + `|` + partition + `iam::\d{12}:(saml|oidc)-provider/\S+)$`),
		"CanonicalUser": regexp.MustCompile(`^[0-9a-f]{64,96}$`),
	}
})

func (c s3Checker) principals(s *verdict.Statement) error {
	p := cmp.Or(s.Principal, s.NotPrincipal)
	for _, kind := range slices.Sorted(maps.Keys(p.Keyed)) {
		form := s3Principals()[kind]
		if form == nil {
			return badPolicy("Invalid policy syntax. The kind of principal %q is in the wrong letter case", kind)
		}
		for _, entry := range p.Keyed[kind] {
			isOwn := c.plainNames && kind == "AWS" && !strings.HasPrefix(entry, "arn:")
			if !isOwn && !form.MatchString(entry) {
				return badPolicy("Invalid principal in policy: %.200q", entry)
			}
		}
	}
	return nil
}

var s3Resource = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^arn:aws(?:-[a-z]+)*:s3:::([^/]*)(/|$)`)
})

func (c s3Checker) actionsAndResources(s *verdict.Statement) error {
	if s.Resource == nil && s.NotResource == nil {
		return badPolicy("Missing required field Resource")
	}
	names := map[string]bool{"bucket": s.NotResource != nil, "object": s.NotResource != nil}
	for _, entry := range slices.Concat(s.Resource, s.NotResource) {
		switch m := s3Resource().FindStringSubmatch(entry); {
		case m == nil || m[1] != c.bucket:
			return badPolicy("Policy has invalid resource: %.200q", entry)
		case m[2] == "":
			names["bucket"] = true
		default:
			names["object"] = true
		}
	}
	for _, entry := range slices.Concat(s.Action, s.NotAction) {
		actions := s3ActionsMatching(entry)
		if actions == nil {
			return badPolicy("Policy has invalid action: %.200q", entry)
		}
		if s.Action != nil && !slices.ContainsFunc(actions, func(a s3Action) bool { return names[a.on] }) {
			return badPolicy("Action does not apply to any resource(s) in statement: %.200q", entry)
		}
	}
	return nil
}

func (s3Checker) conditions(s *verdict.Statement) error {
	matched := map[string][]s3Action{}
	for _, entry := range s.Action {
		matched[entry] = s3ActionsMatching(entry)
	}
	for _, condition := range s.Conditions {
		key := value.Lower(condition.Key)
		if key == "aws:sourceip" && condition.Operator != "Null" && slices.ContainsFunc(condition.Values, isNoBlock) {
			return badPolicy("Invalid IP address in Conditions")
		}
		if strings.HasPrefix(key, "aws:") {
			continue
		}
		takesKey := func(a s3Action) bool { return a.takes(key) }
		if !slices.ContainsFunc(s3Actions(), takesKey) {
			return badPolicy("Policy has an invalid condition key: %.200q", condition.Key)
		}
		for _, entry := range s.Action {
			if entry != "*" && !value.EqualFold(entry, "s3:*") && !slices.ContainsFunc(matched[entry], takesKey) {
				const format = "Conditions do not apply to combination of actions and resources in statement: %.200q, %.200q"
				return badPolicy(format, condition.Key, entry)
			}
		}
	}
	return nil
}

func isNoBlock(text string) bool {
	_, ok := value.ParseBlock(text)
	return !ok
}

// missingS3Field returns the first required member that a policy lacks, if any.
func missingS3Field(text []byte) string {
	var policy struct{ Statement json.RawMessage }
	if json.Unmarshal(text, &policy) != nil || policy.Statement == nil {
		return "Statement"
	}
	statements := make([]map[string]any, 1)
	if json.Unmarshal(policy.Statement, &statements[0]) != nil && json.Unmarshal(policy.Statement, &statements) != nil {
		return ""
	}
	for _, s := range statements {
		for _, field := range []string{"Effect", "Principal", "Action"} {
			if s[field] == nil && s["Not"+field] == nil {
				return field
			}
		}
	}
	return ""
}
