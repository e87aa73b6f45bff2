package eval

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/denial"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/words"
)

// A Denial is a cloud's message of denial, and the request that has been made of it.
type Denial struct {
	Outcome verdict.Outcome `json:"outcome"`
	Request verdict.Request `json:"request"`
	As      string          `json:"as,omitempty"`
	LeftOut []string        `json:"leftOut"`
	Notes   []string        `json:"notes,omitempty"`

	Cloud     string `json:"cloud"` // its outcome, as a suite expects it
	Blamed    string `json:"blamed,omitempty"`
	Disagrees bool   `json:"disagrees"` // the policies allow it
	Answer    Answer `json:"answer"`

	layers Layers
}

// DecideDenial decides and explains the request in a file. What the flags have given comes first.
func (l Layers) DecideDenial(in *input.Reader, file string, given verdict.Request) (*Denial, error) {
	f := in.Read(file)
	if f.Err != nil {
		return nil, in.Fail(f.Problems())
	}
	message, err := denial.Read(f.Data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	if len(l.Identity) == 1 && (l.As != "" || in.IsAccount(l.Identity[0])) {
		if err := l.findCaller(in, message); err != nil {
			return nil, err
		}
	}
	d := &Denial{As: l.As, Cloud: cmp.Or(message.Outcome, "deny"), Blamed: message.Blamed, Notes: message.Notes, layers: l}
	if err := d.makeRequest(in, message, given); err != nil {
		return nil, err
	}
	judge, err := l.Compile(in)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(judge.Unknown(d.Request), in.CheckVars()); err != nil {
		return nil, err
	}
	judge.Explain = true
	d.Outcome, d.Answer = judge.Decide(d.Request)
	d.Disagrees = d.Outcome == verdict.Allowed
	return d, nil
}

// findCaller reads the account, and takes the caller from the message unless --as gives it.
func (l *Layers) findCaller(in *input.Reader, message *denial.Denial) error {
	if err := l.readAccount(in); err != nil {
		return err
	}
	if message.Dialect != l.account.Dialect {
		return fmt.Errorf("the message is of %s, and the account of %s", message.Dialect, l.account.Dialect)
	}
	for _, caller := range l.account.Directory.Callers() {
		name, isUser := strings.CutPrefix(caller, "user/")
		hasID := isUser && message.UserID != "" && l.account.Users[name].ID == message.UserID
		if l.As == "" && (hasID || strings.EqualFold(caller, message.Caller)) {
			return l.takeCaller(caller, message)
		}
	}
	switch named := cmp.Or(message.Caller, message.UserID); {
	case l.As != "":
		return nil
	case named != "":
		return input.UsageError("the account does not have the message's caller, " + words.Quote(named))
	}
	return input.UsageError("the message names no caller; give it with --as")
}

// takeCaller refuses a namesake in another account.
func (l *Layers) takeCaller(caller string, message *denial.Denial) error {
	owner, _ := l.account.Cloud().Resources.Account(message.Principal[0])
	if owner != "" && owner != l.account.ID {
		return input.UsageError("the message's caller is of another account, " + words.Quote(owner))
	}
	l.As = caller
	return nil
}

func (d *Denial) makeRequest(in *input.Reader, message *denial.Denial, given verdict.Request) error {
	r := message.Request
	r.Action, r.Resource = cmp.Or(given.Action, r.Action), Name(in.ErrOrStderr(), cmp.Or(given.Resource, r.Resource))
	if r.Action == "" {
		return input.UsageError("the message names no action; give it with --action")
	}
	d.LeftOut = []string{}
	if r.Resource == "" {
		r.Resource = "*"
		d.LeftOut = append(d.LeftOut, "the resource, so this asks about *; give it with --resource")
	}
	r.Resource = d.withOwner(r.Resource)
	if given.Principal != nil || d.As != "" {
		r.Principal = given.Principal
	}
	if r.Principal == nil && d.As == "" {
		d.LeftOut = append(d.LeftOut, "the caller; give its names with --principal")
	}
	if len(r.Context) == 0 {
		r.Context = verdict.Context{}
		d.LeftOut = append(d.LeftOut, "the condition keys, such as the source address; give them with --context")
	}
	maps.Copy(r.Context, given.Context)
	d.Request = r
	return nil
}

// withOwner fills in the account that Tencent's messages may leave out of a name.
func (d *Denial) withOwner(resource string) string {
	cloud := dialect.ByScheme(resource)
	if cloud == nil || cloud.Name != string(verdict.Tencent) {
		return resource
	}
	if owner, isWhole := cloud.Resources.Field(resource, dialect.AccountField); owner != "" || !isWhole {
		return resource
	}
	if d.layers.account == nil {
		d.LeftOut = append(d.LeftOut, "the account in the resource's name; give the whole name with --resource")
		return resource
	}
	parts := cloud.Resources.Split(resource)
	parts[cloud.Resources.Index(dialect.AccountField)] = cloud.Resources.Owners[0].Name(d.layers.account.ID, "")
	return strings.Join(parts, ":")
}

// String starts with the outcome, as any answer does.
func (d *Denial) String() string {
	var out strings.Builder
	fmt.Fprintf(&out, "%v\n%s on %s\n", d.Outcome, terminal.QuoteIfOdd(d.Request.Action), terminal.QuoteIfOdd(d.Request.Resource))
	if d.As != "" {
		fmt.Fprintf(&out, "  as    %s\n", terminal.QuoteIfOdd(d.As))
	}
	terminal.WriteCallerAndContext(&out, d.Request)
	out.WriteString("the cloud said " + d.Cloud)
	if d.Blamed != "" {
		out.WriteString(" (" + d.Blamed + ")")
	}
	out.WriteString("\n")
	for _, part := range d.LeftOut {
		out.WriteString("the message leaves out " + part + "\n")
	}
	for _, note := range d.Notes {
		out.WriteString(note + "\n")
	}
	if d.Disagrees {
		out.WriteString("verdict would allow what the cloud denied: a policy or a key is missing here, " +
			"or verdict is wrong; see docs/denied.md\n")
	}
	return out.String() + "\n" + d.Answer.String()
}

// WriteSuite writes a new suite that expects the cloud's outcome, and names the same policies.
func (d *Denial) WriteSuite(file string) error {
	suite, err := d.layers.inSuite(file)
	if err != nil {
		return err
	}
	request := map[string]any{"action": d.Request.Action, "resource": d.Request.Resource, "context": d.Request.Context}
	if d.As != "" {
		request["principal"] = d.As
	} else if d.Request.Principal != nil {
		request["principal"] = d.Request.Principal
	}
	if d.layers.CrossAccount {
		request["crossAccount"] = true
	}
	suite["name"], suite["source"] = "a denial of "+d.Request.Action, "the cloud's own message"
	suite["cases"] = []map[string]any{{"name": "the cloud denied it", "request": request, "expect": d.Cloud}}
	text, err := json.MarshalIndent(suite, "", "  ")
	if err != nil {
		return err
	}
	out, err := os.OpenFile(file, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = out.Write(append(text, '\n'))
	return errors.Join(err, out.Close())
}

// inSuite returns the members with which a suite in a file names the policies of l.
func (l Layers) inSuite(file string) (suite map[string]any, err error) {
	paths := func(args ...string) []string {
		list := []string{}
		for _, arg := range args {
			path, failure := pathFrom(file, arg)
			list, err = append(list, path), cmp.Or(err, failure)
		}
		return list
	}
	control := [][]string{}
	for _, level := range l.Control {
		control = append(control, paths(level))
	}
	switch hasLayers := len(l.Resource)+len(l.Boundary)+len(l.Session)+len(l.Control) > 0; {
	case l.As != "" && hasLayers:
		return nil, input.UsageError("a suite cannot have both an account and the policies of other layers")
	case l.As != "":
		suite = map[string]any{"account": paths(l.Identity...)[0]}
	case hasLayers || l.CrossAccount:
		suite = map[string]any{"layers": map[string]any{
			"identity": paths(l.Identity...), "resource": paths(l.Resource...), "boundary": paths(l.Boundary...),
			"session": paths(l.Session...), "control": control,
		}}
	default:
		suite = map[string]any{"policies": paths(l.Identity...)}
	}
	return suite, err
}

func pathFrom(file, arg string) (string, error) {
	if arg == "-" {
		return "", input.UsageError("a suite cannot name standard input; save the policy in a file")
	}
	from, err := filepath.Abs(filepath.Dir(file))
	if err != nil {
		return "", err
	}
	to, err := filepath.Abs(arg)
	if err != nil {
		return "", err
	}
	path, err := filepath.Rel(from, to)
	return filepath.ToSlash(path), err
}
