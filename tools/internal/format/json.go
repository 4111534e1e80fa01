package format

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"strings"

	"cairn/decode"
)

// Line is the answer for one sentence, in decode --format json and from the server.
type Line struct {
	ID int `json:"id"`
	decode.Result
	Error string `json:"error,omitempty"`
}

// FailedLine returns the answer for a sentence that could not be translated.
func FailedLine(id int, cause error) Line {
	return Line{id, decode.Result{Source: []string{}, Translations: []decode.Translation{}}, cause.Error()}
}

func jsonLine(line Line) string {
	var b strings.Builder
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	if err := e.Encode(line); err != nil { // a score overflowed
		return jsonLine(FailedLine(line.ID, err))
	}
	return b.String()
}

// WriteResults writes an object whose "results" are the lines. It writes what encoding/json would, but
// never holds more than one translation's text. If weights is not nil, each translation is explained.
func WriteResults(w io.Writer, lines []Line, weights Weights) error {
	s := &stream{out: bufio.NewWriter(w), weights: weights}
	s.write([]byte(`{"results":[`))
	for i, line := range lines {
		if i > 0 {
			s.write([]byte(","))
		}
		s.writeLine(line)
	}
	s.write([]byte("]}\n"))
	if s.err != nil {
		return s.err
	}
	return s.out.Flush()
}

// stream writes JSON a piece at a time, and keeps the first error.
type stream struct {
	out     *bufio.Writer
	weights Weights
	piece   bytes.Buffer
	err     error
}

// encode returns a value's JSON, which is valid until the next call.
func encode[T Line | explained](s *stream, value T) []byte {
	s.piece.Reset()
	if s.err == nil {
		e := json.NewEncoder(&s.piece)
		e.SetEscapeHTML(false)
		s.err = e.Encode(value)
	}
	return bytes.TrimSuffix(s.piece.Bytes(), []byte("\n"))
}

func (s *stream) write(data []byte) {
	if s.err == nil {
		_, s.err = s.out.Write(data)
	}
}

// writeLine encodes a line with an empty list of translations, and fills that in.
func (s *stream) writeLine(line Line) {
	list := []byte(`"translations":[`) // inside a string, the quotes would be escaped
	translations := line.Translations
	line.Translations = []decode.Translation{}
	before, after, _ := bytes.Cut(bytes.Clone(encode(s, line)), list)
	s.write(before)
	s.write(list)
	for i, t := range translations {
		if i > 0 {
			s.write([]byte(","))
		}
		s.write(encode(s, s.weights.explain(line.Source, t)))
	}
	s.write(after)
}
