package extract

import (
	"strings"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/extracted"
	"cairn/compile/internal/toolkit/moses"
	"cairn/compile/internal/toolkit/travatar"
)

// speller writes the records of scored rules as lines of a table.
type speller struct {
	grammar   Grammar
	corpus    *bitext.Corpus
	discounts factors

	// The rule at hand:
	rule    extracted.Rule
	symbols []symbol
	order   []int // the number, from 1, of each of the target's gaps
	links   []bitext.Link
}

func (s *speller) appendRule(line, data []byte) []byte {
	s.read(parseRecord(data, bitext.Source))
	if s.grammar == TreeToString {
		return travatar.AppendExtracted(line, &s.rule)
	}
	return moses.AppendExtracted(line, &s.rule)
}

// read makes a record the rule at hand.
func (s *speller) read(r record) {
	rule := &s.rule
	rule.Count = floatAt(r.numbers, countPlace)
	rule.Totals = [2]float64{floatAt(r.numbers, sourceTotalPlace), floatAt(r.numbers, targetTotalPlace)}
	s.order = decodeList(s.order, r.order)
	for side, list := range r.sides {
		s.symbols = decodeList(s.symbols, list)
		s.readSide(bitext.Side(side), s.symbols)
		rule.Probabilities[side] = s.discounts.discounted(rule.Count) / rule.Totals[bitext.Side(side).Other()]
		rule.LogWeights[side] = floatAt(r.numbers, weightPlace+side)
	}
	s.links = decodeLinks(s.links, r.links)
	rule.Links = rule.Links[:0]
	for _, link := range s.links {
		rule.Links = append(rule.Links, link)
	}
}

func (s *speller) readSide(side bitext.Side, symbols []symbol) {
	if side == bitext.Target && s.grammar != TreeToString {
		s.rule.LHS = s.label(symbols[0])
		symbols = symbols[1:]
	}
	tokens := s.rule.Sides[side][:0]
	gaps := 0
	for _, sym := range symbols {
		switch {
		case sym == closing:
			tokens = append(tokens, extracted.Token{Kind: extracted.Close})
		case sym.kind() == opening:
			tokens = append(tokens, extracted.Token{Kind: extracted.Open, Text: s.label(sym)})
		case sym.kind() == word:
			tokens = append(tokens, extracted.Token{Kind: extracted.Word, Text: s.corpus.Words[side].Word(sym.id())})
		default:
			tokens = append(tokens, s.gapToken(side, sym, gaps))
			gaps++
		}
	}
	s.rule.Sides[side] = tokens
}

// gapToken takes the number of gaps that come before this gap on its side.
func (s *speller) gapToken(side bitext.Side, sym symbol, before int) extracted.Token {
	token := extracted.Token{Kind: extracted.Gap, Gap: before}
	if side == bitext.Target {
		token.Gap = s.order[before] - 1
	}
	if side == bitext.Source || s.grammar != TreeToString { // a string's gaps have no labels
		token.Text = s.label(sym)
	}
	return token
}

func (s *speller) label(of symbol) string {
	if s.grammar == Hiero {
		return "X"
	}
	return s.corpus.Labels.Word(of.id())
}

// WithoutPennBrackets undoes what a parser does to the round brackets of its sentence.
func WithoutPennBrackets(word string) string {
	switch {
	case strings.EqualFold(word, "-lrb-"):
		return "("
	case strings.EqualFold(word, "-rrb-"):
		return ")"
	}
	return word
}
