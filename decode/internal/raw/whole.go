package raw

import (
	"hash/crc32"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Object stands in a text for something that is not text, such as a piece of code.
const Object = "\ufffc"

// wholePatterns match what must pass through a translation in one piece.
//
// Addresses and symbols are searched for apart. As one pattern they would take quadratic time: in
// %D0%9F%D0%9F..., each search would follow a possible e-mail address to the end of the run before it settled for %D.
type wholePatterns struct{ addresses, symbols *regexp.Regexp }

func newWholePatterns() wholePatterns {
	const (
		unspaced = `\p{Han}\p{Hiragana}\p{Katakana}`
		// In a URL, brackets come in pairs, and the last character is no punctuation.
		urlPiece = `/[` + unspaced + `]+|\([^\s()]*\)`
		urlRest  = `(?:` + urlPiece + `|[^\s\pZ<>"()\p{Pi}\p{Pf}、。，` + unspaced + `])*(?:` + urlPiece + `|[\p{Latin}\p{Greek}\p{Cyrillic}\p{Arabic}\d/=_#%&+~-])`
	)
	addresses := []string{
		`\b(?:[A-Za-z][A-Za-z\d+]*://|www\.)` + urlRest,             // https://example.org/a
		`\b[a-z\d-]+(?:\.[a-z]{2,})+/` + urlRest,                    // example.org/a
		`[\p{Latin}\d._%+-]+@[\p{Latin}\d-]+(?:\.[\p{Latin}\d-]+)+`, // name@example.org
	}
	const (
		printfSize  = `(?:\*(?:\d+\$)?|\d+)?`
		printfStart = `%(?:\d+\$|\(\w+\)|\[\d+\]|<\w+>)?[-+#0'I]*` + printfSize + `(?:\.` + printfSize + `)?`
	)
	symbols := []string{
		`\B[@#$][\p{Latin}_][\p{Latin}\d_]*|\$\(\w+\)`,                                // @name, #topic, $name, $(name)
		`%[A-Za-z_]\w+%\B|\B%[A-Za-z_]\w*|%%`,                                         // %name%, %NAME, %sfile
		printfStart + `(?:hh|ll|[hlLqjzt]|I32|I64)?(?:[A-Za-z]\b|@)|%L?\d+\b`,         // %s, %1$-*2$.3lld, %(name)s, %1
		`\B` + printfStart + `[A-Za-z]\w*|\B% (?:\d+|\d*\.\d+)l*[dif]\b`,              // %02dh, % 5d
		`[$%]?\{+[^{}\n]*\}+`,                                                         // {name}, {{name}}, ${name}
		`</?[A-Za-z][^<>\n]*>|` + Object,                                              // <b>
		`&(?:[A-Za-z][A-Za-z\d]{1,30}|#\d{1,7}|#[xX][\dA-Fa-f]{1,6});`,                // &copy;
		`\b[A-Za-z]:\\[^\s"<>]*[\w\\]|\\(?:[nrt]|u[\dA-Fa-f]{4}|x[\dA-Fa-f]{2})`,      // C:\new, \n
		`\B(?:--[A-Za-z][\w-]*\w|-[a-z][\w-]*\w|-[A-Za-z]\b)(?:=[\w./:|,<>-]*[\w>])?`, // --verbose, -v, --color=auto
		`\B\.[A-Za-z]\w+`, // .NET
		`\b\d{1,3}(?:[\x{a0}\x{2009}\x{202f}]\d{3})+(?:[.,]\d+)?`, // 10 000, with a special space
		`\B[-+−±.]\d+(?:[.,:]\d+)*\b`,                             // -5, .5
	}
	return wholePatterns{regexp.MustCompile(strings.Join(addresses, "|")), regexp.MustCompile(strings.Join(symbols, "|"))}
}

// find returns the matches in order. Of two that overlap, the first is taken, or else the address.
func (p wholePatterns) find(text string) (spans []Span) {
	var addresses, symbols [][]int
	// Most sentences lack what any match needs, which is much quicker to find out.
	if strings.ContainsAny(text, "@/") || strings.Contains(text, "www.") {
		addresses = p.addresses.FindAllStringIndex(text, -1)
	}
	if mayHaveSymbol(text) {
		symbols = p.symbols.FindAllStringIndex(text, -1)
	}
	for len(addresses)+len(symbols) > 0 {
		list := &symbols
		if len(symbols) == 0 || len(addresses) > 0 && addresses[0][0] <= symbols[0][0] {
			list = &addresses
		}
		next := Span{(*list)[0][0], (*list)[0][1]}
		*list = (*list)[1:]
		last := len(spans) - 1
		switch {
		case last >= 0 && next.Start < spans[last].End, !standsFree(text, next):
		case last >= 0 && next.Start == spans[last].End && text[next.Start] != '<' && text[next.Start-1] != '>':
			spans[last].End = next.End // so that %s%d keeps its order
		default:
			spans = append(spans, next)
		}
	}
	return spans
}

func mayHaveSymbol(text string) bool {
	for _, start := range []string{"-", "."} {
		if strings.HasPrefix(text, start) || strings.Contains(text, " "+start) {
			return true
		}
	}
	return strings.ContainsAny(text, `@#$%{<&\([|"'“‘«„0123456789`+Object)
}

// standsFree is false for what looks like an option or .NET, but follows a letter or the end of a sentence. The patterns know only ASCII letters.
func standsFree(text string, match Span) bool {
	isOptionOrName := strings.ContainsRune("-.", rune(text[match.Start])) && !isDigit(rune(text[match.Start+1]))
	if !isOptionOrName || match.Start == 0 {
		return true
	}
	before := lastRune(text[:match.Start])
	if unicode.Is(unicode.Quotation_Mark, before) { // which must open
		rest := text[:match.Start-utf8.RuneLen(before)]
		return rest == "" || !isSpacedWordPart(lastRune(rest))
	}
	return isSpace(before) || isUnspaced(before) || unicode.Is(unicode.Ps, before) || before == '|'
}

// Signature stands for what a word has that no rule may add or drop: its runs of digits, in any script, or the whole
// word if it is a placeholder or the like. The signatures of a rule's two sides must have the same sum. Most words have 0.
func (s *Splitter) Signature(word string) (sum uint32) {
	word = unescaped(word)
	if spans := s.whole.find(word); len(spans) > 0 && spans[0] == (Span{0, len(word)}) {
		return crc32.ChecksumIEEE([]byte(word))
	}
	for run := range strings.FieldsFuncSeq(word, func(r rune) bool { return !unicode.IsDigit(r) }) {
		var values []byte
		for _, digit := range run {
			values = append(values, valueOf(digit))
		}
		sum += crc32.ChecksumIEEE(values)
	}
	return sum
}

// valueOf takes a decimal digit. Unicode has the digits of each script in a row, from 0.
func valueOf(digit rune) byte {
	first := digit
	for unicode.IsDigit(first - 1) {
		first--
	}
	return byte((digit - first) % 10)
}
