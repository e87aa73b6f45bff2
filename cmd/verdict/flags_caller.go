package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/eval"
)

// callerFlags say who asks, and in what circumstances.
type callerFlags struct{ principal, context []string }

func (f *callerFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.principal, "principal", nil, "a `NAME` that the caller goes by; repeat it for each")
	flags.StringArrayVar(&f.context, "context", nil, "a condition `KEY=VALUE`; repeat a key to make a list")
}

// request returns a request that lacks only its action and its resource.
func (f *callerFlags) request(cmd *cobra.Command) (verdict.Request, error) {
	if slices.Contains(f.principal, "") { // an unset variable must not drop the denies on a name
		return verdict.Request{}, usageErrorf(cmd, "--principal is empty; for an anonymous caller, leave it out")
	}
	context, err := eval.ParseContext(f.context)
	return verdict.Request{Principal: eval.Names(cmd.ErrOrStderr(), f.principal), Context: context}, err
}

// addAsFlag is for a command that has --principal.
func addAsFlag(cmd *cobra.Command, as *string) {
	addSingleFlag(cmd, as, "as", "read the argument as an account, and ask for its `CALLER`: user/NAME or role/NAME")
	cmd.MarkFlagsMutuallyExclusive("as", "principal")
}

func addLayerFlags(cmd *cobra.Command, l *eval.Layers) {
	addAsFlag(cmd, &l.As)
	flags := cmd.Flags()
	flags.StringArrayVar(&l.Resource, "resource-policy", nil, "a `POLICY` of the resource, such as a bucket policy")
	flags.StringArrayVar(&l.Boundary, "boundary", nil, "a `POLICY` of the caller's permissions boundary")
	flags.StringArrayVar(&l.Session, "session", nil, "a `POLICY` of the caller's session")
	flags.StringArrayVar(&l.Control, "control", nil, "the control `POLICY` of one level; repeat it for each, root first")
	flags.BoolVar(&l.CrossAccount, "cross-account", false, "the caller and the resource are in different accounts")
}
