// Package draw shows a derivation as a bracketed tree or as a picture.
package draw

import (
	"strings"

	"cairn/decode"
)

// Bracketed writes a derivation in target order, such as (S (NP a cat) sleeps).
// Round brackets in words and labels are spelled as the Penn Treebank does.
func Bracketed(t decode.Translation) string {
	escape := strings.NewReplacer("(", "-LRB-", ")", "-RRB-")
	if t.Derivation == nil {
		return escape.Replace(t.Text)
	}
	var b strings.Builder
	var write func(d *decode.Derivation)
	write = func(d *decode.Derivation) {
		b.WriteString("(" + escape.Replace(d.Label))
		for _, piece := range d.Target {
			b.WriteString(" " + escape.Replace(piece.Word))
			if piece.Gap != nil {
				write(piece.Gap)
			}
		}
		b.WriteString(")")
	}
	write(t.Derivation)
	return b.String()
}
