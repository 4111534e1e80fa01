package parse

import (
	"cmp"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/index/grammar"
)

// unaryPhase applies unary rules to a span once its other rules are done. Labels
// are settled one at a time, and a rule leads only from a settled label to one
// that is not, so chains are followed and cycles are not. The order is the
// compiler's topological one and, within a cycle, best score first.
type unaryPhase struct {
	applied []unaryEdge
	cells   arena.Table // the start of each cell's run in applied
	queue   arena.Heap[int32]
	cycle   []int32
	queued  []int32 // by label: the last cell in which it was queued, plus 1
	settled []int32 // likewise
}

type unaryEdge struct{ cell, child, group int32 }

func (u *unaryPhase) reset(labels int) {
	u.applied, u.queued, u.settled = u.applied[:0], arena.Fill(u.queued, labels, 0), arena.Fill(u.settled, labels, 0)
	u.cells.Reset()
}

// closeCell runs the unary phase on the open row's span with the given end.
func (c *chart[T]) closeCell(end int) {
	ranks, u, mark := c.rules.Model.UnaryRank, &c.unary, c.cell(c.start, end)+1
	if len(ranks) == 0 {
		return
	}
	u.cells.Intern(uint64(mark-1), int32(len(u.applied)))
	u.queue, u.cycle = u.queue[:0], u.cycle[:0]
	for _, label := range c.touched {
		if int(label) < c.labels && c.openValue(label, end) != zero[T]() {
			c.enqueue(label, mark)
		}
	}
	for len(u.queue) > 0 || len(u.cycle) > 0 {
		for len(u.queue) > 0 && (len(u.cycle) == 0 || ranks[u.queue[0].Value] == ranks[u.cycle[0]]) {
			u.cycle = append(u.cycle, u.queue.Pop().Value)
		}
		next := slices.MaxFunc(u.cycle, func(a, b int32) int {
			if counts[T]() {
				return int(b - a)
			}
			return cmp.Or(cmp.Compare(c.openValue(a, end), c.openValue(b, end)), int(b-a))
		})
		u.cycle = slices.DeleteFunc(u.cycle, func(label int32) bool { return label == next })
		u.settled[next] = mark
		c.applyUnary(next, end, mark)
	}
}

func (c *chart[T]) enqueue(label, mark int32) {
	if u := &c.unary; u.queued[label] != mark {
		u.queued[label] = mark
		u.queue.Push(-int32(c.rules.Model.UnaryRank[label]), label)
	}
}

func (c *chart[T]) applyUnary(child int32, end int, mark int32) {
	c.meter.Tick(4)
	for t, table := range c.rules.Tables {
		r := c.reach[t]
		if table.Unary == grammar.UnaryNever || table.Unary == grammar.UnaryInSpan && (end-c.start > min(r.span, r.gap) || r.startOnly && c.start > 0) {
			continue
		}
		nodes := c.rules.Gaps(int32(t)) // under a projection, several labels may stand behind child
		if c.project == nil {
			nodes.From = c.rules.Child(int32(t), grammar.Gap.Of(uint32(child)))
			nodes.From, nodes.To = max(nodes.From, 0), nodes.From+1
		}
		for node := nodes.From; node < nodes.To; node++ {
			if id := c.rules.Nodes[node].Symbol.ID(); int(id) >= c.labels || c.label(id) != child {
				continue
			}
			groups := c.rules.GroupsAt(node)
			for g := groups.From; g < groups.To; g++ {
				if parent := c.label(c.rules.Groups[g].LHS); parent >= 0 && c.unary.settled[parent] != mark {
					c.add(parent, end, times(weight[T](&c.rules.Groups[g]), c.openValue(child, end)))
					c.enqueue(parent, mark)
					c.unary.applied = append(c.unary.applied, unaryEdge{mark - 1, child, g})
				}
			}
		}
	}
}

func (c *chart[T]) expandUnary(b *forest.Builder, start, end int) {
	u, cell := &c.unary, c.cell(start, end)
	from, ok := u.cells.Get(uint64(cell))
	if !ok {
		return
	}
	to := int(from)
	for to < len(u.applied) && u.applied[to].cell == cell {
		to++
	}
	for _, e := range slices.Backward(u.applied[from:to]) {
		v := c.value(c.finished(e.child, start), end)
		c.tails = append(c.tails[:0], c.item(e.child, start, end, v))
		c.offer(b, e.group, start, end, times(weight[T](&c.rules.Groups[e.group]), v))
	}
}
