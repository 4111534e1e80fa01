// Command cairn compiles synchronous grammars into on-disk models and translates
// with them. docs/commands.md is its reference.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"cairn/compile"
	"cairn/decode"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// errReported ends a command with status 1 after it has printed its own messages.
var errReported = errors.New("some input could not be translated")

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// streams are a command's standard input, output and error.
type streams struct {
	in  io.Reader
	out io.Writer
	err io.Writer

	// inFile and outFile are the process's own streams, or nil.
	inFile, outFile *os.File
	// hangups gets SIGHUP, which ends any command but serve.
	hangups chan os.Signal

	mu sync.Mutex // for err
}

// notef prints a line to standard error. There is nowhere to report a failure.
func (s *streams) notef(format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, _ = fmt.Fprintf(s.err, format+"\n", args...)
}

func (s *streams) warn(err error) { s.notef("cairn: warning: %v", err) }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	// Without this, a closed pipe would kill the process before it cleans up.
	signal.Ignore(syscall.SIGPIPE)
	s := &streams{in: os.Stdin, out: os.Stdout, err: os.Stderr, inFile: os.Stdin, outFile: os.Stdout, hangups: make(chan os.Signal, 1)}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(s.hangups, syscall.SIGHUP)
	}
	go func() {
		<-s.hangups
		stop()
	}()
	os.Exit(run(ctx, os.Args[1:], s))
}

// interruptible returns what read returns, or gives up once ctx ends. It is for reading that
// may wait for a pipe, and leaves nothing to clean up.
func interruptible[T any](ctx context.Context, read func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		value, err := read()
		done <- outcome{value, err}
	}()
	select {
	case o := <-done:
		return o.value, o.err
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}

func run(ctx context.Context, args []string, s *streams) int {
	started := false
	out := &checkedWriter{w: s.out}
	s.out = out
	root := &cobra.Command{
		Use:   "cairn",
		Short: "Compile synchronous grammars and translate with them",
		Long: "Cairn compiles the rule tables and language models of Moses, Joshua, cdec and Travatar\n" +
			"into one on-disk model, or trains one from parallel text, and translates from it in little memory.",
		Example:          "  cairn compile -o model moses.ini\n  cairn train -o model train.de train.en\n  cairn decode model < input.txt",
		Version:          version(),
		SilenceErrors:    true,
		SilenceUsage:     true,
		PersistentPreRun: func(*cobra.Command, []string) { started = true },
	}
	addCommands(root, s)
	root.SetArgs(withMosesCommand(args))
	root.SetIn(s.in)
	root.SetOut(s.out)
	root.SetErr(s.err)
	cmd, err := root.ExecuteContextC(ctx)
	if out.err != nil {
		started = true
		err = fmt.Errorf("writing the output: %w", out.err)
	}
	switch {
	case err == nil, closedPipe(err):
		return 0
	case errors.Is(err, errReported):
	case ctx.Err() != nil:
		s.notef("cairn: interrupted")
	case !started, errors.As(err, new(usageError)), errors.Is(err, compile.ErrOption), errors.Is(err, decode.ErrOption):
		s.notef("cairn: %v\nRun '%s --help' for usage.", err, cmd.CommandPath())
		return exitUsage
	default:
		s.notef("cairn: %v", err)
	}
	return exitFailure
}

// addCommands puts them in the groups that --help shows.
func addCommands(root *cobra.Command, s *streams) {
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, cmd := range commands {
			cmd.GroupID = title
			root.AddCommand(cmd)
		}
	}
	group("Make a model:", compileCommand(s), trainCommand(s))
	group("Translate:", decodeCommand(s), serveCommand(s), learnCommand(s), mosesCommand(s))
	group("Train step by step:", alignCommand(s), extractCommand(s), lmCommand(s), tuneCommand(s), bleuCommand(s))
	group("Work with models and tables:", inspectCommand(s), verifyCommand(s), dumpCommand(s), pruneCommand(s))
	root.AddCommand(versionCommand(s))
	addPackagingCommands(root)
}

func closedPipe(err error) bool {
	const windowsBrokenPipe, windowsNoData = syscall.Errno(109), syscall.Errno(232)
	return errors.Is(err, syscall.EPIPE) || errors.Is(err, io.ErrClosedPipe) ||
		os.PathSeparator == '\\' && (errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData))
}

// checkedWriter remembers the first failed write, so that none goes unreported.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.w.Write(p)
	}
	return n, c.err
}
