package source

// A Problem is something wrong with a file. Line and Column are 0 if it is the
// file as a whole.
type Problem struct {
	File          string
	Line, Column  int
	Code, Message string
}

// Problems is a list of problems.
type Problems []Problem

// Public has the fields of the root package's Problem, which this package cannot import,
// so it converts to one.
type Public[Severity ~string] struct {
	File          string
	Line, Column  int
	Pointer       string
	Severity      Severity
	Code, Message string
}

// As gives p a severity: verdict.Problem(source.As(verdict.SeverityError, p)).
func As[Severity ~string](severity Severity, p Problem) Public[Severity] {
	return Public[Severity]{File: p.File, Line: p.Line, Column: p.Column, Severity: severity, Code: p.Code, Message: p.Message}
}

// TooLarge is the code of a file or a line that is over its size limit.
const TooLarge = "too-large"

const maxProblems = 100
