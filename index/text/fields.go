package text

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// separators is a set of the bytes up to the space, with a bit for each.
type separators uint64

const (
	wordSeparators separators = 1<<' ' | 1<<'\t' | 1<<'\r' | 1<<'\n'
	whiteSpace                = wordSeparators | 1<<'\v' | 1<<'\f'
)

func (s separators) has(c byte) bool { return c <= ' ' && s&(1<<c) != 0 }

// IsSpace reports whether c separates tokens. Only ASCII white space does: a
// no-break space is part of a word.
func IsSpace(c byte) bool { return whiteSpace.has(c) }

// AppendFields appends the tokens of s to dst.
func AppendFields[S string | []byte](dst []S, s S) []S { return appendTokens(dst, s, whiteSpace) }

// AppendWords is AppendFields as language models have it: a vertical tab or a form
// feed is part of a word.
func AppendWords(dst [][]byte, s []byte) [][]byte { return appendTokens(dst, s, wordSeparators) }

func appendTokens[S string | []byte](dst []S, s S, between separators) []S {
	start := 0 // of the token that the next separator ends
	for chunk := 0; chunk < len(s); chunk += chunkSize {
		for low := lowBytes(s[chunk:min(chunk+chunkSize, len(s))]); low != 0; low &= low - 1 {
			end := chunk + bits.TrailingZeros64(uint64(low))
			if !between.has(s[end]) {
				continue
			}
			if end > start {
				dst = append(dst, s[start:end])
			}
			start = end + 1
		}
	}
	if start < len(s) {
		dst = append(dst, s[start:])
	}
	return dst
}

// Fields returns the tokens of s.
func Fields(s string) []string { return AppendFields(nil, s) }

// Trim returns s without the white space around it.
func Trim[S string | []byte](s S) S {
	for len(s) > 0 && IsSpace(s[0]) {
		s = s[1:]
	}
	for len(s) > 0 && IsSpace(s[len(s)-1]) {
		s = s[:len(s)-1]
	}
	return s
}

// Number parses a decimal number that fits a float32. Its error completes a
// sentence such as "score 2 is ".
func Number[S string | []byte](s S) (float64, error) {
	if v, ok := plainDecimal(s); ok {
		return v, nil
	}
	token := string(s)
	v, err := strconv.ParseFloat(token, 64)
	switch {
	case err == nil && math.Abs(v) <= math.MaxFloat32 && !strings.ContainsAny(token, "xX_"):
		return v, nil
	case math.Abs(v) > math.MaxFloat32 || math.IsNaN(v):
		return 0, fmt.Errorf("%q, not a finite number of at most 3.4e38", token)
	}
	if _, err := strconv.ParseFloat(strings.Replace(token, ",", ".", 1), 64); err == nil && strings.Contains(token, ",") {
		return 0, fmt.Errorf("%q, which has a decimal comma; write numbers with a point", token)
	}
	return 0, fmt.Errorf("%.40q, not a number", token)
}

// plainDecimal parses the common case, such as -0.564 or 7.6e-05, in a third of the time
// that strconv takes. With at most 15 digits and a power of ten up to 22, the division rounds correctly.
func plainDecimal[S string | []byte](s S) (float64, bool) {
	sign := 1.0
	if len(s) > 0 && s[0] == '-' {
		sign = -1
		s = s[1:]
	}
	const exponentLength = len("e-06")
	shift := 0 // of the point, to the left
	if n := len(s) - exponentLength; n > 0 && s[n] == 'e' && s[n+1] == '-' && s[n+2] == '0' && '0' <= s[n+3] && s[n+3] <= '7' {
		shift = int(s[n+3] - '0')
		s = s[:n]
	}
	digits, point, mantissa := 0, -1, 0.0
	for i := range len(s) {
		switch c := s[i]; {
		case '0' <= c && c <= '9':
			mantissa = mantissa*10 + float64(c-'0')
			digits++
		case c == '.' && point < 0:
			point = digits
		default:
			return 0, false
		}
	}
	if point >= 0 {
		shift += digits - point
	}
	mantissa /= math.Pow10(shift)
	return sign * mantissa, 0 < digits && digits <= 15
}

// Blank reports whether line has no tokens.
func Blank(line []byte) bool { return len(Trim(line)) == 0 }

// Comment reports whether line is blank or starts with #.
func Comment(line []byte) bool { return Blank(line) || bytes.HasPrefix(Trim(line), []byte("#")) }
