package extract

import "cairn/compile/corpus/internal/bitext"

// These are Moses' defaults. A rule also has at most two gaps.
const (
	maxSourceSymbols = 5
	minGapWords      = 2 // of the source
)

// hiero finds the rules of Chiang (2007, §3.2). Each phrase is a rule, and so is what is left
// of it when one or two smaller phrases are cut out. With the links a-A, b-B and c-C:
//
//	a b c / C A B     gives     a b c / C A B,     X c / C X,     and the rules of "a b", "a", "b" and "c"
//
// A rule must keep a linked word, and its source must not have two gaps side by side. The rules
// of one phrase share a count of 1. As in Moses, and unlike the paper, a phrase may have
// unlinked words at its ends.
type hiero struct {
	maxSpan int
	// tightGaps cuts out only phrases that start and end with linked words.
	tightGaps bool
	projector
	// phrases are in order of their targets' starts.
	phrases []hieroPhrase
	inner   []*hieroPhrase
	// cuts holds the gaps of each rule of one phrase; one that it lacks is nil.
	cuts     [][2]*hieroPhrase
	instance instance
}

type hieroPhrase struct {
	phrase
	linkedWords int // of the target
	// isTight says that the first and last words of both sides are linked.
	isTight bool
}

func (h *hiero) find(pair *bitext.Pair, found func(*instance)) {
	h.findPhrases(pair)
	first := 0 // of the phrases that start where this one does
	for i := range h.phrases {
		whole := &h.phrases[i]
		if whole.spans[bitext.Target].Start > h.phrases[first].spans[bitext.Target].Start {
			first = i
		}
		h.findInner(whole, h.phrases[first:])
		h.findCuts(whole)
		for _, cut := range h.cuts {
			h.instance = instance{phrase: whole.phrase, gaps: h.instance.gaps[:0], share: len(h.cuts)}
			for _, g := range cut {
				if g != nil {
					h.instance.gaps = append(h.instance.gaps, g.phrase)
				}
			}
			found(&h.instance)
		}
	}
}

func (h *hiero) findPhrases(pair *bitext.Pair) {
	h.reset(pair)
	h.phrases = h.phrases[:0]
	words := len(pair.Words[bitext.Target])
	for start := range words {
		linkedWords := 0
		for end := start + 1; end <= min(words, start+h.maxSpan); end++ {
			if h.isLinked(bitext.Target, end-1) {
				linkedWords++
			}
			target := bitext.Span{Start: start, End: end}
			if source := h.project(bitext.Target, target); h.isConsistent(bitext.Target, target, source) {
				h.addPhrases(source, target, linkedWords)
			}
		}
	}
}

// addPhrases adds a phrase for each way to widen the source over unlinked words.
func (h *hiero) addPhrases(source, target bitext.Span, linkedWords int) {
	isTargetTight := h.isLinked(bitext.Target, target.Start) && h.isLinked(bitext.Target, target.End-1)
	widest := source
	for widest.Start > 0 && !h.isLinked(bitext.Source, widest.Start-1) {
		widest.Start--
	}
	for widest.End < len(h.linked[bitext.Source]) && !h.isLinked(bitext.Source, widest.End) {
		widest.End++
	}
	for start := widest.Start; start <= source.Start; start++ {
		for end := source.End; end <= min(widest.End, start+h.maxSpan); end++ {
			spans := [2]bitext.Span{{Start: start, End: end}, target}
			h.phrases = append(h.phrases, hieroPhrase{phrase{spans: spans}, linkedWords, isTargetTight && spans[bitext.Source] == source})
		}
	}
}

// findInner lists the phrases that may be a gap in another. The candidates start no earlier than it.
func (h *hiero) findInner(whole *hieroPhrase, candidates []hieroPhrase) {
	h.inner = h.inner[:0]
	for i := range candidates {
		p := &candidates[i]
		if p.spans[bitext.Target].Start >= whole.spans[bitext.Target].End {
			break
		}
		inside := whole.spans[bitext.Source].Contains(p.spans[bitext.Source]) && whole.spans[bitext.Target].Contains(p.spans[bitext.Target])
		if inside && p.spans[bitext.Source].Len() >= minGapWords && p.linkedWords < whole.linkedWords && (p.isTight || !h.tightGaps) {
			h.inner = append(h.inner, p)
		}
	}
}

func (h *hiero) findCuts(whole *hieroPhrase) {
	h.cuts = h.cuts[:0]
	symbols := whole.spans[bitext.Source].Len()
	if symbols <= maxSourceSymbols {
		h.cuts = append(h.cuts, [2]*hieroPhrase{})
	}
	for i, first := range h.inner {
		a := first.spans[bitext.Source]
		symbolsLeft := symbols - a.Len() + 1
		if symbolsLeft <= maxSourceSymbols {
			h.cuts = append(h.cuts, [2]*hieroPhrase{first})
		}
		for _, second := range h.inner[i+1:] {
			b := second.spans[bitext.Source]
			apart := (a.End < b.Start || b.End < a.Start) && first.spans[bitext.Target].End <= second.spans[bitext.Target].Start
			if apart && symbolsLeft-b.Len()+1 <= maxSourceSymbols && first.linkedWords+second.linkedWords < whole.linkedWords {
				h.cuts = append(h.cuts, [2]*hieroPhrase{first, second})
			}
		}
	}
}
