//go:build unix

package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func says(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want an error with %q", err, part)
	}
}

func TestAReadOnlyModelIsReplacedAndDirectoriesFollowTheUmask(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o002))
	parent := t.TempDir()
	dir := parent + "/m"
	check(t, build(dir, "one", false))
	check(t, errors.Join(os.Chmod(dir+"/"+dbDir, 0o555), os.Chmod(dir, 0o555)))
	check(t, build(dir, "two", true))
	info, err := os.Stat(dir)
	check(t, err)
	if entries, _ := os.ReadDir(parent); len(entries) != 1 || info.Mode().Perm() != 0o775 {
		t.Errorf("there are %v, and the mode is %v", entries, info.Mode())
	}
}

func TestAModelsFilesMayBeLinks(t *testing.T) {
	real, linked := t.TempDir(), t.TempDir()
	check(t, build(real, "one", false))
	check(t, fs.WalkDir(os.DirFS(real), ".", func(name string, e fs.DirEntry, _ error) error {
		if e.IsDir() {
			return os.MkdirAll(filepath.Join(linked, name), 0o755)
		}
		return os.Symlink(filepath.Join(real, name), filepath.Join(linked, name))
	}))
	if got, err := value(linked); got != "one" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	check(t, os.Remove(filepath.Join(real, mappedName(0))))
	_, err := value(linked)
	says(t, err, "is a link to a file that does not exist")
}

func TestALimitOfTheProcessIsNotDamage(t *testing.T) {
	err := Damaged("m", &fs.PathError{Op: "open", Path: "lm0.map", Err: syscall.EMFILE})
	says(t, err, "too many open files")
	if errors.Is(err, ErrDamaged) || strings.Contains(err.Error(), "recompile") {
		t.Errorf("got %v", err)
	}
}

func TestOverwritingAnOpenModelIsNoticedButTouchingItIsNot(t *testing.T) {
	dir := t.TempDir()
	check(t, build(dir, "one", false))
	s, err := Open(dir, 1<<20)
	check(t, err)
	defer func() { check(t, s.Close()) }()
	file := filepath.Join(dir, mappedName(0))
	check(t, os.Chtimes(file, time.Time{}, time.Unix(1, 0)))
	check(t, s.Unchanged())
	check(t, os.WriteFile(file, append([]byte("two"), blockChecksums([]byte("two"))...), 0o644))
	for range 2 {
		if err := s.Unchanged(); !errors.Is(err, ErrDamaged) {
			t.Errorf("got %v", err)
		}
	}
}
