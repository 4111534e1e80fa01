package index

import (
	"encoding/binary"
	"math"
)

// A feature value is stored exactly, in the shortest of three shapes. One tag
// byte gives the shapes of the next four values.
const (
	shapeInteger = iota // one signed byte
	shapeDecimal        // two bytes: sign, 5-bit exponent, three digits
	shapeFloat          // four bytes
)

const (
	exponentBias = 27
	maxExponent  = 31
)

func decimal(code uint16) float32 {
	v := float32(float64(code&0x3ff) * math.Pow10(int(code>>10&maxExponent)-exponentBias))
	if code&0x8000 != 0 {
		return -v
	}
	return v
}

// leadingPower returns the power of ten of a positive number's first digit. It is quicker than a logarithm.
func leadingPower(size float64) int {
	_, bits := math.Frexp(size)
	power := int(math.Floor(float64(bits) * (math.Ln2 / math.Ln10)))
	if size < math.Pow10(power) {
		power--
	}
	return power
}

func asDecimal(v float32) (uint16, bool) {
	size := math.Abs(float64(v))
	exponent := leadingPower(size) - 2
	if exponent < -exponentBias || exponent > maxExponent-exponentBias {
		return 0, false
	}
	code := uint16(exponent+exponentBias)<<10 | uint16(size*math.Pow10(-exponent)+0.5)
	if v < 0 {
		code |= 0x8000
	}
	return code, decimal(code) == v
}

// valueWriter appends a rule's values; its zero value is ready for a new rule.
type valueWriter struct{ count, tagAt int }

func (w *valueWriter) append(dst []byte, v float32) []byte {
	if w.count%4 == 0 {
		w.tagAt = len(dst)
		dst = append(dst, 0)
	}
	shape := byte(shapeFloat)
	if -128 <= v && v <= 127 && v == float32(int8(v)) {
		shape = shapeInteger
		dst = append(dst, byte(int8(v)))
	} else if code, ok := asDecimal(v); ok {
		shape = shapeDecimal
		dst = binary.BigEndian.AppendUint16(dst, code)
	} else {
		dst = AppendFloat(dst, v)
	}
	dst[w.tagAt] |= shape << (w.count % 4 * 2)
	w.count++
	return dst
}

// valueReader undoes valueWriter. It holds the unread tags under a marker bit.
type valueReader uint16

func (r *valueReader) read(u *Unpacker) float32 {
	if *r <= 1 {
		*r = 0x100 | valueReader(u.Byte())
	}
	shape := *r & 3
	*r >>= 2
	switch shape {
	case shapeInteger:
		return float32(int8(u.Byte()))
	case shapeDecimal:
		return decimal(uint16(u.Byte())<<8 | uint16(u.Byte()))
	}
	return u.Float()
}
