package input

import (
	"fmt"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// An Account is an account as it was read, and compiled.
type Account struct {
	*account.Account
	Directory *account.Directory
}

// Account reads and compiles the account that arg names.
func (in *Reader) Account(arg string) (*Account, error) {
	a, err := in.ReadAccount(arg)
	if err != nil {
		return nil, err
	}
	compile, err := in.CompileOptions()
	if err != nil {
		return nil, err
	}
	shared, err := in.sharedPolicies(compile)
	if err != nil {
		return nil, err
	}
	directory, err := account.Compile(a, account.WithShared(shared), account.WithCompileOptions(compile...))
	return &Account{a, directory}, in.Wrap(source.InFile(arg, err))
}

// ReadAccount is [Reader.Account] without compiling, so it needs no shared policies.
func (in *Reader) ReadAccount(arg string) (*account.Account, error) {
	a, err := in.parseAccount(arg)
	if err != nil {
		return nil, in.Wrap(err)
	}
	if in.Dialect != "" && in.Dialect != string(a.Dialect) {
		return nil, fmt.Errorf("the account's dialect is %s, and --dialect is %s", a.Dialect, in.Dialect)
	}
	return a, nil
}

// AccountLoader returns a function that reads and compiles an account each time it is called.
func (in *Reader) AccountLoader(arg string) func() (*account.Directory, error) {
	return func() (*account.Directory, error) {
		a, err := in.Account(arg)
		if err != nil {
			return nil, err
		}
		return a.Directory, nil
	}
}

func (in *Reader) parseAccount(arg string) (*account.Account, error) {
	opts := append(in.ParseOptions(), func(o *option.Parse) { o.Decode = in.Source().Decode })
	if arg != "-" {
		return account.Load(arg, opts...)
	}
	name, r, err := in.Open(arg)
	if err != nil {
		return nil, source.Unreadable(name, err).Problems()
	}
	f := source.Reader{MaxSize: source.MaxAccountSize, Decode: in.Source().Decode}.Read(name, r)
	if f.Err != nil {
		return nil, f.Problems()
	}
	in.contents[name] = f.Data
	a, err := account.Parse(f.Data, opts...)
	return a, source.InFile(name, err)
}

func (in *Reader) sharedPolicies(compile []verdict.Option) (*account.Shared, error) {
	policies, err := in.Policies(in.Shared)
	if err != nil {
		return nil, err
	}
	named, err := source.ByFileName(policies)
	if err != nil {
		return nil, in.Wrap(err)
	}
	shared, err := account.Share(named, compile...)
	return shared, in.Wrap(err)
}

// Caller finds "user/NAME" or "role/NAME". A name that the account lacks is an error.
func (a *Account) Caller(name string) (account.Caller, error) {
	c := a.Directory.Caller(name)
	err := c.Err()
	if err == nil {
		return c, nil
	}
	if meant, ok := words.Closest(name, a.Directory.Callers()); ok {
		err = fmt.Errorf("%w; did you mean %s?", err, words.Quote(meant))
	}
	return c, err
}
