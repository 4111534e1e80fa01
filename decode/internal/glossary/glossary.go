// Package glossary holds terms: source phrases with the translations that they must get.
package glossary

import (
	"bytes"
	"errors"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"cairn/decode/internal/arena"
	"cairn/index/text"
)

// Phrase is some words that a term starts with. The zero Phrase has none.
type Phrase int32

// Glossary is a trie of the terms' source phrases. It has no pointers, so a large glossary is
// quick to build and costs the collector nothing. Once built, it is safe for concurrent use.
type Glossary struct {
	// SplitSource and SplitTarget, if not nil, cut the phrases that are added into words, as
	// white space does by default.
	SplitSource, SplitTarget func(phrase string) []string

	fold     func(word string) string
	maxTerms int

	seed maphash.Seed
	// phrases has each Phrase by the hash of a shorter phrase and the word after it.
	phrases arena.Table
	last    []int32 // by Phrase: the head of the list of its targets
	targets []target
	text    []byte

	words []string // scratch
}

type target struct {
	text     arena.Range
	previous int32
}

const noTarget = -1

// New returns an empty glossary. If fold is not nil, source words match when it gives them one spelling.
func New(fold func(word string) string, maxTerms int) *Glossary {
	if fold == nil {
		fold = func(word string) string { return word }
	}
	return &Glossary{fold: fold, maxTerms: maxTerms, seed: maphash.MakeSeed(), last: []int32{noTarget}}
}

// Read adds a file of terms, each line a source phrase, a tab and a target phrase.
func (g *Glossary) Read(in *text.Reader) error {
	for in.ScanValid() {
		if text.Blank(in.Text) {
			continue
		}
		source, target, found := bytes.Cut(in.Text, []byte("\t"))
		if !found {
			return in.Errorf("the line has no tab; write the source phrase, a tab and the target phrase")
		}
		if bytes.IndexByte(bytes.TrimRight(target, " \t"), '\t') >= 0 {
			return in.Errorf("the line has more than one tab; give each further translation a line of its own")
		}
		if err := g.Add(source, target); err != nil {
			return in.At(err)
		}
	}
	return in.Err()
}

// Add adds a term. A source phrase that has several may get any of their translations.
func (g *Glossary) Add(source, translation []byte) error {
	const maxWords = 1000
	switch {
	case text.Blank(source):
		return errors.New("the source phrase is empty")
	case text.Blank(translation):
		return errors.New("the target phrase is empty")
	case len(g.targets) == g.maxTerms:
		return fmt.Errorf("there are more than %d terms; raise --max-terms", g.maxTerms)
	case len(translation) > maxWords && len(text.AppendFields(nil, translation)) > maxWords:
		return fmt.Errorf("the target phrase has more than %d words", maxWords)
	}
	if g.SplitTarget != nil {
		translation = []byte(strings.Join(g.SplitTarget(string(translation)), " "))
	}
	var phrase Phrase
	for _, word := range g.sourceWords(string(source)) {
		hash := g.hash(word)
		g.phrases.Intern(key(anywhere, hash), 0)
		id, added := g.phrases.Intern(key(phrase, hash), int32(len(g.last)))
		if added {
			g.last = append(g.last, noTarget)
		}
		phrase = Phrase(id)
	}
	g.last[phrase] = arena.Push(&g.targets, target{arena.Extend(&g.text, translation), g.last[phrase]})
	return nil
}

func (g *Glossary) sourceWords(phrase string) []string {
	if g.SplitSource != nil {
		return g.SplitSource(phrase)
	}
	g.words = text.AppendFields(g.words[:0], phrase)
	return g.words
}

func (g *Glossary) hash(word string) uint64 { return maphash.String(g.seed, g.fold(word)) }

func key(shorter Phrase, word uint64) uint64 { return arena.Mix(uint64(shorter)) ^ word }

// anywhere stands before every word of a source phrase.
const anywhere Phrase = -1

// HasWord reports whether any term's source has a word.
func (g *Glossary) HasWord(word string) bool {
	_, ok := g.Extend(anywhere, word)
	return ok
}

// Extend returns a phrase with one word more, if any term starts with that.
func (g *Glossary) Extend(shorter Phrase, word string) (Phrase, bool) {
	id, ok := g.phrases.Get(key(shorter, g.hash(word)))
	return Phrase(id), ok
}

// Crosses reports whether a term starts in some words and ends in the words that follow them.
func (g *Glossary) Crosses(before, after []string) bool {
	words := slices.Concat(before, after)
	for start := range before {
		phrase, ok := Phrase(0), true
		for end := start; end < len(words) && ok; end++ {
			phrase, ok = g.Extend(phrase, words[end])
			if ok && end >= len(before) && g.last[phrase] != noTarget {
				return true
			}
		}
	}
	return false
}

// Translations returns the different targets of a phrase, in the order in which they were
// added. It has none if it only starts a term.
func (g *Glossary) Translations(p Phrase) (translations [][]string) {
	var all []int32
	for id := g.last[p]; id != noTarget; id = g.targets[id].previous {
		all = append(all, id)
	}
	seen := map[string]bool{}
	for _, id := range slices.Backward(all) {
		words := text.Fields(string(arena.Part(g.text, g.targets[id].text)))
		if spelled := fmt.Sprint(words); !seen[spelled] {
			seen[spelled] = true
			translations = append(translations, words)
		}
	}
	return translations
}
