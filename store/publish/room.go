package publish

import "fmt"

// CheckRoom returns a warning if the file system of a directory has fewer bytes free than some work is
// expected to need. It returns nil if that cannot be found out.
func CheckRoom(dir string, needed int64) error {
	free, err := freeBytes(dir)
	if err != nil || free >= uint64(needed) {
		return nil
	}
	const gigabyte = 1 << 30
	return fmt.Errorf("%s: this may need about %.1f GB of disk, and %.1f GB are free there", dir, float64(needed)/gigabyte, float64(free)/gigabyte)
}
