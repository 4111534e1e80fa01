package parse

import (
	"math"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/rules"
	"cairn/index"
)

// survivors is the labels of a coarse chart whose deficits are under a margin.
type survivors struct{ items arena.Table }

func (s *survivors) add(cell forest.Cell, label symbol) {
	s.items.Intern(arena.Pair(cell, label), 0)
	s.items.Intern(arena.Pair(cell, index.Excluded), 0)
}

// has reports whether a coarse label survived in a cell. For index.Excluded, which
// stands for the labels that the coarse grammar lacks, it reports whether any did.
func (s *survivors) has(cell forest.Cell, coarseLabel int32) bool {
	_, ok := s.items.Get(arena.Pair(cell, coarseLabel))
	return ok
}

// marginals is the outside pass of a coarse chart (DeNero et al. 2009, §5.2). It
// hands deficits down as a forest.Builder does, but needs no edges. So it does not
// unpack a packed edge: sequences and prefixes get deficits of their own.
type marginals struct {
	survivors survivors

	parser *cky[Viterbi]
	margin float32
	wants  forest.Wants // in the current cell

	// items holds the symbols that have been reached, in a list for each cell.
	items   []reachedItem
	itemIDs arena.Table // by cell and symbol
	last    arena.Table // by cell: its place in lists
	lists   []itemID    // the head of a list of items
	// prefixDeficits holds, for each row, a deficit for each prefixEnd.
	prefixDeficits [][]prefixDeficit
}

type reachedItem struct {
	symbol   symbol
	deficit  float32
	previous itemID // or noItem
}

// itemID is an index into marginals.items.
type itemID int32

const noItem itemID = -1

type prefixDeficit struct {
	deficit float32
	table   rules.TableID
}

// compute fills in the survivors of a finished chart, and reports whether it has a root.
func (m *marginals) compute(p *cky[Viterbi], margin float32) bool {
	best := p.total()
	if best == zero[Viterbi]() {
		return false
	}
	m.reset(p, margin)
	p.eachRoot(func(label symbol, v Viterbi) { m.noteGap(gap{label, 0, int16(p.n)}, lossOf(best, v)) })
	for start := range p.n {
		for end := p.n; end > start; end-- {
			m.expandCell(start, end)
		}
		m.expandPrefixes(start)
	}
	return true
}

func (m *marginals) reset(p *cky[Viterbi], margin float32) {
	m.parser = p
	m.margin = margin
	m.survivors.items.Reset()
	m.wants.Reset(p.labels, margin)
	m.items = m.items[:0]
	m.itemIDs.Reset()
	m.last.Reset()
	m.lists = m.lists[:0]
	m.prefixDeficits = arena.Resize(m.prefixDeficits, p.n)
	for row := range m.prefixDeficits {
		m.prefixDeficits[row] = arena.Fill(m.prefixDeficits[row], len(p.rows[row].prefixes.ends), prefixDeficit{deficit: float32(math.Inf(1))})
	}
}

// noteGap notes that a gap is part of a derivation with the given deficit, and
// returns the least deficit that the gap has so far.
func (m *marginals) noteGap(g gap, deficit float32) float32 {
	if g.symbol == noSymbol || deficit >= m.margin {
		return deficit
	}
	cell := m.parser.cell(int(g.start), int(g.end))
	id, added := arena.InternID(&m.itemIDs, arena.Pair(cell, g.symbol), itemID(len(m.items)))
	if added {
		list, isNew := m.last.Intern(uint64(cell), int32(len(m.lists)))
		if isNew {
			m.lists = append(m.lists, noItem)
		}
		m.items = append(m.items, reachedItem{g.symbol, deficit, m.lists[list]})
		m.lists[list] = id
	}
	item := &m.items[id]
	if deficit < item.deficit {
		item.deficit = deficit
	}
	return item.deficit
}

// eachItem visits the items that have been reached in a cell so far.
func (m *marginals) eachItem(list int32, visit func(reachedItem)) {
	for id := m.lists[list]; id != noItem; id = m.items[id].previous {
		visit(m.items[id])
	}
}

func (m *marginals) expandCell(start, end int) {
	p := m.parser
	cell := p.cell(start, end)
	list, reached := m.last.Get(uint64(cell))
	if !reached {
		return
	}
	anyLabel := false
	m.eachItem(list, func(item reachedItem) {
		if p.isLabel(item.symbol) {
			anyLabel = true
			m.wants.Add(uint32(item.symbol), item.deficit)
			return
		}
		eachSplit(&p.chart, gap{item.symbol, int16(start), int16(end)}, func(left, right gap, loss float32) {
			m.noteGap(left, item.deficit+loss)
			m.noteGap(right, item.deficit+loss)
		})
	})
	if !anyLabel {
		return
	}
	eachUnary(&p.chart, &m.wants, start, end, func(e unaryEdge, loss float32) {
		deficit := m.noteGap(gap{e.child, int16(start), int16(end)}, m.deficitOf(e.group)+loss)
		if deficit < m.margin {
			m.wants.Add(uint32(e.child), deficit)
		}
	})
	eachPackedEdge(p, &m.wants, start, end, func(edge packedEdge) {
		deficit := m.deficitOf(edge.group) + edge.loss
		m.noteGap(edge.lead, deficit)
		m.noteGap(edge.trail, deficit)
		m.notePrefix(edge.row, edge.last, prefixDeficit{deficit, edge.table})
	})
	m.eachItem(list, func(item reachedItem) {
		if p.isLabel(item.symbol) {
			m.wants.Remove(uint32(item.symbol))
			m.survivors.add(cell, item.symbol)
		}
	})
}

// deficitOf returns the deficit of a group's left-hand side in the current cell.
func (m *marginals) deficitOf(group rules.GroupID) float32 {
	return m.wants.Deficit(m.parser.trie.Groups[group].LHS)
}

func (m *marginals) notePrefix(row int, end prefixEndID, d prefixDeficit) {
	if old := &m.prefixDeficits[row][end]; d.deficit < old.deficit {
		*old = d
	}
}

// expandPrefixes hands the deficits of a row's prefixes down to their inner gaps,
// which lie in later rows. A prefix comes after the shorter prefix that it extends.
func (m *marginals) expandPrefixes(row int) {
	p := m.parser
	for end := prefixEndID(len(m.prefixDeficits[row]) - 1); end > emptyEnd; end-- {
		d := m.prefixDeficits[row][end]
		if d.deficit >= m.margin {
			continue
		}
		eachStep(&p.chart, &p.rows[row].prefixes, d.table, end, func(s step) {
			m.noteGap(s.gap, d.deficit+s.loss)
			m.notePrefix(row, s.from, prefixDeficit{d.deficit + s.loss, d.table})
		})
	}
}
