package decode

import (
	"fmt"
	"html"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"cairn/decode/internal/forest"
	"cairn/decode/internal/raw"
	"cairn/index/grammar"
)

// hints points out unknown words that the model has in another spelling, which
// usually means that the input was prepared differently from the training data.
func (w *worker) hints() (out []string) {
	sentence := &w.request.Sentence
	if len(w.request.Rules) > 0 { // whose words the vocabulary lacks
		return nil
	}
	if what, remedy := w.markupAsWords(); what != "" {
		out = append(out, "the line seems to hold "+what+", which this model's toolkit reads as words; "+remedy)
	}
	otherRemedy := ""
	if sentence.Forest == nil && sentence.Arcs == nil {
		otherRemedy = ", or use --raw"
	}
	inTerms := w.request.InTerms()
	seen := map[string]bool{}
	for at, word := range sentence.Words {
		if w.request.Known(at) || inTerms[at] || seen[word] {
			continue
		}
		seen[word] = true
		for _, other := range otherSpellings(word, sentence.Tokens[at]) {
			if other.spelling == word {
				continue
			}
			if id, known := w.rules.Reader.WordID(other.spelling); known && id > grammar.End {
				out = append(out, fmt.Sprintf("%q is unknown, but the model has %q, which differs in %s; prepare the input as the training data was%s",
					sentence.Tokens[at], other.spelling, other.how, otherRemedy))
				break
			}
		}
	}
	return out
}

// markupAsWords names the markup of other toolkits that the unknown words look like, and what to do about it.
func (w *worker) markupAsWords() (what, remedy string) {
	tokens := w.request.Tokens
	for at, token := range tokens {
		switch {
		case w.request.Known(at):
		case token == "|||":
			return "a reference after |||", "remove it, or use --forced"
		case at == 0 && strings.HasPrefix(token, "((('"):
			return "a lattice", "use --input lattice"
		case at == 0 && len(token) > 1 && token[0] == '(' && strings.HasSuffix(tokens[len(tokens)-1], "))"):
			return "a tree", "use --input tree to read only its words"
		case strings.Contains(token, "</") && strings.Contains(token, ">") && token != "</s>":
			return "an XML tag", "remove it if it is markup"
		}
	}
	return "", ""
}

type otherSpelling struct{ spelling, how string }

// otherSpellings takes a word as the rules would spell it, and as it was written.
func otherSpellings(word, token string) []otherSpelling {
	const normalForm, letterCase, escaping = "Unicode normal form", "letter case", "escaping"
	title := []rune(word)
	title[0] = unicode.ToTitle(title[0])
	others := []otherSpelling{
		{norm.NFC.String(word), normalForm}, {norm.NFD.String(word), normalForm}, {norm.NFKC.String(word), normalForm},
		{strings.ToLower(word), letterCase}, {string(title), letterCase}, {strings.ToUpper(word), letterCase},
		{html.UnescapeString(word), escaping},
	}
	for _, escaped := range raw.Escaped(token) {
		others = append(others, otherSpelling{escaped, escaping})
	}
	return others
}

// noteGuesses warns of each guess on an edge that may have replaced a name. A small first letter rules
// that out, unless the sentence has no capitals at all.
func (t *transcript) noteGuesses(edge forest.EdgeID) {
	tokens := t.request.Tokens
	hasCapital := func(token string) bool { return strings.ContainsFunc(token, unicode.IsUpper) }
	for _, part := range t.runner.Forest().Arcs(edge) {
		word, reading, isGuess := t.request.GuessOn(part)
		if isGuess && (hasCapital(tokens[word]) || !slices.ContainsFunc(tokens, hasCapital)) {
			t.warnings = append(t.warnings, fmt.Sprintf("%q is unknown, and was read as %q; if it is a name, make it a term or use --guess=false", tokens[word], reading))
		}
	}
}
