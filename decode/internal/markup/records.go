package markup

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"

	"cairn/index/defaults"
	"cairn/index/text"
)

// Records cuts a stream of HTML into parts that can be translated apart. A part ends with a line after which
// no element is open, and keeps its line breaks. So a whole document is one part, and a list of fragments has many.
func Records(in *text.Reader, maxDepth int) iter.Seq[text.Line] {
	return func(yield func(text.Line) bool) {
		// Looking at each line would take quadratic time, so a long part is looked at ever more seldom.
		const closelyWatchedBytes = 4 << 10
		var part text.Line
		nextLook := 0
		for in.Scan() {
			part.Number = cmp.Or(part.Number, in.Number)
			if in.Fault != nil && part.Fault == nil {
				part.Fault = in.Fault
				part.Number = in.Number
			}
			if len(part.Text) > defaults.MaxHTML {
				part.Fault = cmp.Or(part.Fault, fmt.Errorf("the HTML has more than %d bytes; split it", defaults.MaxHTML))
				continue
			}
			part.Text = append(part.Text, in.Raw...)
			if len(part.Text) < nextLook {
				continue
			}
			if bytes.IndexByte(part.Text, '<') >= 0 && !IsComplete(string(part.Text), maxDepth) {
				nextLook = len(part.Text) + len(part.Text)/closelyWatchedBytes*(closelyWatchedBytes/2)
				continue
			}
			if !yield(part) {
				return
			}
			part = text.Line{}
			nextLook = 0
		}
		if part.Number > 0 {
			yield(part)
		}
	}
}
