package lint

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/words"
)

// resourceRules are about text that is the name of no resource.
var resourceRules = []definition{
	{
		code: "placeholder", find: eachStatement(placeholders),
		summary: "A resource, a principal or a value has a placeholder that was never filled in.",
		text:    "Others are `${AWS::AccountId}`, `{{ name }}`, `<account-id>` and `YOUR_BUCKET`.",
		example: example{aws, `"Resource": "arn:aws:s3:::${var.bucket}/*"`, "${var.bucket}", "photos"},
	},
	{
		code: "url-as-resource", find: eachResourceIn(urlAsResource),
		summary: "A resource is the URL of a bucket or an object, and not its name.",
		text:    "It starts with `s3://`, `oss://`, `cos://` or `https://`. The message gives the name.",
		example: example{aws, `"Resource": "s3://photos/*"`, "s3://", "arn:aws:s3:::"},
	},
	{
		code: "malformed-resource", find: eachResourceIn(malformedResource),
		summary: "A resource has a form that no real one has.",
		text: "It is not a name of the cloud, or has a field that cannot be right: a bucket's region, an " +
			"account that is not a number, an empty field that the service always fills. With a catalogue of " +
			"your own, it has none of its service's forms.",
		example: example{aws, `"Resource": "arn:aws:s3:us-east-1::photos/*"`, "us-east-1", ""},
	},
}

// storageCloud returns the first cloud whose object storage has this prefix, or nil.
func storageCloud(prefix string) *dialect.Dialect {
	for _, d := range dialect.All() {
		if d.Storage.Service == prefix {
			return d
		}
	}
	return nil
}

func (p *policy) isStorage(s *vocab.Service) bool {
	return s != nil && s.Name == p.Dialect.Storage.Service
}

const storageScheme = `(?:s3[an]?|oss|cosn?)://`

var (
	storageURL  = lazily(`(?i)(?:^|:)` + storageScheme + `(.*)`)
	storageHost = lazily(`(?i)(?:^|:)(?:https?://)?(?:([^/:]+?)\.)?` + anyStorageService + `(?:[.-][\w.-]+)?\.` +
		anyCloud(func(d *dialect.Dialect) string { return d.Storage.Domain }) + `(?:\.cn)?(/.*)?$`)
)

// pathInURL returns BUCKET/KEY from the URL of a bucket or an object.
func pathInURL(text string) (path string, ok bool) {
	if !strings.Contains(text, "://") && !strings.Contains(text, ".com") {
		return "", false
	}
	if m := storageURL().FindStringSubmatch(text); m != nil {
		return m[1], true
	}
	if m := storageHost().FindStringSubmatch(text); m != nil {
		return strings.TrimPrefix(m[1]+m[2], "/"), true
	}
	return "", false
}

func urlAsResource(p *policy, s *statement, resource string) string {
	name, shaped := p.split(resource)
	if shaped && (name.service != p.Dialect.Storage.Service ||
		name.service == "cos" && !strings.Contains(name.path, "://")) {
		return "" // for COS, cos-bucket-name finds a domain name
	}
	if path, ok := pathInURL(resource); ok && !s.own {
		return "has a URL, which is not how a request names its resource; write " +
			words.Quote(p.Dialect.Storage.Head+path)
	}
	return ""
}

// isForeignResource reports whether the cloud's actions are given a resource that is
// not a name of the cloud, and about which no other rule has more to say.
func (p *policy) isForeignResource(s *statement, resource string) bool {
	if s.own || resource == "*" || strings.HasPrefix(resource, p.scheme()) {
		return false
	}
	return urlAsResource(p, s, resource) == "" && findPlaceholder(resource) == "" && !strings.HasPrefix(resource, "${")
}

const severalNames = "is read as one name, commas and all; write a JSON list, with one name in each string"

func malformedResource(p *policy, s *statement, resource string) string {
	name, shaped := p.split(resource)
	switch {
	case s.own:
		return p.ownResourceFault(s, resource)
	case !shaped && p.hasRule("resource-not-acs"),
		!shaped && p.hasRule("bucket-policy-syntax") && strings.HasPrefix(resource, "arn:"):
		return ""
	case p.isForeignResource(s, resource):
		return "is not a name of " + p.Dialect.Title + `, so no request has it; write "*" or ` + p.shapeFor(s, resource)
	case shaped && strings.Contains(strings.ReplaceAll(resource, " ", ""), ","+p.scheme()):
		return severalNames
	case !shaped, p.forms.resource == nil:
		return ""
	case findPlaceholder(resource) != "", urlAsResource(p, s, resource) != "", spaceAtEnd(p, resource) != "":
		return ""
	}
	if strings.Contains(resource, "${") { // its colons are not those between fields
		name, _ = p.split(variables().ReplaceAllString(resource, "*"))
	}
	return p.forms.resource(name)
}

// shapeFor guesses that a bare path beside an action on storage is a bucket's.
func (p *policy) shapeFor(s *statement, resource string) string {
	isStorage := func(a knownAction) bool { return p.isStorage(a.service) }
	if slices.ContainsFunc(s.actions, isStorage) && !strings.Contains(resource, ":") {
		return words.Quote(p.Dialect.Storage.Head + resource)
	}
	return p.shape()
}

// ownResourceFault holds a resource to the forms in a user's catalogue, if that has
// them for every action of the statement.
func (p *policy) ownResourceFault(s *statement, resource string) string {
	if s.ownForms == nil {
		return ""
	}
	glob := vocab.Glob(resource)
	if slices.ContainsFunc(s.ownForms, func(form string) bool { return p.meet(glob, vocab.FormOf(form)) }) {
		return ""
	}
	return "is not the name of any resource of its service; write " + showForms(s.ownForms)
}

// ownForms returns the forms of the services of some actions, or nil unless each is a
// user's, complete, and has forms.
func ownForms(actions []knownAction) (forms []string) {
	seen := map[*vocab.Service]bool{}
	for _, a := range actions {
		if a.service == nil || !a.service.Own || a.service.Coverage != vocab.Complete || len(a.service.Resources) == 0 {
			return nil
		}
		for i := 0; !seen[a.service] && i < len(a.service.Resources); i++ {
			forms = append(forms, a.service.Resources[i].Forms...)
		}
		seen[a.service] = true
	}
	return forms
}

// bucketFault tests the bucket at the start of a path.
func bucketFault(path string, valid pattern) string {
	bucket, _, _ := strings.Cut(path, "/")
	switch {
	case valid().MatchString(bucket):
		return ""
	case valid().MatchString(value.Lower(bucket)):
		return "has capitals in its bucket, and no bucket does; write " + words.Quote(value.Lower(bucket))
	}
	return "has " + words.Quote(bucket) +
		` for its bucket, which no bucket can be called; write "BUCKET" or "BUCKET/KEY" after the last colon`
}

var formPlaceholder = lazily(`\$\{([^}+]*)\+?\}`)

// showForm writes a form for people, as in docs/FOLDER.
func showForm(form string) string {
	form = strings.Replace(form, "${Partition}", "aws", 1)
	return formPlaceholder().ReplaceAllStringFunc(form, func(p string) string {
		return strings.ToUpper(strings.Trim(p, "${+}"))
	})
}

func showForms(forms []string) string {
	const most = 3
	var shown []string
	for _, form := range forms[:min(len(forms), most)] {
		shown = append(shown, words.Quote(showForm(form)))
	}
	if len(forms) > most {
		shown = append(shown, "another of its forms")
	}
	return words.Or(shown)
}
