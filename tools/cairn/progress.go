package main

import (
	"cmp"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/rivo/uniseg"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"cairn/compile"
)

// progress shows a job's stages on a terminal, and nothing in a pipe.
type progress struct {
	*streams
	width int // of the terminal; 0 if there is none

	mu    sync.Mutex
	stage string
	bar   *progressbar.ProgressBar
}

// newProgress returns a progress display, which must be cleared before anything
// else is printed.
func newProgress(s *streams) *progress {
	p := &progress{streams: s}
	if f, isFile := s.err.(*os.File); isFile && term.IsTerminal(int(f.Fd())) {
		const usualWidth = 80
		width, _, _ := term.GetSize(int(f.Fd()))
		p.width = cmp.Or(max(width, 0), usualWidth)
	}
	return p
}

// fit shares a line between a stage's description and its bar. A line that wraps
// cannot be redrawn, so a long description loses its middle.
func fit(stage string, width int) (description string, barWidth int) {
	const numbersWidth = len(" 100% ||  [10h10m10s:10h10m10s] ")
	barWidth = max(min(20, (width-numbersWidth)/3), 1)
	room := width - numbersWidth - barWidth
	if uniseg.StringWidth(stage) <= room {
		return stage, barWidth
	}
	verb, rest, _ := strings.Cut(stage, " ")
	for tail := []rune(rest); len(tail) > 0; tail = tail[1:] {
		if shorter := verb + " ..." + string(tail); uniseg.StringWidth(shorter) <= room {
			return shorter, barWidth
		}
	}
	return "", barWidth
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

func (p *progress) note(line string) {
	p.clear()
	p.notef("%s", line)
}

func (p *progress) update(stage string, done, total int64) {
	if p.width == 0 {
		return
	}
	if stage != p.stage {
		p.clear()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stage = stage
	if p.bar == nil {
		description, barWidth := fit(stage, p.width)
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(p.err), progressbar.OptionSetDescription(description),
			progressbar.OptionSetWidth(barWidth), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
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
