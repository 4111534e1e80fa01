package links

import "slices"

// Phrase is a span of each side, such that no link leads from inside one to outside the other.
type Phrase struct {
	Spans [2]Span
	// IsTight says that the first and last words of both sides are linked.
	IsTight     bool
	linkedWords int // of the target
}

// Cut holds the gaps of a rule, in the order of their targets. A gap that the rule lacks is nil.
type Cut [2]*Phrase

// Hiero finds the rules of Chiang (2007, §3.2). Each phrase is a rule, and so is what is left
// of it when one or two smaller phrases are cut out. With the links a-A, b-B and c-C:
//
//	a b c / C A B     gives     a b c / C A B,     X c / C X,     and the rules of "a b", "a", "b" and "c"
//
// A rule must keep a linked word, and its source must not have two gaps side by side. As in Moses, and unlike
// the paper, a phrase may have unlinked words at its ends.
type Hiero struct {
	// MaxSpan limits the words on each side of a phrase, and MaxSymbols the words and gaps of a rule's source.
	MaxSpan, MaxSymbols int

	Projector
	phrases []Phrase
	inner   []*Phrase
	cuts    []Cut
}

// Phrases returns a pair's phrases, in order of their targets' starts. They are valid until the next call.
func (h *Hiero) Phrases(lengths [2]int, links []Link) []Phrase {
	h.Reset(lengths, links)
	h.phrases = h.phrases[:0]
	for start := range lengths[Target] {
		linkedWords := 0
		var source Span
		for end := start + 1; end <= min(lengths[Target], start+h.MaxSpan) && source.Len() <= h.MaxSpan; end++ {
			if h.IsLinked(Target, end-1) {
				linkedWords++
			}
			target := Span{Start: start, End: end}
			source = cover(source, h.linked[Target][end-1])
			if h.IsConsistent(Target, target, source) {
				h.addPhrases(source, target, linkedWords)
			}
		}
	}
	return h.phrases
}

// addPhrases adds a phrase for each way to widen the source over unlinked words.
func (h *Hiero) addPhrases(source, target Span, linkedWords int) {
	isTargetTight := h.IsLinked(Target, target.Start) && h.IsLinked(Target, target.End-1)
	widest := source
	for widest.Start > 0 && !h.IsLinked(Source, widest.Start-1) {
		widest.Start--
	}
	for widest.End < len(h.linked[Source]) && !h.IsLinked(Source, widest.End) {
		widest.End++
	}
	for start := widest.Start; start <= source.Start; start++ {
		for end := source.End; end <= min(widest.End, start+h.MaxSpan); end++ {
			spans := [2]Span{{Start: start, End: end}, target}
			h.phrases = append(h.phrases, Phrase{spans, isTargetTight && spans[Source] == source, linkedWords})
		}
	}
}

// Cuts returns the rules of one phrase, which are valid until the next call. gaps are the phrases that may be
// cut out, in order of their targets' starts.
func (h *Hiero) Cuts(whole *Phrase, gaps []*Phrase) []Cut {
	h.findInner(whole, gaps)
	h.cuts = h.cuts[:0]
	symbols := whole.Spans[Source].Len()
	if symbols <= h.MaxSymbols {
		h.cuts = append(h.cuts, Cut{})
	}
	for i, first := range h.inner {
		a := first.Spans[Source]
		symbolsLeft := symbols - a.Len() + 1
		if symbolsLeft <= h.MaxSymbols {
			h.cuts = append(h.cuts, Cut{first})
		}
		for _, second := range h.inner[i+1:] {
			b := second.Spans[Source]
			apart := (a.End < b.Start || b.End < a.Start) && first.Spans[Target].End <= second.Spans[Target].Start
			if apart && symbolsLeft-b.Len()+1 <= h.MaxSymbols && first.linkedWords+second.linkedWords < whole.linkedWords {
				h.cuts = append(h.cuts, Cut{first, second})
			}
		}
	}
	return h.cuts
}

// findInner lists the gaps that lie inside a phrase, and leave it a linked word.
func (h *Hiero) findInner(whole *Phrase, gaps []*Phrase) {
	h.inner = h.inner[:0]
	target := whole.Spans[Target]
	first, _ := slices.BinarySearchFunc(gaps, target.Start, func(p *Phrase, start int) int { return p.Spans[Target].Start - start })
	for _, p := range gaps[first:] {
		if p.Spans[Target].Start >= target.End {
			break
		}
		if whole.Spans[Source].Contains(p.Spans[Source]) && target.Contains(p.Spans[Target]) && p.linkedWords < whole.linkedWords {
			h.inner = append(h.inner, p)
		}
	}
}
