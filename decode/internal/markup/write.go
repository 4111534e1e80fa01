package markup

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"cairn/decode/internal/raw"
)

// writer puts a document together again.
type writer struct {
	*Document
	translations []Translation
	out          strings.Builder
	places       [][]Span
}

// Write returns the document with a translation in the place of each passage. It also returns, by passage, the bytes of each word.
func (d *Document) Write(translations []Translation) (text string, places [][]Span) {
	w := &writer{Document: d, translations: translations, places: make([][]Span, len(translations))}
	for i, t := range translations {
		w.places[i] = make([]Span, len(t.Words))
	}
	w.copy(Span{End: d.end}, 0)
	return w.out.String(), w.places
}

// copy writes a part of the input, with the translations of the passages that are in it, from a given passage on.
func (w *writer) copy(span Span, first int) {
	for {
		next, _ := slices.BinarySearchFunc(w.Passages[first:], span.Start, func(p Passage, start int) int { return p.span.Start - start })
		first += next
		if first == len(w.Passages) || w.Passages[first].span.End > span.End {
			w.out.WriteString(w.input[span.Start:span.End])
			return
		}
		w.out.WriteString(w.input[span.Start:w.Passages[first].span.Start])
		w.writePassage(first)
		span.Start = w.Passages[first].span.End
	}
}

func (w *writer) writeText(text string, e escaping) {
	if e == unescaped {
		w.out.WriteString(text)
		return
	}
	for _, r := range text {
		switch {
		case r == '&':
			w.out.WriteString("&amp;")
		case r == '<':
			w.out.WriteString("&lt;")
		case r == '>':
			w.out.WriteString("&gt;")
		case r == '"' && e != asText:
			w.out.WriteString("&quot;")
		case r == '\'' && e != asText, r > unicode.MaxASCII && w.wantsASCII:
			fmt.Fprintf(&w.out, "&#%d;", r)
		default:
			w.out.WriteRune(r)
		}
	}
}

// passageOutput is one passage that is being written.
type passageOutput struct {
	*writer
	*placement
	number int
	// open lists the elements that are open, the outermost first.
	open       []elementID
	usedObject []bool
}

func (w *writer) writePassage(number int) {
	p := &w.Passages[number]
	if p.escaping == asBareValue {
		w.out.WriteByte('"')
		defer w.out.WriteByte('"')
	}
	o := &passageOutput{writer: w, placement: &placement{Passage: p, Translation: w.translations[number]}, number: number, usedObject: make([]bool, len(p.objects))}
	waiting := o.placeMarkup()
	text := o.Translation.Text
	at := 0
	for word, span := range o.Words {
		count := 0
		for count < len(waiting) && waiting[count].cut <= word {
			count++
		}
		o.writeGap(text[at:span.Start], waiting[:count], o.ownerAt(word))
		waiting = waiting[count:]
		o.writeWord(word)
		at = span.End
	}
	o.writeGap(text[at:], waiting, noElement)
	for i, object := range p.objects { // which a model has dropped
		if !o.usedObject[i] {
			o.copyInput(object.input)
		}
	}
}

// placedAnchor is an anchor with the number of words before it.
type placedAnchor struct {
	anchor
	cut int
}

// placeMarkup returns the anchors in the order in which they are written. An element that has no word in the
// translation is written as an anchor, with its own text.
func (o *passageOutput) placeMarkup() (placed []placedAnchor) {
	if !o.HasMarkup() {
		return nil
	}
	o.placement = place(o.Passage, o.Translation)
	anchors := slices.Clone(o.anchors)
	for _, id := range o.homeless {
		e := o.elements[id]
		whole := Span{Start: e.open.Start, End: e.close.End}
		isInside := func(inner Span) bool { return whole.Start <= inner.Start && inner.End <= whole.End }
		anchors = slices.DeleteFunc(anchors, func(a anchor) bool { return isInside(a.input) })
		anchors = append(anchors, anchor{input: whole, at: e.text.Start, parent: noElement, spaceBefore: true, spaceAfter: true})
		for i, object := range o.objects {
			o.usedObject[i] = o.usedObject[i] || isInside(object.input)
		}
	}
	for i, cut := range o.cutsOf(anchors) {
		placed = append(placed, placedAnchor{anchors[i], cut})
	}
	slices.SortStableFunc(placed, func(a, b placedAnchor) int { return a.cut - b.cut })
	return placed
}

// ownerAt keeps the open elements for a word that is not written.
func (o *passageOutput) ownerAt(word int) elementID {
	switch {
	case o.owners == nil:
		return noElement
	case o.Words[word].Start == o.Words[word].End:
		return o.innermostOpen()
	}
	return o.owners[word]
}

func (o *passageOutput) innermostOpen() elementID {
	if len(o.open) == 0 {
		return noElement
	}
	return o.open[len(o.open)-1]
}

func (o *passageOutput) copyInput(span Span) { o.copy(span, o.number+1) }

// closeTo closes the open elements that another element is not inside.
func (o *passageOutput) closeTo(id elementID) {
	for !o.isInside(id, o.innermostOpen()) {
		o.copyInput(o.elements[o.innermostOpen()].close)
		o.open = o.open[:len(o.open)-1]
	}
}

// moveTo closes and opens elements until the given element is the innermost.
func (o *passageOutput) moveTo(id elementID) {
	o.closeTo(id)
	if id == o.innermostOpen() {
		return
	}
	o.moveTo(o.parents[id])
	o.copyInput(o.elements[id].open)
	o.open = append(o.open, id)
}

// writeGap writes what comes before a word: end tags, the space, start tags, and the anchors that go there.
func (o *passageOutput) writeGap(space string, anchors []placedAnchor, next elementID) {
	for _, a := range anchors {
		// An anchor opens no element for itself alone.
		parent := o.commonAncestor(a.parent, next)
		if kept := o.commonAncestor(a.parent, o.innermostOpen()); o.isInside(kept, parent) {
			parent = kept
		}
		o.closeTo(parent)
		if a.spaceBefore || parent != o.innermostOpen() && !a.isBreak {
			o.writeText(space, o.escaping)
			space = ""
		}
		o.moveTo(parent)
		o.copyInput(a.input)
		switch {
		case a.spaceAfter && space == "" && a.spaceBefore:
			space = " "
		case a.isBreak && !a.spaceAfter && space == " ":
			space = ""
		}
	}
	o.closeTo(next)
	o.writeText(space, o.escaping)
	o.moveTo(next)
}

func (o *passageOutput) writeWord(word int) {
	start := o.out.Len()
	text := o.textOf(word)
	for len(o.objects) > 0 && strings.Contains(text, raw.Object) {
		before, after, _ := strings.Cut(text, raw.Object)
		o.writeText(before, o.escaping)
		o.writeObject(o.Words[word].Sources)
		text = after
	}
	o.writeText(text, o.escaping)
	o.places[o.number][word] = Span{Start: start, End: o.out.Len()}
}

// writeObject writes the first unused object that is in a word's sources, or else any unused object.
func (o *passageOutput) writeObject(sources []Span) {
	for _, source := range append(slices.Clip(sources), Span{End: len(o.Passage.Text)}) {
		i, _ := slices.BinarySearchFunc(o.objects, source.Start, func(obj object, start int) int { return obj.at - start })
		for ; i < len(o.objects) && o.objects[i].at < source.End; i++ {
			if !o.usedObject[i] {
				o.usedObject[i] = true
				o.copyInput(o.objects[i].input)
				return
			}
		}
	}
}
