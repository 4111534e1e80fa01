package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// cykPlus is the recursive CYK+ parser for flat rules: Algorithm 2 of Sennrich
// (2014), with its chart compression (§3.3). parse, consume and addToChart are the
// three parts of that figure.
//
// It departs from the paper in one way. There a prefix is followed separately for
// each way in which it matches, so ", X , X , X ," takes time n^3 in each row of
// "a , a , a , ...". Here a prefix that ends with a word waits until the row gets to
// that end, and all the ways of getting there go on as one.
type cykPlus[S Semiring] struct {
	chart[S]

	// The compressed chart: for each finished column, its entries that are not zero.
	compressed []arena.Range // by the column's place
	entries    []entry[S]

	// The prefixes of the open row that wait, by end, and their places in those lists.
	waiting     [][]partial[S]
	waitingIDs  arena.Table
	lastWaiting int

	// firstGaps holds, by table and then label, the root's child for that gap, or 0 until it is asked for.
	firstGaps []rules.NodeID

	// The rules being matched:
	table rules.TableID
	limit int // the furthest end that they may reach
}

type entry[S Semiring] struct {
	end   int16
	value S
}

// partial is a prefix of some rules: the trie node that it has reached, and its value.
type partial[S Semiring] struct {
	node  rules.NodeID
	value S
}

func (p *cykPlus[S]) parse(in *Input) {
	p.reset(in)
	p.compressed = arena.Fill(p.compressed, p.n+1, arena.Range{})
	p.entries = p.entries[:0]
	p.firstGaps = arena.Fill(p.firstGaps, len(p.trie.Tables)*p.labels, 0)
	p.waiting = arena.Resize(p.waiting, p.n+1)
	for end := range p.waiting {
		p.waiting[end] = p.waiting[end][:0]
	}
	// Rows are visited right to left, so every span that could extend a prefix is
	// already complete and no dot chart is needed (§3.2).
	for start := p.n - 1; start >= 0; start-- {
		p.row.begin(start)
		p.waitingIDs.Reset()
		p.lastWaiting = start
		p.startWithWords() // step 1
		for end := start + 1; end <= max(p.row.last, p.lastWaiting); end++ {
			p.resume(end)
			p.unaryPhase(end)
			p.startWithGaps(end) // step 2
		}
		p.endRow()
		p.compressRow()
	}
}

func (p *cykPlus[S]) aim(table rules.TableID) {
	p.table = table
	p.limit = p.limits[table].ruleEnd(p.row.start)
}

func (p *cykPlus[S]) startWithWords() {
	for table := range p.trie.TableCount() {
		if p.limits[table].startsAt(p.row.start) {
			p.aim(table)
			p.consumeWords(p.trie.Tables[table].Root, p.row.start, one[S]())
		}
	}
}

// startWithGaps starts the rules whose first gap covers the open row's span with
// the given end. Rules that have nothing more are left to the unary phase.
func (p *cykPlus[S]) startWithGaps(end int) {
	start := p.row.start
	for table := range p.trie.TableCount() {
		p.aim(table)
		if r := &p.limits[table]; !r.startsAt(start) || end >= p.limit || !r.gap.allows(start, end) {
			continue
		}
		for _, label := range p.row.touched {
			v := p.row.value(label, end)
			if v == zero[S]() {
				continue
			}
			if node := p.firstGap(table, label); node != rules.NoNode {
				p.consume(node, end, v)
			}
		}
	}
}

// firstGap returns the node of the rules that start with a gap of the label, or rules.NoNode.
func (p *cykPlus[S]) firstGap(table rules.TableID, label symbol) rules.NodeID {
	node := &p.firstGaps[int(table)*p.labels+int(label)]
	if *node == 0 {
		*node = p.trie.Child(p.trie.Tables[table].Root, grammar.Gap.Of(uint32(label)))
	}
	return *node
}

// consume extends a prefix that has reached a node and a vertex by every word and
// every gap that can come next.
func (p *cykPlus[S]) consume(node rules.NodeID, at int, v S) {
	p.consumeWords(node, at, v)
	gaps := p.trie.Gaps(node)
	gapLimit := &p.limits[p.table].gap
	limit := min(p.limit, int(gapLimit.ends[at]))
	p.meter.Tick(1 + gaps.Len())
	for child := gaps.From; child < gaps.To; child++ {
		label := symbol(p.trie.Nodes[child].Symbol.ID())
		for _, e := range arena.Part(p.entries, p.compressed[p.finished.place(label, at)]) {
			if int(e.end) > limit {
				break
			}
			if !gapLimit.isHole(at, int(e.end)) {
				p.addToChart(child, int(e.end), times(v, e.value))
			}
		}
	}
}

// addToChart adds the rules that end at a node to the span, and goes on with the rules
// that are longer.
func (p *cykPlus[S]) addToChart(node rules.NodeID, end int, v S) {
	groups := p.trie.GroupsAt(node)
	if p.limits[p.table].rule.isHole(p.row.start, end) {
		groups.To = groups.From
	}
	for g := groups.From; g < groups.To; g++ {
		group := &p.trie.Groups[g]
		p.row.add(symbol(group.LHS), end, times(v, valueOfGroup[S](group)))
	}
	if end < p.limit {
		p.consume(node, end, v)
	}
}

func (p *cykPlus[S]) consumeWords(node rules.NodeID, at int, v S) {
	if p.trie.Keyed(node).Empty() {
		return
	}
	arcs := p.graph.Leaving(at)
	for i := range arcs {
		child := p.trie.Child(node, arcs[i].Word)
		if end := int(arcs[i].To); child != rules.NoNode && end <= p.limit {
			p.wait(child, end, times(v, valueOfArc[S](&arcs[i])))
		}
	}
}

func (p *cykPlus[S]) wait(node rules.NodeID, end int, v S) {
	id, added := p.waitingIDs.Intern(arena.Pair(node, end), int32(len(p.waiting[end])))
	if added {
		p.waiting[end] = append(p.waiting[end], partial[S]{node, zero[S]()})
		p.lastWaiting = max(p.lastWaiting, end)
	}
	w := &p.waiting[end][id]
	w.value = plus(w.value, v)
}

// resume goes on with the prefixes that waited for an end.
func (p *cykPlus[S]) resume(end int) {
	for _, w := range p.waiting[end] {
		p.aim(p.trie.Nodes[w.node].Table())
		p.addToChart(w.node, end, w.value)
	}
	p.waiting[end] = p.waiting[end][:0]
}

func (p *cykPlus[S]) compressRow() {
	p.compressed = arena.Pad(p.compressed, len(p.finished.columns), arena.Range{})
	for _, label := range p.row.touched {
		col := p.finished.get(label, p.row.start)
		first := len(p.entries)
		for i, v := range p.finished.values(col, p.n) {
			if v != zero[S]() {
				p.entries = append(p.entries, entry[S]{col.lo + int16(i), v})
			}
		}
		p.compressed[p.finished.place(label, p.row.start)] = arena.Since(p.entries, first)
	}
}
