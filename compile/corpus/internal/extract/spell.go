package extract

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"cairn/compile/corpus/internal/bitext"
)

// speller writes the records of scored rules as lines of a table.
type speller struct {
	grammar   Grammar
	corpus    *bitext.Corpus
	discounts factors

	// The rule at hand:
	sides [2][]symbol
	order []int
	links []bitext.Link
	gaps  []int // scratch
}

// scores are those of a rule. Each array is by side: a probability and a weight are of that
// side given the other, and a total is of the rules with that side.
type scores struct {
	count                             float64
	probabilities, logWeights, totals [2]float64
}

func (s *speller) appendRule(line, data []byte) []byte {
	r := parseRecord(data, bitext.Source)
	v := scores{count: floatAt(r.numbers, countPlace), totals: [2]float64{floatAt(r.numbers, sourceTotalPlace), floatAt(r.numbers, targetTotalPlace)}}
	for side, list := range r.sides {
		s.sides[side] = decodeList(s.sides[side], list)
		v.probabilities[side] = s.discounts.discounted(v.count) / v.totals[bitext.Side(side).Other()]
		v.logWeights[side] = floatAt(r.numbers, weightPlace+side)
	}
	s.order = decodeList(s.order, r.order)
	s.links = decodeLinks(s.links, r.links)
	if s.grammar == TreeToString {
		return s.appendForTravatar(line, v)
	}
	return s.appendForMoses(line, v)
}

func (s *speller) label(of symbol) string {
	if s.grammar == Hiero {
		return "X"
	}
	return s.corpus.Labels.Word(of.id())
}

func appendText(line []byte, parts ...string) []byte {
	for _, part := range parts {
		line = append(line, part...)
	}
	return line
}

// appendScores writes six digits of each, after a space.
func appendScores(line []byte, values ...float64) []byte {
	for _, v := range values {
		line = append(line, ' ')
		line = strconv.AppendFloat(line, v, 'g', 6, 64)
	}
	return line
}

func (s *speller) appendLinks(line []byte) []byte {
	bitext.SortLinks(s.links, bitext.Source)
	for _, link := range s.links {
		line = append(line, ' ')
		line = strconv.AppendInt(line, int64(link[bitext.Source]), 10)
		line = append(line, '-')
		line = strconv.AppendInt(line, int64(link[bitext.Target]), 10)
	}
	return line
}

// appendForMoses writes a rule such as
//
//	das [X][NN] [X] ||| the [X][NN] [NP] ||| p(s|t) lex(s|t) p(t|s) lex(t|s) ||| 0-0 1-1 ||| target's total, source's total, count
func (s *speller) appendForMoses(line []byte, v scores) []byte {
	lhs := s.sides[bitext.Target][0]
	target := s.sides[bitext.Target][1:]
	line = s.appendMosesSide(line, bitext.Source, s.sides[bitext.Source])
	line = append(line, "[X] ||| "...)
	line = s.appendMosesSide(line, bitext.Target, target)
	line = appendText(line, "[", s.label(lhs), "] |||")
	for side, p := range v.probabilities {
		line = appendScores(line, p, math.Exp(v.logWeights[side]))
	}
	line = append(line, " |||"...)
	s.linkGaps(target)
	line = s.appendLinks(line)
	line = append(line, " |||"...)
	line = appendScores(line, v.totals[bitext.Target], v.totals[bitext.Source], v.count)
	return append(line, '\n')
}

func (s *speller) appendMosesSide(line []byte, side bitext.Side, symbols []symbol) []byte {
	for _, leaf := range symbols {
		if leaf.kind() == gap {
			line = appendText(line, "[X][", s.label(leaf), "] ")
		} else {
			line = appendText(line, s.corpus.Words[side].Word(leaf.id()), " ")
		}
	}
	return line
}

// linkGaps adds a link for each gap of the target.
func (s *speller) linkGaps(target []symbol) {
	s.gaps = s.gaps[:0]
	for at, leaf := range s.sides[bitext.Source] {
		if leaf.kind() == gap {
			s.gaps = append(s.gaps, at)
		}
	}
	order := s.order
	for at, leaf := range target {
		if leaf.kind() == gap {
			s.links = append(s.links, bitext.Link{s.gaps[order[0]-1], at})
			order = order[1:]
		}
	}
}

// appendForTravatar writes a rule such as this, whose links count words only.
//
//	NP ( DT ( "the" ) x0:NN ) ||| "das" x0 ||| egfp=-0.7 … ||| count, source's total, target's total ||| 0-0
func (s *speller) appendForTravatar(line []byte, v scores) []byte {
	var words [2][]int // the position of each among the leaves
	for side, symbols := range s.sides {
		leaves := 0
		for _, sym := range symbols {
			line = s.appendTravatarSymbol(line, bitext.Side(side), sym, leaves-len(words[side]))
			if sym.kind() == word {
				words[side] = append(words[side], leaves)
			}
			if sym.isLeaf() {
				leaves++
			}
		}
		line = append(line, "||| "...)
	}
	names := []string{"fgep=", "fgel=", "egfp=", "egfl=", "lfreq=", "w="}
	values := []float64{
		math.Log(v.probabilities[bitext.Source]), v.logWeights[bitext.Source], math.Log(v.probabilities[bitext.Target]), v.logWeights[bitext.Target],
		math.Log(v.count), float64(len(words[bitext.Target])),
	}
	for i, name := range names {
		line = append(line, name...)
		line = strconv.AppendFloat(line, values[i], 'g', 6, 64)
		line = append(line, ' ')
	}
	line = append(line, "p=1 |||"...)
	line = appendScores(line, v.count, v.totals[bitext.Source], v.totals[bitext.Target])
	line = append(line, " |||"...)
	for i, link := range s.links {
		for side, position := range link {
			s.links[i][side] = slices.Index(words[side], position)
		}
	}
	return append(s.appendLinks(line), '\n')
}

// appendTravatarSymbol takes the number of gaps that come before it on its side.
func (s *speller) appendTravatarSymbol(line []byte, side bitext.Side, sym symbol, gaps int) []byte {
	switch {
	case sym == closing:
		return append(line, ") "...)
	case sym.kind() == opening:
		return appendText(line, s.label(sym), " ( ")
	case sym.kind() == word:
		return appendText(line, `"`, s.corpus.Words[side].Word(sym.id()), `" `)
	case side == bitext.Source:
		return appendText(line, "x", strconv.Itoa(gaps), ":", s.label(sym), " ")
	}
	return appendText(line, "x", strconv.Itoa(s.order[gaps]-1), " ")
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
