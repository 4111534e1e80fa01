package export

import (
	"fmt"
	"slices"
	"strings"

	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/input"
)

// A model's words, labels and features are the user's text, and may be the syntax of
// the toolkit that they are written for. Such a name is changed, with a warning.

// maxRenamings is how many of them are reported.
const maxRenamings = 20

// renamed reports a change of a name, once, and returns the new name.
func (w *Writer) renamed(kind, name, safe string) string {
	key := kind + " " + name
	if safe != name && !w.reported[key] && len(w.reported) < maxRenamings {
		w.reported[key] = true
		w.warn(fmt.Errorf("%s would misread the %s %q, so the rules have %q instead", w.to, kind, name, safe))
	}
	return safe
}

// looksLikeGap reports whether a word is a word such as [X], [1] or [a,1]. Others in
// brackets, such as [sic], can be told from gaps.
func looksLikeGap(word string) bool {
	if !table.Bracketed([]byte(word)) {
		return false
	}
	inside := word[1 : len(word)-1]
	index := inside[strings.LastIndexByte(inside, ',')+1:]
	return !table.WordLike([]byte(word)) || table.Natural([]byte(index)) >= 0 || strings.Contains(inside, "][")
}

// fromSameSyntax reports whether the model's names were read in the syntax that is written.
func (w *Writer) fromSameSyntax() bool {
	for _, t := range w.Spec.Tables {
		if !t.Structural && !w.to.Writes(t.Dialect) {
			return false
		}
	}
	return true
}

func (w *Writer) safeWord(word string) string {
	if w.sameSyntax {
		return word
	}
	safe := input.EscapeAsMoses(word, "|||")
	if looksLikeGap(safe) {
		safe = input.EscapeAsMoses(safe, "[", "]")
	}
	return w.renamed("word", word, safe)
}

func (w *Writer) safeLabel(label string) string {
	if !strings.ContainsAny(label, "[]|#") {
		return label
	}
	safe := strings.NewReplacer("[", "-LSB-", "]", "-RSB-", "|||", "-BARS-").Replace(label)
	if label == w.Spec.Goal || slices.ContainsFunc(w.Spec.Fallback.Rules, func(r grammar.FallbackRule) bool { return r.Label == label }) {
		safe = strings.ReplaceAll(safe, "#", "-HASH-") // it may stand in the config, where # starts a comment
	}
	return w.renamed("label", label, safe)
}

// SafeFeature returns a name that the toolkit reads as a rule's own feature.
func (w *Writer) SafeFeature(name string) string {
	if safe, ok := w.features[name]; ok {
		return safe
	}
	if !w.Foreign && w.fold == nil { // it was read from such a rule, and no weight is written
		return name
	}
	safe := name
	for _, c := range w.can.FeatureSyntax {
		safe = strings.ReplaceAll(safe, string(c), fmt.Sprintf("_%X_", c))
	}
	safe = strings.ReplaceAll(safe, "|||", "_bars_")
	isComment := strings.HasPrefix(safe, "#") && w.fold != nil // where its weight is written
	if isComment || w.Foreign && w.to.Reserves(safe) {
		safe = "_" + safe
	}
	for _, taken := w.vectors[safe]; taken && safe != name; _, taken = w.vectors[safe] {
		safe += "_"
	}
	w.features[name] = safe
	return w.renamed("feature", name, safe)
}
