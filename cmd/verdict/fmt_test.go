package main

import (
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/samples"
)

func TestFmtFixMendsEveryCorpusPolicyThatIsNotJSON(t *testing.T) {
	mended := 0
	for _, doc := range samples.Corpus(t) {
		if _, faults := jsontree.Read([]byte(doc.Text), jsontree.PolicyDepth); len(faults) == 0 {
			continue
		}
		path := filepath.Join(t.TempDir(), "policy.json")
		require.NoError(t, os.WriteFile(path, []byte(doc.Text), 0o600))
		require.Equal(t, 2, runFmt("-w", path), doc.Path)
		require.Equal(t, 0, runFmt("--fix", "-w", path), doc.Path)
		require.Equal(t, 0, runFmt("--check", path), doc.Path)
		mended++
	}
	assert.Equal(t, 16, mended)
}

func runFmt(args ...string) (status int) {
	root := newRootCommand()
	root.SetArgs(append([]string{"fmt"}, args...))
	root.SetOut(io.Discard)
	root.SetErr(io.Discard)
	return execute(root)
}

func TestFmtReplacesInOneStepAndKeepsModeAndLinks(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("modes and links are Unix's")
	}
	const text = `{"Version": "1", "Statement": {"Effect": "Deny", "Action": "*", "Resource": "*"}}`
	for _, mode := range []os.FileMode{0o600, 0o666, 0o440} {
		dir := t.TempDir()
		path, link := filepath.Join(dir, "policy.json"), filepath.Join(dir, "link.json")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		require.NoError(t, os.Chmod(path, mode))
		require.NoError(t, os.Symlink("policy.json", link))
		reader, err := os.Open(path)
		require.NoError(t, err)

		require.Equal(t, 0, runFmt("-w", link))

		assert.Equal(t, 0, runFmt("--check", path))
		old, _ := io.ReadAll(reader)
		require.NoError(t, reader.Close())
		assert.Equal(t, text, string(old), "a reader that had the file open sees it whole")
		info, err := os.Stat(path)
		require.NoError(t, err)
		assert.Equal(t, mode, info.Mode())
		entries, _ := os.ReadDir(dir)
		require.Len(t, entries, 2)
		assert.Equal(t, os.ModeSymlink, entries[0].Type())

		require.Equal(t, 0, runFmt("-w", path))
		again, err := os.Stat(path)
		require.NoError(t, err)
		assert.True(t, os.SameFile(info, again), "a canonical file is not written")
	}
}
