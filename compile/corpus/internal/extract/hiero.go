package extract

import (
	"cairn/compile/corpus/internal/bitext"
	"cairn/index/links"
)

// These are Moses' defaults. A rule also has at most two gaps.
const (
	maxSourceSymbols = 5
	minGapWords      = 2 // of the source
)

// hiero finds the rules of Chiang (2007); see links.Hiero. The rules of one phrase share a count of 1.
type hiero struct {
	links.Hiero
	// tightGaps cuts out only phrases that start and end with linked words.
	tightGaps bool
	gaps      []*links.Phrase
	instance  instance
}

func (h *hiero) find(pair *bitext.Pair, found func(*instance)) {
	phrases := h.Phrases(pair.Lengths(), pair.Links)
	h.gaps = h.gaps[:0]
	for i, p := range phrases {
		if p.Spans[bitext.Source].Len() >= minGapWords && (p.IsTight || !h.tightGaps) {
			h.gaps = append(h.gaps, &phrases[i])
		}
	}
	for i, whole := range phrases {
		cuts := h.Cuts(&phrases[i], h.gaps)
		h.instance.spans = whole.Spans
		h.instance.share = len(cuts)
		h.instance.isMinimal = isMinimal(phrases, i)
		for _, cut := range cuts {
			h.instance.gaps = h.instance.gaps[:0]
			for _, g := range cut {
				if g != nil {
					h.instance.gaps = append(h.instance.gaps, phrase{spans: g.Spans})
				}
			}
			found(&h.instance)
		}
	}
}

// isMinimal tests one of a pair's phrases, which are in order of their targets' starts and then of their ends; see instance.isMinimal.
func isMinimal(phrases []links.Phrase, place int) bool {
	if !phrases[place].IsTight {
		return false
	}
	target := phrases[place].Spans[bitext.Target]
	for i := place - 1; i >= 0 && phrases[i].Spans[bitext.Target].Start == target.Start; i-- {
		if phrases[i].IsTight {
			return false
		}
	}
	for i := place + 1; i < len(phrases) && phrases[i].Spans[bitext.Target].Start < target.End; i++ {
		if phrases[i].IsTight && target.Contains(phrases[i].Spans[bitext.Target]) {
			return false
		}
	}
	return true
}
