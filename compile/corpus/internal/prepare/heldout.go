package prepare

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"cairn/compile/corpus/internal/bitext"
)

// devSentence is a sentence that weights are tuned on. All but its input are words with single spaces.
type devSentence struct {
	input, source string
	references    []string
}

// heldOut is the sentences that must not be trained on.
type heldOut struct {
	sentences []devSentence
	// taken has the held-out pairs that came from the corpus, and that have not been passed yet.
	taken map[pair]bool
	// texts has every source and reference, by side.
	texts [2]map[string]bool
}

func newHeldOut(sentences []devSentence) heldOut {
	// Shorter sentences, such as "thank you", recur by nature. To drop them all would leave them unknown.
	const leastWords = 3
	h := heldOut{sentences: sentences, taken: map[pair]bool{}, texts: [2]map[string]bool{{}, {}}}
	for _, s := range sentences {
		h.texts[bitext.Source][s.source] = wordsIn(s.source) >= leastWords
		for _, reference := range s.references {
			h.texts[bitext.Target][reference] = wordsIn(reference) >= leastWords
		}
	}
	return h
}

// skips reports whether a pair is held out, or repeats a side of a held-out pair. It counts the reason.
func (h *heldOut) skips(p pair, skipped *bitext.Skipped) bool {
	switch {
	case h.taken[p]:
		delete(h.taken, p)
		skipped.HeldOut++
	case h.texts[bitext.Source][p.sides[bitext.Source]], h.texts[bitext.Target][p.sides[bitext.Target]]:
		skipped.Duplicate++
	default:
		return false
	}
	return true
}

// A corpus gives up one in twenty of its different sources, within limits on the cost of tuning.
const (
	heldOutShare      = 20
	mostHeldSentences = 1000
	mostHeldWords     = 15_000
)

// candidates holds the pairs that have the lowest lots. A lot is a hash of the source, so the choice
// does not depend on the order of the corpus, or on how often it repeats a sentence.
type candidates struct{ sorted []candidate }

type candidate struct {
	pair
	lot uint64
}

func (c *candidates) offer(p pair) {
	hash := sha256.Sum256([]byte(p.sides[bitext.Source]))
	lot := binary.BigEndian.Uint64(hash[:])
	at, isThere := slices.BinarySearchFunc(c.sorted, lot, func(a candidate, lot uint64) int { return cmp.Compare(a.lot, lot) })
	if !isThere && at < mostHeldSentences {
		c.sorted = slices.Insert(c.sorted, at, candidate{p, lot})
		c.sorted = c.sorted[:min(len(c.sorted), mostHeldSentences)]
	}
}

// chosen returns the pairs to hold out. That is at least one, unless the corpus has only a few.
func (c *candidates) chosen() (pairs []pair) {
	if len(c.sorted) < heldOutShare {
		return nil
	}
	words := 0
	for i, candidate := range c.sorted {
		if i > 0 && (candidate.lot > math.MaxUint64/heldOutShare || words >= mostHeldWords) {
			break
		}
		pairs = append(pairs, candidate.pair)
		words += wordsIn(candidate.sides[bitext.Source])
	}
	return pairs
}

func (p *preparer) holdOut(pairs []pair) heldOut {
	var sentences []devSentence
	for _, pair := range pairs {
		source := pair.sides[bitext.Source]
		sentences = append(sentences, devSentence{p.inputOf(source, pair.tree), source, []string{pair.sides[bitext.Target]}})
	}
	h := newHeldOut(sentences)
	for _, pair := range pairs {
		h.taken[pair] = true
	}
	return h
}
