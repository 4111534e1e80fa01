//go:build unix

package usage

import (
	"os"
	"runtime"
	"syscall"
)

func resident(r *syscall.Rusage) int64 {
	if runtime.GOOS == "darwin" {
		return r.Maxrss
	}
	return r.Maxrss << 10
}

func peakMemory() int64 {
	var r syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &r) // cannot fail with these arguments
	return resident(&r)
}

// PeakOf returns the peak resident bytes of a process that has ended.
func PeakOf(state *os.ProcessState) int64 { return resident(state.SysUsage().(*syscall.Rusage)) }

// DiskReadsOf returns the bytes that a process which has ended read from disk.
func DiskReadsOf(state *os.ProcessState) int64 {
	return 512 * state.SysUsage().(*syscall.Rusage).Inblock
}
