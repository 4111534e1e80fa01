package extract

import (
	"slices"

	"cairn/compile/corpus/internal/bitext"
)

// Some passes need only to tell sides and rules apart, and so never spell an instance. A side's hash is a polynomial in its
// words and gaps, without labels. The hash of any run of words then follows from two hashes of the sentence's prefixes:
//
//	hash(b c) = hash(a b c) − hash(a) × base²

// sideHash identifies the words and gaps of one side of a rule.
type sideHash uint64

// ruleHash identifies a Hiero rule. It has ruleHashBits bits.
type ruleHash uint64

const ruleHashBits = 40

const (
	base = 0x9e3779b97f4a7c15
	// gapTerm stands for a gap in the polynomial. Null is no word of a rule, so its term is free.
	gapTerm = 1
)

func termOf(word uint32) uint64 { return uint64(word) + 1 }

// mixed makes every bit of a number depend on all its bits.
func mixed(n uint64) uint64 {
	n = (n ^ n>>32) * 0xd6e8feb86659fd93
	n = (n ^ n>>32) * 0xd6e8feb86659fd93
	return n ^ n>>32
}

// isInverted says that the rule has two gaps, which change places.
func hashOfRule(sides [2]sideHash, isInverted bool) ruleHash {
	sum := uint64(sides[bitext.Source]) + base*uint64(sides[bitext.Target])
	if isInverted {
		sum++
	}
	return ruleHash(mixed(sum) >> (64 - ruleHashBits))
}

// hasher hashes the instances of one pair at a time.
type hasher struct {
	prefixes [2][]uint64 // by side and length
	powers   []uint64    // of base
	gaps     []bitext.Span
}

func (h *hasher) reset(pair *bitext.Pair) {
	if h.powers == nil {
		h.powers = []uint64{1}
	}
	for side, words := range pair.Words {
		prefixes := append(h.prefixes[side][:0], 0)
		for i, word := range words {
			prefixes = append(prefixes, prefixes[i]*base+termOf(word))
		}
		h.prefixes[side] = prefixes
		for len(h.powers) <= len(words) {
			h.powers = append(h.powers, h.powers[len(h.powers)-1]*base)
		}
	}
}

// withWords continues a polynomial with the words from start up to end.
func (h *hasher) withWords(sum uint64, side bitext.Side, start, end int) uint64 {
	return (sum-h.prefixes[side][start])*h.powers[end-start] + h.prefixes[side][end]
}

func (h *hasher) side(in *instance, side bitext.Side) sideHash {
	h.gaps = h.gaps[:0]
	for i := range in.gaps {
		h.gaps = append(h.gaps, in.gaps[i].spans[side])
		for k := i; k > 0 && h.gaps[k].Start < h.gaps[k-1].Start; k-- {
			h.gaps[k], h.gaps[k-1] = h.gaps[k-1], h.gaps[k]
		}
	}
	var sum uint64
	at := in.spans[side].Start
	for _, g := range h.gaps {
		sum = h.withWords(sum, side, at, g.Start)*base + gapTerm
		at = g.End
	}
	return sideHash(mixed(h.withWords(sum, side, at, in.spans[side].End)))
}

func (h *hasher) sides(in *instance) [2]sideHash {
	return [2]sideHash{h.side(in, bitext.Source), h.side(in, bitext.Target)}
}

// rule is for an instance of the Hiero finder, whose gaps are in the order of the target.
func (h *hasher) rule(in *instance) ruleHash {
	isInverted := len(in.gaps) == 2 && in.gaps[0].spans[bitext.Source].Start > in.gaps[1].spans[bitext.Source].Start
	return hashOfRule(h.sides(in), isInverted)
}

// sideHashes returns what hasher.sides gives the instances of a Hiero rule. scratch is memory that it may use.
func (r *record) sideHashes(scratch *[]symbol) (hashes [2]sideHash) {
	for side, list := range r.sides {
		*scratch = decodeList(*scratch, list)
		var sum uint64
		for _, s := range *scratch {
			switch s.kind() {
			case word:
				sum = sum*base + termOf(s.id())
			case gap:
				sum = sum*base + gapTerm
			}
		}
		hashes[side] = sideHash(mixed(sum))
	}
	return hashes
}

func (r *record) ruleHash(scratch *[]symbol) ruleHash {
	return hashOfRule(r.sideHashes(scratch), slices.Equal(r.order, []byte{2, 1}))
}
