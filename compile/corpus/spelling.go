package corpus

import (
	"fmt"

	"cairn/compile/internal/toolkit/moses"
)

// mosesEscaper escapes the words that a Moses table would take for a gap, a separator, factors or a marker.
type mosesEscaper struct {
	count int64
	// The first such word:
	word, escaped string
}

func (e *mosesEscaper) escape(word []byte) []byte {
	if !moses.Misreads(word) {
		return word
	}
	escaped := moses.Readable(string(word))
	if e.count == 0 {
		e.word = string(word)
		e.escaped = escaped
	}
	e.count++
	return []byte(escaped)
}

// warning returns a warning if any word was escaped.
func (e *mosesEscaper) warning() error {
	if e.count == 0 {
		return nil
	}
	return fmt.Errorf("%d words that a table would misread are escaped, such as %.40q, which is written %.80q; the input and the language model then need that spelling too",
		e.count, e.word, e.escaped)
}
