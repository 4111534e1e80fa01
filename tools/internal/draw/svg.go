package draw

import (
	"encoding/xml"
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"cairn/decode"
)

// Distances in pixels, for a 14-pixel monospace font.
const (
	columnWidth = 8.5
	spacing     = 16
	levelHeight = 38
	linkHeight  = 70
	border      = 20
)

// picture lays a derivation out over its target words, with the source words below.
type picture struct {
	lines, texts strings.Builder
	targets      []float64 // the centre of each target word
	right        float64   // the edge of what has been placed
	baseline     float64   // of the target words
}

func textWidth(s string) (w float64) {
	for _, r := range s {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			w += 2 * columnWidth
		} else if !unicode.Is(unicode.Mn, r) {
			w += columnWidth
		}
	}
	return w
}

func escape(s string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(s)) // a Builder does not fail
	return b.String()
}

func depth(d *decode.Derivation) (deepest int) {
	if d == nil {
		return 0
	}
	for _, piece := range d.Target {
		deepest = max(deepest, depth(piece.Gap))
	}
	return deepest + 1
}

func (p *picture) text(x, y float64, colour, s, tip string) {
	if tip != "" {
		tip = "<title>" + escape(tip) + "</title>"
	}
	fmt.Fprintf(&p.texts, `<g>%s<text x="%.1f" y="%.1f" fill="%s">%s</text></g>`, tip, x, y, colour, escape(s))
}

func (p *picture) line(x1, y1, x2, y2 float64, colour string) {
	fmt.Fprintf(&p.lines, `<path d="M%.1f %.1fL%.1f %.1f" stroke="%s"/>`, x1, y1, x2, y2, colour)
}

// reserve takes room for something of the given width, and returns its centre.
func (p *picture) reserve(width float64) float64 {
	p.right += width + spacing
	return p.right - (width+spacing)/2
}

func (p *picture) word(word string, room float64) float64 {
	x := p.reserve(max(textWidth(word), room))
	p.targets = append(p.targets, x)
	p.text(x, p.baseline, "#000", word, "")
	return x
}

// node places d with its label's baseline at y, and returns the label's centre.
func (p *picture) node(d *decode.Derivation, y float64) float64 {
	var ends [][2]float64
	for _, piece := range d.Target {
		if piece.Gap != nil {
			ends = append(ends, [2]float64{p.node(piece.Gap, y+levelHeight), y + levelHeight})
		} else {
			ends = append(ends, [2]float64{p.word(piece.Word, textWidth(d.Label)/float64(len(d.Target))), p.baseline})
		}
	}
	var x float64
	if len(ends) == 0 {
		x = p.reserve(textWidth(d.Label))
	} else {
		x = (ends[0][0] + ends[len(ends)-1][0]) / 2
	}
	for _, end := range ends {
		// A word far below is reached from straight above, clear of its neighbours' subtrees.
		p.line(x, y+5, end[0], y+levelHeight-14, "#999")
		p.line(end[0], y+levelHeight-14, end[0], end[1]-14, "#999")
	}
	p.text(x, y, "#1a5fb4", d.Label, d.Rule)
	return x
}

// SVG returns a self-contained picture, on one line, of a translation's
// derivation, its words, the source words and the links between them.
func SVG(source []string, t decode.Translation) string {
	p := picture{right: border, baseline: border + 14 + float64(depth(t.Derivation))*levelHeight}
	if t.Derivation != nil {
		p.node(t.Derivation, border+14)
	} else {
		for word := range strings.SplitSeq(t.Text, " ") {
			p.word(word, 0)
		}
	}
	targetEdge, y := p.right, p.baseline+linkHeight
	p.right = border
	var sources []float64
	for _, word := range source {
		sources = append(sources, p.reserve(textWidth(word)))
	}
	edge := max(p.right, targetEdge)
	for i, word := range source {
		sources[i] = border + (sources[i]-border)*(edge-border)/(p.right-border)
		p.text(sources[i], y, "#a51d2d", word, "")
	}
	for _, link := range t.Alignment {
		p.line(sources[link[0]], y-14, p.targets[link[1]], p.baseline+6, "#e09aa2")
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" font-family="monospace" font-size="14" text-anchor="middle">`+
		`<rect width="100%%" height="100%%" fill="#fff"/>%s%s</svg>`, edge+border, y+border, p.lines.String(), p.texts.String())
}
