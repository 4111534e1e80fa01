package train

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"cairn/index/text"
	"cairn/store/publish"
)

const (
	workspaceSuffix = ".training"
	stateFile       = "training.json"
)

// workspace is the directory of the steps' files, which outlives an interrupted run.
type workspace struct {
	dir   string
	state state
}

type state struct {
	// Job is the fingerprint of the run, and Dir is where its paths lead.
	Job, Dir string
	// Finished counts the steps, from the first.
	Finished int
	Results  results
	// Written lists the files and directories of each step's output, by its name. Only these paths are removed.
	Written map[string][]string
}

// inputs returns all the files that a run reads, given the files of its corpus.
func (o *Options) inputs(paths []string) []string { return slices.Concat(paths, o.Dev, o.LMTexts) }

// fingerprint returns a hash of all that the model depends on. It is "" if an input is a stream,
// which may be different each time.
func (o *Options) fingerprint(ctx context.Context, paths []string) (string, error) {
	hash := sha256.New()
	if build, ok := debug.ReadBuildInfo(); ok {
		_, _ = fmt.Fprintln(hash, build.String()) // a hash does not fail
	}
	_, _ = fmt.Fprintln(hash, o.Grammar, o.MaxWords, o.Languages, o.Columns, o.Tokenized, o.Shrink, o.NoPairs, o.Encoding, len(paths), len(o.Dev))
	for _, path := range o.inputs(paths) {
		if info, err := os.Stat(path); path == "-" || err != nil || !info.Mode().IsRegular() {
			return "", nil // the first step reports an input that is missing
		}
		f, err := os.Open(path)
		if err != nil {
			return "", text.FileError(path, err)
		}
		size, err := io.Copy(hash, f)
		if err := cmp.Or(err, f.Close(), ctx.Err()); err != nil {
			return "", text.FileError(path, err)
		}
		_, _ = fmt.Fprintln(hash, size)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}

// openWorkspace makes the directory, unless an earlier run left it. The steps of another job count for nothing.
func openWorkspace(dest, job string, inputs []string) (*workspace, error) {
	dir, err := filepath.Abs(dest)
	if err != nil {
		return nil, err
	}
	w := &workspace{dir: dir + workspaceSuffix}
	entries, _ := os.ReadDir(w.dir)
	// A run that was killed while it first wrote its state has left only a hidden name for that file.
	isState := func(e fs.DirEntry) bool { return e.Name() == stateFile || strings.HasPrefix(e.Name(), "."+stateFile) }
	if len(entries) > 0 && !slices.ContainsFunc(entries, isState) {
		return nil, fmt.Errorf("%s: training keeps its files there, and did not write these; move them or choose another path for the model", w.dir)
	}
	if i := slices.IndexFunc(inputs, w.contains); i >= 0 {
		return nil, fmt.Errorf("%s: training replaces and removes the files in %s; move it out of there", inputs[i], w.dir)
	}
	saved, err := os.ReadFile(w.path(stateFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	isReadable := json.Unmarshal(saved, &w.state) == nil
	if !isReadable || job == "" || w.state.Job != job || w.state.Dir != w.dir || w.state.Written == nil {
		w.state = state{Job: job, Dir: w.dir, Written: map[string][]string{}}
	}
	return w, os.MkdirAll(w.dir, 0o777)
}

func (w *workspace) path(name string) string { return filepath.Join(w.dir, name) }

func (w *workspace) has(name string) bool {
	_, err := os.Stat(w.path(name))
	return err == nil
}

// record saves the state.
func (w *workspace) record(finished int) error {
	w.state.Finished = finished
	return publish.File(w.path(stateFile), func(out io.Writer) error { return json.NewEncoder(out).Encode(w.state) })
}

// contains reports whether a file is in the directory, by whatever links either is reached.
func (w *workspace) contains(path string) bool {
	dir, dirErr := filepath.EvalSymlinks(w.dir)
	path, absErr := filepath.Abs(path)
	path, linkErr := filepath.EvalSymlinks(path)
	return cmp.Or(dirErr, absErr, linkErr) == nil && strings.HasPrefix(path, dir+string(filepath.Separator))
}

// noteOutput lists the files of an output that a step has just written.
func (w *workspace) noteOutput(name string) error {
	w.state.Written[name] = nil
	return fs.WalkDir(os.DirFS(w.dir), name, func(path string, _ fs.DirEntry, err error) error {
		w.state.Written[name] = append(w.state.Written[name], path)
		return err
	})
}

// clear removes what an earlier run has left of an output that cannot be written over. Such a run may have had no time to list its files.
func (w *workspace) clear(name string) error { return os.RemoveAll(w.path(name)) }

// remove spares any file that the user has put there, with the directories that it is in.
func (w *workspace) remove() error {
	for _, paths := range w.state.Written {
		for _, path := range slices.Backward(paths) {
			_ = os.Remove(w.path(path)) // which fails for such a directory
		}
	}
	if entries, _ := os.ReadDir(w.dir); len(entries) > 1 {
		return nil
	}
	return os.RemoveAll(w.dir)
}

// removeIfEmpty is for a run that failed. It keeps whatever any run has finished.
func (w *workspace) removeIfEmpty() error {
	if w.has(corpusDir) {
		return nil
	}
	return w.remove()
}
