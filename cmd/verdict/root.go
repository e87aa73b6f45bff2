package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/complete"
	"github.com/verdict/verdict/cmd/verdict/internal/dburl"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/dialect"
)

func newRootCommand() *cobra.Command {
	var titles []string
	for _, d := range dialect.All() {
		titles = append(titles, d.Title)
	}
	last := len(titles) - 1
	clouds := strings.Join(titles[:last], ", ") + " and " + titles[last]

	root := &cobra.Command{
		Use:   "verdict",
		Short: "Decide requests by " + clouds + " policies",
		Long: `Verdict decides requests by ` + clouds + `
policies, offline.

It exits with 0 for yes (allowed, clean, passed, the same), 1 for no, and 2 for
a wrong call or input that cannot be used.

The docs/ and examples/ that this help names are in
https://github.com/verdict/verdict`,
		Example: `  verdict eval examples/policies/office.json --action oss:GetObject \
    --resource acs:oss:cn-hangzhou:1234:reports/q3.pdf --context acs:SourceIp=42.120.66.7`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newActionsCommand(), newAuditCommand(), newCheckCommand(), newDBCommand(), newDiffCommand(), newEvalCommand(),
		newFilterCommand(), newFmtCommand(), newListCommand(), newServeCommand(), newTestCommand(), newWhoCommand())

	root.SetFlagErrorFunc(flagError)
	completeActionFlags(root)
	refuseUnknownTopics(root)
	return root
}

// completeActionFlags has the shell complete --action, in each command that has it.
func completeActionFlags(root *cobra.Command) {
	for _, cmd := range root.Commands() {
		if cmd.Flags().Lookup("action") != nil {
			cobra.CheckErr(cmd.RegisterFlagCompletionFunc("action", complete.Action))
		}
	}
}

// refuseUnknownTopics makes wrong calls of "help nope" and "completion nope".
// Cobra answers them with help and success, and a shell would source that help.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		case "completion":
			cmd.RunE = func(cmd *cobra.Command, _ []string) error {
				return usageErrorf(cmd, "name a shell: bash, fish, powershell or zsh")
			}
			cmd.Args = cobra.ArbitraryArgs
		}
	}
}

// errNo is what a command returns when it has printed its answer and the answer
// is no. The program exits with 1, and prints nothing more.
var errNo = errors.New("the answer is no")

// answer returns what a command does that has printed yes or no, or has failed to.
func answer(yes bool, err error) error {
	if err == nil && !yes {
		return errNo
	}
	return err
}

// errReported is what a command returns when it has printed why it could not do
// its job. The program exits with 2, and prints nothing more.
var errReported = errors.New("the input cannot be used")

// execute runs a call, prints its error and returns the exit status.
func execute(root *cobra.Command) int {
	cmd, err := root.ExecuteC()
	var usage input.UsageError
	var problems verdict.Problems
	var located *input.Error
	if errors.As(err, &usage) {
		err = usageErrorf(cmd, "%w", err)
	} else if errors.As(err, &problems) && !errors.As(err, &located) {
		err = input.NewReader(cmd).Fail(problems)
	}
	stderr := root.ErrOrStderr()
	switch {
	case err == nil && cmd == root && cmd.Flags().NFlag() == 0:
		return 2 // no command was given, and cobra has printed the help
	case err == nil:
		return 0
	case errors.Is(err, errNo):
		return 1
	case errors.Is(err, errReported):
	case errors.As(err, &located):
		located.Print(stderr)
	default:
		fmt.Fprintln(stderr, "verdict:", terminal.PrintableLines(dburl.Redact(strings.TrimSpace(err.Error()))))
	}
	return 2
}

// usageErrorf describes a wrong call, and says where the right one is shown.
func usageErrorf(cmd *cobra.Command, format string, args ...any) error {
	return fmt.Errorf("%w\nRun '%s --help' for usage", fmt.Errorf(format, args...), cmd.CommandPath())
}

func newJSONEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder
}

func printIndentedJSON[T any](w io.Writer, value T) error {
	encoder := newJSONEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
