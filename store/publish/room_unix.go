//go:build unix

package publish

import "golang.org/x/sys/unix"

func freeBytes(dir string) (uint64, error) {
	var info unix.Statfs_t
	err := unix.Statfs(dir, &info)
	return info.Bavail * uint64(info.Bsize), err
}
