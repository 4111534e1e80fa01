package text

// A loop that tests each byte for a space mispredicts a branch at the end of every token, which
// is a large part of reading a rule table. This file tests eight bytes at once, with no branch.

// places is a set of places in a chunk of text, with bit i for byte i.
type places uint64

// chunkSize is the most bytes that places can stand for.
const chunkSize = 64

// eightBytes is some bytes of text, with the first byte lowest.
type eightBytes uint64

// lowBytes returns the places of a chunk's spaces and control characters below the space. For "ein hund ." they are 3 and 8.
func lowBytes[S string | []byte](chunk S) (low places) {
	if len(chunk) < 8 {
		for i := range len(chunk) {
			if chunk[i] <= ' ' {
				low |= 1 << i
			}
		}
		return low
	}
	last := len(chunk) - 8
	for at := 0; at < last; at += 8 {
		low |= firstEight(chunk[at:]).low() << at
	}
	return low | firstEight(chunk[last:]).low()<<last // which may overlap the bytes before
}

// firstEight compiles to one load.
func firstEight[S string | []byte](s S) eightBytes {
	s = s[:8]
	return eightBytes(s[0]) | eightBytes(s[1])<<8 | eightBytes(s[2])<<16 | eightBytes(s[3])<<24 |
		eightBytes(s[4])<<32 | eightBytes(s[5])<<40 | eightBytes(s[6])<<48 | eightBytes(s[7])<<56
}

// low is lowBytes for eight bytes. It does these steps in every byte:
//
//	byte              'e' 0x65   ' ' 0x20   0xc3
//	low 7 bits + 0x5f     0xc4       0x7f   0xa2     the top bit is set above 0x20
//	or the byte           0xe5       0x7f   0xe3     and also from 0x80 on
//	top bit, inverted        0          1      0
func (b eightBytes) low() places {
	const (
		eachByte = 0x0101010101010101
		topBits  = 0x80 * eachByte
		// Multiplying by gather moves the top bit of byte i to bit 56 + i.
		gather = 0x0002040810204081
	)
	high := (b&^topBits + (0x7f-' ')*eachByte) | b
	return places((^high & topBits) * gather >> 56)
}
