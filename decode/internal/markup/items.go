package markup

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/html"

	"cairn/decode/internal/raw"
)

// This file turns a run of inline items into passages.

type itemKind int

const (
	textItem itemKind = iota
	openItem
	closeItem
	anchorItem
	objectItem
)

// item is a text, a tag, or something that has neither words nor a partner.
type item struct {
	kind itemKind
	span Span
	name string
}

// maxElementDepth limits the inline elements that are open at once. A deeper tag is an anchor.
const maxElementDepth = 32

// pairTags makes an anchor of each tag that has no partner, and of the tags of a pair that is not properly nested.
// Anchors keep their order, so a browser makes of them what it made of the input.
func pairTags(items []item) {
	var open []int
	giveUp := func() {
		for _, i := range open {
			items[i].kind = anchorItem
		}
		open = open[:0]
	}
	for i := range items {
		last := len(open) - 1
		switch it := &items[i]; {
		case it.kind == openItem && len(open) == maxElementDepth:
			giveUp()
			open = append(open, i)
		case it.kind == openItem:
			open = append(open, i)
		case it.kind == closeItem && last >= 0 && items[open[last]].name == it.name:
			open = open[:last]
		case it.kind == closeItem:
			it.kind = anchorItem
			giveUp()
		}
	}
	giveUp()
}

// partnerOf returns the place of the tag that closes the first item, which opens a pair.
func partnerOf(items []item) int {
	depth := 0
	for i, it := range items {
		switch it.kind {
		case openItem:
			depth++
		case closeItem:
			depth--
		default:
		}
		if depth == 0 {
			return i
		}
	}
	return len(items) - 1
}

// builder adds passages to a document.
type builder struct {
	*Document
	escaping  escaping
	reference *regexp.Regexp
}

func newBuilder(input string, e escaping) *builder {
	special := `&[#\w]+;?|[ \t\n\f\r]{2,}|[\t\n\f\r]|` + raw.Object
	return &builder{&Document{input: input, end: len(input)}, e, regexp.MustCompile(special)}
}

const whiteSpace = " \t\n\f\r"

func (b *builder) written(it item) string { return b.input[it.span.Start:it.span.End] }

func (b *builder) hasLetters(it item) bool {
	if it.kind != textItem {
		return false
	}
	text := b.written(it)
	if b.escaping != unescaped {
		text = html.UnescapeString(text)
	}
	return strings.ContainsFunc(text, unicode.IsLetter)
}

// addItems takes items whose tags have been paired. It leaves as much as it can to the frame: white space and anchors
// at the ends, a pair around everything, and whatever stands between the links of a menu.
func (b *builder) addItems(items []item) {
	items = b.trimmed(b.withAddressesWhole(items))
	if !slices.ContainsFunc(items, b.hasLetters) {
		return
	}
	var pairs [][]item
	isMenu := true
	for rest := items; len(rest) > 0; {
		length := 1
		if rest[0].kind == openItem {
			length = partnerOf(rest) + 1
		}
		if slices.ContainsFunc(rest[:length], b.hasLetters) {
			isMenu = isMenu && rest[0].kind == openItem && (rest[0].name == "a" || length == len(items))
			pairs = append(pairs, rest[:length])
		}
		rest = rest[length:]
	}
	if !isMenu || len(pairs) == 1 && len(pairs[0]) < len(items) {
		b.addPassage(items)
		return
	}
	for _, pair := range pairs {
		b.addItems(pair[1 : len(pair)-1])
	}
}

// withAddressesWhole makes an object of each pair that holds only an address, a hashtag or a user's name, with further tags inside
// that one word. Social networks write links so:
//
//	<a><span class=invisible>https://</span><span>example.org</span></a>       <a>#<span>garden</span></a>
func (b *builder) withAddressesWhole(items []item) (out []item) {
	for len(items) > 0 {
		it := items[0]
		length := 1
		if it.kind == openItem && b.escaping != unescaped {
			if pair := items[:partnerOf(items)+1]; b.isCutAddress(pair) {
				it = item{kind: objectItem, span: Span{Start: it.span.Start, End: pair[len(pair)-1].span.End}}
				length = len(pair)
			}
		}
		out = append(out, it)
		items = items[length:]
	}
	return out
}

func (b *builder) isCutAddress(pair []item) bool {
	var pieces []string
	for _, it := range pair {
		if it.kind != textItem {
			continue
		}
		if strings.ContainsAny(b.written(it), whiteSpace) {
			return false
		}
		pieces = append(pieces, b.written(it))
	}
	word := strings.Join(pieces, "")
	return len(pieces) > 1 && (strings.IndexAny(word, "#@") == 0 || strings.Contains(word, "://"))
}

func (b *builder) trimmed(items []item) []item {
	for len(items) > 0 {
		first := &items[0]
		last := &items[len(items)-1]
		if first.kind == textItem {
			first.span.Start = first.span.End - len(strings.TrimLeft(b.written(*first), whiteSpace))
		}
		if last.kind == textItem {
			last.span.End = last.span.Start + len(strings.TrimRight(b.written(*last), whiteSpace))
		}
		switch {
		case first.kind == anchorItem, first.span.Start == first.span.End:
			items = items[1:]
		case last.kind == anchorItem, last.span.Start == last.span.End:
			items = items[:len(items)-1]
		default:
			return items
		}
	}
	return nil
}

// passageWriter makes one passage.
type passageWriter struct {
	*builder
	Passage
	text   []byte
	parent elementID
}

func (b *builder) addPassage(items []item) {
	w := &passageWriter{builder: b, parent: noElement}
	w.span = Span{Start: items[0].span.Start, End: items[len(items)-1].span.End}
	w.Passage.escaping = b.escaping
	for ; len(items) > 0; items = items[1:] {
		switch it := items[0]; it.kind {
		case textItem:
			w.addText(it.span)
		case objectItem:
			w.addObject(it.span)
		case anchorItem:
			w.addAnchor(it)
		case openItem:
			items = w.open(items)
		case closeItem:
			e := &w.elements[w.parent]
			e.close = it.span
			e.text.End = len(w.text)
			w.parent = e.parent
		}
	}
	w.Text = string(w.text)
	b.Passages = append(b.Passages, w.Passage)
}

// open returns the items from the last item that it has used. A pair that has no words is one anchor.
func (w *passageWriter) open(items []item) []item {
	last := partnerOf(items)
	whole := Span{Start: items[0].span.Start, End: items[last].span.End}
	hasContent := func(it item) bool {
		return it.kind == objectItem || it.kind == textItem && strings.TrimSpace(html.UnescapeString(w.written(it))) != ""
	}
	switch name := items[0].name; {
	case !slices.ContainsFunc(items[:last], hasContent):
		empty := item{span: whole}
		if slices.ContainsFunc(items[:last], func(it item) bool { return it.kind == textItem || it.name == "br" }) {
			empty.name = "br" // since its white space parts two words
		}
		w.addAnchor(empty)
	case (name == "sub" || name == "sup") && w.builder.escaping != unescaped && !slices.ContainsFunc(items[:last], w.hasWords):
		w.addObject(whole)
	default:
		w.elements = append(w.elements, element{name: name, open: items[0].span, text: Span{Start: len(w.text)}, parent: w.parent})
		w.parent = elementID(len(w.elements) - 1)
		return items
	}
	return items[last:]
}

// hasWords is false for a text as short as an exponent or the number of a footnote.
func (b *builder) hasWords(it item) bool {
	const longestExponent = 3
	return b.hasLetters(it) && len(b.written(it)) > longestExponent
}

func (w *passageWriter) add(text string, from Span) {
	if text == " " && w.builder.escaping != unescaped && (len(w.text) == 0 || w.text[len(w.text)-1] == ' ') || text == "" {
		return
	}
	w.stretches = append(w.stretches, stretch{Span{Start: len(w.text), End: len(w.text) + len(text)}, from})
	w.text = append(w.text, text...)
}

func (w *passageWriter) addObject(span Span) {
	w.objects = append(w.objects, object{span, len(w.text)})
	w.add(raw.Object, span)
}

func (w *passageWriter) addAnchor(it item) {
	isSpaceAt := func(at int) bool {
		return at >= 0 && at < len(w.input) && strings.IndexByte(whiteSpace, w.input[at]) >= 0
	}
	a := anchor{input: it.span, at: len(w.text), parent: w.parent, isBreak: it.name == "br"}
	a.spaceBefore = isSpaceAt(it.span.Start - 1)
	a.spaceAfter = isSpaceAt(it.span.End)
	w.anchors = append(w.anchors, a)
	if a.isBreak {
		w.add(" ", it.span)
	}
}

// addText reads references as characters, and any run of white space as one space.
func (w *passageWriter) addText(span Span) {
	at := span.Start
	for _, match := range w.reference.FindAllStringIndex(w.input[span.Start:span.End], -1) {
		special := Span{Start: span.Start + match[0], End: span.Start + match[1]}
		written := w.input[special.Start:special.End]
		read := html.UnescapeString(written)
		if w.builder.escaping == unescaped && written != raw.Object || read == written && written[0] == '&' {
			continue
		}
		w.add(w.input[at:special.Start], Span{Start: at, End: special.Start})
		at = special.End
		switch {
		case strings.Contains(read, raw.Object):
			w.addObject(special)
		case strings.Trim(read, whiteSpace) == "":
			w.add(" ", special)
		default:
			w.add(read, special)
		}
	}
	w.add(w.input[at:span.End], Span{Start: at, End: span.End})
}
