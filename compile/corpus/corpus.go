// Package corpus makes the parts of a translation system from text. Each step
// writes an ordinary file that package compile, or another toolkit, can read.
// Its functions are safe for concurrent use.
package corpus

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"

	"cairn/compile"
	"cairn/compile/internal/infile"
	"cairn/index/defaults"
	"cairn/index/text"
)

// Options holds what every step takes. The zero value is ready to use.
type Options struct {
	// Encoding is the encoding of files with no byte-order mark; "" means UTF-8.
	Encoding string
	// MaxLine limits a line's bytes, by default to 1 MiB.
	MaxLine int

	// Memory is the budget in bytes; the default is 512 MiB.
	Memory int64
	// Threads defaults to the number of cores. Neither changes a result.
	Threads int
	// TempDir is where temporary files go; "" means the system's directory.
	TempDir string

	// Stdin is what the path "-" reads.
	Stdin io.Reader
	// Warn, if set, gets each warning.
	Warn func(error)
	// Progress, if set, is told how far a stage has come; total is -1 if unknown.
	// It is called from one goroutine at a time.
	Progress func(stage string, done, total int64)

	// fault, if set, can fail any operation on a temporary file. Only tests set it.
	fault func() error
}

// badOption returns an error that wraps compile.ErrOption.
func badOption(cause error) error { return fmt.Errorf("%w: %w", compile.ErrOption, cause) }

// complete checks the options and fills in their defaults.
func (o *Options) complete() error {
	if o.MaxLine < 0 || o.Memory < 0 || o.Threads < 0 {
		return badOption(errors.New("a size or limit is negative"))
	}
	if err := text.CheckEncoding(o.Encoding); err != nil {
		return badOption(err)
	}
	o.Memory = cmp.Or(o.Memory, defaults.Memory)
	o.Threads = cmp.Or(o.Threads, runtime.GOMAXPROCS(0))
	if o.Warn == nil {
		o.Warn = func(error) {}
	}
	if o.Progress == nil {
		o.Progress = func(string, int64, int64) {}
	}
	if o.fault == nil {
		o.fault = func() error { return nil }
	}
	return nil
}

func (o *Options) files() *infile.Set {
	return &infile.Set{
		Stdin:    o.Stdin,
		Text:     text.Options{Encoding: o.Encoding, MaxLine: o.MaxLine},
		Progress: func(name string, done, total int64) { o.Progress("reading "+name, done, total) },
	}
}
