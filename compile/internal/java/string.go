package java

import "unicode/utf16"

// String decodes Java's modified UTF-8, in which each UTF-16 code unit is encoded on its own.
// It reports false if the bytes end inside a character.
func String(data []byte) (s string, ok bool) {
	var units []uint16
	for len(data) > 0 {
		size := 1
		unit := uint16(data[0])
		switch {
		case data[0] >= 0xe0:
			size = 3
			unit &= 0x0f
		case data[0] >= 0x80:
			size = 2
			unit &= 0x1f
		}
		if size > len(data) {
			return "", false
		}
		for _, b := range data[1:size] {
			unit = unit<<6 | uint16(b&0x3f)
		}
		units = append(units, unit)
		data = data[size:]
	}
	return string(utf16.Decode(units)), true
}
