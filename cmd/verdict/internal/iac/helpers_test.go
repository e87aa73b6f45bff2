package iac

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/lint"
)

// enter unpacks an archive into a new folder, goes there, and returns the first file's name.
func enter(t *testing.T, archive string) string {
	t.Helper()
	t.Chdir(t.TempDir())
	files := txtar.Parse([]byte(archive)).Files
	for _, f := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(f.Name), 0o755))
		require.NoError(t, os.WriteFile(f.Name, f.Data, 0o644))
	}
	return filepath.FromSlash(files[0].Name)
}

func readFile(t *testing.T, r *Reader, name string) (*Found, error) {
	t.Helper()
	in, err := os.Open(name)
	require.NoError(t, err)
	defer in.Close()
	f, err := Load(name, in, nil)
	if err != nil {
		return nil, err
	}
	return r.Read(f)
}

// mustRead reads the first file of an archive.
func mustRead(t *testing.T, r *Reader, archive string) *Found {
	t.Helper()
	found, err := readFile(t, r, enter(t, archive))
	require.NoError(t, err)
	return found
}

func checkAll(found *Found) verdict.Problems {
	c := Checker{Judge: lint.Check}
	policies, problems := found.ToCheck()
	for _, p := range policies {
		problems = append(problems, c.Check(p)...)
	}
	return problems
}

// summary has a line for each policy: its address and use, and its document or what is unknown.
func summary(policies []*Policy) string {
	var b strings.Builder
	for _, p := range policies {
		text := strings.Join(strings.Fields(string(p.JSON())), "")
		for _, gap := range p.gaps() {
			text += "?" + gap.What
		}
		fmt.Fprintf(&b, "%s (%s) %s\n", p.Address, strings.TrimSpace(string(p.Dialect)+" "+string(p.Use)), text)
	}
	return b.String()
}
