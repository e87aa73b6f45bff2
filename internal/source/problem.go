package source

import (
	"errors"

	"github.com/verdict/verdict"
)

// The codes of errors that callers tell apart.
const (
	CodeUnreadable = "unreadable"
	CodeNoPolicy   = "no-policy"
	CodeTooLarge   = "too-large"
)

const maxProblems = 100

// FileError returns an error about a file as a whole.
func FileError(file, code, message string) verdict.Problem {
	return verdict.Problem{File: file, Severity: verdict.SeverityError, Code: code, Message: message}
}

// ProblemsOf returns any error as problems, and nil as none.
func ProblemsOf(err error) verdict.Problems {
	var problems verdict.Problems
	if err != nil && !errors.As(err, &problems) {
		return verdict.Problems{FileError("", CodeUnreadable, err.Error())}
	}
	return problems
}
