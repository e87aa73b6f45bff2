package denial

import (
	"cmp"
	"encoding/json"
	"errors"
	"html"
	"net/url"
	"regexp"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/storeurl"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/words"
)

var (
	awsMessage = regexp.MustCompile(`User:\s+(arn:\S+|anonymous)\s+is\s+not\s+authorized\s+to\s+perform:?\s+([\w-]+:\w+)` +
		`(?:\s+on\s+resource:\s+(?:"([^"]*)"|([^\s"<]+)))?`)
	awsCaller   = regexp.MustCompile(`^arn:([\w-]+):\w+::(\d+):(?:assumed-role/([^/]+)/.*|(user|role)/(?:.*/)?([^/]+))$`)
	awsExplicit = regexp.MustCompile(`with\s+an\s+explicit\s+deny(?:\s+in\s+an?\s+([\w\s-]*?(?:policy|boundary)))?`)
	awsImplicit = regexp.MustCompile(`because\s+no\s+([\w\s-]*?(?:policy|boundary))\s+allows`)
)

func readAWS(text string) (*Denial, error) {
	text = unescape.Replace(text)
	m, err := only(awsMessage, text)
	if m == nil {
		if err == nil && strings.Contains(text, "Encoded authorization failure message") {
			err = errors.New("the message is encoded; 'aws sts decode-authorization-message' shows its action and its resource")
		}
		return nil, err
	}
	d := &Denial{Dialect: verdict.AWS}
	d.Action, d.Resource = m[2], cmp.Or(m[3], strings.TrimRight(m[4], ".,"))
	if d.Resource != "" && d.Resource != "*" && !strings.HasPrefix(d.Resource, "arn:") {
		d.Resource = "" // as in "user bo"
	}
	if m[1] != "anonymous" {
		d.Principal = []string{m[1]}
	}
	switch c := awsCaller.FindStringSubmatch(m[1]); {
	case c == nil:
	case c[3] != "":
		d.Caller = "role/" + c[3]
		d.Principal = append(d.Principal, "arn:"+c[1]+":iam::"+c[2]+":"+d.Caller)
	default:
		d.Caller = c[4] + "/" + c[5]
	}
	if awsExplicit.MatchString(text) {
		d.Outcome, d.Blamed = verdict.ExplicitDeny.String(), first(awsExplicit, text)
	} else if awsImplicit.MatchString(text) {
		d.Outcome, d.Blamed = verdict.ImplicitDeny.String(), first(awsImplicit, text)
	}
	return d, nil
}

var (
	tencentAction   = regexp.MustCompile(`perform\s+operation\s*[(（]\s*(?:name/)?([\w-]+:\w+)\s*[)）]`)
	tencentResource = regexp.MustCompile(`(?s)resource\s*[(（](.*?)[)）]\s*has\s+no\s+permission`)
	tencentProject  = regexp.MustCompile(`^qcs:id/\d+:`)
	tencentKey      = regexp.MustCompile(`"key"\s*:\s*"([^"]+)"`)
	tencentNext     = regexp.MustCompile(`[\s,;()]+qcs:`)
)

func readTencent(text string) (*Denial, error) {
	text = unescape.Replace(text)
	m, err := only(tencentAction, text)
	if m == nil {
		return nil, err
	}
	d := &Denial{Dialect: verdict.Tencent}
	d.Action = m[1]
	resources := tencentNext.Split(strings.TrimSpace(first(tencentResource, text)), 2)
	d.Resource = tencentProject.ReplaceAllString(resources[0], "qcs::")
	if len(resources) > 1 {
		d.Notes = append(d.Notes, "the message names several resources, and this is the first")
	}
	if key := first(tencentKey, text); key != "" {
		d.Notes = append(d.Notes,
			"its condition on "+words.Quote(key)+" seems to quote the policy, so it is not taken for the request's")
	}
	return d, nil
}

var xmlResource = regexp.MustCompile(`<Resource>\s*([^<]*?)\s*</Resource>`)

func readCOS(text string) (*Denial, error) {
	m, err := only(xmlResource, text)
	if m == nil || !strings.Contains(text, "AccessDenied") {
		return nil, err
	}
	address := strings.TrimPrefix(strings.TrimPrefix(html.UnescapeString(m[1]), "https://"), "http://")
	host, key, _ := strings.Cut(address, "/")
	if decoded, err := url.PathUnescape(key); err == nil {
		key = decoded
	}
	at, err := storeurl.ParseURL((&url.URL{Scheme: "https", Host: host, Path: "/" + key}).String())
	if err != nil {
		return nil, errors.New("its resource " + words.Quote(m[1]) + " is not a bucket's host and a key; give --call and --url instead")
	}
	d := &Denial{}
	d.Resource = at.Name()
	if cloud := dialect.ByScheme(d.Resource); cloud != nil {
		d.Dialect = verdict.Dialect(cloud.Name)
	}
	return d, nil
}

// member finds a member in JSON, in a Go map or in a Python dict.
func member(name string) *regexp.Regexp {
	return regexp.MustCompile(`\b` + name + `["']?\s*[:=]\s*["']?([^\s"',\]}]+)`)
}

var (
	ramAction     = member("(?:Auth)?Action")
	ramResource   = member("Resource")
	ramSentence   = regexp.MustCompile(`not\s+authorized\s+to\s+perform\s+'([\w-]+:\w+)'\s+on\s+resource\s+'([^']*)'`)
	ramAuthorized = regexp.MustCompile(`(?i)NoPermission|not\s+authorized|AuthAction|Forbidden`)

	ramAuthAction, ramAuthResource = member("AuthAction"), member("AuthResource")
	ramOwner, ramType, ramName     = member("AuthPrincipalOwnerId"), member("AuthPrincipalType"), member("AuthPrincipalDisplayName")
	ramKind, ramExplicit           = member("NoPermissionType"), member("ExplicitDeny")
	ramPolicyType                  = member("(?:NoPermission)?PolicyType")
)

func readAlibaba(written string) (*Denial, error) {
	text := unescape.Replace(written)
	if !ramAuthorized.MatchString(text) {
		return nil, nil
	}
	if _, err := only(ramAuthAction, text); err != nil {
		return nil, err
	}
	d := &Denial{Dialect: verdict.Alibaba, Blamed: first(ramPolicyType, text)}
	if m := ramSentence.FindStringSubmatch(text); m != nil {
		d.Action, d.Resource = m[1], m[2]
	}
	d.Action = cmp.Or(first(ramAuthAction, text), d.Action, strings.TrimSuffix(first(ramAction, text), "."))
	d.Resource = cmp.Or(first(ramAuthResource, text), d.Resource, first(ramResource, text))
	if !strings.Contains(d.Action, ":") {
		d.Action = "" // the Action of the request's URL
	}
	switch first(ramKind, text) + first(ramExplicit, text) {
	case "ExplicitDeny", "true":
		d.Outcome = verdict.ExplicitDeny.String()
	case "ImplicitDeny", "false":
		d.Outcome = verdict.ImplicitDeny.String()
	}
	d.nameRAMCaller(first(ramType, text), first(ramOwner, text), first(ramName, text))
	d.readDiagnosis(written)
	if d.Action+d.Resource == "" {
		return nil, errors.New("the message names no action and no resource; if it has an EncodedDiagnosticMessage, " +
			"give the output of 'aliyun ram DecodeDiagnosticMessage'")
	}
	return d, nil
}

func (d *Denial) nameRAMCaller(kind, owner, name string) {
	forms := &dialect.ByName(string(verdict.Alibaba)).Identities
	role, session, _ := strings.Cut(name, ":")
	switch {
	case name == "":
	case kind == "SubUser":
		d.UserID, d.Principal = name, []string{forms.UserByID.Name(owner, name)}
	case kind == "AssumedRoleUser":
		d.Caller = "role/" + role
		d.Principal = []string{forms.Role.Name(owner, role), forms.Session.SessionName(owner, role, session)}
	}
}

// readDiagnosis adds what only the answer of DecodeDiagnosticMessage has.
func (d *Denial) readDiagnosis(text string) {
	var answer struct {
		DecodedDiagnosticMessage struct {
			AuthResource, NoPermissionPolicyType string

			AuthConditions []struct {
				ConditionKey    string
				ConditionValues []string
			}
			MatchedPolicies []struct{ PolicyIdentifier string }
		}
	}
	start := strings.Index(text, "{")
	if start < 0 || !strings.Contains(text, "DecodedDiagnosticMessage") {
		return
	}
	if err := json.NewDecoder(strings.NewReader(text[start:])).Decode(&answer); err != nil {
		d.Notes = append(d.Notes, "its conditions could not be read: "+err.Error())
		return
	}
	decoded := answer.DecodedDiagnosticMessage
	d.Resource, d.Blamed = cmp.Or(decoded.AuthResource, d.Resource), decoded.NoPermissionPolicyType
	d.Context = verdict.Context{}
	for _, c := range decoded.AuthConditions {
		if len(c.ConditionValues) == 1 {
			d.Context[c.ConditionKey] = c.ConditionValues[0]
		} else if len(c.ConditionValues) > 1 {
			d.Context[c.ConditionKey] = c.ConditionValues
		}
	}
	for _, p := range decoded.MatchedPolicies {
		d.Blamed = strings.TrimPrefix(d.Blamed+", "+p.PolicyIdentifier, ", ")
	}
}
