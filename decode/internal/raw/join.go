package raw

import (
	"slices"
	"strings"
	"unicode"

	"cairn/index/grammar"
)

// Word is a word of a translation.
type Word struct {
	Text string
	// Source is a token that it is aligned to, or nil.
	Source *Token
	Origin Origin
}

// Origin says what put a word into a translation.
type Origin uint8

// The origins.
const (
	Rule Origin = iota
	Copy        // of its Source
	// A glossary's term is ordinary text already. RestOfTerm is for its words after the first.
	Term
	RestOfTerm
)

// piece is a word as it is to be written.
type piece struct {
	text string
	// original is the token that it repeats, give or take case and the shape of marks, or nil.
	original *Token
	// clings says on which sides it wants no space.
	clings sides
	// directed says that it is a quote which is known to open, or known to close.
	directed bool
	// spaced says that it has a space before it, whatever else would hold.
	spaced bool
	// isJoiner says that it is such as @-@, and never has a space beside it.
	isJoiner bool
}

func (p piece) isWhole() bool { return p.original != nil && p.original.Whole }

// Manner says how a sentence is to be written. The zero value is for a model that knows nothing of its corpus.
type Manner struct {
	Style *grammar.Style
	// Source is the sentence that is translated.
	Source []Token
}

// Join writes a sentence as ordinary text. It also returns the place of each word in it.
//
//	&quot; it &apos;s a t @-@ shirt , &quot; he says .      "It's a t-shirt," he says.
func Join(words []Word, m Manner) (text string, places []Span) {
	pieces := make([]piece, len(words))
	for i, w := range words {
		pieces[i] = pieceOf(w)
	}
	directQuotes(pieces)
	m.spell(pieces, words)
	var out strings.Builder
	var previous piece
	for i, p := range pieces {
		if isStrandedHyphen(words, i) || isSecondStop(words, i) || m.isAddedStop(words, i) {
			places = append(places, Span{out.Len(), out.Len()})
			continue
		}
		if out.Len() > 0 {
			out.WriteString(m.between(previous, p))
		}
		previous = p
		places = append(places, Span{out.Len(), out.Len() + len(p.text)})
		out.WriteString(p.text)
	}
	return out.String(), places
}

// isStrandedHyphen reports whether a word is the hyphen of a compound whose parts have moved away.
func isStrandedHyphen(words []Word, i int) bool {
	hyphen := words[i].Source
	if hyphen == nil || !hyphen.Whole || !consistsOf(hyphen.Typed, isHyphen) || words[i].Text != hyphen.Word {
		return false
	}
	isOther := func(w Word) bool {
		return w.Source != nil && w.Source.End != hyphen.Start && w.Source.Start != hyphen.End
	}
	return i == 0 || i == len(words)-1 || isOther(words[i-1]) || isOther(words[i+1])
}

// isSecondStop reports whether a word is a full stop after a term that ends with one, such as "Acme Inc.".
func isSecondStop(words []Word, i int) bool {
	return i > 0 && words[i].Text == "." && words[i].Origin < Term && words[i-1].Origin >= Term && lastRune(words[i-1].Text) == '.'
}

func pieceOf(w Word) piece {
	p := piece{text: w.Text}
	switch {
	case w.Origin == Copy, w.Origin == Term && w.Source != nil && w.Source.Whole:
		// A copy may have been marked, as by Joshua's _OOV.
		p.text = strings.Replace(w.Text, w.Source.Word, w.Source.Typed, 1)
	case w.Origin == RestOfTerm:
		return piece{text: w.Text, directed: true, spaced: true}
	case w.Origin == Term:
	case len(w.Text) == len(splitHyphen) && w.Text[0] == '@' && w.Text[2] == '@': // also @,@ and @.@ in numbers
		return piece{text: w.Text[1:2], clings: sides{true, true}, isJoiner: true}
	case w.Text == pennOpeningQuote:
		return piece{text: `"`, clings: sides{right: true}, directed: true}
	case unescaped(w.Text) == pennClosingQuote:
		return piece{text: `"`, clings: sides{left: true}, directed: true}
	default:
		p.text = unescaped(w.Text)
	}
	if w.Source != nil && strings.EqualFold(plain(p.text), plain(w.Source.Typed)) {
		p.original = w.Source
	}
	p.clings = clingsOf(p)
	p.directed = isQuote(p.text) && p.clings != sides{}
	return p
}

func isQuote(text string) bool {
	return consistsOf(text, func(r rune) bool { return unicode.Is(unicode.Quotation_Mark, r) })
}

func closes(r rune) bool {
	return unicode.In(r, unicode.Terminal_Punctuation, unicode.Pe) || strings.ContainsRune("…%‰", r)
}

func opens(r rune) bool { return unicode.Is(unicode.Ps, r) || strings.ContainsRune("¿¡", r) }

// clingsOf goes by Unicode's classes where they are clear. A hyphen, a quote or a symbol may be
// spaced in several ways, so one that the source has too is spaced as it was typed.
func clingsOf(p piece) sides {
	var typed sides
	if p.original != nil {
		typed = p.original.touches
	}
	first := firstRune(p.text)
	last := lastRune(p.text)
	switch {
	case consistsOf(p.text, isWideMark):
		return sides{true, true}
	case consistsOf(p.text, opens):
		return sides{right: true}
	case consistsOf(p.text, closes) && typed != sides{right: true}: // which .NET is not
		return sides{left: true}
	case p.isWhole() && strings.ContainsRune(`\&`, first): // which is often written inside a word
		return typed
	case p.original != nil:
		return sides{typed.left && !isWordPart(first), typed.right && !isWordPart(last)}
	case isQuote(p.text):
		return sides{}
	case p.text == "/":
		return sides{true, true}
	}
	return sides{isApostrophe(first) || plain(p.text) == "n't", isApostrophe(last)}
}

// directQuotes makes the quotes that could face either way open and close in turn.
func directQuotes(pieces []piece) {
	isOpen := map[string]bool{} // for single quotes, and for double quotes
	for i := range pieces {
		p := &pieces[i]
		if !isQuote(p.text) {
			continue
		}
		kind := plain(p.text)
		if !p.directed {
			hasPartner := func(later piece) bool { return isQuote(later.text) && plain(later.text) == kind }
			// One with no partner is more likely to end a word, as in "the dogs' bones".
			p.clings.right = !isOpen[kind] && (i == 0 || slices.ContainsFunc(pieces[i+1:], hasPartner))
			p.clings.left = !p.clings.right
		}
		if p.clings.left != p.clings.right {
			isOpen[kind] = p.clings.right
		}
	}
}

func needSpace(a, b piece) bool {
	bothRepeated := a.original != nil && b.original != nil
	left := lastRune(a.text)
	right := firstRune(b.text)
	switch {
	case b.spaced:
		return true
	case a.clings.right, b.clings.left, bothRepeated && a.original.End == b.original.Start && !isWideMark(lastRune(a.original.Typed)):
		return false
	case bothRepeated && a.original.End+1 == b.original.Start: // with a space between
		return true
	}
	isAmount := a.text == string(left) && unicode.Is(unicode.Sc, left) && isDigit(right)
	return !isAmount && (!isUnspaced(left) || !isUnspaced(right))
}
