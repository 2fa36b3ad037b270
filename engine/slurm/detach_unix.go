//go:build unix

package slurm

import (
	"os/exec"
	"syscall"
)

// detach keeps the terminal's Ctrl-C from reaching a command.
func detach(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }
