package decode

import (
	"fmt"
	"html"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"cairn/decode/internal/parse"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
	"cairn/index/input"
)

// source is a sentence in the model's terms.
type source struct {
	input      input.Sentence
	sentence   parse.Sentence
	tokens     []parse.Token    // of a tree
	treeLabels map[int32]string // by token
	// strangers holds the words that the vocabulary lacks; their ids follow its own.
	strangers []string
}

func (s *source) empty() bool { return len(s.sentence.Words) == 0 }

// word returns the symbol for a spelling. Markers in the input are only words.
func (w *worker) word(spelling string) grammar.Symbol {
	if id, ok := w.rules.Reader.WordID(spelling); ok && id != grammar.Begin && id != grammar.End {
		return grammar.Word.Of(id)
	}
	i := slices.Index(w.strangers, spelling)
	if i < 0 {
		i, w.strangers = len(w.strangers), append(w.strangers, spelling)
	}
	return grammar.Word.Of(w.model.Words + uint32(i))
}

func (w *worker) spelling(word grammar.Symbol) string {
	if word.ID() >= w.model.Words {
		return input.Unescape(w.strangers[word.ID()-w.model.Words], &w.model.Spec.Input)
	}
	return input.Unescape(w.rules.Reader.Word(word.ID()), &w.model.Spec.Input)
}

// offset returns the number of markers before the first word.
func (w *worker) offset() int {
	if w.model.Spec.Input.Markers {
		return 1
	}
	return 0
}

// load looks up a sentence's words and makes its copy rules.
func (w *worker) load(s input.Sentence) {
	spec, words := &w.model.Spec.Input, w.sentence.Words[:0]
	w.input, w.strangers, w.tokens = s, w.strangers[:0], w.tokens[:0]
	for _, spelling := range s.Words {
		words = append(words, w.word(spelling))
	}
	if spec.Markers && (!spec.Tree || s.Tree != nil) {
		words = append(slices.Insert(words, 0, grammar.Word.Of(grammar.Begin)), grammar.Word.Of(grammar.End))
	}
	w.sentence.Words, w.sentence.Copies = words, w.sentence.Copies[:0]
	if s.Tree != nil {
		w.loadTree(s.Tree)
		return
	}
	w.rules.Reset(words)
	for at := range words {
		var copies rules.Range
		if w.needsCopy(at) {
			copies.From = int32(len(w.rules.Groups))
			target := slices.DeleteFunc([]grammar.Symbol{w.copyOf(at)}, func(s grammar.Symbol) bool { return s == grammar.Close })
			for i := range w.config.Fallbacks {
				copies.To = w.rules.AddFallback(i, 1, target) + 1
			}
		}
		w.sentence.Copies = append(w.sentence.Copies, copies)
	}
}

func (w *worker) marker(at int) bool { return at < w.offset() || at-w.offset() >= len(w.input.Words) }

func (w *worker) needsCopy(at int) bool {
	when := w.model.Spec.Fallback.When
	if w.marker(at) || when == grammar.Never {
		return false
	}
	for t := 0; t < len(w.config.Tables) && when != grammar.Always; t++ {
		node := w.rules.Child(int32(t), w.sentence.Words[at])
		if node < 0 {
			continue
		}
		for groups := w.rules.GroupsAt(node); groups.From < groups.To; groups.From++ {
			if when == grammar.Unmatched || w.rules.Groups[groups.From].LHS == w.config.Fallbacks[0].LHS {
				return false
			}
		}
	}
	return true
}

// copyOf returns what a fallback rule writes for a word, or Close for nothing.
func (w *worker) copyOf(at int) grammar.Symbol {
	if w.marker(at) {
		return w.sentence.Words[at]
	}
	policy, spelling := &w.model.Spec.Fallback, w.input.Words[at-w.offset()]
	if policy.Drop && (!policy.KeepDigits || !strings.ContainsAny(spelling, "0123456789")) {
		return grammar.Close
	}
	if copied := input.KeepFactors(spelling, w.model.Spec.Input.FactorDelimiter, 1) + policy.Suffix; copied != spelling {
		return w.word(copied)
	}
	return w.sentence.Words[at]
}

func (w *worker) loadTree(root *input.Tree) {
	if spec := &w.model.Spec.Input; spec.Markers {
		root = &input.Tree{Label: spec.Root, Children: []*input.Tree{{}, root, {}}}
	}
	var symbols []grammar.Symbol
	add := func(symbol, copied grammar.Symbol) {
		symbols, w.tokens = append(symbols, symbol), append(w.tokens, parse.Token{Symbol: symbol, Copy: copied})
	}
	at := 0
	var walk func(t *input.Tree)
	walk = func(t *input.Tree) {
		if len(t.Children) == 0 {
			add(w.sentence.Words[at], w.copyOf(at))
			at++
			return
		}
		label, known := w.model.Label(t.Label)
		if !known {
			label = uint32(len(w.model.Labels))
		}
		add(grammar.Node.Of(label), 0)
		w.treeLabels[int32(len(w.tokens)-1)] = t.Label
		for _, child := range t.Children {
			walk(child)
		}
		add(grammar.Close, 0)
	}
	w.treeLabels = map[int32]string{}
	walk(root)
	w.rules.Reset(symbols)
}

// hints points out unknown words that the model has in another spelling, which
// usually means that the input was prepared differently from the training data.
func (w *worker) hints() (out []string) {
	for at, word := range w.input.Words {
		if w.sentence.Words[at+w.offset()].ID() < w.model.Words || slices.Index(w.input.Words, word) < at {
			continue
		}
		title := []rune(word)
		title[0] = unicode.ToTitle(title[0])
		escaped := strings.NewReplacer("&", "&amp;", "|", "&#124;", "<", "&lt;", ">", "&gt;", "'", "&apos;", `"`, "&quot;", "[", "&#91;", "]", "&#93;")
		penn := strings.NewReplacer("(", "-lrb-", ")", "-rrb-").Replace(word)
		for _, other := range []struct{ spelling, how string }{
			{norm.NFC.String(word), "Unicode normal form"}, {norm.NFD.String(word), "Unicode normal form"}, {norm.NFKC.String(word), "Unicode normal form"},
			{strings.ToLower(word), "letter case"}, {string(title), "letter case"}, {strings.ToUpper(word), "letter case"},
			{escaped.Replace(w.input.Tokens[at]), "escaping"}, {html.UnescapeString(word), "escaping"}, {penn, "escaping"}, {strings.ToUpper(penn), "escaping"},
		} {
			if other.spelling == word {
				continue
			}
			if id, known := w.rules.Reader.WordID(other.spelling); known && id > grammar.End {
				out = append(out, fmt.Sprintf("%q is unknown, but the model has %q, which differs in %s; prepare the input as the training data was",
					w.input.Tokens[at], other.spelling, other.how))
				break
			}
		}
	}
	return out
}
