package account

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/source"
)

const maxSize = source.MaxAccountSize

// Parse reads an account whose documents are all inline. The options are for each
// document. An unknown member is refused, and so is a name that leads nowhere, but for those
// of shared policies, which [Compile] checks. The text may have up to 64 MiB.
//
// The error, if there is one, is [verdict.Problems].
func Parse(data []byte, opts ...verdict.ParseOption) (*Account, error) {
	if len(data) > maxSize {
		return nil, verdict.Problems{{
			Severity: verdict.SeverityError, Code: source.CodeTooLarge,
			Message: fmt.Sprintf("the account is too large: the limit is %d MiB", maxSize>>20),
		}}
	}
	return read(source.File{Data: data}, nil, opts)
}

// UnmarshalJSON reads an account as [Parse] does. On an error it changes nothing.
func (a *Account) UnmarshalJSON(data []byte) error {
	parsed, err := Parse(data)
	if err == nil {
		*a = *parsed
	}
	return err
}

// Load is [Parse] on a file, in which a document may also be the path of another file.
// A path starts at the file's folder and must stay inside it, through links too.
func Load(file string, opts ...verdict.ParseOption) (*Account, error) {
	in, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	dir := filepath.Dir(file)
	open := func(name string) (string, fs.File, error) {
		f, err := openInside(dir, name)
		return filepath.Join(dir, filepath.FromSlash(name)), f, err
	}
	return read(fileReader(maxSize, opts).Read(file, in), open, opts)
}

func openInside(dir, name string) (fs.File, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	return source.OpenRegular(root.FS(), name)
}

// LoadFS is [Load] from a file system, such as an [embed.FS].
func LoadFS(fsys fs.FS, file string, opts ...verdict.ParseOption) (*Account, error) {
	if fsys == nil {
		return nil, errors.New("the file system is nil")
	}
	in, err := fsys.Open(file)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	open := func(name string) (string, fs.File, error) {
		name = path.Join(path.Dir(file), name)
		f, err := source.OpenRegular(fsys, name)
		return name, f, err
	}
	return read(fileReader(maxSize, opts).Read(file, in), open, opts)
}

func fileReader(limit int, opts []verdict.ParseOption) source.Reader {
	return source.Reader{MaxSize: limit, Decode: option.ForParse(opts).Decode}
}

// An opener opens a path inside the account's folder, and says what to call the file.
type opener func(path string) (name string, f fs.File, err error)
