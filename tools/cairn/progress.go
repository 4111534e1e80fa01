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

// progress shows a compile's stages on a terminal, and nothing in a pipe.
type progress struct {
	*streams
	mu    sync.Mutex
	stage string
	bar   *progressbar.ProgressBar
}

// report connects opts to s. The caller must call done before it prints.
func report(s *streams, opts *compile.Options) (done func()) {
	p := &progress{streams: s}
	opts.Stdin, opts.Warn = s.in, func(err error) {
		p.clear()
		s.warn(err)
	}
	if f, ok := s.err.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		opts.Progress = p.update
	}
	return p.clear
}

func (p *progress) update(stage string, done, total int64) {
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
