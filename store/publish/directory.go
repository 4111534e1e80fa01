package publish

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// Options says what a directory may take the place of. An empty directory is always allowed.
type Options struct {
	// Kind names the output in messages, such as "a Cairn model".
	Kind string
	// IsPart reports whether such an output may hold a file or directory. The name has slashes, and
	// is relative to the output. An old directory is replaced only if all its names are parts.
	//
	// If IsPart is nil, nothing is ever replaced.
	IsPart func(name string) bool
	// MayFill allows an empty directory that cannot be renamed, such as a mount point or the working
	// directory. The finished files are then moved into it one by one, and not in one step.
	MayFill bool
	// Force allows replacing an old output.
	Force bool
	// Warn, if set, is told of an old output that could not be removed.
	Warn func(error)
}

// Directory is an output that is being written.
type Directory struct {
	name  string // the destination as it was given
	dest  string // absolute, and without links
	opts  Options
	claim *claim // nil once closed
	// fills says that the home is inside the destination, which gets the files one by one.
	fills     bool
	published bool
}

// NewDirectory starts a directory that Publish will put at dest. It fails at once if that
// will not be possible. The caller must Close the directory.
func NewDirectory(dest string, opts Options) (d *Directory, err error) {
	d = &Directory{name: dest, opts: opts}
	if opts.Warn == nil {
		d.opts.Warn = func(error) {}
	}
	if d.dest, err = resolve(dest); err != nil {
		return nil, err
	}
	found, err := d.checkDestination()
	if err != nil {
		return nil, err
	}
	if err := d.claimHome(found); err != nil {
		return nil, err
	}
	if err := os.Mkdir(d.Path(""), 0o777); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func resolve(dest string) (string, error) {
	path, err := filepath.Abs(dest)
	if err != nil {
		return "", err
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved, nil
	}
	if target, err := os.Readlink(path); err == nil {
		return "", fmt.Errorf("%s: a link to %s, which does not exist; name that path, or remove the link", dest, target)
	}
	return path, nil
}

func (d *Directory) claimHome(found occupant) (err error) {
	mayFill := found == emptyDirectory && d.opts.MayFill
	switch {
	case mayFill && (isMountPoint(d.dest) || isWorkingDirectory(d.dest)):
		d.fills = true
	case isMountPoint(d.dest):
		return fmt.Errorf("%s: a mount point, and %s must be renamed into place; name a path inside it, such as %s",
			d.name, d.opts.Kind, filepath.Join(d.name, "output"))
	case isWorkingDirectory(d.dest) && d.opts.MayFill:
		return fmt.Errorf("%s: the working directory cannot be replaced; empty it, or run the command in another directory", d.name)
	default:
		d.claim, err = claimHome(homeBeside(d.dest))
		d.fills = mayFill && (errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS))
	}
	if d.fills {
		d.claim, err = claimHome(filepath.Join(d.dest, homeSuffix))
	}
	if err != nil {
		return refusal(d.name, err)
	}
	return nil
}

func isWorkingDirectory(dir string) bool {
	here, hereErr := os.Stat(".")
	there, thereErr := os.Stat(dir)
	return hereErr == nil && thereErr == nil && os.SameFile(here, there)
}

// occupant is what is at a destination.
type occupant int

const (
	nothing occupant = iota
	emptyDirectory
	oldOutput
)

// checkDestination fails unless what is at the destination may be replaced.
func (d *Directory) checkDestination() (occupant, error) {
	info, err := os.Stat(d.dest)
	if errors.Is(err, fs.ErrNotExist) {
		return nothing, nil
	}
	if err != nil {
		return nothing, fmt.Errorf("%s: %w", d.name, errors.Unwrap(err))
	}
	if !info.IsDir() {
		return nothing, d.errOtherKind()
	}
	isEmpty, err := d.checkContents(d.dest)
	switch {
	case err != nil || isEmpty:
		return emptyDirectory, err
	case !d.opts.Force || d.fills:
		return oldOutput, fmt.Errorf("%s: %s is already there (--force replaces it)", d.name, d.opts.Kind)
	}
	return oldOutput, nil
}

func (d *Directory) errOtherKind() error {
	return fmt.Errorf("%s: exists and is not %s, so it will not be replaced; choose another path", d.name, d.opts.Kind)
}

// isLitter reports whether a file is one that a file manager leaves in any directory that it shows.
func isLitter(e fs.DirEntry) bool {
	isNamed := slices.Contains([]string{".DS_Store", "Thumbs.db", "desktop.ini", ".directory"}, e.Name())
	return e.Type().IsRegular() && (isNamed || strings.HasPrefix(e.Name(), "._"))
}

// checkContents fails if a directory holds anything but the parts of an old output.
func (d *Directory) checkContents(dir string) (isEmpty bool, err error) {
	entries, err := os.ReadDir(dir)
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool {
		return isLitter(e) || d.opts.MayFill && (e.Name() == homeSuffix || e.Name() == "lost+found" && isMountPoint(dir))
	})
	switch {
	case err != nil || len(entries) == 0:
		return true, err
	case d.opts.IsPart == nil:
		return false, fmt.Errorf("%s: not empty; name a new directory", d.name)
	case !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return d.opts.IsPart(e.Name()) }):
		return false, d.errOtherKind()
	}
	return false, fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && name != "." && !d.opts.IsPart(name) && !isLitter(e) {
			return fmt.Errorf("%s: holds %q, which is not part of %s; move it or choose another path", d.name, name, d.opts.Kind)
		}
		return err
	})
}

// Path returns where a file of the output is until it is published. A caller that makes a
// file there, and not with WriteFile, must sync the file itself.
func (d *Directory) Path(name string) string { return filepath.Join(d.claim.work, stageName, name) }

// CreateTemp makes a file that is no part of the output, and that Close removes at the latest.
// It is safe for concurrent use.
func (d *Directory) CreateTemp() (*os.File, error) { return os.CreateTemp(d.claim.work, "scratch") }

// WriteFile adds a file to the output.
func (d *Directory) WriteFile(name string, write func(io.Writer) error) error {
	return writeSynced(d.Path(name), func(f *os.File) error { return write(f) })
}

// WriteString adds a small file to the output.
func (d *Directory) WriteString(name, content string) error {
	return d.WriteFile(name, func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	})
}

// Close removes all that was written and not published, and unlocks the destination.
func (d *Directory) Close() error {
	if d.claim == nil {
		return nil
	}
	c := d.claim
	d.claim = nil
	err := c.release()
	if err != nil && d.published { // nothing depends on the removal any more
		d.warnOfLeftover(c.work, err)
		return nil
	}
	return err
}

func (d *Directory) warnOfLeftover(dir string, cause error) {
	d.opts.Warn(fmt.Errorf("%s is in place, but %s could not be removed (%w); remove it yourself", d.name, dir, cause))
}
