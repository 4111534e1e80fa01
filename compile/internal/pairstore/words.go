package pairstore

import (
	"cmp"
	"maps"
	"slices"

	"cairn/index"
	"cairn/index/links"
	"cairn/index/memory"
)

// wordTable counts how often two words are linked, in any case. It implements memory.WordTable.
type wordTable struct {
	// together is by the source's hash, and then by memory.Translation.Target.
	together     map[memory.Hash]map[uint32]uint32
	sourceTotals map[memory.Hash]uint32
	targetTotals map[uint32]uint32
	// listed holds the entries of the source words that have been asked for.
	listed map[memory.Hash][]memory.Translation
}

func newWordTable() *wordTable {
	return &wordTable{
		together: map[memory.Hash]map[uint32]uint32{}, sourceTotals: map[memory.Hash]uint32{}, targetTotals: map[uint32]uint32{},
		listed: map[memory.Hash][]memory.Translation{},
	}
}

// hashesOf returns the hashes of each side's words, after the hash of null.
func hashesOf(p *memory.Pair) (hashes [2][]memory.Hash) {
	for side, words := range p.Words {
		hashes[side] = append(make([]memory.Hash, 0, len(words)+1), memory.WordHash(memory.Null))
		for _, word := range words {
			hashes[side] = append(hashes[side], memory.WordHash(word))
		}
	}
	return hashes
}

// wordsOf takes the position of a side's word, and the position of a word of the other side or memory.Unlinked.
func wordsOf(hashes [2][]memory.Hash, side links.Side, word, given int) (source memory.Hash, target uint32) {
	var link links.Link
	link[side] = word
	link[side.Other()] = given
	return hashes[links.Source][link[links.Source]+1], uint32(hashes[links.Target][link[links.Target]+1])
}

func (t *wordTable) add(p *memory.Pair) {
	if len(p.Links) == 0 {
		return
	}
	hashes := hashesOf(p)
	for _, link := range p.Links {
		t.count(wordsOf(hashes, links.Source, link[links.Source], link[links.Target]))
	}
	var projector links.Projector
	projector.Reset(p.Lengths(), p.Links)
	for side, words := range p.Words {
		for word := range words {
			if !projector.IsLinked(links.Side(side), word) {
				t.count(wordsOf(hashes, links.Side(side), word, memory.Unlinked))
			}
		}
	}
}

func (t *wordTable) count(source memory.Hash, target uint32) {
	if t.together[source] == nil {
		t.together[source] = map[uint32]uint32{}
	}
	t.together[source][target]++
	t.sourceTotals[source]++
	t.targetTotals[target]++
}

// probabilities returns the probability of each side's word, given the other side's word.
func (t *wordTable) probabilities(source memory.Hash, target uint32) [2]float64 {
	count := float64(t.together[source][target])
	return [2]float64{count / float64(t.targetTotals[target]), count / float64(t.sourceTotals[source])}
}

// setCosts is for a pair that has been added.
func (t *wordTable) setCosts(p *memory.Pair) {
	hashes := hashesOf(p)
	p.SetCosts(func(side links.Side, word, given int) float64 {
		return t.probabilities(wordsOf(hashes, side, word, given))[side]
	})
}

// list leaves out the translations that are unlikely in both directions.
func (t *wordTable) list(source memory.Hash) (translations []memory.Translation) {
	const leastProbability = 5e-4
	for target := range t.together[source] {
		p := t.probabilities(source, target)
		isRareWithNull := source == memory.WordHash(memory.Null) && p[links.Target] < leastProbability
		if max(p[links.Source], p[links.Target]) >= leastProbability && !isRareWithNull {
			translations = append(translations, memory.Translation{Target: target, Costs: [2]memory.Cost{memory.CostOf(p[links.Source]), memory.CostOf(p[links.Target])}})
		}
	}
	slices.SortFunc(translations, func(a, b memory.Translation) int { return cmp.Compare(a.Target, b.Target) })
	return translations
}

func (t *wordTable) Translations(source string) []memory.Translation {
	hash := memory.WordHash(source)
	if _, ok := t.listed[hash]; !ok {
		t.listed[hash] = t.list(hash)
	}
	return t.listed[hash]
}

func (t *wordTable) write(out *index.MemoryWriter) {
	out.StartWords(int64(len(t.together)))
	for _, source := range slices.Sorted(maps.Keys(t.together)) {
		out.AddWord(source, t.list(source))
	}
}
