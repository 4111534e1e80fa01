package ngram

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"

	"cairn/index/grammar"
	"cairn/index/internal/packed"
	"cairn/store"
)

// A file is the magic, a table for each order from the highest down, and a
// footer. The tables form a trie that spells n-grams from their last word. A
// row's children are the n-grams that have one more word on the left, and they
// stand together, sorted by that word. With a, b and c numbered 0, 1 and 2:
//
//	unigrams               bigrams                     trigrams
//	row  n-gram  link      row  n-gram  key  link      row  n-gram  key
//	0    a       0         0    a b     0    0         0    a b c   0
//	1    b       1         1    a c     0    0
//	2    c       3         2    b c     1    1
//
// A link says where a row's children end; they start where the children of the row
// before end. So "c" has the bigrams 1 and 2, and "b c" has the trigram 0.
//
// A hashed model has no words above the unigrams. There each order is sorted by
// the n-grams' hashes, whose high half is the key and whose low half the link,
// and a unigram's link is the id from which its n-grams' hashes were made.
const magic = "cairnlm2"

// The values of a row.
const (
	// A probability or back-off is a float32's bits, or a code in a quantised order.
	valueProb = iota
	valueBackoff
	valueMarks // see marks
	valueLink
)

// marks packs a row's flags above its hints, so that the flags take no space in
// a block that has none.
type marks uint32

func newMarks(f flags, h hints) marks { return marks(f)<<16 | marks(h) }

func (m marks) flags() flags { return flags(m >> 16) }
func (m marks) hints() hints { return hints(m) }

// hints has bit w%16 set for each word w that one of a row's children adds. Most
// n-grams have a child or two, so most searches that would fail need not start,
// and their blocks need not be read. 0 says nothing.
type hints uint16

func (h hints) ruleOut(word uint32) bool { return h != 0 && h>>(word%16)&1 == 0 }

// flags are the facts about an n-gram that its other values do not give. In most
// models a row has none.
type flags uint8

const (
	// isContext says that a longer n-gram starts with this one. It is stored only
	// where the back-off is 0, since any other back-off has the same effect.
	isContext flags = 1 << iota
	// isSuffix says that a longer n-gram ends with this one. It is stored only in a
	// hashed model; a trie's links show it.
	isSuffix
	// isFiller says that the model lacks this n-gram. It is there as the context or
	// suffix of a longer n-gram or, among the unigrams, to keep the rows in step with
	// the vocabulary's ids.
	isFiller
	// isFlat marks an <unk> whose probability is final, whatever comes before it.
	isFlat
	// isAbsent is never stored. It marks the outcome of a search that failed.
	isAbsent
)

// footer describes a file. It is followed by its size and its CRC-32C.
type footer struct {
	hashed bool
	// unknownInContext says that some n-gram has <unk> before its last word.
	unknownInContext bool
	orders           []orderFooter // from the unigrams up
	classes          *packed.Index // nil unless it is a class model
}

type orderFooter struct {
	grams           uint32 // the rows that are not fillers
	probs, backoffs grammar.Codebook
	index           packed.Index
}

const trailerSize = 8

func crc(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// numbers is a run of little-endian 32-bit numbers, which is all that a footer has.
type numbers []byte

func (n *numbers) put(values ...uint32) {
	for _, v := range values {
		*n = binary.LittleEndian.AppendUint32(*n, v)
	}
}

// take removes the first number. Past the end it gives 0 and makes n nil.
func (n *numbers) take() uint32 {
	if len(*n) < 4 {
		*n = nil
		return 0
	}
	v := binary.LittleEndian.Uint32(*n)
	*n = (*n)[4:]
	return v
}

// takeLength takes the length of a list, which cannot be more than what is left.
func (n *numbers) takeLength() int { return int(min(uint64(n.take()), uint64(len(*n)/4+1))) }

func (n *numbers) putPages(pages []packed.Extent) {
	n.put(uint32(len(pages)))
	for _, page := range pages {
		n.put(page.FirstKey, uint32(page.Offset), uint32(page.Offset>>32), page.Size, page.Checksum)
	}
}

func (n *numbers) takePages() []packed.Extent {
	pages := make([]packed.Extent, n.takeLength())
	for p := range pages {
		page := &pages[p]
		page.FirstKey = n.take()
		page.Offset = uint64(n.take())
		page.Offset |= uint64(n.take()) << 32
		page.Size = n.take()
		page.Checksum = n.take()
	}
	return pages
}

func numberOf(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

func (f *footer) encode() []byte {
	var out numbers
	out.put(numberOf(f.hashed), numberOf(f.unknownInContext), uint32(len(f.orders)))
	for _, o := range f.orders {
		out.put(o.grams, o.index.Rows, uint32(o.index.Shift))
		for _, book := range []grammar.Codebook{o.probs, o.backoffs} {
			out.put(uint32(len(book)))
			for _, v := range book {
				out.put(math.Float32bits(v))
			}
		}
		out.putPages(o.index.Pages)
	}
	if f.classes != nil {
		out.put(f.classes.Rows, uint32(f.classes.Shift))
		out.putPages(f.classes.Pages)
	}
	out.put(uint32(len(out)), crc(out))
	return out
}

func decodeFooter(in numbers) (f footer, ok bool) {
	f.hashed = in.take() != 0
	f.unknownInContext = in.take() != 0
	order := in.take()
	if order < 1 || order > MaxOrder {
		return f, false
	}
	f.orders = make([]orderFooter, order)
	for i := range f.orders {
		o := &f.orders[i]
		o.grams = in.take()
		o.index.Rows = in.take()
		o.index.Shift = uint8(in.take())
		for _, book := range []*grammar.Codebook{&o.probs, &o.backoffs} {
			for range in.takeLength() {
				*book = append(*book, math.Float32frombits(in.take()))
			}
		}
		o.index.Pages = in.takePages()
	}
	if len(in) > 0 {
		f.classes = &packed.Index{}
		f.classes.Rows = in.take()
		f.classes.Shift = uint8(in.take())
		f.classes.Pages = in.takePages()
	}
	return f, in != nil && len(in) == 0
}

func hasMagic(file *store.Mapping) bool {
	head := make([]byte, len(magic))
	_, err := file.ReadAt(head, 0)
	return err == nil && string(head) == magic
}

func readFooter(file *store.Mapping) (footer, error) {
	readBefore := func(end int64, size uint32) (numbers, error) {
		if int64(size) > end {
			return nil, errors.New("a language model's footer does not fit its file")
		}
		data := make([]byte, size)
		if _, err := file.ReadAt(data, end-int64(size)); err != nil {
			return nil, fmt.Errorf("a language model's footer cannot be read: %w", err)
		}
		return data, nil
	}
	trailer, err := readBefore(file.Size(), trailerSize)
	if err != nil {
		return footer{}, err
	}
	data, err := readBefore(file.Size()-trailerSize, trailer.take())
	if err != nil {
		return footer{}, err
	}
	if crc(data) != trailer.take() {
		return footer{}, errors.New("a language model's footer does not match its checksum")
	}
	f, ok := decodeFooter(data)
	if !ok {
		return footer{}, errors.New("a language model's footer is malformed")
	}
	return f, nil
}
