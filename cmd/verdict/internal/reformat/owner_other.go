//go:build !unix

package reformat

import (
	"io/fs"
	"os"
)

func keepOwner(*os.File, fs.FileInfo) {}
