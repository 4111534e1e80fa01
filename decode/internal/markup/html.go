package markup

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// openElement is an element whose end has not come yet.
type openElement struct {
	name string
	// isSkipped says that nothing inside it is translated.
	isSkipped bool
}

// htmlReader goes through the tokens of a document. It never needs the tree, only the open elements.
type htmlReader struct {
	*builder
	tokens    *html.Tokenizer
	attribute *regexp.Regexp
	maxDepth  int
	// span is the present token.
	span Span
	open []openElement
	// isWhole says that there has been a doctype, so the input is no list of fragments.
	isWhole bool
	// isCutShort says that the input ends inside a tag or a comment.
	isCutShort bool

	// items are the inline items since the last block's tag.
	items []item
	// objectDepth, if not 0, is how many elements were open once the present object had started, at objectStart.
	objectDepth, objectStart int
}

// ReadHTML takes a whole document or a fragment. A line break outside all elements ends a passage, so that
// a fragment may stand on each line.
func ReadHTML(input string, maxDepth int) (*Document, error) {
	r, err := readHTML(input, maxDepth)
	if err != nil {
		return nil, err
	}
	r.endPassage()
	slices.SortStableFunc(r.Passages, func(a, b Passage) int { return a.span.Start - b.span.Start })
	return r.Document, nil
}

// IsComplete reports whether some HTML has closed all that it has opened, and is not the start of a whole document.
func IsComplete(input string, maxDepth int) bool {
	r, err := readHTML(input, maxDepth)
	return err == nil && len(r.open) == 0 && !r.isWhole && !r.isCutShort
}

func readHTML(input string, maxDepth int) (*htmlReader, error) {
	r := &htmlReader{
		builder: newBuilder(input, asText), tokens: html.NewTokenizer(strings.NewReader(input)), maxDepth: maxDepth,
		attribute: regexp.MustCompile(`([^\s/>][^\s/>=]*)(?:\s*=\s*("[^"]*"|'[^']*'|[^\s>]*))?`),
	}
	for {
		kind := r.tokens.Next()
		r.span = Span{Start: r.span.End, End: r.span.End + len(r.tokens.Raw())}
		switch kind {
		case html.ErrorToken: // a string can only end
			r.isCutShort = r.isCutShort || r.span.Start < len(input)
			return r, nil
		case html.TextToken:
			r.addText()
		case html.StartTagToken, html.SelfClosingTagToken:
			r.startTag(kind == html.SelfClosingTagToken)
		case html.EndTagToken:
			r.endTag()
		case html.DoctypeToken:
			r.endPassage()
			r.isWhole = true
		case html.CommentToken:
			r.addComment()
		}
		if len(r.open) > maxDepth {
			return nil, fmt.Errorf("the elements are nested more than %d deep; raise --max-depth", maxDepth)
		}
	}
}

func (r *htmlReader) isSkipping() bool { return len(r.open) > 0 && r.open[len(r.open)-1].isSkipped }

func (r *htmlReader) addItem(kind itemKind, name string) {
	if !r.isSkipping() {
		r.items = append(r.items, item{kind, r.span, name})
	}
}

// endPassage also leaves an unfinished object to the frame.
func (r *htmlReader) endPassage() {
	pairTags(r.items)
	r.addItems(r.items)
	r.items = r.items[:0]
	r.objectDepth = 0
}

func (r *htmlReader) addComment() {
	written := r.input[r.span.Start:r.span.End]
	if !strings.HasSuffix(written, ">") || strings.HasPrefix(written, "<!--") && !strings.HasSuffix(written, "-->") && r.span.End == len(r.input) {
		r.isCutShort = true
	}
	r.addItem(anchorItem, "")
}

func (r *htmlReader) addText() {
	if len(r.open) > 0 || r.isWhole {
		r.addItem(textItem, "")
		return
	}
	whole := r.span
	for line := range strings.Lines(r.input[whole.Start:whole.End]) {
		r.span.End = r.span.Start + len(line)
		r.addItem(textItem, "")
		if strings.HasSuffix(line, "\n") {
			r.endPassage()
		}
		r.span.Start = r.span.End
	}
	r.span = whole
}

func (r *htmlReader) startTag(closesItself bool) {
	written, _ := r.tokens.TagName()
	name := string(written)
	if name == "noscript" {
		r.tokens.NextIsNotRawText()
	}
	if isBlock(name) {
		r.endPassage()
		r.closeImplied(name)
	}
	if name == "br" && r.endsWithBreak() { // two make an empty line
		r.endPassage()
	}
	attributes := r.attributesOf(name)
	isSkipped := r.isSkippedUnder(name, attributes)
	if !isSkipped {
		r.addValues(attributes)
	}
	isForeign := name == "svg" || name == "math" || r.isSkipping()
	switch {
	case isVoid(name), closesItself && isForeign && !holdsNoText(name):
		if !isBlock(name) {
			r.addItem(anchorItem, name)
		}
		return
	case isBlock(name):
	case isSkipped && !r.isSkipping():
		r.objectDepth = len(r.open) + 1
		r.objectStart = r.span.Start
	case r.isSkipping() && !isSkipped: // which is translated on its own
		r.endPassage()
	default:
		r.addItem(openItem, name)
	}
	r.open = append(r.open, openElement{name, isSkipped || holdsNoText(name)})
}

// endsWithBreak reports whether the items so far end with a <br>, and perhaps white space.
func (r *htmlReader) endsWithBreak() bool {
	for _, it := range slices.Backward(r.items) {
		if it.kind != textItem || strings.Trim(r.written(it), whiteSpace) != "" {
			return it.name == "br" && r.objectDepth == 0
		}
	}
	return false
}

// closeImplied closes the blocks that end where another block starts, with the inline elements inside them.
func (r *htmlReader) closeImplied(next string) {
	for i := len(r.open) - 1; i >= 0; i-- {
		switch name := r.open[i].name; {
		case endsWithoutTag(name, next):
			r.open = r.open[:i]
		case isBlock(name):
			return
		}
	}
}

func (r *htmlReader) endTag() {
	written, _ := r.tokens.TagName()
	name := string(written)
	place := len(r.open) - 1
	// An inline end tag does not reach past a block.
	for place >= 0 && r.open[place].name != name && (isBlock(name) || !isBlock(r.open[place].name)) {
		place--
	}
	isOpen := place >= 0 && r.open[place].name == name
	switch {
	case isBlock(name):
		r.endPassage()
	case isOpen && place+1 == r.objectDepth:
		r.items = append(r.items, item{kind: objectItem, span: Span{Start: r.objectStart, End: r.span.End}})
		r.objectDepth = 0
	case isOpen && r.isSkipping() != (place > 0 && r.open[place-1].isSkipped): // text that is translated meets text that is not
		r.endPassage()
	default:
		r.addItem(closeItem, name)
	}
	if isOpen {
		r.open = r.open[:place]
	}
}

// attribute is a name in lower case, with the place of its value, quotes included.
type attribute struct {
	name  string
	value Span
}

func (r *htmlReader) attributesOf(tag string) (all []attribute) {
	start := min(r.span.Start+len("<")+len(tag), r.span.End)
	for _, match := range r.attribute.FindAllStringSubmatchIndex(r.input[start:r.span.End], -1) {
		a := attribute{name: strings.ToLower(r.input[start+match[2] : start+match[3]])}
		if match[4] >= 0 {
			a.value = Span{Start: start + match[4], End: start + match[5]}
		}
		all = append(all, a)
	}
	return all
}

func (r *htmlReader) valueOf(a attribute) string {
	return strings.ToLower(strings.Trim(r.input[a.value.Start:a.value.End], `"' `))
}

// isSkippedUnder reports whether an element and its attributes are left alone.
func (r *htmlReader) isSkippedUnder(name string, attributes []attribute) bool {
	isSkipped := r.isSkipping() || isLeftAlone(name)
	for _, a := range attributes {
		value := r.valueOf(a)
		switch {
		case a.name == "translate" && (value == "no" || value == "yes"):
			return value == "no"
		case a.name == "class" && slices.Contains(strings.Fields(value), "notranslate"):
			isSkipped = true
		case name == "meta" && (a.name == "charset" || a.name == "content" && strings.Contains(value, "charset")):
			r.wantsASCII = !strings.Contains(value, "utf")
		}
	}
	return isSkipped
}

// addValues makes a passage of each attribute that is shown to a reader.
func (r *htmlReader) addValues(attributes []attribute) {
	defer func() { r.escaping = asText }()
	for _, a := range attributes {
		if a.value.Start == a.value.End || !slices.Contains([]string{"title", "alt", "placeholder", "aria-label"}, a.name) {
			continue
		}
		r.escaping = asBareValue
		if first := r.input[a.value.Start]; first == '"' || first == '\'' {
			r.escaping = asQuotedValue
			a.value = Span{Start: a.value.Start + 1, End: max(a.value.End-1, a.value.Start+1)}
		}
		r.addItems([]item{{span: a.value}})
	}
}
