package markup

import (
	"cmp"
	"regexp"
	"strings"
)

// ReadTagged takes ordinary text, of which only the tags that come in pairs are markup. Any other tag, such as
// <filename>, stays in the text. Nothing is an escape, and line breaks stay.
func ReadTagged(input string) *Document {
	if !strings.Contains(input, "</") {
		return Plain(input)
	}
	tag := regexp.MustCompile(`<(/?)([A-Za-z][^<>\s/]*)[^<>\n]*>`)
	var tags []item
	for _, match := range tag.FindAllStringSubmatchIndex(input, -1) {
		it := item{openItem, Span{Start: match[0], End: match[1]}, strings.ToLower(input[match[4]:match[5]])}
		if match[3] > match[2] {
			it.kind = closeItem
		}
		tags = append(tags, it)
	}
	tags = onlyPairs(tags)
	if len(tags) == 0 {
		return Plain(input)
	}
	b := newBuilder(input, unescaped)
	var items []item
	at := 0
	for _, it := range append(tags, item{span: Span{Start: len(input), End: len(input)}, name: "html"}) {
		if at < it.span.Start {
			items = append(items, item{span: Span{Start: at, End: it.span.Start}})
		}
		at = it.span.End
		if !isBlock(it.name) {
			items = append(items, it)
			continue
		}
		pairTags(items)
		b.addItems(items)
		items = nil
	}
	return b.Document
}

// onlyPairs leaves out the tags that have no partner. An end tag closes the last open tag of its name.
func onlyPairs(tags []item) (paired []item) {
	open := map[string][]int{}
	hasPartner := make([]bool, len(tags))
	for i, it := range tags {
		waiting := open[it.name]
		switch {
		case it.kind == openItem:
			open[it.name] = append(waiting, i)
		case len(waiting) > 0:
			hasPartner[i] = true
			hasPartner[waiting[len(waiting)-1]] = true
			open[it.name] = waiting[:len(waiting)-1]
		}
	}
	for i, it := range tags {
		if hasPartner[i] {
			paired = append(paired, it)
		}
	}
	return paired
}

// WithoutTags returns what is translated of ordinary text, with a line for each passage. A corpus is read so,
// that its rules and its language model may fit what the decoder sees.
func WithoutTags(input string) string {
	if !strings.Contains(input, "</") {
		return input
	}
	var lines []string
	for _, p := range ReadTagged(input).Passages {
		lines = append(lines, p.Text)
	}
	return cmp.Or(strings.Join(lines, "\n"), input)
}
