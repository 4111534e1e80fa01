//go:build !unix

package usage

import (
	"os"
	"runtime"
)

// peakMemory returns what the Go runtime has taken from the system, which never falls.
func peakMemory() int64 {
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.Sys)
}

// PeakOf returns 0: this system does not report a process's peak memory.
func PeakOf(*os.ProcessState) int64 { return 0 }

// DiskReadsOf returns 0: this system does not report what a process read.
func DiskReadsOf(*os.ProcessState) int64 { return 0 }
