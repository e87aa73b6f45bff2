//go:build !linux

package dbtest

import (
	"errors"
	"os/exec"
	"syscall"
)

func dropRoot(*exec.Cmd) {}

func handOver(string) error { return nil }

func startTied(*exec.Cmd, syscall.Signal) (exited <-chan struct{}, err error) {
	return nil, errors.ErrUnsupported
}
