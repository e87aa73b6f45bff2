package main

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/words"
)

type evalCall struct {
	in *input.Reader

	action, resource   string
	principal, context []string
	requests           string
	explain, json      bool
	explainCaller      bool
	api                apiCall

	resourcePolicy, boundary, session, control []string
	crossAccount                               bool
}

func newEvalCommand() *cobra.Command {
	var c evalCall
	cmd := &cobra.Command{
		Use:   "eval POLICY... (--action A --resource R | --call NAME --url URL | --requests FILE)",
		Short: "Decide a request, or a stream of them",
		Long: `Decide a request. A POLICY is a file, a folder, or - for standard input. The
first word printed is allow, explicit_deny or implicit_deny. The exit status is
0 if the request is allowed and 1 if it is denied.

With --call and --url, it works out the requests that a call of OSS, COS or S3
makes, prints them, and decides each. docs/denied.md walks through one.

With --requests, each line of FILE is a JSON request, and each line printed is
its JSON decision. The exit status is 1 if some line could not be read.

With a flag for a layer, or --cross-account, the policies are combined in their
cloud's order, and each POLICY is in the identity layer.`,
		Example: `  $ verdict eval examples/policies/office.json --action oss:GetObject \
      --resource acs:oss:cn-hangzhou:1234:reports/q3.pdf --context acs:SourceIp=42.120.66.7
  allow by statement 1 (examples/policies/office.json:4)

  $ echo '{"action": "oss:PutObject", "resource": "*"}' | verdict eval examples/policies --requests -
  {"outcome":"implicit_deny"}`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addSingleFlag(cmd, &c.action, "action", "the `ACTION` that the caller wants to do")
	addSingleFlag(cmd, &c.resource, "resource", "the `RESOURCE` that it is done to; '*' if the call has none")
	c.addCallerFlags(cmd)
	addSingleFlag(cmd, &c.requests, "requests", "decide each line of `FILE`, or of standard input for -")
	c.api.addFlags(cmd)
	flags.BoolVar(&c.explain, "explain", false, "say why each statement applied or did not")
	flags.BoolVar(&c.explainCaller, "explain-caller", false, "as --explain, without the policies and names of other callers")
	flags.BoolVar(&c.json, "json", false, "print JSON")
	c.addLayerFlags(cmd)
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag)
	return cmd
}

func (c *evalCall) addCallerFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&c.principal, "principal", nil, "a `NAME` that the caller goes by; repeat it for each")
	flags.StringArrayVar(&c.context, "context", nil, "a condition `KEY=VALUE`; repeat a key to make a list")
}

func (c *evalCall) addLayerFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&c.resourcePolicy, "resource-policy", nil, "a `POLICY` of the resource, such as a bucket policy")
	flags.StringArrayVar(&c.boundary, "boundary", nil, "a `POLICY` of the caller's permissions boundary")
	flags.StringArrayVar(&c.session, "session", nil, "a `POLICY` of the caller's session")
	flags.StringArrayVar(&c.control, "control", nil, "the control `POLICY` of one level; repeat it for each, root first")
	flags.BoolVar(&c.crossAccount, "cross-account", false, "the caller and the resource are in different accounts")
}

func (c *evalCall) run(cmd *cobra.Command, args []string) error {
	request, err := c.request(cmd)
	if err != nil {
		return err
	}
	if len(args) == 0 && !c.hasLayers() {
		return usageErrorf(cmd, "no policy is given; name a file, a folder, or - for standard input")
	}
	layers, err := c.compile(args)
	if err == nil {
		err = c.in.CheckVars()
	}
	if err != nil {
		return err
	}
	if c.requests != "" {
		return c.stream(cmd, layers)
	}

	decision, answer, err := c.answer(cmd, layers, request)
	if err != nil {
		return err
	}
	if c.json {
		err = newJSONEncoder(cmd.OutOrStdout()).Encode(answer)
	} else {
		err = printAnswer(cmd.OutOrStdout(), decision, answer)
	}
	if err == nil && !decision.Allowed() {
		return errNo
	}
	return err
}

// answer decides the request, or the API call, that the flags describe.
func (c *evalCall) answer(cmd *cobra.Command, layers verdict.Layers, r verdict.Request) (verdict.Decision, fmt.Stringer, error) {
	if c.api.given() {
		judged, err := c.decideCall(layers, r)
		return verdict.Decision{Outcome: judged.Outcome}, judged, err
	}
	hintAtURL(cmd.ErrOrStderr(), r.Resource)
	decision, answer := c.decide(layers, r, false)
	return decision, answer, nil
}

// request returns the request that the flags describe. With --requests they
// must describe none.
func (c *evalCall) request(cmd *cobra.Command) (verdict.Request, error) {
	r := verdict.Request{Principal: c.principal, Action: c.action, Resource: c.resource, Context: verdict.Context{}}
	switch {
	case c.api.given():
		if c.action+c.resource+c.requests != "" {
			return r, usageErrorf(cmd, "--call and --url take the place of --action, --resource and --requests; give one kind")
		}
	case c.requests != "":
		if slices.ContainsFunc([]string{"action", "resource", "principal", "context"}, cmd.Flags().Changed) {
			return r, usageErrorf(cmd, "--requests takes whole requests from its file; leave out --action, --resource, --principal and --context")
		}
	case c.action == "":
		return r, usageErrorf(cmd, "--action is missing; give --action and --resource, or --requests")
	case c.resource == "":
		return r, usageErrorf(cmd, "--resource is missing; for a call that has no resource, give --resource '*'")
	}
	if slices.Contains(c.principal, "") { // an unset variable must not drop the denies on a name
		return r, usageErrorf(cmd, "--principal is empty; for an anonymous caller, leave it out")
	}
	for _, pair := range c.context {
		key, value, ok := strings.Cut(pair, "=")
		if !ok || key == "" {
			return r, usageErrorf(cmd, "--context %s is not KEY=VALUE", words.Quote(pair))
		}
		switch earlier := r.Context[key].(type) {
		case string:
			r.Context[key] = []string{earlier, value}
		case []string:
			r.Context[key] = append(earlier, value)
		default:
			r.Context[key] = value
		}
	}
	return withoutRAMRegions(cmd.ErrOrStderr(), r), nil
}

func (c *evalCall) hasLayers() bool {
	return len(c.resourcePolicy)+len(c.boundary)+len(c.session)+len(c.control) > 0
}

// compile compiles each layer that has policies, and leaves the others nil.
func (c *evalCall) compile(identity []string) (verdict.Layers, error) {
	var err error
	compile := func(args ...string) (set *verdict.Set) {
		if len(args) > 0 && err == nil {
			set, _, err = c.in.Compile(args)
		}
		return set
	}
	layers := verdict.Layers{
		Identity: compile(identity...),
		Resource: compile(c.resourcePolicy...),
		Boundary: compile(c.boundary...),
		Session:  compile(c.session...),
	}
	for _, level := range c.control {
		layers.Control = append(layers.Control, compile(level))
	}
	return layers, err
}

type explainer interface {
	verdict.Evaluator
	Explain(verdict.Request) verdict.Explanation
	ExplainForCaller(verdict.Request) verdict.Explanation
}

// explained puts the outcome where it is in the JSON of a plain decision.
type explained struct {
	Outcome verdict.Outcome `json:"outcome"`
	verdict.Explanation
}

// decide returns the decision and what to print: itself, or its explanation.
func (c *evalCall) decide(layers verdict.Layers, r verdict.Request, crossAccount bool) (verdict.Decision, fmt.Stringer) {
	var judge explainer = layers.Identity
	if crossAccount = crossAccount || c.crossAccount; crossAccount || c.hasLayers() {
		layers.SameAccount = !crossAccount
		judge = layers
	}
	explain := judge.Explain
	if c.explainCaller {
		explain = judge.ExplainForCaller
	}
	if c.explain || c.explainCaller {
		e := explain(r)
		e.Step = strings.Replace(e.Step, "SameAccount is not set", "--cross-account", 1)
		return e.Decision, explained{e.Decision.Outcome, e}
	}
	decision := judge.Evaluate(r)
	return decision, decision
}

func printAnswer(w io.Writer, decision verdict.Decision, answer fmt.Stringer) error {
	outcome, tint := decision.Outcome.String(), terminal.Red
	if decision.Allowed() {
		tint = terminal.Green
	}
	text := terminal.PrintableLines(strings.TrimRight(answer.String(), "\n"))
	_, err := fmt.Fprintln(w, strings.Replace(text, outcome, terminal.Paint(w, tint, outcome), 1))
	return err
}

func newJSONEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder
}
