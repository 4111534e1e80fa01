package main

import (
	"strings"
	"testing"

	"github.com/rivo/uniseg"
)

func TestTheProgressBarFitsItsTerminal(t *testing.T) {
	for _, width := range []int{40, 80, 120} {
		var screen strings.Builder
		p := &progress{streams: &streams{err: &screen}, width: width}
		for _, total := range []int64{1000, -1} {
			p.update("reading "+strings.Repeat("実験-directory/", 20)+"grammar", 500, total)
			p.clear()
		}
		for line := range strings.SplitSeq(screen.String(), "\r") {
			if uniseg.StringWidth(line) >= width {
				t.Errorf("%q is too wide for %d columns", line, width)
			}
		}
		if width >= 80 {
			contains(t, screen.String(), "reading ...", "/grammar", "50%")
		}
	}
}
