package extract

import (
	"math"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/corpus/internal/wordpair"
	"cairn/index/links"
)

// lexicon counts how often two words are linked. An unlinked word is linked to bitext.Null.
type lexicon struct {
	links  wordpair.Table[int64]
	totals [2][]int64 // by side and word
	links.Projector
}

func newLexicon(c *bitext.Corpus) *lexicon {
	l := &lexicon{}
	for side, words := range c.Words {
		l.totals[side] = make([]int64, words.Len())
	}
	return l
}

func (l *lexicon) add(pair *bitext.Pair) {
	for _, link := range pair.Links {
		l.count([2]uint32{pair.Words[bitext.Source][link[bitext.Source]], pair.Words[bitext.Target][link[bitext.Target]]})
	}
	l.Reset(pair.Lengths(), pair.Links)
	for side, words := range pair.Words {
		for at, word := range words {
			if !l.IsLinked(bitext.Side(side), at) {
				var withNull [2]uint32
				withNull[side] = word
				l.count(withNull)
			}
		}
	}
}

func keyOf(words [2]uint32) wordpair.Key {
	return wordpair.Key{Source: words[bitext.Source], Target: words[bitext.Target]}
}

func (l *lexicon) count(words [2]uint32) {
	*l.links.Add(keyOf(words))++
	for side, word := range words {
		l.totals[side][word]++
	}
}

// probability returns the probability of a word of one side, given a word of the other side.
func (l *lexicon) probability(side bitext.Side, word, given uint32) float64 {
	var words [2]uint32
	words[side] = word
	words[side.Other()] = given
	return float64(*l.links.Get(keyOf(words))) / float64(l.totals[side.Other()][given])
}

// logWeight returns the logarithm of a side's lexical weight (Koehn et al. 2003). That is the
// product, over its words, of the word's mean probability given the words that it is linked to.
//
//	"das haus / house", with both linked to it:    (p(house | das) + p(house | haus)) / 2
//
// The links must be in order of their positions on that side.
func (l *lexicon) logWeight(side bitext.Side, leaves [2][]symbol, links []bitext.Link) (logWeight float64) {
	for at, leaf := range leaves[side] {
		if leaf.kind() != word {
			continue
		}
		var sum, count float64
		for ; len(links) > 0 && links[0][side] == at; links = links[1:] {
			sum += l.probability(side, leaf.id(), leaves[side.Other()][links[0][side.Other()]].id())
			count++
		}
		if count == 0 {
			sum = l.probability(side, leaf.id(), bitext.Null)
		}
		logWeight += math.Log(sum / max(count, 1))
	}
	return logWeight
}
