package input

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"cairn/index/text"
)

// Tag is a label for some words, or one way to translate them. So this makes two:
//
//	<n translation="house||home" prob="0.8||0.2"> haus </n>
type Tag struct {
	// Start and End bound the words; End is exclusive.
	Start, End int
	// Label is the label of the words. If there is a translation, it is the translation's label, and may be "".
	Label       string
	Translation []string
	Probability float64
}

// tag is what stands between < and >, such as: tree label="NP"
type tag string

func (t tag) name() string {
	name := append(text.Fields(strings.Trim(string(t), "/")), "")[0]
	return strings.ToLower(name)
}

func (t tag) closes() bool      { return strings.HasPrefix(string(t), "/") }
func (t tag) standsAlone() bool { return strings.HasSuffix(string(t), "/") }

// attributes yields the names and values. The quotes around a value are optional.
func (t tag) attributes() iter.Seq2[string, string] {
	return func(yield func(name, value string) bool) {
		rest := string(t)
		for {
			before, after, found := strings.Cut(rest, "=")
			names := text.Fields(before)
			if !found || len(names) == 0 {
				return
			}
			after = text.Trim(after)
			closing := " "
			if after != "" && (after[0] == '"' || after[0] == '\'') {
				closing = after[:1]
				after = after[1:]
			}
			value, afterValue := cutValue(after, closing)
			rest = afterValue
			if !yield(names[len(names)-1], value) {
				return
			}
		}
	}
}

// cutValue returns what stands before and after the mark that closes a value. As in Moses, a double
// quote is part of the value if it follows a backslash, which stays, or if it is the first character.
// An empty value is still told from that by the space after it.
func cutValue(s, closing string) (value, rest string) {
	if closing != `"` {
		value, rest, _ = strings.Cut(s, closing)
		return value, rest
	}
	for at := range len(s) {
		isEscaped := at > 0 && s[at-1] == '\\'
		isFirst := at == 0 && len(s) > 1 && !strings.ContainsRune(" \t/", rune(s[1]))
		if s[at] == '"' && !isEscaped && !isFirst {
			return s[:at], s[at+1:]
		}
	}
	// The last quote closes the value after all.
	if at := strings.LastIndexByte(s, '"'); at >= 0 {
		return s[:at], s[at+1:]
	}
	return s, ""
}

// attribute returns the value of the first attribute that has one of the names.
func (t tag) attribute(names ...string) (value string, ok bool) {
	for name, value := range t.attributes() {
		if slices.Contains(names, name) {
			return value, true
		}
	}
	return "", false
}

// alternatives returns the parts of an attribute such as prob="0.8||0.2".
func (t tag) alternatives(names ...string) []string {
	value, _ := t.attribute(names...)
	if value == "" {
		return nil
	}
	return strings.Split(value, "||")
}

// element is a tag with the words that it stands around.
type element struct {
	tag        tag
	start, end int
}

// span returns the words that the tag is about. An attribute such as span="0-1" overrides its place.
func (e element) span() (start, end int, err error) {
	span, given := e.tag.attribute("span")
	if !given {
		return e.start, e.end, nil
	}
	from, to, isRange := strings.Cut(span, "-")
	if !isRange {
		to = from
	}
	first, firstErr := strconv.ParseUint(from, 10, 16)
	last, lastErr := strconv.ParseUint(to, 10, 16)
	if firstErr != nil || lastErr != nil || last < first {
		return 0, 0, fmt.Errorf(`the span %.20q is not the numbers of a first and a last word, such as "0-1"`, span)
	}
	return int(first), int(last) + 1, nil
}

// appendTags appends what an element says of its words.
func (e element) appendTags(tags []Tag) ([]Tag, error) {
	start, end, err := e.span()
	if err != nil || start == end {
		return tags, err
	}
	translations := e.tag.alternatives("translation", "english")
	if label, _ := e.tag.attribute("label"); label != "" && translations == nil {
		return append(tags, Tag{Start: start, End: end, Label: label}), nil
	}
	// Labels and probabilities that are left out have their defaults.
	missing := make([]string, len(translations))
	labels := append(e.tag.alternatives("label"), missing...)
	probabilities := append(e.tag.alternatives("prob"), missing...)
	for i, translation := range translations {
		words := text.Fields(translation)
		if len(words) == 0 {
			return nil, fmt.Errorf("the tag <%.60s> has an empty translation", e.tag)
		}
		p, err := text.Number(cmp.Or(text.Trim(probabilities[i]), "1"))
		if err == nil && p < 0 {
			err = errors.New("negative")
		}
		if err != nil {
			return nil, fmt.Errorf("the probability of %.40q is %w", translation, err)
		}
		tags = append(tags, Tag{Start: start, End: end, Label: labels[i], Translation: words, Probability: p})
	}
	return tags, nil
}

// startsName reports whether s starts as a tag does, and not with a word such as "<" or "<3".
// The names that language models reserve are words too.
func startsName(s string) bool {
	for _, word := range []string{"<s>", "</s>", "<unk>"} {
		if strings.HasPrefix(s, word) {
			return false
		}
	}
	name := strings.TrimPrefix(s[1:], "/")
	return name != "" && ('a' <= name[0] && name[0] <= 'z' || 'A' <= name[0] && name[0] <= 'Z')
}

// nextTag returns where the first tag of a line starts, or the line's length.
func nextTag(line string) int {
	for at := range len(line) {
		if line[at] != '<' || !startsName(line[at:]) {
			continue
		}
		if strings.Contains(line[at:], ">") || strings.Contains(line[at:], `="`) {
			return at
		}
		break
	}
	return len(line)
}

// readTagged reads a sentence such as `a <t label="N">b</t>`. The tags must nest, but
// need not make one tree.
func readTagged(line string) (s Sentence, err error) {
	const remedy = "write a < that is part of a word as &lt;"
	var open []element
	for {
		at := nextTag(line)
		s.Tokens = text.AppendFields(s.Tokens, line[:at])
		if at == len(line) {
			break
		}
		inside, rest, closed := strings.Cut(line[at+1:], ">")
		line = rest
		e := element{tag(inside), len(s.Tokens), len(s.Tokens)}
		last := len(open) - 1
		switch {
		case !closed:
			err = errors.New("a tag has no closing >; " + remedy)
		case e.tag.closes() && (last < 0 || open[last].tag.name() != e.tag.name()):
			err = fmt.Errorf("<%.40s> does not close the last open tag; %s", e.tag, remedy)
		case e.tag.closes():
			open[last].end = e.end
			s.Tags, err = open[last].appendTags(s.Tags)
			open = open[:last]
		case e.tag.standsAlone():
			s.Tags, err = e.appendTags(s.Tags)
		default:
			open = append(open, e)
		}
		if err != nil {
			return s, err
		}
	}
	if len(open) > 0 {
		return s, fmt.Errorf("the tag <%.40s> is never closed; %s", open[0].tag.name(), remedy)
	}
	for _, t := range s.Tags {
		if t.End > len(s.Tokens) {
			return s, fmt.Errorf("a tag's span ends at word %d, but the words are numbered from 0 to %d", t.End-1, len(s.Tokens)-1)
		}
	}
	return s, nil
}
