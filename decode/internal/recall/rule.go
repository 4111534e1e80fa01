package recall

import (
	"math"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index/grammar"
	"cairn/index/links"
)

// This file spells one rule of the neighbour at hand, and works out its features.

// inSourceOrder returns the gaps of a cut from left to right in the source.
func inSourceOrder(cut links.Cut) links.Cut {
	if cut[1] != nil && cut[1].Spans[links.Source].Start < cut[0].Spans[links.Source].Start {
		return links.Cut{cut[1], cut[0]}
	}
	return cut
}

// tryRule adds a rule if the sentence has its words, in order and with room for its gaps.
func (x *Extractor) tryRule(whole *links.Phrase, cut links.Cut) {
	symbols := len(x.Symbols)
	r := Rule{Neighbour: x.place, lastNeighbour: x.place, neighbours: 1}
	x.imbalance = 0
	sourceHash, fits := x.addSource(&r, whole.Spans[links.Source], inSourceOrder(cut))
	if !fits || x.isNeedless(&r) {
		x.Symbols = x.Symbols[:symbols]
		return
	}
	hash := x.addTarget(&r, whole.Spans[links.Target], cut, sourceHash)
	if x.imbalance != 0 {
		x.Symbols = x.Symbols[:symbols]
		return
	}
	if id, isNew := x.ruleIDs.Intern(hash, int32(len(x.Rules))); !isNew {
		x.Symbols = x.Symbols[:symbols]
		x.countAgain(&x.Rules[id])
		return
	}
	sourceID, isNewSource := x.sources.Intern(sourceHash, int32(len(x.sourceCounts)))
	r.sourceID = sourceID
	if isNewSource {
		x.sourceCounts = append(x.sourceCounts, 0)
	}
	x.sourceCounts[r.sourceID]++
	x.addLinks(&r, whole)
	x.setFeatures(&r)
	x.Rules = append(x.Rules, r)
}

// isNeedless is true for one frequent word, which the compiled table knows far better than a few trained pairs do.
func (x *Extractor) isNeedless(r *Rule) bool {
	const frequent = 0.3
	return !x.neighbour.IsLearned && r.Features[words] == 1 && r.Features[commonness] > frequent
}

// looseEnds counts the unlinked words at the ends of a phrase.
func (x *Extractor) looseEnds(p *links.Phrase) (n int) {
	for side, span := range p.Spans {
		for ; !x.hiero.IsLinked(links.Side(side), span.Start); span.Start++ {
			n++
		}
		for ; !x.hiero.IsLinked(links.Side(side), span.End-1); span.End-- {
			n++
		}
	}
	return n
}

func (x *Extractor) countAgain(r *Rule) {
	if r.lastNeighbour != x.place {
		r.lastNeighbour = x.place
		r.neighbours++
		x.sourceCounts[r.sourceID]++
	}
}

// addSource spells the source with the words of the sentence, and notes the features of those words.
func (x *Extractor) addSource(r *Rule, span links.Span, cut links.Cut) (hash uint64, fits bool) {
	first := len(x.Symbols)
	r.Features[commonness] = 1
	next := 0 // the first place in the sentence that is still free
	for i := 0; ; i++ {
		run := span
		isLast := i == len(cut) || cut[i] == nil
		if !isLast {
			run.End = cut[i].Spans[links.Source].Start
		}
		if run.Len() > 0 {
			next = x.match.find(run, next)
		}
		if next < 0 {
			return 0, false
		}
		for word := run.Start; word < run.End; word++ {
			x.noteSourceWord(r, word, next, len(x.Symbols)-first)
			hash = arena.Mix(hash + uint64(x.match.source[word]))
			next++
		}
		if isLast {
			r.Source = arena.Since(x.Symbols, first)
			return hash, next <= len(x.sentence.Words)
		}
		x.Symbols = append(x.Symbols, grammar.Gap.Of(0))
		hash = arena.Mix(hash + math.MaxUint32)
		r.Features[gaps]++
		span.Start = cut[i].Spans[links.Source].End
		next++
	}
}

// noteSourceWord takes a word's place in the neighbour, in the sentence and in the rule.
func (x *Extractor) noteSourceWord(r *Rule, word, place, position int) {
	x.Symbols = append(x.Symbols, grammar.Word.Of(uint32(place)))
	x.positions[links.Source][word] = uint16(position)
	r.Features[words]++
	x.imbalance += x.signatures[links.Source][word]
	if x.isCorrected[word] {
		r.Features[corrected]++
	}
	r.Features[sourceLexical] += float32(x.neighbour.Costs[links.Source][word].Log())
	r.Features[commonness] = min(r.Features[commonness], x.sentence.Commonness[place])
	if x.neighbour.Words[links.Source][word] != x.sentence.Words[place] {
		r.Features[otherCase]++
	}
}

// notInRule is the position of a word that is in a gap.
const notInRule = math.MaxUint16

func (x *Extractor) addTarget(r *Rule, span links.Span, cut links.Cut, hash uint64) uint64 {
	first := len(x.Symbols)
	bySource := inSourceOrder(cut)
	for word := span.Start; word < span.End; word++ {
		gap := slices.IndexFunc(bySource[:], func(p *links.Phrase) bool {
			return p != nil && p.Spans[links.Target].Has(word)
		})
		if gap >= 0 {
			x.positions[links.Target][word] = notInRule
		}
		switch {
		case gap < 0:
			x.positions[links.Target][word] = uint16(len(x.Symbols) - first)
			x.Symbols = append(x.Symbols, grammar.Word.Of(uint32(word)))
			hash = arena.Mix(hash + x.hashes[word])
			x.noteTargetWord(r, word)
		case word == bySource[gap].Spans[links.Target].Start:
			x.Symbols = append(x.Symbols, grammar.Gap.Of(uint32(gap)))
			hash = arena.Mix(hash + math.MaxUint32 + uint64(gap) + 1)
		}
	}
	r.Target = arena.Since(x.Symbols, first)
	return hash
}

func (x *Extractor) noteTargetWord(r *Rule, word int) {
	r.Features[targetLexical] += float32(x.neighbour.Costs[links.Target][word].Log())
	x.imbalance -= x.signatures[links.Target][word]
	if x.novelties != nil {
		r.Features[novelty] += x.novelties[word]
	}
}

func (x *Extractor) addLinks(r *Rule, whole *links.Phrase) {
	first := len(x.Links)
	for _, link := range x.neighbour.Links {
		word := link[links.Target]
		isInside := whole.Spans[links.Source].Has(link[links.Source]) && whole.Spans[links.Target].Has(word)
		if isInside && x.positions[links.Target][word] != notInRule {
			x.Links = append(x.Links, grammar.Link{Source: x.positions[links.Source][link[links.Source]], Target: x.positions[links.Target][word]})
		}
	}
	r.Links = arena.Since(x.Links, first)
}

// setFeatures sets the features that follow from the rule's pair.
func (x *Extractor) setFeatures(r *Rule) {
	f := &r.Features
	f[isRule] = 1
	f[near] = float32(x.neighbour.Similarity)
	f[nearWords] = f[near] * f[words]
	f[coveredWords] = x.coverage * f[words]
	if x.neighbour.IsLearned {
		f[isLearned] = 1
		f[learnedWords] = f[words]
		f[learnedCovered] = f[coveredWords]
		f[correctedNear] = f[corrected] * f[near]
	}
}
