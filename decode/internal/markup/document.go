// Package markup takes the markup out of a text before it is translated, and puts it back afterwards.
//
// A document is passages of text in a frame, which stays byte for byte. Inside a passage, an element is
// a pair of inline tags, and goes around the words that its words become. An anchor has no words, and keeps about
// its place. An object is moved as a word is, and never translated:
//
//	input     <p>See the <b>old</b> <code>ls</code> house<img src=h.png> now.</p>
//	frame     <p>                                                           </p>
//	text      See the old ￼ house now.
//	          the element <b> on "old", the object <code>ls</code>, and the anchor <img> after "house"
package markup

import (
	"slices"
	"strings"

	"cairn/decode/internal/raw"
)

// Span is some bytes of a text.
type Span = raw.Span

// Document is an input that has been taken apart.
type Document struct {
	// Passages are in order of their starts. The value of an attribute may lie inside another passage.
	Passages []Passage
	input    string
	// end is where the frame ends.
	end int
	// wantsASCII says that the document declares an encoding other than UTF-8.
	wantsASCII bool
}

// escaping says how a passage's translation must be written.
type escaping int

const (
	unescaped escaping = iota
	asText
	asQuotedValue
	// asBareValue is for an attribute's value that had no quotes, and gets them.
	asBareValue
)

// Passage is some text that is translated on its own. No sentence goes on past its end.
type Passage struct {
	Text string
	// span is the part of the input that its translation replaces.
	span     Span
	escaping escaping
	// stretches say where the text is in the input.
	stretches []stretch
	// elements are in order of their start tags.
	elements []element
	anchors  []anchor
	objects  []object
}

// stretch is a part of a passage's text. It is the input's own bytes, unless their lengths differ.
type stretch struct{ text, input Span }

// elementID is a place in Passage.elements.
type elementID int32

const noElement elementID = -1

type element struct {
	name        string
	open, close Span // in the input
	text        Span
	parent      elementID
}

type anchor struct {
	input Span
	// at is its place in the text.
	at     int
	parent elementID
	// These say on which sides the input had a space. An anchor such as <br> parts two words without one.
	spaceBefore, spaceAfter, isBreak bool
}

type object struct {
	input Span
	at    int
}

// Plain returns a document that is one passage, with its indentation as the frame.
func Plain(input string) *Document {
	d := &Document{input: input}
	d.addPlain(Span{Start: len(input) - len(strings.TrimLeft(input, " \t\r\n")), End: len(input)})
	if d.Passages != nil {
		d.end = len(input)
	}
	return d
}

func (d *Document) addPlain(span Span) {
	if span.Start < span.End {
		whole := stretch{Span{End: span.End - span.Start}, span}
		d.Passages = append(d.Passages, Passage{Text: d.input[span.Start:span.End], span: span, stretches: []stretch{whole}})
	}
}

// InInput returns the bytes of the input that some text comes from.
func (p *Passage) InInput(text Span) Span {
	first := p.stretchAt(text.Start)
	last := p.stretchAt(text.End - 1)
	span := Span{Start: first.input.Start, End: last.input.End}
	if first.isVerbatim() {
		span.Start += text.Start - first.text.Start
	}
	if last.isVerbatim() {
		span.End -= last.text.End - text.End
	}
	return span
}

func (s stretch) isVerbatim() bool { return s.text.End-s.text.Start == s.input.End-s.input.Start }

func (p *Passage) stretchAt(at int) stretch {
	i, _ := slices.BinarySearchFunc(p.stretches, at+1, func(s stretch, end int) int { return s.text.End - end })
	return p.stretches[min(i, len(p.stretches)-1)]
}

// HasMarkup reports whether writing the passage needs to know where its words came from.
func (p *Passage) HasMarkup() bool { return len(p.elements)+len(p.anchors)+len(p.objects) > 0 }
