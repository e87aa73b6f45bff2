package main

import (
	"bufio"
	"io"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
)

// stream prints a decision for each line of --requests. A line that cannot be
// read is denied, so that the answers stay in step with the questions.
func (c *evalCall) stream(cmd *cobra.Command, layers verdict.Layers) error {
	name, requests, err := c.in.Open(c.requests)
	if err != nil {
		return c.in.Fail(source.Unreadable(name, err).Problems())
	}
	defer requests.Close()

	out := bufio.NewWriter(cmd.OutOrStdout())
	encoder := newJSONEncoder(out)
	var result error
	for number, line := range c.in.Source().Lines(name, flushingReader{requests, out}) {
		request, problems := readRequestLine(line, number)
		var answer any
		switch {
		case number == 0:
			return c.in.Fail(problems)
		case problems != nil:
			problems = c.in.WithHints(problems)
			answer, result = verdict.Decision{Err: problems}, errNo
			_ = out.Flush() // keeps the two outputs in order; Encode reports a failure
			text := input.Lines(line.Data)[0]
			for _, p := range problems {
				terminal.PrintProblem(cmd.ErrOrStderr(), p, text)
			}
		default:
			_, answer = c.decide(layers, withoutRAMRegions(cmd.ErrOrStderr(), request.Request), request.CrossAccount)
		}
		if err := encoder.Encode(answer); err != nil {
			return err
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return result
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
