package reformat

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// replaceFile gives a file new contents in one step, so that a reader or a crash
// sees the old ones or the new. It keeps the mode, and follows a symbolic link.
func replaceFile(path string, data []byte) error {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errors.New("not overwritten: it is not a regular file")
	}
	// A server that watches the folder passes over a hidden file.
	temp, err := os.CreateTemp(filepath.Dir(path), ".verdict-fmt-*.tmp")
	if err != nil {
		return fmt.Errorf("not overwritten: %w", err)
	}
	err = errors.Join(fill(temp, data, info), temp.Close())
	if err == nil {
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		os.Remove(temp.Name())
		return fmt.Errorf("not overwritten: %w", err)
	}
	return nil
}

func fill(f *os.File, data []byte, like fs.FileInfo) error {
	if _, err := f.Write(data); err != nil {
		return err
	}
	keepOwner(f, like)
	if err := f.Chmod(like.Mode()); err != nil {
		return err
	}
	return f.Sync()
}
