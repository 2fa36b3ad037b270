//go:build unix

package external

import (
	"os/exec"
	"syscall"
)

// killAsGroup makes cancelling end the program's own children too.
func killAsGroup(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
}
