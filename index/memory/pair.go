// Package memory says what a translation memory holds: sentence pairs with the links between their
// words, and the grams by which a pair is found. A model keeps the pairs that it was trained on, and a
// store of learned pairs keeps the pairs that came later.
package memory

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"strings"

	"cairn/index/links"
	"cairn/index/text"
)

// Pair is a sentence with its translation. Its arrays are by side.
type Pair struct {
	// Typed is the text as it was given, with no line break. IsRaw says that it is ordinary text, and not tokens.
	Typed [2]string
	IsRaw [2]bool
	// Words are spelled as a decoder's output has them.
	Words [2][]string
	// Links are in order of their targets.
	Links []links.Link
	// Costs has a cost for each word, given the words that it is linked to.
	Costs [2][]Cost
	// Count is how often the corpus has the pair.
	Count int
}

// PairID is a pair's number in a model, or in a store of learned pairs.
type PairID uint64

// Lengths returns the number of words of each side.
func (p *Pair) Lengths() [2]int {
	return [2]int{len(p.Words[links.Source]), len(p.Words[links.Target])}
}

// Cost is the negated natural logarithm of a probability, in halves.
type Cost uint8

const costsForEachNat = 2

// CostOf returns the nearest cost to a probability.
func CostOf(probability float64) Cost {
	return Cost(min(math.Round(-costsForEachNat*math.Log(min(probability, 1))), math.MaxUint8))
}

// Log returns the natural logarithm of the probability.
func (c Cost) Log() float64 { return -float64(c) / costsForEachNat }

// A packed pair is its count, two sides, and its links. Numbers are LEB128, and a string follows its length.
//
//	side = byte(is raw) string(words, with spaces) string(typed, or "" if that is the same) cost*
//	link = number(target - the last target) signed number(source - the last source)

// AppendTo packs the pair.
func (p *Pair) AppendTo(packed []byte) []byte {
	packed = binary.AppendUvarint(packed, uint64(p.Count))
	for side, typed := range p.Typed {
		var isRaw byte
		if p.IsRaw[side] {
			isRaw = 1
		}
		words := strings.Join(p.Words[side], " ")
		if typed == words {
			typed = ""
		}
		packed = appendString(append(packed, isRaw), words)
		packed = appendString(packed, typed)
		for _, cost := range p.Costs[side] {
			packed = append(packed, byte(cost))
		}
	}
	var last links.Link
	for _, link := range p.Links {
		packed = binary.AppendUvarint(packed, uint64(link[links.Target]-last[links.Target]))
		packed = binary.AppendVarint(packed, int64(link[links.Source]-last[links.Source]))
		last = link
	}
	return packed
}

func appendString(packed []byte, s string) []byte {
	return append(binary.AppendUvarint(packed, uint64(len(s))), s...)
}

var errMalformed = errors.New("a pair is malformed")

// unpacker reads a packed pair. Past the end, it gives zeros and notes the failure.
type unpacker struct {
	rest   []byte
	failed bool
}

func (u *unpacker) number() uint64 {
	n, size := binary.Uvarint(u.rest)
	if size <= 0 || n > math.MaxInt32 {
		*u = unpacker{failed: true}
		return 0
	}
	u.rest = u.rest[size:]
	return n
}

func (u *unpacker) signedNumber() int {
	n := int(u.number())
	return n>>1 ^ -(n & 1)
}

func (u *unpacker) bytes(n uint64) []byte {
	if n > uint64(len(u.rest)) {
		*u = unpacker{failed: true}
		return nil
	}
	taken := u.rest[:n]
	u.rest = u.rest[n:]
	return taken
}

func (u *unpacker) string() string { return string(u.bytes(u.number())) }

// Unpack undoes AppendTo.
func Unpack(packed []byte) (*Pair, error) {
	u := unpacker{rest: packed}
	p := &Pair{Count: int(u.number())}
	for side := range p.Typed {
		p.IsRaw[side] = u.number() == 1
		words := u.string()
		p.Words[side] = text.Fields(words)
		p.Typed[side] = cmp.Or(u.string(), words)
		p.Costs[side] = make([]Cost, len(p.Words[side]))
		for i, cost := range u.bytes(uint64(len(p.Words[side]))) {
			p.Costs[side][i] = Cost(cost)
		}
	}
	var link links.Link
	for len(u.rest) > 0 {
		link[links.Target] += int(u.number())
		link[links.Source] += u.signedNumber()
		if link[links.Source] < 0 || link[links.Source] >= len(p.Words[links.Source]) || link[links.Target] >= len(p.Words[links.Target]) {
			return nil, errMalformed
		}
		p.Links = append(p.Links, link)
	}
	if u.failed {
		return nil, errMalformed
	}
	return p, nil
}
