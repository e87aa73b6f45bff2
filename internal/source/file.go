// Package source reads what users hand to the project: files, folders of
// policies, and streams of lines. Every read is bounded, and every fault says
// where it is.
package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/option"
)

// MaxPolicySize is the size of the largest policy that is read by default.
const MaxPolicySize = option.DefaultMaxSize

// A File is the contents of a file, or the reason why they could not be had.
type File struct {
	Name string // for messages
	Data []byte
	Err  *verdict.Problem
}

// Problems returns f's Err as a list, which is nil if f was read.
func (f File) Problems() verdict.Problems {
	if f.Err == nil {
		return nil
	}
	return verdict.Problems{*f.Err}
}

// A Reader says how files are read.
type Reader struct {
	MaxSize int

	// Decode, if set, turns the bytes of each file into UTF-8.
	Decode func([]byte) ([]byte, error)
}

// Read reads in to its end, unless that is beyond the size limit.
func (r Reader) Read(name string, in io.Reader) File {
	var data bytes.Buffer
	if _, err := data.ReadFrom(io.LimitReader(in, min(int64(r.MaxSize), math.MaxInt64-1)+1)); err != nil {
		return Unreadable(name, err)
	}
	if data.Len() > r.MaxSize {
		return failed(name, CodeTooLarge, overLimit("file", r.MaxSize))
	}
	if r.Decode == nil {
		return File{Name: name, Data: data.Bytes()}
	}
	decoded, err := r.Decode(data.Bytes())
	if err != nil {
		return Unreadable(name, err)
	}
	return File{Name: name, Data: decoded}
}

// ReadEntry reads a regular file of a tree.
func (r Reader) ReadEntry(tree Tree, e Entry) File {
	name := tree.Name(e.Path)
	in, err := OpenRegular(tree.fsys, e.stored)
	if err != nil {
		return Unreadable(name, err)
	}
	defer in.Close()
	return r.Read(name, in)
}

// OpenRegular refuses any but a regular file, because opening a named pipe could block
// for ever.
func OpenRegular(fsys fs.FS, name string) (fs.File, error) {
	info, err := fs.Stat(fsys, name)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	return fsys.Open(name)
}

// Unreadable returns a File that failed with err.
func Unreadable(name string, err error) File {
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		err = pathErr.Err // its path would repeat the name
	}
	return failed(name, CodeUnreadable, "cannot be read: "+err.Error())
}

func failed(name, code, message string) File {
	problem := FileError(name, code, message)
	return File{Name: name, Err: &problem}
}

// HasExtension reports whether name ends in ext, in any letter case.
func HasExtension(name, ext string) bool {
	return strings.EqualFold(path.Ext(name), ext)
}

func overLimit(what string, limit int) string {
	return fmt.Sprintf("the %s is too large: the limit is %d bytes", what, limit)
}
