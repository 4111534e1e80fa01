package recall

import (
	"cmp"
	"hash/maphash"
	"math"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/meter"
	"cairn/index/grammar"
	"cairn/index/links"
	"cairn/index/memory"
)

// Sentence is what rules are extracted for. Its slices are by word.
type Sentence struct {
	Words []string
	// IsFixed marks the words of terms, which no rule may translate.
	IsFixed []bool
	// Commonness is from 0 for a word that is new to the model, to 1 for its most frequent word.
	Commonness []float32
	// WithGaps allows rules that have gaps.
	WithGaps bool
	// Novelties returns the feature novelty for each word of a target.
	Novelties func(target []string) []float32 `measure:"no"`
	// Signature, if not nil, must have the same sum over the words of a rule's two sides.
	Signature func(word string) uint32
}

// Rule is a rule of a neighbour that fits the sentence. A Symbol of the kind Word has, in Source, the place of a
// word of the sentence, and in Target, the place of a word of the neighbour's target. A gap of the source has no label.
type Rule struct {
	Neighbour      int
	Source, Target arena.Range // of Extractor.Symbols
	Links          arena.Range // of Extractor.Links
	Features       [Features]float32

	// sourceID numbers the different sources. lastNeighbour is the last neighbour that had the rule.
	sourceID      int32
	lastNeighbour int
	neighbours    int
}

// Extractor finds the rules for one sentence at a time, and reuses its memory.
type Extractor struct {
	Rules   []Rule
	Symbols []grammar.Symbol
	Links   []grammar.Link
	Meter   *meter.Meter

	seed             maphash.Seed
	ruleIDs, sources arena.Table // by their hashes
	// sourceCounts has, for each source, the sum of its rules' neighbours.
	sourceCounts []int

	// The neighbour at hand:
	sentence  *Sentence  `measure:"no"`
	neighbour *Neighbour `measure:"no"`
	place     int
	match     match
	hiero     links.Hiero
	coverage  float32
	hashes    []uint64 // of its target's words
	novelties []float32
	// signatures is by side and word. imbalance is their sum over the source of the rule at hand, less their sum over its target.
	signatures [2][]uint32
	imbalance  uint32
	// isCorrected is by the words of its source.
	isCorrected []bool
	// positions has, for each word of each side, its position in the rule at hand.
	positions [2][]uint16
}

const (
	// maxSpan is the most words on a side of a neighbour that one rule is taken from.
	maxSpan = 16
	// mostLooseEnds limits the unlinked words at the ends of those words.
	mostLooseEnds = 2
)

// Extract finds the rules. It sorts the neighbours, to which the rules then refer.
//
// It takes each phrase of a neighbour whose source is in the sentence. Where the two differ, it cuts out the smallest
// phrase around the difference, much as Koehn and Senellart (2010) do:
//
//	sentence     open the new file now
//	neighbour    open the table now / ouvrez la table maintenant
//	rules        open / ouvrez      open the / ouvrez la      open the X now / ouvrez la X maintenant      and more
func (x *Extractor) Extract(s *Sentence, neighbours []Neighbour) {
	x.reset(s)
	slices.SortStableFunc(neighbours, func(a, b Neighbour) int {
		switch {
		case a.IsLearned && !b.IsLearned:
			return -1
		case b.IsLearned && !a.IsLearned:
			return 1
		}
		return cmp.Compare(b.Similarity, a.Similarity)
	})
	for place := range neighbours {
		n := &neighbours[place]
		phrases := x.hiero.Phrases(n.Lengths(), n.Links)
		x.setNeighbour(n, place)
		gaps := x.gapsAmong(phrases)
		for i := range phrases {
			if x.looseEnds(&phrases[i]) > mostLooseEnds {
				continue
			}
			cuts := x.hiero.Cuts(&phrases[i], gaps)
			x.Meter.Tick(10 * len(cuts))
			for _, cut := range cuts {
				x.tryRule(&phrases[i], cut)
			}
		}
		if x.neighbour.IsLearned {
			x.tryRareWords()
		}
	}
	for i := range x.Rules {
		r := &x.Rules[i]
		r.Features[support] = float32(math.Log(float64(r.neighbours)))
		r.Features[share] = float32(math.Log(float64(r.neighbours) / float64(x.sourceCounts[r.sourceID])))
	}
	x.sentence = nil
	x.neighbour = nil
}

func (x *Extractor) reset(s *Sentence) {
	if x.seed == (maphash.Seed{}) {
		x.seed = maphash.MakeSeed()
	}
	x.Rules = x.Rules[:0]
	x.Symbols = x.Symbols[:0]
	x.Links = x.Links[:0]
	x.ruleIDs.Reset()
	x.sources.Reset()
	x.sourceCounts = x.sourceCounts[:0]
	x.sentence = s
	x.match.setSentence(s)
	x.hiero.MaxSpan = maxSpan
	x.hiero.MaxSymbols = maxSpan
}

// setNeighbour must come after the neighbour's phrases have been found.
func (x *Extractor) setNeighbour(n *Neighbour, place int) {
	x.neighbour = n
	x.place = place
	x.Meter.Tick(len(n.Words[links.Source]) * len(x.sentence.Words))
	x.match.setSource(n.Words[links.Source])
	x.coverage = x.match.coverage()
	x.hashes = x.hashes[:0]
	for _, word := range n.Words[links.Target] {
		x.hashes = append(x.hashes, maphash.String(x.seed, word))
	}
	for side, words := range n.Words {
		x.positions[side] = arena.Fill(x.positions[side], len(words), 0)
		x.signatures[side] = arena.Fill(x.signatures[side], len(words), 0)
		for i := 0; i < len(words) && x.sentence.Signature != nil; i++ {
			x.signatures[side][i] = x.sentence.Signature(words[i])
		}
	}
	x.novelties = nil
	x.isCorrected = arena.Fill(x.isCorrected, len(n.Words[links.Source]), false)
	if n.IsLearned {
		x.novelties = x.sentence.Novelties(n.Words[links.Target])
		x.markCorrections()
	}
}

// markCorrections finds the words that a learned pair translates in a way that the model hardly knows. Without a bonus, the
// model's own translation would outvote one pair. Short words and frequent words are left out, since their links are often wrong.
func (x *Extractor) markCorrections() {
	const leastBytes, frequent = 3, 0.6
	n := x.neighbour
	for _, link := range n.Links {
		word := links.Span{Start: link[links.Source], End: link[links.Source] + 1}
		target := link[links.Target]
		place := x.match.find(word, 0)
		isUnusual := n.Costs[links.Target][target] >= memory.CostOf(memory.OnceLinked) && len(n.Words[links.Target][target]) >= leastBytes
		isAlone := x.hiero.Linked(links.Target)[target].Len() == 1 && x.hiero.Linked(links.Source)[word.Start].Len() <= 2
		if place >= 0 && isUnusual && isAlone && len(n.Words[links.Source][word.Start]) >= leastBytes && x.sentence.Commonness[place] < frequent {
			x.isCorrected[word.Start] = true
		}
	}
}

// tryRareWords gives each rare word of a learned pair a rule, even if its links make no phrase of that word alone. A new
// word would otherwise be copied wherever its company differs. Its translation is then the longest word that it is linked to.
func (x *Extractor) tryRareWords() {
	const rare = 0.15
	targets := x.neighbour.Words[links.Target]
	for word, linked := range x.hiero.Linked(links.Source) {
		source := links.Span{Start: word, End: word + 1}
		place := x.match.find(source, 0)
		if linked.Len() == 0 || place < 0 || x.sentence.Commonness[place] > rare || x.hiero.IsConsistent(links.Source, source, linked) {
			continue
		}
		longest := linked.Start
		for _, link := range x.neighbour.Links {
			if link[links.Source] == word && len(targets[link[links.Target]]) > len(targets[longest]) {
				longest = link[links.Target]
			}
		}
		x.tryRule(&links.Phrase{Spans: [2]links.Span{source, {Start: longest, End: longest + 1}}}, links.Cut{})
	}
}

// gapsAmong returns the smallest tight phrase around each difference, in the order of the phrases.
func (x *Extractor) gapsAmong(phrases []links.Phrase) (gaps []*links.Phrase) {
	const leastCoverage = 0.2 // below which a neighbour says little of the sentence's structure
	if !x.sentence.WithGaps || x.coverage < leastCoverage {
		return nil
	}
	var places []int
	for _, difference := range x.match.differences() {
		smallest := -1
		for i, p := range phrases {
			isAround := p.Spans[links.Source].Contains(difference) && x.hasLinkedEnds(p.Spans[links.Target])
			if isAround && (smallest < 0 || p.Spans[links.Source].Len() < phrases[smallest].Spans[links.Source].Len()) {
				smallest = i
			}
		}
		if smallest >= 0 {
			places = append(places, smallest)
		}
	}
	slices.Sort(places)
	for _, place := range slices.Compact(places) {
		gaps = append(gaps, &phrases[place])
	}
	return gaps
}

func (x *Extractor) hasLinkedEnds(target links.Span) bool {
	return x.hiero.IsLinked(links.Target, target.Start) && x.hiero.IsLinked(links.Target, target.End-1)
}
