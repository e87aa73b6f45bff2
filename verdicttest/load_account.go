package verdicttest

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
)

// directory compiles a suite's account, or reports why it cannot and returns nil.
func (b *builder) directory(s suite.Suite) *account.Directory {
	a, err := s.Account(b.config.Parse...)
	if err != nil {
		b.report(err)
		return nil
	}
	opts := append(slices.Clip(b.config.Compile), verdict.WithActionSets(s.ActionSets))
	named, err := source.ByFileName(b.parse(s.Shared))
	b.report(err)
	shared, err := account.Share(named, opts...)
	b.report(err)
	d, err := account.Compile(a, account.WithShared(shared), account.WithCompileOptions(opts...))
	b.report(source.InFile(s.File, err))
	return d
}

// caller returns the one that a case's principal names. A misspelt one would be denied
// whatever the policies say, so it is a problem.
func (b *builder) caller(d *account.Directory, c suite.Case, resourcePolicy *verdict.Set) account.Caller {
	caller := d.Caller(c.Request.Principal[0])
	if err := caller.Err(); err != nil && d != nil {
		b.reportAt(c.Line, 1, "unknown-name", err.Error())
	}
	resource := account.Resource{Policy: resourcePolicy}
	if c.Request.CrossAccount {
		resource.Owner = source.AnotherAccount
	}
	return caller.On(resource)
}
