package markup

import (
	"slices"
	"strings"
	"unicode"

	"cairn/decode/internal/raw"
)

// Translation is a passage's translation.
type Translation struct {
	Text  string
	Words []Word
}

// Word is a word of a translation. Only a passage that has markup needs more than its span.
type Word struct {
	Span
	// Sources are the words of the passage's text that it is linked to, in order.
	Sources []Span
	// Within is the text under the rule that wrote it.
	Within Span
}

// placement says where a passage's markup goes in its translation.
//
// Each word has an owner, which is the innermost element that it stands in. So the tags always nest. An element
// whose words are apart is written twice:
//
//	text           <b>the old</b> house        <b>has</b> the book <i>read</i>
//	translation    <b>la</b> maison <b>ancienne</b>, or with so short a gap, <b>la maison ancienne</b>
type placement struct {
	*Passage
	Translation
	// owners is by word. parents is by element: an element's own parent, unless it has had to move into another element.
	owners, parents []elementID
	// weights counts the words inside each element, leaving out marks.
	weights []int
	// positions has, for each word, about where it comes from in the text.
	positions []int
	// innermost has the owner of each byte of the text.
	innermost []elementID
	// homeless lists the elements that no word could be found for.
	homeless []elementID
}

func place(p *Passage, t Translation) *placement {
	pl := &placement{Passage: p, Translation: t, weights: make([]int, len(p.elements)), innermost: slices.Repeat([]elementID{noElement}, len(p.Text))}
	for id, e := range p.elements {
		pl.parents = append(pl.parents, e.parent)
		for at := e.text.Start; at < e.text.End; at++ {
			pl.innermost[at] = elementID(id)
		}
	}
	position := 0
	for _, w := range t.Words {
		if len(w.Sources) > 0 {
			position = w.Sources[0].Start
		}
		pl.positions = append(pl.positions, position)
		pl.owners = append(pl.owners, pl.ownerOf(w))
	}
	pl.closeGaps()
	for word, owner := range pl.owners {
		pl.addWeight(owner, pl.weightOf(word))
	}
	for id := elementID(len(p.elements) - 1); id >= 0; id-- { // the innermost first
		if pl.weights[id] == 0 && (pl.hasWords(id) || !slices.Contains(pl.owners, id)) {
			pl.findWordFor(id)
		}
	}
	return pl
}

func isWordLike(text string) bool {
	return strings.Contains(text, raw.Object) || strings.ContainsFunc(text, func(r rune) bool { return unicode.In(r, unicode.L, unicode.N) })
}

func (pl *placement) textOf(word int) string {
	return pl.Translation.Text[pl.Words[word].Start:pl.Words[word].End]
}

func (pl *placement) hasWords(id elementID) bool {
	return isWordLike(pl.Passage.Text[pl.elements[id].text.Start:pl.elements[id].text.End])
}

func (pl *placement) weightOf(word int) int {
	if isWordLike(pl.textOf(word)) {
		return 1
	}
	return 0
}

func (pl *placement) addWeight(id elementID, weight int) {
	for ; id != noElement; id = pl.parents[id] {
		pl.weights[id] += weight
	}
}

// isInside reports whether an element is another element, or lies in it. Everything lies in noElement.
func (pl *placement) isInside(inner, outer elementID) bool {
	for inner != outer && inner != noElement {
		inner = pl.parents[inner]
	}
	return inner == outer
}

func (pl *placement) commonAncestor(a, b elementID) elementID {
	for !pl.isInside(b, a) {
		a = pl.parents[a]
	}
	return a
}

// ownerOf takes the innermost element that has a part of a source. A word with no source goes by its whole rule.
func (pl *placement) ownerOf(w Word) elementID {
	owner := noElement
	switch {
	case w.Start == w.End:
	case len(w.Sources) == 0 && w.Within.Start < w.Within.End:
		owner = pl.commonAncestor(pl.innermost[w.Within.Start], pl.innermost[w.Within.End-1])
	default:
		for _, source := range w.Sources {
			for _, id := range pl.innermost[source.Start:source.End] {
				if id != owner && pl.isInside(id, owner) {
					owner = id
				}
			}
		}
	}
	return owner
}

// closeGaps lets an element take the words between two of its own: any number that have no source, and a few others.
func (pl *placement) closeGaps() {
	const mostIntruders, mostWords = 2, 8
	for left, owner := range pl.owners {
		intruders := 0
		for right := left + 1; owner != noElement && right < min(len(pl.owners), left+mostWords) && intruders <= mostIntruders; right++ {
			shared := pl.commonAncestor(owner, pl.owners[right])
			gap := pl.owners[left+1 : right]
			isFree := !slices.ContainsFunc(gap, func(id elementID) bool { return id == shared || !pl.isInside(shared, id) })
			if shared != noElement && len(gap) > 0 && isFree {
				for i := range gap {
					gap[i] = shared
				}
				break
			}
			intruders += min(len(pl.Words[right].Sources), 1)
		}
	}
}

// findWordFor serves an element whose words have been dropped, or merged with other words. It shares a word that it is
// linked to. Otherwise it takes a near word that can be spared, or else shares the nearest word.
func (pl *placement) findWordFor(id elementID) {
	const nearWords = 3
	text := pl.elements[id].text
	nearest := pl.nearestWord(text)
	if nearest < 0 {
		pl.homeless = append(pl.homeless, id)
		return
	}
	isLinked := slices.ContainsFunc(pl.Words[nearest].Sources, func(s Span) bool { return s.Start < text.End && text.Start < s.End })
	if isLinked && !pl.canSpare(nearest, id) && pl.share(nearest, id) {
		return
	}
	for distance := 0; distance <= nearWords; distance++ {
		for _, word := range []int{nearest + distance, nearest - distance} {
			if word >= 0 && word < len(pl.owners) && pl.weightOf(word) > 0 && pl.canSpare(word, id) {
				pl.give(word, id)
				return
			}
		}
	}
	if !pl.share(nearest, id) {
		pl.homeless = append(pl.homeless, id)
	}
}

// share moves an element inside a word's owner, and gives it the word. A link cannot be inside a link.
func (pl *placement) share(word int, id elementID) bool {
	for outer := pl.owners[word]; outer != noElement; outer = pl.parents[outer] {
		if outer == id || pl.elements[outer].name == "a" && pl.elements[id].name == "a" {
			return false
		}
	}
	pl.parents[id] = pl.owners[word]
	pl.give(word, id)
	return true
}

// nearestWord returns the word whose source is nearest to some text, or -1 if there are no words.
func (pl *placement) nearestWord(text Span) int {
	nearest := -1
	least := 0
	for word, w := range pl.Words {
		distance := max(text.Start-pl.positions[word], pl.positions[word]-text.End, 0) + 1
		for _, source := range w.Sources {
			distance = min(distance, max(text.Start-source.End+1, source.Start-text.End+1, 0))
		}
		if pl.weightOf(word) > 0 && (nearest < 0 || distance < least) {
			nearest = word
			least = distance
		}
	}
	return nearest
}

// canSpare reports whether every element around a word would still have a word, if another element took it.
func (pl *placement) canSpare(word int, taker elementID) bool {
	owner := pl.owners[word]
	return pl.isInside(taker, owner) || pl.weights[owner] > 1
}

func (pl *placement) give(word int, id elementID) {
	pl.addWeight(pl.owners[word], -1)
	pl.owners[word] = id
	pl.addWeight(id, 1)
}

// cutsOf returns, for each of some anchors, how many words come before it. That is as many as come
// from before it in the text, as far as the anchor then stays in its element.
func (pl *placement) cutsOf(anchors []anchor) (cuts []int) {
	sorted := slices.Sorted(slices.Values(pl.positions))
	extents := make([]Span, len(pl.elements)) // in words
	for word, owner := range pl.owners {
		for id := owner; id != noElement; id = pl.parents[id] {
			if extents[id].End == 0 {
				extents[id].Start = word
			}
			extents[id].End = word + 1
		}
	}
	for _, a := range anchors {
		cut, _ := slices.BinarySearch(sorted, a.at)
		if a.parent != noElement && extents[a.parent].End > 0 {
			cut = min(max(cut, extents[a.parent].Start), extents[a.parent].End)
		}
		cuts = append(cuts, cut)
	}
	return cuts
}
