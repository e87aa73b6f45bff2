package policydir_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/policydir"
)

func TestADenyOutlivesItsFileBecomingUnreadable(t *testing.T) {
	var fault error
	fsys := hookedFS{files{"a.json": allowAll, "deny.json": denyDelete}.fs(), func(name string) error {
		if name == "deny.json" {
			return fault
		}
		return nil
	}}
	w, err := policydir.WatchFS(fsys, policydir.WithInterval(0), policydir.OnReload(func(error) {}))
	require.NoError(t, err)

	fault = fs.ErrPermission
	assert.ErrorContains(t, w.Reload(), "deny.json: cannot be read")
	assert.False(t, allows(w, "docs:Delete"))
	assert.True(t, allows(w, "docs:Read"))
}

func TestADenyOutlivesItsLinkDangling(t *testing.T) {
	dir := files{"a.json": allowAll}.write(t, t.TempDir())
	target := filepath.Join(files{"deny.json": denyDelete}.write(t, t.TempDir()), "deny.json")
	link(t, target, filepath.Join(dir, "deny.json"))
	w, reports := watch(t, dir)

	require.NoError(t, os.Remove(target))
	assert.ErrorContains(t, next(t, reports), "deny.json")
	assert.False(t, allows(w, "docs:Delete"))
}
