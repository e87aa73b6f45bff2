package input

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// An Account is an account as it was read, and compiled.
type Account struct{ *export.Account }

// Account reads and compiles the account that arg names: its own file, AWS's export, or a
// folder of a cloud's responses.
func (in *Reader) Account(arg string) (*Account, error) {
	compile, err := in.CompileOptions()
	if err != nil {
		return nil, err
	}
	a, err := in.readAccount(arg)
	if err != nil {
		return nil, in.Wrap(err)
	}
	policies, err := in.Policies(in.Shared)
	if err != nil {
		return nil, err
	}
	shared, err := source.ByFileName(policies)
	if err != nil {
		return nil, in.Wrap(err)
	}
	return &Account{a}, in.Wrap(source.InFile(arg, a.Compile(shared, compile...)))
}

// ReadAccount is [Reader.Account] without compiling, so it needs no shared policies. It refuses
// an account that lacks some part.
func (in *Reader) ReadAccount(arg string) (*account.Account, error) {
	a, err := in.wholeAccount(arg)
	return a, in.Wrap(err)
}

// AccountLoader returns a function that reads and compiles a whole account each time it is called.
func (in *Reader) AccountLoader(arg string) func() (*account.Directory, error) {
	return func() (*account.Directory, error) {
		delete(in.loaded, arg)
		a, err := in.Account(arg)
		if err != nil {
			return nil, err
		}
		if err := refuseGaps(a.Account); err != nil {
			return nil, err
		}
		return a.Directory, nil
	}
}

// wholeAccount is for those who keep no record of gaps, and would take what is missing for nothing.
func (in *Reader) wholeAccount(arg string) (*account.Account, error) {
	a, err := in.readAccount(arg)
	if err != nil {
		return nil, err
	}
	return a.Account, refuseGaps(a)
}

func refuseGaps(a *export.Account) error {
	if gaps := a.Gaps(); len(gaps) > 0 {
		return errors.New("a part of the account is unknown: " + gaps[0])
	}
	return nil
}

func (in *Reader) readAccount(arg string) (*export.Account, error) {
	a, err := in.readAnyAccount(arg)
	if err == nil && in.Dialect != "" && in.Dialect != string(a.Dialect) {
		return nil, fmt.Errorf("the account's dialect is %s, and --dialect is %s", a.Dialect, in.Dialect)
	}
	return a, err
}

func (in *Reader) readAnyAccount(arg string) (*export.Account, error) {
	compile, err := in.CompileOptions()
	if err != nil {
		return nil, err
	}
	opts := export.Options{Decode: in.Source().Decode, Parse: in.ParseOptions(), Compile: compile}
	if IsFolder(arg) {
		return export.ReadFolder(arg, opts)
	}
	if in.isExport(arg) {
		f, err := in.Load(arg)
		if err != nil {
			return nil, err
		}
		return export.ReadAWS(f, opts)
	}
	a, err := in.AccountFile(arg)
	return &export.Account{Account: a}, err
}

// AccountFile reads an account's own file, and does not compile it.
func (in *Reader) AccountFile(arg string) (*account.Account, error) {
	opts := append(in.ParseOptions(), func(o *option.Parse) { o.Decode = in.Source().Decode })
	name, r, err := in.Open(arg)
	if err != nil && arg != "-" {
		return nil, err // a suite gives this its own place
	}
	if err != nil {
		return nil, source.Unreadable(name, err).Problems()
	}
	defer r.Close()
	if arg != "-" && isRegular(arg) {
		return account.Load(arg, opts...)
	}
	f := source.Reader{MaxSize: source.MaxAccountSize, Decode: in.Source().Decode}.Read(name, r)
	if f.Err != nil {
		return nil, f.Problems()
	}
	in.contents[name] = f.Data
	a, err := account.Parse(f.Data, opts...)
	return a, source.InFile(name, err)
}

// IsAccount reports whether arg names an account in any form.
func (in *Reader) IsAccount(arg string) bool {
	if IsFolder(arg) {
		return export.IsFolder(arg)
	}
	return in.isExport(arg) || in.IsAccountFile(arg)
}

func (in *Reader) isExport(arg string) bool {
	_, format := in.Sniff(arg)
	return format == iac.AccountFormat
}

// IsAccountFile reports whether arg names an account's own file.
func (in *Reader) IsAccountFile(arg string) bool {
	if IsFolder(arg) || in.loaded[arg] != nil || isAttachments(arg) {
		return false
	}
	name, head := in.peek(arg)
	text, _ := located.NewSource(name, head)
	has := map[string]bool{}
	for member := range located.Peek(text).Items() {
		has[strings.ToLower(member)] = true
	}
	hasParts := has["id"] || has["users"] || has["roles"]
	return (has["dialect"] && hasParts || has["users"] && has["policies"]) && !has["statement"] && !has["cases"]
}

// Caller finds "user/NAME" or "role/NAME". A name that the account lacks is an error, and so is
// a caller whose rights are not wholly known.
func (a *Account) Caller(name string) (account.Caller, error) {
	c := a.Directory.Caller(name)
	err := c.Err()
	if err == nil && a.Unknown(name) != "" {
		return c, fmt.Errorf("the rights of %s are unknown: %s", name, a.Unknown(name))
	}
	if err == nil {
		return c, nil
	}
	kind, _, _ := strings.Cut(name, "/")
	if why := a.Missing(kind+"/*", export.Listing); why != "" {
		return c, fmt.Errorf("%s is unknown, and may be in what is missing: %s", name, why)
	}
	if meant, ok := words.Closest(name, a.Directory.Callers()); ok {
		err = fmt.Errorf("%w; did you mean %s?", err, words.Quote(meant))
	}
	return c, err
}

// refuseAccount is for an argument that should name policies.
func (in *Reader) refuseAccount(arg string) error {
	file, address, hasAddress := splitAddress(arg)
	if hasAddress && callerAddress.MatchString(address) && in.isExport(file) {
		hint := "note: " + arg + " is one policy, not all the rights of " + address + "; for those, give " + file + " --as " + address
		fmt.Fprintln(in.ErrOrStderr(), words.Printable(hint))
	}
	if hasAddress || !in.IsAccount(arg) {
		return nil
	}
	const advice = " is an account, not a policy; ask about one of its callers with --as user/NAME or --as role/NAME"
	if IsFolder(arg) || !in.isExport(arg) {
		return UsageError(arg + advice)
	}
	fmt.Fprintln(in.ErrOrStderr(), words.Printable("note: "+arg+advice)) // an export of one policy stands for it
	return nil
}

var callerAddress = regexp.MustCompile(`^(user|role)/[^/]+$`)
