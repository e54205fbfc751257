//go:build !linux

package command

import "github.com/pbnjay/memory"

// availableMemory returns the machine's memory, or 0 if that is unknown.
// What these systems call free leaves out caches that they would give up.
func availableMemory() uint64 { return memory.TotalMemory() }
