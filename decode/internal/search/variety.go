package search

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/lm"
)

// variety orders a node's hypotheses by their chance of being the one that a parent needs.
//
// A hypothesis can overtake a better hypothesis only where their outer words differ, and the
// outermost, its ends, matter most. So its distance behind a better hypothesis with the same ends is
// stretched. Its lag is its distance behind the node's best, plus a share of its distance behind the best
// hypothesis with the same ends. With BothEnds = 1, the second hypothesis here has the lag 1 + 1 × 1:
//
//	                          score  lag
//	the old man said so       -10    0
//	the old chap said so      -11    2      both ends are alike
//	an elderly man agreed     -11.5  1.5
type variety struct {
	leaders arena.Table // by one end or both: the best hypothesis that has them

	// Scratch memory:
	order          []arena.SortKey
	before         []found
	unsorted, lags []float32
}

// reorder takes hypotheses, best first. It returns in their place the hypotheses whose lag is within the
// limit, least lag first, and their lags.
func (v *variety) reorder(g *Graph, hypotheses []found, limit float32) ([]found, []float32) {
	v.before = append(v.before[:0], hypotheses...)
	v.leaders.Reset()
	v.order = v.order[:0]
	v.unsorted = v.unsorted[:0]
	for i := range v.before {
		g.meter.Tick(32)
		lag := v.lagOf(g.lm, &g.opts.Numbers, i)
		v.unsorted = append(v.unsorted, lag)
		if lag <= limit || i == 0 {
			v.order = append(v.order, arena.NewSortKey(lag, i))
		}
	}
	slices.Sort(v.order)
	hypotheses = hypotheses[:0]
	v.lags = v.lags[:0]
	for _, key := range v.order {
		hypotheses = append(hypotheses, v.before[key.Index()])
		v.lags = append(v.lags, v.unsorted[key.Index()])
	}
	return hypotheses, v.lags
}

// lagOf must be called for each hypothesis in turn.
func (v *variety) lagOf(machine *lm.Machine, n *Numbers, i int) float32 {
	h := &v.before[i]
	first := int32(machine.FirstWords(h.state, 1))
	last := int32(machine.LastWords(h.state, 1))
	return max(
		v.lagAmong(arena.Pair(first, last), n.BothEnds, i),
		v.lagAmong(arena.Pair(first, none), n.OneEnd, i),
		v.lagAmong(arena.Pair(none, last), n.OneEnd, i),
	)
}

// lagAmong returns a hypothesis' lag, if its distance behind the best with the same ends grows by a share.
func (v *variety) lagAmong(ends uint64, share float32, i int) float32 {
	leader, _ := v.leaders.Intern(ends, int32(i))
	score := v.before[i].score
	return v.before[0].score - score + float32(share*(v.before[leader].score-score))
}
