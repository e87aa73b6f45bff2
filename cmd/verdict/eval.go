package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/complete"
	"github.com/verdict/verdict/cmd/verdict/internal/eval"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
)

type evalCall struct {
	in     *input.Reader
	caller callerFlags
	layers eval.Layers
	call   eval.Call

	denial, writeSuite           string
	action, resource, requests   string
	explain, explainCaller, json bool
}

func newEvalCommand() *cobra.Command {
	var c evalCall
	cmd := &cobra.Command{
		Use:   "eval POLICY... (--action A --resource R | --call NAME --url URL | --denial FILE | --requests FILE)",
		Short: "Decide a request, or a stream of them",
		Long: `Decide a request. A POLICY is a file, a folder, or - for standard input. The
first word printed is allow, explicit_deny or implicit_deny. The exit status is
0 if the request is allowed and 1 if it is denied.

With --call and --url, it works out the requests that a call of OSS, COS or S3
makes, prints them, and decides each. docs/denied.md walks through one.

With --denial, it makes a request of a cloud's own message of denial, and explains.

With --requests, each line of FILE is a JSON request, and each line printed is
its JSON decision. The exit status is 1 if some line could not be read.

With a flag for a layer, or --cross-account, the policies are combined in their
cloud's order, and each POLICY is in the identity layer.

With --as, the one argument is an account, which picks the layers of that caller.`,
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
	c.caller.addTo(cmd)
	addSingleFlag(cmd, &c.requests, "requests", "decide each line of `FILE`, or of standard input for -")
	addSingleFlag(cmd, &c.denial, "denial", "decide the request in a cloud's message of denial, from a `FILE` or -")
	addSingleFlag(cmd, &c.writeSuite, "write-suite", "with --denial: write the case as a suite to a new `FILE`")
	addSingleFlag(cmd, &c.call.Name, "call", "in place of --action: the `NAME` of an API call of OSS, COS or S3")
	addSingleFlag(cmd, &c.call.URL, "url", "in place of --resource: the call's oss://, cos://, s3:// or HTTPS `URL`")
	addSingleFlag(cmd, &c.call.Source, "source", "the `URL` of the object that a copy reads")
	addSingleFlag(cmd, &c.call.Region, "region", "the bucket's `REGION`, where a URL does not give it")
	addSingleFlag(cmd, &c.call.Account, "account", "the `ID` of the account that owns an OSS bucket")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("call", complete.Call))
	flags.BoolVar(&c.explain, "explain", false, "say why each statement applied or did not")
	flags.BoolVar(&c.explainCaller, "explain-caller", false,
		"as --explain, without the policies and names of other callers")
	flags.BoolVar(&c.json, "json", false, "print JSON")
	addLayerFlags(cmd, &c.layers)
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag, sharedFlag)
	return cmd
}

func (c *evalCall) run(cmd *cobra.Command, args []string) error {
	if err := c.checkFlags(cmd); err != nil {
		return err
	}
	request, err := c.caller.request(cmd)
	if err != nil {
		return err
	}
	c.layers.Identity = args
	if c.denial != "" {
		return c.explainDenial(cmd, request)
	}
	judge, err := c.layers.Compile(c.in)
	if err != nil {
		return err
	}
	if err := c.in.CheckVars(); err != nil {
		return err
	}
	judge.Explain, judge.ExplainCaller = c.explain, c.explainCaller

	stdout, stderr := cmd.OutOrStdout(), cmd.ErrOrStderr()
	var outcome verdict.Outcome
	var reply eval.Answer
	switch {
	case c.requests != "":
		return answer(judge.Stream(c.in, c.requests, stdout))
	case c.call != eval.Call{}:
		outcome, reply, err = judge.DecideCall(c.call, request)
		if err != nil {
			return err
		}
	default:
		eval.HintAtURL(stderr, c.resource)
		request.Action, request.Resource = c.action, eval.Name(stderr, c.resource)
		if err := judge.Unknown(request); err != nil {
			return err
		}
		outcome, reply = judge.Decide(request)
	}
	return answer(outcome == verdict.Allowed, c.print(stdout, outcome, reply))
}

func (c *evalCall) explainDenial(cmd *cobra.Command, given verdict.Request) error {
	given.Action, given.Resource = c.action, c.resource
	denial, err := c.layers.DecideDenial(c.in, c.denial, given)
	if err == nil && c.writeSuite != "" {
		err = denial.WriteSuite(c.writeSuite)
	}
	if err != nil {
		return err
	}
	return answer(denial.Disagrees, c.print(cmd.OutOrStdout(), denial.Outcome, denial))
}

// checkFlags wants one of the four ways to ask.
func (c *evalCall) checkFlags(cmd *cobra.Command) error {
	switch {
	case c.denial != "":
		if c.call != (eval.Call{}) || c.requests != "" || c.explainCaller {
			return usageErrorf(cmd, "--denial takes the place of --call, --url and --requests, and explains in full; give one kind")
		}
	case c.writeSuite != "":
		return usageErrorf(cmd, "--write-suite needs --denial")
	case c.call != eval.Call{}:
		if c.action+c.resource+c.requests != "" {
			return usageErrorf(cmd, "--call and --url take the place of --action, --resource and --requests; give one kind")
		}
	case c.requests != "":
		if slices.ContainsFunc([]string{"action", "resource", "principal", "context"}, cmd.Flags().Changed) {
			return usageErrorf(cmd, "--requests takes whole requests from its file; "+
				"leave out --action, --resource, --principal and --context")
		}
	case c.action == "":
		return usageErrorf(cmd, "--action is missing; give --action and --resource, or --requests")
	case c.resource == "":
		return usageErrorf(cmd, "--resource is missing; for a call that has no resource, give --resource '*'")
	}
	return nil
}

func (c *evalCall) print(w io.Writer, outcome verdict.Outcome, reply eval.Answer) error {
	if c.json {
		return newJSONEncoder(w).Encode(reply)
	}
	word, tint := outcome.String(), terminal.Red
	if outcome == verdict.Allowed {
		tint = terminal.Green
	}
	text := terminal.PrintableLines(strings.TrimRight(reply.String(), "\n"))
	_, err := fmt.Fprintln(w, strings.Replace(text, word, terminal.Paint(w, tint, word), 1))
	return err
}
