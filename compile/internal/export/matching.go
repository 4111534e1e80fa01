package export

import (
	"errors"
	"slices"
	"strings"

	"cairn/index/grammar"
	"cairn/index/text"
)

// Matching returns the rules whose source side, or for trees whose leaves, match
// a pattern of words and gaps. The gap [X] matches any label.
func (w *Writer) Matching(pattern string) ([]string, error) {
	tokens := text.Fields(pattern)
	if len(tokens) == 0 {
		return nil, errors.New("the source side to look for is empty")
	}
	if last := len(tokens) - 1; strings.Contains(pattern, "][") && tokens[last] == "[X]" {
		tokens = tokens[:last] // the left-hand side of a source that was pasted from a table
	}
	var words []grammar.Symbol
	for _, token := range tokens {
		if id, ok := w.reader.WordID(token); ok {
			words = append(words, grammar.Word.Of(id))
		}
	}
	matches := func(s grammar.Symbol, token string) bool {
		if s.Kind() == grammar.Word {
			return w.Word(s) == token
		}
		label := w.LabelName(s.ID())
		return token == "[X]" || token == "["+label+"]" || token == "[X]["+label+"]" || strings.HasPrefix(token, "["+label+",")
	}
	lines := []string{}
	for t, spec := range w.Spec.Tables {
		for r := range w.reader.Rules(t, func(word grammar.Symbol) bool { return slices.Contains(words, word) }) {
			if !spec.Structural && slices.EqualFunc(Leaves(r.Source), tokens, matches) {
				lines = append(lines, w.to.Line(w, t, r))
			}
		}
	}
	return lines, w.reader.Err()
}
