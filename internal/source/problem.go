package source

// A Problem is something wrong with a file. Line and Column are 0 if it is the
// file as a whole.
type Problem struct {
	File          string
	Line, Column  int
	Code, Message string
}

// Problems is a list of problems. The root package has the form that users see.
type Problems []Problem

// TooLarge is the code of a file or a line that is over its size limit.
const TooLarge = "too-large"

const maxProblems = 100
