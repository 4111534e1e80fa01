package plan

import (
	"cmp"
	"math"

	"cairn/decode/internal/forest"
	"cairn/decode/internal/search"
)

// A margin bounds the deficits that a pass keeps; see package forest. A rule's LM
// estimate knows nothing of its neighbours, so the best derivation may look some
// LM units worse than it is. Default margins are therefore in LM units. A margin
// that the user gives is in model score.
const (
	// baseMargin is for the searches grow and incremental; auto's margin is in search.Numbers.
	// It suits pop limits up to basePopLimit. Above that it grows with the power marginGrowth of the limit.
	baseMargin   = 6.5
	basePopLimit = 1000
	marginGrowth = 0.12
	// A span's cap is the pop limit, or minCap if that is more. Which edges are best is known only
	// once the LM has seen their corners.
	minCap = 100

	// A search that made few derivations for each word is so cheap that it is run again with
	// a wider margin. Few is minEffort times the pop limit, and at most fewDerivations for each
	// entry of the list.
	minEffort      = 0.4
	fewDerivations = 40
	// A margin is widened by this factor, that many times, before it is dropped.
	widening  = 1.5
	widenings = 3

	// coarseShare scales the margin for the coarse pass.
	coarseShare = 0.7
	// minCoarseWords is the length below which a coarse pass costs more than it saves.
	minCoarseWords = 12
	// A coarse pass is tried so many times, each with a margin that much wider.
	coarseTries    = 2
	coarseWidening = 4
)

func infinity() float32 { return float32(math.Inf(1)) }

// width turns the pop limit into a scale for auto's margin and room. It is 1 at the pop limit 1000,
// 0.72 at 100, 0.44 at 10, and 0.17 at 1.
func (p *Plan) width() float32 {
	const narrowest = 4
	width := math.Log(narrowest*float64(max(p.PopLimit, 1))) / math.Log(narrowest*basePopLimit)
	// Other decoders share a span's pops among its labels, so a limit stands for less where there are many.
	const withManyLabels = 0.85
	if p.rules.Model.ParsesManyLabels() {
		width *= withManyLabels
	}
	return float32(width)
}

// usualMargin returns the margin that suits the search and the pop limit.
func (p *Plan) usualMargin() float32 {
	if p.PopLimit == 0 {
		return infinity()
	}
	return p.policy.margin(p)
}

func (*Plan) noMargin() float32 { return infinity() }

func (p *Plan) guidedMargin() float32 { return p.unit * p.Numbers.Margin * p.width() }

func (p *Plan) plainMargin() float32 {
	return p.unit * float32(baseMargin*math.Pow(max(float64(p.PopLimit)/basePopLimit, 1), marginGrowth))
}

// pruning returns how the forest is cut for a search with the language models.
func (p *Plan) pruning() forest.Pruning {
	cut := forest.Pruning{Margin: p.opts.Margin}
	if cut.Margin == infinity() {
		return cut
	}
	cut.Margin = cmp.Or(cut.Margin, p.usualMargin())
	if p.PopLimit > 0 && p.policy.capsSpans {
		cut.Cap = max(p.PopLimit, minCap)
	}
	return cut
}

func (p *Plan) searchOptions() search.Options {
	return search.Options{
		PopLimit:       p.PopLimit,
		PerSpan:        p.policy.isBaseline && p.rules.Model.Spec.PopsPerSpan,
		SkipRecombined: p.opts.SkipRecombined,
		ByTranslation:  p.opts.ByTranslation,
		Unit:           p.unit,
		Numbers:        p.Numbers,
		Width:          p.width(),
	}
}

func (p *Plan) tooCheap(work Work, words, entries int) bool {
	few := min(minEffort*float64(p.PopLimit), fewDerivations*float64(entries))
	return p.Widens && float64(work.Generated) < few*float64(words)
}

// coarseMargin returns the margin of the coarse pass, or infinity for none. Unless
// asked for, the pass runs only where it pays and pruning is expected.
func (p *Plan) coarseMargin(want Want, words int) float32 {
	switch {
	case len(p.rules.Model.Coarse) == 0 || p.rules.NoLM:
		return infinity()
	case p.opts.CoarseMargin > 0:
		return p.opts.CoarseMargin
	case !p.policy.wantsCoarse || p.isExact() || want.NBest > 1 || words < minCoarseWords:
		return infinity()
	}
	return coarseShare * cmp.Or(p.opts.Margin, p.usualMargin())
}
