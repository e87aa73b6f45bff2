//go:build unix

package reformat

import (
	"io/fs"
	"os"
	"syscall"
)

// keepOwner gives f the group and the owner of like, as far as the user may. A
// service could else lose its own file to "sudo verdict fmt -w".
func keepOwner(f *os.File, like fs.FileInfo) {
	if stat, ok := like.Sys().(*syscall.Stat_t); ok {
		_ = f.Chown(-1, int(stat.Gid))
		_ = f.Chown(int(stat.Uid), -1)
	}
}
