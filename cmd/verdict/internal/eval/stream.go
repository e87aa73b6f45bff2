package eval

import (
	"bufio"
	"encoding/json"
	"io"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
)

// Stream prints a JSON decision for each line of a file, and reports whether all could
// be read. A line that cannot is denied, so that the answers stay in step with the questions.
func (j *Judge) Stream(in *input.Reader, arg string, stdout io.Writer) (allRead bool, err error) {
	name, requests, err := in.Open(arg)
	if err != nil {
		return false, in.Fail(source.Unreadable(name, err).Problems())
	}
	defer requests.Close()

	out := bufio.NewWriter(stdout)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	allRead = true
	for number, line := range in.Source().Lines(name, flushingReader{requests, out}) {
		request, problems := readRequestLine(line, number)
		if j.caller != nil && problems == nil && len(request.Principal) > 0 {
			problems = verdict.Problems{source.FileError(name, "conflicting-members", `--as gives the caller; leave out "principal"`)}
			problems[0].Line, problems[0].Column = number, 1
		}
		var answer Answer
		switch {
		case number == 0:
			return false, in.Fail(problems)
		case problems != nil:
			allRead = false
			_ = out.Flush() // keeps the two outputs in order; Encode reports a failure
			answer = refuseLine(in.ErrOrStderr(), line, in.WithHints(problems))
		default:
			var known bool
			answer, known = j.decideLine(in.ErrOrStderr(), request)
			allRead = allRead && known
		}
		if err := encoder.Encode(answer); err != nil {
			return false, err
		}
	}
	return allRead, out.Flush()
}

func (j *Judge) decideLine(stderr io.Writer, r suite.Request) (answer Answer, known bool) {
	if r.CrossAccount {
		j = j.acrossAccounts()
	}
	r.Resource = Name(stderr, r.Resource)
	r.Principal = Names(stderr, r.Principal)
	if err := j.Unknown(r.Request); err != nil {
		return verdict.Decision{Err: err}, false
	}
	_, answer = j.Decide(r.Request)
	return answer, true
}

func refuseLine(stderr io.Writer, line source.File, problems verdict.Problems) Answer {
	text := input.Lines(line.Data)[0]
	for _, p := range problems {
		terminal.PrintProblem(stderr, p, terminal.NewLine(text))
	}
	return verdict.Decision{Err: problems}
}

func readRequestLine(line source.File, number int) (suite.Request, verdict.Problems) {
	doc := source.ReadDoc(line, number)
	var request suite.Request
	if doc.OK() {
		request = suite.ReadRequest(doc, doc.Root)
	}
	if doc.OK() {
		return request, nil
	}
	problems := doc.TakeProblems()
	for i, p := range problems {
		if p.Code == jsontree.CodeCutOff {
			problems[i].Message += " (a request must be on one line, as jq -c writes it)"
		}
	}
	return request, problems
}

// A flushingReader sends the answers so far before it waits for more questions.
// A program can thus hold a conversation, and a file costs few writes.
type flushingReader struct {
	in  io.Reader
	out *bufio.Writer
}

func (r flushingReader) Read(p []byte) (int, error) {
	_ = r.out.Flush() // the writer keeps its error, and the next write reports it
	return r.in.Read(p)
}
