package raw

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Splitter cuts text into tokens and sentences. It is safe for concurrent use.
type Splitter struct {
	whole wholePatterns
	done  <-chan struct{} // see Until
}

// NewSplitter returns a splitter, which serves any vocabulary.
func NewSplitter() *Splitter { return &Splitter{whole: newWholePatterns()} }

// Until returns a splitter that gives up once done is closed. It then finds no tokens.
func (s *Splitter) Until(done <-chan struct{}) *Splitter { return &Splitter{s.whole, done} }

func (s *Splitter) hasGivenUp() bool {
	select {
	case <-s.done:
		return true
	default:
		return false
	}
}

// line is a text that is being cut.
type line struct {
	text       string
	vocabulary Vocabulary
}

// No word of a vocabulary is looked for that has more units than this, or more bytes.
const (
	maxWordUnits = 8
	maxWordBytes = 100
)

// Tokens returns the tokens of a phrase, in which no capital is taken for the start of a sentence.
func (s *Splitter) Tokens(text string, vocabulary Vocabulary) []Token {
	l := &line{text, vocabulary}
	tokens := l.mergeUnknown(l.cheapestTokens(l.units(s.whole), s.hasGivenUp))
	for i := range tokens {
		tokens[i].touches = touchesOf(tokens, i)
	}
	findInnerMarks(tokens)
	return tokens
}

func findInnerMarks(tokens []Token) {
	lastWord := -1 // since the last space
	for i, t := range tokens {
		if i > 0 && tokens[i-1].End < t.Start {
			lastWord = -1
		}
		if !t.Whole && !strings.ContainsFunc(t.Typed, isSpacedWordPart) {
			continue
		}
		for mark := lastWord + 1; lastWord >= 0 && mark < i && !t.isMarkup(); mark++ {
			tokens[mark].isInside = true
		}
		lastWord = i
	}
}

// touchesOf looks at the words beside a token. If there are none, a quote goes by a mark
// that it has on one side only, as the last quote of "Stop." does.
func touchesOf(tokens []Token, i int) sides {
	var anything, word sides
	if i > 0 && tokens[i-1].End == tokens[i].Start {
		anything.left = true
		word.left = tokens[i-1].Whole || isSpacedWordPart(lastRune(tokens[i-1].Typed))
	}
	if i+1 < len(tokens) && tokens[i].End == tokens[i+1].Start {
		anything.right = true
		word.right = tokens[i+1].Whole || isSpacedWordPart(firstRune(tokens[i+1].Typed))
	}
	if word == (sides{}) && anything.left != anything.right && isQuote(tokens[i].Typed) {
		return anything
	}
	return word
}

// reading is a way to turn the units from some place on into tokens.
type reading struct {
	cost cost // of all of them
	// first holds the tokens for the units up to next.
	first []Token
	next  int
}

// cheapestTokens joins units that touch, wherever the vocabulary has them as one word that
// is cheaper than its parts. It works from the right, and keeps the best reading from each unit on.
//
//	units          Dr . Wolf .
//	costs          "dr." 11, "dr" 13, "." 2, "wolf" 9, "wolf." 14
//	cheapest       [dr.] [wolf] [.]      since 11 < 13 + 2, and 9 + 2 < 14
func (l *line) cheapestTokens(units []unit, hasGivenUp func() bool) (tokens []Token) {
	best := make([]reading, len(units)+1)
	for i, u := range slices.Backward(units) {
		if hasGivenUp() {
			return nil
		}
		alone := l.tokensOf(u)
		best[i] = reading{total(alone) + best[i+1].cost, alone, i + 1}
		for last := i + 1; last < min(len(units), i+maxWordUnits); last++ {
			span := Span{u.Start, units[last].End}
			if u.whole || units[last].whole || units[last-1].End != units[last].Start || span.End-span.Start > maxWordBytes {
				break
			}
			joined := l.token(span)
			if c := joined.cost + best[last+1].cost; joined.known() && c <= best[i].cost {
				best[i] = reading{c, []Token{joined}, last + 1}
			}
		}
	}
	for i := 0; i < len(units); i = best[i].next {
		tokens = append(tokens, best[i].first...)
	}
	return tokens
}

func total(tokens []Token) (sum cost) {
	for _, t := range tokens {
		sum += t.cost
	}
	return sum
}

func (l *line) tokensOf(u unit) []Token {
	if u.whole {
		return []Token{l.whole(u.Span)}
	}
	return l.split(u.Span)
}

// splitHyphen is how Moses' tokeniser writes a hyphen inside a word, if it is told to split there.
const splitHyphen = "@-@"

// split cuts an unknown word at its first apostrophe, or else its first hyphen, in the
// cheapest way that the vocabulary supports. If it supports none, the word stays as it is.
//
//	l' homme      man 's      do n't      geht ' s      t @-@ shirt
func (l *line) split(word Span) []Token {
	text := l.text[word.Start:word.End]
	if isNumber(text) {
		return []Token{l.whole(word)}
	}
	uncut := l.token(word)
	mark, found := innerMark(text, word.Start)
	if uncut.cost < notSourceCost || !found || len(text) > maxWordBytes {
		return []Token{uncut}
	}
	left := l.split(Span{word.Start, mark.Start})
	right := l.split(Span{mark.End, word.End})
	var ways [][]Token
	// addWay takes a way if the vocabulary has the token that holds the mark.
	addWay := func(before []Token, holder Token, after []Token) {
		if holder.known() {
			ways = append(ways, slices.Concat(before, []Token{holder}, after))
		}
	}
	addWay(nil, uncut, nil)
	addWay(nil, l.token(Span{word.Start, mark.End}), right)
	addWay(left, l.token(Span{mark.Start, word.End}), nil)
	if _, size := utf8.DecodeLastRuneInString(l.text[:mark.Start]); len(left) == 1 && mark.Start-size > word.Start {
		addWay([]Token{l.token(Span{word.Start, mark.Start - size})}, l.token(Span{mark.Start - size, word.End}), nil)
	}
	addWay(left, l.markAlone(mark, left[len(left)-1], right[0]), right)
	cheapest := []Token{uncut}
	for i, way := range ways {
		if i == 0 || total(way) < total(cheapest) {
			cheapest = way
		}
	}
	return cheapest
}

// markAlone returns the token for a mark between two parts of a word. It is unknown if the
// word is better left in one piece.
func (l *line) markAlone(mark Span, before, after Token) Token {
	t := l.token(mark)
	hyphen := consistsOf(t.Typed, isHyphen)
	isSource := func(t Token) bool { return t.Whole || t.cost < notSourceCost }
	switch c := l.costOf(splitHyphen); {
	case hyphen && c < notSourceCost:
		t.Word = splitHyphen
		t.cost = c
	case !isSource(before) || !isSource(after): // as in a name
		t.cost = unknownCost
	case hyphen: // which the model would take for a dash, and might turn into a comma
		t = l.whole(mark)
	}
	return t
}

// innerMark finds where to cut a word that starts at some byte of its line.
func innerMark(word string, start int) (mark Span, found bool) {
	at := strings.IndexFunc(word, isApostrophe)
	if at < 0 {
		at = strings.IndexFunc(word, isHyphen)
	}
	if at <= 0 {
		return Span{}, false
	}
	_, size := utf8.DecodeRuneInString(word[at:])
	return Span{start + at, start + at + size}, at+size < len(word)
}

// mergeUnknown makes one token of each run of unknown characters in a script with no spaces.
func (l *line) mergeUnknown(tokens []Token) (merged []Token) {
	isUnknownCharacter := func(t Token) bool { return !t.known() && isUnspaced(firstRune(t.Typed)) }
	for len(tokens) > 0 {
		t := tokens[0]
		length := 1
		for length < len(tokens) && isUnknownCharacter(t) && isUnknownCharacter(tokens[length]) && tokens[length].Start == t.End {
			t.End = tokens[length].End
			length++
		}
		if length > 1 {
			t.Typed = l.text[t.Start:t.End]
			t.Word = norm.NFC.String(t.Typed)
		}
		merged = append(merged, t)
		tokens = tokens[length:]
	}
	return merged
}
