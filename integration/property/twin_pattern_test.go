package property

import (
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/verdict/verdict"
)

// A twinGlob is a pattern, one character at a time.
type twinGlob []twinChar

type twinChar struct {
	r    rune
	wild bool
}

func globOf(text, wildcards string) (g twinGlob) {
	for _, r := range text {
		g = append(g, twinChar{r, strings.ContainsRune(wildcards, r)})
	}
	return g
}

func (g twinGlob) String() string {
	var text strings.Builder
	for _, c := range g {
		text.WriteRune(c.r)
	}
	return text.String()
}

func (g twinGlob) matches(text string) bool {
	var source strings.Builder
	for _, c := range g {
		switch c {
		case twinChar{'*', true}:
			source.WriteString(".*")
		case twinChar{'?', true}:
			source.WriteString(".")
		default:
			source.WriteString(regexp.QuoteMeta(string(c.r)))
		}
	}
	return twinRegexp(source.String()).MatchString(withoutStrayBytes(text))
}

// withoutStrayBytes turns each byte that is not UTF-8 into a noncharacter,
// because regexp would take it for a pattern's U+FFFD.
func withoutStrayBytes(text string) string {
	var clean strings.Builder
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD") {
			r = utf8.MaxRune
		}
		clean.WriteRune(r)
	}
	return clean.String()
}

// fields cuts g at its first n-1 colons.
func (g twinGlob) fields(n int) []twinGlob {
	fields := []twinGlob{nil}
	for _, c := range g {
		if last := len(fields) - 1; c.r == ':' && len(fields) < n {
			fields = append(fields, nil)
		} else {
			fields[last] = append(fields[last], c)
		}
	}
	return fields
}

var twinRegexps = struct {
	sync.Mutex
	bySource map[string]*regexp.Regexp
}{bySource: map[string]*regexp.Regexp{}}

// twinRegexp compiles source to match whole texts, line breaks included.
func twinRegexp(source string) *regexp.Regexp {
	twinRegexps.Lock()
	defer twinRegexps.Unlock()
	if twinRegexps.bySource[source] == nil {
		if len(twinRegexps.bySource) > 5000 {
			clear(twinRegexps.bySource)
		}
		twinRegexps.bySource[source] = regexp.MustCompile(`(?s)^(?:` + source + `)$`)
	}
	return twinRegexps.bySource[source]
}

// submatches returns text and its groups if source matches all of it, else nil.
func submatches(source, text string) []string { return twinRegexp(source).FindStringSubmatch(text) }

var (
	awsVariableSyntax   = regexp.MustCompile(`\$\{(?:([*?$])|([^{}$,']+)(?:, *'([^']*)' *)?)\}`)
	plainVariableSyntax = regexp.MustCompile(`\$\{[^}]*\}`)
)

// against fills in the variables of text and hands the pattern to test. If a
// variable has no value to give, test is not asked.
func (w twin) against(text, wildcards string, test func(twinGlob) bool) kleene {
	if !w.variables {
		return known(test(globOf(text, wildcards)))
	}
	syntax := plainVariableSyntax
	if w.cloud == verdict.AWS {
		syntax = awsVariableSyntax
	}
	var g twinGlob
	end, states := 0, map[kleene]bool{}
	for _, at := range syntax.FindAllStringIndex(text, -1) {
		value, state := w.variable(text[at[0]:at[1]])
		states[state] = true
		g = append(append(g, globOf(text[end:at[0]], wildcards)...), globOf(value, "")...)
		end = at[1]
	}
	if states[unsure] {
		return unsure
	}
	return known(!states[fails] && test(append(g, globOf(text[end:], wildcards)...)))
}

// variable returns the value of "${...}" with holds; or unsure; or, for AWS's
// unresolved variable, fails.
func (w twin) variable(written string) (string, kleene) {
	name := written[2 : len(written)-1]
	switch w.cloud {
	case verdict.Tencent:
		value, state := soleText(w.values("qcs:" + name))
		if value == "" {
			return "", unsure
		}
		return value, state
	case verdict.JDCloud:
		return soleText(w.values("JDCloud:" + name))
	}
	m := awsVariableSyntax.FindStringSubmatch(written)
	if m[1] != "" {
		return m[1], holds
	}
	if values := w.values(strings.Trim(m[2], " ")); len(values) > 0 {
		return soleText(values)
	}
	return m[3], known(strings.Contains(name, ","))
}

func soleText(values []twinValue) (string, kleene) {
	if len(values) != 1 || !values[0].isText || !utf8.ValidString(values[0].text) {
		return "", unsure
	}
	return values[0].text, holds
}

func (w twin) resource(entry string) kleene {
	switch w.cloud {
	case verdict.Alibaba:
		return known(w.fiveFields(entry, "acs:", "*?"))
	case verdict.JDCloud:
		if f := cutName(entry, "jrn:", 5); f != nil {
			for i := 2; i <= 3; i++ {
				if f[i] == "" {
					f[i] = "*"
				}
			}
			entry = strings.Join(f, ":")
		}
		return known(w.fiveFields(entry, "jrn:", "*"))
	case verdict.Tencent:
		return w.tencentResource(entry)
	}
	bare := entry
	if w.variables {
		bare = awsVariableSyntax.ReplaceAllString(entry, "x")
	}
	if strings.HasPrefix(bare, "arn:") && strings.Count(bare, ":") < 5 && !strings.HasSuffix(bare, "*") {
		entry += ":*"
	}
	return w.against(entry, "*?", func(g twinGlob) bool { return g.matches(w.Resource) })
}

// cutName returns the n fields of a name that has a cloud's shape, else nil.
func cutName(name, prefix string, n int) []string {
	if fields := strings.SplitN(name, ":", n); strings.HasPrefix(name, prefix) && len(fields) == n {
		return fields
	}
	return nil
}

func fieldsMatch(patterns []twinGlob, fields []string) bool {
	for i, field := range fields {
		if !patterns[i].matches(field) {
			return false
		}
	}
	return fields != nil
}

func (w twin) fiveFields(entry, prefix, wildcards string) bool {
	g := globOf(entry, wildcards)
	if cutName(entry, prefix, 5) == nil {
		return g.matches(w.Resource)
	}
	return fieldsMatch(g.fields(5), cutName(w.Resource, prefix, 5))
}

func (w twin) tencentResource(entry string) kleene {
	want, got := cutName(entry, "qcs:", 6), cutName(w.Resource, "qcs:", 6)
	if want == nil {
		return w.against(entry, "*", func(g twinGlob) bool { return g.matches(w.Resource) })
	}
	if got == nil {
		return fails
	}
	const service, account, rest = 2, 4, 5
	for i := 1; i <= account; i++ {
		if want[i] != "" && !globOf(want[i], "*").matches(got[i]) {
			return fails
		}
	}
	if got[service] == "cos" {
		got[rest] = respellCOS(got[rest], strings.HasPrefix(want[rest], "prefix//"))
	}
	result := w.against(want[rest], "*", func(g twinGlob) bool { return g.matches(got[rest]) })
	if want[account] == "" && got[account] != "" {
		result = min(result, w.owns(got[account]))
	}
	return result
}

func (w twin) owns(account string) kleene {
	m := submatches(`(uin|uid)/(.*)`, account)
	if m == nil {
		return fails
	}
	variable := map[string]string{"uin": "${owner_uin}", "uid": "${app_id}"}[m[1]]
	return w.against(variable, "", func(g twinGlob) bool { return g.String() == m[2] })
}

func respellCOS(rest string, older bool) string {
	if older {
		return twinRegexp(`([^/]+)-([0-9]+)/(.*)`).ReplaceAllString(rest, "prefix//$2/$1/$3")
	}
	return twinRegexp(`prefix//([0-9]+)/([^/]+)/(.*)`).ReplaceAllString(rest, "$2-$1/$3")
}
