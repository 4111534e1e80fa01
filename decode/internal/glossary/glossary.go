// Package glossary holds terms: source phrases with the translations that they must get.
package glossary

import (
	"fmt"
	"hash/maphash"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index/text"
)

// Phrase is some words that a term starts with. The zero Phrase has none.
type Phrase int32

// Glossary is a trie of the terms' source phrases. It has no pointers, so a large glossary is
// quick to build and costs the collector nothing. Once built, it is safe for concurrent use.
type Glossary struct {
	fold func(word string) string

	seed maphash.Seed
	// phrases has each Phrase by the hash of a shorter phrase and the word after it.
	phrases arena.Table
	last    []int32 // by Phrase: the head of the list of its targets
	targets []target
	text    []byte
}

type target struct {
	text     arena.Range
	previous int32
}

const noTarget = -1

// New returns an empty glossary. If fold is not nil, source words match when it gives them one spelling.
func New(fold func(word string) string) *Glossary {
	if fold == nil {
		fold = func(word string) string { return word }
	}
	return &Glossary{fold: fold, seed: maphash.MakeSeed(), last: []int32{noTarget}}
}

// Add adds a term. A source phrase that has several may get any of their translations.
func (g *Glossary) Add(source []string, translation string) {
	var phrase Phrase
	for _, word := range source {
		hash := g.hash(word)
		g.phrases.Intern(key(anywhere, hash), 0)
		id, added := g.phrases.Intern(key(phrase, hash), int32(len(g.last)))
		if added {
			g.last = append(g.last, noTarget)
		}
		phrase = Phrase(id)
	}
	g.last[phrase] = arena.Push(&g.targets, target{arena.Extend(&g.text, []byte(translation)), g.last[phrase]})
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
