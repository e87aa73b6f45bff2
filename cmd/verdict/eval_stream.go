package main

import (
	"bufio"
	"io"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
)

// stream prints a decision for each line of --requests. A line that cannot be
// read is denied, so that the answers stay in step with the questions.
func (c *evalCall) stream(cmd *cobra.Command, layers verdict.Layers) error {
	name, requests, err := c.in.open(c.requests)
	if err != nil {
		return c.in.fail(publicProblems(source.Problems{*source.Unreadable(name, err).Err}))
	}
	defer requests.Close()

	out := bufio.NewWriter(cmd.OutOrStdout())
	encoder := newJSONEncoder(out)
	var result error
	for number, line := range c.in.reader().Lines(name, flushingReader{requests, out}) {
		request, problems := c.in.readRequestLine(line, number)
		var answer any
		switch {
		case number == 0:
			return c.in.fail(problems)
		case problems != nil:
			answer, result = verdict.Decision{Err: problems}, errNo
			_ = out.Flush() // keeps the two outputs in order; Encode reports a failure
			text := textLines(line.Data)[0]
			for _, p := range problems {
				printProblem(cmd.ErrOrStderr(), p, text)
			}
		default:
			_, answer = c.decide(layers, withoutRAMRegions(cmd.ErrOrStderr(), publicRequest(request)), request.CrossAccount)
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

func (in *input) readRequestLine(line source.File, number int) (suite.Request, verdict.Problems) {
	doc := source.ReadDoc(line, number)
	var request suite.Request
	if doc.OK() {
		request = suite.ReadRequest(doc, doc.Root)
	}
	if doc.OK() {
		return request, nil
	}
	problems := in.withHints(publicProblems(doc.TakeProblems()))
	for i, p := range problems {
		if p.Code == jsontree.CodeCutOff {
			problems[i].Message += " (a request must be on one line, as jq -c writes it)"
		}
	}
	return request, problems
}

func publicRequest(r suite.Request) verdict.Request {
	return verdict.Request{Principal: r.Principal, Action: r.Action, Resource: r.Resource, Context: r.Context}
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
