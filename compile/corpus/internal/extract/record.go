package extract

import (
	"bytes"
	"encoding/binary"
	"math"

	"cairn/compile/corpus/internal/bitext"
)

// Rules are sorted as records. A record is four lists of varints that each end with a zero byte,
// and then some numbers. No varint of a list is zero, so none has that byte.
//
//	one side | the other side | for each gap of the target, its number in the source, from 1 | links | numbers
//
// The first three are the rule. Its instances may differ in their links, which join words
// only. A link is two positions from 1, counted in words and gaps, with the target's first.
type record struct {
	sides        [2][]byte // by side
	order, links []byte
	numbers      []byte
}

// parseRecord takes the side that comes first.
func parseRecord(data []byte, first bitext.Side) (r record) {
	for _, list := range []*[]byte{&r.sides[first], &r.sides[first.Other()], &r.order, &r.links} {
		end := bytes.IndexByte(data, 0)
		*list = data[:end]
		data = data[end+1:]
	}
	r.numbers = data
	return r
}

func (r *record) appendTo(data []byte, first bitext.Side) []byte {
	for _, list := range [][]byte{r.sides[first], r.sides[first.Other()], r.order, r.links} {
		data = append(data, list...)
		data = append(data, 0)
	}
	return append(data, r.numbers...)
}

// ruleSize returns the bytes at the start of a record that are the rule.
func (r *record) ruleSize() int {
	const ends = 3
	return len(r.sides[bitext.Source]) + len(r.sides[bitext.Target]) + len(r.order) + ends
}

// symbol is an element of a side: an id above a kind, which has two bits.
type symbol uint64

type kind uint8

const (
	word kind = iota + 1
	// A gap's id is its label.
	gap
	// An opening has a label too. In a tree it starts a node. A target that is a string starts
	// with one for the rule's left-hand side.
	opening
)

// closing ends a node of a tree.
const closing symbol = 1 << 2

func (k kind) of(id uint32) symbol { return symbol(id)<<2 | symbol(k) }
func (s symbol) kind() kind        { return kind(s & 3) }
func (s symbol) id() uint32        { return uint32(s >> 2) }
func (s symbol) isLeaf() bool      { return s.kind() == word || s.kind() == gap }

func appendNumber[T int | symbol](list []byte, n T) []byte {
	return binary.AppendUvarint(list, uint64(n))
}

func decodeList[T int | symbol](into []T, list []byte) []T {
	into = into[:0]
	for len(list) > 0 {
		n, size := binary.Uvarint(list)
		into = append(into, T(n))
		list = list[size:]
	}
	return into
}

// decodeLinks returns them with positions from 0.
func decodeLinks(into []bitext.Link, list []byte) []bitext.Link {
	into = into[:0]
	for len(list) > 0 {
		var link bitext.Link
		for _, side := range []bitext.Side{bitext.Target, bitext.Source} {
			position, size := binary.Uvarint(list)
			link[side] = int(position) - 1
			list = list[size:]
		}
		into = append(into, link)
	}
	return into
}

func appendFloat(numbers []byte, v float64) []byte {
	return binary.LittleEndian.AppendUint32(numbers, math.Float32bits(float32(v)))
}

func setFloat(numbers []byte, place int, v float64) {
	binary.LittleEndian.PutUint32(numbers[4*place:], math.Float32bits(float32(v)))
}

func floatAt(numbers []byte, place int) float64 {
	return float64(math.Float32frombits(binary.LittleEndian.Uint32(numbers[4*place:])))
}
