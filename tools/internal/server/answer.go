package server

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"time"

	"cairn/decode"
)

// Line is the answer for one sentence, here and in decode --format json.
type Line struct {
	ID int `json:"id"`
	decode.Result
	Error string `json:"error,omitempty"`
}

// FailedLine returns the answer for a sentence that could not be translated.
func FailedLine(id int, cause error) Line {
	return Line{id, decode.Result{Source: []string{}, Translations: []decode.Translation{}}, cause.Error()}
}

// answer is the body of every response but /metrics and the page.
type answer struct {
	*decode.Description
	// weights, if not nil, asks for each translation to be explained.
	weights weights

	Results []Line `json:"results,omitempty"`
	Status  string `json:"status,omitempty"`
	Error   string `json:"error,omitempty"`
}

func failure(status int, format string, args ...any) (int, answer) {
	return status, answer{Error: fmt.Sprintf(format, args...)}
}

func send(w http.ResponseWriter, status int, body answer) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(transferTimeout)) // not every writer has one
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	if body.writeTo(w) != nil {
		panic(http.ErrAbortHandler) // so that a client which is still there sees no proper end
	}
}

// stream writes JSON a piece at a time, and keeps the first error.
type stream struct {
	out     *bufio.Writer
	weights weights // of the answer
	piece   bytes.Buffer
	err     error
}

// encode returns a value's JSON, which is valid until the next call.
func encode[T answer | Line | explained](s *stream, value T) []byte {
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

// writeTo writes what encoding/json would, but never holds more than one translation's text.
func (a answer) writeTo(w io.Writer) error {
	s := &stream{out: bufio.NewWriter(w), weights: a.weights}
	if len(a.Results) == 0 {
		s.write(encode(s, a))
	} else {
		s.writeResults(a.Results)
	}
	s.write([]byte("\n"))
	if s.err != nil {
		return s.err
	}
	return s.out.Flush()
}

func (s *stream) writeResults(lines []Line) {
	s.write([]byte(`{"results":[`))
	for i, line := range lines {
		if i > 0 {
			s.write([]byte(","))
		}
		s.writeLine(line)
	}
	s.write([]byte("]}"))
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
