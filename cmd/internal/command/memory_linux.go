package command

import (
	"os"
	"strconv"
	"strings"
	"syscall"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
)

// availableMemory returns the bytes that this process can take before the
// machine, its cgroup or ulimit stops it.
func availableMemory() uint64 {
	room := procBytes("/proc/meminfo", "MemAvailable:")
	if room == 0 {
		room = memory.TotalMemory()
	}
	if bytes, err := memlimit.FromCgroup(); err == nil && bytes > 0 {
		room = min(room, bytes)
	}
	for resource, used := range map[int]string{syscall.RLIMIT_AS: "VmSize:", syscall.RLIMIT_DATA: "VmData:"} {
		var bound syscall.Rlimit
		if syscall.Getrlimit(resource, &bound) == nil {
			// Go never gives addresses back, and an array that grows cannot
			// reuse the ones that it leaves, so only part of them can be live.
			left := bound.Cur - min(bound.Cur, procBytes("/proc/self/status", used))
			room = min(room, max(left/2, 16<<20))
		}
	}
	return room
}

// procBytes returns a size that a file lists in kilobytes, or 0 if it does not.
func procBytes(path, key string) uint64 {
	data, _ := os.ReadFile(path)
	_, rest, _ := strings.Cut(string(data), key)
	value, _, _ := strings.Cut(rest, "kB")
	kilobytes, _ := strconv.ParseUint(strings.TrimSpace(value), 10, 64)
	return kilobytes << 10
}
