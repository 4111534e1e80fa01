package spool

import (
	"cmp"
	"slices"

	"cairn/index/grammar"
)

// interner numbers strings in the order in which one worker meets them.
type interner struct {
	ids    map[string]uint32
	names  []string
	counts []int64
	// final maps those numbers to the model's, once all input has been read.
	final []uint32
}

func (in *interner) id(name []byte) uint32 {
	id, ok := in.ids[string(name)]
	if !ok {
		if in.ids == nil {
			in.ids = map[string]uint32{}
		}
		id = uint32(len(in.names))
		in.names, in.counts = append(in.names, string(name)), append(in.counts, 0)
		in.ids[in.names[id]] = id
	}
	in.counts[id]++
	return id
}

func (in *interner) renumber(id func(name string) uint32) {
	in.ids, in.final = nil, make([]uint32, len(in.names))
	for i, name := range in.names {
		in.final[i] = id(name)
	}
}

// names implements table.Names for one worker.
type names struct{ words, labels, features interner }

func (n *names) Word(spelling []byte) uint32 { return n.words.id(spelling) }
func (n *names) Label(name []byte) uint32    { return n.labels.id(name) }
func (n *names) Feature(name []byte) uint32  { return n.features.id(name) }

func (n *names) finalSymbol(s grammar.Symbol, source bool) grammar.Symbol {
	switch {
	case s.Kind() == grammar.Word:
		return grammar.Word.Of(n.words.final[s.ID()])
	case source && s != grammar.Close:
		return s.Kind().Of(n.labels.final[s.ID()])
	}
	return s
}

// Vocabulary numbers the words of the rules and the extra ones: the reserved
// words first, then by falling frequency, so that common words get short ids
// whatever the order of the rules.
func (s *Spool) Vocabulary(extra [][]string) (words []string, ids map[string]uint32) {
	counts := map[string]int64{}
	for _, list := range extra {
		for _, word := range list {
			counts[word] = 0
		}
	}
	for _, w := range s.workers {
		for i, word := range w.words.names {
			counts[word] += w.words.counts[i]
		}
	}
	words = []string{grammar.Unknown: "<unk>", grammar.Begin: "<s>", grammar.End: "</s>"}
	type counted struct {
		word  string
		count int64
	}
	ranked := make([]counted, 0, len(counts))
	for word, count := range counts {
		if !slices.Contains(words, word) {
			ranked = append(ranked, counted{word, count})
		}
	}
	slices.SortFunc(ranked, func(a, b counted) int {
		if a.count != b.count {
			return cmp.Compare(b.count, a.count)
		}
		return cmp.Compare(a.word, b.word)
	})
	for _, c := range ranked {
		words = append(words, c.word)
	}
	ids = make(map[string]uint32, len(words))
	for id, word := range words {
		ids[word] = uint32(id)
	}
	return words, ids
}

// Labels returns the labels of the rules, sorted.
func (s *Spool) Labels() []string { return s.union(func(w *worker) *interner { return &w.labels }) }

// Features returns the names of the rules' sparse features, sorted.
func (s *Spool) Features() []string { return s.union(func(w *worker) *interner { return &w.features }) }

func (s *Spool) union(of func(*worker) *interner) (all []string) {
	for _, w := range s.workers {
		all = append(all, of(w).names...)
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
