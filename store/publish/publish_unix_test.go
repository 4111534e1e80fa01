//go:build unix

package publish

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func must(t *testing.T, err error) {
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

// holds checks the files under the working directory, each given as name=content.
func holds(t *testing.T, want string) {
	t.Helper()
	var files []string
	must(t, filepath.WalkDir(".", func(path string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() && !strings.HasSuffix(path, homeSuffix) {
			return err
		}
		content, _ := os.ReadFile(path)
		files = append(files, path+"="+string(content))
		return nil
	}))
	if got := strings.Join(files, " "); got != want {
		t.Errorf("the files are %q, want %q", got, want)
	}
}

func put(t *testing.T, path, content string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(content), 0o600))
}

func writing(content string, failure error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return errors.Join(err, failure)
	}
}

func replacing() Options {
	return Options{Kind: "a pair", IsPart: func(name string) bool { return name == "a" || name == "b" }, Force: true}
}

// staged returns a directory that has the file a, and is not published yet.
func staged(t *testing.T, dest string, opts Options) *Directory {
	t.Helper()
	d, err := NewDirectory(dest, opts)
	must(t, err)
	must(t, d.WriteString("a", "new"))
	return d
}

func TestAFileAppearsWholeOrNotAtAllAndKeepsItsModeAndLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "file", "old")
	must(t, os.Symlink("file", "link"))
	says(t, File("link", writing("half", errors.New("no space"))), "no space")
	holds(t, "file=old link=old")
	must(t, File("link", writing("new", nil)))
	holds(t, "file=new link=new")
	if info, _ := os.Stat("file"); info.Mode().Perm() != 0o600 {
		t.Errorf("the mode is %v", info.Mode())
	}
	says(t, File("nowhere/file", writing("", nil)), "nowhere/file: no such file")
}

func TestASecondWriterOfAFileIsRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, File("file", func(w io.Writer) error {
		if err := File("file", writing("second", nil)); !errors.Is(err, ErrBusy) {
			t.Errorf("the second writer gets %v", err)
		}
		return writing("first", nil)(w)
	}))
	holds(t, "file=first")
}

func TestWhatAKilledRunLeftIsClearedAndNothingElse(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, home := range []string{".dir" + homeSuffix, ".file" + homeSuffix} {
		put(t, home+"/work123/output", "half")
		put(t, home+"/lock", "")
	}
	put(t, ".file"+homeSuffix+"/workings", "mine")
	must(t, File("file", writing("new", nil)))
	d := staged(t, "dir", Options{})
	must(t, errors.Join(d.Publish(), d.Close()))
	holds(t, ".file.cairn-build= .file.cairn-build/workings=mine dir/a=new file=new")
}

func TestOnlyAnOldOutputIsReplacedAndOnlyByForce(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "old/b", "old")
	put(t, "mixed/b", "old")
	put(t, "mixed/notes", "mine")
	put(t, "other/notes", "mine")
	for dest, want := range map[string]string{"mixed": `holds "notes"`, "other": "is not a pair", "other/notes": "is not a pair"} {
		_, err := NewDirectory(dest, replacing())
		says(t, err, want)
	}
	gently := replacing()
	gently.Force = false
	_, err := NewDirectory("old", gently)
	says(t, err, "--force")
	_, err = NewDirectory("old", Options{Force: true})
	says(t, err, "not empty")
	d := staged(t, "old", replacing())
	must(t, errors.Join(d.Publish(), d.Close()))
	holds(t, "mixed/b=old mixed/notes=mine old/a=new other/notes=mine")
}

func TestAFileThatArrivesMeanwhileIsNeverLost(t *testing.T) {
	t.Chdir(t.TempDir())
	d := staged(t, "dir", replacing())
	put(t, "dir/notes", "mine")
	says(t, d.Publish(), "is not a pair")
	// Here it arrives between the last check and the exchange.
	var warning error
	d.opts.Warn = func(err error) { warning = err }
	aside := "dir.replaced-" + filepath.Base(d.claim.work)
	must(t, errors.Join(d.replace(d.Path("")), d.Close()))
	says(t, warning, aside)
	holds(t, "dir/a=new "+aside+"/notes=mine")
}

func TestTheWorkingDirectoryIsFilledWhereItIs(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, staged(t, ".", Options{MayFill: true}).Close())
	holds(t, "")
	d := staged(t, ".", Options{MayFill: true})
	must(t, errors.Join(d.Publish(), d.Close()))
	holds(t, "a=new")
}

func TestOnlyAHeldLockIsCalledBusy(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll(filepath.Join(".m"+homeSuffix, lockName), 0o755)) // which cannot be opened for writing
	_, err := NewDirectory("m", Options{})
	says(t, err, "cannot write there")
	if errors.Is(err, ErrBusy) {
		t.Error("it is called busy")
	}
}

func TestTheLockIsNeverHeldTwice(t *testing.T) {
	dest := t.TempDir() + "/m"
	var holders atomic.Int32
	var runs sync.WaitGroup
	for range 4 {
		runs.Go(func() {
			for range 500 {
				d, err := NewDirectory(dest, Options{})
				if errors.Is(err, ErrBusy) {
					continue
				}
				if err != nil || holders.Add(1) > 1 {
					t.Errorf("a run failed, or is not alone: %v", err)
					return
				}
				scratch, err := d.CreateTemp()
				holders.Add(-1)
				if err := errors.Join(err, scratch.Close(), d.Close()); err != nil {
					t.Error(err)
				}
			}
		})
	}
	runs.Wait()
}

func TestAHopelessDestinationIsRefusedAtOnce(t *testing.T) {
	dangling := t.TempDir() + "/link"
	must(t, os.Symlink("nowhere", dangling))
	_, err := NewDirectory(dangling, Options{})
	says(t, err, "a link to nowhere")
	if isMountPoint(t.TempDir()) {
		t.Error("a plain directory is taken for a mount point")
	}
	if _, err := os.Stat("/proc/self"); err == nil && !isMountPoint("/proc") {
		t.Error("/proc is not taken for a mount point")
	}
}
