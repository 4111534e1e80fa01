package main

import (
	"os"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"cairn/compile"
)

// progress shows a job's stages on a terminal, and nothing in a pipe.
type progress struct {
	*streams
	terminal bool

	mu    sync.Mutex
	stage string
	bar   *progressbar.ProgressBar
}

// newProgress returns a progress display, which must be cleared before anything
// else is printed.
func newProgress(s *streams) *progress {
	f, isFile := s.err.(*os.File)
	return &progress{streams: s, terminal: isFile && term.IsTerminal(int(f.Fd()))}
}

// report connects opts to s. The caller must call done before it prints.
func report(s *streams, opts *compile.Options) (done func()) {
	p := newProgress(s)
	opts.Stdin = s.in
	opts.Warn = p.warn
	opts.Progress = p.update
	return p.clear
}

func (p *progress) warn(err error) {
	p.clear()
	p.streams.warn(err)
}

func (p *progress) update(stage string, done, total int64) {
	if !p.terminal {
		return
	}
	if stage != p.stage {
		p.clear()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stage = stage; p.bar == nil {
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(p.err), progressbar.OptionSetDescription(stage),
			progressbar.OptionShowBytes(strings.HasPrefix(stage, "reading")), progressbar.OptionSetWidth(20),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set64(done) // a bar that cannot be drawn is no reason to stop
}

func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		_ = p.bar.Finish()
		p.bar = nil
	}
}
