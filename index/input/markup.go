package input

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"cairn/index/grammar"
	"cairn/index/text"
)

// A line may hold more than its words. What the model's toolkit would take for markup
// is either removed here or refused, and never translated.

// sourceOf returns a line without what is around its source text.
func sourceOf(line string, spec *grammar.Input) (source string, err error) {
	source = text.Trim(line)
	if spec.Segments {
		if source, err = unwrapSegment(source); err != nil {
			return "", err
		}
	}
	if spec.TargetSeparator != "" {
		if source, err = dropReferences(source, spec.TargetSeparator); err != nil {
			return "", err
		}
	}
	if spec.LatticePrefix != "" && strings.HasPrefix(source, spec.LatticePrefix) {
		return "", errors.New("this is a lattice, and lattices are not supported; give one sentence")
	}
	return source, nil
}

// tag is what stands between < and >, such as: tree label="NP"
type tag string

func (t tag) name() string {
	name := append(text.Fields(strings.Trim(string(t), "/")), "")[0]
	return strings.ToLower(name)
}

func (t tag) closes() bool      { return strings.HasPrefix(string(t), "/") }
func (t tag) standsAlone() bool { return strings.HasSuffix(string(t), "/") }

// attribute returns the value of the first attribute whose name, without any number
// after it, is one of names. The quotes around a value are optional.
func (t tag) attribute(names ...string) (value string, ok bool) {
	rest := string(t)
	for {
		before, after, found := strings.Cut(rest, "=")
		keys := text.Fields(before)
		if !found || len(keys) == 0 {
			return "", false
		}
		after = text.Trim(after)
		if after != "" && (after[0] == '"' || after[0] == '\'') {
			value, rest, _ = strings.Cut(after[1:], after[:1])
		} else {
			value, rest, _ = strings.Cut(after, " ")
		}
		if slices.Contains(names, strings.TrimRight(keys[len(keys)-1], "0123456789")) {
			return value, true
		}
	}
}

// checkOptions refuses a tag that offers translations, unless the model ignores those.
func (t tag) checkOptions(spec *grammar.Input) error {
	if _, offers := t.attribute("translation", "english"); offers && !spec.IgnoreTranslations {
		return fmt.Errorf("the tag <%.60s> gives a translation, and XML translations are not supported; remove it", t)
	}
	return nil
}

// unwrapSegment turns `<seg id="1"> a b </seg>` into "a b".
func unwrapSegment(line string) (string, error) {
	if strings.Contains(line, "<dlt ") {
		return "", errors.New("<dlt> tags, which change a model as it runs, are not supported; remove them")
	}
	const opening = "<seg"
	if len(line) <= len(opening) || !strings.EqualFold(line[:len(opening)], opening) {
		return line, nil
	}
	if next := line[len(opening)]; next != '>' && !text.IsSpace(next) {
		return line, nil // a word, such as <segment>
	}
	attributes, rest, closed := strings.Cut(line, ">")
	if !closed {
		return "", errors.New("the <seg tag has no closing >")
	}
	if _, ok := tag(attributes).attribute("grammar"); ok {
		return "", errors.New("per-sentence grammars are not supported; compile a model for the sentence, and drop the grammar attribute")
	}
	if _, ok := tag(attributes).attribute("weight-setting", "delta"); ok {
		return "", errors.New("per-sentence weights are not supported; drop the attribute, and use --weights")
	}
	parts := regexp.MustCompile(`(?i)</seg\s*>`).Split(rest, 2)
	if len(parts) == 2 && parts[1] != "" && !strings.HasPrefix(text.Trim(parts[1]), "|||") { // which is a reference
		return "", fmt.Errorf("%.40q follows </seg>; give one segment per line", text.Trim(parts[1]))
	}
	return text.Trim(parts[0]), nil
}

// dropReferences turns "source ||| ||| reference" into "source". The second field is a
// target that the translation is forced to have.
func dropReferences(line, separator string) (string, error) {
	if !strings.Contains(line, "|||") {
		return line, nil
	}
	source, rest, _ := strings.Cut(strings.Join(text.Fields(line), " "), separator)
	if target, _, _ := strings.Cut(rest, "|||"); text.Trim(target) != "" {
		return "", fmt.Errorf("the line has the target %.40q after |||, and forced decoding is not supported; give the source alone", text.Trim(target))
	}
	return source, nil
}

// startsTag reports whether s starts with a tag, and not with a word such as "<" or "<3".
// The names that language models reserve are words too.
func startsTag(s string) bool {
	for _, word := range []string{"<s>", "</s>", "<unk>"} {
		if strings.HasPrefix(s, word) {
			return false
		}
	}
	name := strings.TrimPrefix(s[1:], "/")
	isLetter := name != "" && ('a' <= name[0] && name[0] <= 'z' || 'A' <= name[0] && name[0] <= 'Z')
	return isLetter && (strings.Contains(s, ">") || strings.Contains(s, `="`))
}

// stripTags turns `a <t label="N">b</t>` into "a  b ". The tags must nest, but need
// not make one tree.
func stripTags(line string, spec *grammar.Input) (string, error) {
	const remedy = "write a < that is part of a word as &lt;"
	var words strings.Builder
	var open []string
	for {
		at := strings.IndexByte(line, '<')
		if at < 0 {
			break
		}
		words.WriteString(line[:at])
		if !startsTag(line[at:]) {
			words.WriteByte('<')
			line = line[at+1:]
			continue
		}
		inside, rest, closed := strings.Cut(line[at+1:], ">")
		t := tag(inside)
		switch {
		case !closed:
			return "", errors.New("a tag has no closing >; " + remedy)
		case t.closes() && (len(open) == 0 || open[len(open)-1] != t.name()):
			return "", fmt.Errorf("<%.40s> does not close the last open tag; %s", t, remedy)
		case t.closes():
			open = open[:len(open)-1]
		case !t.standsAlone():
			open = append(open, t.name())
		}
		if err := t.checkOptions(spec); err != nil {
			return "", err
		}
		words.WriteByte(' ')
		line = rest
	}
	if len(open) > 0 {
		return "", fmt.Errorf("the tag <%.40s> is never closed; %s", open[0], remedy)
	}
	return words.String() + line, nil
}

// looksLikePenn tells "(S (N a))" and "( (S a))" from a sentence that starts with a bracket.
func looksLikePenn(line string) bool {
	rest, bracketed := strings.CutPrefix(line, "(")
	return bracketed && rest != "" && (!text.IsSpace(rest[0]) || strings.HasPrefix(text.Trim(rest), "("))
}
