package decode

import "time"

// Result is the outcome for one sentence.
type Result struct {
	// Source holds the input's words, which spans and alignments count from 0. For a
	// lattice it is the best translation's Source.
	Source []string `json:"source"`
	// SourceOffsets, for raw text only, has the start and the end of each word of Source in the
	// input. They count Unicode code points from 0, and the end is exclusive.
	SourceOffsets [][2]int `json:"source_offsets,omitempty"`
	// Translations has at least one entry, and the best comes first. A stored translation comes first whatever
	// its score, which is 0.
	Translations []Translation `json:"translations"`
	// NoParse says that no derivation covers the input. Its one translation is
	// then the input itself, but for its terms, with a score of 0.
	NoParse bool `json:"no_parse,omitempty"`
	// Warnings are about the input, such as a word that is known in another case.
	Warnings []string `json:"warnings,omitempty"`
	// Nearest is the most similar pair that was found in the model's memory or among the learned pairs, or nil.
	Nearest *Match `json:"nearest,omitempty"`
	Stats   Stats  `json:"-"`
}

// Match is a pair of a translation memory, as it was typed.
type Match struct {
	Source string `json:"source"`
	Target string `json:"target"`
	// Similarity is from 0 to 1. It is 1 less the edit distance from the input, in words and in any case,
	// over the length of the longer of the two.
	Similarity float64 `json:"similarity"`
	Learned    bool    `json:"learned"`
}

// Translation is one derivation's output.
type Translation struct {
	Text string `json:"text"`
	// Source, for a lattice only, is the path that was translated. Spans and alignments count its words.
	Source []string `json:"source,omitempty"`
	// Score is the sum of each feature value times its weight.
	Score float64 `json:"score"`
	// Features has every dense feature, and the sparse features that are not 0.
	Features []Feature `json:"features"`
	// Alignment pairs source and target words, as far as the rules do.
	Alignment [][2]int `json:"alignment"`
	// TargetOffsets, for raw text only, has the place of each target word in Text; see Result.SourceOffsets.
	TargetOffsets [][2]int `json:"target_offsets,omitempty"`
	// Derivation is nil if there was no parse or no input. For raw text of several
	// sentences it is a node with no Rule, and a gap for each.
	Derivation *Derivation `json:"derivation"`
}

// Feature is a named vector of feature values or of weights.
type Feature struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
}

func appendValue(features []Feature, name string, v float64) []Feature {
	if n := len(features); n == 0 || features[n-1].Name != name {
		features = append(features, Feature{Name: name})
	}
	last := &features[len(features)-1]
	last.Values = append(last.Values, v)
	return features
}

// Derivation is a rule of the original tables, applied to a span of the source.
type Derivation struct {
	Label string `json:"label"`
	// Start and End bound the source words covered; End is exclusive.
	Start int `json:"start"`
	End   int `json:"end"`
	// Rule spells the rule as "[X] ||| source ||| target".
	Rule string `json:"rule"`
	// Table names the rule's table. It is "glossary" for a term, "markup" for a translation
	// that a tag offered, "memory" for a rule or a whole translation from a stored pair, and "" for a copy or fallback rule.
	Table string `json:"table"`
	// Target holds the rule's words and the derivations in its gaps, in target order.
	Target []Piece `json:"target"`
}

// Piece is either a target word or the derivation in a gap.
type Piece struct {
	Word string      `json:"word,omitempty"`
	Gap  *Derivation `json:"gap,omitempty"`
}

// Stats measures the work for one sentence.
type Stats struct {
	Words int
	// Hypernodes and Hyperedges give the size of the forest that was searched.
	Hypernodes, Hyperedges int
	// Generated and Kept count derivations before and after recombination.
	Generated, Kept int
	// TrieNodes counts the nodes loaded; CacheHits and CacheMisses, the records
	// that they were in.
	TrieNodes, CacheHits, CacheMisses int
	// Bytes is about how much memory the sentence took, beyond what its thread
	// had kept from earlier sentences. It includes the result.
	Bytes int64
	// ResultBytes is about how much memory the result itself holds.
	ResultBytes int64
	// The time of each phase: the coarse pass, the inside pass with its loading,
	// the outside pass that builds the forest, and the search.
	Coarse, Parse, Forest, Search time.Duration
}

// Add adds the work for another sentence.
func (s *Stats) Add(other Stats) {
	s.Words += other.Words
	s.Hypernodes += other.Hypernodes
	s.Hyperedges += other.Hyperedges
	s.Generated += other.Generated
	s.Kept += other.Kept
	s.TrieNodes += other.TrieNodes
	s.CacheHits += other.CacheHits
	s.CacheMisses += other.CacheMisses
	s.Bytes += other.Bytes
	s.ResultBytes += other.ResultBytes
	s.Coarse += other.Coarse
	s.Parse += other.Parse
	s.Forest += other.Forest
	s.Search += other.Search
}
