package eval

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/storeurl"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/words"
)

// A Call is a call of OSS, COS or S3, as the flags of those names give it.
type Call struct {
	Name, URL, Source string
	Region, Account   string
}

// A need is one request of a call, and where its resource came from.
type need struct {
	verdict.Request
	at storeurl.Location
}

// needs returns the requests that the flags describe, without their caller.
func (c Call) needs() ([]need, error) {
	if c.Name == "" || c.URL == "" {
		return nil, errors.New("--call and --url go together, and --source, --region and --account need both")
	}
	at, err := c.locate("--url", c.URL)
	if err != nil {
		return nil, err
	}
	call, err := storeurl.FindCall(at.Store, c.Name)
	if err != nil {
		return nil, fmt.Errorf("--call: %w", err)
	}
	needs, err := c.sourceNeeds(call)
	if err != nil {
		return nil, err
	}
	requests, err := call.Requests(at)
	if err != nil {
		return nil, fmt.Errorf("--url: %w", err)
	}
	return append(needs, needsAt(at, requests)...), nil
}

func needsAt(at storeurl.Location, requests []verdict.Request) (needs []need) {
	for _, r := range requests {
		needs = append(needs, need{r, at})
	}
	return needs
}

func (c Call) sourceNeeds(call storeurl.Call) ([]need, error) {
	switch {
	case !call.IsCopy() && c.Source == "":
		return nil, nil
	case !call.IsCopy():
		return nil, fmt.Errorf("%s is not a copy; leave out --source", call.Name)
	case c.Source == "":
		return nil, fmt.Errorf("%s also reads an object; give its URL with --source", call.Name)
	}
	from, err := c.locate("--source", c.Source)
	if err != nil {
		return nil, err
	}
	requests, err := call.SourceRequests(from)
	if err != nil {
		return nil, fmt.Errorf("--source: %w", err)
	}
	return needsAt(from, requests), nil
}

var plainField = regexp.MustCompile(`^[a-z0-9-]*$`)

func (c Call) locate(flag, url string) (storeurl.Location, error) {
	at, err := storeurl.ParseURL(url)
	switch {
	case err != nil:
		return at, fmt.Errorf("%s: %w", flag, err)
	case !plainField.MatchString(c.Region + c.Account):
		return at, errors.New("--region and --account take lower-case letters, digits and hyphens")
	case c.Account != "" && at.Store.Dialect != verdict.Alibaba:
		return at, fmt.Errorf("%s does not name a bucket by its owner; leave out --account", at.Store.Title)
	}
	at.Account = c.Account
	if at.Region == "" {
		at.Region = strings.TrimPrefix(c.Region, "oss-")
	}
	return at, nil
}

// A judgedCall is allowed if each of its requests is.
type judgedCall struct {
	Outcome  verdict.Outcome `json:"outcome"`
	Requests []judgedRequest `json:"requests"`
}

type judgedRequest struct {
	Request verdict.Request `json:"request"`
	Answer  Answer          `json:"answer"`
}

func (j judgedCall) String() string {
	lines := []string{j.Outcome.String()}
	for _, r := range j.Requests {
		lines = append(lines, r.Request.Action+" on "+words.Printable(r.Request.Resource))
		for _, key := range slices.Sorted(maps.Keys(r.Request.Context)) {
			lines = append(lines, words.Printable(fmt.Sprintf("  with %s=%v", key, r.Request.Context[key])))
		}
		lines = append(lines, "  "+strings.ReplaceAll(r.Answer.String(), "\n", "\n  "))
	}
	return strings.Join(lines, "\n")
}

// DecideCall judges each request of the call for a caller, whose context takes the
// place of what the URL gives.
func (j *Judge) DecideCall(call Call, caller verdict.Request) (verdict.Outcome, Answer, error) {
	needs, err := call.needs()
	if err != nil {
		return verdict.ImplicitDeny, nil, err
	}
	judged := judgedCall{Outcome: verdict.Allowed}
	for _, n := range needs {
		n.Principal = caller.Principal
		n.addCopySource(needs[0].at, call, j.layers)
		for key := range caller.Context {
			maps.DeleteFunc(n.Context, func(own string, _ any) bool { return strings.EqualFold(own, key) })
		}
		maps.Copy(n.Context, caller.Context)
		if err := n.checkAgainst(j.layers); err != nil {
			return verdict.ImplicitDeny, nil, err
		}
		outcome, answer := j.Decide(n.Request)
		if outcome != verdict.Allowed && judged.Outcome != verdict.ExplicitDeny {
			judged.Outcome = outcome
		}
		judged.Requests = append(judged.Requests, judgedRequest{n.Request, answer})
	}
	return judged.Outcome, judged, nil
}

// addCopySource gives the write of an S3 copy the key for its source. It would only repeat
// --source in the output, so it is left out unless a policy asks for it.
func (n need) addCopySource(source storeurl.Location, call Call, l verdict.Layers) {
	if call.Source == "" || n.Action != "s3:PutObject" || n.Context[storeurl.CopySourceKey] != nil {
		return
	}
	isKey := func(key string) bool { return strings.EqualFold(key, storeurl.CopySourceKey) }
	for _, set := range setsOf(l) {
		if slices.ContainsFunc(set.Keys(), isKey) {
			n.Context[storeurl.CopySourceKey] = source.AsCopySource()
		}
	}
}

func setsOf(l verdict.Layers) []*verdict.Set {
	return append([]*verdict.Set{l.Identity, l.Resource, l.Boundary, l.Session}, l.Control...)
}

// checkAgainst refuses to judge a request that a deny would miss only because the
// URL left a part of the name out.
func (n need) checkAgainst(l verdict.Layers) error {
	for _, set := range setsOf(l) {
		inside, err := inspect.Open(set)
		if err != nil {
			continue
		}
		if d, mixed := inside.Dialect(); d != nil && !mixed && d.Name != string(n.at.Store.Dialect) {
			return fmt.Errorf("the URL is of %s, but the policies are for %s", n.at.Store.Title, d.Title)
		}
		for _, trace := range set.Explain(n.Request).Statements {
			for _, gap := range n.at.Gaps() {
				if pattern, ok := patternAbout(gap, n.Resource, trace); ok {
					return fmt.Errorf("the URL does not give the bucket's %s, and %s names one in %s; give --%[1]s", gap.Part, trace.Origin, words.Quote(pattern))
				}
			}
		}
	}
	return nil
}

// patternAbout finds, in a statement about the action, a resource that depends on gap.
func patternAbout(gap storeurl.Gap, resource string, trace verdict.Trace) (string, bool) {
	for _, check := range trace.Checks {
		if check.Result == verdict.CheckNoMatch && (check.Element == verdict.ActionElement || check.Element == verdict.AttachmentElement) {
			break
		}
		if check.Element != verdict.ResourceElement {
			continue
		}
		for _, pattern := range check.Want {
			if gap.Matters(pattern, resource) {
				return pattern, true
			}
		}
	}
	return "", false
}

// HintAtURL says what policies call the thing that a --resource names by its URL.
func HintAtURL(w io.Writer, resource string) {
	const advice = "--call and --url take a URL"
	switch at, err := storeurl.ParseURL(resource); {
	case err == nil:
		fmt.Fprintf(w, "verdict: --resource is a URL, but in policies its name is %s (%s)\n", words.Printable(at.Name()), advice)
	case !errors.Is(err, storeurl.ErrNoStore):
		fmt.Fprintf(w, "verdict: --resource is a URL, which policies do not use (%s), and: %v\n", advice, err)
	}
}
