//go:build unix

package tool

import (
	"os/exec"
	"syscall"
)

// cancelAsGroup matters for prism, a script that starts a Java machine.
func cancelAsGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
