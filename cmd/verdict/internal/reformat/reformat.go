// Package reformat puts a policy's file into canonical form, and replaces it safely.
package reformat

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/canonical"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/lint"
)

// A Result is a file in canonical form.
type Result struct {
	canonical.Rewritten
	Fixes   verdict.Problems // what was mended
	Differs bool             // from what is on the disk
}

// File formats a file. With fix it also mends pasted text, and applies the
// suggestions that change no decision.
func File(in *input.Reader, f source.Policy, fix bool) (r Result, err error) {
	r.Rewritten, err = rewrite(in, f, fix)
	if fix && err == nil {
		r.Text, r.Fixes, err = lint.Checker{}.Fix(f.Data, in.ParseOptions()...)
	}
	// What --encoding has decoded is not what is on the disk, unless it is ASCII.
	decoded := in.Source().Decode != nil && utf8.RuneCount(f.Data) < len(f.Data)
	r.Differs = decoded || !bytes.Equal(r.Text, f.Data)
	return r, err
}

func rewrite(in *input.Reader, f source.Policy, mend bool) (canonical.Rewritten, error) {
	if f.Err != nil {
		return canonical.Rewritten{}, in.Wrap(f.Problems())
	}
	return canonical.Rewrite(f.Data, mend, func(data []byte) (jsontree.Node, string, error) {
		policy, tree, err := inspect.Parse(data, append(in.ParseOptions(), verdict.WithName(f.Name)))
		if err != nil {
			return jsontree.Node{}, "", in.Wrap(err)
		}
		return tree.Root, policy.Version, nil
	})
}

// Save replaces a file with r, unless that would lose something or pass the size limit.
func (r Result) Save(name string, maxSize int) error {
	switch {
	case r.Enveloped:
		return errors.New("not overwritten: the policy is inside an envelope, which would be lost; print it without -w")
	case len(r.Text) > maxSize:
		return fmt.Errorf("not overwritten: its canonical form has %d bytes, which is over --max-size", len(r.Text))
	}
	return replaceFile(name, r.Text)
}
