package suite

import (
	"errors"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// An Account reads the account that a suite names.
type Account func(...verdict.ParseOption) (*account.Account, error)

// accountAt returns the reader of the account whose file a suite names at n.
func (l *loader) accountAt(doc *source.Doc, n jsontree.Node) Account {
	file := l.beside(doc.Name, readFilled(doc, n, "the account's path"))
	line := doc.Line(n.Offset)
	_, column := doc.Locate(n.Offset)
	return func(opts ...verdict.ParseOption) (a *account.Account, err error) {
		opts = append(slices.Clip(opts), func(o *option.Parse) { o.Decode = l.Decode })
		switch {
		case l.Account != nil:
			a, err = l.Account(file)
		case l.FS != nil:
			a, err = account.LoadFS(l.FS, file, opts...)
		default:
			a, err = account.Load(file, opts...)
		}
		if err != nil && !errors.As(err, new(verdict.Problems)) {
			problem := source.FileError(doc.Name, "unreadable", "the account: "+words.Printable(err.Error()))
			problem.Line, problem.Column = line, column
			err = verdict.Problems{problem}
		}
		return a, err
	}
}

// checkAccount refuses what a suite with an account may not have.
func (r *suiteReader) checkAccount(s *Suite, plain bool) {
	if plain || len(s.Identity)+len(s.Boundary)+len(s.Session)+len(s.Control) > 0 {
		r.Fail(r.Root.Offset, "conflicting-members",
			`the account gives the caller's policies; beside it, a suite may have only the layer "resource"`)
	}
}

// isAccount reports whether root is an account's file, which is kept beside suites.
func isAccount(root jsontree.Node) bool {
	return hasMember(root, "dialect") && hasMember(root, "id") && !hasMember(root, "cases", "rules")
}
