package spool

import (
	"cmp"
	"slices"
	"strings"

	"cairn/compile/internal/scratch"
	"cairn/compile/internal/vocab"
	"cairn/index/grammar"
)

// interner numbers strings in the order in which one worker meets them.
type interner struct {
	vocab.Table
	counts []int64
	// final maps those numbers to the model's, once all input has been read.
	final []uint32
}

func (in *interner) add(name []byte, count int64) uint32 {
	if in.counts == nil {
		in.counts = scratch.Slice[int64]()
	}
	id := in.Add(name)
	if int(id) == len(in.counts) {
		in.counts = append(in.counts, 0)
	}
	in.counts[id] += count
	return id
}

// renumber fills in final, and lets go of the strings.
func (in *interner) renumber(id func(name string) uint32) {
	final := make([]uint32, in.Len())
	for own := range final {
		final[own] = id(in.Word(uint32(own)))
	}
	*in = interner{final: final}
}

// names implements table.Names for one worker.
type names struct {
	words, labels, features interner
	lastLabel               uint32
	recent                  recentWords
}

func (n *names) Word(spelling []byte) uint32 {
	short, ok := shortWordOf(spelling)
	if !ok {
		return n.words.add(spelling, 1)
	}
	entry := n.recent.entryFor(short)
	if entry.spelling != short {
		*entry = recentWord{short, n.words.add(spelling, 0)}
	}
	n.words.counts[entry.id]++
	return entry.id
}

func (n *names) Feature(name []byte) uint32 { return n.features.add(name, 1) }

// Label spares the hash table where labels repeat, as nearly all do in a Hiero table.
func (n *names) Label(name []byte) uint32 {
	if n.labels.Len() == 0 || n.labels.Word(n.lastLabel) != string(name) {
		n.lastLabel = n.labels.add(name, 1)
	}
	return n.lastLabel
}

func (n *names) finalSymbol(s grammar.Symbol, source bool) grammar.Symbol {
	switch {
	case s.Kind() == grammar.Word:
		return grammar.Word.Of(n.words.final[s.ID()])
	case source && s != grammar.Close:
		return s.Kind().Of(n.labels.final[s.ID()])
	}
	return s
}

// Vocabulary numbers the words of the rules: the reserved words first, then by
// falling frequency, so that common words get short ids whatever the order of
// the rules.
func (s *Spool) Vocabulary() *vocab.Table {
	var all interner
	for _, w := range s.workers {
		for id, count := range w.words.counts {
			all.add([]byte(w.words.Word(uint32(id))), count)
		}
	}
	ranked := make([]uint32, all.Len())
	for id := range ranked {
		ranked[id] = uint32(id)
	}
	slices.SortFunc(ranked, func(a, b uint32) int {
		if all.counts[a] != all.counts[b] {
			return cmp.Compare(all.counts[b], all.counts[a])
		}
		return strings.Compare(all.Word(a), all.Word(b))
	})
	words := vocab.Reserved()
	for _, id := range ranked {
		words.Add([]byte(all.Word(id)))
	}
	return words
}

// Labels returns the labels of the rules, sorted.
func (s *Spool) Labels() []string { return s.union(func(w *worker) *interner { return &w.labels }) }

// Features returns the names of the rules' sparse features, sorted.
func (s *Spool) Features() []string { return s.union(func(w *worker) *interner { return &w.features }) }

func (s *Spool) union(of func(*worker) *interner) (all []string) {
	for _, w := range s.workers {
		all = append(all, of(w).Words()...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// Number fixes the ids that replayed rules use. No table may be read afterwards.
func (s *Spool) Number(word, label, feature func(name string) uint32) {
	for _, w := range s.workers {
		w.words.renumber(word)
		w.labels.renumber(label)
		w.features.renumber(feature)
	}
}
