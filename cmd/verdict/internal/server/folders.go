package server

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// checkFolders refuses a folder inside one that decides. Sub-folders are loaded
// too, so a shadow there would be enforced, and a guardrail's allow would grant.
func (c Config) checkFolders() error {
	type named struct{ flag, dir string }
	var deciding []named
	if c.Policies != "" {
		deciding = append(deciding, named{"--policies", c.Policies})
	}
	for _, dir := range c.Control {
		if dir == "" {
			return errors.New("--control: the value is empty")
		}
		deciding = append(deciding, named{"--control", dir})
	}
	all := deciding
	if c.Shadow != "" {
		all = append(all, named{"--shadow", c.Shadow})
	}
	for _, outer := range deciding {
		for _, inner := range all {
			if isInside(inner.dir, outer.dir) {
				return fmt.Errorf("%s %s is inside %s %s, and would be loaded as part of it; move it out", inner.flag, inner.dir, outer.flag, outer.dir)
			}
		}
	}
	return nil
}

// isInside goes by inner's name and by where its links lead. It need not exist.
func isInside(inner, outer string) bool {
	outerInfo, err := os.Stat(outer)
	if err != nil {
		return false // loading it will say why
	}
	named, _ := filepath.Abs(inner)
	resolved, _ := filepath.EvalSymlinks(named)
	for _, path := range []string{named, resolved} {
		for filepath.IsAbs(path) && path != filepath.Dir(path) {
			path = filepath.Dir(path)
			if info, err := os.Stat(path); err == nil && os.SameFile(info, outerInfo) {
				return true
			}
		}
	}
	return false
}
