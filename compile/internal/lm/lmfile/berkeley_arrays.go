package lmfile

import (
	"encoding/binary"
	"math"

	"cairn/compile/internal/java"
)

// This file reads the arrays of a BerkeleyLM binary in place.

const (
	bitsInLong  = 64
	bytesInLong = 8
)

// array returns one of Java's arrays of numbers.
func (b *berkeley) array(v java.Value) *part {
	return &part{owner: b.binaryFile, start: uint64(v.Extent().Start), size: uint64(v.Extent().Bytes)}
}

// lookupArray is array for reads in any order. The array is held whole if that takes only a small part of the memory.
func (b *berkeley) lookupArray(v java.Value) *part {
	const memoryShare, fewBytes = 16, 64
	p := b.array(v)
	p.readAhead = fewBytes
	if p.size <= uint64(max(b.model.Memory/memoryShare, windowSize)) {
		p.bytes(0, p.size)
	}
	return p
}

// element returns the bytes of one element of an array.
func (p *part) element(index, size uint64) []byte {
	return p.bytes(min(index, p.size)*size, size)
}

func (p *part) javaLong(index uint64) uint64 {
	return binary.BigEndian.Uint64(p.element(index, bytesInLong))
}

func (p *part) javaFloat(index uint64) float32 {
	return math.Float32frombits(binary.BigEndian.Uint32(p.element(index, 4)))
}

// longArray is BerkeleyLM's LongArray, which is in pieces so that it can have more elements than an array of Java's.
type longArray struct {
	pieces []*part
	length uint64
}

const longsInPiece = 1 << 30

func (b *berkeley) longArray(v java.Value) longArray {
	a := longArray{length: uint64(v.Field("size").Number)}
	var stored uint64
	for _, piece := range v.Field("data").Items() {
		a.pieces = append(a.pieces, b.array(piece))
		stored += uint64(piece.Extent().Bytes) / bytesInLong
	}
	if a.length > stored {
		b.fail(errBerkeley)
		a.length = 0
	}
	a.pieces = append(a.pieces, b.array(java.Value{})) // in which every read fails
	return a
}

func (a longArray) at(index uint64) uint64 {
	return a.pieces[min(index/longsInPiece, uint64(len(a.pieces)-1))].javaLong(index % longsInPiece)
}

// slotArray is BerkeleyLM's CustomWidthArray. Its slots are packed from the low bit of each long up.
type slotArray struct {
	data                   longArray
	slots, width, keyWidth uint64
}

func (b *berkeley) slotArray(v java.Value) slotArray {
	a := slotArray{
		data:  b.longArray(v.Field("data")),
		slots: uint64(v.Field("size").Number), width: uint64(v.Field("fullWidth").Number), keyWidth: uint64(v.Field("keyWidth").Number),
	}
	if a.slots > 8*b.size || a.keyWidth > bitsInLong || a.width > 3*bitsInLong {
		b.fail(errBerkeley)
		a.slots = 0
	}
	return a
}

// field returns some bits of a slot.
func (a slotArray) field(slot, offset, width uint64) uint64 {
	if width == 0 {
		return 0
	}
	first := slot*a.width + offset
	shift := first % bitsInLong
	bits := a.data.at(first/bitsInLong) >> shift
	if shift+width > bitsInLong {
		bits |= a.data.at(first/bitsInLong+1) << (bitsInLong - shift)
	}
	return bits & (1<<width - 1)
}
