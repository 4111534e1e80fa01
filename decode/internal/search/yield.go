package search

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// yield is a polynomial hash of a target string. The hash of "a b c" is
// a×P² + b×P + c, and its power is P³. So two yields can be concatenated without
// their words.
type yield struct{ hash, power uint64 }

func emptyYield() yield { return yield{0, 1} }

func (y yield) then(z yield) yield { return yield{y.hash*z.power + z.hash, y.power * z.power} }

func wordYield(word grammar.Symbol) yield {
	const p = 0x5851f42d4c957f2d
	return yield{arena.Mix(arena.Mix(uint64(word))), p}
}

// yieldOf returns the yield of a rule, given the yields of its gaps.
func (g *Graph) yieldOf(rule rules.RuleID, gap func(uint32) yield) yield {
	y := emptyYield()
	for _, symbol := range g.rules.Target(rule) {
		if symbol.Kind() == grammar.Word {
			y = y.then(wordYield(symbol))
		} else {
			y = y.then(gap(symbol.ID()))
		}
	}
	return y
}
