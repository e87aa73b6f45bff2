package input

import (
	"bytes"
	"io"
	"os"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// A peeked is a file that is open, and whose first bytes have been put back.
type peeked struct {
	name string
	head []byte
	io.Reader
	io.Closer
}

// CheckVars refuses a variable that no file has had a use for. After such a typo a
// default has counted, so the answer must not stand. A file that could not be read
// may have a use for any.
func (in *Reader) CheckVars() error {
	if unused := in.Embedded.UnusedVars(); len(unused) > 0 && len(in.refused) == 0 {
		return UsageError("--var: the files do not declare or refer to " + words.SomePlain(unused))
	}
	return nil
}

// embedded returns the reader of other formats, with the encoding that is set by now.
func (in *Reader) embedded() *iac.Reader {
	in.Embedded.Decode = in.Source().Decode
	return &in.Embedded
}

// refuse notes the files that an error of that reader is about, and returns it.
func (in *Reader) refuse(err error) error {
	for _, p := range source.ProblemsOf(err) {
		in.refused[p.File] = true
	}
	return err
}

func splitAddress(arg string) (file, address string, ok bool) {
	return iac.SplitName(arg, func(file string) bool {
		info, err := os.Stat(file)
		return file == "-" || err == nil && (file == arg || !info.IsDir())
	})
}

// IsEmbedded reports whether arg is FILE#ADDRESS, or a file in which policies are to be found.
func (in *Reader) IsEmbedded(arg string) bool {
	if _, _, ok := splitAddress(arg); ok || in.loaded[arg] != nil {
		return true
	}
	if IsFolder(arg) || isAttachments(arg) {
		return false
	}
	name, head := in.peek(arg)
	return head != nil && (iac.Sniff(name, head) != iac.OtherFormat || iac.IsArchive(head))
}

// Sniff tells the format of a file, and what to call it. It takes what cannot be read for [iac.OtherFormat].
func (in *Reader) Sniff(arg string) (string, iac.Format) {
	if f := in.loaded[arg]; f != nil {
		return f.Name, f.Format
	}
	if IsFolder(arg) {
		return arg, iac.OtherFormat
	}
	name, head := in.peek(arg)
	if head == nil {
		return name, iac.OtherFormat
	}
	return name, iac.Sniff(name, head)
}

// peek returns the start of a file, and keeps it for whoever opens the file next.
func (in *Reader) peek(arg string) (name string, start []byte) {
	if p, ok := in.peeked[arg]; ok {
		return p.name, p.head
	}
	name, r, err := in.Open(arg)
	if err != nil {
		return name, nil // whoever opens it next reports this
	}
	var head bytes.Buffer
	// After an error the file stays open, and the next read meets it again.
	n, err := head.ReadFrom(io.LimitReader(r, iac.SniffSize))
	if err == nil && n < iac.SniffSize {
		r.Close() // a call may name thousands of files
		r = io.NopCloser(strings.NewReader(""))
	}
	in.peeked[arg] = peeked{name, head.Bytes(), io.MultiReader(bytes.NewReader(head.Bytes()), r), r}
	return name, head.Bytes()
}

// Load reads a file of any format, once.
func (in *Reader) Load(arg string) (*iac.File, error) {
	if f := in.loaded[arg]; f != nil {
		return f, nil
	}
	name, r, err := in.Open(arg)
	if err != nil {
		return nil, in.refuse(source.Unreadable(name, err).Problems())
	}
	defer r.Close()
	f, err := iac.Load(name, r, in.Source().Decode)
	if err != nil {
		return nil, in.refuse(err)
	}
	in.loaded[arg] = f
	if arg == "-" && len(f.Text) <= iac.MaxSourceSize {
		in.contents[name] = []byte(f.Text)
	}
	return f, nil
}

// Find returns the policies in a file or a tree, or the one that FILE#ADDRESS names.
// The problems of some files do not make the rest useless.
func (in *Reader) Find(arg string) ([]*iac.Found, verdict.Problems) {
	if IsFolder(arg) {
		progress := terminal.NewProgress(in.ErrOrStderr(), "files")
		defer progress.Clear()
		found, err := in.embedded().Search(arg, progress.Update)
		in.noteClouds(found...)
		return found, source.ProblemsOf(in.refuse(err))
	}
	found, err := in.findInFile(arg)
	if err != nil {
		return nil, source.ProblemsOf(in.refuse(err))
	}
	return []*iac.Found{found}, nil
}

func (in *Reader) findInFile(arg string) (*iac.Found, error) {
	file, address, hasAddress := splitAddress(arg)
	f, err := in.Load(file)
	if err != nil {
		return nil, err
	}
	if iac.IsPointer(address) {
		one, err := in.embedded().Point(f, address)
		return &iac.Found{File: f.Name, Policies: []*iac.Policy{one}}, err
	}
	found := in.found[file]
	if found == nil {
		found, err = in.embedded().Read(f)
		if err != nil {
			return nil, err
		}
		in.found[file] = found
		in.noteClouds(found)
	}
	if !hasAddress {
		return found, nil
	}
	one, err := found.One(address)
	return &iac.Found{File: f.Name, Policies: []*iac.Policy{one}}, err
}

func (in *Reader) noteClouds(found ...*iac.Found) {
	for _, f := range found {
		for _, p := range f.Policies {
			in.metAnotherCloud = in.metAnotherCloud || p.Dialect != "" && p.Dialect != verdict.AWS
		}
	}
}

// parseEmbedded parses the one policy that arg names.
func (in *Reader) parseEmbedded(arg string, opts ...verdict.ParseOption) (*verdict.Policy, error) {
	found, err := in.findInFile(arg)
	if err != nil {
		return nil, in.refuse(err)
	}
	if _, _, hasAddress := splitAddress(arg); hasAddress {
		return found.Policies[0].Parse(opts...)
	}
	only, err := found.One("")
	if err != nil {
		return nil, err
	}
	return only.Parse(opts...)
}
