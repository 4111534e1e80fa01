package index

import (
	"encoding/binary"
	"math"
)

// The first values that take two, three and five bytes in AppendOrdered.
const (
	twoBytes   = 0xc0
	threeBytes = twoBytes + (0xf8-0xc0)<<8
	fiveBytes  = threeBytes + (0xff-0xf8)<<16
)

// AppendOrdered appends v in one to five bytes, such that encodings compare as
// their values do.
func AppendOrdered(dst []byte, v uint32) []byte {
	switch {
	case v < twoBytes:
		return append(dst, byte(v))
	case v < threeBytes:
		v -= twoBytes
		return append(dst, 0xc0+byte(v>>8), byte(v))
	case v < fiveBytes:
		v -= threeBytes
		return append(dst, 0xf8+byte(v>>16), byte(v>>8), byte(v))
	}
	return binary.BigEndian.AppendUint32(append(dst, 0xff), v)
}

// Unpacker reads a packed payload. Past the end it yields zeros and sets Short.
type Unpacker struct {
	Data  []byte
	At    int
	Short bool
}

// More reports whether any bytes are left.
func (u *Unpacker) More() bool { return u.At < len(u.Data) }

// Byte reads one byte.
func (u *Unpacker) Byte() byte {
	if u.At >= len(u.Data) {
		u.Short = true
		return 0
	}
	u.At++
	return u.Data[u.At-1]
}

// Bytes reads n bytes without copying them.
func (u *Unpacker) Bytes(n uint64) []byte {
	if n > uint64(len(u.Data)-u.At) {
		u.At = len(u.Data)
		u.Short = true
		return nil
	}
	u.At += int(n)
	return u.Data[u.At-int(n) : u.At]
}

// Ordered reads what AppendOrdered wrote.
func (u *Unpacker) Ordered() uint32 {
	b := uint32(u.Byte())
	switch {
	case b < 0xc0:
		return b
	case b < 0xf8:
		return twoBytes + (b-0xc0)<<8 + uint32(u.Byte())
	case b < 0xff:
		return threeBytes + (b-0xf8)<<16 + uint32(u.Byte())<<8 + uint32(u.Byte())
	}
	return u.uint32()
}

func (u *Unpacker) uint32() uint32 {
	if b := u.Bytes(4); b != nil {
		return binary.BigEndian.Uint32(b)
	}
	return 0
}

// Float reads what AppendFloat wrote.
func (u *Unpacker) Float() float32 { return math.Float32frombits(u.uint32()) }

// AppendFloat appends the four bytes of v.
func AppendFloat(dst []byte, v float32) []byte {
	return binary.BigEndian.AppendUint32(dst, math.Float32bits(v))
}

func (u *Unpacker) uvarint() (v uint64) {
	for shift := 0; shift < 64; shift += 7 {
		b := u.Byte()
		v |= uint64(b&0x7f) << shift
		if b < 0x80 {
			break
		}
	}
	return v
}

// count reads a number of items that take at least a byte each, so that a
// malformed record cannot make its reader loop or allocate without bound.
func (u *Unpacker) count() int {
	n := u.Ordered()
	if uint64(n) > uint64(len(u.Data)-u.At) {
		u.Short = true
		return 0
	}
	return int(n)
}
