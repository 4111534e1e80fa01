package raw

import (
	"regexp"
	"strings"
)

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
	symbols := []string{
		`\B[@#$][\p{Latin}_][\p{Latin}\d_]*`,                       // @name, #topic, $name
		`%(?:\d+\$|\(\w+\))?[-+#]?[\d.]*l*(?:[A-Za-z]\b|@)|%\d+\b`, // %s, %1$d, %(name)s, %1
		`[$%]?\{+[^{}\n]*\}+`,                                      // {name}, {{name}}, ${name}
		`</?[A-Za-z][^<>\n]*>`,                                     // <b>
		`\b\d{1,3}(?:[\x{a0}\x{2009}\x{202f}]\d{3})+(?:[.,]\d+)?`,  // 10 000, with a special space
		`\B[-+−±.]\d+(?:[.,:]\d+)*\b`,                              // -5, .5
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
	if strings.ContainsAny(text, "@#$%{<0123456789") {
		symbols = p.symbols.FindAllStringIndex(text, -1)
	}
	for len(addresses)+len(symbols) > 0 {
		list := &symbols
		if len(symbols) == 0 || len(addresses) > 0 && addresses[0][0] <= symbols[0][0] {
			list = &addresses
		}
		next := Span{(*list)[0][0], (*list)[0][1]}
		*list = (*list)[1:]
		if len(spans) == 0 || spans[len(spans)-1].End <= next.Start {
			spans = append(spans, next)
		}
	}
	return spans
}
