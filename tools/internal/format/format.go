// Package format writes translations as text, n-best lists, trees, pictures and JSON. The command
// and the server both use it.
package format

import (
	"fmt"
	"strconv"
	"strings"

	"cairn/decode"
	"cairn/index/input"
	"cairn/tools/internal/draw"
)

// Format is a way to write the result for one input.
type Format string

// The formats.
const (
	Text  Format = "text"
	NBest Format = "nbest"
	JSON  Format = "json"
	Tree  Format = "tree"
	SVG   Format = "svg"
)

// Names returns the names of all formats, with the default first.
func Names() []string {
	return []string{string(Text), string(NBest), string(JSON), string(Tree), string(SVG)}
}

// ShowsLists reports whether the format has more than the best translation.
func (f Format) ShowsLists() bool { return f == NBest || f == JSON }

// Success returns the lines for the input with the given id.
func (f Format) Success(id int, r decode.Result) string {
	best := r.Translations[0]
	switch f {
	case NBest:
		var b strings.Builder
		for _, t := range r.Translations {
			b.WriteString(NBestLine(id, t))
		}
		return b.String()
	case JSON:
		return jsonLine(Line{ID: id, Result: r})
	case Tree:
		return draw.Bracketed(best) + "\n"
	case SVG:
		return draw.SVG(r.Source, best) + "\n"
	default:
		return best.Text + "\n"
	}
}

// Failure returns the line for an input that could not be translated.
func (f Format) Failure(id int, cause error) string {
	switch f {
	case JSON:
		return jsonLine(FailedLine(id, cause))
	case NBest:
		return NBestLine(id, decode.Translation{})
	}
	return "\n"
}

// number writes v with six decimals at most and no exponent, which Moses' tuner would reject.
func number(v float64) string {
	s := strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(v, 'f', 6, 64), "0"), ".")
	if s == "-0" {
		return "0"
	}
	return s
}

// Features spells feature values as an n-best list has them.
func Features(features []decode.Feature) string {
	var tokens []string
	for _, f := range features {
		tokens = append(tokens, f.Name+"=")
		for _, v := range f.Values {
			tokens = append(tokens, number(v))
		}
	}
	return strings.Join(tokens, " ")
}

// onOneLine is for HTML, the only translation in a file that has line breaks.
func onOneLine(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(strings.TrimRight(text, "\r\n"), "\r", ""), "\n", " ")
}

// NBestLine returns one entry of an n-best list.
func NBestLine(id int, t decode.Translation) string {
	safe := func(field string) string { return onOneLine(input.EscapeAsMoses(field, "|||")) }
	return fmt.Sprintf("%d ||| %s ||| %s ||| %s\n", id, safe(t.Text), safe(Features(t.Features)), number(t.Score))
}
