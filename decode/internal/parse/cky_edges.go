package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
)

// ckyEdges is the outside pass of cky.
type ckyEdges struct {
	unpacker
	parser *cky[Viterbi]
}

// Expand implements forest.Chart.
func (e *ckyEdges) Expand(item forest.Item, b *forest.Builder) {
	start := int(item.Start)
	end := int(item.End)
	e.builder = b
	e.offerUnary(start, end)
	eachMapping(e.parser, &b.Wants, start, end, func(m mapping) {
		e.table = m.table
		e.prefixes = &e.parser.rows[m.row].prefixes
		e.unpack(m.group, m.lead, m.end, m.trail, m.loss)
	})
}

// mapping is a match with its outer gaps filled in, so that it covers a span.
type mapping struct {
	table       int
	group       int32
	lead, trail gap
	// Its words start the given row, and reach a prefixEnd of that row.
	row  int
	end  int32
	loss float32
}

// eachMapping visits the mappings onto a span that are within the slack. It undoes
// the binary phase: for each split point, each anchor that starts there.
func eachMapping(p *cky[Viterbi], wants *forest.Wants, start, end int, visit func(mapping)) {
	for split := start; split < end; split++ {
		anchors := p.rows[split].list
		p.meter.Tick(1 + len(anchors)/2)
		for len(anchors) > 0 {
			same := anchors[:anchors[0].alike]
			anchors = anchors[len(same):]
			r := &p.reach[same[0].table]
			lacksLead := same[0].lead != noSymbol
			if lacksLead != (split > start) || !r.rule.allows(start, end) || !r.startsAt(start) {
				continue
			}
			for i := range same {
				if wants.Slack(uint32(same[i].lhs)) > 0 {
					eachMatch(p, wants, &same[i], gap{same[i].lead, int16(start), int16(split)}, end, visit)
				}
			}
		}
	}
}

// eachMatch visits the mappings of one anchor's matches, after its leading gap.
func eachMatch(p *cky[Viterbi], wants *forest.Wants, a *anchor, lead gap, end int, visit func(mapping)) {
	table := int(a.table)
	split := int(lead.end)
	left := one[Viterbi]()
	inside := p.inside(a.lhs, int(lead.start), end)
	if a.lead != noSymbol {
		best := p.finished.value(a.column, end)
		if best == zero[Viterbi]() {
			return
		}
		left = p.gapValue(table, a.lead, int(lead.start), split)
		if lossOf(inside, left+best) >= wants.Slack(uint32(a.lhs)) {
			return
		}
	}
	row := &p.rows[split]
	matches := arena.Part(row.matches, a.matches)
	for i := range matches {
		m := &matches[i]
		if end < int(m.ends.lo) || end >= int(m.ends.hi) {
			continue
		}
		v := m.value
		if m.trail != noSymbol {
			v += p.finished.value(m.ends, end)
		}
		if loss := lossOf(inside, left+v); loss < wants.Slack(uint32(a.lhs)) {
			trail := gap{m.trail, row.prefixes.ends[m.end].at, int16(end)}
			visit(mapping{table: table, group: m.group, lead: lead, trail: trail, row: split, end: m.end, loss: loss})
		}
	}
}
