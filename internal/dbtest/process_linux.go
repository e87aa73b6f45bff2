package dbtest

import (
	"os"
	"os/exec"
	"runtime"
	"syscall"
)

// nobody runs the servers when the tests run as root, which PostgreSQL refuses.
const nobody = 65534

func dropRoot(cmd *exec.Cmd) {
	if os.Geteuid() == 0 {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	}
}

func handOver(path string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	return os.Chown(path, nobody, nobody)
}

// startTied starts a process that gets a signal when the tests end, also by a
// panic or a timeout. Linux sends it when the starting thread ends, so that
// thread is kept until the process has exited.
func startTied(cmd *exec.Cmd, signal syscall.Signal) (exited <-chan struct{}, err error) {
	cmd.SysProcAttr.Pdeathsig = signal
	started, done := make(chan error), make(chan struct{})
	go func() {
		defer close(done)
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		started <- cmd.Start()
		_ = cmd.Wait() // it is ended by a signal
	}()
	return done, <-started
}
