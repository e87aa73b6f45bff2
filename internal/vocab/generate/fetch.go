package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// A pin is one version of a package.
type pin struct{ name, version, licence string }

// A visitor is given the groups that a pattern found in a file's path, and its text.
type visitor func(path []string, text string) error

// readNPM visits the files of an npm package whose paths match.
func (c *cloud) readNPM(p pin, paths string, visit visitor) error {
	c.sources = append(c.sources, fmt.Sprintf("npm %s %s (%s)", p.name, p.version, p.licence))
	dir, err := os.MkdirTemp("", "verdict-tables")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	name, err := output(dir, "npm", "pack", "--silent", "--ignore-scripts", p.name+"@"+p.version)
	if err != nil {
		return err
	}
	file, err := os.Open(filepath.Join(dir, strings.TrimSpace(string(name))))
	if err != nil {
		return err
	}
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		return err
	}
	w := walk{pattern: regexp.MustCompile("^package/" + paths + "$"), visit: visit}
	for archive := tar.NewReader(unpacked); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return w.done(p)
		} else if err != nil {
			return err
		}
		if err := w.file(header.Name, func() (io.ReadCloser, error) { return io.NopCloser(archive), nil }); err != nil {
			return err
		}
	}
}

// readModule visits the files of a Go module whose paths match.
func (c *cloud) readModule(p pin, paths string, visit visitor) error {
	c.sources = append(c.sources, fmt.Sprintf("Go module %s %s (%s)", p.name, p.version, p.licence))
	text, err := output(os.TempDir(), "go", "mod", "download", "-json", p.name+"@"+p.version)
	if err != nil {
		return err
	}
	var module struct{ Zip string }
	if err := json.Unmarshal(text, &module); err != nil {
		return err
	}
	archive, err := zip.OpenReader(module.Zip)
	if err != nil {
		return err
	}
	defer archive.Close()
	w := walk{pattern: regexp.MustCompile("@[^/]+/" + paths + "$"), visit: visit}
	for _, f := range archive.File {
		if err := w.file(f.Name, f.Open); err != nil {
			return err
		}
	}
	return w.done(p)
}

func output(dir string, command ...string) ([]byte, error) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Stderr = dir, os.Stderr
	text, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(command, " "), err)
	}
	return text, nil
}

// A walk visits the files of one archive.
type walk struct {
	pattern *regexp.Regexp
	visit   visitor
	visited bool
}

func (w *walk) file(path string, open func() (io.ReadCloser, error)) error {
	groups := w.pattern.FindStringSubmatch(path)
	if groups == nil {
		return nil
	}
	r, err := open()
	if err != nil {
		return err
	}
	defer r.Close()
	text, err := io.ReadAll(r)
	if err == nil {
		w.visited, err = true, w.visit(groups[1:], string(text))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// done fails if a new version has moved its files, which would empty a table.
func (w *walk) done(p pin) error {
	if !w.visited {
		return fmt.Errorf("%s %s has no file that matches %s", p.name, p.version, w.pattern)
	}
	return nil
}

// captures returns the first group of each match.
func captures(pattern *regexp.Regexp, text string) (found []string) {
	for _, m := range pattern.FindAllStringSubmatch(text, -1) {
		found = append(found, m[1])
	}
	return found
}
