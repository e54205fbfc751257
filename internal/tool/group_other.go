//go:build !unix

package tool

import "os/exec"

// cancelAsGroup can end only the program itself where there are no process groups.
func cancelAsGroup(cmd *exec.Cmd) { cmd.Cancel = func() error { return cmd.Process.Kill() } }
