package raw

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"cairn/index/input"
)

// cost says how unlikely a token is, in bits. Of two ways to read a text, the cheaper is taken.
// By Zipf's law, a word's probability falls with its rank, so it costs the rank's logarithm.
type cost float64

const (
	// notSourceCost is added for a word that may be of the target language only.
	notSourceCost cost = 32
	unknownCost   cost = 80
)

func (t Token) known() bool { return t.cost < unknownCost }

// escape is how the tools that prepare a corpus write something.
type escape struct{ plain, written string }

// pennBrackets returns the Penn Treebank's names, which a corpus may have in either case.
func pennBrackets() []escape {
	return []escape{{"(", "-lrb-"}, {")", "-rrb-"}, {"[", "-lsb-"}, {"]", "-rsb-"}, {"{", "-lcb-"}, {"}", "-rcb-"}}
}

// The Penn Treebank's double quotes.
const (
	pennOpeningQuote = "``"
	pennClosingQuote = "''"
)

// Escaped returns the ways in which a prepared corpus may have a word, other than as it is.
func Escaped(word string) (spellings []string) {
	escaped := input.EscapeAsMoses(word)
	if escaped != word {
		spellings = append(spellings, escaped)
	}
	for _, e := range pennBrackets() {
		if word == e.plain {
			spellings = append(spellings, e.written, strings.ToUpper(e.written))
		}
	}
	return spellings
}

// unescaped undoes Escaped.
func unescaped(word string) string {
	for _, e := range pennBrackets() {
		if strings.EqualFold(word, e.written) {
			return e.plain
		}
	}
	return input.UnescapeAsMoses(word)
}

// plain returns a word as a typewriter would have it: with straight quotes and hyphens, and
// without ligatures, wide letters or soft hyphens.
func plain(word string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case strings.ContainsRune("‘’‚‛ʼ‹›", r):
			return '\''
		case unicode.Is(unicode.Quotation_Mark, r) && r != '\'':
			return '"'
		case unicode.Is(unicode.Pd, r):
			return '-'
		case unicode.Is(unicode.Cf, r):
			return -1
		}
		return r
	}, norm.NFKC.String(word))
}

// Fold gives one spelling to words that differ only in case, in normal form or in the shape of their marks.
func Fold(word string) string {
	if !strings.ContainsFunc(word, func(r rune) bool { return r > unicode.MaxASCII }) {
		return strings.ToLower(word)
	}
	return cases.Fold().String(plain(word))
}

func capitalized(word string) string {
	r, size := utf8.DecodeRuneInString(word)
	if !unicode.IsLower(r) {
		return word
	}
	return string(unicode.ToTitle(r)) + word[size:]
}

// spellings returns the ways in which a model may have what was typed, the closest first.
func spellings(typed string) (all []string) {
	add := func(word string) {
		if word != "" && !slices.Contains(all, word) && !strings.ContainsFunc(word, isSpace) {
			all = append(all, word)
		}
	}
	add(typed)
	add(norm.NFC.String(typed))
	add(plain(typed))
	add(norm.NFD.String(typed))
	for _, form := range slices.Clone(all) {
		lower := strings.ToLower(form)
		add(lower)
		add(capitalized(lower))
		add(strings.ToUpper(form))
	}
	for _, form := range slices.Clone(all) {
		for _, escaped := range Escaped(form) {
			add(escaped)
		}
	}
	return all
}

func (l *line) costOf(word string) cost {
	entry, known := l.vocabulary(word)
	if !known {
		return unknownCost
	}
	bits := cost(math.Log2(float64(entry.ByFrequency) + 2))
	if !entry.IsSource {
		bits += notSourceCost
	}
	return bits
}

// token spells a span. A source word stays as it was typed, and any other gets its cheapest spelling.
func (l *line) token(span Span) Token {
	typed := l.text[span.Start:span.End]
	if c := l.costOf(typed); c < notSourceCost {
		return Token{Span: span, Typed: typed, Word: typed, cost: c}
	}
	return l.cheapest(span)
}

func (l *line) cheapest(span Span) Token {
	typed := l.text[span.Start:span.End]
	t := Token{Span: span, Typed: typed, Word: norm.NFC.String(typed), cost: unknownCost}
	for _, word := range spellings(typed) {
		l.consider(&t, word)
	}
	if plain(typed) == `"` && l.opensQuote(span) {
		l.consider(&t, pennOpeningQuote)
	} else if plain(typed) == `"` {
		for _, word := range append(Escaped(pennClosingQuote), pennClosingQuote) {
			l.consider(&t, word)
		}
	}
	return t
}

// consider gives a token another spelling if that is cheaper.
func (l *line) consider(t *Token, word string) {
	if c := l.costOf(word); c < t.cost {
		t.Word = word
		t.cost = c
	}
}

func (l *line) opensQuote(span Span) bool {
	before := lastRune(l.text[:span.Start])
	return span.Start == 0 || isSpace(before) || unicode.Is(unicode.Ps, before)
}

// whole returns the token for a span that is not to be translated.
func (l *line) whole(span Span) Token {
	typed := l.text[span.Start:span.End]
	word := strings.Join(strings.FieldsFunc(typed, isSpace), "_")
	return Token{Span: span, Typed: typed, Word: word, Whole: true, cost: min(l.costOf(word), notSourceCost)}
}
