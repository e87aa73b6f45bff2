package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
)

type diffCall struct {
	in *input

	failOn           string
	allowsOnly, json bool
}

func newDiffCommand() *cobra.Command {
	c := diffCall{failOn: "change"}
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Compare what two versions of some policies permit",
		Long: `Compare two versions by what they decide. Each is a file, a folder with its
attachments, or - for standard input.

Outcomes are ordered explicit_deny < implicit_deny < allow. A request is gained
when its outcome rises and lost when it falls. The first word printed is:

  same        no request's outcome differs
  wider       some are gained and none is lost
  narrower    some are lost and none is gained
  different   some of each
  unknown     it could not be settled

"None" is proved for all requests, and each example has been evaluated by both
versions. The exit status is 0 for same and 1 otherwise. With --fail-on wider it
is 0 for narrower too.`,
		Example: `  verdict diff examples/policies/office.json examples/diff/office.json
  verdict diff --fail-on wider examples/diff/bound.json examples/policies/office.json`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addChoiceFlag(cmd, &c.failOn, "fail-on", "exit with 1 unless this is ruled out", "change", "wider")
	flags.BoolVar(&c.allowsOnly, "allows-only", false, "count both kinds of denial as one outcome")
	flags.BoolVar(&c.json, "json", false, "print JSON")
	c.in = newInput(cmd).withActionSets()
	return cmd
}

func (c *diffCall) run(cmd *cobra.Command, args []string) error {
	if len(args) != 2 {
		return usageErrorf(cmd, "want two arguments, OLD and NEW, but got %d", len(args))
	}
	result, err := c.compare(args[0], args[1])
	if err != nil {
		return err
	}
	if c.json {
		err = newJSONEncoder(cmd.OutOrStdout()).Encode(result)
	} else {
		err = printDiff(cmd.OutOrStdout(), result)
	}
	passed := result.Relation == diff.Same || c.failOn == "wider" && result.Relation.Within()
	if err == nil && !passed {
		return errNo
	}
	return err
}

func (c *diffCall) compare(oldArg, newArg string) (diff.Result, error) {
	compile, err := c.in.compileOptions()
	if err != nil {
		return diff.Result{}, err
	}
	before, err := c.in.policies([]string{oldArg})
	if err != nil {
		return diff.Result{}, err
	}
	after, err := c.in.policies([]string{newArg})
	if err != nil {
		return diff.Result{}, err
	}
	opts := []diff.Option{diff.WithCompileOptions(compile...)}
	if c.allowsOnly {
		opts = append(opts, diff.AllowsOnly())
	}
	result, err := diff.Compare(before, after, opts...)
	return result, c.in.fail(problemsOf(err))
}

var relationMeanings = map[diff.Relation]string{
	diff.Same:      "no request is gained or lost",
	diff.Wider:     "some requests are gained and none is lost",
	diff.Narrower:  "some requests are lost and none is gained",
	diff.Different: "some requests are gained and some are lost",
	diff.Unknown:   "the comparison could not be settled",
}

func printDiff(w io.Writer, result diff.Result) error {
	var out strings.Builder
	fmt.Fprintf(&out, "%s (%s)\n", paint(w, bold, result.Relation.String()), relationMeanings[result.Relation])
	const maxDoubts = 10
	for _, doubt := range result.Doubts[:min(len(result.Doubts), maxDoubts)] {
		fmt.Fprintf(&out, "  %v\n", doubt)
	}
	if more := len(result.Doubts) - maxDoubts; more > 0 {
		fmt.Fprintf(&out, "  and %d more, which --json lists\n", more)
	}
	for _, example := range result.Gained {
		writeExample(&out, paint(w, yellow, "gained"), example)
	}
	for _, example := range result.Lost {
		writeExample(&out, paint(w, cyan, "lost"), example)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func writeExample(out *strings.Builder, change string, e diff.Example) {
	r := e.Request
	fmt.Fprintf(out, "\n%s %s on %s\n", change, quoteIfOdd(r.Action), quoteIfOdd(r.Resource))
	for _, name := range r.Principal {
		fmt.Fprintf(out, "  as    %s\n", quoteIfOdd(name))
	}
	for _, key := range slices.Sorted(maps.Keys(r.Context)) {
		for _, value := range contextTexts(r.Context, key) {
			fmt.Fprintf(out, "  with  %s=%s\n", quoteIfOdd(key), quoteIfOdd(value))
		}
	}
	fmt.Fprintf(out, "  old   %s\n  new   %s\n", printableLines(e.Old.String()), printableLines(e.New.String()))
}

func contextTexts(context verdict.Context, key string) []string {
	if list, ok := context[key].([]string); ok {
		return list
	}
	return []string{fmt.Sprint(context[key])}
}

// quoteIfOdd quotes a text whose ends or letters could not be told otherwise.
func quoteIfOdd(text string) string {
	quoted := strconv.Quote(text)
	if text == "" || len(quoted) != len(text)+2 || strings.Contains(text, " ") {
		return quoted
	}
	return text
}
